"""Where to cut a sequence of units into stations. A position counts the units that are done."""

from typing import NamedTuple

from albcore.engines.search.kernels.basics import Array, exp, inner, kernel
from albcore.engines.sharing.kernels.ledger import NOWHERE, Ledger, Limits, Rules, change

DEAD_END = 1e30


class Rests(NamedTuple):
    """By position, the least price of seats that finish the sequence, if any seat may come again after another."""

    least: Array
    seat: Array  # The first seat of that.
    second: Array  # The least with another first seat.
    second_seat: Array


class Layer(NamedTuple):
    """States with equally many stations. A key counts the seats that are taken, each in a digit of its own."""

    key: Array
    position: Array
    credit: Array  # The price of the seats and the stations that are left.
    parent: Array
    seat: Array


@kernel
def find_reach(rules: Rules, limits: Limits, ledger: Ledger, tasks: Array, modes: Array, reach: Array) -> None:
    """For each seat and position, how far one station gets. `tasks` is by position, and `modes` by seat and task."""
    for seat in range(len(reach)):
        end = 0
        for start in range(len(tasks)):
            end = max(end, start)
            while end < len(tasks):
                task = tasks[end]
                change(rules, limits, ledger, 0, task, modes[seat, task], 1)
                if ledger.broken[0]:
                    change(rules, limits, ledger, 0, task, modes[seat, task], -1)
                    break
                end += 1
            reach[seat, start] = end
            if end > start:
                change(rules, limits, ledger, 0, tasks[start], modes[seat, tasks[start]], -1)
        reach[seat, len(tasks)] = len(tasks)


@inner
def _price_rests(reach: Array, stock: Array, price: Array, rests: Rests) -> None:
    """`reach` is by position and seat here. The last price is that of a station."""
    end = len(reach) - 1
    rests.least[end], rests.second[end], rests.seat[end], rests.second_seat[end] = 0.0, 0.0, NOWHERE, NOWHERE
    for position in range(end - 1, -1, -1):
        least, second, first_seat, second_seat = DEAD_END, DEAD_END, NOWHERE, NOWHERE
        for seat in range(len(stock)):
            then = reach[position, seat]
            if then > position:
                is_repeat = rests.seat[then] == seat and stock[seat] == 1
                total = price[seat] + price[-1] + (rests.second[then] if is_repeat else rests.least[then])
                if total < least:
                    least, second, first_seat, second_seat = total, least, seat, first_seat
                elif total < second:
                    second, second_seat = total, seat
        rests.least[position], rests.seat[position] = least, first_seat
        rests.second[position], rests.second_seat[position] = second, second_seat


@kernel
def find_prices(
    reach: Array, stock: Array, stations: int, prices: Array, rests: Rests, rounds: int, step: float, enough: float
) -> float:
    """Prices at which the cheapest way through costs most beside all that there is, and that ratio.

    Above 1 it proves that there is no way, and above `enough` the rounds end.
    `prices` has rows for the best, those in hand, and the uses of a way.
    """
    best, seats = 0.0, len(stock)
    for done in range(rounds):
        _price_rests(reach, stock, prices[1], rests)
        credit = prices[1, seats] * stations
        for seat in range(seats):
            credit += prices[1, seat] * stock[seat]
        ratio = rests.least[0] / credit
        for seat in range(seats + 1):
            prices[1, seat] /= credit
            prices[0, seat] = prices[1, seat] if ratio > best else prices[0, seat]
            prices[2, seat] = 0.0
        best = max(best, ratio)
        if best > enough or rests.least[0] >= DEAD_END:
            break
        position, seat = 0, NOWHERE
        while position < len(reach) - 1:
            is_repeat = seat != NOWHERE and rests.seat[position] == seat and stock[seat] == 1
            seat = rests.second_seat[position] if is_repeat else rests.seat[position]
            prices[2, seat] += 1
            prices[2, seats] += 1
            position = reach[position, seat]
        pull = step * (1 - done / rounds) ** 2
        for seat in range(seats + 1):
            spare = 1 - prices[2, seat] / (stock[seat] if seat < seats else stations)
            prices[1, seat] *= exp(-pull * spare) if spare > 0 else 1 / exp(pull * max(spare, -3.0))
    _price_rests(reach, stock, prices[0], rests)
    return best


@kernel
def expand(
    reach: Array, stock: Array, digit: Array, price: Array, rest: Array, old: Layer, new: Layer, slots: Array
) -> int:
    """Add one station to each state, and return how many states that gives, or NOWHERE if they do not fit `new`.

    Of states with the same seats only the farthest is kept, and none whose credit cannot pay for the rest.
    """
    count, mask = 0, len(slots) - 1
    for state in range(len(old.key)):
        position = old.position[state]
        for seat in range(len(stock)):
            then, credit = reach[position, seat], old.credit[state] - price[seat] - price[-1]
            if then == position or credit < rest[then] - 1e-9:
                continue
            if digit[seat] and old.key[state] // digit[seat] % (stock[seat] + 1) == stock[seat]:
                continue
            key = old.key[state] + digit[seat]
            slot = ((key % 2147483629) * 2654435761 >> 20) & mask
            while slots[slot] != NOWHERE and new.key[slots[slot]] != key:
                slot = (slot + 1) & mask
            if slots[slot] == NOWHERE:
                if count == len(new.key):
                    return NOWHERE
                slots[slot], new.key[count], new.position[count] = count, key, 0
                count += 1
            child = slots[slot]
            if then > new.position[child]:
                new.position[child], new.credit[child], new.parent[child], new.seat[child] = then, credit, state, seat
    return count
