"""`simulate`, `sequence` and the sweeps that use them, as a user meets them."""

import json
import pickle
import shutil
from pathlib import Path

import attrs
import pytest

import albcore
from albcore.cli import main
from albcore_plugins import layouts, rules
from tests.support import ROOT, simple_line

PUMPS, CHAIRS = "configs/ownership/run.toml configs/ownership/manual.csv", "configs/mixed-model/run.toml"
HOSTILE = "=1+1<script>alert(1)</script>\x1b[2J"


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs a command beside a copy of the examples, and gives its status, output and errors."""
    shutil.copytree(ROOT / "configs", tmp_path / "configs")
    monkeypatch.chdir(tmp_path)
    return lambda text: (main(text.split()), *capsys.readouterr())


def edit(name, old, new):
    path = Path("configs/ownership", name)
    assert old in path.read_text(encoding="utf-8")
    path.write_text(path.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")


def test_simulate_writes_its_files_beside_those_of_the_plan(command):
    assert command("solve configs/ownership/run.toml --out out")[0] == 0
    report = Path("out/report.html").read_bytes()
    status, out, errors = command("simulate configs/ownership/run.toml out/plan.xlsx --json --out out")
    data = json.loads(out)
    assert (status, Path("out/simulate.json").read_text(), Path("out/report.html").read_bytes()) == (0, out, report)
    assert errors.endswith("Wrote simulate.html, simulate.csv, simulate.json in out\n")
    assert data["output"]["low"] < data["output"]["mean"] < data["output"]["high"] < 1 / 60
    assert data["buffers"] == [3] * (len(data["stations"]) - 1) and data["meets_demand"] is False
    assert data["shift"]["mean"] == pytest.approx(27_000 * data["output"]["mean"], rel=0.02)
    assert data["shift"]["demand"] == 450 and 0 < data["shift"]["chance"] < 1


def test_a_launch_order_is_simulated_from_either_of_its_files(command):
    status, out, _ = command(f"sequence {CHAIRS} --units 16 --drift 20% --json --out out")
    data = json.loads(out)
    assert (status, data["status"], len(data["order"])) == (0, "optimal", 16)
    assert data["overload"] == pytest.approx(sum(each["overload"] for each in data["workplaces"]))
    assert 'href="sequence-plan/report.html"' in Path("out/sequence.html").read_text(encoding="utf-8")
    simulate = f"simulate {CHAIRS} out/sequence-plan/plan.json --json --sequence out/sequence."
    outputs = [json.loads(command(simulate + ending)[1])["output"] for ending in ("json", "csv")]
    assert outputs[0] == outputs[1] and outputs[0]["low"] == outputs[0]["high"]


@pytest.mark.parametrize(
    ("text", "change", "words"),
    [
        (
            f"simulate {PUMPS}",
            ("equipment.csv", "94%", "94"),
            "equipment.csv, row 5: equipment robot: 'availability' is 94.",
        ),
        (f"simulate {PUMPS}", ("equipment.csv", "94%", "-0.1"), "'availability' is -0.1. Write a share"),
        (f"simulate {PUMPS}", ("equipment.csv", "94%,9", "94%,"), "robot has an availability but no 'mttr'"),
        (f"simulate {PUMPS}", ("tasks.csv", ",sd,", ",mttr,"), "[simulation]: 'deviation': neither"),
        (f"simulate {PUMPS} --cv 0", ("tasks.csv", ",sd,", ",mttr,"), "Move the column to the equipment table"),
        (
            f"simulate {PUMPS}",
            ("run.toml", "buffers = 3", "buffers = [1, 2]"),
            "run.toml: [simulation]: 'buffers' has 2 numbers, and the plan has 5 gaps",
        ),
        (f"simulate {PUMPS}", ("run.toml", "buffers = 3", "buffers = -1"), "[simulation]: 'buffers' has -1 places"),
        (f"simulate {PUMPS}", ("run.toml", "buffers = 3", "buffer = 3"), "Did you mean 'buffers'?"),
        (f"simulate {PUMPS}", ("run.toml", "buffers = 3", "cv = 0.1"), "both 'cv' and 'deviation'"),
        (f"simulate {PUMPS}", ("run.toml", '"7.5 h"', "7.5"), "less than a cycle"),
        (f"simulate {PUMPS}", ("manual.csv", "120,6,bench\n", ""), "task 120 has no station"),
        (f"simulate {PUMPS}", ("manual.csv", "120,6", "120,1"), "before its predecessor 110"),
        (f"simulate {PUMPS} --buffers 1001", None, "from 0 to 1,000"),
        (f"simulate {PUMPS} --place-buffers 1001", None, "at most 1,000"),
        (f"simulate {PUMPS} --place-buffers 4 --buffers 1", None, "Keep one"),
        (f"simulate {PUMPS} --cv nan", None, "'cv'"),
        (f"sequence {PUMPS} --units 5", None, "neither variants nor take rates"),
        ("sequence configs/take-rates/run.toml --units 10001", None, "from 1 to 10,000"),
        (f"sequence {CHAIRS} --drift -1", None, "'drift' is -1"),
        (f"sequence {CHAIRS} --orders missing.csv", None, "missing.csv: the file is missing"),
        (
            "sweep configs/ownership/run.toml --demand 60 --simulate",
            ("run.toml", "buffers = 3", "buffers = [1, 2]"),
            "a single number",
        ),
        ("sweep configs/ownership/run.toml --stations 3,4 --demand 60", None, "Give one list"),
        ("sweep configs/ownership/run.toml --stations 3,4.5", None, "whole numbers"),
        ("sweep configs/ownership/run.toml --stations 3,4 --keep-bought", None, "only a sweep of outputs"),
    ],
)
def test_bad_input_gets_its_place_and_a_remedy(command, text, change, words):
    if change:
        edit(*change)
    status, out, errors = command(text)
    assert (status, out) == (2, "") and words in errors


def test_an_availability_may_be_in_percent_by_its_header(command):
    before = command(f"simulate {PUMPS} --json")[1]
    edit("equipment.csv", "%", "")
    edit("equipment.csv", "availability", "Availability (%)")
    assert json.loads(command(f"simulate {PUMPS} --json")[1])["output"] == json.loads(before)["output"]


def test_without_a_plan_the_reasons_are_given(command):
    status, out, _ = command("simulate configs/ownership/run.toml --cycle-time 5")
    assert status == 3 and "No plan exists" in out
    with pytest.raises(albcore.InputError, match="no plan to study") as refusal:
        albcore.simulate(albcore.read_run("configs/ownership/run.toml", cycle_time=5))
    assert pickle.loads(pickle.dumps(refusal.value)).result.status == "infeasible"


def test_a_sweep_names_the_cheapest_line_that_really_meets_the_demand(command):
    text = "sweep configs/ownership/run.toml --demand 90,60,75,300"
    assert "without breakdowns" in " ".join(command(text)[1].split())
    data = json.loads(command(f"{text} --simulate --json --out out")[1])
    results = data["results"]
    assert [each["meets_demand"] for each in results] == [True, False, True, None] and results[3]["output"] is None
    meeting = [each for each in results if each["output"] and each["output"]["low"] >= 1 / 60]
    assert results[data["cheapest"]] is min(meeting, key=lambda each: each["objectives"][0]["value"])
    alone = json.loads(command("simulate configs/ownership/run.toml out/cycle-60/plan.json --json")[1])
    assert alone["output"]["mean"] == pytest.approx(results[1]["output"]["mean"], rel=0.01)
    assert "The cheapest of these lines that really meets the demand of 60 an hour" in Path(
        "out/report.html"
    ).read_text("utf-8")


@pytest.mark.parametrize("layout", [[], [layouts.ULine()], [layouts.ParallelStations(2)]])
def test_a_sweep_of_workplaces_gives_what_solve_gives_for_each(layout, tmp_path):
    line = simple_line([4, 9, 3, 7, 5], arcs=[(1, 2), (2, 3), (3, 4), (4, 5)], cycle_time=12)
    sweep = albcore.sweep(line, layout=layout, stations=[4, "1:3:1"], resume=tmp_path)
    alone = [albcore.solve(attrs.evolve(line, cycle_time=None, stations=n), layout=layout) for n in (4, 1, 2, 3)]
    assert [(each.status, each.value) for each in sweep] == [("optimal", each.value) for each in alone]
    assert list(sweep.to_frame()["workplaces"]) == [4, 1, 2, 3]
    assert f"has {min(each.line.stations for each in alone if each.value <= 12)} " in " ".join(str(sweep).split())
    assert (tmp_path / "stations-4/report.html").parent in sweep.write(tmp_path)
    with pytest.warns(albcore.Notice, match="1 of 2 points were finished"):
        assert albcore.sweep(line, layout=layout, stations=[2, 5], resume=tmp_path)[0].value == alone[2].value


def test_the_runs_own_objective_chooses_among_the_shortest_cycles():
    line = simple_line([{"slow": 5, "fast": 3}, {"slow": 2, "fast": 1}], prices={"slow": 1, "fast": 9}, cycle_time=9)
    sweep = albcore.sweep(line, objectives=[rules.InvestmentCost()], stations=[1, 2])
    assert [[score.value for score in each.objectives] for each in sweep] == [[4, 9], [3, 10]]


def test_names_stay_text_and_outcomes_have_frames(tmp_path):
    tasks = [albcore.Task(at, attributes={"a": 14, "b": 5}) for at in (1, 2)]
    variants = [albcore.Variant(HOSTILE, "a"), albcore.Variant("plain", "b")]
    line = albcore.Line(tasks, cycle_time=10, variants=variants, stations=[HOSTILE, "OP20"])
    order = albcore.sequence(line, units=6, drift=0.2)
    simulation = albcore.simulate(line, order.plan, order=order, cv=0.2, place_buffers=2, shift=200, precision=0.05)
    for study in (order, simulation):
        page, table, _ = (path.read_text(encoding="utf-8-sig") for path in study.write(tmp_path)[:3])
        assert "<script" not in page and "\x1b" not in page + str(study) and "&lt;script" in page
        assert f"'{HOSTILE}" in table and pickle.loads(pickle.dumps(study)).to_json() == study.to_json()
    assert list(order.to_frame()["variant"]) == list(order.order)
    assert order.to_frame("workplaces", library="polars")["overload"].sum() == order.overload
    assert list(simulation.to_frame()["name"]) == [HOSTILE, "OP20"]
    assert list(simulation.to_frame("buffers")["places"]) == [0, 1, 2]
    assert simulation.to_frame("shifts")["shifts"].sum() == simulation.shift.count
