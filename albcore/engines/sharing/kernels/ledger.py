"""A plan as units of each task at each station, with running sums of all that has a limit."""

from typing import NamedTuple

from albcore.engines.search.kernels.basics import Array, inlined, inner, kernel

NOWHERE = -1
# The first rows of the line. Only the last has a limit: it counts units where they may not be.
OBJECTIVE, PIECES, BARRED = range(3)


class Rules(NamedTuple):
    """A row is a sum with a limit: the first `line_rows` over the line, and the others at each station.

    A mode is a task on one machine at one seat, such as a person. Each of its units takes `use`, and it brings some
    kinds. A kind has its `effect` once at each station that holds it.
    """

    line_rows: int
    size: Array  # The units of each task.
    before: Array  # [task]: its predecessors, padded with NOWHERE.
    after: Array
    first_mode: Array  # [seat * tasks + task]. A seat that cannot do a task has one mode, which is barred.
    machine: Array  # [mode], or NOWHERE if it is barred.
    use_start: Array
    use: Array  # Each entry is a row and an amount.
    kind_start: Array
    kind: Array
    effect_start: Array
    effect: Array  # A row, an amount, the free copies, the amount of one of those, and what the first copy adds.
    by_station: Array  # [row of the line, station, task]: what a unit adds there, for the first rows.


class Limits(NamedTuple):
    """A row at x times its `typical` amount, and y beyond its limit, costs (x - `soft`)^2 + `hard` * y."""

    most: Array
    typical: Array
    soft: Array
    hard: Array


class Ledger(NamedTuple):
    """The last row of `amount` and of `holders` is the line's."""

    seat: Array
    units: Array  # [station, task]
    mode: Array
    held: Array  # [station]: its tasks, of which there are so many.
    tasks: Array
    first: Array  # [task]: the first station that has some of it.
    last: Array
    amount: Array  # [station, row]
    holders: Array  # [station, kind]: the tasks that bring it, and for the line the stations that hold it.
    energy: Array  # One number: the cost of all rows.
    broken: Array  # One number: the rows beyond their limits.


@inlined
def _cost(limits: Limits, row: int, amount: int) -> float:
    tight = max(0.0, amount / limits.typical[row] - limits.soft[row])
    return float(tight * tight + limits.hard[row] * max(0, amount - limits.most[row]) / limits.typical[row])


@inlined
def _add(rules: Rules, limits: Limits, ledger: Ledger, station: int, row: int, more: int) -> None:
    holder = len(ledger.seat) if row < rules.line_rows else station
    was = ledger.amount[holder, row]
    ledger.amount[holder, row] = was + more
    ledger.energy[0] += _cost(limits, row, was + more) - _cost(limits, row, was)
    if row >= BARRED:
        ledger.broken[0] += int(was + more > limits.most[row]) - int(was > limits.most[row])


@inlined
def _count_kind(rules: Rules, limits: Limits, ledger: Ledger, station: int, kind: int, sign: int) -> None:
    ledger.holders[station, kind] += sign
    if ledger.holders[station, kind] != (sign > 0):
        return
    line = len(ledger.seat)
    copy = ledger.holders[line, kind] + (sign > 0)
    ledger.holders[line, kind] += sign
    for entry in range(rules.effect_start[kind], rules.effect_start[kind + 1]):
        amount = rules.effect[entry, 3] if copy <= rules.effect[entry, 2] else rules.effect[entry, 1]
        if copy == 1:
            amount += rules.effect[entry, 4]
        _add(rules, limits, ledger, station, rules.effect[entry, 0], sign * amount)


@inlined
def _list_task(ledger: Ledger, station: int, task: int) -> None:
    ledger.held[station, ledger.tasks[station]] = task
    ledger.tasks[station] += 1
    ledger.first[task], ledger.last[task] = min(ledger.first[task], station), max(ledger.last[task], station)


@inlined
def _strike_task(ledger: Ledger, station: int, task: int) -> None:
    position = 0
    while ledger.held[station, position] != task:
        position += 1
    ledger.tasks[station] -= 1
    ledger.held[station, position] = ledger.held[station, ledger.tasks[station]]
    if ledger.first[task] == ledger.last[task]:
        ledger.first[task], ledger.last[task] = len(ledger.seat), NOWHERE
        return
    while ledger.units[ledger.first[task], task] == 0:
        ledger.first[task] += 1
    while ledger.units[ledger.last[task], task] == 0:
        ledger.last[task] -= 1


@inner
def change(rules: Rules, limits: Limits, ledger: Ledger, station: int, task: int, mode: int, units: int) -> None:
    """Add units of a task to a station, or take them away. If it has some already, `mode` must be theirs."""
    was = ledger.units[station, task]
    ledger.units[station, task], ledger.mode[station, task] = was + units, mode
    for entry in range(rules.use_start[mode], rules.use_start[mode + 1]):
        _add(rules, limits, ledger, station, rules.use[entry, 0], units * rules.use[entry, 1])
    for row in range(len(rules.by_station)):
        _add(rules, limits, ledger, station, row, units * rules.by_station[row, station, task])
    if was and was + units:
        return
    for entry in range(rules.kind_start[mode], rules.kind_start[mode + 1]):
        _count_kind(rules, limits, ledger, station, rules.kind[entry], -1 if was else 1)
    _add(rules, limits, ledger, station, PIECES, -1 if was else 1)
    if was:
        _strike_task(ledger, station, task)
    else:
        _list_task(ledger, station, task)


@kernel
def book(rules: Rules, limits: Limits, ledger: Ledger, entries: Array) -> None:
    """Add each entry of a station, a task, a mode and its units. Then price all rows afresh, as limits may be new."""
    for entry in range(len(entries)):
        change(rules, limits, ledger, entries[entry, 0], entries[entry, 1], entries[entry, 2], entries[entry, 3])
    ledger.energy[0], ledger.broken[0] = 0.0, 0
    for holder in range(len(ledger.amount)):
        for row in range(ledger.amount.shape[1]):
            if (row < rules.line_rows) == (holder == len(ledger.seat)):
                ledger.energy[0] += _cost(limits, row, ledger.amount[holder, row])
                ledger.broken[0] += row >= BARRED and ledger.amount[holder, row] > limits.most[row]
