"""Orders that keep precedence."""

import graphlib
import heapq
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import TypeVar

_T = TypeVar("_T", int, str)


def topological_order(earlier: Mapping[_T, Iterable[_T]], rank: Mapping[_T, float]) -> list[_T]:
    """Each item after its `earlier` ones, and otherwise by rank. It is empty if there is a loop."""
    sorter = graphlib.TopologicalSorter(earlier)
    try:
        sorter.prepare()
    except graphlib.CycleError:
        return []
    ready: list[tuple[float, _T]] = []
    order: list[_T] = []
    while sorter.is_active():
        for item in sorter.get_ready():
            heapq.heappush(ready, (rank[item], item))
        order.append(heapq.heappop(ready)[1])
        sorter.done(order[-1])
    return order


def heaviest_matching(weights: Mapping[tuple[int, int], int | Fraction]) -> list[tuple[int, int]]:
    """The pairs of the highest total weight of which each is above the one before it in both numbers."""
    # The best chains so far, by rising last column. Each one is heavier than those before it.
    columns = [0]
    totals: list[int | Fraction] = [0]
    ends: list[tuple[int, int] | None] = [None]
    before: dict[tuple[int, int], tuple[int, int] | None] = {}
    # Within a row the columns fall, so that no chain holds two pairs of one row.
    for pair in sorted(weights, key=lambda pair: (pair[0], -pair[1])):
        at = bisect_left(columns, pair[1], lo=1)
        total, before[pair] = totals[at - 1] + weights[pair], ends[at - 1]
        if total > totals[bisect_right(columns, pair[1]) - 1]:
            beaten = slice(at, bisect_right(totals, total, lo=at))
            columns[beaten], totals[beaten], ends[beaten] = [pair[1]], [total], [pair]
    chain, last = [], ends[-1]
    while last is not None:
        chain.append(last)
        last = before[last]
    return chain[::-1]
