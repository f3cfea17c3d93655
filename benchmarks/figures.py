"""The figures that decide targets, and the usual targets. A line without a plan counts against its solver."""

import math
from collections.abc import Callable, Sequence
from statistics import fmean

from benchmarks.suite import CHECKOUT, Record, Target

Rows = Sequence[Record]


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
    return sum(value(row) <= row["reference"] + row["tolerance"] for row in rows)


def mean_to_known(rows: Rows) -> float:
    return fmean(value(row) / row["reference"] for row in rows)


def mean_gap(rows: Rows) -> float:
    return fmean(1 - (row["bound"] or 0) / value(row) if value(row) else 0 for row in rows)


def worst_gap(rows: Rows) -> float:
    return max(mean_gap([row]) for row in rows)


def mean_later_gap(rows: Rows) -> float:
    """That of the second objective."""
    return fmean(
        1 - (bound or 0) / value if value else float(value is None)
        for value, bound in (row["later"][0] if row["later"] else (None, None) for row in rows)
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


def worst_value_ratio(own: Rows, peers: Rows) -> float:
    pairs = zip(own, peers, strict=True)
    return max((value(mine) / theirs["value"] for mine, theirs in pairs if theirs["value"]), default=math.nan)


def time_ratio(own: Rows, peers: Rows) -> float:
    return seconds(own) / (seconds(peers) or math.nan)


def worst(name: str) -> Callable[[Rows], float]:
    """The largest of a figure that the solver gave beside its answer."""
    return lambda rows: max(row["figures"].get(name, math.inf) for row in rows)


def proofs_of(least: int, group: str = "") -> Target:
    return Target(f"proved: {least}", wholly_proved, least=least, group=group)


def known_of(least: int, group: str = "") -> Target:
    return Target(f"best known met: {least}", known_met, least=least, group=group)


def gap_of(most: float, group: str = "") -> Target:
    return Target(f"mean gap: {100 * most:g}%", mean_gap, most=most, form=".2%", group=group)


def first_plan_in(most: float, group: str = "") -> Target:
    return Target(f"slowest first plan: {most:g} s", slowest_first_plan, most=most, form=".1f", group=group)


def memory_of(most: int, group: str = "") -> Target:
    return Target(f"peak memory: under {most:,} MB", peak_memory, most=most - 1, group=group)


AGAINST_A_CHECKOUT = (
    Target("proofs more than the checkout: 0", more_proofs, least=0, form="+.0f", against=CHECKOUT),
    Target("mean value / the checkout's: 1.002", mean_value_ratio, most=1.002, form=".4f", against=CHECKOUT),
    Target("time / the checkout's: 1.1", time_ratio, most=1.1, form=".3f", against=CHECKOUT),
)
