"""Whole plants, whose layouts mix: vehicles, sewing and cells."""

import math
import re
import shutil
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks import figures as by
from benchmarks.suite import ALBCORE, Case, Folders, Solver, Suite, Target
from benchmarks.suites.classic import otto
from benchmarks.synthetic import FAMILIES
from benchmarks.synthetic_plants import write_unlike_operators, write_vehicles
from benchmarks.writing import write_run_file

_SHARING = Solver("plain", "benchmarks.solvers.sharing:solve")
_VEHICLES = Solver("plain", "benchmarks.solvers.vehicles:solve")
_MINUTES_IN_AN_HOUR = 60
_PUBLISHED_STEP = 1e-5  # The garment optima have five decimals. A cycle time is rounded up to six.


def _plant(folders: Folders, name: str, limit: float) -> Case:
    return Case(name, name, partial(folders.public, "plants", name, "run.toml"), limit)


def _plants(folders: Folders) -> Iterator[Case]:
    def cell(demand: int) -> Path:
        source, folder = folders.public("plants", "cell"), folders.work / f"cell-{demand}"
        folder.mkdir(parents=True, exist_ok=True)
        for path in source.iterdir():
            shutil.copyfile(path, folder / path.name)
        text = re.sub(r"(?m)^demand = \d+", f"demand = {demand}", (source / "run.toml").read_text(encoding="utf-8"))
        (folder / "run.toml").write_text(text, encoding="utf-8")
        return folder / "run.toml"

    yield from (Case(f"cell-{demand}", "cell", partial(cell, demand), 10) for demand in (380, 450, 510))
    yield from (_plant(folders, name, 30) for name in ("car", "investment", "monthly"))


def _above_the_bound(rows: by.Rows, rank: int) -> float:
    scores = ([(row["value"], row["bound"]), *row["later"], (None, None)][rank] for row in rows)
    return max(value / bound - 1 if value and bound else math.inf for value, bound in scores)


def _an_hour(rows: by.Rows) -> float:
    return min(_MINUTES_IN_AN_HOUR / by.value(row) for row in rows)


def _garment(folders: Folders) -> Iterator[Case]:
    for row in folders.rows("garment", "reference.csv"):
        batch, line = int(row["batch"]), {"file": str(folders.public("garment", row["file"]).resolve())}
        layout = [{"use": "shared_tasks", "batch": batch}]
        file = partial(write_run_file, folders.work / "garment" / f"{row['file']}.toml", line, [], [], layout)
        cycle, tolerance = float(row["optimum"]) / batch, _PUBLISHED_STEP / batch + _PUBLISHED_STEP / 10
        yield Case(row["file"], "garment", file, 30, reference=cycle, lower_bound=cycle, tolerance=tolerance)


def _vehicles(folders: Folders, tasks: int, every: int, limit: float) -> Iterator[Case]:
    for case in list(otto(folders, tasks))[::every]:
        file = partial(write_vehicles, folders.work / "vehicles" / case.name, case.file())
        yield Case(case.name, case.group, file, limit)


def _unlike_operators(folders: Folders) -> Iterator[Case]:
    for seed in range(3):
        for family in FAMILIES:
            name = f"operators-{family}-{seed}"
            file = partial(write_unlike_operators, folders.work / name, family, 100, 20, 25, seed)
            yield Case(name, "100 tasks", file, 30)


SUITES = {
    "plants": Suite(
        "a car line, a U-cell at three demands, an investment case and a monthly rebalancing",
        _plants,
        [
            by.proofs_of(3, "cell"),
            by.first_plan_in(5, "car"),
            Target("workplaces above the bound: 5%", partial(_above_the_bound, rank=0), None, 0.05, ".1%", group="car"),
            Target("length above the bound: 15%", partial(_above_the_bound, rank=1), None, 0.15, ".1%", group="car"),
        ],
        is_cold=True,
    ),
    "sewing": Suite(
        "a sewing line whose 28 people share operations",
        lambda folders: [_plant(folders, "sewing", 30)],
        [Target("pieces an hour: 76", _an_hour, least=76, form=".1f"), by.first_plan_in(5)],
        (ALBCORE, _SHARING),
        is_cold=True,
    ),
    "garment": Suite(
        "30 public sewing lines with shared operations",
        _garment,
        [by.known_of(29), by.proofs_of(20)],
        (ALBCORE, _SHARING),
    ),
    "vehicles-100": Suite(
        "21 of Otto's graphs as two-sided lines, with two operators a side, 20 options and tasks for two",
        partial(_vehicles, tasks=100, every=5, limit=30),
        [by.gap_of(0.05)],
        (ALBCORE, _VEHICLES),
    ),
    "vehicles-1000": Suite(
        "the same on 5 graphs of 1,000 tasks",
        partial(_vehicles, tasks=1000, every=5, limit=60),
        [Target("checked plans: 5", by.plans, least=5), by.first_plan_in(15), by.memory_of(2000)],
        (ALBCORE, _VEHICLES),
        is_cold=True,
    ),
    "unlike-operators": Suite(
        "100 tasks, 20 machines and 25 unlike operators; needs no data",
        _unlike_operators,
        [by.first_plan_in(5), Target("worst gap: 10%", by.worst_gap, most=0.1, form=".1%")],
        is_cold=True,
    ),
}
