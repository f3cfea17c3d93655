"""Whether a load fits a station of a given kit, with the answers remembered by the set of tasks.

Importing this module compiles the test, or loads it from the cache.
"""

from .basics import callback, inlined, inner
from .choices import (
    count_least_times,
    count_least_weights,
    kind_bit,
    list_choices,
    list_legs,
    list_options,
    list_pools,
    list_tasks,
    measure_chains,
)
from .ordering import has_time, search_orders, spread_legs
from .query import ARRANGES, FITS, IS_EXACT, KIT_SIZE, LOAD_SIZE, NANOSECONDS, NO, TESTS_LEAVES, UNKNOWN
from .references import referrer
from .station import ACTIVE, ALL_ORDERS, IN_TURN, MOST_BITS, OVERHEAD, TIMES_ALONE, TOLERANCE, StationTest
from .turns import keeps_caps, lane_fits

_refer = referrer(StationTest)


@inlined
def _read_kit(test: StationTest) -> tuple[int, int, int]:
    """Give the first workplace the kit's amounts. Returns the station's copies and places, and the kit's kinds."""
    machines, load = test.machines, test.load
    copies, places, kinds = 1, 1, 0
    load.kinds, load.measures = 0, len(test.rules.most) if load.is_exact else test.rules.partial_measures
    for measure in range(load.measures):
        test.path.amounts[0, 0, measure] = machines.weights[-1, measure]
    for index in range(test.query.call[KIT_SIZE]):
        machine = machines.of_member[test.query.kit[index]]
        copies, places = max(copies, machines.copies[machine]), max(places, machines.places[machine])
        for measure in range(load.measures):
            test.path.amounts[0, 0, measure] += machines.weights[machine, measure]
        for link in range(machines.kinds.start[machine], machines.kinds.start[machine + 1]):
            kinds |= kind_bit(test, machines.kinds.task[link])
    load.room = copies * test.rules.takt * (1 + TOLERANCE)
    load.is_one_lane = places == 1 and not test.rules.has_machine_lanes
    load.workplaces = len(test.rules.earlier_alike) if places > 1 else 1
    load.resources = 1 if load.is_one_lane else len(test.rules.earlier_alike)
    return copies, places, kinds


@inlined
def _test_places(test: StationTest, places: int) -> int:
    """The active schedules mostly hold one that fits. If the average times alone have none, no order fits."""
    if not list_options(test, places):
        return NO
    mode = IN_TURN
    if not test.load.is_one_lane:
        mode = TIMES_ALONE if test.rules.times_decide else ACTIVE
        list_pools(test, places)
        if test.load.end < 0 or not has_time(test, 0):
            return NO
    test.path.is_cut = test.rules.setups.size > 0
    while True:
        answer = search_orders(test, mode)
        if mode == ACTIVE and answer == NO and test.path.is_cut:
            mode = TIMES_ALONE
        elif mode == TIMES_ALONE and answer != NO and not test.rules.times_decide:
            mode = ALL_ORDERS
        else:
            return answer


@inlined
def _test_load(test: StationTest) -> int:
    load, path, rules = test.load, test.path, test.rules
    copies, places, kinds = _read_kit(test)
    may_be_copied = copies == 1 or not load.is_exact
    for position in range(load.size):
        may_be_copied |= test.tasks.allows_copies[load.task[position]]
        path.is_done[position] = False
    if not (may_be_copied and list_choices(test)):
        return NO
    if max(load.resources, load.kinds) == MOST_BITS:
        return UNKNOWN
    if rules.has_legs and not (list_legs(test) and spread_legs(test, -1)):
        return NO
    count_least_weights(test, kinds)
    for resource in range(load.resources):
        path.squares[0, resource], path.last[0, resource] = 0.0, -1
        for case in range(len(rules.stretch)):
            path.free[0, case, resource] = 0.0
    if load.is_one_lane:
        count_least_times(test)
        if not (rules.setups.size or rules.chooses):
            # The least that the tasks take is then all that they take.
            if not (keeps_caps(test, 0, 0) and lane_fits(test, 0, 0, 0)):
                return NO
            if not (rules.has_unattended or len(rules.earlier_alike) or test.query.call[ARRANGES]):
                test.query.call[NANOSECONDS] += 12 * load.size
                return FITS
    else:
        measure_chains(test)
    load.end = rules.bare_room[copies] - path.amounts[0, 0, OVERHEAD]
    answer = NO
    for link in range(rules.place_sets.start[places], rules.place_sets.start[places + 1]):
        found = _test_places(test, rules.place_sets.task[link])
        if found == FITS:
            return FITS
        answer = max(answer, found)
    return answer


@inner
def _evaluate(test: StationTest, is_exact: int) -> int:
    test.load.is_exact = is_exact
    list_tasks(test)
    test.query.call[NANOSECONDS] += 50 * test.load.size
    answer = _test_load(test)
    for position in range(test.load.size):
        test.load.position[test.load.task[position]] = -1
    return answer


@callback
def answer(address: int) -> int:
    """Answer the query of the test at this address. After FITS, if it ARRANGES, the path holds how it is done.

    Two independent hashes find a remembered answer, so a mix-up has a chance of 2 ** -64.
    """
    test = _refer(address)
    query, answers = test.query, test.memory.answers
    is_exact = query.call[IS_EXACT] & query.call[TESTS_LEAVES]
    query.call[NANOSECONDS] += 40
    # The legs that are open to a load depend on the stations before it, so those answers are not kept.
    is_kept_exact = is_exact & (1 - test.rules.has_legs)
    if len(answers):
        slot, key, count = is_kept_exact, is_kept_exact + 1, query.call[LOAD_SIZE]
        for index in range(count + query.call[KIT_SIZE]):
            item = query.load[index] if index < count else len(query.load) + query.kit[index - count]
            slot, key = slot + test.memory.zobrist[0, item], key + test.memory.zobrist[1, item]
        slot &= len(answers) - 1
        if answers[slot, 0] != key:
            answers[slot, 0], answers[slot, 1] = key, _evaluate(test, is_kept_exact)
        if answers[slot, 1] == NO or is_kept_exact == is_exact:
            return int(answers[slot, 1])
    return _evaluate(test, is_exact)
