"""Duals for one state, where kits are in short supply and the stations are counted, as with unlike workers.

Give each kit that is left a rate for its time. No task then takes less than its cheapest time, and the stations that
are left hold no more than the dearest kits do. The ratio of the two is raised by moving the rates, and above 1 there is
no plan. Below 1 the ratio only ranks states, and bounds nothing.
"""

from .arrays import BoundData, Kits, StateTable, Workspace
from .basics import COST, STATIONS, Array, Record, inlined, inner

# Rows of `stock` by kit, then by task that is left. `TOTALS` holds the capacity, and the least that a station adds.
START, RATE, BEST_RATE, COPIES, TAKEN, LOAD, TASK, CHEAPEST, NEXT_CHEAPEST, CHEAPEST_KIT, TOTALS = range(11)
ROUNDS, FIRST_STEP, SHRINKING = 8, 0.25, 0.8  # More rounds cost more than the states that they cut off.
_NONE, _TOLERANCE = 1e200, 1e-9


@inlined
def _capacity(kits: Kits, stock: Array, stations: int) -> float:
    """What the dearest kits hold at their rates."""
    total, least = 0.0, _NONE
    for kit in range(len(kits.room)):
        worth, left = stock[RATE, kit] * kits.room[kit, 0], float(stations)
        for other in range(len(kits.room) if stock[COPIES, kit] else 0):
            rival = stock[RATE, other] * kits.room[other, 0]
            left -= stock[COPIES, other] * (rival > worth or (rival == worth and other < kit))
        stock[TAKEN, kit] = max(0.0, min(left, stock[COPIES, kit]))
        total, least = total + worth * stock[TAKEN, kit], min(least, worth if stock[TAKEN, kit] else _NONE)
    stock[TOTALS, 0], stock[TOTALS, 1] = total, least
    return total


@inner
def _ratio(kits: Kits, stock: Array, tasks: int, stations: int) -> float:
    for index in range(tasks):
        stock[CHEAPEST, index] = stock[NEXT_CHEAPEST, index] = _NONE
    for kit in range(len(kits.room)):
        rate, room, stock[LOAD, kit] = stock[RATE, kit], kits.room[kit, 0], 0.0
        for index in range(tasks if stock[COPIES, kit] else 0):
            time, cheapest = kits.use[kit, 0, int(stock[TASK, index])], stock[CHEAPEST, index]
            price = rate * time if time <= room else _NONE
            stock[NEXT_CHEAPEST, index] = min(stock[NEXT_CHEAPEST, index], max(price, cheapest))
            stock[CHEAPEST_KIT, index] = kit if price < cheapest else stock[CHEAPEST_KIT, index]
            stock[CHEAPEST, index] = min(price, cheapest)
    work = 0.0
    for index in range(tasks):
        if stock[CHEAPEST, index] == _NONE:
            return _NONE
        work += stock[CHEAPEST, index]
        stock[LOAD, int(stock[CHEAPEST_KIT, index])] += stock[CHEAPEST, index]
    return work / max(_TOLERANCE, _capacity(kits, stock, stations))


@inner
def rate_kits(kits: Kits, bounds: BoundData, states: StateTable, work: Workspace, run: Record, stock: Array) -> bool:
    """Find good rates for the state in hand. False if they show that it leads to no plan."""
    stations, tasks = run.last_station - run.station + 1, 0
    for task in range(len(work.waiting)):
        stock[TASK, tasks] = task
        tasks += work.waiting[task] >= 0
    for kit in range(len(kits.room)):
        copies = stations
        for column in range(STATIONS + 1, run.first_counter):
            if kits.resources[kit, column] > 0:
                left = bounds.limit[column] - states.resources[run.state, column]
                copies = min(copies, left // kits.resources[kit, column])
        stock[COPIES, kit], stock[RATE, kit] = max(0, copies), stock[START, kit]
    best, step = -1.0, FIRST_STEP
    for _ in range(ROUNDS):
        ratio = _ratio(kits, stock, tasks, stations)
        if ratio > 1 + _TOLERANCE:
            return False
        for kit in range(len(kits.room)):
            stock[BEST_RATE, kit] = stock[RATE, kit] if ratio > best else stock[BEST_RATE, kit]
            used = stock[LOAD, kit] / max(_TOLERANCE, ratio * stock[RATE, kit] * kits.room[kit, 0])
            stock[RATE, kit] *= 1 + step * min(1.0, used / max(1.0, stock[TAKEN, kit]) - min(1.0, stock[TAKEN, kit]))
        best, step = max(best, ratio), step * SHRINKING
    for kit in range(len(kits.room)):
        stock[RATE, kit] = stock[BEST_RATE, kit]
    _ratio(kits, stock, tasks, stations)
    return True


@inner
def set_duals(kits: Kits, bounds: BoundData, work: Workspace, run: Record, stock: Array) -> float:
    """The sum of the duals after a station with the kit in hand. `work.worth` gets their blend with the line's."""
    kit, later = run.kit, run.last_station - run.station
    given_up = stock[RATE, kit] * kits.room[kit, 0] if stock[TAKEN, kit] else stock[TOTALS, 1]
    capacity = stock[TOTALS, 0] * (1 + _TOLERANCE) - given_up + _TOLERANCE
    cost, total = float(kits.resources[kit, COST]), 0.0
    for index in range(run.unplaced):
        is_gone = stock[CHEAPEST_KIT, index] == kit and stock[COPIES, kit] == 1
        price = stock[NEXT_CHEAPEST if is_gone else CHEAPEST, index]
        dual = cost * (min(later + 1.0, price * later / capacity) if later else 1.0)
        task = int(stock[TASK, index])
        work.worth[task] = bounds.dual[task] + run.stock_share * (dual - bounds.dual[task])
        total += dual
    return total
