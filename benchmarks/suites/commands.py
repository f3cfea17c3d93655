"""How soon the command starts and stops."""

import csv
import os
import subprocess
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from itertools import product
from pathlib import Path
from random import Random

import attrs

from benchmarks import figures as by
from benchmarks.solvers import Answer, Job, command
from benchmarks.suite import CHECKOUT, COMMAND, ROOT, Case, Folders, Solver, Suite, Target
from benchmarks.suites.first_plans import write_line
from benchmarks.synthetic import synthetic_line
from benchmarks.writing import write_run

_EXAMPLE = ROOT / "configs" / "bukchin-tzur-10" / "run.toml"
_REPEATS = 15
_MOMENTS = (0.1, 0.5, 1.5, 3, 5, 8, 12)
_NO_SLOWER = Target("time / the checkout's: 1", by.time_ratio, most=1, form=".3f", against=CHECKOUT)


def _example(folders: Folders) -> Iterator[Case]:
    return (Case(f"example-{each}", "the README's example", lambda: _EXAMPLE, 60) for each in range(_REPEATS))


def _first_run(folders: Folders) -> Iterator[Case]:
    file = partial(write_run, folders.work / "first-run", *synthetic_line("catalog", 100))
    return (Case(f"first-run-{each}", "100 tasks", file, 1) for each in range(2))


def with_empty_cache(job: Job) -> Answer:
    with tempfile.TemporaryDirectory() as folder:
        return command.solve(job, os.environ | {"ALBCORE_CACHE": folder})


def _stops(folders: Folders) -> Iterator[Case]:
    for use, moment in product(("max_distinct", "two_sided"), _MOMENTS):
        file = partial(write_line, folders.work / "stopping" / use, use, 10_000)
        yield Case(f"{use}-after-{moment}", "10,000 tasks", file, 60, options={"after": moment})


def terminated(job: Job) -> Answer:
    """The seconds from SIGTERM to the end of the command, which prints its plan if it has one."""
    with subprocess.Popen(command.command_of(job), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        time.sleep(job.options["after"])
        process.terminate()
        sent = time.monotonic()
        status = process.wait()
    return Answer(f"status {status}", time.monotonic() - sent)


def _short_limits(folders: Folders) -> Iterator[Case]:
    name = "first_plan_ignores_limit"
    yield Case(name, "1 s", partial(folders.public, "results", name, "run.toml"), 1)


def _setup_table(folders: Folders) -> Iterator[Case]:
    def written() -> Path:
        folder, rng = folders.work / "setup-table", Random(0)
        line = synthetic_line("flex", 1000, machines=1)[0]
        file = write_run(
            folder, attrs.evolve(line, cycle_time=1100), layout=[{"use": "setup_times", "table": "setups.csv"}]
        )
        with (folder / "setups.csv").open("w", newline="", encoding="utf-8") as table:
            ids = [task.id for task in line.tasks]
            csv.writer(table).writerows([["from", *ids], *([task, *(rng.randrange(10) for _ in ids)] for task in ids)])
        return file

    yield Case("setup-table", "1,000 tasks", written, 60)


def _longest(rows: by.Rows) -> float:
    return max(row["seconds"] for row in rows)


SUITES = {
    "example": Suite("the README's example, as a command; needs no data", _example, [_NO_SLOWER], (COMMAND,)),
    "first-run": Suite(
        "a first run, which compiles the search; needs no data",
        _first_run,
        [_NO_SLOWER],
        (Solver("albcore", f"{__name__}:with_empty_cache"),),
    ),
    "stopping": Suite(
        "SIGTERM at several moments of a command on 10,000 tasks; needs no data",
        _stops,
        [Target("slowest stop, s", _longest, form=".1f")],
        (Solver("albcore", f"{__name__}:terminated"),),
    ),
    "short-limit": Suite(
        "a limit of 1 s on a line whose first plan is hard",
        _short_limits,
        [Target("longest solve: 1.5 s", _longest, most=1.5, form=".1f")],
        is_cold=True,
    ),
    "setup-table": Suite(
        "a first plan from a full table of set-ups for 1,000 tasks; needs no data",
        _setup_table,
        [by.first_plan_in(5), by.memory_of(400)],
        (Solver("albcore", "benchmarks.suites.first_plans:first_plan"),),
        is_cold=True,
    ),
}
