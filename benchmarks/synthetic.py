"""Seeded synthetic lines, on random precedence graphs of their own.

A `flex` line has a few machines that can each do most tasks. A `catalog` line has many specialised machines, typed
tasks and decimal times, and keeps each separation beside the handling that follows it. A `hard` line is a catalog
line with four tasks or more at a station and a sparse graph.
"""

import math
from decimal import Decimal
from random import Random

from albcore import Equipment, Line, Option, Task
from benchmarks.writing import Table

FAMILIES = ("flex", "catalog")
_TYPES = ("handling", "joining", "separation", "testing")
_TYPE_SHARES = (0.35, 0.35, 0.1, 0.2)


def synthetic_line(family: str, tasks: int, seed: int = 0, machines: int | None = None) -> tuple[Line, list[Table]]:
    """The line, which always has a plan, and the constraints of its run."""
    rng = Random(f"{family}-{tasks}-{seed}")
    predecessors = _graph(rng, tasks, (1.5, 3) if family == "hard" else (0.7, 1.5, 3))
    typical = rng.choice([0.12, 0.2] if family == "hard" else [0.12, 0.2, 0.35])
    shares = [min(0.95, typical * rng.lognormvariate(0, 0.55)) for _ in range(tasks)]
    if family == "flex":
        return _flex(rng, predecessors, shares, machines or 5), []
    rule: Table = {"use": "same_station_by_type", "first": "separation", "then": "handling"}
    return _catalog(rng, predecessors, shares, max(len(_TYPES), machines or 110)), [rule]


def _graph(rng: Random, tasks: int, reaches: tuple[float, ...]) -> list[list[int]]:
    """Each task follows a few recent ones. The further back it may look, the more orders the graph allows."""
    reach = max(2, round(math.sqrt(tasks) * rng.choice(reaches)))
    earlier = (range(max(0, task - reach), task) for task in range(tasks))
    return [sorted(rng.sample(pool, min(len(pool), rng.choice([0, 1, 1, 1, 2, 2, 3])))) for pool in earlier]


def _tasks(predecessors: list[list[int]], types: list[str]) -> list[Task]:
    return [
        Task(task + 1, None, [other + 1 for other in before], type=types[task])
        for task, before in enumerate(predecessors)
    ]


def _flex(rng: Random, predecessors: list[list[int]], shares: list[float], machines: int) -> Line:
    paces = [rng.uniform(0.65, 1.35) for _ in range(machines)]
    equipment = [
        Equipment(f"E{index + 1}", round(100 / pace * rng.uniform(0.85, 1.15)) * 1000)
        for index, pace in enumerate(paces)
    ]
    options = []
    for task, share in enumerate(shares, 1):
        for index in [index for index in range(machines) if rng.random() < 0.75] or [rng.randrange(machines)]:
            time = min(1000, math.ceil(1000 * share * paces[index] * rng.uniform(0.75, 1.25)))
            options.append(Option(task, equipment[index].id, time))
    return Line(_tasks(predecessors, [""] * len(shares)), equipment, options, cycle_time=1000)


def _catalog(rng: Random, predecessors: list[list[int]], shares: list[float], machines: int) -> Line:
    types = rng.choices(_TYPES, _TYPE_SHARES, k=len(shares))
    shares = list(shares)
    for task in _untangle(types, predecessors):
        shares[task] = min(shares[task], 0.3)
    equipment, paces = [], {}
    for index in range(machines):
        # The first machines cover the types one by one, so that every task has an option.
        able = [_TYPES[index]] if index < len(_TYPES) else rng.sample(_TYPES, rng.choice([1, 1, 1, 1, 2]))
        pace = rng.uniform(0.55, 1.5)
        price = round(7000 / pace * len(able) ** 0.7 * rng.uniform(0.75, 1.35))
        equipment.append(Equipment(f"E{index + 1}", price, types=able))
        paces[equipment[-1].id] = pace
    by_type = {kind: [machine.id for machine in equipment if kind in machine.types] for kind in _TYPES}
    options = []
    for task, (kind, share) in enumerate(zip(types, shares, strict=True), 1):
        for machine in [each for each in by_type[kind] if rng.random() < 0.8] or by_type[kind][:1]:
            hundredths = math.ceil(1650 * min(1, share * min(1.6, paces[machine] * rng.uniform(0.85, 1.15))))
            options.append(Option(task, machine, Decimal(hundredths) / 100))
    return Line(_tasks(predecessors, types), equipment, options, cycle_time="16.5")


def _untangle(types: list[str], predecessors: list[list[int]]) -> list[int]:
    """Retype handlings until each separation is tied to one at most, with no task between. Returns the tied tasks."""
    tied: set[int] = set()
    for task, before in enumerate(predecessors):
        separations = [other for other in before if types[other] == "separation"]
        if types[task] == "handling" and separations:
            if len(before) == 1 and separations[0] not in tied:
                tied.update((task, separations[0]))
            else:
                types[task] = "joining"
    return sorted(tied)
