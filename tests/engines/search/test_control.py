"""Limits, stops, progress, and the compiled code's cache."""

import _thread
import os
import subprocess
import sys

import attrs
import pytest

import albcore
from albcore_plugins import rules
from benchmarks.synthetic import synthetic_line
from tests.engines.search.lines import least_cost, narrow_line
from tests.support import ROOT


def python(code, **variables):
    environment = {**os.environ, **variables}
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


def hard_line():
    return synthetic_line("catalog", 150, 0)[0]


def test_progress_gives_checked_plans_that_only_improve():
    seen = []
    result = albcore.solve(hard_line(), time_limit=3, on_progress=seen.append)
    values = [each.value for each in seen if each.plan]
    assert values == sorted(values, reverse=True)
    assert values[-1] == result.value < values[0]


def test_ctrl_c_gives_the_best_plan_so_far():
    def interrupt(result):
        if result.plan and not asked:
            asked.append(True)
            _thread.interrupt_main()

    asked = []
    result = albcore.solve(hard_line(), time_limit=10**6, on_progress=interrupt)
    assert (result.status, result.interrupted) == ("feasible", True)


def test_the_search_stops_at_the_requested_gap():
    result = albcore.solve(hard_line(), time_limit=10**6, gap=0.3)
    assert result.status == "feasible"
    assert result.objectives[0].gap <= 0.3


def test_no_time_still_gives_the_first_plan():
    assert albcore.solve(hard_line(), time_limit=0).status == "feasible"


def test_a_search_short_of_memory_goes_on_and_claims_nothing_false():
    line = narrow_line(3, tasks=30, machines=4, reach=4)
    run = albcore.Run(line, settings=albcore.Settings(memory_mb=1, workers=64, time_limit=1, engine="search"))
    result = albcore.solve(run)
    assert result.bound <= least_cost(line) <= result.value


@pytest.mark.parametrize("stations", [None, 45])
@pytest.mark.parametrize(
    "rule",
    [
        rules.Zoning(),
        rules.AllowedStations(stations=[9, 10], tasks=["30"]),
        rules.AllowedStations(stations=list(range(1, 40, 2)), equipment=["E1"]),
        rules.StationDistance("20", "26", min=3, max=4),
        rules.LineLimit("cost", 10**6),
        rules.StationLimit("mass", 7),
    ],
    ids=lambda rule: rule.use,
)
def test_the_search_alone_plans_a_longer_line_under_each_kind_of_rule(rule, stations):
    line = narrow_line(5, tasks=60, machines=3, reach=8)
    tasks = [attrs.evolve(task, attributes={"zone": "ab  "[n % 4], "mass": n % 4}) for n, task in enumerate(line.tasks)]
    line = attrs.evolve(line, tasks=tasks, stations=stations)
    result = albcore.solve(line, [rule], engine="search", time_limit=2, gap=0.02)
    assert result.plan is not None
    assert albcore.check(line, result.plan, [rule]).violations == ()


def test_few_moves_under_a_budget_keep_the_budget():
    line = synthetic_line("flex", 60, 1)[0]
    today = albcore.solve(line, time_limit=20, gap=0.05)
    budget = rules.LineLimit("cost", today.value * 5 / 4)
    faster = attrs.evolve(line, cycle_time=line.cycle_time * 19 / 20)

    def stop_when_good(result):
        if result.plan and result.value < 40:
            raise KeyboardInterrupt

    result = albcore.solve(faster, [budget], [rules.TaskMoves(today.plan)], engine="search", on_progress=stop_when_good)
    assert result.value < 40


@pytest.mark.parametrize("name", ["lines/catalog-50-12/run.toml", "lines/flex-1000-387/run.toml", "otto/n1000_27.alb"])
def test_public_lines_get_a_checked_plan_in_a_short_time(shared_data, name):
    run = albcore.read_run(shared_data / name)
    result = albcore.solve(run, time_limit=1)
    assert albcore.check(run, result.plan).valid
    assert 0 < result.bound <= result.value


def test_a_tiny_line_never_loads_numba():
    code = """
import albcore, sys
print(albcore.solve(albcore.read_run("configs/bukchin-tzur-10/run.toml")).status, "numba" in sys.modules)
"""
    assert python(code).stdout.split() == ["optimal", "False"]


def test_no_kernel_is_compiled_a_second_time_inside_a_time_limit():
    code = """
import albcore, sys
from albcore_plugins.layouts import SeveralOperators
from tests.engines.search.lines import narrow_line
from tests.engines.search.test_by_station import with_moves
from tests.support import assert_agrees, random_run
first = albcore.solve(narrow_line(0, 70, 4), engine="search", time_limit=0.5)
assert first.plan and first.bound > 0
for machines in (4, 0):
    moved = with_moves(albcore.Run(narrow_line(1, 70, machines)), first.plan.station_of, 1)
    albcore.solve(moved, engine="search", time_limit=1)
albcore.solve(narrow_line(0, 14, 70, options=9), engine="search", time_limit=0.5)
albcore.solve(narrow_line(0, 130, 0, reach=30), engine="search", time_limit=0.5)
albcore.solve(narrow_line(0, 130, 0, reach=30), layout=[SeveralOperators(3)], engine="search", time_limit=1)
for seed in range(40):
    run = random_run(seed, tasks=4)
    assert_agrees(run, albcore.solve(run, engine="search", time_limit=0.2), proved=False)
kernels = [each for name, module in sys.modules.items() if "search.kernels" in name for each in vars(module).values()]
print({len(each.signatures) for each in kernels if getattr(each, "targetoptions", {}).get("nogil")})
"""
    assert python(code).stdout.strip() == "{1}"
