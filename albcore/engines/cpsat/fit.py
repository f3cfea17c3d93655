"""Whether each station fits under its layouts, and the shortest cycle that the open ones fit.

In each case, each lane's times and set-ups add up to its room at most. With one lane that is the whole test. With work
at the same time, the lane must also be free in time, after all its waiting.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from ortools.sat.python.cp_model import IntVar

from albcore.engines.cpsat.core import LineModel
from albcore.engines.cpsat.lanes import Lanes
from albcore.engines.cpsat.margins import Margins
from albcore.engines.cpsat.sums import Mixed, Sum, at_most, gated, mixed_at_most, new_amount
from albcore.engines.cpsat.workplace import Booking, Lane, Mode, OpenWorkplace, own_times, summed
from albcore.engines.problem import StationModel
from albcore.engines.problem.numbering import common_unit
from albcore.engines.problem.workload import most_bare_load

_ONE = Fraction(1)


class _Demand(NamedTuple):
    """A time that must be within a workplace's copies times the cycle, or within one cycle wherever it is."""

    time: Mixed
    here: OpenWorkplace | None


class _Case(NamedTuple):
    """All its times are whole multiples of `grid`."""

    number: int
    stretch: Fraction
    grid: Fraction

    def units(self, mode: Mode) -> int:
        return int(mode.time_in(self.number) * self.grid.denominator)


class Fit:
    """Posts the fit within the layout's takt. `added` has each workplace's overhead and set-ups.

    If an objective reads the plan's cycle, the open stations also fit `cycle`, which counts in units of `grain`.
    """

    def __init__(self, model: LineModel, layout: StationModel) -> None:
        self.model, self.layout, self.cp = model, layout, model.cp
        problem, takt = model.problem, layout.takt
        kinds = {term.kind for term in problem.terms}
        self.reads_cycle = "cycle" in kinds or ("idle" in kinds and problem.pace is None)
        # Elsewhere a copy too many only makes a plan worse, and the incumbent takes it away.
        is_faster = self.reads_cycle or (takt is not None and takt < (problem.pace or 0))
        spreads_overload = "idle" in kinds and bool(layout.occupies)
        self.limits_copies = bool(layout.extra_copies and problem.pace) and (is_faster or spreads_overload)
        self._modes = [mode for bookings in model.bookings.values() for each in bookings.values() for mode, _ in each]
        self._cases = list(self._each_case())
        self._overhead = {here: self._overhead_at(here) for here in model.workplaces}
        self._lanes = Lanes(model, layout)
        self.added = dict(self._overhead)
        for lane, setups in self._lanes.setups.items():
            self.added[lane.here] += setups
        self._margins = self._post_margins() if layout.squared_margins else {}
        self._demands: list[_Demand] = []
        self.grain, self.cycle = _ONE, Sum()
        for case in self._cases:
            self._post_sums(case)
        for lane in self._lanes.lanes:
            self._pay_for_machine_time(lane)
        if layout.has_schedules:
            self._post_schedules()
        if self.limits_copies:
            self._limit_copies()
        if self.reads_cycle:
            self._post_cycle()

    def with_allowances(self, bare: Sum, grid: Fraction = _ONE) -> Mixed:
        """A load, which counts in units of `grid`, with its allowances."""
        cp, parts = self.cp, [(grid, bare)]
        for share, above in self.layout.allowances:
            is_above, threshold = cp.new_bool_var(""), math.floor(above / grid)
            at_most(cp, bare, threshold, only_if=[~is_above])
            at_most(cp, bare * -1, -threshold - 1, only_if=[is_above])
            parts.append((grid * share, gated(cp, bare, is_above, bare.top)))
        return parts

    def _each_case(self) -> Iterator[_Case]:
        if not self.layout.cases:
            yield _Case(0, _ONE, _ONE)
        for number, case in enumerate(self.layout.cases):
            times = {mode.time_in(number) for mode in self._modes}
            yield _Case(number, case.stretch, common_unit([_ONE, *map(Fraction, times)]))

    def _overhead_at(self, here: OpenWorkplace) -> Sum:
        if (weights := self.layout.overhead) is None:
            return Sum()
        signs = ((time, self.model.presence(kind, here)) for kind, time in weights.present.items())
        weighted = [(time, sign) for time, sign in signs if sign is not None]
        if bare := self.layout.bare_kit:
            weighted += [(bare, here.used), (-bare, self.cp.any_of([held[0] for held in here.held.values()]))]
        of_tasks = summed(here.bookings, lambda mode: weights.of_option(mode.task, mode.machine, 0))
        return here.of_kit(weights, each_copy=False) + of_tasks + Sum.of_literals(weighted)

    def _post_margins(self) -> dict[Lane, tuple[Fraction, Sum]]:
        problem, layout = self.model.problem, self.layout
        cycles = [layout.takt, problem.pace if self.limits_copies else 0, problem.cycle_step if self.reads_cycle else 0]
        shares = (_ONE, *(share for share, _ in layout.allowances))
        amounts = [case.grid * share for case in self._cases for share in shares]
        amounts += [case.stretch * cycle for case in self._cases for cycle in cycles if cycle]
        margins = Margins(self.model, self._modes, common_unit(amounts))
        return {
            lane: (margins.grain, margins.at(lane.bookings, exact=self.limits_copies)) for lane in self._lanes.lanes
        }

    def _post_sums(self, case: _Case) -> None:
        for lane in self._lanes.lanes:
            self.model.stop.check()
            setups = self._lanes.setups.get(lane, Sum())
            self._fit_lane(lane, case, summed(lane.bookings, case.units) + setups * case.grid.denominator)
        if self.layout.unattended:
            for here in self.model.workplaces:
                self._fit_machines(here, case)

    def _fit_lane(self, lane: Lane, case: _Case, busy: Sum) -> None:
        here, takt, layout = lane.here, self.layout.takt, self.layout
        bare = busy + self._overhead[here] * case.grid.denominator
        self._hold(bare, here.copies, lambda room: most_bare_load(layout, room * case.stretch) / case.grid)
        if self._margins or self.reads_cycle or self.limits_copies:
            load = [*self.with_allowances(bare, case.grid), *([self._margins[lane]] if self._margins else [])]
            demand = _Demand([(unit / case.stretch, amount) for unit, amount in load], here)
            self._demands.append(demand)
            if self._margins and takt is not None:
                copies = Sum.of_literals((1, literal) for literal in here.copies)
                mixed_at_most(self.cp, [*demand.time, (-takt, copies)], 0)

    def _post_schedules(self) -> None:
        """Where all lanes have the same room, it is enough that each task ends within it."""
        layout, overhead = self.layout, self.layout.overhead
        is_even = not (overhead and (overhead.equipment or overhead.task or overhead.option or overhead.present))
        least = overhead.station if overhead and is_even else 0
        is_even &= not (layout.extra_copies or layout.setups or layout.squared_margins)
        rooms = [self._room(case, least) for case in self._cases]
        grids = [case.grid for case in self._cases]
        for case, schedule in zip(self._cases, self._lanes.schedules(grids, rooms, self.limits_copies), strict=True):
            if not is_even:
                for lane in self._lanes.lanes:
                    self.model.stop.check()
                    self._fit_lane(lane, case, schedule.finish(lane) + self._lanes.back(lane) * case.grid.denominator)
            elif self.reads_cycle:
                for end in schedule.end.values():
                    load = self.with_allowances(end + least * case.grid.denominator, case.grid)
                    self._demands.append(_Demand([(unit / case.stretch, amount) for unit, amount in load], None))
            schedule.close()

    def _room(self, case: _Case, overhead: int) -> int:
        """No task of a plan that fits, and waits no longer than it must, ends later."""
        longest: dict[int, int] = {}
        for mode in self._modes:
            longest[mode.task] = max(longest.get(mode.task, 0), case.units(mode))
        room = sum(longest.values()) + self._lanes.most_setups * case.grid.denominator
        if (takt := self.layout.takt) is not None:
            most = most_bare_load(self.layout, takt * self.layout.most_copies * case.stretch) - overhead
            room = min(room, math.floor(most / case.grid))
        return max(0, room)

    def _hold(self, amount: Sum, copies: Sequence[IntVar], capacity: Callable[[Fraction], Fraction]) -> None:
        """Each copy adds to the capacity, which is rounded down for each number of them."""
        if (takt := self.layout.takt) is not None:
            most = [0, *(max(0, math.floor(capacity(takt * count))) for count in range(1, len(copies) + 1))]
            if amount.top > most[1]:
                room = Sum.of_literals((most[count + 1] - most[count], each) for count, each in enumerate(copies))
                at_most(self.cp, amount - room, 0)

    def _fit_machines(self, here: OpenWorkplace, case: _Case) -> None:
        """Each machine finishes its tasks, with their unattended times. Without equipment, each task has its own."""
        layout, scale = self.layout, case.grid.denominator
        for machine, bookings in here.equipped.items():
            by_unit: dict[int, list[Booking]] = {}
            for mode, literal in bookings:
                whole = layout.origins[mode.task] if layout.origins else mode.task
                by_unit.setdefault(machine if layout.has_equipment else whole, []).append((mode, literal))
            for each in by_unit.values():
                busy = summed(each, lambda mode: case.units(mode) + layout.unattended[mode.task][mode.machine] * scale)
                self._hold(busy, here.held[machine], lambda room: room * case.stretch / case.grid)
                self._demands.append(_Demand([(case.grid / case.stretch, busy)], here))

    def _pay_for_machine_time(self, lane: Lane) -> None:
        """This follows from the rest, but makes the linear relaxation buy a machine for each cycle of work on it."""
        layout, here = self.layout, lane.here
        busy = {lane.key: lane.bookings} if layout.occupies else here.equipped
        if len(here.held) > 1:
            for machine in busy.keys() & here.held.keys():
                added = layout.overhead.station + layout.overhead.of_equipment(machine) if layout.overhead else 0
                times = own_times(busy[machine])
                self._hold(times, here.held[machine], lambda room: most_bare_load(layout, room) - added)  # noqa: B023

    def _limit_copies(self) -> None:
        """With one copy fewer, some demand of the station would not fit the line's cycle time."""
        pace, by_station = self.model.problem.pace or 0, dict[int, list[Mixed]]()
        for time, here in self._demands:
            assert here is not None
            by_station.setdefault(here.station, []).append([(-unit, amount) for unit, amount in time])
        for station, copies in self.model.copies.items():
            for count, has_more in enumerate(copies[1:], 1):
                negated = by_station.get(station, [])
                reasons = [self.cp.new_bool_var("") for _ in negated]
                self.cp.add_bool_or([~has_more, *reasons])
                for time, is_reason in zip(negated, reasons, strict=True):
                    mixed_at_most(self.cp, time, -count * pace, only_if=[is_reason], strictly=True)

    def _post_cycle(self) -> None:
        """The cycle counts in the coarsest unit that loses nothing, since CP-SAT may improve it one unit at a time."""
        layout, step, demands = self.layout, self.model.problem.cycle_step, self._demands
        units = {unit for demand in demands for unit, _ in demand.time}
        self.grain = max(step, common_unit(units) / math.lcm(*range(1, layout.most_copies + 1)))
        longest = max((sum(unit * amount.top for unit, amount in each.time) for each in demands), default=0)
        longest = longest if layout.takt is None else min(longest, layout.takt)
        self.cycle = new_amount(self.cp, math.ceil(longest / self.grain))
        for time, here in demands:
            for count in range(1, layout.most_copies + 1):
                literals = here.at_most_copies(count) if here else []
                mixed_at_most(self.cp, [*time, (-count * self.grain, self.cycle)], 0, only_if=literals)
