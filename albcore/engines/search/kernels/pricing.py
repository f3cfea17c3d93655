"""The load that is worth most to a kit. A load with two tasks holds all the tasks between them."""

from typing import NamedTuple

from albcore.engines.search.kernels.basics import (
    Array,
    add,
    copy_row,
    has,
    inlined,
    inner,
    is_raised,
    kernel,
    lowest_bit,
    sort_by,
    unite,
)
from albcore.engines.search.kernels.kits import Machines, describe_kit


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
    position: Array


class Terms(NamedTuple):
    """What a round of pricing is asked. A load is kept if it is worth more than its kit's charge less `slack`."""

    price: Array
    channel_rate: Array
    slack: float
    tolerance: float
    nodes: int
    nodes_in_vain: int  # The limit while no load has been found.
    nodes_per_root: int
    loads_per_kit: int


class Found(NamedTuple):
    """For each kit, the most that a load was seen to be worth and a proved upper bound. Then the loads kept."""

    seen: Array
    upper: Array
    kit: Array
    start: Array
    task: Array
    use: Array


BARRED, BEST, WORK = 0, 1, 2


@inlined
def _bar_beyond(sack: Knapsack, depth: int, reached: Array, relation: Array) -> None:
    """A barred task that the load has come to lead to, or to follow, also bars all beyond it."""
    for word in range(sack.spare.shape[1]):
        fresh = sack.barred[depth - 1, word] & reached[depth, word] & ~reached[depth - 1, word]
        while fresh & ~sack.spare[WORK, word]:
            task = word * 64 + lowest_bit(fresh & ~sack.spare[WORK, word])
            unite(sack.spare, WORK, relation, task)
            add(sack.spare, WORK, task)


@inlined
def _take(relations: Relations, sack: Knapsack, depth: int, task: int) -> bool:
    """Fill row `depth` with the load above it, the task, and all between them. False if that is no load."""
    words = sack.spare.shape[1]
    for word in range(words):
        sack.ahead[depth, word] = sack.ahead[depth - 1, word] | relations.ahead[task, word]
        sack.behind[depth, word] = sack.behind[depth - 1, word] | relations.behind[task, word]
        sack.taken[depth, word] = sack.taken[depth - 1, word] | (sack.ahead[depth, word] & sack.behind[depth, word])
        sack.spare[WORK, word] = 0
        if sack.taken[depth, word] & sack.barred[depth - 1, word]:
            return False
    add(sack.taken, depth, task)
    copy_row(sack.used, depth, sack.used, depth - 1)
    sack.value[depth] = sack.value[depth - 1]
    for word in range(words):
        fresh = sack.taken[depth, word] & ~sack.taken[depth - 1, word]
        while fresh:
            other = word * 64 + lowest_bit(fresh)
            fresh &= fresh - 1
            for channel in range(len(sack.room)):
                sack.used[depth, channel] += sack.use[channel, other]
                if sack.used[depth, channel] > sack.room[channel]:
                    return False
            sack.value[depth] += sack.gain[other]
            unite(sack.spare, WORK, relations.conflict, other)
    _bar_beyond(sack, depth, sack.ahead, relations.ahead)
    _bar_beyond(sack, depth, sack.behind, relations.behind)
    for word in range(words):
        sack.barred[depth, word] = sack.barred[depth - 1, word] | sack.spare[WORK, word]
        if sack.barred[depth, word] & sack.taken[depth, word]:
            return False
    return True


@inner
def best_load(
    relations: Relations, sack: Knapsack, count: int, least: float, terms: Terms, stop: Array
) -> tuple[float, float]:
    """The best value above `least`, with its load in `spare[BEST]`, and an upper bound on every load's value."""
    for word in range(sack.spare.shape[1]):
        sack.barred[0, word] = sack.spare[BARRED, word]
    best, upper = least, max(least, 0.0)
    depth, nodes, root_began = 0, 0, 0
    sack.position[0] = 0
    while depth >= 0:
        free = left = sack.room[0] - sack.used[depth, 0]
        bound, first = sack.value[depth], -1
        for position in range(sack.position[depth], count):
            task = sack.order[position]
            time = sack.use[0, task]
            if time > free or has(sack.barred, depth, task) or has(sack.taken, depth, task):
                continue
            first = position if first < 0 else first
            if time > left:
                bound += sack.gain[task] * left / time
                break
            left -= time
            bound += sack.gain[task]
        nodes += 1
        root_began = nodes if depth == 0 else root_began
        allowed = terms.nodes if best > least else terms.nodes_in_vain
        is_spent = nodes > allowed or nodes - root_began > terms.nodes_per_root or is_raised(stop) != 0
        if first < 0 or bound <= best + terms.tolerance or is_spent:
            upper = max(upper, bound)
            depth -= 1
            continue
        task = sack.order[first]
        sack.position[depth] = sack.position[depth + 1] = first + 1
        fits = _take(relations, sack, depth + 1, task)
        add(sack.barred, depth, task)
        if has(sack.ahead, depth, task):
            unite(sack.barred, depth, relations.ahead, task)
        if has(sack.behind, depth, task):
            unite(sack.barred, depth, relations.behind, task)
        if fits:
            depth += 1
            if sack.value[depth] > best:
                best = sack.value[depth]
                copy_row(sack.spare, BEST, sack.taken, depth)
    return best, max(best, upper)


@inner
def line_up(sack: Knapsack, terms: Terms) -> int:
    """Order the tasks that the kit gains by, best for their time first, and return their number."""
    count = 0
    for word in range(sack.spare.shape[1]):
        sack.spare[BARRED, word] = 0
    for task in range(len(terms.price)):
        gain, time = terms.price[task], sack.use[0, task]
        if time > sack.room[0]:
            add(sack.spare, BARRED, task)
            continue
        for channel in range(1, len(sack.room)):
            gain -= terms.channel_rate[channel] * sack.use[channel, task]
        sack.gain[task] = gain
        if gain > 0:
            sack.ratio[task] = -gain / time if time else -1e300
            sack.order[count] = task
            count += 1
    sort_by(sack.order, count, sack.ratio)
    return count


@kernel
def price_kits(
    machines: Machines,
    relations: Relations,
    sack: Knapsack,
    kits: Array,
    charge: Array,
    terms: Terms,
    stop: Array,
    found: Found,
) -> int:
    """Price each kit, and return how many loads were kept. No two loads of one kit share a task."""
    kept = 0
    for index in range(len(kits)):
        if is_raised(stop):
            break
        describe_kit(machines, kits[index], sack.use, sack.room)
        least = charge[index] - terms.slack
        count = line_up(sack, terms)
        for repeat in range(max(1, terms.loads_per_kit)):
            best, upper = best_load(relations, sack, count, least, terms, stop)
            if repeat == 0:
                found.seen[index], found.upper[index] = best, upper
            end = found.start[kept]
            if (
                best <= least
                or not terms.loads_per_kit
                or kept == len(found.kit)
                or end + len(sack.gain) > len(found.task)
            ):
                break
            for word in range(sack.spare.shape[1]):
                load = sack.spare[BEST, word]
                sack.spare[BARRED, word] |= load
                while load:
                    found.task[end] = word * 64 + lowest_bit(load)
                    for channel in range(len(sack.room)):
                        found.use[kept, channel] += sack.use[channel, found.task[end]]
                    load &= load - 1
                    end += 1
            found.kit[kept] = index
            kept += 1
            found.start[kept] = end
    return kept
