"""A best-first search in plain Python, which settles a small line before a solver could have been imported."""

import heapq
import math
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from albcore.engines.incumbent import Incumbent
from albcore.engines.problem import Groups, Problem, Solution

# Line caps and a limit on stations are left to the incumbent. The bound holds without them.
_KNOWN = frozenset({"together", "apart", "line_caps", "least_stations", "total", "station", "position", "equipment"})
_MOST_TASKS, _MOST_MACHINES = 40, 6
_MOST_NODES = 20_000  # About a twentieth of the time that either solver takes to load.
_WORK_PER_NODE = 1e-6


class _Kit(NamedTuple):
    """`machine` is its fastest for each task, and `time` what each group then takes."""

    cost: int
    machine: Sequence[int]
    time: Sequence[int]


class _OutOfNodesError(Exception):
    pass


def solve_small_line(incumbent: Incumbent, groups: Groups) -> None:
    """Posts the best plan and its proof, or the bound that it has reached, or nothing where it does not apply."""
    problem = incumbent.problem
    if problem.features <= _KNOWN and problem.size <= _MOST_TASKS and len(problem.machine_ids) <= _MOST_MACHINES:
        search = _BestFirst(incumbent, groups)
        search.run()
        incumbent.stop.clock.charge(_WORK_PER_NODE * search.nodes)


class _BestFirst:
    """A state is the set of groups that are placed, as bits. Only maximal loads are tried."""

    def __init__(self, incumbent: Incumbent, groups: Groups) -> None:
        self.incumbent, self.groups, self.nodes = incumbent, groups, 0
        self.cycle, self.kits = incumbent.problem.cycle, list(_kits(incumbent.problem, groups))
        self.before = [_bits(each) for each in groups.predecessors]
        self.clash = [0] * len(groups.members)
        for sides in groups.apart:
            for side in sides:
                for group in side:
                    self.clash[group] |= sum(_bits(other) for other in sides if other is not side)

    def run(self) -> None:
        size, cycle, step = len(self.before), max(1, self.cycle), math.gcd(*(kit.cost for kit in self.kits)) or 1
        shares = [[kit.cost * kit.time[it] for kit in self.kits if kit.time[it] <= self.cycle] for it in range(size)]
        if not all(shares):
            self.incumbent.prove(None)
            return
        share = [min(each) for each in shares]
        reached: dict[int, tuple[int, int, _Kit | None]] = {0: (0, 0, None)}
        waiting = [(0, sum(share), 0, 0)]
        while waiting:
            bound, left, cost, placed = heapq.heappop(waiting)
            if cost > reached[placed][0]:
                continue
            if placed == 2**size - 1:
                self.incumbent.submit(self._plan(reached, placed))
            self.incumbent.prove(bound if self.incumbent.value is None else min(bound, self.incumbent.value))
            if placed == 2**size - 1 or self.incumbent.settled:
                return
            ready = [group for group in range(size) if not placed >> group & 1]
            try:
                children = [
                    (kit, it) for kit in self.kits for it in self._loads(kit, ready, placed, [], self.cycle, [])
                ]
            except _OutOfNodesError:
                return
            for kit, load in children:
                child, spent = placed | _bits(load), cost + kit.cost
                if child not in reached or spent < reached[child][0]:
                    reached[child], rest = (spent, placed, kit), left - sum(share[group] for group in load)
                    heapq.heappush(waiting, (spent - -rest // (cycle * step) * step, rest, spent, child))

    def _loads(
        self, kit: _Kit, groups: Sequence[int], placed: int, load: list[int], room: int, passed: list[int]
    ) -> Iterator[list[int]]:
        """The maximal loads that add some of `groups`. Those that were `passed` could have joined, and did not."""
        self.nodes += 1
        if self.nodes > _MOST_NODES:
            raise _OutOfNodesError
        here, passed = _bits(load), list(passed)
        for index, group in enumerate(groups):
            if kit.time[group] <= room and not (self.before[group] & ~(placed | here) or self.clash[group] & here):
                yield from self._loads(kit, groups[index + 1 :], placed, [*load, group], room - kit.time[group], passed)
                passed.append(group)
        if load and all(kit.time[group] > room or self.clash[group] & here for group in passed):
            yield load

    def _plan(self, reached: dict[int, tuple[int, int, _Kit | None]], placed: int) -> Solution:
        stations = []
        while kit := reached[placed][2]:
            stations.append((kit, placed & ~reached[placed][1]))
            placed = reached[placed][1]
        chosen = [
            next(
                (number, kit.machine[task]) for number, (kit, load) in enumerate(stations[::-1], 1) if load >> group & 1
            )
            for task, group in enumerate(self.groups.group_of)
        ]
        return Solution([number for number, _ in chosen], [machine for _, machine in chosen])


def _kits(problem: Problem, groups: Groups) -> Iterator[_Kit]:
    """Every kit in which each machine is the fastest at some task."""
    costs = [(term.factor, term.measures[0]) for term in problem.objective.terms]
    machines = range(len(problem.machine_ids))
    for kit in (each for size in machines for each in combinations(machines, size + 1)):
        best = [min((space.get(each, problem.cycle + 1), each) for each in kit) for space in problem.options]
        if {machine for time, machine in best if time <= problem.cycle} == set(kit):
            cost = sum(factor * (it.station + it.position + sum(map(it.of_equipment, kit))) for factor, it in costs)
            times = [sum(best[task][0] for task in tasks) for tasks in groups.members]
            yield _Kit(cost, [machine for _, machine in best], times)


def _bits(members: Sequence[int]) -> int:
    return sum(1 << member for member in members)
