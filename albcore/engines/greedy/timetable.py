"""The walk through a station's order, one task at a time."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from albcore.engines.problem import Problem

_TOLERANCE = 1e-13  # Sums of floats may err by this share. The incumbent tests each plan exactly.

ByCase = Sequence[float]


class Addition(NamedTuple):
    """The first of the `places` holds the machine, and there is one of the `people` for each, if the line has any.

    It takes so many `parts` of a shared task at once.
    """

    task: int
    machine: int
    places: tuple[int, ...] = (0,)
    people: tuple[int, ...] = ()
    parts: int = 1

    @property
    def tasks(self) -> range:
        return range(self.task, self.task + self.parts)


class Lane(NamedTuple):
    free: ByCase
    first: Addition
    last: int
    square: float
    setups: int


class Timetable(NamedTuple):
    """When the tasks end, when each exclusive group is free, and how long each machine is busy."""

    lanes: Mapping[int, Lane] = {}
    ends: Mapping[int, ByCase] = {}
    held: Mapping[int, ByCase] = {}
    busy: Mapping[tuple[int, int], ByCase] = {}
    waiting: float = 0


class Walker:
    """Tasks from `first_out` on are on a U-line's way out. They come in reverse, so each goes before the others."""

    def __init__(self, problem: Problem, first_out: int) -> None:
        self.problem, self.layout, self.first_out = problem, problem.station_model, first_out
        layout = self.layout
        self._stretches = [float(case.stretch) for case in layout.cases] or [1]
        self._allowances = [(float(share), float(above) * (1 + _TOLERANCE)) for share, above in layout.allowances]
        self._nothing: ByCase = [0] * len(self._stretches)

    def room(self, copies: int) -> float:
        layout = self.layout
        if layout.takt is None:
            return math.inf
        if layout.cases or layout.allowances or layout.squared_margins:
            return float(layout.takt * copies) * (1 + _TOLERANCE)
        return math.floor(layout.takt * copies)

    def own_time(self, step: Addition) -> int:
        worker = self.layout.slowest(step.task, step.people) if step.people else self.problem
        return worker.options[step.task][step.machine]

    def release(self, table: Timetable, task: int, case: int = 0) -> float:
        ends = table.ends
        return max([ends[each][case] for each in self.problem.predecessors[task] if each in ends], default=0)

    def after(self, table: Timetable, step: Addition, room: float) -> Timetable | None:
        """The table with one more task. None if its machine cannot keep up."""
        layout, task = self.layout, step.task
        worker = layout.slowest(task, step.people) if step.people else layout
        times = [float(case.times[task][step.machine]) for case in worker.cases] or [self.own_time(step)]
        square = float(worker.squared_margins[task][step.machine]) if layout.squared_margins else 0
        own = layout.occupies[step.machine] if layout.occupies else step.places
        lanes = {lane: self._entered(table.lanes.get(lane), step, square) for lane in own}
        if step.parts > 1:
            times = [time * step.parts for time in times]
        if layout.has_schedules:
            table = self._scheduled(table, task, lanes, times)
        else:
            free = [before + time for before, time in zip(lanes[0].free, times, strict=True)]
            table = table._replace(lanes={0: lanes[0]._replace(free=free)})
        return self._with_machine_time(table, step, times, room) if layout.unattended else table

    def spare(self, lane: Lane, overhead: int, room: float) -> float:
        """The time that a lane has left on average. It is negative unless the lane fits in every case."""
        added, margin = overhead + self.setup_back(lane), math.sqrt(lane.square) if lane.square else 0
        spares = []
        for free, stretch in zip(lane.free, self._stretches, strict=True):
            load = free + added
            if self._allowances:
                load *= 1 + sum(share for share, above in self._allowances if load > above)
            spares.append(room * stretch - load - margin)
        return spares[0] if min(spares) >= 0 else -1

    def setup_back(self, lane: Lane) -> int:
        setups = self.layout.setups
        return setups.between(lane.last, lane.first.task, lane.first.machine, back=True) if setups else 0

    def _entered(self, lane: Lane | None, step: Addition, square: float) -> Lane:
        """The lane after the set-up that the step brings."""
        if lane is None:
            return Lane(self._nothing, step, step.task, square, 0)
        setups, first, last = self.layout.setups, lane.first, step.task
        if setups is None:
            return Lane(lane.free, first, last, lane.square + square, 0)
        if step.task < self.first_out:
            setup = setups.between(lane.last, step.task, step.machine, back=False)
        else:
            setup, first, last = setups.between(step.task, first.task, first.machine, back=False), step, lane.last
        return Lane([free + setup for free in lane.free], first, last, lane.square + square, lane.setups + setup)

    def _scheduled(self, table: Timetable, task: int, lanes: Mapping[int, Lane], times: ByCase) -> Timetable:
        groups = self.problem.exclusive_groups[task]
        held = [table.held.get(group, self._nothing) for group in groups]
        resources = [lane.free for lane in lanes.values()] + held
        ends = [self.release(table, task, case) for case in range(len(times))]
        for case, time in enumerate(times):
            if time:
                ends[case] = max(ends[case], *[free[case] for free in resources]) + time

        def freed(before: ByCase) -> ByCase:
            return [end if time else free for free, end, time in zip(before, ends, times, strict=True)]

        waiting = sum(ends[0] - times[0] - lane.free[0] for lane in lanes.values()) if times[0] else 0
        return Timetable(
            {**table.lanes, **{name: lane._replace(free=freed(lane.free)) for name, lane in lanes.items()}},
            {**table.ends, task: ends},
            {**table.held, **dict(zip(groups, map(freed, held), strict=True))},
            table.busy,
            table.waiting + waiting,
        )

    def _with_machine_time(self, table: Timetable, step: Addition, times: ByCase, room: float) -> Timetable | None:
        layout, task = self.layout, step.task
        whole = layout.origins[task] if layout.origins else task
        machine, runs_on = (step.places[0], step.machine if layout.has_equipment else whole), layout.unattended[task]
        before = table.busy.get(machine, self._nothing)
        busy = [each + time + runs_on[step.machine] * step.parts for each, time in zip(before, times, strict=True)]
        if any(each > room * stretch for each, stretch in zip(busy, self._stretches, strict=True)):
            return None
        return table._replace(busy={**table.busy, machine: busy})
