"""The exact test of a station: a walk through its tasks in their order, once for each case."""

import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple, Protocol, TypeAlias

from albcore.engines.problem.solution import Solution, Workplace
from albcore.engines.problem.stations import Person, StationModel

Time: TypeAlias = Fraction | int


class Tasks(Protocol):
    """What the test reads of a problem."""

    @property
    def options(self) -> Sequence[Mapping[int, int]]: ...
    @property
    def predecessors(self) -> Sequence[Sequence[int]]: ...
    @property
    def exclusive_groups(self) -> Sequence[Sequence[int]]: ...
    @property
    def station_model(self) -> StationModel: ...


class Demand(NamedTuple):
    """A station fits if `time` plus the root of `squared_margin` is within its copies times the cycle."""

    time: Time
    squared_margin: Time = 0

    def fits(self, room: Time) -> bool:
        return room >= self.time and (not self.squared_margin or (room - self.time) ** 2 >= self.squared_margin)

    def in_steps(self, step: Fraction) -> int:
        """The fewest steps that hold it."""
        if not self.squared_margin:
            return math.ceil(self.time / step)
        count = math.floor(self.time / step) + math.isqrt(math.floor(self.squared_margin / step**2))
        while not self.fits(count * step):
            count += 1
        return count


def demands(problem: Tasks, plan: Solution, station: Sequence[Workplace]) -> Iterator[Demand]:
    """All that must fit at the station that has these workplaces."""
    layout, machine, order = problem.station_model, plan.machine, in_order(plan, station)
    lanes = []
    for here in station:
        overhead = layout.overhead_at(here, machine)
        for lane, tasks in layout.lanes_at(here, machine).items():
            back = layout.setups.between(tasks[-1], tasks[0], machine[tasks[0]], back=True) if layout.setups else 0
            lanes.append((lane, overhead + back, _squared_margin(layout, plan, tasks)))
    for case, stretch in enumerate([each.stretch for each in layout.cases] or [Fraction(1)]):
        time = times_in(problem, plan, order, case)
        if layout.has_schedules or layout.setups:
            _, free = walk(problem, plan, order, time)
        else:
            free = {station[0].place: sum(time.values())}
        found = [Demand(layout.with_allowances(added + free[lane]), square) for lane, added, square in lanes]
        if layout.unattended:
            found += map(Demand, _machine_times(layout, plan, time))
        yield from found if stretch == 1 else (Demand(time / stretch, square / stretch**2) for time, square in found)


def in_order(plan: Solution, station: Sequence[Workplace]) -> Sequence[int]:
    if len(station) == 1:
        return station[0].tasks
    return sorted({task for here in station for task in here.tasks}, key=lambda task: (plan.detail[task].start, task))


def times_in(problem: Tasks, plan: Solution, tasks: Sequence[int], case: int = 0) -> dict[int, Time]:
    """The exact times of these tasks in a case."""
    layout, times = problem.station_model, {}
    for task in tasks:
        person = _pace_setter(layout, plan, task)
        table = (person or layout).cases[case].times if layout.cases else (person or problem).options
        times[task] = table[task][plan.machine[task]]
    return times


def walk(
    problem: Tasks, plan: Solution, order: Sequence[int], time: Mapping[int, Time]
) -> tuple[dict[int, Time], dict[int, Time]]:
    """When each task starts, and when each lane is free. The order must keep the arcs that a schedule has."""
    layout, has_schedules = problem.station_model, problem.station_model.has_schedules
    start: dict[int, Time] = {}
    free: dict[int, Time] = {}
    held: dict[int, Time] = {}
    last: dict[int, int] = {}
    for task in order:
        machine = plan.machine[task]
        lanes = layout.occupies[machine] if layout.occupies else plan.detail[task].places
        for lane in lanes:
            setup = (
                layout.setups.between(last[lane], task, machine, back=False) if layout.setups and lane in last else 0
            )
            free[lane], last[lane] = free.get(lane, 0) + setup, task
        begin: Time = 0
        if has_schedules:
            begin = max((start[each] + time[each] for each in problem.predecessors[task] if each in start), default=0)
        if time[task]:
            groups = problem.exclusive_groups[task]
            begin = max(begin, *(free[lane] for lane in lanes), *(held.get(group, 0) for group in groups))
            free.update(dict.fromkeys(lanes, begin + time[task]))
            held.update(dict.fromkeys(groups, begin + time[task]))
        start[task] = begin
    return start, free


def _pace_setter(layout: StationModel, plan: Solution, task: int) -> Person | None:
    return layout.slowest(task, plan.detail[task].people) if layout.people else None


def _squared_margin(layout: StationModel, plan: Solution, tasks: Sequence[int]) -> Time:
    if not layout.squared_margins:
        return 0
    return sum((_pace_setter(layout, plan, task) or layout).squared_margins[task][plan.machine[task]] for task in tasks)


def _machine_times(layout: StationModel, plan: Solution, time: Mapping[int, Time]) -> Iterator[Time]:
    """On a line without equipment each task has its own machine, which its parts at a station share."""
    busy: dict[tuple[int, int], Time] = {}
    for task, own in time.items():
        whole = layout.origins[task] if layout.origins else task
        machine = plan.detail[task].place, plan.machine[task] if layout.has_equipment else whole
        busy[machine] = busy.get(machine, 0) + own + layout.unattended[task][plan.machine[task]]
    return iter(busy.values())
