"""Small lines are settled before a solver loads, and a first compile does not leave the user without a plan."""

import subprocess
import sys

import attrs
import pytest

import albcore
from albcore.engines import small_lines
from albcore.engines.problem import merge
from albcore.engines.search.jit import loading
from albcore_plugins import rules
from benchmarks.synthetic import synthetic_line
from tests.engines.search.lines import incumbent_for, least_cost, narrow_line
from tests.support import ROOT, is_valid, optimum, random_run

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")


def searched(run):
    incumbent = incumbent_for(run)
    if groups := all(incumbent.problem.options) and merge(incumbent.problem):
        small_lines.solve_small_line(incumbent, groups)
    return incumbent


@pytest.mark.parametrize("nodes", [30, 300, 10**6])
def test_it_proves_the_optimum_or_stops_with_a_true_bound(nodes, monkeypatch):
    monkeypatch.setattr(small_lines, "_MOST_NODES", nodes)
    for seed in range(20):
        line = narrow_line(seed, tasks=12, machines=seed % 4, reach=4, free=seed % 5 == 0)
        found = searched(albcore.Run(line, objectives=[rules.InvestmentCost(per_station=2)]))
        least = least_cost(line, 2) / found.problem.objective.unit
        assert found.bound <= least, seed
        assert nodes < 10**6 or found.value == found.bound == least, seed


def test_random_rules_and_layouts_are_honoured_or_declined():
    settled = 0
    for seed in range(150):
        run = random_run(seed, layouts=seed % 10 == 0, paced=True)
        run = attrs.evolve(run, objectives=[rules.InvestmentCost(per_station=1)])
        found, best = searched(run), optimum(run)
        assert best is None or (not found.infeasible and found.bound * found.problem.objective.unit <= best[0]), seed
        assert found.best is None or is_valid(run, found.problem.plan(found.best)), seed
        settled += found.settled
    assert settled >= 20


def test_the_example_of_the_readme_loads_no_solver():
    code = """
import albcore, sys
result = albcore.solve(albcore.read_run("configs/bukchin-tzur-10/run.toml"))
print(result.status, result.value, *{"numpy", "numba", "ortools"}.intersection(sys.modules))
"""
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert done.stdout.split() == ["optimal", "360000"], done.stderr


def test_the_plan_improves_while_the_search_compiles(monkeypatch):
    values, when_waiting = [], []

    def wait(stop, _):
        when_waiting.extend(values)
        stop.set()

    monkeypatch.setattr(loading, "must_compile", lambda _: True)
    monkeypatch.setattr(loading, "load", wait)
    monkeypatch.setattr("albcore.engines.portfolio._SECONDS_WHILE_COMPILING", 2)
    result = albcore.solve(
        synthetic_line("flex", 60)[0], time_limit=0.5, on_progress=lambda it: values.append(it.value)
    )
    first = next(filter(None, when_waiting))
    assert result.interrupted
    assert result.value < first
