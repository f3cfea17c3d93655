import json

import pytest

import albcore
from albcore.solving.reasons import plain_reasons
from albcore.solving.solve import compose, rulebook_of
from benchmarks import records
from benchmarks.__main__ import main
from benchmarks.solvers import Job, textbook
from benchmarks.suites import SUITES, Folders
from benchmarks.synthetic import FAMILIES, synthetic_line
from benchmarks.writing import write_run

# Work alone would allow four stations, but the order of the tasks takes five.
CHAIN = "6\n6\n6\n6\n6\n6\n4\n1,2\n2,3\n3,4\n4,5\n5,6\n-1,-1\n"


@pytest.fixture
def data(tmp_path):
    (tmp_path / "scholl").mkdir()
    (tmp_path / "scholl" / "CHAIN.IN2").write_text(CHAIN)
    (tmp_path / "scholl" / "salbp1.csv").write_text("graph,cycle_time,stations,lower_bound\nCHAIN,10,5,5\n")
    return tmp_path


@pytest.mark.parametrize("family", FAMILIES)
def test_a_synthetic_line_is_repeatable_and_reads_back(family, tmp_path):
    line, rules = synthetic_line(family, 200, seed=3)
    assert line == synthetic_line(family, 200, seed=3)[0] != synthetic_line(family, 200, seed=4)[0]
    run = albcore.read_run(write_run(tmp_path, line, rules))
    assert (run.line.tasks, set(run.line.options), len(run.constraints)) == (line.tasks, set(line.options), len(rules))
    assert not plain_reasons(rulebook_of(compose(run)))


def test_runs_add_up_in_one_file_and_one_table(data, capsys):
    out = data / "results.jsonl"
    for solver in ("plain", "albcore"):
        assert main(["salbp1", "--data", str(data), "--solvers", solver, "--out", str(out)]) == 0
    results = [json.loads(text) for text in out.read_text().splitlines()]
    assert [(each["status"], each["value"], each["bound"]) for each in results] == [("optimal", 5, 5)] * 2
    capsys.readouterr()
    assert main(["table", str(out)]) == 0
    table = capsys.readouterr().out
    assert "| Scholl | albcore | 10 | 1 of 1 | 1 | 5 |" in table
    assert "| Scholl | plain | 10 | 1 of 1 | 1 | 5 |" in table


def test_the_results_can_be_plotted(data):
    pytest.importorskip("matplotlib")
    arguments = ["--data", str(data), "--solvers", "plain,albcore", "--out", str(data / "results.jsonl"), "--warm"]
    assert main(["salbp1", *arguments, "--plot", str(data / "plot.png")]) == 0
    assert (data / "plot.png").read_bytes().startswith(b"\x89PNG")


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
    record |= {"value": 12, "bound": 6, "reference": 10, "lower_bound": 8}
    assert [words in fault for fault in records.faults([record | change])] == ([True] if words else [])


def test_a_suite_without_its_data_says_what_is_missing(capsys):
    assert main(["salbp1"]) == 2
    assert "--data" in capsys.readouterr().err


def test_the_public_suites_hold_all_their_lines(shared_data, tmp_path):
    sizes = {"lines": 42, "salbp1": 269, "salbp2": 302, "otto100": 105, "otto1000": 21, "workers": 32}
    assert {name: len(list(SUITES[name].cases(Folders(shared_data, tmp_path)))) for name in sizes} == sizes
