"""`shared_tasks` has the optimum of the same line with each task split into its parts by hand."""

from fractions import Fraction
from random import Random

import attrs
import pytest

import albcore
from albcore.testing import random_line
from albcore_plugins import layouts, rules
from tests.support import ENGINES

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")
AIMS = [rules.CycleTime(), rules.InvestmentCost(1), rules.StationCount()]


def split(line, batch):
    """Each part has all of its task's arcs, and none to its other parts."""

    def parts(task):
        return [f"{task}/{unit}" for unit in range(batch)]

    tasks = [
        albcore.Task(name, task.time and task.time / batch, [p for before in task.predecessors for p in parts(before)])
        for task in line.tasks
        for name in parts(task.id)
    ]
    options = [albcore.Option(name, e.equipment, e.time / batch) for e in line.options for name in parts(e.task)]
    return attrs.evolve(line, tasks=tasks, options=options)


def pair(seed):
    """The arguments of `solve` for both forms, on a line that is too large for brute force."""
    rng = Random(seed)
    line, batch, aim = random_line(rng, tasks=5), rng.choice([2, 4]), AIMS[seed % 3]
    while any((row.time * 100) % 1 for row in line.options or line.tasks):
        line = random_line(rng, tasks=5)
    cycle_time = None if aim.use == "cycle_time" else line.cycle_time / 2
    line = attrs.evolve(line, cycle_time=cycle_time, stations=None if cycle_time else 4)
    overhead = [layouts.Overhead(Fraction(1, 20))] if seed % 2 else []
    shared = albcore.Run(line, objectives=[aim], layout=[*overhead, layouts.SharedTasks(batch)])
    return shared, albcore.Run(split(line, batch), objectives=[aim], layout=overhead)


@pytest.mark.parametrize("seed", range(6))
def test_each_engine_agrees_with_the_split_line(seed):
    shared, by_hand = pair(seed)
    meant = albcore.solve(by_hand, workers=1)
    assert meant.status == "optimal"
    for engine in ENGINES:
        result = albcore.solve(shared, engine=engine, work_limit=0.5 if engine == "search" else 30)
        assert result.bound <= meant.value <= result.value
        assert result.status == "optimal" or engine == "search"
