"""Five whole lines, each built from its tables through the screens alone, and then compared with its run file."""

from pathlib import Path

import pytest

import albcore

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")


def create(tab, totals):
    tab.see(totals, ".good")
    tab.press("Create the project")
    tab.see("Product variants")
    tab.ready()


def car(tab, folder):
    tab.upload(folder / "tasks.csv")
    for letter in "GHIJ":
        tab.page.locator(".ag-center-cols-viewport, .ag-body-horizontal-scroll-viewport").last.evaluate(
            "e => e.scrollLeft = 9999"
        )
        tab.role(letter, "A variant's time")
        tab.page.locator(f"select.has-role[aria-label='Role of column {letter}']").wait_for()
    tab.pick("Unit of the times", "s")
    create(tab, " s of work")
    tab.enter("Cycle time", "60")
    for name, share, allowance in (
        ("base", "40", ""),
        ("comfort", "15", "60%"),
        ("lux", "30", "60%"),
        ("hybrid", "15", "0.6"),
    ):
        tab.press(f"Edit variant {name}")
        tab.fill({"Share": share, "Allowance": allowance})
        tab.confirm("Apply")
    tab.add("layout", "Two sided")
    tab.add("layout", "Several operators", {"Max": "2", "Exclusive": ("position",)})
    tab.add("rule", "Zoning", {"By": ("level",)})
    return "Launch order", {"Units": "480", "Drift": "30%", "Seconds at most": "2"}


def cell(tab, folder):
    tab.upload(folder / "tasks.csv")
    create(tab, "13 tasks")
    tab.enter("Demand", "450")
    tab.enter("Available time", "7.5 h")
    tab.add("layout", "U line")
    tab.add("layout", "Unattended time")
    tab.add("layout", "Setup times", {"Table": folder / "walk.csv"})


def investment(tab, folder):
    tab.upload(folder / "tasks.csv")
    tab.press("Equipment")
    tab.page.locator("[aria-pressed=true]", has_text="Equipment").wait_for()
    tab.upload(folder / "equipment.csv")
    create(tab, "at the fastest")
    tab.enter("Demand", "55")
    tab.enter("Available time", "1 h")
    fields = {"Years": "5", "Discount": "8%", "Hours": "3600", "Wage": "27"}
    tab.add("objective", "Ownership cost", fields | {"Attended": ("attended",), "Running": ("running",)})
    return "Simulation", {"Deviation": ("sd",), "Buffers": "2", "Shift": "7.5 h", "Precision": "5%"}


def monthly(tab, folder):
    tab.upload(folder / "tasks.csv")
    tab.pick("Unit of the times", "s")
    create(tab, " s of work")
    tab.enter("Cycle time", "55")
    tab.add("objective", "Station count")
    tab.add("objective", "Task moves", {"Current": folder / "last-month.csv", "Renumber": True})
    tab.go("Export")
    tab.press("Set up")
    tab.fill({"Columns to print": ("part_no", "qty", "tool", "torque", "key_point", "ppe"), "Revision": "December"})
    tab.confirm("Apply")


def sewing(tab, folder):
    tab.upload(folder / "bulletin.xlsx")
    create(tab, "min of work")
    tab.enter("Stations", "28")
    tab.add("layout", "Shared tasks", {"Batch": "20"})
    tab.add("rule", "Skill matrix", {"File": ("bulletin.xlsx",)})
    tab.add("rule", "Max distinct", {"By": ("M/C",), "Max": "2", "Per": ("station",)})


@pytest.mark.parametrize("build", [car, cell, investment, monthly, sewing], ids=lambda build: build.__name__)
def test_a_plant_is_built_through_the_screens(launch, visit, shared_data, build):
    folder = shared_data.absolute() / "plants" / build.__name__
    tab = visit(launch("--workers", "1", "--time-limit", "600"))
    study = build(tab, folder)
    tab.go("Board")
    board = tab.board()
    tab.stands("keeps every rule")
    board.find("#board").press("x")
    board.find("#stop:disabled").wait_for()

    (project,) = Path("state/projects").iterdir()
    given, own = albcore.read_run(folder / "run.toml"), albcore.read_run(project / "run.toml")
    assert (own.line.arcs, own.line.cycle_time, own.line.stations) == (
        (given.line.arcs, given.line.cycle_time, given.line.stations)
    )
    for section in ("layout", "constraints", "objectives"):
        assert [each.describe() for each in getattr(own, section)] == [a.describe() for a in getattr(given, section)]
    by_given, by_own = (albcore.check(run, project / "plan.json") for run in (given, own))
    assert (by_given.valid, by_own.valid, by_given.objectives) == (True, True, by_own.objectives)
    shown = board.text("#cards .value").split()[0].replace(",", "")
    assert float(shown) == pytest.approx(float(by_own.objectives[0].value), abs=0.01)
    assert bool(own.instructions) == bool(given.instructions)
    if study:
        tab.go("What if", study[0])
        tab.fill(study[1])
        tab.press("Run")
        tab.page.frame_locator(".finding").get_by_role("heading").first.wait_for()
