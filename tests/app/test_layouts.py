"""The board under each layout, on the examples."""

import re
from pathlib import Path
from random import Random

import pytest

import albcore
from tests.app.driving import do, finish, move, pin, save
from tests.app.lines import write_table
from tests.support import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")
CONFIGS = ROOT / "configs"
EXAMPLES = [path for path in sorted(CONFIGS.glob("*/run.toml")) if "[[layout]]" in path.read_text(encoding="utf-8")]


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.parent.name)
def test_solve_move_resume_repair_and_save(edit, path):
    desk = edit(path, out=Path("out"))
    do(desk, "solve")
    finish(desk)
    project, rng = desk.project, Random(0)
    solved, run = project.document.board, albcore.read_run(path)
    assert project.checked.valid
    tasks = [task.id for task in run.line.tasks]
    for task in rng.sample(tasks, 4):
        station = rng.choice([each for each in solved.plan.stations if each != solved.plan.station_of[task]] or [1])
        target = {"station": station, "new": False, "place": None, "before": None}
        (trial,) = do(desk, "try", task=task, targets=[target])["trials"]
        move(desk, task, station)
        assert (trial["verdict"] == "fits") == project.checked.valid
        assert set(project.checked.violations) == set(albcore.check(run, project.folder / "plan.json").violations)
        assert len(set(re.findall(r'data-task="(\d+)"', "".join(desk.view.state(False)["rows"])))) == len(tasks)
        do(desk, "undo")
        assert project.document.board.plan.stations == solved.plan.stations

    for task in reversed(tasks):
        move(desk, task, 1)
        if not project.checked.valid:
            break
    pin(desk, next(task for task in tasks if len(project.document.board.plan.parts[task]) == 1))
    edited = project.document.board
    edit.close()
    desk = edit(path, out=Path("out"))
    assert (desk.project.document.board.pins, desk.project.checked.valid) == (edited.pins, False)
    assert desk.project.document.board.plan.stations == edited.plan.stations
    do(desk, "repair")
    assert "no repair has fewer moves" in finish(desk) or desk.session.live.batch
    save(desk)
    for name in ("plan.json", "plan.csv"):
        assert albcore.check(albcore.read_run("out/pinned.toml"), f"out/{name}").valid


def test_a_pin_holds_a_side_through_a_repair(edit):
    write_table("tasks.csv", "task time side", [("a", 6, "E"), ("b", 6, "E"), ("c", 3, "E")])
    write_table("plan.csv", "task station place", [("a", 1, "left"), ("b", 1, "right"), ("c", 1, "left")])
    Path("run.toml").write_text('[line]\ncycle_time = 10\ntasks = "tasks.csv"\n[[layout]]\nuse = "two_sided"')
    desk = edit("run.toml", "plan.csv")
    do(desk, "arrange", task="a", part="place", text="right")
    pin(desk, "a", "place")
    assert not desk.project.checked.valid
    do(desk, "repair")
    finish(desk)
    plan = desk.project.checked.plan
    assert (desk.project.checked.valid, plan.parts["a"][0].place, plan.parts["b"][0].place) == (True, "right", "left")


def test_people_change_seats_and_a_pin_holds_one(edit):
    write_table("tasks.csv", "task time predecessors", [("a", 6, ""), ("b", 8, "a")])
    write_table("skills.csv", "operator a b", [("Ann", "100%", "100%"), ("Bo", "100%", "50%")])
    write_table("plan.csv", "task station operator", [("a", 1, "Bo"), ("b", 2, "Ann")])
    Path("run.toml").write_text(
        '[line]\nstations = 2\ntasks = "tasks.csv"\n[[constraints]]\nuse = "skill_matrix"\nfile = "skills.csv"'
    )
    desk = edit("run.toml", "plan.csv")
    do(desk, "arrange", task="b", part="operator", text="Bo")
    assert dict(desk.project.checked.plan.operators) == {(1, None): "Ann", (2, None): "Bo"}
    do(desk, "pin", task="b", parts=["operator"])
    do(desk, "solve")
    finish(desk)
    assert desk.project.checked.objectives[0].value == 16
    assert albcore.solve(albcore.read_run(desk.project.folder / "run.toml"), engine="cpsat").value == 16
    do(desk, "unpin-all")
    do(desk, "cycle-time", text="8")
    do(desk, "repair")
    assert finish(desk).startswith("Repaired with 0 moves and another place or operator for 2 tasks")


def test_units_of_a_shared_task_are_handed_over_and_gathered(edit):
    write_table("tasks.csv", "task time predecessors", [("a", 4, ""), ("b", 8, "a"), ("c", 4, "b")])
    write_table("plan.csv", "task station", [("a", 1), ("b", 1), ("c", 2)])
    Path("run.toml").write_text(
        '[line]\nstations = 2\ntasks = "tasks.csv"\n[[layout]]\nuse = "shared_tasks"\nbatch = 4'
    )
    desk = edit("run.toml", "plan.csv")
    do(desk, "hand-over", task="b", at=1, units=2, station=2)
    assert [each.load for each in desk.project.checked.stations] == [8, 8]
    folder = desk.project.folder
    assert albcore.check(albcore.read_run(folder / "run.toml"), folder / "plan.json").objectives[0].value == 8
    with pytest.raises(albcore.InputError, match="at one station"):
        pin(desk, "b")
    move(desk, "b", 2, at=1)
    assert [each.load for each in desk.project.checked.stations] == [4, 12]
    do(desk, "cycle-time", text="8")
    do(desk, "repair")
    assert finish(desk).startswith("Repaired, with changes to 1 task.") and desk.project.checked.valid
