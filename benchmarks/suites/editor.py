"""The application in Chromium: a move on the board, an edit of a cell, and scrolling a long table.

Each time runs from the planner's last touch until all that is in view is painted. The peer of a move is the
way without the application: `albcore check` on a plan file.
"""

import contextlib
import csv
import shutil
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from random import Random
from typing import Any

import albcore
from benchmarks import figures as by
from benchmarks.solvers import Answer, Job
from benchmarks.suite import Case, Folders, Solver, Suite, Target
from benchmarks.synthetic import synthetic_line
from benchmarks.writing import write_run

_MOVE_MS = {100: 100, 1000: 500}
_REPEATS = 10
_AIMING_MS = 150  # A hand rests over its target before it lets go.
_ALBCORE = [sys.executable, "-m", "albcore"]
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run"]
_LAYOUTS = {
    "plain": "",
    "u_line": '[[layout]]\nuse = "u_line"',
    "two_sided": '[[layout]]\nuse = "two_sided"',
    "several_operators": '[[layout]]\nuse = "several_operators"\nmax = 3',
    "setup_times": '[[layout]]\nuse = "setup_times"\nby = "tool"\ntime = 2',
    "parallel_stations": '[[layout]]\nuse = "parallel_stations"\nmax = 2',
}
# A timer that is set in an animation frame fires once that frame is painted.
_STOPWATCH = """([event, selector, words]) => {
    window.painted = new Promise((resolve) => addEventListener(event, ({ timeStamp }) => {
        const observer = new MutationObserver(() => {
            if (!new RegExp(words).test(document.querySelector(selector).textContent)) return;
            observer.disconnect();
            requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - timeStamp)));
        });
        observer.observe(document.querySelector(selector), { childList: true, characterData: true, subtree: true });
    }, { once: true, capture: true }));
}"""
_SCROLL = """async (share) => {
    const frame = () => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
    const bar = document.querySelector(".ag-body-vertical-scroll-viewport");
    const [began, top] = [performance.now(), share * (bar.scrollHeight - bar.clientHeight)];
    bar.scrollTop = top;
    const row = `.ag-row[row-index="${Math.floor(top / 30) + 5}"] [col-id="c3"]`;
    while (!document.querySelector(row)?.textContent) await frame();
    await frame();
    return performance.now() - began;
}"""


def _cases(folders: Folders) -> Iterator[Case]:
    def case(name: str, group: str, file: Any, what: str) -> Case:
        return Case(name, group, partial(file, folders.work / "editor" / name), 600, options={"what": what})

    for tasks in _MOVE_MS:
        for family in ("flex", "catalog"):
            yield case(f"move-{family}-{tasks}", f"{tasks:,} tasks", partial(_with_equipment, family, tasks), "move")
        for layout in _LAYOUTS:
            yield case(f"move-{layout}-{tasks}", f"{tasks:,} tasks", partial(_by_hand, layout, tasks), "move")
    for layout in ("plain", "two_sided"):
        yield case(f"cell-{layout}", "a cell", partial(_by_hand, layout, 100), "cell")
    yield case("scroll", "10,000 rows", partial(_by_hand, "plain", 10_000), "scroll")


def _with_equipment(family: str, tasks: int, folder: Path) -> Path:
    return write_run(folder, *synthetic_line(family, tasks), [{"use": "investment_cost"}, {"use": "smoothness"}])


def _by_hand(layout: str, tasks: int, folder: Path) -> Path:
    """Smoothness keeps the solver busy after it has proved the number of stations."""
    rng = Random(0)
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "tasks.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerow(["task", "time", "predecessors", "side", "tool"])
        for task in range(1, tasks + 1):
            before = rng.sample(range(max(task - 15, 1), task), min(task - 1, rng.randint(0, 2)))
            row = [task, rng.randint(5, 45), "; ".join(map(str, before)), rng.choice("LRE"), rng.choice("abc")]
            csv.writer(file).writerow(row)
    objectives = '[[objectives]]\nuse = "station_count"\n[[objectives]]\nuse = "smoothness"'
    text = f'[line]\ntasks = "tasks.csv"\ncycle_time = 100\n{objectives}\n{_LAYOUTS[layout]}\n'
    (folder / "run.toml").write_text(text, encoding="utf-8")
    return folder / "run.toml"


def measured(job: Job) -> Answer:
    began, what = time.perf_counter(), job.options["what"]
    with tempfile.TemporaryDirectory() as folder:
        files = [str(job.file)]
        if what != "scroll":
            plan = Path(folder, "plan.json")
            results = (albcore.solve(albcore.read_run(job.file), time_limit=seconds) for seconds in (3, 20, 120))
            plan.write_text(next(each for each in results if each.plan).to_json(), encoding="utf-8")
            files.append(str(plan))
        peer = _check_ms(files) if what == "move" else 0
        with _application(files, folder) as page:
            times = {"move": _moves, "cell": _cell_edits, "scroll": _scrolls}[what](page)
    median = statistics.median(times)
    figures = {"ms": max(times), "median_ms": median, "to_check": median / peer if peer else 0}
    return Answer("done", time.perf_counter() - began, figures=figures)


def _check_ms(files: list[str]) -> float:
    began = time.perf_counter()
    subprocess.run([*_ALBCORE, "check", *files], check=True, capture_output=True)
    return 1000 * (time.perf_counter() - began)


@contextlib.contextmanager
def _application(files: list[str], projects: str) -> Iterator[Any]:
    from playwright.sync_api import sync_playwright

    command = [*_ALBCORE, "edit", *files, "--no-browser", "--time-limit", "600", "--projects", projects]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        try:
            assert server.stdout is not None
            with sync_playwright() as driver:
                browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=_QUIET)
                page = browser.new_page(viewport={"width": 1280, "height": 720})
                page.set_default_timeout(120_000)
                page.goto(server.stdout.readline().decode().strip())
                page.frame_locator("#board").locator("#cards div").first.wait_for()
                yield page
        finally:
            server.send_signal(signal.SIGINT)


def _moves(page: Any) -> list[float]:
    """Half of them are made while the solver runs. Every fifth opens a station, which redraws all the others."""
    board, rng, times = page.frames[1], Random(0), []
    for is_solving in (False, True):
        board.press("#board", "s" if is_solving else "x")
        page.wait_for_timeout(3000)
        goal = len(times) + _REPEATS
        while len(times) < goal:
            row = board.locator("#board .row").first
            blocks, places = row.locator(".task .box"), row.locator(".gap" if len(times) % 5 == 4 else ".column")
            block, place = (each.nth(rng.randrange(each.count())).bounding_box() for each in (blocks, places))
            page.mouse.move(block["x"] + block["width"] / 2, block["y"] + block["height"] / 2)
            page.mouse.down()
            page.mouse.move(place["x"] + place["width"] / 2, place["y"] + 80, steps=4)
            page.wait_for_timeout(_AIMING_MS)
            board.evaluate(_STOPWATCH, ["pointerup", "#said", "is now at|stays where"])
            is_held = board.is_visible("#ghost") and board.locator(".target").count()
            page.mouse.up()
            if (
                is_held
                and (milliseconds := board.evaluate("window.painted"))
                and "is now at" in board.inner_text("#said")
            ):
                times.append(milliseconds)
            board.wait_for_selector("body:not([aria-busy='true'])")
    return times


def _open_tasks(page: Any) -> None:
    page.frames[1].press("#board", "x")
    page.get_by_role("button", name="Tasks", exact=True).click()
    page.wait_for_selector(".ag-row")
    page.wait_for_timeout(3000)


def _cell_edits(page: Any) -> list[float]:
    """The effect is the new total of work, which comes with the verdict on the plan."""
    _open_tasks(page)
    times = []
    for row in range(_REPEATS):
        page.locator(f".ag-row[row-id='{row}'] [col-id='c3']").click()
        page.keyboard.type("46.5")
        page.evaluate(_STOPWATCH, ["keydown", ".totals", "tasks"])
        page.keyboard.press("Enter")
        times.append(page.evaluate("window.painted"))
    return times


def _scrolls(page: Any) -> list[float]:
    """Each is a jump to rows that were not drawn yet."""
    _open_tasks(page)
    return [page.evaluate(_SCROLL, step / _REPEATS) for step in range(1, _REPEATS + 1)]


SUITES = {
    "editor": Suite(
        "moves, edits and scrolling in Chromium, on synthetic lines",
        _cases,
        [
            *(
                Target(f"slowest move: {most} ms", by.worst("ms"), most=most, group=f"{tasks:,} tasks")
                for tasks, most in _MOVE_MS.items()
            ),
            Target("slowest edit: 300 ms", by.worst("ms"), most=300, group="a cell"),
            Target("slowest jump, ms", by.worst("ms"), group="10,000 rows"),
            Target("highest median, ms", by.worst("median_ms")),
            Target("a move / albcore check", by.worst("to_check"), form=".2f"),
        ],
        solvers=(Solver("albcore", f"{__name__}:measured"),),
    )
}
