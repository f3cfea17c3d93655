"""Each layout by itself, beside an assignment model on plain CP-SAT."""

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import attrs

from benchmarks import figures as by
from benchmarks.suite import ALBCORE, COMMAND, Case, Folders, Solver, Suite, Target
from benchmarks.suites.classic import otto
from benchmarks.synthetic_layouts import FIVE, ONE_OPERATOR, SAME_TIME, write_layout_run
from benchmarks.writing import Table, write_run_file

_PEER = Solver("plain", "benchmarks.solvers.stations:solve")


def public(folders: Folders, folder: str, limit: float) -> Iterator[Case]:
    for row in folders.rows(folder, "reference.csv"):
        known, floor = (int(row[key]) if row.get(key) else None for key in ("best_known", "lower_bound"))
        file = partial(folders.public, folder, row["file"])
        yield Case(row["file"], folder, file, limit, reference=known, lower_bound=floor, tasks=int(row["tasks"]))


def _under(layout: Table, folders: Folders, case: Case) -> Path:
    line = {"file": str(case.file().resolve())}
    path = folders.work / str(layout["use"]) / f"{case.name}.toml"
    return write_run_file(path, line, [], [{"use": "station_count"}], [layout])


def _u_line(folders: Folders) -> Iterator[Case]:
    for row, case in zip(folders.rows("u-line", "reference.csv"), public(folders, "u-line", 10), strict=True):
        case = attrs.evolve(case, name=f"{Path(case.name).stem}-{row['cycle_time']}", cycle_time=int(row["cycle_time"]))
        yield attrs.evolve(case, file=partial(_under, {"use": "u_line"}, folders, case))


def _operators(folders: Folders) -> Iterator[Case]:
    for case in otto(folders, 100):
        file = partial(_under, {"use": "several_operators", "max": 3}, folders, case)
        yield Case(case.name, "Otto, 100 tasks", file, 30)


def _synthetic(folders: Folders, names: Sequence[str], tasks: int, seeds: int, limit: float) -> Iterator[Case]:
    """Every layout gets its first line before any gets its second."""
    for seed in range(seeds):
        for name in names:
            line = f"{name}-{tasks}-{seed}"
            yield Case(line, name, partial(write_layout_run, folders.work / line, name, tasks, seed), limit)


_NEVER_WORSE = Target("lines with more workplaces than the peer: 0", by.worse_lines, most=0, against=_PEER.name)
_LARGE = (Target("checked plans: 1", by.plans, least=1), by.memory_of(2000))
SUITES = {
    "u-line": Suite("Scholl's 269 as U-lines", _u_line, [by.known_of(269), by.proofs_of(260)], (ALBCORE, _PEER)),
    "setups": Suite(
        "40 lines with set-up times",
        partial(public, folder="setups", limit=10),
        [by.known_of(40), by.proofs_of(38)],
        (ALBCORE, _PEER),
    ),
    "stochastic": Suite(
        "12 lines with varying times",
        partial(public, folder="stochastic", limit=10),
        [_NEVER_WORSE, Target("proved up to 50 tasks: 6", by.proved_up_to(50), least=6)],
        (ALBCORE, _PEER),
    ),
    "two-sided": Suite(
        "59 two-sided lines",
        partial(public, folder="two-sided", limit=10),
        [Target("workplaces proved: 53", by.proved, least=53), _NEVER_WORSE],
        (COMMAND, _PEER),
    ),
    "cobots": Suite(
        "36 lines with cobots",
        partial(public, folder="cobots", limit=30),
        [
            Target("mean cycle / best known: 1", by.mean_to_known, most=1, form=".4f"),
            Target("proved with 20 tasks: 12", by.proved_up_to(20), least=12),
            by.proofs_of(18),
        ],
        (COMMAND, _PEER),
    ),
    "operators": Suite(
        "Otto's 105 lines of 100 tasks, with up to 3 operators",
        _operators,
        [Target("within one of the bound: 90%", lambda rows: by.within(rows, 1) / len(rows), least=0.9, form=".1%")],
        (COMMAND, _PEER),
    ),
    "layouts-100": Suite(
        "100 tasks and 110 machines under each layout for one operator; needs no data",
        partial(_synthetic, names=(*ONE_OPERATOR, FIVE), tasks=100, seeds=3, limit=30),
        [by.first_plan_in(5), by.gap_of(0.05)],
        (ALBCORE, _PEER),
        is_cold=True,
    ),
    "layouts-1000": Suite(
        "the same with 1,000 tasks; needs no data",
        partial(_synthetic, names=ONE_OPERATOR, tasks=1000, seeds=1, limit=60),
        _LARGE,
        is_cold=True,
    ),
    "schedules-1000": Suite(
        "1,000 tasks under each layout with work at the same time; needs no data",
        partial(_synthetic, names=SAME_TIME, tasks=1000, seeds=1, limit=60),
        [*_LARGE, by.first_plan_in(10)],
        is_cold=True,
    ),
}
