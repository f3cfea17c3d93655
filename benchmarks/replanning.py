"""Lines that start from a solved one: rebalanced for a shorter cycle, or held to less floor space.

Those solves have a limit on work and not on time, so every machine writes the same files.
"""

import csv
from collections import Counter
from decimal import Decimal
from pathlib import Path

import attrs

import albcore
from albcore_plugins.rules import ColumnTotal, InvestmentCost
from benchmarks.variants import halfway_cap, rules_of, with_columns
from benchmarks.writing import Table, write_run

_WORK = 5
_SHORTER = Decimal("0.9")
_MOVES_PER_INVESTMENT = 400


def write_rebalancing(folder: Path, source: Path, *, spending_first: bool = False) -> Path:
    """Today's machines are owned. A move costs a fixed part of their price, unless the spending comes first."""
    if (folder / "run.toml").exists():
        return folder / "run.toml"
    run = albcore.read_run(source)
    today = _solved(run, InvestmentCost())
    assert today.plan and today.value and run.line.cycle_time
    owned = Counter(machine for station in today.stations for machine in station.equipment)
    equipment = [attrs.evolve(each, attributes={"owned": owned[each.id]}) for each in run.line.equipment]
    longest = max(min(option.time for option in run.line.options_of(task.id).values()) for task in run.line.tasks)
    line = attrs.evolve(run.line, equipment=equipment, cycle_time=max(longest, run.line.cycle_time * _SHORTER))
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "today.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([("task", "station"), *today.plan.station_of.items()])
    price = round(today.value / _MOVES_PER_INVESTMENT, 2)
    aims: list[Table] = [
        {"use": "investment_cost", "priority": 1},
        {"use": "task_moves", "current": "today.csv", "priority": 1, "weight": price},
    ]
    if spending_first:
        aims = [{"use": "investment_cost"}, {"use": "task_moves", "current": "today.csv"}]
    return write_run(folder, line, rules_of(run), aims)


def write_capped(folder: Path, source: Path) -> Path:
    """The cap is halfway between the space of the cheapest plan and the least that was found."""
    if (folder / "run.toml").exists():
        return folder / "run.toml"
    run = albcore.read_run(source)
    run = attrs.evolve(run, line=with_columns(run.line, has_zones=False))
    cap = halfway_cap(run.line, _solved(run, InvestmentCost()), _solved(run, ColumnTotal("space")))
    return write_run(folder, run.line, [*rules_of(run), cap], [{"use": "investment_cost"}])


def _solved(run: albcore.Run, objective: albcore.Objective) -> albcore.Result:
    return albcore.solve(run, objectives=[objective], work_limit=_WORK)
