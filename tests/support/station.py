"""One station as the manual defines it: the walk through its order, what must fit, and each workplace's load.

`here` is always a tuple of a station's assignments in their order, and `kits` has the equipment at each place.
"""

import decimal
import itertools
from collections import Counter
from decimal import Decimal
from fractions import Fraction

import attrs

from albcore import fraction_of
from tests.support.plant import AVERAGE, places_of


def walk(plant, here, case=AVERAGE, stated=None):
    """Each task's start, and when each operator is ready for the next unit. None if a `stated` start is too early."""
    starts, ends, free, zones, done = [], [], {}, {}, {}
    for index, each in enumerate(here):
        lanes, zone, time = plant.lanes(each), plant.zone(each.task), plant.time(each, case)
        for lane in lanes:
            free[lane] = free[lane] + plant.setup(done[lane][-1], each) if lane in done else 0
            done.setdefault(lane, []).append(each)
        start = max((end for other, end in zip(here, ends, strict=False) if plant.precedes(other, each)), default=0)
        if time:
            start = max(start, zones.get(zone, 0), *(free[lane] for lane in lanes))
        if stated:
            if stated[index] < start:
                return None
            if stated[index] > start:  # Waiting on purpose counts, even for a task without time.
                free.update({lane: max(free[lane], stated[index]) for lane in lanes})
            start = stated[index]
        if time:
            free.update(dict.fromkeys(lanes, start + time))
        if time and zone:
            zones[zone] = start + time
        starts.append(start)
        ends.append(start + time)
    return starts, {lane: free[lane] + plant.setup(own[-1], own[0], is_back=True) for lane, own in done.items()}


def order_of(plant, listed):
    """The order that a plan means by listing a station's assignments so. None if it breaks precedence."""
    is_workable = not any(plant.precedes(later, each) for each, later in itertools.combinations(listed, 2))
    if not plant.is_scheduled and plant.has_setups:
        return listed if is_workable else None
    if is_workable and (not plant.is_scheduled or walk(plant, listed)[0] == _stated(listed)):
        return listed
    order, left = [], list(listed)
    while left:
        ready = [each for each in left if not any(plant.precedes(other, each) for other in left)]
        order.append(min(ready, key=lambda each: fraction_of(each.start or Decimal(0))))
        left.remove(order[-1])
    return tuple(order)


def pace(plant, here, kits):
    """The shortest cycle of one copy of the station, which is not rounded. None if a stated start is too early."""
    own = _at_each_place(here)
    overheads = {place: plant.overhead(own[place], kits[place]) for place in own}
    margins = {lane: _margin(plant, tasks) for lane, tasks in _on_each_lane(plant, here).items()}
    needs = []
    for case, stretch in plant.cases.items():
        walked = walk(plant, here, case, _stated(here) if case == AVERAGE else None)
        if walked is None:
            return None
        for lane, ready in walked[1].items():
            overhead = overheads[None if None in overheads else lane]
            needs.append((plant.with_rest(overhead + ready) + margins[lane]) / stretch)
        if plant.named("unattended_time"):
            machines = Counter()
            for each in here:
                machines[each.place, each.equipment or each.task] += plant.time(each, case) + plant.unattended(each)
            needs.append(Fraction(max(machines.values())) / stretch)
    return max(needs)


def pace_without_waiting(plant, here, kits):
    """The pace of the same order where nobody waits on purpose."""
    return pace(plant, tuple(attrs.evolve(each, start=None) for each in here), kits)


def loads(plant, here, kits):
    """The work on one unit at each place. Waiting is no part of it."""
    setups = {}
    for lane, tasks in _on_each_lane(plant, here).items():
        setups[lane] = sum(itertools.starmap(plant.setup, itertools.pairwise(tasks)))
        setups[lane] += plant.setup(tasks[-1], tasks[0], is_back=True)
    found = {}
    for place, own in _at_each_place(here).items():
        setup = sum(setups.values()) if place is None else setups[place]
        found[place] = plant.with_rest(sum(map(plant.own_time, own)) + plant.overhead(own, kits[place]) + setup)
    return found


def _stated(here):
    return None if here[0].start is None else [fraction_of(each.start) for each in here]


def _at_each_place(here):
    found = {}
    for each in here:
        for place in places_of(each):
            found.setdefault(place, []).append(each)
    return found


def _on_each_lane(plant, here):
    found = {}
    for each in here:
        for lane in plant.lanes(each):
            found.setdefault(lane, []).append(each)
    return found


def _margin(plant, tasks):
    variance = Fraction(sum(map(plant.variance, tasks)))
    if not variance:
        return 0
    # The root of a whole number is exact here, or else irrational and so equal to no cycle.
    with decimal.localcontext(prec=90):
        root = Decimal(variance.numerator * variance.denominator).sqrt()
    return plant.z() * Fraction(root) / variance.denominator
