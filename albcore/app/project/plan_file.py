"""A project's plan.json: the least that `albcore check` needs, so that it can be written at every move."""

import json
from decimal import Decimal
from typing import Any

import attrs

from albcore.errors import InputError
from albcore.model.numbers import Rounded, true_value
from albcore.model.plan import Assignment, Plan
from albcore.reading.plans.json_rows import NEWEST_FORMAT

PLAN_FILE = "plan.json"
_FIELDS = [field.name for field in attrs.fields(Assignment) if field.name != "station"]


def plan_bytes(plan: Plan) -> bytes:
    stations = []
    for number, here in plan.stations.items():
        station: dict[str, Any] = {"number": number}
        if number in plan.copies:
            station["copies"] = plan.copies[number]
        needed = [(place, name) for (at, place), kit in plan.needed.items() if at == number for name in kit]
        if needed:
            station["needed"] = [{"place": place, "equipment": name} for place, name in needed]
        station["tasks"] = [
            {name: value for name in _FIELDS if (value := getattr(each, name)) not in (None, ())} for each in here
        ]
        stations.append(json.dumps(station, default=_number))
    return (f'{{"format": {NEWEST_FORMAT}, "stations": [\n' + ",\n".join(stations) + "\n]}\n").encode()


def plan_in(content: bytes) -> Plan:
    """The plan exactly as it was written, whatever has become of the line since."""
    assignments, copies = [], {}
    needed: dict[Any, list[str]] = {}
    try:
        for station in json.loads(content, parse_float=Decimal)["stations"]:
            number = station["number"]
            for task in station["tasks"]:
                assignments.append(Assignment(station=number, **{key: task[key] for key in _FIELDS if key in task}))
            if station.get("copies"):
                copies[number] = station["copies"]
            for each in station.get("needed", ()):
                needed.setdefault((number, each["place"]), []).append(each["equipment"])
        return Plan(assignments, copies=copies, needed=needed)
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError, InputError):
        raise InputError(
            f"{PLAN_FILE} holds no plan that can be read. Mend or remove that file, or press Undo."
        ) from None


def _number(value: Decimal) -> float | str:
    """The reader finds a short fraction, such as a third, again in the digits of a float."""
    as_float = float(true_value(value))
    return as_float if isinstance(value, Rounded) or Decimal(repr(as_float)) == value else str(value)
