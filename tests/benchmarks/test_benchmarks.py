import json
import shutil

import attrs
import pytest

import albcore
from albcore.extensions.registry import Registry
from albcore.solving.reasons import plain_reasons
from albcore.solving.solve import compose, rulebook_of
from benchmarks import records, tables
from benchmarks.__main__ import main
from benchmarks.running import Solve
from benchmarks.solvers import Answer, Job, textbook
from benchmarks.solvers.own import read
from benchmarks.suite import Case, Folders, Solver, Suite
from benchmarks.suites import all_suites, first_plans
from benchmarks.synthetic import FAMILIES, synthetic_line
from benchmarks.writing import write_run
from tests.support import ROOT

# Work alone would allow four stations, but the order of the tasks takes five.
CHAIN = "6\n6\n6\n6\n6\n6\n4\n1,2\n2,3\n3,4\n4,5\n5,6\n-1,-1\n"


@pytest.fixture
def data(tmp_path):
    (tmp_path / "scholl").mkdir()
    (tmp_path / "scholl" / "CHAIN.IN2").write_text(CHAIN)
    (tmp_path / "scholl" / "salbp1.csv").write_text(
        "graph,cycle_time,stations,lower_bound\nCHAIN,10,5,5\nCHAIN,12,3,3\nCHAIN,18,2,2\n"
    )
    return tmp_path


@pytest.mark.parametrize("family", FAMILIES)
def test_a_synthetic_line_is_repeatable_and_reads_back(family, tmp_path):
    line, rules = synthetic_line(family, 200, seed=3)
    assert line == synthetic_line(family, 200, seed=3)[0] != synthetic_line(family, 200, seed=4)[0]
    run = albcore.read_run(write_run(tmp_path, line, rules))
    assert (run.line.tasks, set(run.line.options), len(run.constraints)) == (line.tasks, set(line.options), len(rules))
    assert not plain_reasons(rulebook_of(compose(run)))


def solves_in(out):
    return [(each["case"], each["solver"], each["value"]) for each in map(json.loads, out.read_text().splitlines())]


def test_a_run_goes_on_where_it_stopped_and_adds_up_in_one_table(data, capsys):
    out = data / "results.jsonl"
    command = ["salbp1", "--data", str(data), "--out", str(out), "--solvers"]
    assert main([*command, "plain", "--sample", "1"]) == main([*command, "plain"]) == main([*command, "plain"]) == 0
    assert solves_in(out) == [("CHAIN-12", "plain", 3), ("CHAIN-10", "plain", 5), ("CHAIN-18", "plain", 2)]
    assert "| Scholl | plain | 10 | 3 of 3 | 3 | 10 |" in capsys.readouterr().out
    pytest.importorskip("matplotlib")
    assert main([*command, "plain", "--table", "--plot", str(data / "plot.png")]) == 0
    assert (data / "plot.png").read_bytes().startswith(b"\x89PNG")


def test_another_checkout_runs_its_own_code_and_a_change_outdates_its_results(data, monkeypatch):
    for folder in ("albcore", "plugins"):
        shutil.copytree(ROOT / folder, data / "other" / folder)
    marked = data / "other" / "albcore" / "__init__.py"
    marked.write_text(f"{marked.read_text()}\nMARK = 7\n")
    suite = Suite("", lambda _: [Case("a", "", lambda: data, 1)], solvers=[Solver("albcore", "marks:mark")])
    (data / "other" / "marks.py").write_text(
        "import albcore\nfrom benchmarks.solvers import Answer\n"
        "def mark(job): return Answer('feasible', 1, albcore.MARK)"
    )
    monkeypatch.setattr("benchmarks.__main__.all_suites", lambda: {"marks": suite})
    monkeypatch.setattr("benchmarks.running._warm_up", lambda *_: None)
    command = ["marks", "--checkout", str(data / "other"), "--solvers", "checkout", "--out", str(data / "out.jsonl")]
    assert main(command) == main(command) == 0
    marked.write_text(f"{marked.read_text()}MARK = 11\n")
    records.source_of.cache_clear()
    assert main(command) == 0
    assert solves_in(data / "out.jsonl") == [("a", "checkout", 7), ("a", "checkout", 11)]


@pytest.mark.parametrize(
    ("values", "limit", "verdict"),
    [([5, 5], 10, "met"), ([5, 6], 10, "MISSED"), ([5, None], 10, "MISSED"), ([5], 10, "open"), ([5, 5], 20, "open")],
)
def test_a_verdict_needs_every_line_at_its_own_limit(values, limit, verdict):
    suite, cases = all_suites()["stochastic"], [Case(str(case), "stochastic", None, 10, tasks=9) for case in range(2)]

    def record(solver, case, value):
        solve = Solve("stochastic", cases[case], solver, False, False, limit, 2, 0)
        answer = attrs.asdict(Answer("feasible", 1, value, 5))
        return solve.described() | answer | {"trace": [], "wall": 1, "memory_mb": None}

    own, peer = suite.solvers
    found = [record(own, *each) for each in enumerate(values)] + [record(peer, case, 5) for case in range(2)]
    (row,) = [it for it in tables.report("", suite, cases, found, each=True).splitlines() if "than the peer" in it]
    assert row.endswith(f"| {verdict} |")


def test_didppy_solves_the_same_problem(data):
    pytest.importorskip("didppy")
    from benchmarks.solvers import dynamic

    answer = dynamic.solve(Job("didppy", str(data / "scholl" / "CHAIN.IN2"), 10, None, 60, 1, 0))
    assert (answer.status, answer.value) == ("optimal", 5)


def test_the_papers_model_keeps_its_own_station_bounds(tmp_path):
    tasks = [albcore.Task(number) for number in range(6)]
    options = [albcore.Option(task.id, "A", 51) for task in tasks]
    run = write_run(tmp_path, albcore.Line(tasks, [albcore.Equipment("A", 7)], options, cycle_time=100))
    answer = textbook.paper(Job("paper", str(run), None, None, 60, 1, 0))
    assert (answer.status, answer.is_guessed) == ("infeasible", True)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({}, None),
        ({"value": 7}, "below the published lower bound of 8"),
        ({"bound": 11}, "above a known plan of value 10"),
        ({"bound": 11, "is_guessed": True}, None),
        ({"status": "infeasible", "value": None, "bound": None}, "no plan possible"),
        ({"status": "failed", "cause": "crash"}, "failed: crash"),
    ],
)
def test_impossible_results_are_faults(change, words):
    record = {"suite": "s", "case": "c", "solver": "albcore", "status": "feasible", "is_guessed": False}
    record |= {"value": 12, "bound": 6, "reference": 10, "lower_bound": 8, "tolerance": 0}
    assert [words in fault for fault in records.faults([record | change])] == ([True] if words else [])


def test_a_suite_without_its_data_says_what_is_missing(capsys):
    assert main(["salbp1"]) == 2
    assert "--data" in capsys.readouterr().err


def test_the_suites_hold_all_their_lines(shared_data, tmp_path):
    cases = {name: list(suite.cases(Folders(shared_data, tmp_path))) for name, suite in all_suites().items()}
    sizes = {"lines": 42, "salbp1": 269, "salbp2": 302, "otto100": 105, "otto1000": 21, "workers": 32, "u-line": 269}
    sizes |= {"setups": 40, "two-sided": 59, "cobots": 36, "robotic": 22, "garment": 30, "vehicles-1000": 5}
    assert {name: len(cases[name]) for name in sizes} == sizes
    for name, suite in all_suites().items():
        assert len({case.name for case in cases[name]}) == len(cases[name]) > 0, name
        assert {target.group for target in suite.targets} <= {"", *(case.group for case in cases[name])}, name


@pytest.mark.filterwarnings("ignore::albcore.Notice")
def test_every_shipped_rule_and_layout_has_a_line_for_a_first_plan(tmp_path):
    registry = Registry.load()
    for use in (*registry.classes(albcore.Constraint), *registry.classes(albcore.Layout)):
        run = albcore.read_run(first_plans.write_line(tmp_path / use, use, 60))
        assert [each.use for each in (*run.constraints, *run.layout)] == [use]
        assert not plain_reasons(rulebook_of(compose(run))), use


@pytest.mark.filterwarnings("ignore::albcore.Notice")
def test_the_lines_for_the_recipes_read_back_with_their_plugins(tmp_path):
    for case in {case.group: case for case in all_suites()["recipes"].cases(Folders(None, tmp_path))}.values():
        run = read(Job("", str(case.file()), None, None, 1, 1, 0, case.options))
        assert case.group in [each.use for each in (*run.constraints, *run.objectives)]
