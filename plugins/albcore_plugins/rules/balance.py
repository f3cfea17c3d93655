"""The classic goals of line balancing."""

import attrs

import albcore


@attrs.frozen
class StationCount(albcore.Objective):
    """Minimise the number of stations in use."""

    def goal(self, line: albcore.Line) -> albcore.Goal:
        return albcore.Total(albcore.Measure("stations", station=1))


@attrs.frozen
class CycleTime(albcore.Objective):
    """Minimise the highest load of any station.

    Give the line a number of stations, or limit its equipment with a budget or a stock. Otherwise every task
    can have a station of its own.
    """

    def goal(self, line: albcore.Line) -> albcore.Goal:
        return albcore.Peak(albcore.Measure("load", time=1))


@attrs.frozen
class Smoothness(albcore.Objective):
    """Minimise the sum of the squared idle times of the stations in use, which evens out their loads.

    Rank it after `station_count` or `investment_cost`: on its own it favours slow equipment. On a line with no cycle
    time, idle time is counted up to the highest load.
    """

    def goal(self, line: albcore.Line) -> albcore.Goal:
        return albcore.SquaredIdle()
