"""Simulated annealing on the tasks and the kits of a plan together, for the least cost.

A station may pass the cycle, at a penalty that rises for as long as it does. Every other rule holds at each step.
"""

from typing import NamedTuple

from .basics import COST, FORBIDDEN, Array, copy_row, has, inlined, inner, is_raised, kernel, spend
from .graph import Links
from .moves import any_of, below, is_taken, may_swap, window

SPARE_ROWS = 3  # After the stations come one that stays empty, and the drafts of the two that a move changes.
TASKS, MACHINES, OVERLOAD, EXTRA = range(4)  # The columns of `counts`.
SOURCE, TARGET = 1, 2  # Bits for the kits that a move chooses anew.
STEPS_PER_REVIEW, PENALTY_RISE, MOST_PENALTY = 1024, 0.02, 200  # The last is in multiples of the least.
# Of 100 moves, so many swap tasks, do that or move one, and do either or trade machines. The rest change one kit.
SWAPS, TASK_MOVES, TRADES = 35, 75, 88
NEW_KITS, GROWN_KITS = 40, 48  # Of 100 task moves, so many choose kits anew, and do that or add a machine.


class Rules(NamedTuple):
    """The last machine stands for none. `time[task, machine]` is by the problem's own tasks, the `parts` of a group.

    `takes[machine, copy, column]` is what each further copy adds to the cost and the line caps. `extra` and
    `kit_extra` are the costs by station, of which the latter ends with the station's own. Stations from `first_gap` on
    may be empty before one in use.
    """

    before: Links
    after: Links
    parts: Links
    options: Links
    clash: Array
    time: Array
    takes: Array
    of_station: Array
    limit: Array
    weight: Array
    cap_room: Array
    extra: Array
    kit_extra: Array
    home: Array
    cycle: int
    first_gap: int


class Line(NamedTuple):
    """A plan that may pass the cycle. Stations are counted from 0, and `total` is by the columns of `takes`."""

    station: Array
    members: Array
    kit: Array
    counts: Array
    copies: Array
    total: Array
    penalty: Array
    loads: Array
    seed: Array
    best_station: Array
    best_kit: Array
    best_cost: Array


@inlined
def _draft(line: Line, row: int, station: int, going: int, coming: int) -> None:
    count = 0
    for position in range(line.counts[station, TASKS]):
        line.members[row, count] = line.members[station, position]
        count += line.members[station, position] != going
    line.members[row, count] = coming
    copy_row(line.kit, row, line.kit, station)
    line.counts[row, TASKS], line.counts[row, MACHINES] = count + (coming >= 0), line.counts[station, MACHINES]


@inlined
def _drop(line: Line, row: int, position: int) -> None:
    line.counts[row, MACHINES] -= 1
    line.kit[row, position] = line.kit[row, line.counts[row, MACHINES]]


@inlined
def _add_option(rules: Rules, line: Line, row: int, task: int) -> None:
    if line.counts[row, MACHINES] < line.kit.shape[1]:
        part = any_of(rules.parts, task, line.seed)
        line.kit[row, line.counts[row, MACHINES]] = any_of(rules.options, part, line.seed)
        line.counts[row, MACHINES] += 1


@inner
def _count(rules: Rules, line: Line, row: int, sign: int) -> None:
    """Put a station into the totals, or take it out."""
    line.total[COST] += sign * line.counts[row, EXTRA]
    for column in range(len(line.total) if line.counts[row, TASKS] else 0):
        line.total[column] += sign * rules.of_station[column]
    for position in range(line.counts[row, MACHINES]):
        machine = line.kit[row, position]
        copy = min(line.copies[machine] - (sign < 0), rules.takes.shape[1] - 1)
        line.copies[machine] += sign
        for column in range(len(line.total)):
            line.total[column] += sign * rules.takes[machine, copy, column]


@inner
def _choose_machine(rules: Rules, line: Line, row: int, station: int) -> None:
    """Give the station the one machine that is cheapest for its tasks, with the penalty."""
    loads, least = line.loads, 1e300
    for machine in range(len(loads)):
        loads[machine] = -rules.cycle
    for position in range(line.counts[row, TASKS]):
        task = line.members[row, position]
        for link in range(rules.parts.start[task], rules.parts.start[task + 1]):
            times = rules.time[rules.parts.task[link]]
            for machine in range(len(loads)):
                loads[machine] += times[machine]
    line.counts[row, MACHINES] = 0
    for machine in range(len(loads)):
        if loads[machine] <= rules.cycle and rules.kit_extra[station, machine] != FORBIDDEN:
            price = rules.takes[machine, min(line.copies[machine], rules.takes.shape[1] - 1), COST]
            cost = price + line.penalty[station] * max(0, loads[machine])
            if cost < least:
                least, line.kit[row, 0], line.counts[row, MACHINES] = cost, machine, 1


@inner
def _settle(rules: Rules, line: Line, row: int, station: int) -> bool:
    """Drop the idle machines of a row, work out its overload and its costs, and say whether it keeps the rules."""
    load, busy, extra = 0, 0, rules.kit_extra[station, -1] * (line.counts[row, TASKS] > 0)
    for position in range(line.counts[row, TASKS]):
        task = line.members[row, position]
        if rules.extra[station, task] == FORBIDDEN:
            return False
        extra += rules.extra[station, task]
        for other in range(position if len(rules.clash) else 0):
            if has(rules.clash, task, line.members[row, other]):
                return False
        for link in range(rules.parts.start[task], rules.parts.start[task + 1]):
            least, chosen = 2 * rules.cycle + 1, 0
            for member in range(line.counts[row, MACHINES]):
                time = rules.time[rules.parts.task[link], line.kit[row, member]]
                if time < least:
                    least, chosen = time, member
            load, busy = load + least, busy | 1 << chosen
    if load > 2 * rules.cycle:
        return False
    for member in range(line.counts[row, MACHINES] - 1, -1, -1):
        if not busy >> member & 1:
            _drop(line, row, member)
        elif rules.kit_extra[station, line.kit[row, member]] == FORBIDDEN:
            return False
        else:
            extra += rules.kit_extra[station, line.kit[row, member]]
    for cap in range(len(rules.cap_room)):
        room = rules.cap_room[cap]
        for member in range(line.counts[row, MACHINES]):
            room -= rules.weight[line.kit[row, member], cap]
        if room < 0:
            return False
    line.counts[row, OVERLOAD], line.counts[row, EXTRA] = max(0, load - rules.cycle), extra
    return True


@inlined
def _leaves_a_gap(rules: Rules, line: Line, source: int, target: int, draft: int) -> bool:
    is_in_use = False
    for station in range(len(line.counts) - SPARE_ROWS - 1, -1, -1):
        row = draft if station == source else draft + 1 if station == target else station
        if is_in_use and not line.counts[row, TASKS] and station < rules.first_gap:
            return True
        is_in_use |= line.counts[row, TASKS] > 0
    return False


@inlined
def _propose(rules: Rules, line: Line, task: int, nowhere: int) -> tuple[int, int]:
    """Draft a move of this task or of its kit. Returns the other station or -1, and the kits to choose anew."""
    source, seed, here, there = line.station[task], line.seed, nowhere + 1, nowhere + 2
    kind, variant = below(seed, 100), below(seed, 100)
    if kind < TASK_MOVES:
        first, last = window(rules.before, rules.after, line.station, task, nowhere)
        target, other = first + below(seed, last - first + 1), -1
        if first <= rules.home[task] <= last and rules.home[task] != source and not below(seed, 4):
            target = rules.home[task]
        count = line.counts[target, TASKS]
        if target == source or count + 1 >= line.members.shape[1]:
            return -1, 0
        if kind < SWAPS and count:
            other = line.members[target, below(seed, count)]
            if not may_swap(rules.before, rules.after, line.station, task, other):
                return -1, 0
        _draft(line, here, source, task, other)
        _draft(line, there, target, other, task)
        if not (count and line.counts[here, TASKS]) and _leaves_a_gap(rules, line, source, target, here):
            return -1, 0
        if variant < NEW_KITS or not count:
            return target, TARGET if variant % 3 else SOURCE | TARGET
        if variant < GROWN_KITS:
            _add_option(rules, line, there, task)
        return target, 0
    target = line.station[below(seed, len(line.station))] if kind < TRADES else nowhere
    if target == source:
        return -1, 0
    _draft(line, here, source, -1, -1)
    _draft(line, there, target, -1, -1)
    own = below(seed, line.counts[here, MACHINES])
    if kind < TRADES:
        theirs = below(seed, line.counts[there, MACHINES])
        line.kit[here, own], line.kit[there, theirs] = line.kit[there, theirs], line.kit[here, own]
        return target, TARGET * (variant % 2)
    # One of four: add a machine, change one, drop one, or choose anew.
    if variant % 4 in (1, 2):
        _drop(line, here, own)
    if variant % 4 < 2:
        _add_option(rules, line, here, task)
    return target, SOURCE * (variant % 4 == 3)


@inlined
def _is_within_caps(rules: Rules, line: Line) -> bool:
    is_within = True
    for column in range(COST + 1, len(line.total)):
        is_within &= line.total[column] <= rules.limit[column]
    return is_within


@inlined
def _adopt(line: Line, station: int, row: int) -> None:
    for position in range(line.counts[row, TASKS]):
        task = line.members[row, position]
        line.members[station, position], line.station[task] = task, station
    copy_row(line.kit, station, line.kit, row)
    copy_row(line.counts, station, line.counts, row)


@inlined
def _move(rules: Rules, line: Line, source: int, target: int, anew: int, temperature: float) -> bool:
    """Put the drafts in place of the two stations, unless they break a rule or lose the draw."""
    here, cost, counted, rise = len(line.counts) - 2, line.total[COST], 0, 0.0
    _count(rules, line, source, -1)
    _count(rules, line, target, -1)
    for station in (source, target):
        row = here + counted
        if anew >> counted & 1:
            _choose_machine(rules, line, row, station)
            if not _settle(rules, line, row, station):
                break
        _count(rules, line, row, 1)
        rise += line.penalty[station] * (line.counts[row, OVERLOAD] - line.counts[station, OVERLOAD])
        counted += 1
    keeps_the_rules = counted == 2 and _is_within_caps(rules, line)
    if keeps_the_rules and is_taken(line.seed, rise + line.total[COST] - cost, temperature):
        _adopt(line, source, here)
        _adopt(line, target, here + 1)
        return True
    for row in range(here, here + counted):
        _count(rules, line, row, -1)
    _count(rules, line, source, 1)
    _count(rules, line, target, 1)
    return False


@inlined
def _note_best(line: Line, stations: int) -> None:
    for station in range(stations):
        if line.counts[station, OVERLOAD]:
            return
    line.best_cost[0] = line.total[COST]
    for task in range(len(line.station)):
        line.best_station[task] = line.station[task]
    for station in range(stations):
        for position in range(line.kit.shape[1]):
            is_held = position < line.counts[station, MACHINES]
            line.best_kit[station, position] = line.kit[station, position] if is_held else -1


@kernel
def anneal_kits(
    rules: Rules, line: Line, temperature: float, least_penalty: float, easing: float, steps: int, stop: Array
) -> None:
    """Take so many steps. The penalty of a station that fits falls `easing` times as fast as that of another rises."""
    nowhere = len(line.counts) - SPARE_ROWS
    here, there = nowhere + 1, nowhere + 2
    for column in range(len(line.total)):
        line.total[column] = 0
    for machine in range(len(line.copies)):
        line.copies[machine] = 0
    for station in range(nowhere):
        if not _settle(rules, line, station, station):
            return
        _count(rules, line, station, 1)
    for step in range(steps):
        if step % STEPS_PER_REVIEW == 0:
            spend(stop, STEPS_PER_REVIEW * (50 + len(line.loads) // 4))
            if is_raised(stop):
                return
            for station in range(nowhere):
                change = PENALTY_RISE * (1.0 if line.counts[station, OVERLOAD] else -easing)
                penalty = max(least_penalty, line.penalty[station] * (1 + change))
                line.penalty[station] = min(penalty, MOST_PENALTY * least_penalty)
        task = below(line.seed, len(line.station))
        source = line.station[task]
        target, anew = _propose(rules, line, task, nowhere)
        # Most moves fail at a kit that is kept, so those are tested before the totals are touched.
        is_open = target >= 0 and (anew & SOURCE != 0 or _settle(rules, line, here, source))
        is_open = is_open and (anew & TARGET != 0 or _settle(rules, line, there, target))
        if is_open and _move(rules, line, source, target, anew, temperature) and line.total[COST] < line.best_cost[0]:
            _note_best(line, nowhere)
