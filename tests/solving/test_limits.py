"""A limit on work repeats a run exactly, and time that a later objective leaves goes back to an earlier one."""

import json
import os
import subprocess
import sys
import threading
import time

import attrs
import pytest

import albcore
from albcore.cli import main
from albcore.engines import portfolio
from albcore.engines.problem import Solution
from albcore_plugins import layouts, rules
from benchmarks.house_rules import RawSuppliers, house_run
from benchmarks.synthetic import synthetic_line
from tests.support import ROOT, assert_agrees, random_run, simple_line

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")
EXAMPLE = str(ROOT / "configs" / "bukchin-tzur-10" / "run.toml")
# As far as one machine can stand for another: no vector units, another kernel of the BLAS, and other hashes.
OTHER_MACHINE = {
    "NPY_DISABLE_CPU_FEATURES": "X86_V3 X86_V4 AVX512_ICL AVX512_SPR",
    "OPENBLAS_CORETYPE": "Nehalem",
    "GLIBC_TUNABLES": "glibc.cpu.hwcaps=-AVX2,-FMA",
    "PYTHONHASHSEED": "1",
}


def outcomes():
    """Runs through each engine, most of which end unproved."""
    house, flex = house_run(2, 60), synthetic_line("flex", 60)[0]
    plain = simple_line([7 + task * task % 41 for task in range(150)], cycle_time=100)
    runs = [
        (house, {}),
        (house, {"constraints": [rules.MaxDistinct("supplier", 2)]}),
        (house_run(2, 20), {"constraints": [RawSuppliers(3)]}),
        (house, {"layout": [layouts.VaryingTimes(cv=0.1, confidence=0.95)]}),
        (flex, {"engine": "cpsat"}),
        (attrs.evolve(flex, cycle_time=None, stations=9), {}),
        (plain, {"objectives": [rules.StationCount(), rules.Smoothness()]}),
    ]
    for run, keywords in runs:
        result = albcore.solve(run, work_limit=0.4, seed=3, **keywords)
        yield [result.status, str(result.objectives), str(result.plan and result.plan.assignments)]


def test_another_process_on_another_processor_gives_the_same_plans():
    here = list(outcomes())
    code = "import json; from tests.solving.test_limits import outcomes; print(json.dumps(list(outcomes())))"
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=ROOT, env=os.environ | OTHER_MACHINE, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout) == here
    assert [status for status, *_ in here].count("feasible") >= 4


def test_the_wall_clock_plays_no_part(monkeypatch):
    run = house_run(0, 60)
    usual, began, real = albcore.solve(run, work_limit=0.3), time.monotonic(), time.monotonic
    monkeypatch.setattr(time, "monotonic", lambda: began + 1000 * (real() - began))
    hurried = albcore.solve(run, work_limit=0.3)
    assert (hurried.status, hurried.plan, hurried.objectives) == ("feasible", usual.plan, usual.objectives)
    assert albcore.solve(run, work_limit=0.01).value > usual.value


@pytest.mark.parametrize("seed", range(12))
def test_a_budget_that_ends_anywhere_proves_nothing_false(seed):
    run = random_run(seed, tasks=4, layouts=seed % 2 == 1)
    for limit in (0, 0.003, 0.006, 0.02):
        assert_agrees(run, albcore.solve(run, engine="search", work_limit=limit), proved=False)


def test_a_stop_from_outside_ends_counted_work():
    from albcore.solving.solve import compose, rulebook_of
    from albcore.solving.stages import solve_rulebook

    run, stop = compose(house_run(2, 100), work_limit=10**6), threading.Event()
    assert solve_rulebook(run, rulebook_of(run), stop=stop, on_progress=lambda _: stop.set()).interrupted


def test_either_limit_replaces_the_other_and_both_are_refused(tmp_path, capsys):
    run = albcore.solve(simple_line([1]), work_limit=5).run
    assert (run.settings.work_limit, albcore.solve(run, time_limit=5).run.settings.work_limit) == (5, None)
    assert main(["solve", EXAMPLE, "--work-limit", "5", "--workers", "2"]) == 0
    assert "uses one thread" in capsys.readouterr().err
    (tmp_path / "tasks.csv").write_text("task,time\na,1\n")
    (tmp_path / "run.toml").write_text(
        '[line]\ntasks = "tasks.csv"\ncycle_time = 2\n[solver]\ntime_limit = 1\nwork_limit = 1\n'
    )
    for words in ([str(tmp_path / "run.toml")], [EXAMPLE, "--time-limit", "1", "--work-limit", "1"]):
        assert main(["solve", *words]) == 2
        assert "time_limit and work_limit are both given" in capsys.readouterr().err


def test_a_front_and_an_explanation_repeat():
    run = house_run(2, 40)
    aims = [rules.InvestmentCost(), rules.StationCount()]
    fronts = [[each.plan for each in albcore.pareto(run, objectives=aims, work_limit=0.5)] for _ in range(2)]
    costs = [albcore.explain(run, work_limit=0.3).costs for _ in range(2)]
    assert fronts[0]
    assert (fronts[0], costs[0]) == (fronts[1], costs[1])


@pytest.mark.parametrize(("second_turn", "turns", "stations"), [([1, 2, 3, 3], "CSC", 3), ([1, 1, 2, 2], "CSCSC", 2)])
def test_time_goes_back_and_a_better_plan_is_passed_on_again(monkeypatch, second_turn, turns, stations):
    """The stand-in for the engines never proves the count, and settles the smoothness at once."""
    taken = []

    def engines(incumbent, *_):
        is_count = incumbent.problem.objective.sole("total") is not None
        taken.append(("C" if is_count else "S", incumbent.stop.remaining))
        if is_count:
            incumbent.submit(Solution([1, 2, 3, 3] if len(taken) == 1 else second_turn, [0] * 4))
            incumbent.stop.clock.charge(incumbent.stop.remaining)
        else:
            incumbent.prove(incumbent.value)

    monkeypatch.setattr(portfolio, "run", engines)
    aims = [rules.StationCount(), rules.Smoothness()]
    result = albcore.solve(simple_line([5] * 4, cycle_time=10), objectives=aims, work_limit=100)
    assert ("".join(level for level, _ in taken), len(result.stations)) == (turns, stations)
    assert taken[2][1] == pytest.approx(35, abs=0.1)
    assert (result.status, result.objectives[1].gap) == ("feasible", 0)


@pytest.mark.parametrize(
    ("seconds", "limit", "is_checked"), [(60, "time_limit", True), (-1, "time_limit", False), (-1, "work_limit", True)]
)
def test_plain_reasons_give_way_to_a_time_limit_once_they_have_had_their_time(monkeypatch, seconds, limit, is_checked):
    monkeypatch.setattr("albcore.solving.stages._SECONDS_FOR_REASONS", seconds)
    result = albcore.solve(simple_line([4, 11], cycle_time=10), **{limit: 0})
    assert any(reason.tasks == ("2",) for reason in result.reasons) == is_checked
