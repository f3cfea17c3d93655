"""From a plan to the loads that a kernel works on, and from the kits and loads that it found to a plan."""

from collections.abc import Iterable, Sequence

import numpy as np

from albcore.engines.problem import Detail, Solution
from albcore.engines.search.arrays.graph import bitset_of
from albcore.engines.search.arrays.instance import InstanceArrays
from albcore.engines.search.kernels.basics import Array


def loads_of(station: Array, rows: int, order: Iterable[int], places: int = 1) -> tuple[Array, Array]:
    """Each station's tasks in this order, in a row with room to grow, and how many they are."""
    members = np.zeros((rows, 2 * np.bincount(station).max() + 8 * places), np.int64)
    sizes = np.zeros(rows, np.int64)
    for task in order:
        members[station[task], sizes[station[task]]] = task
        sizes[station[task]] += 1
    return members, sizes


def plan_of(instance: InstanceArrays, stations: Iterable[tuple[int, Sequence[int], Array]]) -> Solution | None:
    """The plan with these numbers, kits and loads. Each task takes the equipment that the kernels choose."""
    problem, layout, members = instance.problem, instance.capacity.layout, instance.capacity.members
    station, machine, details = [0] * problem.size, [0] * problem.size, [Detail()] * problem.size
    test, is_placed = instance.tests.make(0, 0) if instance.tests else None, np.zeros(instance.size, bool)
    for number, row, load in sorted(stations, key=lambda each: each[0]):
        kit = [member for member in row if member >= 0]
        done = test.arranged(kit, load, bitset_of(is_placed)) if test else _by_rank(instance, kit, load)
        if done is None:
            return None
        is_placed[load], machines = True, [instance.paid[member] for member in kit]
        copies = max((int(members.copies[each]) for each in machines), default=1)
        held = tuple(each for each in machines if each < members.real) if problem.needs else ()
        for task, each, detail in done:
            station[task], machine[task] = number, each
            details[task] = detail._replace(copies=copies, needed=held) if held or copies > 1 else detail
    if layout.return_leg:
        for task, before in enumerate(problem.predecessors):
            if layout.fixed_legs.get(task) or any(details[it].is_out or station[it] > station[task] for it in before):
                details[task] = details[task]._replace(is_out=True)
    return Solution(station, machine, details)


def _by_rank(instance: InstanceArrays, kit: Sequence[int], load: Array) -> list[tuple[int, int, Detail]]:
    tasks = np.array([task for group in load.tolist() for task in instance.groups.members[group]], np.int64)
    members, plain = np.array([-1, *kit]), Detail()
    chosen = instance.equipment[members[instance.machines.rank[np.ix_(members, tasks)].argmin(axis=0)], tasks]
    return [(task, machine, plain) for task, machine in zip(tasks.tolist(), chosen.tolist(), strict=True)]
