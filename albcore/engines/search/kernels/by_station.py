"""The master's variables where columns know their station: a price for each station, and multipliers for precedence.

An arc has a multiplier for each boundary between two stations, on the rule that its second task is past the boundary
only if its first is. A task's dual at a station is its dual at its `home`, plus or less the multipliers in between.
The variables are the duals, then the prices of all stations but the last, then the multipliers by boundary and arc.
"""

from typing import NamedTuple

from .basics import Array, inner

VALUE, AMOUNT, BEND = range(3)


class Stations(NamedTuple):
    """`home` is empty where columns have no station."""

    home: Array
    arcs: Array
    table: Array  # [layer, station * (tasks + 1) + task]. The entry after a station's tasks stands for the station.


@inner
def spread(stations: Stations, point: Array) -> None:
    """Fill in the value of each task at each station, and clear the other layers."""
    table, tasks, arcs = stations.table, len(stations.home), len(stations.arcs)
    width = tasks + 1
    last = table.shape[1] // width - 1
    for task in range(width):
        table[VALUE, task] = 0.0
    for station in range(last):
        below = (station + 1) * width
        for task in range(width):
            table[VALUE, below + task] = table[VALUE, below - width + task] * (task < tasks)
        table[VALUE, below - 1] = -point[tasks + station]
        for arc in range(arcs):
            multiplier = point[tasks + last + station * arcs + arc]
            table[VALUE, below + stations.arcs[arc, 0]] -= multiplier
            table[VALUE, below + stations.arcs[arc, 1]] += multiplier
    for task in range(tasks):
        shift = point[task] - table[VALUE, stations.home[task] * width + task]
        for station in range(last + 1):
            table[VALUE, station * width + task] += shift
    for cell in range(table.shape[1]):
        table[AMOUNT, cell] = table[BEND, cell] = 0.0


@inner
def gather(stations: Stations, gradient: Array, curvature: Array) -> None:
    """Add what the columns gave the table to the gradient and the curvature of the variables."""
    table, tasks, arcs = stations.table, len(stations.home), len(stations.arcs)
    width = tasks + 1
    last = table.shape[1] // width - 1
    for station in range(last):
        gradient[tasks + station] -= table[AMOUNT, station * width + tasks]
        curvature[tasks + station] += table[BEND, station * width + tasks]
    for cell in range(width, table.shape[1]):
        table[AMOUNT, cell] += table[AMOUNT, cell - width]
        table[BEND, cell] += table[BEND, cell - width]
    for task in range(tasks):
        amount, bend = table[AMOUNT, last * width + task], table[BEND, last * width + task]
        gradient[task] += amount
        curvature[task] += bend
        for station in range(stations.home[task], last):
            table[AMOUNT, station * width + task] -= amount
            table[BEND, station * width + task] = bend - table[BEND, station * width + task]
    for station in range(last):
        for arc in range(arcs):
            first, then = station * width + stations.arcs[arc, 0], station * width + stations.arcs[arc, 1]
            gradient[tasks + last + station * arcs + arc] += table[AMOUNT, first] - table[AMOUNT, then]
            curvature[tasks + last + station * arcs + arc] += table[BEND, first] + table[BEND, then]
