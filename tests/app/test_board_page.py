"""The board, as a planner uses it in headless Chromium."""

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
    board = visit(launch(*(arguments or write_line()), *QUICK)).board()
    board.find("#board .task").first.wait_for()
    return board


def verdicts(tab, stations):
    """The marks on these stations while a task is held."""
    marks = ("fits", "overloads", "breaks")
    for number in stations:
        tab.find(f"[data-column='{number}']:is(.fits, .overloads, .breaks)").wait_for()
    classes = (tab.find(f"[data-column='{number}']").get_attribute("class").split() for number in stations)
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
    tab.wait_for("#cards", "no plan is below 400")
    assert "400 over the best, 400" in tab.text("#cards .objective")

    tab.hold("d", "[data-column='3']")
    assert verdicts(tab, [1, 3]) == ["breaks", "overloads"]
    tab.wait_for("#said", "load of 12")
    tab.page.mouse.up()
    assert tab.stations() == [["a", "b"], ["c"], ["d", "e", "f"]]
    assert tab.find(".column.broken").get_attribute("data-column") == "3"
    tab.drag("e", 1)
    assert tab.marked("broken") == ["c", "d", "e"]
    assert "task e is at station 1, before its predecessor c at 2" in tab.text("#rules")
    tab.click("#save")
    assert "keeps every rule" in tab.text("#said")
    assert not Path("line-edited").exists()
    tab.press("Control+z", "Control+z")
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
    tab.press("Control+z", "Control+z")
    tab.find("#cycle-time").fill("soon")
    tab.press("Enter")
    assert ("no time" in tab.text("#said"), tab.find("#cycle-time").input_value()) == (True, "10")
    tab.find("#cycle-time").fill("12")
    tab.press("Enter")
    tab.drag("d", 3)
    tab.find("#cycle-time").fill("10")
    tab.press("Enter", "p")
    tab.click("#repair")
    tab.wait_for("#solver", "Repaired with 1 move; no repair has fewer")
    assert [each for each in tab.stations() if "f" not in each][-1] == ["d", "e"]

    tab.press(*["Control+z"] * 5)
    tab.drag("c", 3)
    tab.press("p")
    for task in "ae":
        tab.block(task).click()
        tab.press("p")
    tab.click("[data-pin-station='1']")
    tab.click("#solve")
    tab.wait_for("#no-plan", "no plan")
    assert tab.find("#no-plan li > :first-child").all_inner_texts() == [f"Task {task} at station 3" for task in "ce"]
    assert tab.marked("conflict") == ["c", "e"]
    tab.click("#no-plan .link")
    assert tab.find("#pins li > :first-child").all_inner_texts() == [
        "Station 1 as it is",
        "Task e at station 3",
    ]


def test_a_field_that_is_not_yet_entered_counts_or_is_put_back(launch, visit):
    tab = opened(launch, visit)
    tab.find("#cycle-time").fill("12")
    tab.press("Control+s")
    assert albcore.read_run("line-edited/pinned.toml").line.cycle_time == 12
    tab.block("f").click()
    tab.find("#station").fill("1")
    tab.press("Escape")
    assert tab.stations() == STATIONS
    tab.find("#station").fill("1")
    tab.find("#pin-station").click(delay=300)
    tab.wait_for("#pins", "Task f at station 1")


def test_two_tabs_a_reload_and_a_killed_server_lose_no_edit(launch, visit):
    files = write_line()
    server = launch(*files, *QUICK)
    one, other = visit(server).board(), visit(server).board()
    one.drag("f", 2)
    other.wait_for("#rules", "station 2 has a load of 11")
    other.block("d").click()
    other.press("Space", "ArrowRight")
    one.drag("f", 1)
    other.press("Enter")
    assert "changed elsewhere" in other.text("#said")
    edited = [["a", "b", "f"], ["c", "d"], ["e"]]
    assert other.stations() == one.stations() == edited
    one.press("p")
    one.drag("d", 3)
    one.press("Control+z")
    one.page.reload()
    one.wait_for("#pins", "Task f at station 1")
    one.page.wait_for_function("() => window.socket?.connected")
    server.end(signal.SIGKILL)
    one.page.wait_for_selector("#gone")
    for each in (one, other):
        each.page.close()

    tab = visit(launch(*files, *QUICK))
    board = tab.board()
    board.wait_for("#pins", "Task f at station 1")
    assert board.stations() == edited
    tab.press("Redo")
    board.find(f"[data-station='3'] [data-task='{board.ids.index('d')}']").wait_for()
    board.block("a").click()
    board.press(*["Control+z"] * 4)
    assert board.stations() == STATIONS
    tab.page.wait_for_selector("#undo:disabled")


def on_board(launch, visit, layout, header, rows, stations):
    write_table("tasks.csv", f"task time predecessors {header}", rows)
    write_table("plan.csv", "task station", [(task, at) for at, here in enumerate(stations, 1) for task in here])
    Path("run.toml").write_text(f'[line]\ncycle_time = 10\ntasks = "tasks.csv"\n[[layout]]\n{layout}')
    return opened(launch, visit, "run.toml", "plan.csv")


def test_under_set_up_times_the_order_at_a_station_is_previewed_and_edited(launch, visit):
    rows = [("a", 2, "", "drill"), ("b", 2, "a", "saw"), ("c", 2, "", "drill"), ("d", 2, "", "saw")]
    tab = on_board(launch, visit, 'use = "setup_times"\nby = "tool"\ntime = 1', "tool", rows, ["abcd"])
    assert "load of 12" in tab.text("#rules")
    tab.block("c").click()
    tab.press("Space", "ArrowDown")
    tab.wait_for("#said", "Station 1, before b, fits")
    tab.press("Enter")
    assert (tab.stations(), tab.text("#rules")) == ([list("acbd")], "Keeps every rule")
    tab.drag("a", 1)
    assert (tab.stations(), tab.marked("broken")) == ([list("cbda")], ["a", "b"])


def test_on_two_sides_a_task_is_dropped_on_a_place_and_given_a_start(launch, visit):
    rows = [("a", 4, "", "L"), ("b", 6, "", "R"), ("c", 3, "", "E"), ("d", 2, "a", "L")]
    tab = on_board(launch, visit, 'use = "two_sided"', "side", rows, ["abc", "d"])
    for place in ("left", "right", "left", "right"):
        tab.drag("c", f"[data-of='1'][data-place='{place}']")
        assert (tab.find("#place").input_value(), tab.text("#rules")) == (place, "Keeps every rule")
    tab.press("p")
    assert "Task c at station 1, right" in tab.text("#pins")
    tab.find("#start").fill("1")
    tab.press("Enter")
    assert (tab.stations()[0][-1], tab.text("#rules")) == ("b", "Keeps every rule")
    tab.drag("b", "[data-of='2'][data-place='left']")
    assert (tab.find("#place").input_value(), tab.find("#station").input_value()) == ("right", "2")
    tab.find("#place").select_option("left")
    assert tab.marked("broken") == ["b"]


def test_a_thousand_tasks_fit_the_screen_and_can_be_edited_while_the_solver_runs(launch, visit):
    tab = opened(launch, visit, write_run(Path("large"), *synthetic_line("flex", 1000)), "--time-limit", 600)
    assert tab.find("#board .task").count() == 1000
    is_narrow = "[document.documentElement, scroller].every((each) => each.scrollWidth <= each.clientWidth)"
    assert tab.find("body").evaluate(f"() => {is_narrow}")
    tab.press("/", *"987", "Enter", "Space", "Home", "Enter")
    assert "987" in tab.stations()[0]
    assert tab.find("#stop").is_enabled()
    box = tab.block("987").bounding_box()
    assert 0 < box["y"] < 720
    tab.click("#stop")
    assert "987" in tab.stations()[0]
    tab.click("[data-action='take-solved']")
    assert (tab.text("#rules"), tab.text("#solver")[:7]) == ("Keeps every rule", "Stopped")
