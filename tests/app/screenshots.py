"""Makes the manual's screenshots: python scripts/module.py tests.app.screenshots [NAME ...]

Each guide's line is built through the screens, by the steps of its page, and must equal its run file in configs/.
It needs chromium.
"""

import io
import os
import shutil
import sys
import tempfile
from pathlib import Path

from PIL import Image, ImageOps
from playwright.sync_api import sync_playwright

import albcore
from tests.app.driving import Server, Tab
from tests.support import ROOT

CONFIGS, IMAGES = ROOT / "configs", ROOT / "docs" / "images"
WINDOW = {"width": 1280, "height": 720}
MARGIN = 16


def editor(tab):
    tab.page.locator(".offer", has_text="Gear motor").click()
    board = solved_board(tab)
    board.hold("50", "[data-column='2']")
    board.wait_for("#said", "load of")
    return picture(tab.page)


def report(tab):
    tab.page.set_content(albcore.to_html(albcore.solve(albcore.read_run(CONFIGS / "zoning" / "run.toml"))))
    loads = tab.page.locator("#loads").bounding_box()
    top = {"x": 0, "y": 0, "width": WINDOW["width"], "height": loads["y"] + loads["height"]}
    return framed(picture(tab.page, clip=top, full_page=True))


def vehicle(tab):
    tab.upload(CONFIGS / "take-rates" / "tasks.csv")
    create(tab, "Van", "14 tasks")
    tab.enter("Cycle time", "90")
    tab.add("layout", "Two sided")
    tab.add("layout", "Several operators", {"Max": "2", "Crew": ("crew",), "Exclusive": ("position",)})
    tab.add("layout", "Take rates", {"Option": ("option",), "Allowance": "30%"})
    solve_as(tab, "take-rates")
    image = picture(tab.page)
    study(tab, "Launch order", {"Units": "40", "Drift": "30%"})
    return image


def sewing(tab):
    folder = CONFIGS / "shared-tasks"
    tab.upload(folder / "operations.csv")
    import_equipment(tab, folder / "machines.csv")
    create(tab, "Polo shirt", "7 tasks")
    tab.enter("Stations", "7")
    tab.add("layout", "Shared tasks", {"Batch": "5", "Max": "2"})
    tab.add("rule", "Skill matrix", {"File": folder / "skills.csv", "By": ("type",)})
    tab.add("rule", "Equipment stock")
    tab.add("rule", "Max equipment per station", {"Max": "2"})
    solve_as(tab, "shared-tasks")
    return picture(tab.page)


def cell(tab):
    tab.upload(CONFIGS / "walking" / "tasks.csv")
    create(tab, "Pump shaft", "9 tasks")
    tab.enter("Cycle time", "46")
    tab.add("layout", "U line")
    tab.add("layout", "Unattended time")
    tab.add("layout", "Walking", {"Speed": "0.8"})
    solve_as(tab, "walking")
    study(tab, "Sweep", {"Numbers of stations": "2; 3; 4"})
    return framed(picture(exported(tab, "report.html").locator("#combination")))


def investment(tab):
    folder = CONFIGS / "ownership"
    tab.upload(folder / "tasks.csv")
    import_equipment(tab, folder / "equipment.csv")
    create(tab, "Pump", "at the fastest")
    tab.enter("Demand", "60")
    tab.enter("Available time", "1 h")
    fields = {"Years": "5", "Discount": "8%", "Hours": "3500", "Wage": "24"}
    tab.add("objective", "Ownership cost", fields | {"Attended": ("attended",), "Running": ("running",)})
    solve_as(tab, "ownership")
    study(tab, "Simulation", {"Deviation": ("sd",), "Buffers": "3", "Shift": "7.5 h"})
    image = picture(tab.page)
    study(tab, "Sweep", {"Demands": "60; 75", "Simulate each line's real output": True})
    return image


def monthly(tab):
    folder = CONFIGS / "monthly"
    tab.upload(folder / "tasks.csv")
    create(tab, "Desk lamp", "10 tasks")
    tab.enter("Cycle time", "40")
    tab.add("objective", "Station count")
    tab.add("objective", "Task moves", {"Current": folder / "last-month.csv", "Renumber": True})
    solve_as(tab, "monthly")
    tab.go("Export")
    tab.press("Set up")
    tab.fill({"Columns to print": ("part", "tool", "key_point"), "Revision": "B"})
    tab.confirm("Apply")
    pages = exported(tab, "instructions.html").locator(".fitted", has_text="No longer done here")
    return framed(picture(pages.first))


def import_equipment(tab, path):
    tab.press("Equipment")
    tab.page.locator("[aria-pressed=true]", has_text="Equipment").wait_for()
    tab.upload(path)
    tab.see(path.name)


def create(tab, name, totals):
    tab.see(totals, ".good")
    tab.field("The project's name").fill(name)
    tab.press("Create the project")
    tab.see("Product variants")
    tab.ready()


def solved_board(tab):
    board = tab.board()
    tab.stands("keeps every rule")
    board.wait_for("body", "Proved optimal")
    board.find("#stop:disabled").wait_for()
    return board


def solve_as(tab, example):
    """Waits for the best plan, and makes sure that the example's run file has the same values."""
    tab.go("Board")
    solved_board(tab)
    (project,) = Path(os.environ["ALBCORE_STATE"], "projects").iterdir()
    run = albcore.read_run(CONFIGS / example / "run.toml")
    checked, best = albcore.check(run, project / "plan.json"), albcore.solve(run)
    assert (checked.violations, checked.objectives[0].value) == ((), best.value)


def study(tab, title, fields):
    tab.go("What if", title)
    tab.fill(fields)
    tab.press("Run")
    tab.page.frame_locator(".finding").get_by_role("heading").first.wait_for()


def exported(tab, file):
    tab.go("Export")
    with tab.page.expect_popup() as opened:
        tab.page.locator(f"a[target=_blank][href*='{file}']").click()
    return opened.value


def picture(target, **options):
    return Image.open(io.BytesIO(target.screenshot(**options))).convert("RGB")


def framed(image):
    """What is drawn on white, with an even margin."""
    return ImageOps.expand(image.crop(ImageOps.invert(image).getbbox()), MARGIN, "white")


def take(shot, browser):
    with tempfile.TemporaryDirectory() as state:
        os.environ["ALBCORE_STATE"] = state
        server = Server("--workers", "1")
        try:
            page = browser.new_page(viewport=WINDOW)
            page.goto(server.address)
            image = shot(Tab(page).ready())
            page.close()
        finally:
            server.end()
    image.quantize(dither=Image.Dither.NONE).save(IMAGES / f"{shot.__name__}.png", optimize=True)


if __name__ == "__main__":
    shots = {shot.__name__: shot for shot in (editor, report, vehicle, sewing, cell, investment, monthly)}
    with sync_playwright() as driver:
        chromium = driver.chromium.launch(executable_path=shutil.which("chromium"))
        for name in sys.argv[1:] or shots:
            take(shots[name], chromium)
            print(f"Wrote docs/images/{name}.png", flush=True)
