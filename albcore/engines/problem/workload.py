"""How much work the tasks bring under a layout at the least, and how many workplaces and stations that takes."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from albcore.engines.problem.fit import Demand
from albcore.engines.problem.model import Problem
from albcore.engines.problem.stations import Crew, StationModel

_PARTS_OF_A_TAKT = 10**6  # A root is rounded down to one of these.
_SPEED_STEPS = 8  # A machine's speed is rounded up to these parts of the fastest.


def most_bare_load(layout: StationModel, room: Fraction) -> Fraction:
    """The highest load that stays within `room` once its allowances are added."""
    most, factor = room, Fraction(1)
    for share, above in sorted(layout.allowances, key=lambda allowance: allowance[1]):
        factor += share
        if most > above:
            most = max(above, room / factor)
    return most


class Resource(NamedTuple):
    """What each task takes of something that a station has `room` of."""

    work: Mapping[int, int]
    room: int


def machine_speeds(problem: Problem) -> tuple[list[int], list[int]]:
    """Where machines work at the same time, a weight for the time of each, and the sum over all that it occupies.

    A machine that needs others weighs 0. Any weights give valid bounds. Each machine gets its speed at the task that
    suits it best, so that a slow cobot's cycle does not pass for a worker's.
    """
    assert problem.layout is not None
    speeds = {machine: 0 for machine, uses in enumerate(problem.layout.occupies) if len(uses) == 1}
    for space in problem.options:
        alone = {machine: time for machine, time in space.items() if time and machine in speeds}
        for machine, time in alone.items():
            speeds[machine] = max(speeds[machine], -(-_SPEED_STEPS * min(alone.values()) // time))
    speeds = {machine: speed or _SPEED_STEPS for machine, speed in speeds.items()}
    common = math.gcd(*speeds.values()) or 1
    weights = [speeds.get(machine, 0) // common for machine in range(len(problem.layout.occupies))]
    return weights, [sum(weights[each] for each in uses) for uses in problem.layout.occupies]


def workloads(problem: Problem) -> list["Workload"]:
    """One for each case."""
    return [Workload(problem, case=case) for case in range(max(1, len(problem.station_model.cases)))]


class Workload:
    """Of a problem with a layout, or of some of its tasks, in one case. Where people differ, the fastest counts.

    Each count holds for every plan that fits the takt given.
    """

    def __init__(self, problem: Problem, tasks: Sequence[int] | None = None, case: int = 0) -> None:
        assert problem.layout is not None
        self.problem, self.layout, self.case = problem, problem.layout, case
        self.tasks = [task for task in (range(problem.size) if tasks is None else tasks) if problem.options[task]]
        self.stretch = self.layout.cases[case].stretch if case else Fraction(1)

    @cached_property
    def own_times(self) -> dict[int, int]:
        """Each task's least time."""
        return {task: min(self._options(task).values()) for task in self.tasks}

    @cached_property
    def times(self) -> list[int]:
        """Each task's least time with its own overhead, at each of its places. Set-ups count as nothing."""
        weights = self.layout.overhead
        if weights is None or not (weights.task or weights.option):
            return list(self.own_times.values())
        spaces = ((task, self._options(task).items()) for task in self.tasks)
        return [min(time + weights.of_option(task, kind, 0) for kind, time in space) for task, space in spaces]

    @cached_property
    def work(self) -> dict[int, int]:
        """A task for two is twice the work."""
        return {task: time * self._crew(task).size for task, time in zip(self.tasks, self.times, strict=True)}

    @cached_property
    def overhead(self) -> int:
        """The least overhead of a workplace and its kit. One that only helps a crew has no kit."""
        if (weights := self.layout.overhead) is None:
            return 0
        kit = min(map(weights.of_equipment, range(len(self.problem.machine_ids))))
        return weights.station + (min(kit, self.layout.bare_kit) if self.layout.crews else kit)

    def room(self, takt: Fraction, copies: int = 1) -> int:
        """The most that the times can add up to at a place, or on a machine."""
        return math.floor(most_bare_load(self.layout, takt * copies * self.stretch)) - self.overhead

    def fits_each_task(self, takt: Fraction) -> bool:
        most = self.layout.most_copies
        is_in_time = self._longest_machine_time <= takt * most * self.stretch
        return is_in_time and max(self.times, default=0) <= self.room(takt, most)

    def workplaces(self, takt: Fraction) -> int:
        layout, counts, work = self.layout, range(1, self.layout.most_copies + 1), sum(self.work.values())
        room = max(Fraction(self.room(takt, count), count) for count in counts) * max(1, len(layout.occupies))
        count = max((self._crew(task).size for task in self.tasks), default=1)
        if room > 0:
            by_side = sum(math.ceil(sum(each.values()) / room) for each in self._work_by_side.values())
            count = max(count, math.ceil(work / room), by_side)
        has_margins = layout.squared_margins and not (self.case or layout.occupies)
        if has_margins and takt and (most := self.most_squared_margin(takt)):
            # A root is no less than its chord, so the margins add up to the variances over the largest margin.
            margins = Demand(0, self._least_squares**2 / most).in_steps(takt / _PARTS_OF_A_TAKT) - 1
            each = takt - Fraction(self.overhead, layout.most_copies)
            if each > 0:
                count = max(count, math.ceil((work + margins * takt / _PARTS_OF_A_TAKT) / each))
        return count

    def stations(self, takt: Fraction) -> int:
        layout = self.layout
        counts = [-(-self.workplaces(takt) // (layout.most_copies * max(1, len(layout.places))))]
        if layout.has_schedules:
            counts += [-(-sum(work.values()) // room) for work, room in self.resources(takt)]
            counts += self.chains(takt).values()
        return max(counts)

    def resources(self, takt: Fraction) -> list[Resource]:
        """All the lanes of a station together, then those of each side, and each exclusive group."""
        layout, room, times = self.layout, max(1, self.room(takt, self.layout.most_copies)), self.own_times
        found = [Resource(self.work, room * max(1, len(layout.places), len(layout.occupies)))]
        found += [Resource(work, room * len(side)) for side, work in self._work_by_side.items()]
        groups = ({task: times[task] for task in group if task in times} for group in layout.exclusive)
        return found + [Resource(work, room) for work in groups]

    def chains(self, takt: Fraction, *, reverse: bool = False) -> dict[int, int]:
        """Under a schedule, how many stations each task needs with the longest chain before it, or after it."""
        problem, room, sides = self.problem, self.room(takt, self.layout.most_copies), self._apart_sides
        earlier, ends = problem.successors if reverse else problem.predecessors, dict[int, tuple[int, int]]()
        for task in sorted(self.tasks, reverse=reverse):
            station, start = 1, 0
            for other in filter(ends.__contains__, earlier[task]):
                is_apart = any(sides[other].get(rule, side) != side for rule, side in sides[task].items())
                station, start = max((station, start), (ends[other][0] + 1, 0) if is_apart else ends[other])
            end = start + self.own_times[task]
            ends[task] = (station, end) if end <= room else (station + 1, self.own_times[task])
        return {task: station for task, (station, _) in ends.items()}

    @cached_property
    def _apart_sides(self) -> list[dict[int, int]]:
        """For each task, its side of each rule that keeps it apart from others."""
        sides: list[dict[int, int]] = [{} for _ in range(self.problem.size)]
        for rule, groups in enumerate(self.problem.apart):
            for side, tasks in enumerate(groups):
                for task in tasks:
                    sides[task][rule] = side
        return sides

    @cached_property
    def _work_by_side(self) -> dict[frozenset[int], dict[int, int]]:
        """Sets of places that do not overlap, each with the work that no other place can take over."""
        allowed, found = self.layout.task_places, dict[frozenset[int], dict[int, int]]()
        named = {*allowed, *(side for crew in self.layout.crews for side in crew.sides)}
        for side in sorted(named, key=lambda places: (-len(places), sorted(places))):
            if 0 < len(side) < len(self.layout.places) and all(map(side.isdisjoint, found)):
                found[side] = {}
                for task, time in zip(self.tasks, self.times, strict=True):
                    size, sides = self._crew(task)
                    members = max(size - len(allowed[task] - side), any(each <= side for each in sides))
                    found[side][task] = members * time
        return found

    def _crew(self, task: int) -> Crew:
        return self.layout.crews[task] if self.layout.crews else Crew()

    def _options(self, task: int) -> Mapping[int, int]:
        options = self.problem.options[task]
        if not self.case:
            return options
        times = self.layout.cases[self.case].times[task]
        return {machine: math.floor(times[machine]) for machine in options}

    def fits_machines(self, takt: Fraction, copies: Mapping[int, int]) -> bool:
        """Whether so many copies of each machine have time for all the work, where they work at the same time."""
        if not self.layout.occupies:
            return True
        speeds, work = self._weighted_work
        return work <= self.room(takt) * sum(speed * copies[machine] for machine, speed in enumerate(speeds))

    @cached_property
    def _weighted_work(self) -> tuple[list[int], int]:
        (speeds, rates), spaces = machine_speeds(self.problem), map(self._options, self.tasks)
        return speeds, sum(min(rates[kind] * time for kind, time in space.items()) for space in spaces)

    def most_squared_margin(self, takt: Fraction | None) -> Fraction:
        """No lane that fits has more. Tasks with most variance for their time are taken until one does not fit."""
        load, squares = self.overhead, Fraction(0)
        room = None if takt is None else takt * self.layout.most_copies
        for time, square in self._by_variance:
            load, squares = load + time, squares + square
            if room is not None and not Demand(load, squares).fits(room):
                return min(squares, room**2)
        return squares

    @cached_property
    def _by_variance(self) -> list[tuple[int, Fraction]]:
        squares = (max(self._squares(task)) for task in self.tasks)
        pairs = ((time, Fraction(square)) for time, square in zip(self.times, squares, strict=True) if square)
        return sorted(pairs, key=lambda pair: pair[0] / pair[1])

    @cached_property
    def _least_squares(self) -> Fraction:
        return Fraction(sum(min(self._squares(task)) for task in self.tasks))

    def _squares(self, task: int) -> list[Fraction]:
        tables = [person.squared_margins for person in self.layout.people if person.options[task]]
        tables = tables or [self.layout.squared_margins]
        return [table[task][machine] for table in tables for machine in self.problem.options[task]]

    @cached_property
    def _longest_machine_time(self) -> int:
        if not (unattended := self.layout.unattended):
            return 0
        spaces = ((unattended[task], self._options(task)) for task in self.tasks)
        return max((min(time + more[kind] for kind, time in space.items()) for more, space in spaces), default=0)
