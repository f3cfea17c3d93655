"""Edits, drafts and saving, without a browser."""

from fractions import Fraction
from pathlib import Path

import pytest

import albcore
from albcore.app.draft import MOST_STEPS
from albcore.app.pins import pins_of
from albcore.model.numbers import true_value
from tests.app.driving import do, finish, move, pin, position, stations
from tests.app.lines import PLAN, RUN, STATIONS, TASKS, write_line, write_table

HOUSE_RULE = '''
import albcore, attrs

@attrs.frozen
class LabelFirst(albcore.Constraint):
    """The label is printed at the first station."""

    def model(self, model):
        print("noise")
        model.cp.add(model.at("f", 1) == 1)

    def check(self, line, plan):
        return [] if plan.station_of["f"] == 1 else ["task f belongs at the printer"]

@albcore.hookimpl
def albcore_constraints():
    return [LabelFirst]
'''


def test_pins_follow_their_tasks_when_stations_open_and_close(open_session):
    session = open_session(*write_line())
    pin(session, "c")
    do(session, "pin-station", station=3, on=True)
    move(session, "a", 1, new=True)
    assert list(map(str, pins_of(session.board))) == ["Task c at station 3", "Station 4 as it is"]
    move(session, "b", 1)
    assert list(map(str, pins_of(session.board))) == ["Task c at station 2", "Station 3 as it is"]
    assert stations(session) == STATIONS


def test_a_physical_line_keeps_its_empty_stations(open_session):
    session = open_session(*write_line(), stations=4)
    move(session, "e", 4)
    move(session, "f", 4)
    assert (stations(session), session.checked.valid) == ([["a", "b"], ["c", "d"], [], ["e", "f"]], True)
    with pytest.raises(albcore.InputError, match="no new one"):
        move(session, "f", 2, new=True)


def test_a_moved_task_takes_what_its_station_has_unless_its_equipment_is_pinned(open_session):
    session = open_session(*write_line())
    do(session, "equip", task=position(session, "f"), equipment=1)
    move(session, "c", 3)
    assert "on bench" in move(session, "f", 2)
    do(session, "undo")
    pin(session, "f", equipment=True)
    move(session, "f", 2)
    assert session.board.plan.equipment_of["f"] == "robot"


def test_a_company_rule_in_one_file_is_checked_shown_at_its_task_and_solved(open_session):
    Path("house.py").write_text(HOUSE_RULE)
    session = open_session(*write_line(RUN + '[[constraints]]\nuse = "label_first"'), plugins=(Path("house.py"),))
    assert [(each.violation.rule, each.tasks) for each in session.breaches] == [("label_first", ("f",))]
    do(session, "solve")
    assert finish(session) == "Proved optimal."
    assert session.board.plan.station_of["f"] == 1
    do(session, "undo")
    assert stations(session) == STATIONS


def test_an_edit_during_a_solve_is_not_overwritten(open_session):
    session = open_session(*write_line())
    do(session, "solve")
    move(session, "f", 2)
    finish(session)
    assert stations(session) == [["a", "b"], ["c", "d", "f"], ["e"]]
    do(session, "take-solved")
    assert session.checked.objectives[0].value == 400


def test_a_bound_under_pins_is_not_taken_for_one_without(open_session):
    session = open_session(*write_line())
    pin(session, "b", equipment=True)
    do(session, "solve")
    finish(session)
    scores = session.checked.objectives
    assert session.records.bounds(scores, pins_of(session.board)) == [scores[0].value] == [800]
    assert session.records.bounds(scores) == [None]
    do(session, "unpin-all")
    do(session, "save")
    assert '"status": "feasible"' in Path("line-edited/plan.json").read_text()


def test_tasks_that_a_plan_lacks_are_left_to_place(open_session):
    with pytest.warns(albcore.Notice, match="task f has no station|no task g"):
        session = open_session(*write_line(plan=[*PLAN[:-1], ("g", 1, "bench")]))
    assert (stations(session), session.checked.valid) == ([["a", "b"], ["c", "d"], ["e"]], False)
    move(session, "f", 3)
    assert session.checked.valid


def test_a_draft_outlasts_a_change_of_the_input_but_not_of_the_plan(open_session):
    run, plan = write_line()
    first = open_session(run, plan)
    move(first, "f", 2)
    pin(first, "f")
    move(first, "d", 3)
    first.close()
    write_table("line/tasks.csv", "task name predecessors strain", TASKS[:-1])
    Path("line/options.csv").write_text("".join(Path("line/options.csv").read_text().splitlines(True)[:-2]))
    with pytest.warns(albcore.Notice, match="no task f"):
        second = open_session(run, plan)
    assert (stations(second), pins_of(second.board)) == ([["a", "b"], ["c"], ["d", "e"]], ())
    second.close()
    assert not open_session(*write_line(plan=PLAN[::-1])).is_resumed


def test_two_editors_on_one_line_keep_their_own_edits(open_session):
    files = write_line()
    first = open_session(*files)
    move(first, "f", 2)
    with pytest.warns(albcore.Notice, match="another editor"):
        second = open_session(*files)
    assert stations(second) == STATIONS
    first.close()
    second.close()
    assert stations(open_session(*files))[1] == ["c", "d", "f"]


def test_a_damaged_draft_is_left_alone_and_a_long_history_is_cut(open_session):
    files = write_line()
    first = open_session(*files)
    for step in range(MOST_STEPS + 10):
        move(first, "f", 1 + step % 2)
    assert [bool(first.draft.step(-each)) for each in (MOST_STEPS, MOST_STEPS + 1)] == [True, False]
    first.close()
    (draft,) = Path("state/drafts").iterdir()
    draft.write_text("damaged " * 100)
    with pytest.warns(albcore.Notice, match="cannot be read"):
        assert stations(open_session(*files)) == STATIONS
    assert draft.read_text().startswith("damaged")


def test_without_a_folder_for_drafts_the_planner_is_told(open_session):
    Path("state").write_text("")
    session = open_session(*write_line())
    move(session, "f", 2)
    do(session, "undo")
    assert ("ALBCORE_STATE" in session.draft.fault, stations(session)) == (True, STATIONS)


def test_the_saved_run_file_says_what_the_board_does(open_session):
    text = RUN.replace("cycle_time = 10", "demand = 100\navailable_time = 1000")
    text += '[[objectives]]\nuse = "task_moves"\ncurrent = "today.csv"\n'
    session = open_session(*write_line(text), stations=5, settings={"seed": 7}, out=Path("deep/er"))
    do(session, "cycle-time", text="10.333333333333334")
    pin(session, "c", equipment=True)
    do(session, "pin-station", station=1, on=True)
    do(session, "save")
    saved = albcore.read_run("deep/er/pinned.toml")
    assert (true_value(saved.line.cycle_time), saved.line.stations, saved.settings.seed) == (Fraction(31, 3), 5, 7)
    assert [each.describe() for each in saved.constraints[1:]] == [
        "pin (tasks = [a, b], station = 1, only = True, equipment = {a = bench, b = robot})",
        "pin (tasks = [c], station = 2, equipment = {c = bench})",
    ]
    assert albcore.check(saved, "deep/er/plan.json").objectives[0].value == 0
    assert "by the works agreement" in Path("deep/er/pinned.toml").read_text()

    again = open_session("deep/er/pinned.toml", "deep/er/plan.json")
    assert pins_of(again.board) == pins_of(session.board)
    do(again, "unpin-all")
    do(again, "save")
    assert [each.use for each in albcore.read_run("er-edited/pinned.toml").constraints] == ["station_limit"]


@pytest.mark.parametrize(
    "text",
    [
        'constraints = [{use = "same_station", tasks = ["c", "d"]}]\nline = {stations = 3, FILES}',
        'line.stations = 3\nline.tasks.file = "tasks.csv"\nline.options = "options.csv"\n'
        'line.equipment = "equipment.csv"',
        '\ufeff[line]\r\nstations = 3\r\noptions = ".\\\\options.csv"\r\n[line.tasks]\r\nfile = "tasks.csv"\r\n'
        '[solver]\r\nseed = 1\r\n[line.equipment]\r\nfile = "equipment.csv"',
    ],
)
def test_any_spelling_of_a_run_file_is_saved_and_keeps_its_default_objective(open_session, text):
    files = 'tasks = "tasks.csv", options = "options.csv", equipment = "equipment.csv"'
    session = open_session(*write_line(text.replace("FILES", files)))
    pin(session, "a")
    do(session, "cycle-time", text="11")
    do(session, "save")
    saved = albcore.read_run("line-edited/pinned.toml")
    assert (saved.line.cycle_time, [each.use for each in saved.objectives]) == (11, ["cycle_time"])
    assert [each.use for each in saved.constraints] == [*(each.use for each in session.source.run.constraints), "pin"]


def test_saving_spares_the_inputs_and_what_was_edited(open_session):
    run, plan = write_line()
    Path("line-edited").mkdir()
    plan = plan.rename("line-edited/plan.csv")
    before = plan.read_bytes()
    session = open_session(run, plan)
    do(session, "save")
    Path("line-edited-2/pinned.toml").write_text("# my notes")
    assert "pinned.kept-1.toml" in do(session, "save")["said"]
    assert (plan.read_bytes(), Path("line-edited-2/pinned.kept-1.toml").read_text()) == (before, "# my notes")


@pytest.mark.parametrize("out", [None, Path("line-edited")])
def test_a_save_never_replaces_an_earlier_editors_plan(open_session, out):
    files = write_line()
    do(open_session(*files, out=out), "save")
    earlier = Path("line-edited/plan.csv").read_bytes()
    second = open_session(*files, cycle_time="12", out=out)
    move(second, "f", 2)
    do(second, "save")
    assert Path("line-edited/plan.kept-1.csv" if out else "line-edited/plan.csv").read_bytes() == earlier
