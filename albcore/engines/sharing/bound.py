"""A bound from the work that the seats can do, whatever its order.

Give each task a worth. A seat earns at most its best ratio of worth to time for each unit of the cycle, and the seats
of the line must earn the worth of all tasks. The best worths are the duals of a linear program.
"""

import math
from fractions import Fraction

from albcore.engines.incumbent import Incumbent
from albcore.engines.sharing import params
from albcore.engines.sharing.cutting import CutSearch
from albcore.engines.sharing.tables import Tables

_DIGITS = 10**9


def prove_by_work(incumbent: Incumbent, tables: Tables) -> None:
    problem, layout = tables.problem, tables.layout
    if not CutSearch.applies(problem) or len(tables.seats) * len(tables.parts) > params.MOST_PAIRS_FOR_WORTHS:
        return
    times = [
        {
            task: len(parts) * min(own.values())
            for task, parts in enumerate(tables.parts)
            if (own := seat.options[parts[0]])
        }
        for seat in tables.seats
    ]
    stocks, total = [seat.stock for seat in tables.seats], problem.objective.sole("total")
    stations = tables.most_stations
    if total and incumbent.value:
        stations = min(stations, max(1, incumbent.value // total.measures[0].station - 1))
    worth = _worths(times, stocks, stations, len(tables.parts))
    rates = [
        max((Fraction(worth[task], time) for task, time in own.items() if worth[task]), default=0) for own in times
    ]
    best = sorted((rate for rate, stock in zip(rates, stocks, strict=True) for _ in range(stock)), reverse=True)
    overhead = max(0, layout.overhead.station) if layout.overhead else 0
    if not any(best):
        return
    if total is None:
        incumbent.prove(math.ceil((overhead + sum(worth) / sum(best[:stations], Fraction(0))) / problem.cycle_step))
        return
    assert layout.takt is not None
    earned = Fraction(0)
    for count, rate in enumerate(best[: problem.last_station], 1):
        earned += rate * (layout.takt - overhead)
        if earned >= sum(worth):
            incumbent.prove(count * total.measures[0].station)
            return
    incumbent.prove(None)


def _worths(times: list[dict[int, int]], stocks: list[int], stations: int, tasks: int) -> list[int]:
    """Any worths give a proof, so rounding them does no harm. A task that someone does in no time has none."""
    from ortools.linear_solver import pywraplp  # type: ignore[import-untyped]

    solver = pywraplp.Solver.CreateSolver("GLOP")
    unit = max((time for own in times for time in own.values()), default=0) or 1
    worth = [solver.NumVar(0, solver.infinity(), "") for _ in range(tasks)]
    station, earnings = solver.NumVar(0, 1, ""), solver.Constraint(0, 1)
    earnings.SetCoefficient(station, stations)
    for own, stock in zip(times, stocks, strict=True):
        seat = solver.NumVar(0, 1, "")
        earnings.SetCoefficient(seat, stock)
        for task, time in own.items():
            row = solver.Constraint(-solver.infinity(), 0)
            row.SetCoefficient(worth[task], 1)
            row.SetCoefficient(seat, -time / unit)
            row.SetCoefficient(station, -time / unit)
    solver.Maximize(solver.Sum(worth))
    if solver.Solve() != solver.OPTIMAL:
        return [0] * tasks
    free = {task for own in times for task, time in own.items() if not time}
    return [0 if task in free else max(0, round(each.solution_value() * _DIGITS)) for task, each in enumerate(worth)]
