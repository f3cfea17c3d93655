"""Simulates the plans of a run."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from albcore.checking.view.figures import Figures
from albcore.errors import InputError, notify
from albcore.model.numbers import true_value, whole
from albcore.model.run import Run, book_of
from albcore.model.words import amount, count
from albcore.reading.line.cycle_time import time_in
from albcore.studies.budget import Budget
from albcore.studies.settings import MOST_PLACES, MOST_PLACES_TO_PLACE, SimulationSettings, place_of, settings_of
from albcore.studies.simulation import flow
from albcore.studies.simulation.breakdowns import breakdowns_of
from albcore.studies.simulation.buffers import Placement, place_buffers
from albcore.studies.simulation.from_plan import Chances, Spread, line_model
from albcore.studies.simulation.model import SimulatedLine, SimulatedStation
from albcore.studies.simulation.outcome import BufferPlan, Output, Placing, ShiftOutput, Simulation, StationShares
from albcore.studies.simulation.steady_state import Estimate, estimate
from albcore.studies.subject import Subject
from albcore.studies.units import Orders, Variety

_LEAST_SHIFTS = 20
_SPREADS = ("cv", "deviation", "variance")


class Simulator:
    """All that can be checked without a plan is checked when it is made, so that no solve is wasted."""

    def __init__(
        self, run: Run, given: Mapping[str, Any], places: int | None = None, order: Orders | None = None
    ) -> None:
        book, section = book_of(run), run.simulation
        self.settings = settings = settings_of(SimulationSettings, section, given, _SPREADS)
        self.buffers_place = place_of(section, "buffers", given.get("buffers"))
        self._places = None if places is None else whole(places, "the number of buffer places", least=0)
        if self._places is not None and self._places > MOST_PLACES_TO_PLACE:
            raise InputError(f"the number of buffer places is {places}. Write at most {MOST_PLACES_TO_PLACE:,}.")
        if self._places is not None and given.get("buffers") is not None:
            raise InputError("buffers are both given and to be placed. Keep one of the two.")
        self.shift = None
        if settings.shift is not None:
            self.shift = time_in(settings.shift, book.line.unit, place_of(section, "shift", given.get("shift")))
        key = "deviation" if settings.variance is None else "variance"
        spread, kinds = Spread.of(book, settings, place_of(section, key, given.get(key))), Variety.of(book)
        if order is not None:
            kinds.require_some("a launch order")
        self._chances = Chances(spread, breakdowns_of(book.line), kinds, () if order is None else kinds.read(order))

    def simulate(self, subject: Subject, budget: Budget) -> Simulation:
        numbers = self._stations(subject)
        buffers, seed = self._buffers(len(numbers) - 1), subject.run.settings.seed
        model = line_model(subject, numbers, self._chances, buffers)
        if buffers is not None and not any(map(_takes_time, model.stations)):
            raise InputError("no station of the plan takes any time, so its output has no limit. Check the times.")
        shift = self._worked_shift(subject, model)
        budget.tell("loading the simulation")
        with budget.clock.paused():
            flow.warm_up()
        placement = None
        if self._places is not None:
            placement = place_buffers(model, self._places, seed, budget)
            model = line_model(subject, numbers, self._chances, placement.best)

        def tell(so_far: Estimate) -> None:
            budget.tell(f"{so_far.kept.count * model.batch:,} units simulated, within {so_far.error:.2%}")

        found = estimate(model, seed, float(self.settings.precision), shift, budget, tell)
        mean = found.kept.count * model.batch / found.kept.duration
        high = mean / (1 - min(found.error, 0.99))
        return Simulation(
            output=Output(*(_kept(each) for each in (mean, mean / (1 + found.error), high))),
            stations=tuple(_shares(found, model, index, number) for index, number in enumerate(numbers)),
            buffers=model.buffers,
            units=found.kept.count * model.batch,
            warm_up=found.discarded * model.batch,
            precise=found.is_precise,
            long_enough=found.is_long_enough,
            causes=self._causes(model),
            batch=model.batch,
            shift=self._shifts(subject, found.kept.shifts, model.batch),
            placing=None if placement is None else _placing(placement, mean),
            **subject.fields(budget),
        )

    def _stations(self, subject: Subject) -> list[int]:
        """Those that the plan's table lists. Empty ones at the end count only if the buffers are listed for them."""
        numbers = [station.number for station in Figures.of(subject.book, subject.plan).stations]
        buffers = self.settings.buffers
        if self._places is None and isinstance(buffers, Sequence) and len(buffers) == len(numbers) - 1:
            return numbers
        return [number for number in numbers if number <= max(subject.work)]

    def _buffers(self, gaps: int) -> tuple[int, ...] | None:
        if self._places is not None:
            if not gaps:
                raise InputError("the plan has one station, so there is no gap for a buffer. Simulate it without.")
            return (0,) * gaps
        if (given := self.settings.buffers) is None:
            return None
        buffers = (given,) * gaps if isinstance(given, int) else tuple(given)
        if len(buffers) != gaps:
            raise InputError(
                f"{self.buffers_place} has {count(len(buffers), 'number')}, and the plan has {count(gaps, 'gap')} "
                f"between its {count(gaps + 1, 'station')}. Write one for each gap, or a single number for all."
            )
        if sum(buffers) > MOST_PLACES:
            raise InputError(f"{self.buffers_place} comes to {sum(buffers):,} places. Write at most {MOST_PLACES:,}.")
        return buffers

    def _worked_shift(self, subject: Subject, model: SimulatedLine) -> float | None:
        if self.shift is None:
            return None
        worked = float(self.shift * (subject.run.efficiency or 1))
        if worked < model.cycle:
            raise InputError(
                f"the shift is {amount(self.shift, subject.run.line.unit)}, which is less than a cycle. "
                'Write it with its unit, such as "7.5 h".'
            )
        return worked

    def _shifts(self, subject: Subject, shifts: Counter[int], batch: int) -> ShiftOutput | None:
        if self.shift is None:
            return None
        if shifts.total() < _LEAST_SHIFTS:
            notify("the run held too few shifts to show their spread. Allow more time, or name a shorter shift.")
            return None
        worked = true_value(self.shift) * true_value(subject.run.efficiency or Decimal(1))
        demand = math.floor(worked / subject.cycle / batch) * batch if subject.book.line.cycle_time else None
        return ShiftOutput(self.shift, {output * batch: shifts[output] for output in sorted(shifts)}, demand)

    def _causes(self, model: SimulatedLine) -> tuple[str, ...]:
        operations = [each for station in model.stations for each in station.operations]
        kinds, is_ordered = self._chances.variety, bool(self._chances.order)
        causes = {
            "varying times": any(any(each.deviations) for each in operations),
            "breakdowns": any(each.breakdowns for each in operations),
            "variants in a random order": bool(kinds.shares) and not is_ordered,
            "options in a random order": bool(kinds.rates) and not is_ordered,
            "the launch order": is_ordered,
        }
        return tuple(cause for cause, is_there in causes.items() if is_there)


def _takes_time(station: SimulatedStation) -> bool:
    return any(station.extras) or any(any(each.times) or each.unattended for each in station.operations)


def _kept(number: float) -> float:
    return float(f"{number:.8g}")


def _shares(found: Estimate, model: SimulatedLine, index: int, number: int) -> StationShares:
    times = found.kept.times[:, index]
    parts = times[[flow.WORKING, flow.BLOCKED, flow.STARVED, flow.DOWN]]
    working, blocked, starved, down = (round(float(part / parts.sum()), 6) for part in parts)
    # On a free line all the time is on the critical path, of which each stretch's ends are counted a little off.
    total = found.kept.duration if model.buffers is None else found.kept.times[flow.CRITICAL].sum()
    buffer = model.buffers[index] if model.buffers and index < len(model.buffers) else None
    return StationShares(number, working, blocked, starved, down, round(float(times[flow.CRITICAL] / total), 6), buffer)


def _placing(placement: Placement, output: float) -> Placing:
    fewer = (BufferPlan(buffers, _kept(output * share)) for buffers, share in placement.smaller)
    even = BufferPlan(placement.even, _kept(output * placement.even_output))
    return Placing(even, tuple(fewer), placement.is_finished)
