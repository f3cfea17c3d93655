"""Lines with a choice of equipment or of workers."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from benchmarks import figures as by
from benchmarks.replanning import write_capped, write_rebalancing
from benchmarks.suite import ALBCORE, COMMAND, Case, Folders, Solver, Suite, Target
from benchmarks.suites.layouts import public
from benchmarks.synthetic import FAMILIES, synthetic_line
from benchmarks.variants import write_variant
from benchmarks.writing import write_run, write_run_file

_PAPER = Solver("paper", "benchmarks.solvers.textbook:paper")


def _limit(tasks: int) -> float:
    return 10 if tasks <= 50 else 30 if tasks <= 300 else 60 if tasks <= 1000 else 120


def _lines(folders: Folders) -> Iterator[Case]:
    for row in folders.rows("lines", "reference.csv"):
        name, tasks = row["line"], len(folders.rows("lines", row["line"], "tasks.csv"))
        file = partial(folders.public, "lines", name, "run.toml")
        yield Case(name, f"{tasks} tasks", file, _limit(tasks), reference=float(row["best_known"]))


def generated(folders: Folders, family: str, tasks: int, seed: int) -> Case:
    name = f"synthetic-{family}-{tasks}-{seed}"
    return Case(
        name,
        f"{tasks} tasks",
        lambda: write_run(folders.work / name, *synthetic_line(family, tasks, seed)),
        _limit(tasks),
    )


def _synthetic(folders: Folders) -> Iterator[Case]:
    for tasks, count in ((20, 3), (50, 3), (100, 3), (1000, 1), (10_000, 1)):
        yield from (generated(folders, family, tasks, seed) for family in FAMILIES for seed in range(count))


def _rules(folders: Folders) -> Iterator[Case]:
    if folders.data:
        hundreds = _hundreds(folders)[::3]
    else:
        hundreds = [generated(folders, family, 100, seed) for family in FAMILIES for seed in range(2)]
    larger = [generated(folders, family, 300, 0) for family in FAMILIES]
    for sources, variants in ((hundreds, ("zoned", "zoned-line-cap")), (larger, ("raw", "line-cap", "peak"))):
        for variant in variants:
            for source in sources:
                name = f"{source.name}-{variant}"
                file = partial(_variant, folders.work / name, source, variant)
                yield Case(name, f"{source.group}, {variant}", file, source.limit)


def _variant(folder: Path, source: Case, variant: str) -> Path:
    return write_variant(folder, source.file(), variant, source.limit)


def _hundreds(folders: Folders) -> list[Case]:
    return [case for case in _lines(folders) if case.group == "100 tasks"]


def _replanned(folders: Folders, name: str, write: Callable[[Path, Path], Path]) -> Iterator[Case]:
    for case in _hundreds(folders):
        yield Case(case.name, name, partial(write, folders.work / name / case.name, case.file()), case.limit)


def _workers(folders: Folders) -> Iterator[Case]:
    for row in folders.rows("workers", "reference.csv"):
        name = row["instance"]
        file = partial(folders.public, "workers", f"{name}.txt")
        known = {"reference": int(row["cycle_time"]), "lower_bound": int(row["lower_bound"])}
        yield Case(name, "workers", file, 30, **known)


def _robotic(folders: Folders) -> Iterator[Case]:
    """Each robot serves one station, and there are no set-ups."""
    for row, case in zip(folders.rows("robotic", "reference.csv"), public(folders, "robotic", 30), strict=True):
        if row["robots"] == "once" and case.reference and "/" not in case.name:
            yield case


def _reconfiguration(folders: Folders) -> Iterator[Case]:
    for row in folders.rows("reconfiguration", "reference.csv"):
        name, file = Path(row["file"]).stem, folders.public("reconfiguration", row["file"])
        aims = [{"use": "total", "sum": "cost"}]
        anew = partial(
            write_run_file, folders.work / "new-line" / f"{name}.toml", {"file": str(file.resolve())}, [], aims
        )
        yield Case(f"{name}-new", "reconfiguration", anew, 10, reference=int(row["new_line"]))
        yield Case(f"{name}-depot", "reconfiguration", file.resolve, 10, reference=int(row["with_depot"]))


def _reading(folders: Folders) -> Iterator[Case]:
    return (generated(folders, "catalog", tasks, 0) for tasks in (100, 1000, 3000, 10_000))


_COSTS = (
    Target("mean cost / best known", by.mean_to_known, form=".4f"),
    Target("mean cost / the paper's", by.mean_value_ratio, form=".3f", against=_PAPER.name),
)
SUITES = {
    "lines": Suite(
        "42 lines with equipment, beside Albus and Seeber's model",
        _lines,
        [
            *(by.proofs_of(least, f"{tasks} tasks") for tasks, least in ((20, 12), (50, 12), (100, 8))),
            by.gap_of(0.005, "100 tasks"),
            by.gap_of(0.025, "1000 tasks"),
            *_COSTS,
        ],
        (ALBCORE, _PAPER),
        is_cold=True,
    ),
    "synthetic": Suite(
        "such lines of 20 to 10,000 tasks; needs no data", _synthetic, _COSTS[1:], (ALBCORE, _PAPER), is_cold=True
    ),
    "rules": Suite(
        "zones, caps, a raw rule and a peak, beside albcore's own CP-SAT engine",
        _rules,
        solvers=(ALBCORE, Solver("cpsat", "benchmarks.solvers.own:cpsat", times_the_limit=10)),
    ),
    "rebalancing": Suite(
        "the 12 lines of 100 tasks, for a cycle 10% shorter",
        partial(_replanned, name="rebalancing", write=write_rebalancing),
        [by.gap_of(0.1)],
        (COMMAND,),
    ),
    "floor-space": Suite(
        "the same lines, with a cap on their space",
        partial(_replanned, name="floor-space", write=write_capped),
        [by.gap_of(0.02)],
        (COMMAND,),
    ),
    "workers": Suite("32 lines with unlike workers", _workers, [by.known_of(31), by.proofs_of(26)], (COMMAND,)),
    "robotic": Suite("22 of Gao's robotic lines", _robotic, [by.known_of(22), by.proofs_of(20)], (COMMAND,)),
    "reconfiguration": Suite("12 lines, new and with a depot", _reconfiguration, [by.proofs_of(24)], (COMMAND,)),
    "reading": Suite(
        "reading alone, beside Python's csv module; needs no data",
        _reading,
        [Target("time / that of csv", by.time_ratio, form=".1f", against="csv")],
        (
            Solver("albcore", "benchmarks.solvers.reading:albcore_reader"),
            Solver("csv", "benchmarks.solvers.reading:csv_module"),
        ),
        is_cold=True,
    ),
}
