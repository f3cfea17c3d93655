"""Simulated annealing on a ledger: units change stations, stations change seats, and neighbours change places."""

from typing import NamedTuple

from albcore.engines.search.kernels.basics import Array, exp, inlined, inner, kernel
from albcore.engines.sharing.kernels.ledger import NOWHERE, OBJECTIVE, PIECES, Ledger, Limits, Rules, change

# Of a hundred moves, those below each number are of that kind or an earlier one.
_TRANSFERS, _EXCHANGES, _SEATS, _MODES = 45, 82, 92, 95
_LOAD = 0  # The entry of a mode's `use` that has its time.


class Annealer(NamedTuple):
    random: Array  # One number: the state of the generator.
    seats_left: Array
    log: Array  # The changes of the move in hand, as a station, a task, a mode and units.
    logged: Array  # One number.
    best_value: Array  # The objective and the pieces. Only a plan below these is kept.
    best_seat: Array
    best_units: Array
    best_mode: Array


@inlined
def _below(run: Annealer, count: int) -> int:
    """Marsaglia's xorshift on 32 bits. The compiler takes products never to overflow, which rules out most others."""
    state = run.random[0]
    state ^= (state << 13) & 0xFFFFFFFF
    state ^= state >> 17
    state ^= (state << 5) & 0xFFFFFFFF
    run.random[0] = state
    return int((state * count) >> 32)


@inner
def _do(rules: Rules, limits: Limits, ledger: Ledger, run: Annealer, at: int, task: int, mode: int, units: int) -> None:
    entry = run.logged[0]
    run.log[entry, 0], run.log[entry, 1], run.log[entry, 2], run.log[entry, 3] = at, task, mode, units
    run.logged[0] += 1
    change(rules, limits, ledger, at, task, mode, units)


@inner
def _mode_at(rules: Rules, ledger: Ledger, run: Annealer, station: int, task: int, machine: int) -> int:
    """The mode in which a station does a task, or would: on this machine if it can, and else on any."""
    if ledger.units[station, task]:
        return int(ledger.mode[station, task])
    slot = ledger.seat[station] * len(rules.size) + task
    first, end = rules.first_mode[slot], rules.first_mode[slot + 1]
    for mode in range(first, end):
        if rules.machine[mode] == machine:
            return mode
    return int(first + _below(run, end - first))


@inner
def _window(rules: Rules, ledger: Ledger, task: int) -> tuple[int, int]:
    low, high = 0, len(ledger.seat) - 1
    for other in rules.before[task]:
        if other != NOWHERE:
            low = max(low, ledger.last[other])
    for other in rules.after[task]:
        if other != NOWHERE:
            high = min(high, ledger.first[other])
    return low, high


@inner
def _send(
    rules: Rules, limits: Limits, ledger: Ledger, run: Annealer, task: int, one: int, other: int, units: int
) -> int:
    """Move units of a task, and return the time that they took. Nothing moves to where it is barred."""
    was = ledger.mode[one, task]
    machine = rules.machine[was]
    if ledger.tasks[other] and _below(run, 2):
        machine = rules.machine[ledger.mode[other, ledger.held[other, _below(run, ledger.tasks[other])]]]
    mode = _mode_at(rules, ledger, run, other, task, machine)
    if rules.machine[mode] == NOWHERE:
        return NOWHERE
    _do(rules, limits, ledger, run, other, task, mode, units)
    _do(rules, limits, ledger, run, one, task, was, -units)
    return int(units * rules.use[rules.use_start[was] + _LOAD, 1])


@inner
def _transfer(rules: Rules, limits: Limits, ledger: Ledger, run: Annealer, one: int, is_exchange: bool) -> None:
    task = ledger.held[one, _below(run, ledger.tasks[one])]
    low, high = _window(rules, ledger, task)
    if _below(run, 2):
        low, high = max(low, ledger.first[task] - 1), min(high, ledger.last[task] + 1)
    other, units = low + _below(run, high - low + 1), ledger.units[one, task]
    if other == one:
        return
    size = _below(run, 4)
    if size:
        units = 1 if size == 1 else 1 + _below(run, units)
    time = _send(rules, limits, ledger, run, task, one, other, units)
    if time == NOWHERE or not is_exchange:
        return
    back = ledger.held[other, _below(run, ledger.tasks[other])]
    low, high = _window(rules, ledger, back)
    if back != task and low <= one <= high:
        each = max(1, rules.use[rules.use_start[ledger.mode[other, back]] + _LOAD, 1])
        units = ledger.units[other, back]
        if _below(run, 4):
            units = min(units, max(1, time // each + _below(run, 2)))
        _send(rules, limits, ledger, run, back, other, one, units)


@inner
def _clear(rules: Rules, limits: Limits, ledger: Ledger, run: Annealer, station: int) -> None:
    while ledger.tasks[station]:
        task = ledger.held[station, 0]
        _do(rules, limits, ledger, run, station, task, ledger.mode[station, task], -ledger.units[station, task])


@inner
def _refill(rules: Rules, limits: Limits, ledger: Ledger, run: Annealer, one: int, other: int, crosswise: bool) -> None:
    """Put back what two stations were cleared of, in the modes of the seats that they have now."""
    for entry in range(run.logged[0]):
        station, task = run.log[entry, 0], run.log[entry, 1]
        if crosswise:
            station = one + other - station
        mode = _mode_at(rules, ledger, run, station, task, rules.machine[run.log[entry, 2]])
        _do(rules, limits, ledger, run, station, task, mode, -run.log[entry, 3])


@inner
def _may_pass(rules: Rules, ledger: Ledger, station: int) -> bool:
    """Whether the next station waits for nothing of this one."""
    for position in range(ledger.tasks[station]):
        for other in rules.after[ledger.held[station, position]]:
            if other != NOWHERE and ledger.units[station + 1, other]:
                return False
    return True


@inner
def _move(rules: Rules, limits: Limits, ledger: Ledger, run: Annealer, one: int) -> int:
    """Make a move that starts at a station. Returns another station whose seat it may have changed."""
    kind, stations = _below(run, 100), len(ledger.seat)
    if kind < _EXCHANGES:
        if ledger.tasks[one]:
            _transfer(rules, limits, ledger, run, one, kind >= _TRANSFERS)
        return one
    if _SEATS <= kind < _MODES:
        if ledger.tasks[one]:
            task = ledger.held[one, _below(run, ledger.tasks[one])]
            slot, units = ledger.seat[one] * len(rules.size) + task, ledger.units[one, task]
            mode = rules.first_mode[slot] + _below(run, rules.first_mode[slot + 1] - rules.first_mode[slot])
            _do(rules, limits, ledger, run, one, task, ledger.mode[one, task], -units)
            _do(rules, limits, ledger, run, one, task, mode, units)
        return one
    other, seat = _below(run, stations), _below(run, len(run.seats_left))
    if kind >= _MODES:
        if one + 1 == stations or not _may_pass(rules, ledger, one):
            return one
        other = one + 1
    elif run.seats_left[seat] and _below(run, 2):
        other = one
    elif ledger.seat[one] == ledger.seat[other]:
        return one
    _clear(rules, limits, ledger, run, one)
    _clear(rules, limits, ledger, run, other)
    ledger.seat[one], ledger.seat[other] = ledger.seat[other], ledger.seat[one]
    if other == one:
        ledger.seat[one] = seat
    _refill(rules, limits, ledger, run, one, other, kind >= _MODES)
    return other


@inner
def _keep(ledger: Ledger, run: Annealer) -> None:
    run.best_value[0], run.best_value[1] = ledger.amount[-1, OBJECTIVE], ledger.amount[-1, PIECES]
    for station in range(len(ledger.seat)):
        run.best_seat[station] = ledger.seat[station]
        for task in range(len(ledger.first)):
            run.best_units[station, task] = ledger.units[station, task]
            run.best_mode[station, task] = ledger.mode[station, task]


@kernel
def anneal(rules: Rules, limits: Limits, ledger: Ledger, run: Annealer, heat: float, moves: int) -> int:
    """Make up to so many moves, and return how many. It stops early at a better plan, which it keeps."""
    line = len(ledger.seat)
    for done in range(moves):
        value, pieces = ledger.amount[line, OBJECTIVE], ledger.amount[line, PIECES]
        is_better = value < run.best_value[0] or (value == run.best_value[0] and pieces < run.best_value[1])
        if is_better and ledger.broken[0] == 0:
            _keep(ledger, run)
            return done
        one, energy = _below(run, line), ledger.energy[0]
        seat, run.logged[0] = ledger.seat[one], 0
        other = _move(rules, limits, ledger, run, one)
        worse = (ledger.energy[0] - energy) / heat
        if worse <= 0 or (worse < 20 and _below(run, 1 << 30) < exp(-worse) * (1 << 30)):
            if other == one:
                run.seats_left[seat] += 1
                run.seats_left[ledger.seat[one]] -= 1
            continue
        for entry in range(run.logged[0] - 1, -1, -1):
            change(rules, limits, ledger, run.log[entry, 0], run.log[entry, 1], run.log[entry, 2], -run.log[entry, 3])
        ledger.seat[other] = ledger.seat[one]
        ledger.seat[one], ledger.energy[0] = seat, energy
    return moves
