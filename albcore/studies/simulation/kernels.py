"""The flow of units through a serial line. It needs no queue of events: each unit's times follow from the last unit's.

Each kernel goes on from the rows at the top of its table of times, which hold the end of the call before.
"""

from albcore.engines.search.kernels.basics import Array, kernel

STARVED, BLOCKED, CRITICAL = range(3)  # The rows of `waits`.


@kernel
def run_freely(service: Array, copies: Array, buffers: Array, left: Array, waits: Array) -> None:
    """Fill `left[unit, station]` with the time at which the unit leaves, and add up the time starved and blocked.

    Units keep their order, so one leaves when it is finished, the one before has left, and there is room ahead.
    There is room once the unit that is as many ahead as the buffer and the next station hold has left that station.
    """
    units, stations = service.shape
    last, top = stations - 1, len(left) - units
    for unit in range(units):
        row = top + unit
        arrival = 0.0
        for station in range(stations):
            free = left[row - copies[station], station]
            start = max(arrival, free)
            end = arrival = start + service[unit, station]
            if station < last:
                room = left[row - buffers[station] - copies[station + 1], station + 1]
                arrival = max(end, max(room, left[row - 1, station]))
            left[row, station] = arrival
            waits[STARVED, station] += start - free
            waits[BLOCKED, station] += arrival - end


@kernel
def trace_critical_path(service: Array, copies: Array, buffers: Array, left: Array, waits: Array) -> None:
    """Go back from the last unit's departure through all that it waited for, and add up each station's work on it.

    If a station's times were all 1% shorter, the run would be shorter by 1% of that sum.
    """
    units, stations = service.shape
    last, top = stations - 1, len(left) - units
    row, station = len(left) - 1, last
    while row >= top:
        arrival = left[row, station - 1] if station else 0.0
        free = left[row - copies[station], station]
        if station < last and left[row, station] > max(arrival, free) + service[row - top, station]:
            if left[row, station] == left[row - 1, station]:
                row -= 1
            else:
                row -= buffers[station] + copies[station + 1]
                station += 1
            continue
        waits[CRITICAL, station] += service[row - top, station]
        if station and arrival >= free:
            station -= 1
        else:
            row -= copies[station]


@kernel
def run_paced(service: Array, copies: Array, cycle: float, moved: Array, waits: Array) -> None:
    """Fill `moved[beat]` with the time at which all units move on, and add up how long each station held them up.

    `service[beat, station]` is the time for the unit that leaves then. It has stayed one beat for each copy.
    """
    beats, stations = service.shape
    top = len(moved) - beats
    for beat in range(beats):
        row = top + beat
        due = moved[row - 1] + cycle
        latest, slowest = due, 0
        for station in range(stations):
            end = moved[row - copies[station]] + service[beat, station]
            if end > latest:
                latest, slowest = end, station
        moved[row] = latest
        waits[CRITICAL, slowest] += latest - due
