"""Work at the same time: in each case a task is an interval, on its lanes and its exclusive groups."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction

from ortools.sat.python.cp_model import Domain, IntervalVar, IntVar, LiteralT

from albcore.engines.cpsat.core import LineModel
from albcore.engines.cpsat.order import Order
from albcore.engines.cpsat.setups import Circuits
from albcore.engines.cpsat.staffing import alike_places
from albcore.engines.cpsat.sums import SAFE, Sum, at_most, equal, new_amount
from albcore.engines.cpsat.workplace import Booking, Lane, Mode, by_task, summed
from albcore.engines.problem import Solution
from albcore.engines.problem.fit import in_order, times_in, walk

LONGEST_INTERVAL = 2**40  # The times of thousands of tasks still add up within 64 bits. Longer ones count in digits.


class Schedule:
    """The tasks of the open stations in one case, in units of `grid`. None ends after `room`.

    Each time is at least all that it waits for. If the schedule is `exact`, `close` also makes it no later.
    """

    def __init__(self, model: LineModel, case: int, grid: Fraction, room: int, *, exact: bool) -> None:
        self.model, self.case, self.scale, self.room, self.cp = model, case, grid.denominator, room, model.cp
        self.start: dict[int, Sum] = {}
        self.end: dict[int, Sum] = {}
        self._time: dict[int, Sum] = {}
        self._is_timed: dict[int, list[IntVar]] = {}
        self._free: dict[tuple[int, int], Sum] = {}
        self._finish: dict[Lane, Sum] = {}
        self._causes: dict[int, tuple[Sum, list[IntVar]]] | None = {} if exact else None
        for task, bookings in model.bookings.items():
            model.stop.check()
            self._add_task(task, [booking for each in bookings.values() for booking in each])
        self._moment = self._moments()
        for task in model.at:
            for before in model.at.keys() & model.problem.predecessors[task]:
                self._follow(before, task, [])
        model.hinters.append(self._hints)

    def units(self, mode: Mode) -> int:
        return int(mode.time_in(self.case) * self.scale)

    def keep_order(self, order: Order) -> None:
        """A task that takes no time in this case waits for no lane or group, and delays none."""
        for (first, then), literal in order.items():
            if self._time[first].top and self._time[then].top:
                self._follow(first, then, [literal, *self._is_timed[first], *self._is_timed[then]])

    def keep_apart(self, bookings: Iterable[Booking]) -> None:
        if len(intervals := self._intervals(bookings)) > 1:
            self.cp.add_no_overlap(list(intervals.values()))

    def share_alike_places(self, station: int) -> None:
        """Whichever of them each task gets, no more are busy at once than are in use."""
        model, layout = self.model, self.model.problem.station_model
        for alike in alike_places(layout, model.at):
            count = self.cp.new_int_var(0, len(alike), "")
            self.cp.add(count == sum(model.places[station][place].used for place in alike))
            tasks = [task for task in model.places[station][alike[0]].at if len(layout.task_places[task]) == len(alike)]
            intervals = self._intervals(booking for task in tasks for booking in model.bookings[task][station])
            sizes = [layout.crews[task].size if layout.crews else 1 for task in intervals]
            self.cp.add_cumulative(list(intervals.values()), sizes, count)

    def keep_setups(self, circuits: Circuits) -> None:
        """A set-up delays the lane, also before a task that takes no time."""
        key = circuits.lanes[0].key
        for task, bookings in circuits.bookings.items():
            if self._time[task].top and not self._is_timed[task]:
                self._free[key, task] = self.end[task]
            else:
                free = self._free[key, task] = self._new_time()
                self._wait(free, free, self.end[task], [self.cp.any_of([at for it, at in bookings if self.units(it)])])
        for (first, then, back), literal in circuits.arcs.items():
            if not back:
                start, free = self.start[then], self._free[key, then]
                ready = self._free[key, first] + circuits.into[then] * self.scale
                if self._time[then].top:
                    self._wait(start, start, ready, [literal, *self._is_timed[then]])
                if free is not self.end[then]:
                    self._wait(free, free, ready, [literal])

    def finish(self, lane: Lane) -> Sum:
        """The time at which a lane is free."""
        finish = self._finish[lane] = self._new_time()
        for task, bookings in by_task(lane.bookings).items():
            if (lane.key, task) in self._free:
                self._wait(finish, finish, self._free[lane.key, task], [lane.at[task]])
            elif timed := [literal for mode, literal in bookings if self.units(mode)]:
                is_there = lane.at[task] if len(timed) == len(bookings) else self.cp.any_of(timed)
                self._wait(finish, finish, self.end[task], [is_there])
        return finish

    def close(self) -> None:
        for time, causes in (self._causes or {}).values():
            at_most(self.cp, time, 0, only_if=[~cause for cause in causes])

    def _new_time(self, *, waits: bool = True) -> Sum:
        if self.room <= LONGEST_INTERVAL:
            time = Sum([(1, self.cp.new_digit(0, self.room), max(1, self.room))])
        else:
            time = new_amount(self.cp, self.room)
            at_most(self.cp, time, self.room)
        if waits and self._causes is not None:
            self._causes[id(time)] = time, []
        return time

    def _wait(self, time: Sum, later: Sum, earlier: Sum, only_if: Sequence[LiteralT]) -> None:
        """`later`, which rises with `time`, is at least `earlier`. Where the two are equal, that may be its cause."""
        at_most(self.cp, earlier - later, 0, only_if)
        if self._causes is not None:
            (is_cause,) = self.cp.new_choices(1)
            self.cp.add_bool_and(only_if).only_enforce_if(is_cause)
            at_most(self.cp, later - earlier, 0, only_if=[is_cause])
            self._causes[id(time)][1].append(is_cause)

    def _follow(self, first: int, then: int, only_if: Sequence[LiteralT]) -> None:
        self._wait(self.start[then], self._moment[then], self._moment[first] + self._time[first], only_if)

    def _add_task(self, task: int, bookings: Sequence[Booking]) -> None:
        cp, times = self.cp, {self.units(mode) for mode, _ in bookings}
        if self.model.present or not bookings:
            times.add(0)
        least, time = min(times), Sum(constant=min(times))
        if len(times) > 1:
            time += summed(bookings, lambda mode: self.units(mode) - least)
            if self.room <= LONGEST_INTERVAL:
                domain = Domain.from_values([each for each in times if each <= self.room] or [0])
                variable = Sum([(1, cp.new_int_var_from_domain(domain, ""), max(1, domain.max()))])
                equal(cp, variable, time)
                time = variable
        self._time[task], self.start[task], self.end[task] = time, self._new_time(), self._new_time(waits=False)
        equal(cp, self.end[task], self.start[task] + time)
        may_be_either = len(times) > 1 and not least
        self._is_timed[task] = [cp.any_of([at for mode, at in bookings if self.units(mode)])] if may_be_either else []

    def _moments(self) -> Mapping[int, Sum]:
        """The stations' cycles are laid end to end, so that a chain of tasks pushes its bounds from one to the next."""
        model, cp, last = self.model, self.cp, max(self.model.frame.stations)
        moment = {task: Sum([(1, model.position[task], last)]) * self.room + self.start[task] for task in model.at}
        if (top := self.room * (last + 1)) * len(moment) <= SAFE:
            for task, parts in moment.items():
                moment[task] = Sum([(1, cp.new_int_var(0, top, ""), max(1, top))])
                equal(cp, moment[task], parts)
        return moment

    def _intervals(self, bookings: Iterable[Booking]) -> dict[int, IntervalVar]:
        """A task that takes no time occupies nothing, and one that is too long is ruled out already."""
        cp, intervals = self.cp, {}
        for task, timed in by_task(booking for booking in bookings if 0 < self.units(booking[0]) <= self.room).items():
            start, times = self.start[task].terms[0][1], {self.units(mode) for mode, _ in timed}
            occupies = cp.any_of([literal for _, literal in timed])
            if len(times) == 1:
                intervals[task] = cp.new_optional_fixed_size_interval_var(start, min(times), occupies, "")
            else:
                time, end = self._time[task].terms[0][1], self.end[task].terms[0][1]
                intervals[task] = cp.new_optional_interval_var(start, time, end, occupies, "")
        return intervals

    def _hints(self, plan: Solution) -> Iterator[tuple[IntVar, int]]:
        problem = self.model.problem
        for station in plan.stations.values():
            order = in_order(plan, station)
            if all(task in self.start and plan.machine[task] in problem.options[task] for task in order):
                times = times_in(problem, plan, order, self.case)
                for task, start in walk(problem, plan, order, times)[0].items():
                    start, time = math.floor(start * self.scale), math.floor(times[task] * self.scale)
                    if start + time <= self.room <= LONGEST_INTERVAL:
                        yield self.start[task].terms[0][1], start
                        yield self.end[task].terms[0][1], start + time
