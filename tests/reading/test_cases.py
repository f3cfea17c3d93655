"""Synthetic files in the shapes of real ones. Each folder's expected.json says why each reading is the right one."""

import json
import tomllib
from decimal import Decimal
from pathlib import Path

import pytest

import albcore
from albcore.cli.main import main
from albcore.reading.survey import survey
from tests.reading.helpers import prices, refusal, spaces

CASES = Path(__file__).parent / "data" / "cases"


def cases(folder, having=None):
    expected = json.loads((CASES / folder / "expected.json").read_text(encoding="utf-8"))
    return [
        pytest.param(CASES / folder / name, case, id=name) for name, case in expected.items() if having in (None, *case)
    ]


def solved(capsys, *arguments):
    status = main(["solve", *arguments, "--json", "--engine", "cpsat", "--workers", "1"])
    output = capsys.readouterr()
    return status, json.loads(output.out) if status == 0 else None, output.err


def readings(folder, file, flags):
    """The refusal, if any, and the runs that the file gives: one at once, or one for each answer."""
    keys = tomllib.loads((folder / file).read_text("utf-8")) if file.endswith(".toml") else {"line": {"file": file}}
    cycle_time = flags[1] if flags else None
    found = survey(folder / "run.toml", keys | {"line": keys["line"] | {"order": "any"}}, cycle_time=cycle_time)
    if found.run:
        return "", [found.run]
    answers = [answer for question in found.questions for answer in question.answers if answer.totals]
    runs = [survey(folder / "run.toml", keys | {"line": each.line}, cycle_time=cycle_time).run for each in answers]
    return refusal(folder / file, cycle_time=cycle_time, order="any"), runs


def is_the_line(line, case):
    time = {task: {name or None: Decimal(each) for name, each in space.items()} for task, space in case["time"].items()}
    costs = {name: cost for name, cost in prices(line).items() if cost is not None}
    arcs = {f"{before} > {after}" for before, after in line.arcs}
    expected = (time, set(case["arcs"]), case["cost"] or {}, Decimal(case["cycle_time"]))
    return (spaces(line), arcs, costs, line.cycle_time) == expected


def optimum(run):
    result = albcore.solve(run, engine="cpsat", workers=1)
    assert result.status == "optimal"
    return result.objectives[0].value


@pytest.mark.parametrize(("folder", "case"), [*cases("field"), *cases("planner"), *cases("forms")])
def test_a_file_is_read_rightly_or_one_answer_is_right(folder, case):
    file, *flags = case.get("args", ["run.toml"])
    message, runs = readings(folder, file, flags)
    if case["exit"]:
        assert [word for word in case["message_names"] if word not in message] == []
        return
    if message:
        assert [word for word in case.get("or_refusal", ["no refusal"]) if word not in message] == [], message
    assert is_the_line(runs[0].line, case), (message, spaces(runs[0].line), runs[0].line.arcs)
    assert optimum(runs[0]) == case["value"]


@pytest.mark.parametrize(("folder", "case"), [each for kind in ("field", "forms") for each in cases(kind, "compared")])
def test_a_table_with_its_present_stations_can_be_compared(folder, case, capsys, monkeypatch):
    monkeypatch.chdir(folder)
    assert solved(capsys, *case["args"])[1]["compare"]["objectives"][0]["value"] == case["compared"]


@pytest.mark.parametrize(("folder", "case"), cases("misreads"))
def test_what_was_once_misread(folder, case):
    file, *flags = case["args"]
    message, runs = readings(folder, file, flags)
    if message or "value" not in case:
        assert [word for word in case.get("or_refusal", ["no refusal"]) if word not in message] == [], message
    if "value" in case:
        assert optimum(runs[0]) == case["value"]


@pytest.mark.parametrize(("path", "case"), cases("faults"))
def test_what_a_workbook_shows_or_hides(path, case):
    message, runs = readings(path.parent, path.name, case["args"][1:])
    if "stations" in case:
        assert (message, optimum(runs[0])) == ("", case["stations"])
    elif "says" in case:
        assert (len(runs), any(word in message.replace(path.name, "") for word in case["says"])) == (2, True)
    else:
        assert [word for word in case["refusal"] if word not in message] == []
