"""Results as JSON, with every decimal written exactly."""

import json
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

import attrs

from albcore.checking.result import Result
from albcore.checking.view.changes import Rebalancing
from albcore.checking.view.figures import Figures
from albcore.checking.view.lanes import Loaded
from albcore.checking.view.stations import Station, Step
from albcore.model.breakdown import Figure
from albcore.model.numbers import plain
from albcore.model.plan import Plan, Workplace
from albcore.model.run import Run, book_of
from albcore.reporting.breakdowns import breakdowns_of
from albcore.reporting.facts import Change, Fact
from albcore.reporting.plan_table import PlanTable
from albcore.reporting.summary import Summary
from albcore.solving.check import CheckedPlan, figures_of

_CHANGES_OF_FORMAT_3 = frozenset(["stations", "reassigned", "reseated"])


def to_json(result: Result | CheckedPlan, compare: Plan | None = None) -> str:
    """The text that `--json` prints. It is also a plan file."""
    if isinstance(result, CheckedPlan):
        return dumps(checked_data(result) | {"read": result.run.line.as_read.as_data()})
    return dumps(result_data(result, compare))


def result_data(result: Result, compare: Plan | None = None) -> dict[str, Any]:
    summary = Summary(result, compare)
    scores = [{"name": each.name, "value": each.value, "bound": each.bound} for each in result.objectives]
    data: dict[str, Any] = {
        "format": _format(result.run, summary.figures, summary.breakdowns),
        "status": result.status,
        "cycle_time": result.cycle_time,
        "seconds": round(result.seconds, 4),
        "objectives": _with_breakdowns(scores, summary.breakdowns),
        **_stations_data(summary.figures),
    }
    if result.status == "infeasible":
        data["reasons"] = [attrs.asdict(reason) for reason in result.reasons]
    if result.interrupted:
        data["interrupted"] = True
    if summary.rebalancing:
        data["changes"] = _changes_data(summary.rebalancing)
        if data["changes"].keys() & _CHANGES_OF_FORMAT_3:
            data["format"] = 3
    if compared := summary.compared:
        data["compare"] = checked_data(compared)
        data["format"] = format_of([data, data["compare"]])
        for entry, old, new in zip(data["compare"]["objectives"], compared.objectives, result.objectives, strict=True):
            entry["saving"] = Change(Fact(old.name, old.value), Fact(new.name, new.value)).saving
    return data | {"read": result.run.line.as_read.as_data()}


def format_of(results: Iterable[dict[str, Any]]) -> int:
    """The format of a file that holds the data of these results."""
    return max((int(each["format"]) for each in results), default=1)


def checked_data(checked: CheckedPlan) -> dict[str, Any]:
    figures = figures_of(checked)
    breakdowns = breakdowns_of(checked.run, checked.plan, figures)
    scores = [{"name": each.name, "value": each.value} for each in checked.objectives]
    return {
        "format": _format(checked.run, figures, breakdowns),
        "valid": checked.valid,
        "violations": [attrs.asdict(violation) for violation in checked.violations],
        "cycle_time": figures.cycle_time,
        "objectives": _with_breakdowns(scores, breakdowns),
        **_stations_data(figures),
    }


def _format(run: Run, figures: Figures, breakdowns: Sequence[Sequence[Figure]]) -> int:
    return 3 if any(breakdowns) else PlanTable(figures).format(book_of(run))


def _with_breakdowns(scores: list[dict[str, Any]], breakdowns: Sequence[Sequence[Figure]]) -> list[dict[str, Any]]:
    for score, parts in zip(scores, breakdowns, strict=False):
        if parts:
            score["breakdown"] = {part.key: part.value for part in parts}
    return scores


def _changes_data(changes: Rebalancing) -> dict[str, Any]:
    line = changes.line

    def at(station: int | None) -> int | str | None:
        return line.station_label(station) if station and line.station_names else station

    def seat(workplace: Workplace | None) -> dict[str, Any] | None:
        return workplace and {"station": at(workplace[0]), "place": workplace[1]}

    tasks = {"moved": changes.moved, "added": changes.added, "removed": changes.removed}
    data: dict[str, Any] = {
        key: [{"task": each.task, "from": at(each.before), "to": at(each.after)} for each in moves]
        for key, moves in tasks.items()
    }
    if changes.renumbered is not None:
        data["stations"] = [{"from": at(each.before), "to": at(each.after)} for each in changes.renumbered]
    if changes.shifted:
        data["shifted"] = [
            {"task": each.task, "station": at(each.station), "from": each.before, "to": each.after}
            for each in changes.shifted
        ]
    if changes.copied:
        data["copies"] = [
            {"station": at(each.station), "from": each.before, "to": each.after} for each in changes.copied
        ]
    if changes.has_people:
        data["reassigned"] = [
            {"task": each.task, "from": each.before, "to": each.operator} for each in changes.reassigned
        ]
        data["reseated"] = [
            {"operator": each.operator, "from": seat(each.before), "to": seat(each.after)} for each in changes.reseated
        ]
    data["bought"] = [{"equipment": lot.equipment.id, "copies": lot.copies, "cost": lot.cost} for lot in changes.bought]
    data["freed"] = [{"equipment": lot.equipment.id, "copies": lot.copies} for lot in changes.freed]
    return data


def _stations_data(figures: Figures) -> dict[str, Any]:
    unlisted = {"unlisted_stations": figures.unlisted} if figures.unlisted else {}
    table = PlanTable(figures)
    return {"stations": [_station_data(table, station) for station in figures.stations], **unlisted}


def _station_data(table: PlanTable, station: Station) -> dict[str, Any]:
    parts = table.figures.parts
    data: dict[str, Any] = {"number": station.number}
    if station.name:
        data["name"] = station.name
    data |= {"load": station.load, **table.of_station(station)}
    if variants := table.figures.line.variants:
        data["variant_loads"] = dict(zip((each.name for each in variants), station.variant_loads, strict=True))
    if "over_cycle" in parts:
        data |= _mix_data(station)
    if {"over_cycle", "place"} <= parts:
        data["workplaces"] = [
            {"place": each.place, "load": each.load, **_mix_data(each)} for each in station.workplaces
        ]
    if "operator" in parts:
        data["operators"] = station.operators
    data["equipment"] = station.equipment
    if len(station.workplaces) > 1 and station.needed:
        data["needed"] = [{"place": at.place, "equipment": name} for at in station.workplaces for name in at.needed]
    return data | {"tasks": [_task_data(table, step) for step in table.steps(station)]}


def _mix_data(each: Loaded) -> dict[str, Any]:
    data = {"average": each.average or 0, "worst": each.worst or 0, "over_cycle": each.over_cycle or 0}
    return data if each.on_time is None else data | {"on_time": round(each.on_time, 6)}


def _task_data(table: PlanTable, step: Step) -> dict[str, Any]:
    """Only a crew's task has lists, which a plan table writes in one cell."""
    data: dict[str, Any] = {"task": step.task, "equipment": step.equipment, "time": step.time, **table.of_step(step)}
    if step.take_rate is not None:
        data["take_rate"] = step.take_rate
    if step.places:
        data["places"] = step.places
    else:
        data.pop("places", None)
    if len(step.operators) > 1:
        data |= {"operator": step.operator, "operators": step.operators}
    return data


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
