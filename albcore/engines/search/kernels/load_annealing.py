"""Simulated annealing on the loads of a line whose stations may stand in any order, for the least cost.

A station always has the kit that suits its load best, so no move has to guess one. It may pass the cycle, at a penalty
that rises for as long as it does, and the line may pass a limit, at a multiplier that does the same. The order of the
stations is only a proof that precedence holds: each has a `rank`, which changes whenever a move needs that.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .basics import COST, Array, has, inlined, inner, is_raised, kernel, spend
from .graph import Links
from .moves import any_of, below

Single: TypeAlias = Any  # A float in single precision, of which twice as many fit a vector register.
TASKS, KIT, IS_LATE = range(3)  # The columns of `counts`.
LAST_RANK = 1 << 30
REVIEW_STEPS_PER_TASK, PENALTY_RISE, MOST_PENALTY = 8, 0.02, 1000  # The last is in multiples of the least.
# Of 100 moves, so many give a station another rank, do that or open one, do either or shift a task to a partner, and do
# any of these or swap it with someone at the partner's station. The rest swap it with the partner.
RANKS, OPENINGS, SHIFTS, STRANGERS = 12, 15, 48, 65
_ONE, _DEAREST = np.float32(1), np.int32(0x7F000000)


class Rules(NamedTuple):
    """`time[task, kit]` and `room[kit]` are whole numbers in single precision. The last task stands for none.

    `takes[kit, column]` is what a station adds to the cost and the limits. Each unit beyond a limit costs its
    `surcharge`, which is infinite for a cap. A limit's multiplier changes by its `step`.
    """

    before: Links
    after: Links
    partners: Links
    clash: Array
    time: Array
    room: Array
    takes: Array
    limit: Array
    surcharge: Array
    step: Array


class Line(NamedTuple):
    """A plan that may pass the cycle. `load` is by station and kit, and `best` has each task's rank, station and kit.

    A kit's `price` is its cost under the multipliers, and its `stake` what a whole cycle too much costs at penalty 1.
    """

    station: Array
    members: Array
    counts: Array
    rank: Array
    load: Array
    energy: Array
    penalty: Array
    multiplier: Array
    price: Array
    stake: Array
    total: Array
    seed: Array
    best: Array
    best_cost: Array


class Climate(NamedTuple):
    """An empty station saves `relief` of its price. A move is taken if it costs at most a random one of the `rises`."""

    relief: Single
    least_stake: float
    least_penalty: float
    easing: float
    rises: Array


@inlined
def _with_kit(rules: Rules, line: Line, kit: int, load: Single, penalty: Single, relief: Single) -> Single:
    excess = (load - rules.room[kit]) / rules.room[kit]
    full = line.price[kit] + line.stake[kit] * penalty * excess
    roomy = line.price[kit] * (_ONE - relief * excess * excess)
    return full if excess > 0 else roomy


@inlined
def _energy(rules: Rules, line: Line, station: int, coming: int, going: int, relief: Single) -> Single:
    """With the best kit. Positive floats are in the order of their bits, and only a least integer is vectorised."""
    least, penalty = _DEAREST, line.penalty[station]
    for kit in range(len(rules.room)):
        load = line.load[station, kit] + rules.time[coming, kit] - rules.time[going, kit]
        least = np.int32(min(least, np.float32(_with_kit(rules, line, kit, load, penalty, relief)).view(np.int32)))
    return np.int32(least).view(np.float32)


@inlined
def _count(rules: Rules, line: Line, station: int, sign: int) -> None:
    for column in range(len(line.total) if line.counts[station, KIT] >= 0 else 0):
        line.total[column] += sign * rules.takes[line.counts[station, KIT], column]


@inner
def _settle(rules: Rules, line: Line, station: int, relief: Single) -> None:
    """Add up a station's loads, and choose its kit."""
    _count(rules, line, station, -1)
    line.counts[station, KIT], line.counts[station, IS_LATE], line.energy[station] = -1, 0, 0
    for kit in range(len(rules.room)):
        line.load[station, kit] = 0
    for position in range(line.counts[station, TASKS]):
        task = line.members[station, position]
        for kit in range(len(rules.room)):
            line.load[station, kit] += rules.time[task, kit]
    if line.counts[station, TASKS]:
        nobody, penalty = len(line.station), line.penalty[station]
        line.energy[station] = least = _energy(rules, line, station, nobody, nobody, relief)
        for kit in range(len(rules.room)):
            if _with_kit(rules, line, kit, line.load[station, kit], penalty, relief) <= least:
                break
        line.counts[station, KIT], line.counts[station, IS_LATE] = kit, line.load[station, kit] > rules.room[kit]
        _count(rules, line, station, 1)


@inlined
def _between(rules: Rules, line: Line, task: int, first: int, last: int) -> tuple[int, int]:
    """Narrow two ranks to those between which the task's arcs allow its station."""
    own = line.station[task]
    for link in range(rules.before.start[task], rules.before.start[task + 1]):
        other = line.station[rules.before.task[link]]
        first = first if other == own else max(first, line.rank[other])
    for link in range(rules.after.start[task], rules.after.start[task + 1]):
        other = line.station[rules.after.task[link]]
        last = last if other == own else min(last, line.rank[other])
    return first, last


@inner
def _rank_anew(rules: Rules, line: Line, station: int, first: int, last: int) -> bool:
    """Give a station a random rank between these two that its arcs allow, if there is one."""
    for position in range(line.counts[station, TASKS]):
        if line.station[line.members[station, position]] == station:
            first, last = _between(rules, line, line.members[station, position], first, last)
    if last - first < 2:
        return False
    line.rank[station] = first + 1 + below(line.seed, last - first - 1)
    return True


@inlined
def _admits(rules: Rules, line: Line, station: int, task: int) -> bool:
    """Whether a task that has just come keeps the rules here, if need be at another rank."""
    first, last = _between(rules, line, task, 0, LAST_RANK)
    if last - first < 2:
        return False
    for position in range(line.counts[station, TASKS] if len(rules.clash) else 0):
        other = line.members[station, position]
        if line.station[other] == station and has(rules.clash, task, other):
            return False
    return bool(first < line.rank[station] < last) or _rank_anew(rules, line, station, first, last)


@inlined
def _carry(line: Line, task: int, source: int, target: int) -> None:
    position = 0
    while line.members[source, position] != task:
        position += 1
    line.counts[source, TASKS] -= 1
    line.members[source, position] = line.members[source, line.counts[source, TASKS]]
    line.members[target, line.counts[target, TASKS]] = task
    line.counts[target, TASKS] += 1


@inlined
def _move(rules: Rules, line: Line, task: int, target: int, other: int, spare: float, relief: Single) -> bool:
    """Take a task to the target and the other one back, unless that breaks a rule or costs more than is spare."""
    source, is_swap = line.station[task], other < len(line.station)
    spare += line.energy[source] + line.energy[target] - _energy(rules, line, target, task, other, relief)
    if spare >= 0 and (is_swap or line.counts[source, TASKS] > 1):
        spare -= _energy(rules, line, source, other, task, relief)
    if spare < 0:
        return False
    rank, line.station[task] = line.rank[target], target
    if is_swap:
        line.station[other] = source
    if not (_admits(rules, line, target, task) and (not is_swap or _admits(rules, line, source, other))):
        line.rank[target], line.station[task] = rank, source
        if is_swap:
            line.station[other] = target
        return False
    _carry(line, task, source, target)
    if is_swap:
        _carry(line, other, target, source)
    _settle(rules, line, source, relief)
    _settle(rules, line, target, relief)
    return True


@inlined
def _note_best(rules: Rules, line: Line) -> None:
    if line.total[COST] >= line.best_cost[0]:
        return
    for station in range(len(line.counts)):
        if line.counts[station, IS_LATE]:
            return
    cost = float(line.total[COST])
    for column in range(COST + 1, len(line.total)):
        if line.total[column] > rules.limit[column]:
            cost += rules.surcharge[column] * (line.total[column] - rules.limit[column])
    if cost < line.best_cost[0]:
        line.best_cost[0] = cost
        for task in range(len(line.station)):
            station = line.station[task]
            line.best[task, 0], line.best[task, 1] = line.rank[station], station
            line.best[task, 2] = line.counts[station, KIT]


@inner
def _review(rules: Rules, line: Line, climate: Climate) -> None:
    """Raise the penalties and multipliers of what is broken, and lower the others `easing` times as fast."""
    for kit in range(len(rules.room)):
        line.price[kit] = rules.takes[kit, COST]
    for column in range(COST + 1, len(line.total)):
        excess = line.total[column] - rules.limit[column]
        change = 1.0 if excess > 0 else -min(1.0, climate.easing) * (excess < 0)
        multiplier = max(0.0, line.multiplier[column] + change * rules.step[column])
        line.multiplier[column] = min(multiplier, rules.surcharge[column])
        for kit in range(len(rules.room)):
            line.price[kit] += line.multiplier[column] * rules.takes[kit, column]
    for kit in range(len(rules.room)):
        line.stake[kit] = max(line.price[kit], climate.least_stake)
    for station in range(len(line.counts)):
        change = PENALTY_RISE * (1.0 if line.counts[station, IS_LATE] else -climate.easing)
        penalty = max(line.penalty[station] * (1 + change), climate.least_penalty)
        line.penalty[station] = min(penalty, MOST_PENALTY * climate.least_penalty)
        _settle(rules, line, station, climate.relief)


@kernel
def anneal_loads(rules: Rules, line: Line, climate: Climate, steps: int, stop: Array) -> None:
    nobody, seed, relief = len(line.station), line.seed, climate.relief
    for step in range(steps):
        if step % (REVIEW_STEPS_PER_TASK * nobody) == 0:
            spend(stop, REVIEW_STEPS_PER_TASK * nobody * (25 + len(rules.room) // 4))
            if is_raised(stop):
                return
            _review(rules, line, climate)
            _note_best(rules, line)
        task, kind = below(seed, nobody), below(seed, 100)
        if kind < RANKS:
            _rank_anew(rules, line, line.station[task], 0, LAST_RANK)
            continue
        other = any_of(rules.partners, task, seed)
        target = line.station[other]
        if kind < OPENINGS:
            target = 0
            while target + 1 < len(line.counts) and line.counts[target, TASKS]:
                target += 1
        if kind < SHIFTS:
            other = nobody
        elif kind < STRANGERS:
            other = line.members[target, below(seed, line.counts[target, TASKS])]
        if target != line.station[task] and line.counts[target, TASKS] < line.members.shape[1]:
            spare = climate.rises[below(seed, len(climate.rises))]
            if _move(rules, line, task, target, other, spare, relief):
                _note_best(rules, line)
