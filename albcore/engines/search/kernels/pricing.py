"""The load that is worth most to a kit. A load with two tasks holds all the tasks between them."""

from typing import NamedTuple

import numpy as np

from .basics import Array, add, copy_row, has, inlined, inner, is_raised, kernel, lowest_bit, sort_by, spend, unite
from .kits import Machines, describe_kit
from .query import NO, Query, ask, work_of_tests


class Relations(NamedTuple):
    ahead: Array
    behind: Array
    conflict: Array  # Tasks that never share a station.


class Knapsack(NamedTuple):
    """A branch and bound over one kit's loads."""

    use: Array
    room: Array
    gain: Array
    ratio: Array
    order: Array
    spare: Array  # Three bitsets: the tasks barred from the start, the best load, and one to work in.
    # One row for each depth:
    taken: Array
    barred: Array
    ahead: Array
    behind: Array
    used: Array
    value: Array
    toll: Array
    position: Array


class Tolls(NamedTuple):
    """A load with a task pays the `price` of each of its entries, from `start[task]` on, whose `mask` it meets.

    Each toll stands under two tasks, and is due once. `other` is the second of them. No task lowers what a load pays.
    """

    start: Array
    other: Array
    mask: Array
    price: Array


NO_TOLLS = Tolls(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros((0, 1), np.int64), np.zeros(0))


class PricingTerms(NamedTuple):
    """What a round of pricing is asked. A load is kept if it is worth more than its kit's charge less `slack`."""

    dual: Array
    channel_rate: Array
    slack: float
    tolerance: float
    nodes: int
    nodes_in_vain: int  # The limit while no load has been found.
    nodes_per_root: int
    loads_per_kit: int
    square: float = 0.0  # A load is worth less by this many times its squared time.
    tolls: Tolls = NO_TOLLS


class PricedLoads(NamedTuple):
    """For each kit, the most that a load was seen to be worth and a proved upper bound. Then the loads kept."""

    seen: Array
    upper: Array
    kit: Array
    start: Array
    task: Array
    use: Array


BARRED, BEST, WORK = 0, 1, 2


@inlined
def _bar_beyond(knapsack: Knapsack, depth: int, reached: Array, relation: Array) -> None:
    """A barred task that the load has come to lead to, or to follow, also bars all beyond it."""
    for word in range(knapsack.spare.shape[1]):
        fresh = knapsack.barred[depth - 1, word] & reached[depth, word] & ~reached[depth - 1, word]
        while fresh & ~knapsack.spare[WORK, word]:
            task = word * 64 + lowest_bit(fresh & ~knapsack.spare[WORK, word])
            unite(knapsack.spare, WORK, relation, task)
            add(knapsack.spare, WORK, task)


@inlined
def _take(relations: Relations, knapsack: Knapsack, depth: int, task: int) -> bool:
    """Fill row `depth` with the load above it, the task, and all between them. False if that is no load."""
    words = knapsack.spare.shape[1]
    for word in range(words):
        knapsack.ahead[depth, word] = knapsack.ahead[depth - 1, word] | relations.ahead[task, word]
        knapsack.behind[depth, word] = knapsack.behind[depth - 1, word] | relations.behind[task, word]
        knapsack.taken[depth, word] = knapsack.taken[depth - 1, word] | (
            knapsack.ahead[depth, word] & knapsack.behind[depth, word]
        )
        knapsack.spare[WORK, word] = 0
        if knapsack.taken[depth, word] & knapsack.barred[depth - 1, word]:
            return False
    add(knapsack.taken, depth, task)
    copy_row(knapsack.used, depth, knapsack.used, depth - 1)
    knapsack.value[depth] = knapsack.value[depth - 1]
    for word in range(words):
        fresh = knapsack.taken[depth, word] & ~knapsack.taken[depth - 1, word]
        while fresh:
            other = word * 64 + lowest_bit(fresh)
            fresh &= fresh - 1
            for channel in range(len(knapsack.room)):
                knapsack.used[depth, channel] += knapsack.use[channel, other]
                if knapsack.used[depth, channel] > knapsack.room[channel]:
                    return False
            knapsack.value[depth] += knapsack.gain[other]
            unite(knapsack.spare, WORK, relations.conflict, other)
    _bar_beyond(knapsack, depth, knapsack.ahead, relations.ahead)
    _bar_beyond(knapsack, depth, knapsack.behind, relations.behind)
    for word in range(words):
        knapsack.barred[depth, word] = knapsack.barred[depth - 1, word] | knapsack.spare[WORK, word]
        if knapsack.barred[depth, word] & knapsack.taken[depth, word]:
            return False
    return True


@inlined
def _toll_of(tolls: Tolls, loads: Array, row: int) -> float:
    toll = 0.0
    for word in range(loads.shape[1]):
        load = loads[row, word]
        while load:
            task = word * 64 + lowest_bit(load)
            load &= load - 1
            for entry in range(tolls.start[task], tolls.start[task + 1]):
                met = 0
                for each in range(loads.shape[1]):
                    met |= loads[row, each] & tolls.mask[entry, each]
                if met and not (tolls.other[entry] < task and has(loads, row, tolls.other[entry])):
                    toll += tolls.price[entry]
    return toll


@inlined
def _may_fit(query: Query, knapsack: Knapsack, kits: Array, kit: int, depth: int) -> bool:
    if not len(query.call):
        return True
    count = 0
    for word in range(knapsack.taken.shape[1]):
        load = knapsack.taken[depth, word]
        while load:
            query.load[count], count, load = word * 64 + lowest_bit(load), count + 1, load & (load - 1)
    return ask(query, kits, kit, count, 0) != NO


@inner
def best_load(
    relations: Relations,
    knapsack: Knapsack,
    count: int,
    least: float,
    terms: PricingTerms,
    kits: Array,
    kit: int,
    query: Query,
    stop: Array,
) -> tuple[float, float]:
    """The best value above `least`, with its load in `spare[BEST]`, and an upper bound on every load's value."""
    for word in range(knapsack.spare.shape[1]):
        knapsack.barred[0, word] = knapsack.spare[BARRED, word]
    best, upper = least, max(least, 0.0)
    depth, nodes, root_began = 0, 0, 0
    knapsack.position[0] = 0
    while depth >= 0:
        free = left = knapsack.room[0] - knapsack.used[depth, 0]
        bound, first, filled = knapsack.value[depth], -1, float(knapsack.used[depth, 0])
        for position in range(knapsack.position[depth], count):
            task = knapsack.order[position]
            time = knapsack.use[0, task]
            if time > free or has(knapsack.barred, depth, task) or has(knapsack.taken, depth, task):
                continue
            first = position if first < 0 else first
            part = float(left)
            if terms.square:
                # Past this point, more time costs more than the task gains.
                part = min(part, max(0.0, -knapsack.ratio[task] / (2 * terms.square) - filled))
            if time > part:
                bound, filled = bound + knapsack.gain[task] * part / time, filled + part
                break
            left, filled = left - time, filled + time
            bound += knapsack.gain[task]
        bound -= terms.square * filled * filled
        nodes += 1
        spend(stop, 30 + count // 2 + 8 * knapsack.spare.shape[1] + work_of_tests(query))
        root_began = nodes if depth == 0 else root_began
        allowed = terms.nodes if best > least else terms.nodes_in_vain
        is_spent = nodes > allowed or nodes - root_began > terms.nodes_per_root or is_raised(stop) != 0
        if first < 0 or bound <= best + terms.tolerance or is_spent:
            upper = max(upper, bound)
            depth -= 1
            continue
        task = knapsack.order[first]
        knapsack.position[depth] = knapsack.position[depth + 1] = first + 1
        is_load = _take(relations, knapsack, depth + 1, task) and _may_fit(query, knapsack, kits, kit, depth + 1)
        add(knapsack.barred, depth, task)
        if has(knapsack.ahead, depth, task):
            unite(knapsack.barred, depth, relations.ahead, task)
        if has(knapsack.behind, depth, task):
            unite(knapsack.barred, depth, relations.behind, task)
        if is_load:
            depth += 1
            if len(terms.tolls.price):
                knapsack.toll[depth] = _toll_of(terms.tolls, knapsack.taken, depth)
                knapsack.value[depth] -= knapsack.toll[depth] - knapsack.toll[depth - 1]
                spend(stop, 60)
            worth = knapsack.value[depth] - terms.square * knapsack.used[depth, 0] * knapsack.used[depth, 0]
            if worth > best:
                best = worth
                copy_row(knapsack.spare, BEST, knapsack.taken, depth)
    return best, max(best, upper)


@inner
def sort_items(knapsack: Knapsack, terms: PricingTerms) -> int:
    """Order the tasks that the kit gains by, best for their time first, and return their number."""
    count = 0
    for word in range(knapsack.spare.shape[1]):
        knapsack.spare[BARRED, word] = 0
    for task in range(len(terms.dual)):
        gain, time = terms.dual[task], knapsack.use[0, task]
        if time > knapsack.room[0]:
            add(knapsack.spare, BARRED, task)
            continue
        for channel in range(1, len(knapsack.room)):
            gain -= terms.channel_rate[channel] * knapsack.use[channel, task]
        knapsack.gain[task] = gain
        if gain > 0:
            knapsack.ratio[task] = -gain / time if time else -1e300
            knapsack.order[count] = task
            count += 1
    sort_by(knapsack.order, count, knapsack.ratio)
    return count


@kernel
def price_kits(
    machines: Machines,
    relations: Relations,
    knapsack: Knapsack,
    kits: Array,
    charge: Array,
    terms: PricingTerms,
    query: Query,
    stop: Array,
    found: PricedLoads,
) -> int:
    """Price each kit, and return how many loads were kept. No two loads of one kit share a task."""
    kept = 0
    for index in range(len(kits)):
        if is_raised(stop):
            break
        describe_kit(machines, kits[index], knapsack.use, knapsack.room)
        spend(stop, 30 * len(terms.dual))
        least = charge[index] - terms.slack
        count = sort_items(knapsack, terms)
        for repeat in range(max(1, terms.loads_per_kit)):
            best, upper = best_load(relations, knapsack, count, least, terms, kits, index, query, stop)
            if repeat == 0:
                found.seen[index], found.upper[index] = best, upper
            end = found.start[kept]
            if (
                best <= least
                or not terms.loads_per_kit
                or kept == len(found.kit)
                or end + len(knapsack.gain) > len(found.task)
            ):
                break
            for word in range(knapsack.spare.shape[1]):
                load = knapsack.spare[BEST, word]
                knapsack.spare[BARRED, word] |= load
                while load:
                    found.task[end] = word * 64 + lowest_bit(load)
                    for channel in range(len(knapsack.room)):
                        found.use[kept, channel] += knapsack.use[channel, found.task[end]]
                    load &= load - 1
                    end += 1
            found.kit[kept] = index
            kept += 1
            found.start[kept] = end
    return kept
