"""Finds the table of tasks and stations in a workbook or a CSV file."""

import datetime
import itertools
import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from pathlib import Path

import attrs

from albcore.errors import InputError, listed, notify
from albcore.extensions.readers import Sheet
from albcore.extensions.registry import Registry
from albcore.model.line import Line
from albcore.model.numbers import plain
from albcore.reading.cells.ids import Ids
from albcore.reading.cells.values import clean, shown, text_of
from albcore.reading.plans.columns import (
    HEADERS,
    by_headers,
    header_key,
    is_mark,
    staircase,
    station_columns,
    task_column,
)
from albcore.reading.plans.layout_cells import layout_columns, with_unit
from albcore.reading.sheets.files import read_grids
from albcore.reading.sheets.headers import heading, is_total

_HEADER_WITHIN_ROWS = 50
_GUARDED_FORMULA = re.compile(r"'['\s]*[=+\-@]")
_LIST_MARK = re.compile(r"[,;\n]")


@attrs.frozen
class PlanRow:
    """An assignment as it is written, and the place that messages name. `parts` are the cells of the layouts.

    JSON has a `station_name` apart from the number, which is empty where it gives none. A table has one cell for both.
    """

    place: str
    task: str
    station: str
    equipment: str
    parts: dict[str, str] = attrs.field(factory=dict)
    station_name: str | None = None


@attrs.frozen
class _Table:
    """`header_row` counts from 0. `steps` are the columns of one station each, where no single column has them all."""

    sheet: Sheet
    place: str
    header_row: int
    columns: dict[str, int]
    steps: dict[int, str] = attrs.field(factory=dict)
    remark: str = ""

    @property
    def is_by_task(self) -> bool:
        """A sheet with a row for each station has a column 'tasks' too, which holds lists."""
        return header_key(self.sheet.rows[self.header_row][self.columns["task"]]) != "tasks"


def table_rows(path: Path, line: Line | None, registry: Registry) -> Iterator[PlanRow]:
    """The rows under the header that hold anything."""
    return _rows(_plan_table(path, line, registry), line, top_row=1)


def frame_rows(sheet: Sheet, line: Line) -> Iterator[PlanRow]:
    """The same for a data frame, whose rows count from 0 below the header."""
    table = _by_headers(sheet, sheet.name, line) or _by_cells(sheet, sheet.name, line)
    if table is None:
        raise InputError(f"{sheet.name} has the columns {listed(sheet.rows[0])}. Name two 'task' and 'station'.")
    return _rows(table, line, top_row=-1)


def _rows(table: _Table, line: Line | None, top_row: int) -> Iterator[PlanRow]:
    if table.remark:
        notify(f"{table.place}: {table.remark}")
    is_text = not table.sheet.name
    headers = table.sheet.rows[table.header_row]
    extra = layout_columns(headers, taken=table.columns.values())
    for number, row in enumerate(table.sheet.rows[table.header_row + 1 :], table.header_row + 1 + top_row):
        place = f"{table.place}, row {number}"
        cells = {name: row[column] for name, column in table.columns.items() if column < len(row)}
        task, station, equipment = (_text(cells.get(name), place, is_text) for name in HEADERS)
        parts = {part: _part_text(row[at], is_text) for part, at in extra.items() if at < len(row)}
        if "start" in parts and line:
            parts["start"] = with_unit(parts["start"], headers[extra["start"]], line.unit)
        if table.steps:
            marked = [label for at, label in table.steps.items() if at < len(row) and is_mark(clean(row[at]))]
            station = ", ".join(marked) if task.strip() and not is_total(task) else ""
        if not table.is_by_task:
            if _LIST_MARK.search(equipment):
                notify(f"{place}: the kit '{equipment}' does not say which task uses what, and is left out.")
                equipment = ""
            tasks = filter(None, map(str.strip, _LIST_MARK.split(task)))
            yield from (PlanRow(place, each, station.strip(), equipment, parts) for each in tasks)
        elif task.strip() or station.strip():
            yield PlanRow(place, task, station.strip(), equipment, parts)


def _plan_table(path: Path, line: Line | None, registry: Registry) -> _Table:
    sheets = [sheet for sheet in read_grids(path, registry) if not sheet.hidden]
    places = [f"{path}, sheet '{sheet.name}'" if sheet.name else str(path) for sheet in sheets]
    found = [table for pair in zip(sheets, places, strict=True) if (table := _by_headers(*pair, line))]
    if line and not found:
        found = [table for pair in zip(sheets, places, strict=True) if (table := _by_cells(*pair, line))]
    found = [table for table in found if table.is_by_task] or found
    if not found:
        raise InputError(
            f"{path} has no table with the columns 'task' and 'station'. Add a header row that names them."
        )
    named = [table for table in found if header_key(table.sheet.name) in ("tasks", "plan")]
    if len(found) > 1 and len(named) != 1:
        names = listed([f"'{table.sheet.name}'" for table in found])
        raise InputError(f"{path} has a plan on each of the sheets {names}. Name one of them, and no other, 'Plan'.")
    if len(found) > 1:
        notify(f"{path} has a plan on several sheets, and the one on '{named[0].sheet.name}' was read.")
    return (named or found)[0]


def _by_headers(sheet: Sheet, place: str, line: Line | None) -> _Table | None:
    for index, row in enumerate(sheet.rows[:_HEADER_WITHIN_ROWS]):
        columns = by_headers(row, f"{place}, row {index + 1}")
        if {"task", "station"} <= set(columns):
            is_tasks_table = any(heading(str(cell)).role == "time" for cell in row)
            if line and not line.equipment and (is_tasks_table or "operator" in layout_columns(row, columns.values())):
                _drop_machines(columns, row)
            return _Table(sheet, place, index, columns)
    return None


def _drop_machines(columns: dict[str, int], headers: Sequence[object]) -> None:
    """On a line without equipment, a column "Machine" is only an attribute. "Equipment" may still name people."""
    if "equipment" in columns and header_key(headers[columns["equipment"]]) != "equipment":
        del columns["equipment"]


def _by_cells(sheet: Sheet, place: str, line: Line) -> _Table | None:
    columns = [list(map(clean, cells)) for cells in itertools.zip_longest(*sheet.rows)]
    task = task_column(columns, line)
    if task is None:
        return None
    ids, names = Ids(each.id for each in line.tasks), {each.name for each in line.tasks} - {""}
    first = next(at for at, text in enumerate(map(text_of, columns[task])) if ids.find(text) or text in names)
    above = [at for at in range(first) if sum(cells[at] != "" for cells in columns) > 1]
    if not above:
        return None
    index = max(reversed(above), key=lambda at: sum(cells[at] != "" for cells in columns))
    headers, body = [cells[index] for cells in columns], [cells[index + 1 :] for cells in columns]
    if steps := staircase(headers, body, task, line.station_names):
        remark = f"each task's station is the one of {listed(list(steps.values()))} in whose column it stands."
        return _Table(sheet, place, index, {"task": task}, steps, remark)
    named = by_headers(sheet.rows[index], f"{place}, row {index + 1}")
    stations = [named["station"]] if "station" in named else station_columns(headers, body, task, line)
    if len(stations) > 1:
        rivals = listed([shown(headers[at]) for at in stations])
        raise InputError(f"{place}: the columns {rivals} could each hold the plan. Head one of them 'station'.")
    if not stations:
        return None
    remark = f"{shown(headers[task])} was taken as the task, and {shown(headers[stations[0]])} as the station."
    kept = {name: at for name, at in named.items() if name != "equipment" or line.equipment}
    return _Table(sheet, place, index, {**kept, "task": task, "station": stations[0]}, remark=remark)


def _part_text(cell: object, is_text_file: bool) -> str:
    is_clock = isinstance(cell, datetime.date | datetime.time | datetime.timedelta)
    return str(cell) if is_clock else _text(cell, "", is_text_file)


def _text(cell: object, place: str, is_text_file: bool) -> str:
    if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
        raise InputError(f"{place}: a cell holds the date or time {cell}. Format it as text, and type the id again.")
    if isinstance(cell, float | Decimal):
        return plain(Decimal(str(cell)))
    text = "" if cell is None else str(cell)
    # plan.csv puts an apostrophe in front of text that a spreadsheet would run as a formula.
    return text[1:] if is_text_file and _GUARDED_FORMULA.match(text) else text
