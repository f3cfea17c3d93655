"""How much work the tasks bring under a layout at the least, and how many workplaces and stations that takes."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property

from albcore.engines.problem.fit import Demand
from albcore.engines.problem.model import Problem
from albcore.engines.problem.stations import StationModel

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


def chain_stations(times: Sequence[int], order: range, earlier: Sequence[Sequence[int]], room: int) -> list[int]:
    """Under a schedule, how many stations each task needs with the longest chain of tasks before it."""
    ends = [(1, 0)] * len(times)
    for task in order:
        station, start = max((ends[other] for other in earlier[task]), default=(1, 0))
        ends[task] = (station, start + times[task]) if start + times[task] <= room else (station + 1, times[task])
    return [station for station, _ in ends]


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


class Workload:
    """Of a problem with a layout, or of some of its tasks. Each count holds for every plan that fits the takt given."""

    def __init__(self, problem: Problem, tasks: Sequence[int] | None = None) -> None:
        assert problem.layout is not None
        self.problem, self.layout = problem, problem.layout
        self.tasks = [task for task in (range(problem.size) if tasks is None else tasks) if problem.options[task]]

    @cached_property
    def times(self) -> list[int]:
        """Each task's least time with its own overhead. Set-ups count as nothing."""
        options, weights = self.problem.options, self.layout.overhead
        if weights is None or not (weights.task or weights.option):
            return [min(options[task].values()) for task in self.tasks]
        spaces = ((task, options[task].items()) for task in self.tasks)
        return [min(time + weights.of_option(task, kind, 0) for kind, time in space) for task, space in spaces]

    @cached_property
    def overhead(self) -> int:
        """The least overhead of a workplace and its kit."""
        weights = self.layout.overhead
        return weights.station + min(map(weights.of_equipment, range(len(self.problem.machine_ids)))) if weights else 0

    def room(self, takt: Fraction, copies: int = 1) -> int:
        """The most that the times can add up to at a place, or on a machine."""
        return math.floor(most_bare_load(self.layout, takt * copies)) - self.overhead

    def fits_each_task(self, takt: Fraction) -> bool:
        most = self.layout.most_copies
        return max(self.times, default=0) <= self.room(takt, most) and self._longest_machine_time <= takt * most

    def workplaces(self, takt: Fraction) -> int:
        layout, counts = self.layout, range(1, self.layout.most_copies + 1)
        room = max(Fraction(self.room(takt, count), count) for count in counts) * max(1, len(layout.occupies))
        count = max(1, math.ceil(sum(self.times) / room)) if room > 0 else 1
        if layout.places and room > 0:
            work = [0] * len(layout.places)
            for task, time in zip(self.tasks, self.times, strict=True):
                if len(allowed := layout.task_places[task]) == 1:
                    work[min(allowed)] += time
            count = max(count, sum(math.ceil(each / room) for each in work))
        if layout.squared_margins and takt and (most := self.most_squared_margin(takt)):
            # A root is no less than its chord, so the margins add up to the variances over the largest margin.
            margins = Demand(0, self._least_squares**2 / most).in_steps(takt / _PARTS_OF_A_TAKT) - 1
            each = takt - Fraction(self.overhead, layout.most_copies)
            if each > 0:
                count = max(count, math.ceil((sum(self.times) + margins * takt / _PARTS_OF_A_TAKT) / each))
        return count

    def stations(self, takt: Fraction) -> int:
        layout, problem = self.layout, self.problem
        count = -(-self.workplaces(takt) // max(layout.most_copies, len(layout.places)))
        if layout.has_schedules and len(self.tasks) == problem.size:
            count = max(count, *chain_stations(self.times, range(problem.size), problem.predecessors, self.room(takt)))
        return count

    def fits_machines(self, takt: Fraction, copies: Mapping[int, int]) -> bool:
        """Whether so many copies of each machine have time for all the work, where they work at the same time."""
        if not self.layout.occupies:
            return True
        speeds, work = self._weighted_work
        return work <= self.room(takt) * sum(speed * copies[machine] for machine, speed in enumerate(speeds))

    @cached_property
    def _weighted_work(self) -> tuple[list[int], int]:
        (speeds, rates), options = machine_speeds(self.problem), self.problem.options
        return speeds, sum(min(rates[kind] * time for kind, time in options[task].items()) for task in self.tasks)

    def most_squared_margin(self, takt: Fraction | None) -> Fraction:
        """No station that fits has more. Tasks with most variance for their time are taken until one does not fit."""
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
        return [self.layout.squared_margins[task][machine] for machine in self.problem.options[task]]

    @cached_property
    def _longest_machine_time(self) -> int:
        unattended, options = self.layout.unattended, self.problem.options
        tasks = self.tasks if unattended else ()
        return max((min(time + unattended[t][kind] for kind, time in options[t].items()) for t in tasks), default=0)
