"""Looks for an order of the tasks whose cut beats the best plan.

A narrow beam at the next better value leaves some work over. How much guides a walk from order to order.
"""

import math
from collections.abc import Iterator

import numpy as np

from albcore.engines.incumbent import Incumbent
from albcore.engines.sharing import params
from albcore.engines.sharing.cutting import CutSearch, Cutter
from albcore.engines.sharing.tables import Tables


def random_order(tables: Tables, random: np.random.Generator) -> list[int]:
    """A task tends to follow the one that it last waited for, as its machine does."""
    rules = tables.plain_rules
    waiting = (rules.before >= 0).sum(axis=1)
    ready, order = random.permutation(np.flatnonzero(waiting == 0)).tolist(), list[int]()
    while ready:
        task = ready.pop(-1 if random.random() < params.FOLLOWING else random.integers(len(ready)))
        order.append(task)
        after = rules.after[task][rules.after[task] >= 0]
        waiting[after] -= 1
        ready += after[waiting[after] == 0].tolist()
    return order


def order_steps(incumbent: Incumbent, tables: Tables, random: np.random.Generator) -> Iterator[bool]:
    cutter = Cutter(tables, random_order(tables, random), incumbent)
    search = CutSearch(incumbent, tables, cutter, proves=False)
    yield from search.bisect(params.FIRST_WIDTH, params.START_PRECISION)
    order, shortfall, target = cutter.order, math.inf, None
    while True:
        if (value := search.highest_of_interest()) != target:
            target, shortfall = value, math.inf
        cycle, stations = search.room_at(value)
        if not stations:
            return
        cutter.set_order(_shifted(tables, order, random))
        found = cutter.shortfall(cycle, stations, params.ORDER_WIDTH)
        # A beam may do well on one order by chance, and must not hold the walk there for good.
        shortfall += params.ORDER_DRIFT
        if found < shortfall - params.ORDER_HEAT * math.log(1 - random.random()):
            order, shortfall = cutter.order, found
            if found == 0 and search.finds(value, params.ORDER_WIDTH):
                yield from search.bisect(params.ORDER_WIDTH)
        yield True


def _shifted(tables: Tables, order: list[int], random: np.random.Generator) -> list[int]:
    """One task moves, and pushes along those that must stay before or after it."""
    rules, (source, goal) = tables.plain_rules, random.integers(len(order), size=2).tolist()
    low, high = min(source, goal), max(source, goal)
    span, neighbours = order[low : high + 1], rules.before if source < goal else rules.after
    moving = {order[source]}
    for task in span if source < goal else reversed(span):
        if not moving.isdisjoint(neighbours[task].tolist()):
            moving.add(task)
    span.sort(key=lambda task: (task in moving) == (source < goal))
    return [*order[:low], *span, *order[high + 1 :]]
