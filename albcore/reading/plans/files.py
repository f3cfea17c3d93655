"""Reads a plan from its JSON form, or from a table of tasks and stations."""

import json
import os
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from pathlib import Path
from typing import TypeVar, get_args

import attrs

from albcore.errors import InputError, harmless, notify
from albcore.extensions.discovery import PluginSource
from albcore.extensions.readers import Reader
from albcore.extensions.registry import Registry
from albcore.model.line import MOST_STATIONS, Line
from albcore.model.numbers import plain
from albcore.model.plan import Assignment, Plan, Workplace
from albcore.model.rows import Equipment, Task
from albcore.model.rules.base import Plugin
from albcore.model.run import Run
from albcore.reading.limits import MOST_FILE_BYTES
from albcore.reading.plans.columns import STATION
from albcore.reading.plans.data_frames import sheet_of
from albcore.reading.plans.json_rows import json_rows
from albcore.reading.plans.layout_cells import LayoutCells
from albcore.reading.plans.tables import PlanRow, frame_rows, table_rows
from albcore.reading.sheets.encodings import read_text
from albcore.reading.sheets.files import first_bytes

_P = TypeVar("_P", bound=Plugin)
_NO_TASK = "there is a station but no task. Write the task's id, or remove the row."
_NUMBER = re.compile(r"\d{1,15}(\.\d{1,15})?(e[+-]\d\d)?")


def read_plan(
    path: str | os.PathLike[str], line: Line | Run | None = None, *, plugins: Iterable[PluginSource] = ()
) -> Plan:
    """The plan in a file: JSON as albcore writes it, or a table with task, station and optionally equipment.

    Given the line, ids that a spreadsheet has changed, such as 007 to 7, are matched to the line's own, and columns
    under unknown headers are found by their cells. `plugins` are one-file plugins, whose readers then count too.
    Given the run, a table's columns leg, place, start and copies count only where one of its layouts uses them.
    """
    return _plan_in_file(Path(path), line, lambda: Registry.load(plugins))


def plan_in_frame(frame: object, run: Run) -> Plan:
    """The plan in a data frame of pandas or polars, which has the columns of a plan file."""
    sheet = sheet_of(frame)
    return _plan(sheet.name, run, lambda line, cells: _own_parts(frame_rows(sheet, run.line), cells, sheet.name))


def with_plans_read(plugin: _P, line: Line, registry: Registry) -> _P:
    """The plugin with each plan in place of its file, where only the run's one-file plugins can read that file."""
    for field in getattr(plugin, "__attrs_attrs__", ()):
        path = getattr(plugin, field.name, None)
        if isinstance(path, Path) and Plan in get_args(field.type):
            readers = [
                each for each in registry.classes(Reader).values() if path.name.casefold().endswith(each.suffixes)
            ]
            if not set(readers) <= set(Registry.load().classes(Reader).values()):
                plugin = attrs.evolve(plugin, **{field.alias: _plan_in_file(path, line, lambda: registry)})  # type: ignore[misc]
    return plugin


def _plan_in_file(path: Path, given: Line | Run | None, registry: Callable[[], Registry]) -> Plan:
    return _plan(str(path), given, lambda line, cells: _rows(path, line, registry, cells))


def _plan(path: str, given: Line | Run | None, rows: Callable[[Line | None, LayoutCells], list[PlanRow]]) -> Plan:
    run, line = (given, given.line) if isinstance(given, Run) else (None, given)
    tasks, equipment = _Ids(line.tasks if line else (), path), _Ids(line.equipment if line else (), path)
    cells = LayoutCells(run, line.unit if line else "")
    assignments: list[Assignment] = []
    faults: list[str] = []
    first_place: dict[str, str] = {}
    copies: dict[int, tuple[int, str]] = {}
    needed: dict[Workplace, dict[str, str]] = {}
    for row in rows(line, cells):
        task, machine = tasks.match(row.task), equipment.match(row.equipment)
        label = STATION.fullmatch(row.station)
        subject = f"task {task}" if task else machine
        try:
            parts = cells.read(row.parts, row.place)
        except InputError as error:
            faults += error.faults
            continue
        if not subject:
            faults.append(f"{row.place}: {_NO_TASK}")
        elif not row.station:
            notify(f"{row.place}: task {task} has no station, and is left out of the plan.")
        elif not label or not 1 <= (station := int(label[1])) <= MOST_STATIONS:
            faults.append(
                f"{row.place}: {subject} has the station '{row.station}'. Write a number from 1 to {MOST_STATIONS}."
            )
        elif task in first_place:
            faults.append(f"{row.place}: task {task} is listed twice (first in {first_place[task]}). Keep one row.")
        else:
            if (count := parts.pop("copies", 0)) and count != (first := copies.setdefault(station, (count, row.place)))[
                0
            ]:
                faults.append(
                    f"{row.place}: 'copies' of station {station} is {count}, and {first[0]} in {first[1]}. "
                    "Write the same in all its rows, or nothing."
                )
            if task:
                first_place[task] = row.place
                assignments.append(Assignment(task, station, machine or None, **parts))
            else:
                needed.setdefault((station, parts.get("place")), {})[machine] = row.place
    # Where a task of the workplace uses the equipment, the row is no needed equipment: its task was left out.
    used = (needed.get((each.station, each.place), {}).get(each.equipment or "") for each in assignments)
    faults += [f"{place}: {_NO_TASK}" for place in dict.fromkeys(used) if place]
    if faults:
        raise InputError(*faults)
    if not assignments:
        raise InputError(f"{path} holds no plan: no task has a station. Give each task one.")
    return Plan(assignments, copies={station: count for station, (count, _) in copies.items()}, needed=needed)


class _Ids:
    """Finds the one row that a changed id, or a name, can mean. Any other text is left for the checker to report."""

    def __init__(self, rows: Sequence[Task | Equipment], path: str) -> None:
        self.path = path
        self.exact = {row.id for row in rows}
        self.by_id = _grouped((row.id, row.id) for row in rows)
        self.by_name = _grouped((row.name, row.id) for row in rows if row.name)

    def match(self, text: str) -> str:
        if text in self.exact:
            return text
        meant = self.by_id.get(_loose(text)) or self.by_name.get(_loose(text), [])
        if len(meant) != 1 or not text.strip():
            return text.strip()
        notify(f"{self.path}: '{text}' was taken for '{meant[0]}'.")
        return meant[0]


def _grouped(pairs: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for text, meant in pairs:
        groups.setdefault(_loose(text), []).append(meant)
    return groups


def _loose(text: str) -> str:
    key = " ".join(unicodedata.normalize("NFKC", harmless(text)).casefold().split()).lstrip("'")
    return plain(Decimal(key)) if _NUMBER.fullmatch(key) else key


def _rows(path: Path, line: Line | None, registry: Callable[[], Registry], cells: LayoutCells) -> list[PlanRow]:
    start = first_bytes(path, MOST_FILE_BYTES).lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")
    if path.suffix.lower() != ".json" and not start.startswith(b"{"):
        return _own_parts(table_rows(path, line, registry()), cells, str(path))
    try:
        return list(json_rows(json.loads(read_text(path), parse_float=Decimal), path))
    except (ValueError, ArithmeticError, RecursionError) as error:
        raise InputError(f"{path} is not valid JSON: {error}. Mend it, or write it again with --out.") from None


def _own_parts(table: Iterable[PlanRow], cells: LayoutCells, path: str) -> list[PlanRow]:
    """The rows without the columns that only look like a layout's."""
    rows = list(table)
    for part in cells.foreign_columns([row.parts for row in rows], path):
        for row in rows:
            row.parts.pop(part, None)
    return rows
