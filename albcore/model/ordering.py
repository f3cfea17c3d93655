"""Orders that keep precedence."""

import graphlib
import heapq
from collections.abc import Iterable, Mapping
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
