"""One task's turn in a station's order: what it does to the lanes and the workplaces, and whether they still fit."""

import math

from .basics import inlined, inner, lowest_bit
from .station import OVERHEAD, TIMES_ALONE, TOLERANCE, StationTest


@inlined
def setup_between(test: StationTest, back: int, first: int, then: int, machine: int) -> int:
    """From the task at one position to that at another, which is done on this machine."""
    family, table = test.load.family, test.machines.setup_table[machine]
    return int(test.rules.setups[test.load.is_exact, back, table, family[first], family[then]])


@inner
def setup_into(test: StationTest, back: int, first: int, option: int) -> int:
    """It is 0 where there is no `first`."""
    if first < 0:
        return 0
    return setup_between(test, back, first, test.options.owner[option], test.options.machine[option])


@inlined
def release_time(test: StationTest, position: int, case: int) -> float:
    """When its predecessors have ended. It is infinite while one has not had its turn."""
    load, time = test.load, 0.0
    for arc in range(load.first_arc[position], load.first_arc[position + 1]):
        if not test.path.is_done[load.arc[arc]]:
            return math.inf
        time = max(time, test.path.ends[load.arc[arc], case])
    return time


@inner
def add_kinds(test: StationTest, depth: int, workplace: int, kinds: int) -> None:
    path = test.path
    kinds &= ~path.present[depth, workplace]
    path.present[depth, workplace] |= kinds
    while kinds:
        kind = test.load.kind_names[lowest_bit(kinds)]
        for measure in range(test.load.measures):
            path.amounts[depth, workplace, measure] += test.rules.kind_weights[kind, measure]
        kinds &= kinds - 1


@inner
def lane_fits(test: StationTest, depth: int, lane: int, back: int) -> bool:
    rules, path = test.rules, test.path
    added = back + path.amounts[depth, lane if test.load.workplaces > 1 else 0, OVERHEAD]
    margin = math.sqrt(max(0.0, path.squares[depth, lane])) if rules.has_margins else 0.0
    for case in range(len(rules.stretch)):
        time, factor = path.free[depth, case, lane] + added, 1.0
        for row in range(len(rules.allowances)):
            if time > rules.allowances[row, 1] * (1 + TOLERANCE):
                factor += rules.allowances[row, 0]
        if time * factor + margin > test.load.room * rules.stretch[case]:
            return False
    return True


@inlined
def keeps_caps(test: StationTest, depth: int, workplace: int) -> bool:
    for measure in range(OVERHEAD + 1, test.load.measures):
        if test.path.amounts[depth, workplace, measure] > test.rules.most[measure]:
            return False
    return True


@inlined
def _weigh(test: StationTest, depth: int, option: int) -> bool:
    """Add the option to its workplaces, and say whether all keep their caps."""
    load, options, path = test.load, test.options, test.path
    position, machine = options.owner[option], options.machine[option]
    for workplace in range(load.workplaces):
        is_there = options.team[option] >> workplace & 1 if load.workplaces > 1 else 1
        for measure in range(load.measures):
            more = is_there * test.tasks.weights[machine, load.task[position], measure]
            more -= load.least_weight[position, measure]
            path.amounts[depth + 1, workplace, measure] = path.amounts[depth, workplace, measure] + more
        path.present[depth + 1, workplace] = path.present[depth, workplace]
        if is_there and options.brings[option]:
            add_kinds(test, depth + 1, workplace, options.brings[option])
        if not keeps_caps(test, depth + 1, workplace):
            return False
    return True


@inlined
def _machine_keeps_up(test: StationTest, depth: int, option: int) -> bool:
    """Whether the option's machine finishes all that it has been given. A crew's stands at its first place."""
    options, tasks = test.options, test.tasks
    machine, place = options.machine[option], lowest_bit(options.team[option])
    for case in range(len(test.rules.stretch)):
        busy = 0.0
        for earlier in range(0 if test.rules.has_equipment else depth, depth + 1):
            other = test.path.option[earlier]
            if options.machine[other] == machine and lowest_bit(options.team[other]) == place:
                task = test.load.task[options.owner[other]]
                busy += tasks.times[machine, task, case] + tasks.unattended[machine, task]
        if busy > test.load.room * test.rules.stretch[case]:
            return False
    return True


@inlined
def _enter_lanes(test: StationTest, depth: int, option: int, cases: int, has_setups: bool) -> None:
    """Carry the resources over to the next depth, with the option's set-ups and its variance."""
    load, options, path = test.load, test.options, test.path
    position, lanes = options.owner[option], options.lanes[option]
    for resource in range(load.resources):
        is_own, setup = lanes >> resource & 1, 0
        if has_setups:
            last = path.last[depth, resource]
            path.last[depth + 1, resource] = position if is_own else last
            if is_own and last < 0:
                path.opener[resource] = option
            elif is_own:
                setup = setup_into(test, 0, last, option)
        for case in range(cases):
            path.free[depth + 1, case, resource] = path.free[depth, case, resource] + setup
        if test.rules.has_margins:
            square = is_own * test.tasks.squared_margin[options.machine[option], load.task[position]]
            path.squares[depth + 1, resource] = path.squares[depth, resource] + square


@inlined
def _work(test: StationTest, depth: int, option: int, case: int) -> None:
    """The task starts when its predecessors have ended and its resources are free. Without time it holds up none."""
    load, options, path = test.load, test.options, test.path
    position = options.owner[option]
    time = test.tasks.times[options.machine[option], load.task[position], case]
    if load.is_one_lane:
        path.free[depth, case, 0] += time - load.least_time[position, case] - load.least_setup[position]
        return
    start = release_time(test, position, case)
    uses = waits_for = options.uses[option] if time else 0
    while waits_for:
        start = max(start, path.free[depth, case, lowest_bit(waits_for)])
        waits_for &= waits_for - 1
    path.ends[position, case] = start + time
    while uses:
        path.free[depth, case, lowest_bit(uses)] = start + time
        uses &= uses - 1


@inner
def take_turn(test: StationTest, depth: int, option: int, mode: int) -> bool:
    """Fill in the next depth, and say whether the option's lanes and workplaces fit so far."""
    rules, path, lanes = test.rules, test.path, test.options.lanes[option]
    cases = 1 if mode == TIMES_ALONE else len(rules.stretch)
    path.in_use[depth + 1] = path.in_use[depth] | lanes
    _enter_lanes(test, depth, option, cases, mode != TIMES_ALONE and rules.setups.size > 0)
    for case in range(cases):
        _work(test, depth + 1, option, case)
    if mode == TIMES_ALONE:
        return True
    if test.load.is_one_lane and rules.has_margins:
        path.squares[depth + 1, 0] -= test.load.least_square[test.options.owner[option]]
    if not _weigh(test, depth, option) or (rules.has_unattended and not _machine_keeps_up(test, depth, option)):
        return False
    is_last = depth + 1 == test.load.size
    if is_last:
        lanes = path.in_use[depth + 1]
    while lanes:
        lane, back = lowest_bit(lanes), 0
        if is_last and rules.setups.size:
            back = setup_into(test, 1, path.last[depth + 1, lane], path.opener[lane])
        if not lane_fits(test, depth + 1, lane, back):
            return False
        lanes &= lanes - 1
    return True
