"""The board under each layout, on the examples."""

from pathlib import Path
from random import Random

import pytest

import albcore
from albcore.app import views
from albcore.app.rows import Rows
from tests.app.driving import QUICK, do, finish, move, pin, position
from tests.app.lines import write_table
from tests.support import ROOT

CONFIGS = ROOT / "configs"
EXAMPLES = [path for path in sorted(CONFIGS.glob("*/run.toml")) if "[[layout]]" in path.read_text(encoding="utf-8")]


def test_the_examples_cover_every_layout():
    from albcore_plugins.layouts import albcore_layouts

    shown = {layout.use for path in EXAMPLES for layout in albcore.read_run(path).layout}
    assert shown >= {each.use for each in albcore_layouts()}


@pytest.mark.filterwarnings("ignore::albcore.Notice")
@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.parent.name)
def test_solve_move_resume_repair_and_save(open_session, path):
    session = open_session(path, out=Path("out"))
    finish(session)
    solved, run, rng = session.board, albcore.read_run(path), Random(0)
    assert session.checked.valid
    tasks = [task.id for task in run.line.tasks]
    for task in rng.sample(tasks, 4):
        station = rng.choice([each for each in solved.plan.stations if each != solved.plan.station_of[task]] or [1])
        target = {"station": station, "new": False, "place": None}
        (trial,) = do(session, "try", task=position(session, task), targets=[target])["trials"]
        move(session, task, station)
        assert (trial["verdict"] == "fits") == session.checked.valid
        assert session.checked.violations == albcore.check(run, session.board.plan).violations
        # A move is called wrong only if `check` finds no legs, places, starts or copies that suit the stations.
        bare = albcore.Plan(albcore.Assignment(a.task, a.station, a.equipment) for a in session.board.assignments)
        assert session.checked.valid or "place" in session.live.choices or not albcore.check(run, bare).valid
        assert "".join(views.state(session, Rows())["rows"]).count("data-task=") == len(tasks)
        do(session, "undo")
        assert session.board == solved

    for task in reversed(tasks):
        move(session, task, 1)
        if not session.checked.valid:
            break
    pin(session, tasks[0])
    edited = session.board
    session.close()
    session = open_session(path, out=Path("out"))
    assert (session.board, session.checked.valid) == (edited, False)
    do(session, "repair")
    assert finish(session).endswith("no repair has fewer moves.")
    do(session, "save")
    for name in ("plan.json", "plan.csv"):
        assert albcore.check(albcore.read_run("out/pinned.toml"), f"out/{name}").valid


def on_board(launch, visit, layout, header, rows, stations):
    write_table("tasks.csv", f"task time predecessors {header}", rows)
    write_table("plan.csv", "task station", [(task, at) for at, here in enumerate(stations, 1) for task in here])
    Path("run.toml").write_text(f'[line]\ncycle_time = 10\ntasks = "tasks.csv"\n[[layout]]\n{layout}')
    tab = visit(launch("run.toml", "plan.csv", *QUICK))
    tab.page.wait_for_selector("#board .task")
    return tab


def test_under_set_up_times_the_order_at_a_station_is_edited(launch, visit):
    rows = [("a", 2, "", "drill"), ("b", 2, "a", "saw"), ("c", 2, "", "drill"), ("d", 2, "", "saw")]
    tab = on_board(launch, visit, 'use = "setup_times"\nby = "tool"\ntime = 1', "tool", rows, ["abcd"])
    assert "load of 12" in tab.text("#rules")
    tab.block("c").click()
    tab.press("Space", "ArrowDown", "Enter")
    assert (tab.stations(), tab.text("#rules")) == ([list("acbd")], "Keeps every rule")
    tab.drag("a", 1)
    assert (tab.stations(), tab.marked("broken")) == ([list("cbda")], ["a", "b"])


def test_on_two_sides_a_task_is_dropped_on_a_place_and_given_a_start(launch, visit):
    rows = [("a", 4, "", "L"), ("b", 6, "", "R"), ("c", 3, "", "E"), ("d", 2, "a", "L")]
    tab = on_board(launch, visit, 'use = "two_sided"', "side", rows, ["abc", "d"])
    for place in ("left", "right", "left", "right"):
        tab.drag("c", f"[data-of='1'][data-place='{place}']")
        assert (tab.page.input_value("#place"), tab.text("#rules")) == (place, "Keeps every rule")
    tab.page.fill("#start", "1")
    tab.press("Enter")
    assert (tab.stations()[0][-1], tab.text("#rules")) == ("b", "Keeps every rule")
    tab.drag("b", "[data-of='2'][data-place='left']")
    assert (tab.page.input_value("#place"), tab.page.input_value("#station")) == ("right", "2")
    tab.page.select_option("#place", "left")
    assert tab.marked("broken") == ["b"]
