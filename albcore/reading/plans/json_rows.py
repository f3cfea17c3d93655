"""The rows of a plan in its JSON form."""

import re
from collections.abc import Iterable, Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any

from albcore.errors import InputError
from albcore.reading.plans.layout_cells import written_list
from albcore.reading.plans.tables import PlanRow

NEWEST_FORMAT = 3
_FORMAT_NUMBER = re.compile(r"\d{1,15}(\.\d{1,15})?")
_TASK_KEYS = ("task", "equipment", "leg", "place", "start", "units")


def json_rows(data: Any, path: Path) -> Iterator[PlanRow]:
    _require(isinstance(data, dict), str(path), "this is no JSON object")
    version = str(data.get("format", 1))
    is_number = bool(_FORMAT_NUMBER.fullmatch(version)) and Decimal(version) >= 1
    _require(is_number, str(path), f"the format is '{version}', which is no format number")
    if Decimal(version) > NEWEST_FORMAT:
        raise InputError(
            f"{path} has format {version}, which is newer than this albcore's format {NEWEST_FORMAT}. Upgrade albcore."
        )
    _require(isinstance(data.get("stations"), list), str(path), "there is no list of 'stations'")
    for index, station in enumerate(data["stations"], 1):
        place = f"{path}, entry {index} of 'stations'"
        is_station = isinstance(station, dict) and isinstance(station.get("tasks"), list)
        _require(is_station and station.get("number") is not None, place, "it needs a 'number' and a list of 'tasks'")
        number, name, copies = _texts(map(station.get, ("number", "name", "copies")), place)
        rows = []
        for task in station["tasks"]:
            _require(isinstance(task, dict), place, "each of its 'tasks' must be an object with a 'task'")
            cells = dict(zip(_TASK_KEYS, _texts(map(task.get, _TASK_KEYS), place), strict=True))
            own, equipment = cells.pop("task"), cells.pop("equipment")
            _require(bool(own.strip()), place, "each of its 'tasks' must be an object with a 'task'")
            rows.append(PlanRow(place, own, number, equipment, cells | _crew(task, place) | {"copies": copies}, name))
        yield from rows
        # In format 1 a station's equipment only repeats that of its tasks, and an edit may have left it behind.
        if rows and Decimal(version) > 1:
            for at, machine in _needed(station, rows, place):
                yield PlanRow(place, "", number, machine, {"place": at}, name)


def _crew(task: dict[str, Any], place: str) -> dict[str, str]:
    """The task's places and people, as the cells of a plan table."""
    places, people = task.get("places") or [], task.get("operators") or []
    _require(isinstance(places, list) and isinstance(people, list), place, "'places' and 'operators' must be lists")
    first, *others = _texts([task.get("operator"), *people], place)
    _require(not first or others[:1] in ([], [first]), place, f"the 'operator' {first} is not the first of 'operators'")
    return {"places": written_list(_texts(places, place)), "operator": written_list(others or [first])}


def _needed(station: dict[str, Any], rows: list[PlanRow], place: str) -> Iterator[tuple[str, str]]:
    """Each equipment that does no task, after its place. Only `needed` can say which of several places holds it."""
    kit, needed = station.get("equipment", []), station.get("needed", [])
    _require(isinstance(kit, list), place, "its 'equipment' must be a list")
    is_listed = isinstance(needed, list) and all(isinstance(each, dict) and each.get("equipment") for each in needed)
    _require(is_listed, place, "'needed' must be a list of objects with a 'place' and an 'equipment'")
    known = {row.equipment for row in rows}
    for each in needed:
        at, name = _texts([each.get("place"), each["equipment"]], place)
        known.add(name)
        yield at, name
    places = list(dict.fromkeys(row.parts["place"] for row in rows))
    for name in (name for name in _texts(kit, place) if name and name not in known):
        _require(len(places) == 1, place, f"{name} does no task, and 'needed' does not give its place")
        yield places[0], name


def _texts(values: Iterable[object], place: str) -> list[str]:
    cells = list(values)
    _require(not any(isinstance(cell, dict | list) for cell in cells), place, "a value must be text or a number")
    return ["" if cell is None else str(cell) for cell in cells]


def _require(holds: bool, place: str, what: str) -> None:
    if not holds:
        raise InputError(f"{place}: {what}. Use a plan as 'albcore solve --json' prints it.")
