"""Results as JSON, with every decimal written exactly."""

import json
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

import attrs

from albcore.checking.result import Result, Station
from albcore.checking.view.changes import Rebalancing
from albcore.checking.view.figures import Figures
from albcore.model.numbers import plain
from albcore.model.plan import Plan
from albcore.reporting.plan_table import PlanTable
from albcore.reporting.summary import Change, Fact, Summary
from albcore.solving.check import CheckedPlan, figures_of


def to_json(result: Result | CheckedPlan, compare: Plan | None = None) -> str:
    """The text that `--json` prints. It is also a plan file."""
    return dumps(checked_data(result) if isinstance(result, CheckedPlan) else result_data(result, compare))


def result_data(result: Result, compare: Plan | None = None) -> dict[str, Any]:
    summary = Summary(result, compare)
    data: dict[str, Any] = {
        "format": summary.plan_table.format,
        "status": result.status,
        "cycle_time": result.cycle_time,
        "seconds": round(result.seconds, 4),
        "objectives": [{"name": each.name, "value": each.value, "bound": each.bound} for each in result.objectives],
        **_stations_data(summary.figures),
    }
    if result.status == "infeasible":
        data["reasons"] = [attrs.asdict(reason) for reason in result.reasons]
    if result.interrupted:
        data["interrupted"] = True
    if summary.rebalancing:
        data["changes"] = _changes_data(summary.rebalancing)
    if compared := summary.compared:
        data["compare"] = checked_data(compared)
        data["format"] = max(data["format"], data["compare"]["format"])
        for entry, old, new in zip(data["compare"]["objectives"], compared.objectives, result.objectives, strict=True):
            entry["saving"] = Change(Fact(old.name, old.value), Fact(new.name, new.value)).saving
    return data


def format_of(results: Iterable[dict[str, Any]]) -> int:
    """The format of a file that holds the data of these results."""
    return max((int(each["format"]) for each in results), default=1)


def checked_data(checked: CheckedPlan) -> dict[str, Any]:
    figures = figures_of(checked)
    return {
        "format": PlanTable(figures).format,
        "valid": checked.valid,
        "violations": [attrs.asdict(violation) for violation in checked.violations],
        "cycle_time": figures.cycle_time,
        "objectives": [{"name": each.name, "value": each.value} for each in checked.objectives],
        **_stations_data(figures),
    }


def _changes_data(changes: Rebalancing) -> dict[str, Any]:
    tasks = {"moved": changes.moved, "added": changes.added, "removed": changes.removed}
    data: dict[str, Any] = {
        key: [{"task": each.task, "from": each.before, "to": each.after} for each in moves]
        for key, moves in tasks.items()
    }
    if changes.shifted:
        data["shifted"] = [
            {"task": each.task, "station": each.station, "from": each.before, "to": each.after}
            for each in changes.shifted
        ]
    if changes.copied:
        data["copies"] = [{"station": each.station, "from": each.before, "to": each.after} for each in changes.copied]
    data["bought"] = [{"equipment": lot.equipment.id, "copies": lot.copies, "cost": lot.cost} for lot in changes.bought]
    data["freed"] = [{"equipment": lot.equipment.id, "copies": lot.copies} for lot in changes.freed]
    return data


def _stations_data(figures: Figures) -> dict[str, Any]:
    unlisted = {"unlisted_stations": figures.unlisted} if figures.unlisted else {}
    table = PlanTable(figures)
    return {"stations": [_station_data(table, station) for station in figures.stations], **unlisted}


def _station_data(table: PlanTable, station: Station) -> dict[str, Any]:
    data: dict[str, Any] = {"number": station.number, "load": station.load, **table.of_station(station)}
    if variants := table.figures.line.variants:
        data["variant_loads"] = dict(zip((each.name for each in variants), station.variant_loads, strict=True))
    data["equipment"] = station.equipment
    if len(station.workplaces) > 1 and station.needed:
        data["needed"] = [{"place": at.place, "equipment": name} for at in station.workplaces for name in at.needed]
    steps = (step for workplace in station.workplaces for step in workplace.steps)
    tasks = [
        {"task": each.task, "equipment": each.equipment, "time": each.time, **table.of_step(each)} for each in steps
    ]
    return data | {"tasks": tasks}


def dumps(value: Any, indent: str = "") -> str:
    """JSON in ASCII, with a line for each innermost object. The standard library would round decimals to floats."""
    if isinstance(value, Decimal):
        return plain(value)
    if isinstance(value, dict):
        brackets, children = "{}", list(value.values())
        parts = [f"{json.dumps(key)}: {dumps(each, indent + '  ')}" for key, each in value.items()]
    elif isinstance(value, list | tuple):
        brackets, children = "[]", list(value)
        parts = [dumps(each, indent + "  ") for each in value]
    else:
        return json.dumps(value)
    if not any(isinstance(child, dict | list | tuple) for child in children):
        return brackets[0] + ", ".join(parts) + brackets[1]
    return f"{brackets[0]}\n{indent}  " + f",\n{indent}  ".join(parts) + f"\n{indent}{brackets[1]}"
