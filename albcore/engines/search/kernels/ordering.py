"""Whether a load has an order that fits: a depth-first search, which starts as a list scheduler does.

With several lanes, tasks are added by their start in the average case, so that each set of sequences is met once.
Among active schedules, a task is not tried if another could have ended before it starts (the rule of Giffler and
Thompson). That loses nothing only as long as the average times alone decide.
"""

import math

from .basics import UNLIMITED, inlined, inner, lowest_bit
from .query import BUDGET, FITS, NANOSECONDS, NO, UNKNOWN
from .station import ALL_ORDERS, EITHER_LEG, IN_TURN, TIMES_ALONE, WAY_IN, WAY_OUT, StationTest
from .turns import lane_fits, release_time, setup_into, take_turn


@inlined
def _is_next(test: StationTest, depth: int, key: float, option: int, best_key: float, best: int) -> bool:
    """Whether an option comes after the last one tried at this depth, and before the best so far."""
    tried = test.path.key[depth]
    is_new = key > tried or (key == tried and option > test.path.option[depth])
    return is_new and (key < best_key or (key == best_key and option < best))


@inlined
def _next_in_turn(test: StationTest, depth: int) -> tuple[int, float]:
    """On a lone lane, by rising set-up. Without set-ups the order does not count, and only machines are tried."""
    path, is_ordered = test.path, test.rules.setups.size > 0
    best, best_key = -1, math.inf
    for position in range(0 if is_ordered else depth, test.load.size if is_ordered else depth + 1):
        if path.is_done[position]:
            continue
        may_go_early = test.rules.has_legs and path.leg[position] != WAY_IN
        if is_ordered and not may_go_early and release_time(test, position, 0) == math.inf:
            continue
        for option in range(test.options.first[position], test.options.end[position]):
            key = float(setup_into(test, 0, path.last[depth, 0], option)) if is_ordered else 0.0
            if _is_next(test, depth, key, option, best_key, best):
                best, best_key = option, key
    return best, best_key


@inlined
def _earliest(test: StationTest, depth: int, option: int, release: float, has_setups: bool) -> float:
    start, uses = release, test.options.uses[option] if test.options.duration[option] else 0
    while uses:
        resource = lowest_bit(uses)
        setup = setup_into(test, 0, test.path.last[depth, resource], option) if has_setups else 0
        start = max(start, test.path.free[depth, 0, resource] + setup)
        uses &= uses - 1
    return start


@inlined
def _next_to_start(test: StationTest, depth: int, mode: int) -> tuple[int, float]:
    """With several lanes, by rising start, and then by urgency."""
    load, options, path = test.load, test.options, test.path
    now, has_setups = path.now[depth], mode != TIMES_ALONE and test.rules.setups.size > 0
    best, best_start, soonest_end = -1, math.inf, math.inf
    for position in range(load.size):
        release = math.inf if path.is_done[position] else release_time(test, position, 0)
        if release == math.inf:
            continue
        can_end = False
        for option in range(options.first[position], options.end[position]):
            if options.comes_after[option] & ~path.in_use[depth]:
                continue
            duration = options.duration[option]
            # What takes no time goes at once, and no other task is tried in its stead.
            if duration == 0 and mode != ALL_ORDERS:
                return option if path.option[depth] < 0 else -1, now
            if load.is_instant[position]:
                if option > path.option[depth]:
                    return option, now
                continue
            start = _earliest(test, depth, option, release, has_setups)
            if max(start, now) + duration + load.tail[position] > load.end:
                continue
            can_end, soonest_end = True, min(soonest_end, start + duration)
            is_in_order = start > now or (start == now and option > path.starter[depth])
            if is_in_order and _is_next(test, depth, start, option, best_start, best):
                best, best_start = option, start
        if not can_end:
            return -1, now
    return best if mode == ALL_ORDERS or best_start < soonest_end else -1, best_start


@inner
def has_time(test: StationTest, depth: int) -> bool:
    """Whether each pool has time for the work that only it can do."""
    path = test.path
    for index in range(test.options.pools):
        pool, left = test.options.pool[index], 0.0
        while pool:
            left += max(0.0, test.load.end - max(path.now[depth], path.free[depth, 0, lowest_bit(pool)]))
            pool &= pool - 1
        if path.owed[depth, index] > left + 1e-12 * test.load.end:
            return False
    return True


@inlined
def _keeps_time(test: StationTest, depth: int, option: int, mode: int) -> bool:
    options, path = test.options, test.path
    path.now[depth + 1], path.starter[depth + 1] = path.now[depth], path.starter[depth]
    if options.duration[option] and (mode != ALL_ORDERS or test.load.is_regular):
        path.now[depth + 1], path.starter[depth + 1] = path.key[depth], option
    for index in range(options.pools):
        path.owed[depth + 1, index] = path.owed[depth, index] - options.demand[options.owner[option], index]
    return has_time(test, depth + 1)


@inner
def _takes_leg(test: StationTest, position: int, leg: int, depth: int) -> bool:
    if test.path.leg[position] == EITHER_LEG:
        test.path.leg[position], test.path.leg_depth[position] = leg, depth
    return bool(test.path.leg[position] == leg)


@inner
def spread_legs(test: StationTest, depth: int) -> bool:
    """A task that went before a predecessor is on the way out, and that one on the way in. False on a clash.

    All that follows a task on the way out is there too, and all that comes before one on the way in.
    """
    load, path, is_fine = test.load, test.path, True
    for position in range(load.size):
        for arc in range(load.first_arc[position], load.first_arc[position + 1]):
            before = load.arc[arc]
            is_reversed = path.is_done[position] and not path.is_done[before]
            if is_reversed:
                is_fine &= _takes_leg(test, before, WAY_IN, depth)
            if is_reversed or path.leg[before] == WAY_OUT:
                is_fine &= _takes_leg(test, position, WAY_OUT, depth)
    for position in range(load.size - 1, -1, -1):
        if path.leg[position] == WAY_IN:
            for arc in range(load.first_arc[position], load.first_arc[position + 1]):
                is_fine &= _takes_leg(test, load.arc[arc], WAY_IN, depth)
    return is_fine


@inlined
def _may_close(test: StationTest, depth: int) -> bool:
    """Whether a lone lane with set-ups can still get back to its first task, and has not been here sooner."""
    load, path, memory = test.load, test.path, test.memory
    first, last = path.option[0], load.task[path.last[depth, 0]]
    path.done_key[depth] = path.done_key[depth - 1] + memory.zobrist[0, last]
    back, key = UNLIMITED, path.done_key[depth] + memory.zobrist[1, last] + first
    for position in range(load.size):
        if not path.is_done[position]:
            back = min(back, setup_into(test, 1, position, first))
            key += 2 * path.leg[position] * memory.zobrist[1, load.task[position]]
    if not lane_fits(test, depth, 0, back):
        return False
    if test.options.count > load.size or depth < 3:
        return True
    slot, time = key >> 20 & (len(memory.orders) - 1), path.free[depth, 0, 0]
    if memory.orders[slot, 0] == key and memory.orders[slot, 1] == memory.stamp and memory.order_times[slot] <= time:
        return False
    memory.orders[slot, 0], memory.orders[slot, 1], memory.order_times[slot] = key, memory.stamp, time
    return True


@inlined
def _advances(test: StationTest, depth: int, option: int, mode: int) -> bool:
    test.path.is_done[test.options.owner[option]] = True
    if test.rules.has_legs and not spread_legs(test, depth):
        return False
    if not take_turn(test, depth, option, mode):
        test.path.is_cut = True
        return False
    if depth + 1 == test.load.size:
        return True
    if mode != IN_TURN:
        return _keeps_time(test, depth, option, mode)
    return not test.rules.setups.size or _may_close(test, depth + 1)


@inner
def search_orders(test: StationTest, mode: int) -> int:
    """After FITS, the path holds the order."""
    load, path, call = test.load, test.path, test.query.call
    depth, nodes_left = 0, call[BUDGET] + test.options.count
    path.option[0], path.key[0], path.starter[0] = -1, -1.0, -1
    test.memory.stamp += 1
    for position in range(load.size):
        path.is_done[position] = False
    while depth >= 0:
        if path.option[depth] >= 0:
            path.is_done[test.options.owner[path.option[depth]]] = False
            for position in range(load.size if test.rules.has_legs else 0):
                if path.leg_depth[position] >= depth:
                    path.leg[position], path.leg_depth[position] = EITHER_LEG, -1
        option, key = _next_in_turn(test, depth) if mode == IN_TURN else _next_to_start(test, depth, mode)
        if option < 0:
            depth -= 1
            continue
        call[NANOSECONDS] += (12 if mode == IN_TURN else 20) * load.size
        nodes_left -= 1
        if nodes_left < 0:
            return UNKNOWN
        path.option[depth], path.key[depth] = option, key
        if _advances(test, depth, option, mode):
            depth += 1
            if depth == load.size:
                return FITS
            path.option[depth], path.key[depth] = -1, -1.0
    return NO
