"""Whether each station fits under its layouts, and the shortest cycle that the open ones fit."""

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from ortools.sat.python.cp_model import IntVar

from albcore.engines.cpsat.core import LineModel
from albcore.engines.cpsat.margins import Margins
from albcore.engines.cpsat.schedules import post_schedules
from albcore.engines.cpsat.setups import post_setups
from albcore.engines.cpsat.sums import Mixed, Sum, at_most, gated, mixed_at_most, new_amount
from albcore.engines.cpsat.workplace import OpenWorkplace
from albcore.engines.problem import StationModel
from albcore.engines.problem.numbering import common_unit
from albcore.engines.problem.stations import Case
from albcore.engines.problem.workload import most_bare_load

_ONE = Fraction(1)


class _Demand(NamedTuple):
    """A time that must be within a workplace's copies times the cycle, while all of `only_if` are true."""

    time: Mixed
    here: OpenWorkplace | None
    only_if: Sequence[IntVar] = ()


class Fit:
    """Posts the fit within the layout's takt.

    If an objective reads the plan's cycle, the open stations also fit `cycle`, which counts in units of `grain`.
    """

    def __init__(self, model: LineModel, layout: StationModel) -> None:
        self.model, self.layout, self.cp = model, layout, model.cp
        problem, takt = model.problem, layout.takt
        kinds = {term.kind for term in problem.terms}
        self.reads_cycle = "cycle" in kinds or ("idle" in kinds and problem.pace is None)
        # Elsewhere a copy too many only makes a plan worse, and the incumbent takes it away.
        is_faster = bool(problem.pace and (self.reads_cycle or (takt is not None and takt < problem.pace)))
        self.limits_copies = bool(layout.extra_copies) and is_faster
        setups = post_setups(model, layout.setups) if layout.setups else {}
        self.added = {here: self._overhead(here) + setups.get(here.station, 0) for here in model.workplaces}
        self.grain, self.cycle = _ONE, Sum()
        if layout.has_schedules:
            demands = [_Demand([(_ONE, time)], None, only_if) for time, only_if in post_schedules(model, layout)]
        else:
            demands = self._post_loads()
        if self.reads_cycle:
            self._post_cycle(demands)

    def with_allowances(self, bare: Sum, grid: Fraction = _ONE) -> Mixed:
        """A load, which counts in units of `grid`, with its allowances."""
        cp, parts = self.cp, [(grid, bare)]
        for share, above in self.layout.allowances:
            is_above, threshold = cp.new_bool_var(""), math.floor(above / grid)
            at_most(cp, bare, threshold, only_if=[~is_above])
            at_most(cp, bare * -1, -threshold - 1, only_if=[is_above])
            parts.append((grid * share, gated(cp, bare, is_above, bare.top)))
        return parts

    def _overhead(self, here: OpenWorkplace) -> Sum:
        if (weights := self.layout.overhead) is None:
            return Sum()
        return here.of_kit(weights, each_copy=False) + here.by_option(
            lambda task, kind: weights.of_option(task, kind, 0)
        )

    def _post_loads(self) -> list[_Demand]:
        model, layout, takt = self.model, self.layout, self.layout.takt
        cases = layout.cases or [Case(model.problem.options, _ONE)]
        times = ({time for task in model.at for time in each.times[task].values()} for each in cases)
        grids = [common_unit([_ONE, *map(Fraction, each)]) for each in times]
        margins = self._margins(cases, grids) if layout.squared_margins else None
        is_needed = margins or self.reads_cycle or self.limits_copies
        demands = []
        for here in model.workplaces:
            model.stop.check()
            own, margin = [], [(margins.grain, margins.at(here, exact=self.limits_copies))] if margins else []
            for case, grid in zip(cases, grids, strict=True):
                bare = here.by_option(self._in_units(case, grid)) + self.added[here] * grid.denominator
                self._hold(bare, here.copies, lambda room: most_bare_load(layout, room * case.stretch) / grid)  # noqa: B023
                if is_needed:
                    load = [*self.with_allowances(bare, grid), *margin]
                    own.append(_Demand([(unit / case.stretch, amount) for unit, amount in load], here))
                if margins and takt is not None:
                    copies = Sum.of_literals((1, literal) for literal in here.copies)
                    mixed_at_most(self.cp, [*own[-1].time, (-takt, copies)], 0)
                own += self._machine_demands(here, case, grid) if layout.unattended else ()
            self._pay_for_machine_time(here)
            if self.limits_copies:
                self._limit_copies(here, own)
            demands += own
        return demands

    def _margins(self, cases: Sequence[Case], grids: Sequence[Fraction]) -> Margins:
        problem, layout = self.model.problem, self.layout
        cycles = [layout.takt, problem.pace if self.limits_copies else 0, problem.cycle_step if self.reads_cycle else 0]
        amounts = [grid * share for grid in grids for share in (_ONE, *(share for share, _ in layout.allowances))]
        amounts += [each.stretch * cycle for each in cases for cycle in cycles if cycle]
        return Margins(self.model, layout, common_unit(amounts))

    @staticmethod
    def _in_units(case: Case, grid: Fraction) -> Callable[[int, int], int]:
        times, scale = case.times, grid.denominator
        return lambda task, machine: int(times[task][machine] * scale)

    def _hold(self, amount: Sum, copies: Sequence[IntVar], capacity: Callable[[Fraction], Fraction]) -> None:
        """Each copy adds to the capacity, which is rounded down for each number of them."""
        if (takt := self.layout.takt) is not None:
            most = [0, *(max(0, math.floor(capacity(takt * count))) for count in range(1, len(copies) + 1))]
            if amount.top > most[1]:
                room = Sum.of_literals((most[count + 1] - most[count], each) for count, each in enumerate(copies))
                at_most(self.cp, amount - room, 0)

    def _machine_demands(self, here: OpenWorkplace, case: Case, grid: Fraction) -> Iterator[_Demand]:
        """Each machine finishes its tasks, with their unattended times."""
        own, layout = self._in_units(case, grid), self.layout
        for machine, jobs in here.jobs.items():
            times = [
                (own(task, machine) + layout.unattended[task][machine] * grid.denominator, at) for task, at in jobs
            ]
            for busy in [Sum.of_literals(times)] if layout.has_equipment else [Sum.of_literals([it]) for it in times]:
                self._hold(busy, here.held[machine], lambda room: room * case.stretch / grid)
                yield _Demand([(grid / case.stretch, busy)], here)

    def _pay_for_machine_time(self, here: OpenWorkplace) -> None:
        """This follows from the rest, but makes the linear relaxation buy a machine for each cycle of work on it."""
        layout, options = self.layout, self.model.problem.options
        for machine, jobs in here.jobs.items() if len(here.jobs) > 1 else ():
            added = layout.overhead.station + layout.overhead.of_equipment(machine) if layout.overhead else 0
            busy = Sum.of_literals((options[task][machine], literal) for task, literal in jobs)
            self._hold(busy, here.held[machine], lambda room: most_bare_load(layout, room) - added)  # noqa: B023

    def _limit_copies(self, here: OpenWorkplace, demands: Sequence[_Demand]) -> None:
        """With one copy fewer, some demand would not fit the line's cycle time."""
        for count, has_more in enumerate(here.copies[1:], 1):
            reasons = [self.cp.new_bool_var("") for _ in demands]
            self.cp.add_bool_or([~has_more, *reasons])
            for demand, is_reason in zip(demands, reasons, strict=True):
                negated, room = (
                    [(-unit, amount) for unit, amount in demand.time],
                    count * (self.model.problem.pace or 0),
                )
                mixed_at_most(self.cp, negated, -room, only_if=[is_reason], strictly=True)

    def _post_cycle(self, demands: Sequence[_Demand]) -> None:
        """The cycle counts in the coarsest unit that loses nothing, since CP-SAT may improve it one unit at a time."""
        layout, step = self.layout, self.model.problem.cycle_step
        units = {unit for demand in demands for unit, _ in demand.time}
        self.grain = max(step, common_unit(units) / math.lcm(*range(1, layout.most_copies + 1)))
        longest = max((sum(unit * amount.top for unit, amount in each.time) for each in demands), default=0)
        longest = longest if layout.takt is None else min(longest, layout.takt)
        self.cycle = new_amount(self.cp, math.ceil(longest / self.grain))
        for time, here, only_if in demands:
            for count in range(1, layout.most_copies + 1):
                literals = here.at_most_copies(count) if here else only_if
                mixed_at_most(self.cp, [*time, (-count * self.grain, self.cycle)], 0, only_if=literals)
