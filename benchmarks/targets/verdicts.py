"""Targets, and the figures that decide them. A line without a plan counts against its solver."""

import math
from collections.abc import Callable, Sequence
from statistics import fmean

import attrs

from benchmarks.case import Record

Rows = Sequence[Record]


@attrs.frozen
class Target:
    """`figure` comes from one solver's records. With `is_relative` it also takes the peer's, on the same lines.

    The target is met at `most` or less, or at `least` or more. With neither, the figure is only shown.
    """

    text: str
    figure: Callable[..., float]
    least: float | None = None
    most: float | None = None
    form: str = ",.0f"
    is_relative: bool = False

    def is_met(self, figure: float) -> bool:
        return (self.least is None or figure >= self.least) and (self.most is None or figure <= self.most)


def value(row: Record) -> float:
    return math.inf if row["value"] is None else float(row["value"])


def plans(rows: Rows) -> int:
    return sum(row["value"] is not None for row in rows)


def proved(rows: Rows) -> int:
    """Proofs of the first objective."""
    return within(rows, 0)


def proved_up_to(tasks: int) -> Callable[[Rows], int]:
    return lambda rows: proved([row for row in rows if row["tasks"] <= tasks])


def wholly_proved(rows: Rows) -> int:
    return sum(row["status"] == "optimal" for row in rows)


def within(rows: Rows, distance: int) -> int:
    return sum(value(row) - (row["bound"] or 0) <= distance for row in rows)


def known_met(rows: Rows) -> int:
    return sum(value(row) <= row["reference"] for row in rows)


def mean_to_known(rows: Rows) -> float:
    return fmean(value(row) / row["reference"] for row in rows)


def mean_gap(rows: Rows) -> float:
    return fmean(1 - (row["bound"] or 0) / value(row) for row in rows)


def mean_later_gap(rows: Rows) -> float:
    """That of the second objective."""
    return fmean(
        1 - (bound or 0) / value if value else float(value is None)
        for value, bound in (row["later"][0] for row in rows)
    )


def slowest_first_plan(rows: Rows) -> float:
    return max(row["trace"][0][0] if row["trace"] else math.inf for row in rows)


def peak_memory(rows: Rows) -> float:
    return max(row["memory_mb"] or math.inf for row in rows)


def seconds(rows: Rows) -> float:
    return math.fsum(row["seconds"] for row in rows)


def worse_lines(own: Rows, peers: Rows) -> int:
    return sum(value(mine) > value(theirs) for mine, theirs in zip(own, peers, strict=True))


def more_proofs(own: Rows, peers: Rows) -> int:
    return wholly_proved(own) - wholly_proved(peers)


def mean_value_ratio(own: Rows, peers: Rows) -> float:
    """Over the lines on which the peer has a plan."""
    pairs = zip(own, peers, strict=True)
    return fmean([value(mine) / theirs["value"] for mine, theirs in pairs if theirs["value"]] or [math.nan])


def time_ratio(own: Rows, peers: Rows) -> float:
    return seconds(own) / (seconds(peers) or math.nan)
