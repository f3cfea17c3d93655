"""Duals for one state, where kits are in short supply and the stations are counted, as with unlike workers.

Give each kit that is left a rate for its time. No task then takes less than its cheapest time, and the stations that
are left hold no more than the dearest kits do. The ratio of the two is raised by moving the rates, and above 1 there is
no plan. Below 1 the ratio only ranks states, and bounds nothing.
"""

from .arrays import Beam
from .basics import COST, STATIONS, inlined, inner

# Rows of `stock` by kit, then by task that is left. `TOTALS` holds the capacity, and the least that a station adds.
START, RATE, BEST_RATE, COPIES, TAKEN, LOAD, TASK, CHEAPEST, NEXT_CHEAPEST, CHEAPEST_KIT, TOTALS = range(11)
ROUNDS, FIRST_STEP, SHRINKING = 8, 0.25, 0.8  # More rounds cost more than the states that they cut off.
_NONE, _TOLERANCE = 1e200, 1e-9


@inlined
def _capacity(beam: Beam, stations: int) -> float:
    """What the dearest kits hold at their rates."""
    kits, stock = beam.kits, beam.stock
    total, least = 0.0, _NONE
    for each in range(len(kits.room)):
        worth, left = stock[RATE, each] * kits.room[each, 0], float(stations)
        for other in range(len(kits.room) if stock[COPIES, each] else 0):
            rival = stock[RATE, other] * kits.room[other, 0]
            left -= stock[COPIES, other] * (rival > worth or (rival == worth and other < each))
        stock[TAKEN, each] = max(0.0, min(left, stock[COPIES, each]))
        total, least = total + worth * stock[TAKEN, each], min(least, worth if stock[TAKEN, each] else _NONE)
    stock[TOTALS, 0], stock[TOTALS, 1] = total, least
    return total


@inner
def _ratio(beam: Beam, tasks: int, stations: int) -> float:
    kits, stock = beam.kits, beam.stock
    for index in range(tasks):
        stock[CHEAPEST, index] = stock[NEXT_CHEAPEST, index] = _NONE
    for each in range(len(kits.room)):
        rate, room, stock[LOAD, each] = stock[RATE, each], kits.room[each, 0], 0.0
        for index in range(tasks if stock[COPIES, each] else 0):
            time, cheapest = kits.use[each, 0, int(stock[TASK, index])], stock[CHEAPEST, index]
            price = rate * time if time <= room else _NONE
            stock[NEXT_CHEAPEST, index] = min(stock[NEXT_CHEAPEST, index], max(price, cheapest))
            stock[CHEAPEST_KIT, index] = each if price < cheapest else stock[CHEAPEST_KIT, index]
            stock[CHEAPEST, index] = min(price, cheapest)
    work = 0.0
    for index in range(tasks):
        if stock[CHEAPEST, index] == _NONE:
            return _NONE
        work += stock[CHEAPEST, index]
        stock[LOAD, int(stock[CHEAPEST_KIT, index])] += stock[CHEAPEST, index]
    return work / max(_TOLERANCE, _capacity(beam, stations))


@inner
def rate_kits(beam: Beam) -> bool:
    """Find good rates for the state in hand. False if they show that it leads to no plan."""
    kits, bounds, state, stock = beam.kits, beam.bounds, beam.state, beam.stock
    stations, tasks = beam.settings.last_station - state.station + 1, 0
    for task in range(len(state.waiting)):
        stock[TASK, tasks] = task
        tasks += state.waiting[task] >= 0
    for each in range(len(kits.room)):
        copies = stations
        for column in range(STATIONS + 1, bounds.first_counter):
            if kits.resources[each, column] > 0:
                left = bounds.limit[column] - beam.states.resources[state.index, column]
                copies = min(copies, left // kits.resources[each, column])
        stock[COPIES, each], stock[RATE, each] = max(0, copies), stock[START, each]
    best, step = -1.0, FIRST_STEP
    for _ in range(ROUNDS):
        ratio = _ratio(beam, tasks, stations)
        if ratio > 1 + _TOLERANCE:
            return False
        for each in range(len(kits.room)):
            stock[BEST_RATE, each] = stock[RATE, each] if ratio > best else stock[BEST_RATE, each]
            used = stock[LOAD, each] / max(_TOLERANCE, ratio * stock[RATE, each] * kits.room[each, 0])
            stock[RATE, each] *= 1 + step * min(1.0, used / max(1.0, stock[TAKEN, each]) - min(1.0, stock[TAKEN, each]))
        best, step = max(best, ratio), step * SHRINKING
    for each in range(len(kits.room)):
        stock[RATE, each] = stock[BEST_RATE, each]
    _ratio(beam, tasks, stations)
    return True


@inner
def set_duals(beam: Beam) -> float:
    """The sum of the duals after a station with the kit in hand. A task's worth blends them with the line's."""
    kits, bounds, settings, state, stock = beam.kits, beam.bounds, beam.settings, beam.state, beam.stock
    own, later = beam.kit.index, settings.last_station - state.station
    given_up = stock[RATE, own] * kits.room[own, 0] if stock[TAKEN, own] else stock[TOTALS, 1]
    capacity = stock[TOTALS, 0] * (1 + _TOLERANCE) - given_up + _TOLERANCE
    cost, total = float(kits.resources[own, COST]), 0.0
    for index in range(state.unplaced):
        is_gone = stock[CHEAPEST_KIT, index] == own and stock[COPIES, own] == 1
        price = stock[NEXT_CHEAPEST if is_gone else CHEAPEST, index]
        dual = cost * (min(later + 1.0, price * later / capacity) if later else 1.0)
        task = int(stock[TASK, index])
        state.worth[task] = bounds.dual[task] + settings.stock_share * (dual - bounds.dual[task])
        total += dual
    return total
