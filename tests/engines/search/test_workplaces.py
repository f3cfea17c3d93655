"""Bounds and plans that know the places of a station, and the speeds of machines that work at the same time."""

from random import Random

import attrs
import pytest

import albcore
from albcore import Equipment, Line, Option, Task
from albcore.engines.problem import merge
from albcore.engines.problem.lower_bounds import simple_bound
from albcore.engines.search.engine import Search
from albcore.engines.search.one_at_a_time import one_at_a_time
from albcore_plugins import layouts, rules
from tests.engines.search.lines import incumbent_for, searches_of
from tests.support import is_valid, optimum, random_run

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")


def run_with_long_tasks(seed):
    rng = Random(seed)
    tasks = [
        Task(
            n,
            rng.choice([0, *range(25, 75)]),
            [k for k in range(n) if rng.random() < 0.35],
            attributes={"side": rng.choice("LRE")},
        )
        for n in range(9)
    ]
    layout = layouts.TwoSided() if seed % 2 else layouts.SeveralOperators(max=3)
    return albcore.Run(Line(tasks, cycle_time=100), [rules.SameStation(["0", "1"])] * (seed % 3 == 0), layout=[layout])


def test_duals_for_one_workplace_bound_the_line_and_beat_the_work_alone():
    gains = 0
    for seed in range(16):
        run = run_with_long_tasks(seed)
        found, proved = (albcore.solve(run, engine=engine, time_limit=120) for engine in ("search", "cpsat"))
        assert (found.status, found.objectives) == (proved.status, proved.objectives), seed
        for search in searches_of(run) if proved.plan else ():
            before = search.shares().sum()
            list(search._price())
            assert search.incumbent.bound <= proved.value, seed
            gains += search.shares().sum() > before + 0.1
    assert gains >= 8


def test_a_slow_cobot_counts_by_its_speed_and_its_stock():
    equipment = [Equipment("worker"), Equipment("cobot", attributes={"stock": 1})]
    options = [Option(n, name, time) for n in range(10) for name, time in (("worker", 10), ("cobot", 20))]
    line = Line([Task(n) for n in range(10)], equipment, options, stations=2)
    run = albcore.Run(line, [rules.EquipmentStock()], layout=[layouts.SimultaneousEquipment()])
    problem = incumbent_for(run).problem
    assert simple_bound(problem) * problem.objective.unit == 40 == albcore.solve(run).value


@pytest.mark.parametrize("seed", range(25))
def test_the_speeds_cut_off_no_cycle(seed):
    run = random_run(seed, tasks=4, constraints=0, layouts=["simultaneous_equipment"], variants=False)
    line = attrs.evolve(run.line, cycle_time=None, stations=1 + seed % 2)
    run = attrs.evolve(run, line=line, constraints=[rules.EquipmentStock()], objectives=[rules.CycleTime()])
    problem, best = incumbent_for(run).problem, optimum(run)
    assert best is None or simple_bound(problem) * problem.objective.unit <= best[0]


def test_one_task_at_a_time_gives_valid_schedules():
    plans = 0
    for seed in range(30):
        name = ["several_operators", "two_sided", "simultaneous_equipment"][seed % 3]
        run = random_run(seed, tasks=4, equipment=True, layouts=[name], paced=True, variants=False)
        run = attrs.evolve(run, objectives=[rules.InvestmentCost(per_station=1)])
        incumbent = incumbent_for(run, 0.3)
        inner = one_at_a_time(incumbent) if all(incumbent.problem.options) else None
        if inner and all(inner.problem.options) and (groups := merge(inner.problem)):
            Search(inner, groups, 1, 0, 64).minimise(bool)
            assert (incumbent.value, incumbent.bound, incumbent.infeasible) == (inner.value, 0, False), seed
            assert inner.best is None or is_valid(run, incumbent.problem.plan(incumbent.best)), seed
            plans += inner.best is not None
    assert plans >= 10
