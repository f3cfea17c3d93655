"""The screens around the board, as a planner uses them in headless Chromium."""

import re
import zipfile
from pathlib import Path

import pytest

import albcore
from benchmarks.reach import faults_of, tour
from tests.app.driving import PATIENCE, QUICK
from tests.app.lines import write_line, write_table
from tests.support import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")
expect = pytest.importorskip("playwright.sync_api", reason="playwright is not installed").expect
expect.set_options(timeout=PATIENCE)
PROJECTS = Path("state/projects")
BULLETIN = [
    ("Shirt line", "", "", ""),
    ("No", "Operation", "Observed time (s)", "Standard time (s)"),
    (1, "Match front and back", 18, 20),
    (2, "Close sides", 27, 30),
    (3, "Trial stitch", 9, 10),
    (4, "Hem", 63, 70),
]


def write_rows(path, rows):
    Path(path).write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    return Path(path)


def stored(project):
    return albcore.read_run(PROJECTS / project / "run.toml")


def download(tab, card):
    with tab.page.expect_download() as started:
        tab.page.locator(".card", has=tab.page.get_by_role("heading", name=card, exact=True)).get_by_role(
            "link", name="Download"
        ).click()
    started.value.save_as(started.value.suggested_filename)
    return Path(started.value.suggested_filename)


def test_from_a_doubtful_spreadsheet_to_the_floor_and_on_to_its_next_version(launch, visit):
    server = launch(*QUICK)
    tab, other = visit(server), visit(server)
    tab.upload(write_rows("shirt.csv", BULLETIN))
    other.upload(write_table("other.csv", "task time", [("a", 1), ("b", "soon")]))
    other.see("soon", ".fault")
    other.page.reload()
    Path("baltic.csv").write_bytes("task;name;time\na;Dėžė;1\n".encode("cp1257"))
    other.ready().upload("baltic.csv")
    other.pick("Letters", "Cyrillic")
    expect(other.cell(1, 1)).to_have_text("Dлюл")
    other.pick("Letters", "Baltic")
    expect(other.cell(1, 1)).to_have_text("Dėžė")
    other.pick("Between the cells", "Comma")
    expect(other.cell(1, 0)).to_have_text("a;Dėžė;1")
    other.page.close()

    tab.page.locator(".question .offer", has_text="Observed").first.click()
    tab.page.locator(".question .offer", has_text="follows the one above").click()
    tab.see("4 tasks, 117 s of work")
    tab.role("D", "Time")
    tab.see("4 tasks, 130 s of work")
    tab.page.locator(".ag-row[row-id='4'] [col-id=read] input").click()
    tab.see("3 tasks, 120 s of work")
    tab.field("Cycle time").fill("1 min")
    tab.press("Create the project")

    board = tab.board()
    board.wait_for("#no-plan", "No plan exists")
    board.find("[data-remedy]").filter(has_text="cycle time to 70").click()
    board.wait_for("#solver", "Proved optimal")
    assert board.stations() == [["1", "2"], ["4"]]
    assert [path.name for path in PROJECTS.iterdir()] == ["shirt"]
    assert (PROJECTS / "shirt/imported/shirt.csv").read_bytes() == Path("shirt.csv").read_bytes()
    board.block("2").click()
    board.press("p")

    tab.go("Export")
    assert albcore.check(stored("shirt"), download(tab, "Workbook")).objectives[0].value == 2
    with tab.page.context.expect_page() as report:
        tab.page.get_by_text("View").first.click()
    report.value.get_by_text("Close sides").first.wait_for(state="attached")
    report.value.close()
    assert "Close sides" in download(tab, "Work instructions").read_text(encoding="utf-8")
    packed = download(tab, "The whole project")
    assert "run.toml" in zipfile.ZipFile(packed).namelist()

    tab.go("Tasks")
    tab.type(0, 1, "My own words")
    tab.press("Import again")
    tab.see("Choose the new file")
    tab.upload(write_rows("shirt v2.csv", [*BULLETIN[:3], (5, "Label", 4, 5), (4, "Hem", 63, 75)]))
    tab.see("3 tasks, 100 s of work")
    tab.press("See what changes")
    for words in ("Pins were removed from 1 task: 2", "1 task will need a station: 5", "station 2 has a load of 75"):
        tab.see(words, ".dialog")
    tab.confirm("Import")
    expect(tab.cell(1, 1)).to_have_text("Label")
    expect(tab.cell(0, 1)).to_have_text("My own words")

    tab.page.get_by_role("link", name="Start").click()
    tab.see("Your projects")
    tab.ready().upload(packed)
    tab.board().wait_for("#pins", "Task 2 at station 1")
    assert [task.id for task in stored("shirt 2").line.tasks] == ["1", "2", "4"]


def test_an_empty_line_is_typed_pasted_drawn_and_given_equipment_and_people(launch, visit):
    markup = "<img/src=x/onerror=hacked=1>{{7*7}}"
    tab = visit(launch(*QUICK))
    tab.page.get_by_text("An empty line").click()
    tab.enter("Its name", "Pump")
    tab.see("no tasks yet")
    tab.paste(0, 0, f"Task\tName\tType\tTime\na\t{markup}\t\t4\n{markup}\t=1+1\t\t6\nc\tTest\t\tsoon\n")
    expect(tab.cell(2, 3)).to_have_class(re.compile("cell-fault"))
    tab.page.locator(".q-btn.fault").click()
    expect(tab.cell(2, 3)).to_be_focused()
    tab.page.keyboard.type("5\n")
    tab.see("3 tasks, 15 s of work")
    tab.type(2, 0, "a")
    tab.see("There is a task 'a' already")
    expect(tab.cell(2, 0)).to_have_text("c")

    tab.press("Precedence graph")
    nodes = tab.page.locator(".graph .node")
    nodes.nth(0).drag_to(nodes.nth(1))
    tab.see("1 arc")
    nodes.nth(1).drag_to(nodes.nth(2))
    tab.see("2 arcs")
    tab.pick("First", "c Test")
    tab.pick("Then", f"a {markup}")
    tab.press("Add arc")
    expect(tab.page.locator(".graph .arc.loop")).to_have_count(3)
    tab.press("Remove the arc from c to a")
    tab.see("2 arcs")

    tab.go("Equipment and people")
    tab.paste(0, 0, "bench\t\t100\nrobot\t\t150\t\t0.5")
    tab.press("Options")
    tab.press("List them all, to change single ones")
    tab.type(5, 2, "9")
    tab.go("Line")
    tab.enter("Cycle time", "soon")
    tab.see("no time", ".q-field")
    tab.field("Cycle time").fill("10")
    tab.open_form("rule", "Different stations")
    tab.press("Add")
    tab.see("Fill this in")
    tab.pick("Tasks", f"a {markup}", "c Test")
    tab.confirm("Add")
    tab.go("Board")
    board = tab.board()
    board.wait_for("#solver", "Proved optimal")
    board.block(markup).click()
    assert (board.text("#task h2"), board.text("#cards .value")) == (f"{markup} =1+1", "200")
    assert albcore.solve(stored("Pump"), engine="cpsat").value == 200

    tab.go("Equipment and people", "People")
    tab.press("Start a new one")
    tab.type(1, 1, "50%")
    tab.paste(0, 0, "Who")
    expect(tab.cell(0, 0)).to_have_text("Who")
    tab.page.get_by_role("checkbox", name="Person 2").click()
    tab.until(lambda: list(stored("Pump").constraints[1].absent) == ["Person 2"])
    tab.stands("broken rule")
    tab.go("Tasks")
    tab.page.locator(".ag-row[row-id='1'] .ag-selection-checkbox").click()
    tab.press("Remove 1 row")
    expect(tab.cell(1, 4)).to_have_text("a")
    tab.cell(0, 0).click()
    tab.page.keyboard.press("Control+z")
    expect(tab.cell(1, 0)).to_have_text(markup)
    assert tab.page.evaluate("window.hacked") is None


def test_scenarios_studies_a_second_tab_and_a_file_that_changes(launch, visit):
    server = launch(*write_line(), *QUICK)
    tab = visit(server)
    tab.go("What if", "Sweep")
    tab.field("Cycle times").fill("10; 16")
    tab.press("Run")
    tab.page.frame_locator(".finding").get_by_role("heading").first.wait_for()
    tab.press("Cycle 16")
    assert tab.board().text("#cards .value") == "300"
    tab.go("What if")
    expect(tab.page.locator("tr", has_text="Investment cost")).to_have_text("Investment cost800300")
    tab.press("Rename Cycle 16")
    tab.enter("Its name", "Slow")
    tab.see("Slow", ".project")
    tab.press("Remove Slow")
    tab.see("Undo brings it back")
    tab.press("Undo")
    tab.see("Slow", ".project")
    tab.press("Open")
    tab.see("Main", ".project")
    tab.press("Trade-offs")
    tab.see("need two or three objectives")
    expect(tab.button("Run")).to_be_disabled()
    tab.go("Line")
    tab.add("objective", "Investment cost")
    tab.add("objective", "Station count")
    for study, words in (("Trade-offs", "800"), ("Rule costs", "Station limit"), ("Simulation", "blocked")):
        tab.go("What if", study)
        if study == "Simulation":
            tab.fill({"Buffers": "1", "Cv": "10%"})
        tab.press("Run")
        tab.page.frame_locator(".finding").get_by_text(words).first.wait_for(state="attached")
    assert albcore.simulate(stored("line"), PROJECTS / "line/plan.json").to_json()

    other = visit(server)
    other.go("Equipment and people", "Options")
    other.type(0, 2, "5.5")
    tab.see("as it was then")
    tab.stands("1 broken rule")
    options = Path("line/options.csv")
    options.write_text(options.read_text().replace("b,robot,5", "b,robot,4"))
    tab.see("options.csv changed on the disk")
    tab.stands("Not checked")
    other.type(3, 2, "1")
    other.see("so nothing was done")
    expect(other.cell(3, 2)).to_have_text("6")
    tab.press("Read it again")
    expect(other.cell(2, 2)).to_have_text("4")
    other.stands("keeps every rule")


def test_a_companys_plugins_get_forms_with_marks_or_without(launch, visit):

    Path("plain.py").write_text(
        "import albcore, attrs\n"
        "@attrs.frozen\n"
        "class Unmarked(albcore.Constraint):\n"
        "    pairs: list[tuple[str, str]]\n"
        "    limits: dict[str, int] = attrs.field(factory=dict)\n"
        "    def rules(self, line): return [albcore.Together(pair) for pair in self.pairs]\n"
        "@albcore.hookimpl\n"
        "def albcore_constraints(): return [Unmarked]\n"
    )
    example = (ROOT / "plugins/example/example_rules/lifting.py").read_text(encoding="utf-8")
    Path("lifting.py").write_text(f"{example}\n@albcore.hookimpl\ndef albcore_constraints(): return [HeavyLifts]\n")
    plugins = ["--plugin", "plain.py", "--plugin", "lifting.py"]
    tab = visit(launch(*write_line(), *QUICK, *plugins))
    tab.go("Line")
    tab.open_form("rule", "Heavy lifts")
    tab.fill({"Above": "heavy"})
    tab.press("Add")
    tab.see("not a number", ".form-field")
    tab.fill({"Above": "2,5"})
    tab.confirm("Add")
    tab.see("has no column 'weight'", ".entry")
    tab.press("Remove Heavy lifts")
    tab.open_form("rule", "Unmarked")
    tab.press("Add a row to Pairs *")
    tab.fill({"For": "a", "Value": "f"})
    tab.confirm("Add")
    tab.stands("1 broken rule")
    assert albcore.read_run(PROJECTS / "line/run.toml", plugins=["plain.py"]).constraints[1].pairs == [("a", "f")]


SLOW_PLUGINS = """
import pathlib, time
import albcore

def wait():
    while pathlib.Path("slow").exists():
        time.sleep(0.05)

class Stuck(albcore.Reader):
    suffixes = (".stuck",)
    def read(self, path):
        wait()

class Note(albcore.Report):
    file = "note.txt"
    def render(self, result, compare):
        wait()
        return "Noted"

@albcore.hookimpl
def albcore_readers(): return [Stuck]
@albcore.hookimpl
def albcore_reports(): return [Note]
"""


def test_reading_and_writing_can_be_stopped_and_projects_renamed_deleted_and_restored(launch, visit):
    Path("house.py").write_text(SLOW_PLUGINS)
    server = launch(*write_line(), *QUICK, "--plugin", "house.py")
    tab, other = visit(server), visit(server)
    Path("slow").touch()
    tab.go("Export")
    tab.press("Save")
    tab.see("Writing the reports: note.txt", ".errand")
    other.go("Tasks")
    other.type(0, 1, "Typed meanwhile")
    tab.button("Stop", tab.page.locator(".errand")).click()
    tab.see("Writing the reports was stopped")
    assert not Path("line-edited").exists()

    tab.page.get_by_role("link", name="Start").click()
    tab.see("Your projects")
    tab.ready().upload(write_rows("line.stuck", BULLETIN))
    tab.see("Reading line.stuck", ".errand")
    tab.press("Stop")
    tab.see("Reading line.stuck was stopped")
    Path("slow").unlink()

    tab.press("Rename line")
    tab.enter("Its name", "Drive")
    other.see("Drive", ".project")
    other.ready().go("Export")
    other.press("Save")
    other.see("Saved ")
    assert Path("line-edited/note.txt").read_text() == "Noted"
    tab.press("Delete Drive")
    other.see("Your projects")
    assert not (PROJECTS / "Drive").exists()
    tab.press("Restore Drive")
    tab.see("Drive is back")
    assert stored("Drive").line.task("a").name == "Typed meanwhile"


def test_every_screen_fits_the_window_and_is_reached_by_keyboard(launch, visit):
    tab = visit(launch(ROOT / "configs/shared-tasks/run.toml", *QUICK, "--time-limit", "1"))
    tab.stands("keeps every rule")
    tab.board().find("#stop:disabled").wait_for()
    found = {name: faults_of(tab.page) for name in tour(tab.page)}
    tab.go("Line")
    tab.open_form("objective", "Ownership cost")
    found["A form"] = faults_of(tab.page)
    tab.confirm("Cancel")
    tab.page.get_by_role("link", name="Start").click()
    tab.see("Your projects")
    found["Start"] = faults_of(tab.ready().page)
    tab.upload(write_rows("shirt.csv", BULLETIN))
    tab.cell(0, 0).wait_for()
    found["Import"] = faults_of(tab.page)
    assert (len(found), {name: faults for name, faults in found.items() if faults}) == (18, {})
    tab.page.set_viewport_size({"width": 400, "height": 200})
    assert any("cut off" in each for each in faults_of(tab.page))


def reach(tab, target):
    """Presses Tab until the focus is on, or within, what a locator finds."""
    target.wait_for()
    for _ in range(40):
        if target.evaluate("each => each.contains(document.activeElement)"):
            return tab.page.keyboard
        tab.page.keyboard.press("Tab")
    raise AssertionError("the keyboard does not get there")


def test_the_commands_spreadsheet_is_asked_about_and_edited_by_keyboard_alone(launch, visit):
    tab = visit(launch(write_rows("shirt.csv", BULLETIN), "--order", "rows", "--cycle-time", "90", *QUICK))
    keys = reach(tab, tab.page.locator(".question .offer", has_text="Observed").first)
    keys.press("Enter")
    tab.see("117 s of work", ".good")
    reach(tab, tab.page.locator(".grid"))
    for key in ["ArrowDown"] * 4 + ["Space"]:
        keys.press(key)
    tab.see("108 s of work", ".good")
    reach(tab, tab.button("Go on")).press("Enter")
    tab.board().wait_for("#solver", "Proved optimal")

    reach(tab, tab.button("Tasks")).press("Enter")
    tab.cell(0, 0).wait_for()
    reach(tab, tab.page.locator(".grid"))
    for key in [*["ArrowRight"] * 3, "5", "Enter"]:
        keys.press(key)
    tab.see("95 s of work")
    reach(tab, tab.button("Line")).press("Enter")
    reach(tab, tab.button("Add rule")).press("Enter")
    reach(tab, tab.field("Find")).type("different st")
    expect(tab.page.locator(".offer")).to_have_count(1)
    reach(tab, tab.page.locator(".offer")).press("Enter")
    reach(tab, tab.field("Tasks"))
    for number, name in enumerate(("Match", "Close"), 1):
        keys.type(name)
        # The list is filtered on a timer after each key, which also clears the mark. Timers fire in their order.
        tab.page.evaluate("new Promise(done => setTimeout(done))")
        expect(tab.page.get_by_role("option")).to_have_text([re.compile(name)])
        keys.press("ArrowDown")
        keys.press("Enter")
        expect(tab.page.locator(".q-chip")).to_have_count(number)
    reach(tab, tab.button("Add", tab.dialog)).press("Enter")
    tab.see("tasks: 1, 2")
    assert list(stored("shirt").constraints[0].tasks) == ["1", "2"]
