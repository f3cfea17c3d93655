"""Simulated annealing on the stations, the places and the order of tasks, for few workplaces on a short line.

A workplace may pass the cycle, at a penalty that rises for as long as it does. Every other rule holds at each step.
A workplace and a station cost less while they are nearly empty, so that each task that leaves them gains something.
"""

from typing import NamedTuple

from .basics import Array, bit_count, copy_row, has, inlined, inner, is_raised, kernel, lowest_bit, spend
from .graph import Links
from .moves import any_of, below, window

DRAFTS = 2  # After the stations come the drafts of the two that a move changes.
TASKS, MANNED, LATE = range(3)  # The columns of `counts`. The last two have a bit for each place.
FINE, PRICE = range(2)  # The columns of `figures`.
TASK, OLD_STATION, OLD_TEAM, TURN = range(4)  # The columns of `moved`. A turn is the start that a task should get.
WORKPLACES, STATIONS = range(2)  # The entries of `total`, `cost` and `limit`.
REVIEW_STEPS_PER_TASK, PENALTY_RISE, MOST_PENALTY = 8, 0.02, 1000  # The last is in multiples of the least.
# Of 100 moves, so many swap tasks, do that or shift one, and do either or give one another turn at its station.
# The rest swap whole workplaces.
SWAPS, SHIFTS, TURNS = 50, 70, 85
EMPTY_PRICE = 0.6  # Of a full workplace or station.
LEAST_OVERLOAD = 0.01  # It is added to each overload, or the tiny ones would stay to the end.
TICKS, ROUNDING = 1 << 20, 1e-12  # A start is in so many steps of the cycle.


class Rules(NamedTuple):
    """`time[task, case]` is in shares of what the case may take. A team has a bit for each of its places.

    `holds` has a bit for each exclusive group of a task, above those of the places. `tie` links the tasks that share a
    station in a ring, and `clash` is by their `group`. `is_barred` has a row for each station whose number counts, and
    one for all others.
    """

    before: Links
    after: Links
    teams: Links
    time: Array
    holds: Array
    tie: Array
    group: Array
    clash: Array
    is_barred: Array
    cost: Array
    limit: Array
    places: int


class Line(NamedTuple):
    """A plan that may pass the cycle. Stations are counted from 0, and their `members` stand in their order.

    `best` has each task's station, team and position there. The fields after `best_cost` are room to work in.
    """

    station: Array
    team: Array
    start: Array
    members: Array
    counts: Array
    figures: Array
    penalty: Array
    total: Array
    seed: Array
    best: Array
    best_cost: Array
    moved: Array
    begins: Array
    ends: Array
    free: Array
    loads: Array
    rates: Array


class Prices(NamedTuple):
    """All are in workplaces. A move is taken if it costs no more than a random one of the `rises`."""

    station: float
    least_penalty: float
    easing: float
    rises: Array


@inlined
def _walk(rules: Rules, line: Line, row: int, station: int, case: int) -> None:
    """Start each task as early as it can, and note when it `ends` and when each place is `free`."""
    free, ends = line.free, line.ends
    for resource in range(len(free)):
        free[resource] = 0.0
    for position in range(line.counts[row, TASKS]):
        task, begin = line.members[row, position], 0.0
        for link in range(rules.before.start[task], rules.before.start[task + 1]):
            if line.station[rules.before.task[link]] == station:
                begin = max(begin, ends[rules.before.task[link]])
        time = rules.time[task, case]
        held = waiting = (line.team[task] | rules.holds[task]) if time > 0 else 0
        while waiting:
            begin = max(begin, free[lowest_bit(waiting)])
            waiting &= waiting - 1
        while held:
            free[lowest_bit(held)] = begin + time
            held &= held - 1
        line.begins[task], ends[task] = begin, begin + time


@inlined
def _price(load: float) -> float:
    idle = max(0.0, 1 - load)
    return 1 - (1 - EMPTY_PRICE) * idle * idle


@inner
def _weigh(rules: Rules, line: Line, row: int, prices: Prices) -> None:
    """Work out a row's price, its places' rates, and the fine that the sums of their average times already show."""
    loads, manned = line.loads, 0
    for place in range(rules.places):
        loads[place], line.rates[row, place] = 0.0, 0.0
    for position in range(line.counts[row, TASKS]):
        task = line.members[row, position]
        team, time = line.team[task], rules.time[task, 0]
        manned |= team
        while team:
            loads[lowest_bit(team)] += time
            line.rates[row, lowest_bit(team)] += (time + ROUNDING) * line.penalty[task]
            team &= team - 1
    price, work, fine = 0.0, 0.0, 0.0
    for place in range(rules.places):
        if manned >> place & 1:
            line.rates[row, place] /= loads[place] + ROUNDING
            price += _price(loads[place])
            work += loads[place]
            if loads[place] > 1 + ROUNDING:
                fine += line.rates[row, place] * (loads[place] - 1 + LEAST_OVERLOAD)
    if manned:
        price += prices.station * _price(work / rules.places)
    line.counts[row, MANNED], line.figures[row, PRICE], line.figures[row, FINE] = manned, price, fine


@inner
def _time(rules: Rules, line: Line, row: int, station: int, most: float) -> float:
    """Work out a row's whole fine, or stop once that has grown by more than `most`. Returns what it has grown by."""
    known, fine, late = line.figures[row, FINE], 0.0, 0
    for case in range(rules.time.shape[1]):
        _walk(rules, line, row, station, case)
        for place in range(rules.places):
            if line.free[place] > 1 + ROUNDING:
                fine += line.rates[row, place] * (line.free[place] - 1 + LEAST_OVERLOAD)
                late |= 1 << place
        if fine > known + most:
            break
    line.counts[row, LATE], line.figures[row, FINE] = late, fine
    return float(fine - known)


@inner
def _adopt(rules: Rules, line: Line, station: int, row: int) -> None:
    """Take over a draft, with its tasks in the order in which they start."""
    _walk(rules, line, row, station, 0)
    for position in range(line.counts[row, TASKS]):
        task, hole = line.members[row, position], position
        line.start[task] = int(line.begins[task] * TICKS)
        while hole and line.start[line.members[station, hole - 1]] > line.start[task]:
            line.members[station, hole] = line.members[station, hole - 1]
            hole -= 1
        line.members[station, hole] = task
    copy_row(line.counts, station, line.counts, row)
    copy_row(line.figures, station, line.figures, row)


@inlined
def _lift(line: Line, count: int, task: int, target: int, team: int, turn: int) -> int:
    """Note a task as moved, and return how many are."""
    line.moved[count, TASK], line.moved[count, TURN] = task, turn
    line.moved[count, OLD_STATION], line.moved[count, OLD_TEAM] = line.station[task], line.team[task]
    line.station[task], line.team[task] = target, team
    return count + 1


@inlined
def _is_linked(links: Links, task: int, other: int) -> bool:
    is_linked = False
    for link in range(links.start[task], links.start[task + 1]):
        is_linked |= links.task[link] == other
    return is_linked


@inlined
def _lift_workplace(rules: Rules, line: Line, count: int, source: int, own: int, target: int, place: int) -> int:
    """Move the tasks of one place to another. A task that cannot stand there keeps its team."""
    for position in range(line.counts[source, TASKS]):
        task = line.members[source, position]
        if line.team[task] & own and line.station[task] == source:
            team = line.team[task] & ~own | place
            team = team if _is_linked(rules.teams, task, team) else line.team[task]
            count = _lift(line, count, task, target, team, line.start[task])
    return count


@inner
def _propose(rules: Rules, line: Line, task: int, target: int, kind: int) -> int:
    """Move some tasks between this one's station and the target, and return how many."""
    source, seed, team = line.station[task], line.seed, any_of(rules.teams, task, line.seed)
    if kind >= TURNS:
        own, place = 1 << lowest_bit(line.team[task]), 1 << lowest_bit(team)
        count = _lift_workplace(rules, line, 0, source, own, target, place)
        return _lift_workplace(rules, line, count, target, place, source, own)
    if kind < SWAPS and line.counts[target, TASKS]:
        other = line.members[target, below(seed, line.counts[target, TASKS])]
        if other == task:
            return 0
        own, theirs = line.team[task], line.team[other]
        count = _lift(
            line, 0, task, target, theirs if _is_linked(rules.teams, task, theirs) else team, line.start[other]
        )
        team = own if _is_linked(rules.teams, other, own) else any_of(rules.teams, other, seed)
        return _lift(line, count, other, source, team, line.start[task])
    # The turn may lie a little outside the cycle, so that the first and the last are drawn often enough.
    count = _lift(line, 0, task, target, team, below(seed, TICKS + TICKS // 4) - TICKS // 8)
    tied = rules.tie[task]
    while tied != task and target != source:
        count = _lift(line, count, tied, target, line.team[tied], line.start[tied])
        tied = rules.tie[tied]
    return count


@inlined
def _keeps_stations(rules: Rules, line: Line, count: int, stations: int) -> bool:
    for index in range(count):
        task = line.moved[index, TASK]
        first, last = window(rules.before, rules.after, line.station, task, stations)
        here = line.station[task]
        if not first <= here <= last or line.station[rules.tie[task]] != here:
            return False
        if rules.is_barred[min(here, len(rules.is_barred) - 1), task]:
            return False
    return True


@inner
def _draft(rules: Rules, line: Line, row: int, station: int, count: int) -> bool:
    """List a station's tasks after the move. Each newcomer gets as near to its turn as its arcs allow."""
    size = 0
    for position in range(line.counts[station, TASKS]):
        task, stays = line.members[station, position], True
        for index in range(count):
            stays &= line.moved[index, TASK] != task
        line.members[row, size] = task
        size += stays
    for index in range(count):
        task = line.moved[index, TASK]
        if line.station[task] != station:
            continue
        if size == line.members.shape[1]:
            return False
        first, last, hole = 0, size, 0
        for position in range(size):
            other = line.members[row, position]
            if len(rules.clash) and has(rules.clash, rules.group[task], rules.group[other]):
                return False
            if _is_linked(rules.before, task, other):
                first = position + 1
            elif _is_linked(rules.after, task, other):
                last = min(last, position)
            hole += line.start[other] <= line.moved[index, TURN]
        if first > last:
            return False
        hole = max(first, min(last, hole))
        for position in range(size, hole, -1):
            line.members[row, position] = line.members[row, position - 1]
        line.members[row, hole] = task
        size += 1
    line.counts[row, TASKS] = size
    # A station whose number counts cannot be left empty, since the later ones would move up.
    return bool(size > 0 or station >= len(rules.is_barred) - 1)


@inlined
def _move(rules: Rules, line: Line, source: int, target: int, count: int, prices: Prices) -> bool:
    """Put the drafts in place of the two stations, unless they break a rule or lose the draw."""
    here, changed = len(line.counts) - DRAFTS, 1 + (source != target)
    rise, workplaces, stations = 0.0, line.total[WORKPLACES], line.total[STATIONS]
    for index in range(changed):
        row, station = here + index, source if index else target
        if not _draft(rules, line, row, station, count):
            return False
        _weigh(rules, line, row, prices)
        rise += line.figures[row, PRICE] - line.figures[station, PRICE]
        rise += line.figures[row, FINE] - line.figures[station, FINE]
        workplaces += bit_count(line.counts[row, MANNED]) - bit_count(line.counts[station, MANNED])
        stations += (line.counts[row, TASKS] > 0) - (line.counts[station, TASKS] > 0)
    if workplaces > max(rules.limit[WORKPLACES], line.total[WORKPLACES]):
        return False
    if stations > max(rules.limit[STATIONS], line.total[STATIONS]):
        return False
    # Most moves lose before any schedule is worked out.
    spare = prices.rises[below(line.seed, len(prices.rises))] - rise
    for index in range(changed):
        station = source if index else target
        if spare < 0:
            return False
        spare -= _time(rules, line, here + index, station, spare)
    if spare < 0:
        return False
    for index in range(changed):
        _adopt(rules, line, source if index else target, here + index)
    line.total[WORKPLACES], line.total[STATIONS] = workplaces, stations
    return True


@inlined
def _note_best(rules: Rules, line: Line, stations: int) -> None:
    cost = rules.cost[WORKPLACES] * line.total[WORKPLACES] + rules.cost[STATIONS] * line.total[STATIONS]
    if cost >= line.best_cost[0] or line.total[WORKPLACES] > rules.limit[WORKPLACES]:
        return
    for station in range(stations):
        if line.counts[station, LATE]:
            return
    line.best_cost[0] = cost
    for station in range(stations):
        for position in range(line.counts[station, TASKS]):
            task = line.members[station, position]
            line.best[task, 0], line.best[task, 1], line.best[task, 2] = station, line.team[task], position


@inlined
def _review(rules: Rules, line: Line, prices: Prices) -> None:
    """The penalty goes with the tasks, or a workplace that is too full would flee from station to station."""
    for task in range(len(line.station)):
        is_late = line.counts[line.station[task], LATE] & line.team[task]
        penalty = line.penalty[task] * (1 + PENALTY_RISE * (1.0 if is_late else -prices.easing))
        line.penalty[task] = min(max(penalty, prices.least_penalty), MOST_PENALTY * prices.least_penalty)
    for station in range(len(line.counts) - DRAFTS):
        if line.counts[station, LATE]:
            _weigh(rules, line, station, prices)
            _time(rules, line, station, station, 1e300)


@kernel
def anneal_places(rules: Rules, line: Line, prices: Prices, steps: int, stop: Array) -> None:
    """Take so many steps. The penalty of a task that is on time falls `easing` times as fast as another's rises."""
    stations = len(line.counts) - DRAFTS
    line.total[WORKPLACES], line.total[STATIONS] = 0, 0
    for station in range(stations):
        _weigh(rules, line, station, prices)
        _time(rules, line, station, station, 1e300)
        _adopt(rules, line, station, station)
        line.total[WORKPLACES] += bit_count(line.counts[station, MANNED])
        line.total[STATIONS] += line.counts[station, TASKS] > 0
    period = REVIEW_STEPS_PER_TASK * len(line.station)
    for step in range(steps):
        if step % period == 0:
            spend(stop, period * (80 + 10 * rules.time.shape[1]))
            if is_raised(stop):
                return
            _review(rules, line, prices)
        task, kind = below(line.seed, len(line.station)), below(line.seed, 100)
        source = line.station[task]
        first, last = window(rules.before, rules.after, line.station, task, stations)
        target = source if SHIFTS <= kind < TURNS else first + below(line.seed, last - first + 1)
        if kind >= TURNS and target == source:
            continue
        count = _propose(rules, line, task, target, kind)
        if (
            count
            and _keeps_stations(rules, line, count, stations)
            and _move(rules, line, source, target, count, prices)
        ):
            _note_best(rules, line, stations)
            continue
        for index in range(count):
            task = line.moved[index, TASK]
            line.station[task], line.team[task] = line.moved[index, OLD_STATION], line.moved[index, OLD_TEAM]
