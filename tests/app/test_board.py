"""The board, its solver and its Save, without a browser."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

import albcore
from albcore.app.board.views import remedies_of
from albcore.app.project.pins import pins_of
from albcore.model.numbers import true_value
from tests.app.driving import do, finish, move, pin, save, stations
from tests.app.lines import PLAN, RUN, STATIONS, write_line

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


def pins(desk):
    return [each.words(desk.project.model.line) for each in pins_of(desk.project.document.board)]


def test_pins_follow_their_tasks_when_stations_open_and_close(edit):
    desk = edit(*write_line())
    pin(desk, "c")
    do(desk, "pin-station", station=3, on=True)
    move(desk, "a", 1, new=True)
    assert pins(desk) == ["Task c at station 3", "Station 4 as it is"]
    move(desk, "b", 1)
    assert (pins(desk), stations(desk)) == (["Task c at station 2", "Station 3 as it is"], STATIONS)


def test_a_physical_line_keeps_its_empty_stations_and_their_names(edit):
    desk = edit(*write_line(RUN.replace("[line]", '[line]\nstations = ["4", "3", "2", "Pack"]'), plan=[])[:1])
    for task, station, _ in PLAN:
        move(desk, task, 4 if station == 3 else station)
    assert stations(desk) == [["a", "b"], ["c", "d"], [], ["e", "f"]]
    with pytest.raises(albcore.InputError, match="no new one"):
        move(desk, "f", 2, new=True)
    pin(desk, "a")
    assert pins(desk) == ["Task a at station 4"]
    solved = albcore.solve(albcore.read_run(desk.project.folder / "run.toml"), engine="cpsat")
    assert solved.plan.station_of["a"] == 1


def test_a_moved_task_takes_what_its_station_has_unless_its_equipment_is_pinned(edit):
    desk = edit(*write_line())
    do(desk, "equip", task="f", equipment="robot")
    move(desk, "c", 3)
    assert "on bench" in move(desk, "f", 2)
    do(desk, "undo")
    pin(desk, "f", "equipment")
    move(desk, "f", 2)
    assert desk.project.checked.plan.equipment_of["f"] == "robot"


def test_a_company_rule_in_one_file_is_checked_shown_at_its_task_and_solved(edit):
    Path("house.py").write_text(HOUSE_RULE)
    desk = edit(*write_line(RUN + '[[constraints]]\nuse = "label_first"'), plugins=(Path("house.py"),))
    assert [(each.violation.rule, each.tasks) for each in desk.project.breaches] == [("label_first", ("f",))]
    do(desk, "solve")
    assert (finish(desk), desk.project.checked.plan.station_of["f"]) == ("Proved optimal.", 1)
    do(desk, "undo")
    assert stations(desk) == STATIONS


def test_a_move_during_a_solve_is_not_overwritten(edit):
    desk = edit(*write_line())
    do(desk, "solve")
    move(desk, "f", 2)
    finish(desk)
    assert stations(desk) == [["a", "b"], ["c", "d", "f"], ["e"]]
    do(desk, "take-solved")
    assert desk.project.checked.objectives[0].value == 400


@pytest.mark.parametrize(
    ("job", "later"),
    [
        ("solve", lambda desk: pin(desk, "f")),
        ("solve", lambda desk: do(desk, "cycle-time", text="9")),
        ("repair", lambda desk: move(desk, "e", 1)),
    ],
)
def test_a_job_ends_when_its_question_changes(edit, job, later):
    desk = edit(*write_line())
    move(desk, "f", 2)
    do(desk, job)
    later(desk)
    assert (desk.session.activity, desk.session.running) == (None, None)
    with pytest.raises(albcore.InputError, match="no plan to offer"):
        do(desk, "take-solved")


def test_a_saved_plan_claims_nothing_that_only_holds_with_its_pins(edit):
    desk = edit(*write_line())
    pin(desk, "b", "equipment")
    do(desk, "solve")
    assert (finish(desk), desk.project.checked.objectives[0].value) == ("Proved optimal with 1 pin.", 800)
    save(desk)
    saved = json.loads(Path("line-edited/plan.json").read_text())
    assert (saved["status"], saved["objectives"][0]["bound"] <= 400) == ("feasible", True)


def test_each_remedy_for_no_plan_can_be_taken(edit):
    desk = edit(write_line()[0], cycle_time="5")
    do(desk, "solve")
    assert finish(desk) == "Proved: no plan exists."
    remedies = [each.words for each in remedies_of(desk.session)]
    assert [each for each in remedies if "cycle time" in each] == ["raise the cycle time to 7"]
    do(desk, "remedy", words=next(each for each in remedies if "cycle time" in each))
    assert (finish(desk), desk.project.model.line.cycle_time) == ("Proved optimal.", 7)


def test_tasks_that_a_plan_lacks_are_left_to_place(edit):
    with pytest.warns(albcore.Notice, match="task f has no station|no task g"):
        desk = edit(*write_line(plan=[*PLAN[:-1], ("g", 1, "bench")]))
    assert (stations(desk), desk.project.checked.valid) == ([["a", "b"], ["c", "d"], ["e"]], False)
    move(desk, "f", 3)
    assert desk.project.checked.valid


def test_the_saved_run_file_says_what_the_board_does(edit):
    text = RUN.replace("cycle_time = 10", "demand = 100\navailable_time = 1000")
    text += '[[objectives]]\nuse = "task_moves"\ncurrent = "today.csv"\n[solver]\nwork_limit = 5\n'
    desk = edit(*write_line(text), stations=5, settings={"seed": 7, "time_limit": 9.0}, out=Path("deep/er"))
    do(desk, "cycle-time", text="10.333333333333334")
    pin(desk, "c", "equipment")
    do(desk, "pin-station", station=1, on=True)
    save(desk)
    saved = albcore.read_run("deep/er/pinned.toml")
    assert (true_value(saved.line.cycle_time), saved.line.stations) == (Fraction(31, 3), 5)
    assert (saved.settings.seed, saved.settings.time_limit, saved.settings.work_limit) == (7, 9, None)
    assert [each.describe() for each in saved.constraints[1:]] == [
        "pin (tasks = [a, b], station = 1, only = True, equipment = {a = bench, b = robot})",
        "pin (tasks = [c], station = 2, equipment = {c = bench})",
    ]
    assert albcore.check(saved, "deep/er/plan.json").objectives[0].value == 0
    assert "by the works agreement" in Path("deep/er/pinned.toml").read_text()

    again = edit("deep/er/pinned.toml", "deep/er/plan.json")
    assert pins(again) == pins(desk)
    do(again, "unpin-all")
    save(again)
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
def test_any_spelling_of_a_run_file_is_saved(edit, text):
    files = 'tasks = "tasks.csv", options = "options.csv", equipment = "equipment.csv"'
    run, plan = write_line(text.replace("FILES", files))
    desk = edit(run, plan)
    pin(desk, "a")
    do(desk, "cycle-time", text="11")
    save(desk)
    saved = albcore.read_run("line-edited/pinned.toml")
    assert (saved.line.cycle_time, saved.line.stations) == (11, 3)
    assert [each.use for each in saved.constraints] == [*(a.use for a in albcore.read_run(run).constraints), "pin"]


def test_saving_spares_the_inputs_and_what_was_edited(edit):
    run, plan = write_line()
    Path("line-edited").mkdir()
    plan = plan.rename("line-edited/plan.csv")
    before = plan.read_bytes()
    desk = edit(run, plan)
    save(desk)
    Path("line-edited-2/pinned.toml").write_text("# my notes")
    assert "pinned.kept-1.toml" in save(desk)
    assert (plan.read_bytes(), Path("line-edited-2/pinned.kept-1.toml").read_text()) == (before, "# my notes")


@pytest.mark.parametrize("out", [None, Path("line-edited")])
def test_a_save_never_replaces_an_earlier_editors_plan(edit, out):
    files = write_line()
    save(edit(*files, out=out))
    earlier = Path("line-edited/plan.csv").read_bytes()
    edit.close()
    second = edit(*files, cycle_time="12", out=out)
    move(second, "f", 2)
    save(second)
    assert Path("line-edited/plan.kept-1.csv" if out else "line-edited/plan.csv").read_bytes() == earlier
