"""The editor, as a planner uses it in headless Chromium."""

import json
import signal
from pathlib import Path

import albcore
from albcore.cli import main
from benchmarks.synthetic import synthetic_line
from benchmarks.writing import write_run
from tests.app.driving import QUICK
from tests.app.lines import STATIONS, write_line, write_table


def opened(launch, visit, *arguments):
    tab = visit(launch(*(arguments or write_line()), *QUICK))
    tab.page.wait_for_selector("#board .task")
    return tab


def verdicts(tab, stations):
    """The marks on these stations while a task is held."""
    marks = ("fits", "overloads", "breaks")
    for number in stations:
        tab.page.wait_for_selector(f"[data-column='{number}']:is(.fits, .overloads, .breaks)")
    classes = (tab.page.get_attribute(f"[data-column='{number}']", "class").split() for number in stations)
    return [next(name for name in each if name in marks) for each in classes]


def assert_saved_with_f_first(capsys):
    """Task f was pinned at station 1, which leaves the four benches possible."""
    for run in ("line/run.toml", "line-edited/pinned.toml"):
        for plan in ("plan.json", "plan.csv", "plan.xlsx"):
            assert main(["check", run, f"line-edited/{plan}"]) == 0
    capsys.readouterr()
    assert main(["solve", "line-edited/pinned.toml", "--json"]) == 0
    solved, saved = json.loads(capsys.readouterr().out), json.loads(Path("line-edited/plan.json").read_text())
    for result in (solved, saved):
        assert (result["status"], result["objectives"][0]["value"]) == ("optimal", 400)
        assert "f" in [each["task"] for each in result["stations"][0]["tasks"]]
    assert "Proved optimal" in Path("line-edited/report.html").read_text(encoding="utf-8")


def test_drag_break_a_rule_undo_pin_solve_and_save(launch, visit, capsys):
    tab = opened(launch, visit)
    assert tab.stations() == STATIONS
    tab.wait_for("#cards", "bound 400")
    assert "400 over the best, 400" in tab.text("#cards .objective")

    tab.hold("d", "[data-column='3']")
    assert verdicts(tab, [1, 3]) == ["breaks", "overloads"]
    tab.wait_for("#said", "load of 12")
    tab.page.mouse.up()
    assert tab.stations() == [["a", "b"], ["c"], ["d", "e", "f"]]
    assert tab.page.get_attribute(".column.broken", "data-column") == "3"
    tab.drag("e", 1)
    assert tab.marked("broken") == ["c", "d", "e"]
    assert "task e is at station 1, before its predecessor c at 2" in tab.text("#rules")
    tab.click("#save")
    assert "keeps every rule" in tab.text("#said")
    assert not Path("line-edited").exists()
    tab.click("#undo")
    tab.click("#undo")
    assert (tab.stations(), tab.marked("broken"), tab.text("#rules")) == (STATIONS, [], "Keeps every rule")

    tab.drag("f", 1)
    assert "5 of 4" in tab.text("#caps .over")
    tab.click("#pin-station")
    tab.click("#solve")
    tab.wait_for("#solver", "Proved optimal with 1 pin")
    tab.click("#save")
    assert tab.text("#save") == "Saved"
    assert_saved_with_f_first(capsys)


def test_the_same_by_keyboard_alone(launch, visit, capsys):
    tab = opened(launch, visit)
    tab.press("ArrowRight", "End", "Space", "ArrowLeft")
    assert verdicts(tab, [1, 2]) == ["breaks", "overloads"]
    tab.press("Escape")
    assert tab.stations() == STATIONS
    tab.press("Space", "Home", "Enter")
    assert tab.marked("broken") == ["c", "d", "e"]
    tab.press("Control+z")
    assert tab.stations() == STATIONS
    tab.press("Control+y", "Control+z", "/", *"label", "Enter", "Space", "Shift+ArrowLeft", "Enter")
    assert tab.stations() == [["a", "b"], ["c", "d"], ["f"], ["e"]]
    tab.press("e", "ArrowDown")
    assert tab.text("#cards .objective .value") == "1,300"
    tab.press("Escape", "Space", "ArrowLeft", "ArrowLeft", "Space", "p", "s")
    tab.wait_for("#solver", "Proved optimal with 1 pin")
    tab.press("Control+s")
    assert_saved_with_f_first(capsys)


def test_new_stations_a_new_cycle_time_repair_and_pins_that_conflict(launch, visit):
    tab = opened(launch, visit)
    tab.drag("b", "[data-gap='2']")
    tab.drag("f", ".gap.last")
    assert tab.stations() == [["a"], ["b"], ["c", "d"], ["e"], ["f"]]
    tab.click("[data-action='start-over']")
    tab.page.fill("#cycle-time", "soon")
    tab.press("Enter")
    assert ("no time" in tab.text("#said"), tab.page.input_value("#cycle-time")) == (True, "10")
    tab.page.fill("#cycle-time", "12")
    tab.press("Enter")
    tab.drag("d", 3)
    tab.page.fill("#cycle-time", "10")
    tab.press("Enter", "p")
    tab.click("#repair")
    tab.wait_for("#solver", "Repaired with 1 move; no repair has fewer")
    assert [each for each in tab.stations() if "f" not in each][-1] == ["d", "e"]

    tab.click("[data-action='start-over']")
    tab.drag("c", 3)
    tab.press("p")
    for task in "ae":
        tab.block(task).click()
        tab.press("p")
    tab.click("[data-pin-station='1']")
    tab.click("#solve")
    tab.wait_for("#no-plan", "no plan")
    assert tab.page.locator("#no-plan li > :first-child").all_inner_texts() == [
        f"Task {task} at station 3" for task in "ce"
    ]
    assert tab.marked("conflict") == ["c", "e"]
    tab.click("#no-plan .link")
    assert tab.page.locator("#pins li > :first-child").all_inner_texts() == [
        "Station 1 as it is",
        "Task e at station 3",
    ]


def test_a_reload_and_a_killed_server_lose_no_edit(launch, visit):
    files = write_line()
    server = launch(*files, *QUICK)
    tab = visit(server)
    tab.drag("f", 2)
    tab.press("p")
    tab.drag("d", 3)
    tab.click("#undo")
    edited = [["a", "b"], ["c", "d", "f"], ["e"]]
    tab.page.reload()
    tab.wait_for("#pins", "Task f at station 2")
    assert tab.stations() == edited
    server.end(signal.SIGKILL)
    tab.page.wait_for_selector("#gone")

    again = launch(*files, *QUICK, "--port", server.port)
    assert tab.page.reload().status == 403
    tab = visit(again)
    tab.wait_for("#pins", "Task f at station 2")
    assert tab.stations() == edited
    tab.click("#redo")
    assert tab.stations() == [["a", "b"], ["c", "f"], ["d", "e"]]
    tab.press(*["Control+z"] * 3)
    assert (tab.stations(), tab.page.is_enabled("#undo")) == (STATIONS, False)


def test_two_tabs_show_one_board_and_neither_undoes_the_other_unseen(launch, visit):
    server = launch(*write_line(), *QUICK)
    one, other = visit(server), visit(server)
    one.drag("f", 2)
    other.wait_for("#rules", "station 2 has a load of 11")
    other.block("d").click()
    other.press("Space", "ArrowRight")
    one.drag("f", 1)
    other.press("Enter")
    assert "Another tab" in other.text("#said")
    assert other.stations() == one.stations() == [["a", "b", "f"], ["c", "d"], ["e"]]


def test_a_spreadsheet_with_markup_in_its_names_is_opened_solved_and_saved(launch, visit):
    names = ["<img/src=x/onerror=hacked=1>", "</script><script>hacked=1</script>", "\"'&amp;{{7*7}}"]
    rows = [(name, name, 6, name, "") for name in names]
    sheet = write_table("&lt;b&gt;.csv", "task name time equipment predecessors", rows)
    tab = visit(launch(*QUICK))
    tab.page.set_input_files("#file", write_table("bad.csv", "task time", [("a", 1), ("b", "<i>soon</i>")]))
    tab.wait_for("#preview .infeasible", "<i>soon</i>")
    tab.page.set_input_files("#file", sheet)
    tab.wait_for("#preview .reading", names[1])
    assert tab.page.is_disabled("#open")
    tab.page.fill("#cycle-time", "10")
    tab.click("#open")
    tab.wait_for("#solver", "Proved optimal")
    first, second, _ = (each[0] for each in tab.stations())
    for name in names:
        tab.block(name).click()
        assert tab.text("#task h2") == f"{name} {name}"
        tab.press("p")
    tab.drag(first, 2)
    tab.press("s")
    tab.wait_for("#no-plan", "these pins leave no plan")
    assert tab.marked("conflict") == sorted([first, second])
    tab.press("Control+z", "Control+s", "/", "<")
    assert tab.page.locator("#found li").count() == 2
    page_parts = "[window.hacked, document.images.length, document.scripts.length]"
    assert tab.page.evaluate(page_parts) == [None, 0, 2]
    saved = albcore.read_run(f"{sheet.stem}-edited/pinned.toml")
    assert albcore.check(saved, f"{sheet.stem}-edited/plan.json").valid
    assert sorted(task for rule in saved.constraints for task in rule.tasks) == sorted(names)


def test_a_thousand_tasks_fit_the_screen_and_can_be_edited_while_the_solver_runs(launch, visit):
    tab = opened(launch, visit, write_run(Path("large"), *synthetic_line("flex", 1000)), "--time-limit", 600)
    assert tab.page.locator("#board .task").count() == 1000
    is_narrow = "[document.documentElement, scroller].every((each) => each.scrollWidth <= each.clientWidth)"
    assert tab.page.evaluate(is_narrow)
    tab.press("/", *"987", "Enter", "Space", "Home", "Enter")
    assert "987" in tab.stations()[0]
    assert tab.page.is_enabled("#stop")
    box = tab.block("987").bounding_box()
    assert 0 < box["y"] < 800
    tab.click("#stop")
    assert "987" in tab.stations()[0]
    tab.click("[data-action='take-solved']")
    assert (tab.text("#rules"), tab.text("#solver")[:7]) == ("Keeps every rule", "Stopped")
