"""Synthetic lines in two halves: one to tune the search on, and one that is run only to report."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import fmean

import attrs

from benchmarks import figures as by
from benchmarks.replanning import write_capped, write_rebalancing
from benchmarks.suite import Case, Folders, Suite, Target
from benchmarks.suites.equipment import generated
from benchmarks.synthetic import FAMILIES

_TUNING, _REPORTING = 100, 200  # The first seed of each half.
_LINES_WITH_SEEDS, _SEEDS, _SHORT_LIMIT = 3, 5, 3


def _usual(folders: Folders, tasks: int = 100, count: int = 6, first: int = _REPORTING) -> list[Case]:
    return [generated(folders, family, tasks, seed) for family in FAMILIES for seed in range(first, first + count)]


def _hard(folders: Folders, first: int = _REPORTING) -> list[Case]:
    return [attrs.evolve(generated(folders, "hard", 100, seed), group="hard") for seed in range(first, first + 12)]


def _half(folders: Folders, first: int) -> list[Case]:
    return [*_usual(folders, first=first), *_hard(folders, first)]


def _replanned(folders: Folders, name: str, write: Callable[[Path, Path], Path]) -> Iterator[Case]:
    for case in _usual(folders):
        yield attrs.evolve(case, file=partial(_written, write, folders.work / name / case.name, case))


def _written(write: Callable[[Path, Path], Path], folder: Path, source: Case) -> Path:
    return write(folder, source.file())


def _seeds(folders: Folders) -> Iterator[Case]:
    for case in _hard(folders)[:_LINES_WITH_SEEDS]:
        for limit in (case.limit, _SHORT_LIMIT):
            for seed in range(_SEEDS):
                yield attrs.evolve(
                    case, name=f"{case.name} {limit} s, seed {seed}", limit=limit, options={"seed": seed}
                )


def _above_the_best(rows: by.Rows, *, is_short: bool) -> list[float]:
    """How far each long run, or each short one, is above the best run on its line."""
    by_line = defaultdict(list)
    for row in rows:
        by_line[row["case"].split()[0]].append(row)
    return [
        by.value(row) / min(map(by.value, runs)) - 1
        for runs in by_line.values()
        for row in runs
        if (row["limit"] == _SHORT_LIMIT) == is_short
    ]


def _spread(rows: by.Rows) -> float:
    return max(_above_the_best(rows, is_short=False), default=0)


def _after_a_short_run(rows: by.Rows) -> float:
    return fmean(_above_the_best(rows, is_short=True) or [0])


_USUAL = "100 tasks"
_TARGETS = [
    by.gap_of(0.007, _USUAL),
    Target("worst gap: 4%", by.worst_gap, most=0.04, form=".1%", group=_USUAL),
    by.proofs_of(7, _USUAL),
]
SUITES = {
    "tuning": Suite("24 lines of 100 tasks to tune on; needs no data", partial(_half, first=_TUNING), _TARGETS),
    "unseen": Suite("24 such that are run only to report; needs no data", partial(_half, first=_REPORTING), _TARGETS),
    "unseen-50": Suite("12 lines of 50 tasks; needs no data", partial(_usual, tasks=50), [by.proofs_of(12)]),
    "unseen-1000": Suite("4 of 1,000 tasks; needs no data", partial(_usual, tasks=1000, count=2), [by.gap_of(0.03)]),
    "unseen-space": Suite(
        "the 12 usual lines of `unseen`, with a cap on their space",
        partial(_replanned, name="unseen-space", write=write_capped),
        [by.gap_of(0.02)],
    ),
    "unseen-spending": Suite(
        "the same lines for a cycle 10% shorter: the least spending, then the fewest moves",
        partial(_replanned, name="unseen-spending", write=partial(write_rebalancing, spending_first=True)),
        [by.gap_of(0.2)],
    ),
    "unseen-seeds": Suite(
        "3 hard lines of `unseen`, each with five seeds for 30 s and for 3 s",
        _seeds,
        [
            Target("the worst run of 30 s above the best: 0.5%", _spread, most=0.005, form=".2%"),
            Target("a run of 3 s above the best, on average: 1%", _after_a_short_run, most=0.01, form=".2%"),
        ],
    ),
}
