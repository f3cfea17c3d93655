import json

import attrs
import pytest

import albcore
from albcore.solving.reasons import plain_reasons
from albcore.solving.solve import compose, rulebook_of
from albcore_plugins.rules import CycleTime, InvestmentCost, StationCount
from benchmarks.case import Case
from benchmarks.solvers import Job
from benchmarks.solvers.stations import solve_run
from benchmarks.suites import Folders
from benchmarks.targets import table
from benchmarks.targets.__main__ import main
from benchmarks.targets.suites import TARGETS
from benchmarks.targets.synthetic import FIVE, ONE_OPERATOR, SAME_TIME, write_layout_run
from tests.support import optimum, random_run

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")


@pytest.mark.parametrize("names", [*([each] for each in (*ONE_OPERATOR, *SAME_TIME)), ONE_OPERATOR[:5]], ids="+".join)
def test_the_peer_agrees_with_brute_force(names):
    compared = 0
    for seed in range(80):
        run = random_run(seed, tasks=4, layouts=list(names), variants=False)
        line = run.line
        aim = InvestmentCost() if line.has_prices and seed % 2 else StationCount()
        run = attrs.evolve(run, constraints=(), objectives=[aim if line.cycle_time else CycleTime()])
        answer = solve_run(run, Job("stations", "", None, None, 30, 1, 0))
        if answer.status != "unsupported":
            best = optimum(run)
            assert (answer.status, answer.value) == (("optimal", float(best[0])) if best else ("infeasible", None)), (
                seed
            )
            if (compared := compared + 1) == 6:
                return
    pytest.fail(f"the peer took only {compared} lines")


@pytest.mark.parametrize("name", [*ONE_OPERATOR, *SAME_TIME, FIVE])
def test_a_synthetic_run_has_its_layouts(name, tmp_path):
    run = albcore.read_run(write_layout_run(tmp_path, name, 20, 0))
    assert tuple(each.use for each in run.layout) == (ONE_OPERATOR[:5] if name == FIVE else (name,))
    assert not plain_reasons(rulebook_of(compose(run)))


def test_a_run_goes_on_where_it_stopped(tmp_path, capsys):
    (tmp_path / "setups").mkdir()
    (tmp_path / "setups" / "reference.csv").write_text("file,tasks,best_known\na.alb,2,1\nb.alb,2,2\n")
    for name, setup in (("a", 2), ("b", 3)):
        (tmp_path / "setups" / f"{name}.alb").write_text(
            f"<cycle time>\n10\n<task times>\n1 4\n2 4\n<precedence relations>\n1,2\n"
            f"<setup times forward>\n1,2:{setup}\n<end>"
        )
    out = tmp_path / "results.jsonl"
    command = ["setups", "--data", str(tmp_path), "--only", "peer", "--out", str(out)]
    assert main([*command, "--match", "b."]) == main(command) == main(command) == 0
    results = [json.loads(text) for text in out.read_text().splitlines()]
    assert [(each["case"], each["value"]) for each in results] == [("b.alb", 2), ("a.alb", 1)]
    assert "| setups | 0 and 2 of 2 | proved: 38 | 2 | open |" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("values", "verdict"), [([5, 5], "met"), ([5, 6], "MISSED"), ([5, None], "MISSED"), ([5], "open")]
)
def test_a_verdict_needs_every_line(values, verdict):
    def record(solver, case, value):
        names = {"suite": "stochastic", "case": str(case), "solver": solver, "machine": "", "workers": 2, "limit": 10}
        return names | {"value": value, "bound": 5, "tasks": 9, "status": "feasible", "is_guessed": False}

    cases = [Case(str(case), "stochastic", None, 10) for case in range(2)]
    records = [record("albcore", *each) for each in enumerate(values)] + [record("stations", n, 5) for n in range(2)]
    (row,) = [text for text in table.report({"stochastic": cases}, records).splitlines() if "than the peer" in text]
    assert row.endswith(f"| {verdict} |")


def test_the_suites_hold_all_their_lines(shared_data, tmp_path):
    sizes = [len({case.name for case in suite.cases(Folders(shared_data, tmp_path))}) for suite in TARGETS.values()]
    assert sizes == [269, 40, 12, 21, 6, 59, 36, 105, 3, 12, 12, 12, 12, 12, 4, 32, 22, 24, 11, 5, 7, 269, 105, 21, 42]
