"""Makes a whole plan of a partial one: a quick guess, then a solve with the given parts pinned. No task moves."""

from collections import Counter
from collections.abc import Collection, Iterator
from fractions import Fraction

import attrs

from albcore.checking.checker import valid_part, violations
from albcore.checking.loads import work_of
from albcore.checking.result import Result
from albcore.checking.schedules import schedule_faults
from albcore.checking.values import value_of
from albcore.engines.clock import Clock
from albcore.engines.stopping import StopSignal
from albcore.errors import listed, notify
from albcore.model.numbers import true_value
from albcore.model.plan import Plan
from albcore.model.rules.base import Objective
from albcore.model.rules.measure import Measure
from albcore.model.rules.rulebook import Aim, Rulebook
from albcore.model.rules.stations import Copies
from albcore.model.rules.vocabulary import ShortestCycle, SquaredIdle, Total
from albcore.model.run import Run, limit_of, with_limit
from albcore.model.words import brief, count
from albcore.solving.completing.guess import guessed, known_rows, open_parts
from albcore.solving.completing.merging import merged
from albcore.solving.completing.pinning import pinned
from albcore.solving.reasons.words import joined


@attrs.frozen
class _EquipmentCost(Objective):
    """The price of all kits."""


def completed(run: Run, book: Rulebook, plan: Plan) -> Plan:
    """The plan with the equipment, legs, places, people, starts, copies and needed equipment that it leaves out.

    What it gives is kept, and a notice says what was chosen. The run's time limit holds for the whole choice.
    """
    guess = guessed(book, plan)
    lacking = Counter(part for each in known_rows(book, plan) for part in open_parts(book, each))
    if not lacking and (guess.copies, guess.needed) == (plan.copies, plan.needed):
        return plan
    return _Completion(run, book, plan, guess, lacking).plan()


class _Completion:
    def __init__(self, run: Run, book: Rulebook, given: Plan, guess: Plan, lacking: Counter[str]) -> None:
        self.run, self.given, self.guess, self.lacking = run, given, guess, lacking
        self.stop = StopSignal(clock=Clock.of(run.settings)).within(limit_of(run))
        self.cost_decides = book.line.has_prices and book.line.cycle_time is not None and not book.has_station_model
        self.book = attrs.evolve(book, aims=_aims(book, self.cost_decides))
        self.is_proved = True
        self.refuted: set[int] = set()

    def plan(self) -> Plan:
        best = self._from_the_engines() if self._may_be_bettered() else self.guess
        if parts := list(self._chosen_parts(best)):
            chosen = "the cheapest that fits" if self.cost_decides else "the best for the objectives"
            chosen = chosen if self.is_proved else "the best that it found"
            notify(f"the plan names {joined(parts)}, so albcore chose {chosen}.")
        self._note_stations_without_a_schedule(best)
        return best

    def _may_be_bettered(self) -> bool:
        """Legs, copies for a given cycle and needs without a choice are the same in every valid plan."""
        book, guess = self.book, self.guess
        has_choices = any(len(one_of) > 1 for demands in book.needs.values() for one_of in demands)
        if self.lacking.keys() & {"equipment", "place", "operator"} or (
            has_choices and guess.needed != self.given.needed
        ):
            return True
        if book.line.cycle_time is None:
            return "start" in self.lacking or guess.copies != self.given.copies
        order_counts = book.words(Copies) or any(isinstance(a.goal, ShortestCycle | SquaredIdle) for a in book.aims)
        return "start" in self.lacking and bool(order_counts or self._misfits(guess))

    def _from_the_engines(self) -> Plan:
        book, guess = self.book, self.guess
        if book.has_station_model and len(valid_part(book.line, guess).parts) < len(book.line.tasks):
            self.is_proved = False
            return guess
        # The guess fits if the fastest equipment does, and only under the station model can another choice still fit.
        misfits = self._misfits(guess)
        hopeless = set() if book.has_station_model else misfits
        result = self._solve(hopeless)
        if result.status == "infeasible" and misfits - hopeless:
            trials = {at: self._solve(misfits - {at}) if len(misfits) > 1 else result for at in misfits}
            hopeless = {at for at, trial in trials.items() if trial.plan is None}
            result = self._solve(hopeless)
            if result.plan is not None:
                self.refuted = {at for at in hopeless if trials[at].status == "infeasible"}
        self.is_proved = result.status in ("optimal", "infeasible")
        if result.plan is None:
            found = "exists" if result.status == "infeasible" else "was found in time"
            notify(f"no choice for these stations that keeps every rule {found}.")
            return guess
        theirs = guessed(book, merged(book, self.given, result.plan, hopeless), earlier=result.plan)
        best = min(guess, theirs, key=lambda each: _rank(book, each))
        if not hopeless and book.has_station_model:
            # Not all that is given can be pinned, so the proof counts only if it cost nothing to keep the rest.
            self.is_proved &= _rank(book, best) <= (0, *_rank(book, result.plan)[1:])
        return best

    def _solve(self, hopeless: Collection[int]) -> Result:
        from albcore.solving.stages import solve_rulebook

        book = pinned(self.book, self.given, self.guess, hopeless)
        run, starts = with_limit(self.run, self.stop.remaining), [valid_part(self.book.line, self.guess)]
        # The search is made to choose stations, and those are given.
        run = attrs.evolve(run, settings=attrs.evolve(run.settings, engine="cpsat"))
        result = solve_rulebook(run, book, starts=starts, explain=False, clock=self.stop.clock)
        if result.interrupted:
            raise KeyboardInterrupt
        return result

    def _misfits(self, plan: Plan) -> set[int]:
        """The stations that are over the cycle, or whose given starts clash."""
        book, placed = self.book, valid_part(self.book.line, plan)
        cycle, found = book.line.cycle_time, set()
        for at, work in work_of(book, placed).items():
            is_over = cycle is not None and not work.fits(placed.copies.get(at, 1), true_value(cycle))
            if is_over or (book.has_schedules and schedule_faults(at, work)):
                found.add(at)
        return found

    def _chosen_parts(self, plan: Plan) -> Iterator[str]:
        for part in ("equipment", "leg", "place", "operator", "start"):
            if part in self.lacking:
                yield f"no {part} for {count(self.lacking[part], 'task')}"
        if stations := plan.copies.keys() - self.given.copies.keys():
            yield f"no copies for {count(len(stations), 'station')}"
        added = {name for at, kit in plan.needed.items() for name in kit if name not in self.given.needed.get(at, ())}
        if added:
            yield f"not all the equipment that other equipment needs ({listed(sorted(added))})"

    def _note_stations_without_a_schedule(self, plan: Plan) -> None:
        if not self.lacking.keys() & {"place", "start"}:
            return
        line = self.book.line
        for number in sorted(self._misfits(plan)):
            starts = [each.start for each in self.given.stations[number]]
            if None in starts:
                keeping = " that keeps the given starts" if any(start is not None for start in starts) else ""
                within = f" within the cycle of {brief(line.cycle_time, line.unit)}" if line.cycle_time else ""
                found = "exists" if number in self.refuted else "was found"
                name = line.station_label(number)
                notify(f"no schedule for station {name}{within}{keeping} {found}.")


def _rank(book: Rulebook, plan: Plan) -> tuple[int | Fraction, ...]:
    """Less is better: first the number of violations, and then the objectives' levels, if every task is placed."""
    placed, broken = valid_part(book.line, plan), len(violations(book, plan))
    if len(placed.parts) < len(book.line.tasks):
        return (broken,)
    worths = [Fraction(aim.objective.weight) * Fraction(value_of(book, placed, aim)) for aim in book.aims]
    return broken, *(sum(worths[index] for index in level) for level in book.levels)


def _aims(book: Rulebook, cost_decides: bool) -> tuple[Aim, ...]:
    own = tuple(aim for aim in book.aims if aim.objective.use == "investment_cost")[:1]
    prices = {machine.id: machine.cost for machine in book.line.equipment if machine.cost}
    cost = own or (Aim(_EquipmentCost(), Total(Measure("cost", equipment=prices))),)
    if cost_decides:
        return cost
    return (*book.aims, *cost) if prices and not own else book.aims
