"""Projects as folders: their history, their tables, what changes on the disk, and what may come into them."""

import hashlib
import io
import json
import sqlite3
import tomllib
import zipfile
from pathlib import Path

import pytest

import albcore
from albcore.app.project import archive, edits, store
from albcore.app.project.converting import folder_with
from albcore.app.project.document import Document
from albcore.app.project.examples import EMPTY, EXAMPLES
from albcore.app.project.importing import Importing
from albcore.app.project.model import Setup, model_of
from albcore.app.project.project import Project
from albcore.app.project.store import MOST_STEPS, Store
from albcore.app.workspace import Workspace
from tests.app.driving import do, move, pin, save, stations
from tests.app.lines import OPTIONS, RUN, STATIONS, TASKS, write_line, write_table
from tests.support import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")
TASK_COLUMNS = "task name predecessors strain"


def write(desk, kind, row, column, *block):
    project = desk.project
    at = project.document.tables()[kind].headers.index(column)
    return project.edit("Write", edits.with_cells(project.document, project.setup.registry, kind, row, at, block))


def on_disk(desk):
    """What the commands make of the project's files."""
    folder = desk.project.folder_of(desk.project.scenario)
    return albcore.check(albcore.read_run(folder / "run.toml"), folder / "plan.json")


@pytest.mark.parametrize("path", sorted(ROOT.glob("configs/*/*.toml")), ids=lambda path: path.parent.name)
def test_every_example_becomes_tables_that_give_the_same_line(edit, path):
    project = edit(path).project
    given, own = albcore.read_run(path).line, albcore.read_run(project.folder / "run.toml").line
    assert project.document.tables()
    assert (own.arcs, own.cycle_time, own.stations, own.unit) == (
        given.arcs,
        given.cycle_time,
        given.stations,
        given.unit,
    )
    assert own.variant_times == given.variant_times
    assert {(a.task, a.equipment, a.time) for task in own.tasks for a in own.options_of(task.id).values()} == {
        (a.task, a.equipment, a.time) for task in given.tasks for a in given.options_of(task.id).values()
    }


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda each: each.name)
def test_the_start_screens_examples_solve(example, jobs):
    workspace = Workspace(Path("projects"), Setup(), jobs)
    folder = workspace.create(example.name, example.document().files()).project.folder
    assert albcore.solve(albcore.read_run(folder / "run.toml"), engine="cpsat", workers=1).plan


def test_a_renamed_or_dropped_task_takes_its_arcs_rules_plan_and_pins_along(edit):
    desk = edit(*write_line(RUN + '[[constraints]]\nuse = "different_stations"\ntasks = ["b", "c", "e"]'))
    project = desk.project
    first = dict(project.store.files)
    pin(desk, "b")
    write(desk, "tasks", 1, "task", ["=weld"])
    checked = on_disk(desk)
    assert (checked.valid, checked.run.line.task("c").predecessors) == (True, ("=weld",))
    assert [list(each.tasks) for each in checked.run.constraints[1:]] == [["=weld", "c", "e"], ["=weld"]]
    assert ",=weld" not in (project.folder / "tasks.csv").read_text(encoding="utf-8")

    said = project.edit("Drop", edits.without_rows(project.document, project.setup.registry, "tasks", [1]))
    assert said == "1 task left the plan: =weld. Pins were removed from 1 task: =weld."
    checked = on_disk(desk)
    assert (checked.valid, checked.run.line.arcs) == (True, (("a", "c"), ("a", "d"), ("c", "e"), ("d", "e")))
    for _ in range(3):
        project.travel(-1)
    assert {name: (project.folder / name).read_bytes() for name in project.store.files} == first


@pytest.mark.parametrize(
    ("kind", "row", "column", "cell", "words"),
    [
        ("options", 2, "time", "soon", "soon"),
        ("tasks", 2, "predecessors", "b; zz", "zz"),
        ("tasks", 0, "predecessors", "e", "loop"),
        ("equipment", 1, "cost", "dear", "dear"),
        ("tasks", 3, "strain", "high", "high"),
    ],
)
def test_a_bad_cell_is_kept_and_shown_where_it_is(edit, kind, row, column, cell, words):
    desk = edit(*write_line())
    pin(desk, "a")
    good = desk.project.document.tables()[kind].records()[row][column]
    write(desk, kind, row, column, [cell])
    fault = desk.project.model.faults[0]
    assert (fault.where, fault.index, fault.column, words in fault.text) == (kind, row, column, True)
    assert ".csv" not in fault.text
    write(desk, kind, row, column, [good])
    assert (stations(desk), desk.project.document.board.pins) == (STATIONS, {("a", "station")})


@pytest.mark.parametrize(
    ("entries", "words"),
    [
        ('[[layout]]\nuse = "u_line"\n[[layout]]\nuse = "shared_tasks"', "“U line” and “Shared tasks” cannot be"),
        ('[[constraints]]\nuse = "max_equipment_per_station"\nmax = 2', "“Max equipment per station” (max: 2) has"),
        ('[[constraints]]\nuse = "zoning"\nby = "u_line"', "no column 'u_line'"),
    ],
)
def test_faults_and_notices_name_plugins_as_the_screens_do(entries, words):
    document = EXAMPLES[0].document()
    document = document.with_keys(document.keys() | tomllib.loads(entries))
    with folder_with(document.data) as folder:
        model = model_of(document, folder, Setup())
    assert words in (*model.faults, *model.notices)[0].text


def test_a_row_that_looks_like_a_total_or_a_heading_is_a_task(edit):
    write_table("line.csv", "task time predecessors", [("a", 1, ""), ("b", 2, "a"), ("c", 4, "a")])
    desk = edit("line.csv", cycle_time="10")
    write(desk, "tasks", 3, "task", ["Total", "Total", "", "7"])
    assert desk.project.model.line.as_read.work == 14
    write(desk, "tasks", 4, "task", ["Final assembly"])
    assert [(each.index, each.column) for each in desk.project.model.faults] == [(4, "time")]


def test_the_first_task_of_an_empty_line_is_asked_for_its_time(jobs):
    desk = Workspace(Path("projects"), Setup(), jobs).create("New", EMPTY.document().files())
    write(desk, "tasks", 0, "name", ["Glue"])
    assert [(each.index, each.column) for each in desk.project.model.faults] == [(0, "time")]


def test_a_plugin_that_fails_on_the_plan_leaves_the_project_open(edit):
    Path("house.py").write_text(
        "import albcore\nclass Fails(albcore.Constraint):\n    def rules(self, line): return ()\n"
        "    def check(self, line, plan): return [1 / 0]\n"
        "@albcore.hookimpl\ndef albcore_constraints(): return [Fails]"
    )
    project = edit(*write_line(), plugins=(Path("house.py"),)).project
    project.edit("Add", project.document.with_keys(project.document.keys() | {"constraints": [{"use": "fails"}]}))
    assert (project.checked, "ZeroDivisionError" in project.model.faults[0].text) == (None, True)
    project.travel(-1)
    assert project.checked.valid


def test_a_row_that_was_left_out_stays_out_of_the_files_next_version():
    rows = b"task,name,time,predecessors\n1,Sew,2,\n2,Trial,9,\n3,Hem,3,1\n"
    first = Importing(Setup())
    first.take("a.csv", rows)
    first.set_row("tasks", 3, False)
    for content, tasks in ((rows, "13"), (rows.replace(b"1,Sew", b"0,Cut,1,\n1,Sew").replace(b",9,", b",8,"), "013")):
        again = Importing(Setup(), earlier=first.document())
        again.take("b.csv", content)
        assert list(again.document().tables()["tasks"].column("task")) == list(tasks)


def test_the_saved_reports_still_say_what_the_import_left_out(edit):
    rows = [("a", 1, ""), ("b", 2, "a"), ("c", 4, "a"), ("d", 2, "a"), ("Total", 9, "")]
    desk = edit(write_table("sheet.csv", "task time predecessors", rows), cycle_time="9")
    for task in "abcd":
        move(desk, task, 1, new=task == "a")
    save(desk)
    assert "Total" in json.dumps(json.loads(Path("sheet-edited/plan.json").read_text())["read"])
    assert "sheet.csv" in desk.project.said


def test_a_further_column_that_is_headed_like_a_role_is_kept_under_another_name(edit):
    write_table("line.csv", "No Operation Time SMV", [(1, "Sew", 9, 2), (2, "Hem", 8, 3)])
    Path("run.toml").write_text('[line]\ncycle_time = 5\ntasks = { file = "line.csv", columns = { time = "SMV" } }')
    tasks = edit("run.toml").project.document.tables()["tasks"]
    assert (tasks.further, tasks.rows[0]) == (("other time",), ("1", "Sew", "", "2", "", "9"))


def test_work_comes_back_and_takes_what_the_input_has_changed(edit):
    run, plan = write_line()
    desk = edit(run, plan)
    move(desk, "f", 2)
    pin(desk, "f")
    pin(desk, "c")
    write(desk, "tasks", 0, "name", ["My name"])
    edit.close()
    write_table("line/tasks.csv", TASK_COLUMNS, [*TASKS[:-2], ("e", "Final test", "c d", 0)])
    write_table("line/options.csv", "task equipment time", OPTIONS[:-2])
    run.write_text(RUN.replace("= 10", "= 12") + '[[constraints]]\nuse = "pin"\ntasks = ["e"]\nstation = 4')
    project = edit(run, plan).project
    line = project.model.line
    assert (line.task("a").name, line.task("e").name, line.cycle_time) == ("My name", "Final test", 12)
    assert project.document.board.pins == {("c", "station")}
    assert [each.violation.rule for each in project.breaches] == ["pin"]
    assert "Pins were removed from 1 task: f" in project.said


def test_a_plan_workbook_and_another_spelling_of_the_cycle_find_the_work(edit):
    write_table("plan.csv", "task time predecessors", [("a", "20 s", ""), ("b", "20 s", "a")])
    desk = edit("plan.csv", cycle_time="60")
    move(desk, "a", 1, new=True)
    move(desk, "b", 2, new=True)
    save(desk)
    edit.close()
    assert stations(edit("plan.csv", cycle_time="60 s")) == [["a"], ["b"]]
    assert stations(edit("plan-edited/pinned.toml", "plan-edited/plan.xlsx")) == [["a"], ["b"]]


@pytest.mark.parametrize("where", ["input", "project"])
def test_nothing_is_edited_or_saved_against_a_file_that_has_changed(edit, where):
    desk = edit(*write_line())
    path = Path("line" if where == "input" else desk.project.folder, "options.csv")
    path.write_text(path.read_text(encoding="utf-8").replace("c,bench,6", "c,bench,9.5"), encoding="utf-8")
    for attempt in (lambda: save(desk), lambda: move(desk, "f", 2)):
        with pytest.raises(albcore.InputError, match=r"options\.csv changed on the disk"):
            attempt()
    assert not desk.view.state(False)["isValid"]
    desk.read_again()
    assert [each.violation.rule for each in desk.project.breaches] == ["cycle_time"]
    desk.project.travel(-1)
    assert on_disk(desk).valid


def test_a_table_that_excel_has_saved_with_semicolons_is_taken_over(edit):
    write_table("line.csv", "task time predecessors", [("a", 1, ""), ("b", 2, "a")])
    desk = edit("line.csv", cycle_time="10")
    text = "task;name;type;time;predecessors\r\na;Löten und prüfen;;1,5;\r\nb;Gehäuse fügen;;2;a\r\n"
    (desk.project.folder / "tasks.csv").write_bytes(text.encode("cp1252"))
    desk.read_again()
    assert desk.project.document.tables()["tasks"].rows[0] == ("a", "Löten und prüfen", "", "1.5", "")


def test_a_damaged_run_file_is_not_overwritten(edit):
    desk = edit(*write_line())
    (desk.project.folder / "run.toml").write_text("[line")
    desk.read_again()
    with pytest.raises(albcore.InputError, match="cannot be read"):
        desk.project.edit("Anything", Document())
    assert (desk.project.folder / "run.toml").read_text() == "[line"
    desk.project.travel(-1)
    assert stations(desk) == STATIONS


def test_scenarios_keep_their_own_work(edit):
    desk = edit(*write_line())
    project = desk.project
    project.add_scenario("Slow/er", project.document)
    do(desk, "cycle-time", text="12")
    move(desk, "f", 2)
    assert (project.scenario, on_disk(desk).valid, on_disk(desk).run.line.cycle_time) == ("Slow er", True, 12)
    with pytest.raises(albcore.InputError, match="already"):
        project.add_scenario("slow er", project.document)
    project.remove_scenario("Slow er")
    assert (stations(desk), on_disk(desk).run.line.cycle_time) == (STATIONS, 10)
    project.travel(-1)
    assert stations(desk)[1] == ["c", "d", "f"]


def test_a_renamed_scenario_keeps_its_work_and_a_new_one_of_its_old_name_replaces_no_save(edit):
    desk = edit(*write_line())
    project = desk.project
    project.add_scenario("Trial", project.document)
    save(desk)
    first = Path("line-edited Trial/plan.json").read_bytes()
    do(desk, "cycle-time", text="12")
    for old, new, words in (("Trial", "main", "already"), ("Trial", "TRIAL", "already"), ("Main", "Old", "no further")):
        with pytest.raises(albcore.InputError, match=words):
            project.rename_scenario(old, new)
    project.rename_scenario("Trial", "../Slow")
    assert (project.scenarios, project.scenario, on_disk(desk).run.line.cycle_time) == (["Main", "Slow"], "Slow", 12)
    assert [each.name for each in (project.folder / "scenarios").iterdir()] == ["Slow"]
    project.add_scenario("Trial", project.document)
    save(desk)
    assert Path("line-edited Trial/plan.json").read_bytes() == first
    for _ in range(2):
        project.travel(-1)
    assert (project.scenarios, on_disk(desk).run.line.cycle_time) == (["Main", "Trial"], 12)


@pytest.mark.parametrize("is_open", [True, False])
def test_a_project_is_renamed_deleted_and_restored_with_all_its_work(edit, jobs, is_open):
    move(edit(*write_line()), "f", 2)
    workspace = Workspace(Path("projects").absolute(), Setup(), jobs)
    for attempt in (lambda: workspace.rename("line", "Drive"), lambda: workspace.delete("line")):
        with pytest.raises(albcore.InputError, match="another albcore"):
            attempt()
    edit.close()
    desk = workspace.open("line") if is_open else None
    workspace.create("Other", EMPTY.document().files())
    for old, new, words in (("line", "other", "already"), ("line", " . ", "Enter a name"), ("..", "Up", "no project")):
        with pytest.raises(albcore.InputError, match=words):
            workspace.rename(old, new)
    workspace.rename("line", "../Drive")
    assert sorted(workspace.recent()) == ["Drive", "Other"]
    if desk:
        assert (workspace.open("Drive") is desk, on_disk(desk).plan.station_of["f"]) == (True, 2)

    workspace.delete("Drive")
    workspace.create("Drive", EMPTY.document().files())
    if desk:
        with pytest.raises(albcore.InputError, match="was deleted"):
            move(desk, "f", 1)
    (folder,) = workspace.deleted()
    assert (workspace.restore(folder), workspace.deleted()) == ("Drive is back, as Drive 2.", {})
    desk = workspace.open("Drive 2")
    assert stations(desk)[1] == ["c", "d", "f"]
    desk.project.travel(-1)
    assert stations(desk) == STATIONS


def test_two_editors_on_one_line_keep_their_own_edits(edit):
    files = write_line()
    move(edit(*files), "f", 2)
    with pytest.warns(albcore.Notice, match="another editor"):
        assert stations(edit(*files)) == STATIONS


@pytest.mark.parametrize("fault", [KeyboardInterrupt, albcore.InputError])
def test_an_edit_of_two_files_is_done_whole_or_not_at_all(monkeypatch, fault):
    """The first stands for a killed editor, and the second for a file that is open in Excel."""
    Path("p").mkdir()
    first, put = Store(Path("p")), store.write_atomically
    first.commit("One", {"a": b"1", "b": b"1"})

    def failing(path, content):
        if path.name == "b":
            raise fault
        put(path, content)

    with monkeypatch.context() as patch, pytest.raises(fault):
        patch.setattr(store, "write_atomically", failing)
        first.commit("Two", {"a": b"2", "b": b"2"})
    first.close()
    again, expected = Store(Path("p")), b"2" if fault is KeyboardInterrupt else b"1"
    assert (Path("p/a").read_bytes(), Path("p/b").read_bytes(), again.files["b"]) == (expected,) * 3


def test_a_long_history_is_cut_and_a_damaged_one_is_kept_aside():
    Path("p").mkdir()
    first = Store(Path("p"))
    for step in range(MOST_STEPS + 10):
        first.commit("Count", {"a": b"%d" % step})
    assert [bool(first.words_at(-each)) for each in (MOST_STEPS, MOST_STEPS + 1)] == [True, False]
    first.close()
    Path("p/.history.sqlite").write_text("damaged " * 100)
    with pytest.warns(albcore.Notice, match="cannot be read"):
        assert Store(Path("p")).files == {"a": b"209"}
    assert Path("p/.history.kept-1.sqlite").read_text().startswith("damaged")


def test_a_draft_of_the_last_release_comes_back_with_its_steps(edit):
    run, plan = write_line()
    key = hashlib.sha256(ascii((str(run.resolve()), plan.read_bytes(), None, None)).encode()).hexdigest()[:24]
    Path("state/drafts").mkdir(parents=True)
    rows = [
        [task, at, "robot" if task == "b" else "bench", None, None, None]
        for task, at in zip("abcdef", (1, 1, 2, 2, 3, 2), strict=True)
    ]
    step = {"assignments": rows, "copies": [], "needed": [], "cycle_time": "34/3", "pins": [["f"], ["b"], [3]]}
    with sqlite3.connect(f"state/drafts/{key}-0a1b2c3d.sqlite") as draft:
        draft.executescript("CREATE TABLE steps (number, step); CREATE TABLE current AS SELECT 0 id, 1 number;")
        draft.execute("INSERT INTO steps VALUES (1, ?)", [json.dumps(["Move task f", step])])
    desk = edit(run, plan)
    board = desk.project.document.board
    assert (stations(desk)[1], on_disk(desk).valid) == (["c", "d", "f"], True)
    assert (board.pins, board.pinned_stations) == ({("f", "station"), ("b", "equipment")}, {3})
    assert desk.project.travel(-1) == "Undone: Move task f."


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as file:
        for name, text in files.items():
            file.writestr(name, text)
    return content.getvalue()


@pytest.mark.parametrize("name", ["../a.csv", "/a.csv", "C:/a.csv", "a\\..\\b", ".history.sqlite", "x/nul.csv"])
def test_a_project_file_names_no_path_outside_its_folder(name):
    with pytest.raises(albcore.InputError, match="refused"):
        archive.unpacked(zipped({"run.toml": "", name: ""}))


def test_a_project_file_has_a_limit_and_must_be_one(monkeypatch):
    monkeypatch.setattr(archive, "MOST_PROJECT_BYTES", 10**6)
    with pytest.raises(albcore.InputError, match="at most"):
        archive.unpacked(zipped({"run.toml": " " * (10**6 + 1)}))
    for content in (b"", b"PK\x03\x04 cut", zipped({"other": ""}), zipped({"run.toml": "x" * 999})[:-30]):
        with pytest.raises(albcore.InputError, match="no project file"):
            archive.unpacked(content)


@pytest.mark.parametrize(
    "keys",
    [
        'tasks = "OUTSIDE"',
        'tasks = { file = "..\\\\secret.csv" }',
        'tasks = "t.csv"\n[[objectives]]\nuse = "task_moves"\ncurrent = "../secret.csv"',
        'tasks = "t.csv"\n[[layout]]\nuse = "setup_times"\ntable = "OUTSIDE"',
        'tasks = "t.csv"\n[sequence]\norders = "a/../../secret.csv"',
    ],
)
def test_a_projects_run_file_reads_nothing_outside_its_folder(keys):
    secret = write_table("secret.csv", "task time station", [("hidden", 1, 1)]).resolve()
    Path("p").mkdir()
    write_table("p/t.csv", "task time", [("a", 1)])
    Path("p/run.toml").write_text("[line]\ncycle_time = 5\n" + keys.replace("OUTSIDE", secret.as_posix()))
    model = Project(Path("p"), Setup()).model
    assert (model.read, "leads out of the project" in model.faults[0].text) == (None, True)


@pytest.mark.parametrize("name", ["../a.csv", "a\\b.csv", "..", "", "C:a.csv", "a" * 300, "run.toml", "RUN.TOML.txt"])
def test_an_upload_names_no_path(name):
    importing = Importing(Setup())
    with pytest.raises(albcore.InputError):
        importing.take(name, b"task,time\na,1")
    assert importing.files == {}
