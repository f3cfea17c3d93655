"""The application in Chromium: a move on the board, an edit of a cell, a long table, and the reach of each screen.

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

from benchmarks import figures as by
from benchmarks.reach import faults_of, tour
from benchmarks.solvers import Answer, Job
from benchmarks.suite import ROOT, Case, Folders, Solver, Suite, Target
from benchmarks.synthetic import synthetic_line
from benchmarks.writing import write_run

_MOVE_MS = {100: 100, 1000: 500}
_REPEATS = 10
_AIMING_MS = 150  # A hand rests over its target before it lets go.
_SETTLING_MS = 1000
_EXAMPLE = ROOT / "configs" / "catalog-16"
_ALBCORE = [sys.executable, "-m", "albcore"]
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run"]
_LAYOUTS = {
    "plain": "",
    "u_line": '[[layout]]\nuse = "u_line"',
    "two_sided": '[[layout]]\nuse = "two_sided"',
    "several_operators": '[[layout]]\nuse = "several_operators"\nmax = 3',
    "setup_times": '[[layout]]\nuse = "setup_times"\nby = "tool"\ntime = 2',
    "parallel_stations": '[[layout]]\nuse = "parallel_stations"\nmax = 2',
    "shared_tasks": '[[layout]]\nuse = "shared_tasks"',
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
_BOXES = """([places, ...shares]) => [".task .box", places].map((selector, at) => {
    const all = document.querySelector("#board .row").querySelectorAll(selector);
    return all[Math.floor(shares[at] * all.length)].getBoundingClientRect().toJSON();
})"""
_OUTCOME = """async () => [
    await window.painted, document.getElementById("said").textContent, !document.getElementById("stop").disabled,
]"""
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
    yield case("screens", "screens", lambda _: _EXAMPLE / "run.toml", "screens")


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
    # Without a short line as an aim, each operator would get a station alone, and nothing would need a schedule.
    length = ["line_length"] if layout in ("two_sided", "several_operators") else []
    objectives = "\n".join(f'[[objectives]]\nuse = "{each}"' for each in ["station_count", *length, "smoothness"])
    text = f'[line]\ntasks = "tasks.csv"\ncycle_time = 100\n{objectives}\n{_LAYOUTS[layout]}\n'
    (folder / "run.toml").write_text(text, encoding="utf-8")
    return folder / "run.toml"


def measured(job: Job) -> Answer:
    began, what = time.perf_counter(), job.options["what"]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with _application(job.file, folder / "projects") as page:
            if what != "scroll":
                page.locator(".standing", has_text="keeps every rule").wait_for()
                shutil.copy(next(folder.glob("projects/*/plan.json")), folder)
            figures = {"move": _moves, "cell": _cell_edits, "scroll": _scrolls, "screens": _screens}[what](page)
        if what == "move":
            figures["to_check"] = figures["median_ms"] / _check_ms([job.file, str(folder / "plan.json")])
    return Answer("done", time.perf_counter() - began, figures=figures)


def _figures(times: list[float]) -> dict[str, float]:
    return {"ms": max(times), "median_ms": statistics.median(times)}


def _check_ms(files: list[str]) -> float:
    began = time.perf_counter()
    subprocess.run([*_ALBCORE, "check", *files], check=True, capture_output=True)
    return 1000 * (time.perf_counter() - began)


@contextlib.contextmanager
def _application(file: str, projects: Path) -> Iterator[Any]:
    from playwright.sync_api import sync_playwright

    command = [*_ALBCORE, "edit", file, "--no-browser", "--time-limit", "600", "--projects", str(projects)]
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


def _moves(page: Any) -> dict[str, float]:
    """They are made beside the solve that has filled the board. Every fifth opens a station, which redraws all."""
    board, rng, times, beside_solver = page.frames[1], Random(0), list[float](), 0
    page.wait_for_timeout(_SETTLING_MS)
    top = page.locator("#board").bounding_box()["y"]
    while len(times) < _REPEATS:
        block, place = board.evaluate(
            _BOXES, [".gap" if len(times) % 5 == 4 else ".column", rng.random(), rng.random()]
        )
        page.mouse.move(block["x"] + block["width"] / 2, top + block["y"] + block["height"] / 2)
        page.mouse.down()
        page.mouse.move(place["x"] + place["width"] / 2, top + place["y"] + 80, steps=4)
        page.wait_for_timeout(_AIMING_MS)
        board.evaluate(_STOPWATCH, ["pointerup", "#said", "is now at|stays where"])
        is_aimed = board.evaluate("Boolean(document.querySelector('.holding .target'))")
        page.mouse.up()
        if is_aimed:
            milliseconds, said, is_solving = board.evaluate(_OUTCOME)
            if "is now at" in said:
                times.append(milliseconds)
                beside_solver += is_solving
        board.wait_for_selector("body:not([aria-busy='true'])", state="attached")
    return _figures(times) | {"beside_solver": beside_solver}


def _open_tasks(page: Any) -> None:
    page.frames[1].press("#board", "x")
    page.get_by_role("button", name="Tasks", exact=True).click()
    page.wait_for_selector(".ag-row")
    page.wait_for_timeout(_SETTLING_MS)


def _cell_edits(page: Any) -> dict[str, float]:
    """The effect is the new total of work, which comes with the verdict on the plan."""
    _open_tasks(page)
    times = []
    for row in range(_REPEATS):
        page.locator(f".ag-row[row-id='{row}'] [col-id='c3']").click()
        page.keyboard.type("46.5")
        page.evaluate(_STOPWATCH, ["keydown", ".totals", "tasks"])
        page.keyboard.press("Enter")
        times.append(page.evaluate("window.painted"))
    return _figures(times)


def _scrolls(page: Any) -> dict[str, float]:
    """Each is a jump to rows that were not drawn yet."""
    _open_tasks(page)
    return _figures([page.evaluate(_SCROLL, step / _REPEATS) for step in range(1, _REPEATS + 1)])


def _screens(page: Any) -> dict[str, float]:
    """Every page of a project, Start and Import."""
    page.frames[1].press("#board", "x")
    found = {name: faults_of(page) for name in tour(page)}
    page.get_by_role("link", name="Start").click()
    page.get_by_text("Your projects").wait_for()
    page.wait_for_function("window.did_handshake")
    found["Start"] = faults_of(page)
    page.locator("input[type=file]").set_input_files(_EXAMPLE / "tasks.csv")
    page.wait_for_selector(".ag-row")
    found["Import"] = faults_of(page)
    return {"pages": len(found), "faults": sum(map(len, found.values()))}


def _move_targets(tasks: int) -> list[Target]:
    most, group = _MOVE_MS[tasks], f"{tasks:,} tasks"
    return [
        Target(f"slowest move: {most} ms", by.worst("ms"), most=most, group=group),
        Target("highest median, ms", by.worst("median_ms"), group=group),
        Target("a move / albcore check", by.worst("to_check"), form=".2f", group=group),
        Target(
            "moves beside a solve",
            lambda rows: sum(row["figures"].get("beside_solver", 0) for row in rows),
            group=group,
        ),
    ]


SUITES = {
    "editor": Suite(
        "moves, edits, scrolling and the keyboard in Chromium; needs no data",
        _cases,
        [
            *(target for tasks in _MOVE_MS for target in _move_targets(tasks)),
            Target("slowest edit: 300 ms", by.worst("ms"), most=300, group="a cell"),
            Target("slowest jump, ms", by.worst("ms"), group="10,000 rows"),
            Target("pages at 1,280 by 720", by.worst("pages"), group="screens"),
            Target("controls cut off or not reached by Tab: 0", by.worst("faults"), most=0, group="screens"),
        ],
        solvers=(Solver("albcore", f"{__name__}:measured"),),
    )
}
