"""What a release offered keeps working, and what users stored with it keeps opening."""

import shutil
from decimal import Decimal
from pathlib import Path

import pytest

import albcore
from albcore.app.project.model import Setup
from albcore.app.project.project import Project
from tests.project.surface import PINNED, surface

FORMAT_1 = Path(__file__).with_name("format_1")
FORMAT_2 = Path(__file__).with_name("format_2")
SAVED_PROJECT = Path(__file__).with_name("saved_project")
VALUES = [Decimal("30000.5"), 9, Decimal("4.5625")]


def test_the_public_surface_is_the_pinned_one():
    pinned, present = set(PINNED.read_text(encoding="utf-8").splitlines()), set(surface())
    assert sorted(pinned - present) == [], "users' programs rely on these"
    assert sorted(present - pinned) == [], "if these are meant for good, run: python -m tests.project.surface"


def test_a_stored_run_file_opens_whole():
    run = albcore.read_run(FORMAT_1 / "run.toml")
    assert (run.line.cycle_time, run.line.stations, len(run.line.tasks), len(run.line.options)) == (27, 4, 5, 8)
    assert [rule.use for rule in run.constraints] == ["same_station", "zoning", "allowed_stations", "station_limit"]
    assert [(aim.use, aim.weight) for aim in run.objectives] == [
        ("investment_cost", 1),
        ("total", 100),
        ("smoothness", 1),
    ]
    assert (run.settings.time_limit, run.settings.workers, run.settings.seed) == (20, 1, 7)
    result = albcore.solve(run)
    assert (result.status, [score.value for score in result.objectives]) == ("optimal", VALUES)


@pytest.mark.parametrize("name", ["plan.json", "plan.csv", "plan.xlsx"])
def test_a_stored_plan_opens_whole(name):
    checked = albcore.check(albcore.read_run(FORMAT_1 / "run.toml"), FORMAT_1 / name)
    assert checked.valid
    assert [score.value for score in checked.objectives] == VALUES
    assert checked.plan.equipment_of["weld"] == "robot"


# For each stored run: its layouts, the objectives' values, the loads, and each task with its leg, place and start.
STORED = {
    "one-operator": (
        ["parallel_stations", "overhead", "setup_times", "unattended_time", "varying_times"],
        [33500],
        [37, 87, 28],
        "A C B D F E G H",
    ),
    "u-line": (["u_line"], [30000], [45, 40, 50], "A/in C/in G/out H/out B/in F/out D/in E/in"),
    "two-sided": (
        ["two_sided", "overhead"],
        [33500, 3],
        [54, 74, 19],
        "A/left/0 C/left/12 D/left/26 B/right/12 E/left/0 G/left/34 F/right/0 H/right/0",
    ),
    "simultaneous": (["simultaneous_equipment"], [31500], [50, 60, 25], "A/0 B/12 C/12 D/26 E/0 F/34 G/0 H/10"),
}


@pytest.mark.parametrize("name", ["plan.json", "plan.csv", "plan.xlsx"])
@pytest.mark.parametrize("folder", STORED)
def test_a_stored_run_and_plan_of_format_2_open_whole(folder, name):
    layouts, values, loads, steps = STORED[folder]
    run = albcore.read_run(FORMAT_2 / folder / "run.toml")
    assert ([each.use for each in run.layout], run.line.currency, len(run.line.options)) == (layouts, "€", 8)
    plan = albcore.read_plan(FORMAT_2 / folder / name, run)
    parts = ((each.task, each.leg, each.place, each.start) for each in plan.assignments)
    assert " ".join("/".join(str(part) for part in each if part is not None) for each in parts) == steps
    assert plan.copies == ({1: 1, 2: 2, 3: 1} if folder == "one-operator" else {})
    assert plan.needed == ({} if folder == "u-line" else {(1, "right" if folder == "two-sided" else None): ("fence",)})
    checked = albcore.check(run, plan)
    assert (checked.violations, checked.plan) == ((), plan)
    assert ([score.value for score in checked.objectives], [each.load for each in checked.stations]) == (values, loads)


@pytest.mark.filterwarnings("ignore::albcore.Notice")
@pytest.mark.parametrize(("scenario", "cycle_time"), [(".", 48), ("scenarios/Op B away", Decimal("61.6"))])
def test_the_commands_read_a_saved_project(scenario, cycle_time):
    checked = albcore.check(
        albcore.read_run(SAVED_PROJECT / scenario / "run.toml"), SAVED_PROJECT / scenario / "plan.json"
    )
    assert (checked.violations, checked.objectives[0].value) == ((), cycle_time)


@pytest.mark.filterwarnings("ignore::albcore.Notice")
def test_a_saved_project_opens_with_its_scenarios_pins_and_history(tmp_path):
    project = Project(shutil.copytree(SAVED_PROJECT, tmp_path / "Polo shirt"), Setup())
    try:
        assert (project.scenario, project.scenarios) == ("Main", ["Main", "Op B away"])
        assert (project.checked.valid, project.checked.objectives[0].value) == (True, 48)
        assert project.document.board.pins == {("7", "station"), ("7", "operator")}
        assert project.undo_words == "Pin task 7"
        project.travel(-1)
        assert not project.document.board.pins
        project.open_scenario("Op B away")
        assert (project.checked.valid, project.checked.objectives[0].value) == (True, Decimal("61.6"))
    finally:
        project.close()
