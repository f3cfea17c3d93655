"""Reads a plan from its JSON form, or from a table of tasks and stations."""

import json
import os
from collections.abc import Callable, Iterable
from decimal import Decimal
from pathlib import Path
from typing import TypeVar, get_args

import attrs

from albcore.errors import InputError
from albcore.extensions.discovery import PluginSource
from albcore.extensions.readers import Reader
from albcore.extensions.registry import Registry
from albcore.model.line import Line
from albcore.model.plan import Plan
from albcore.model.rules.base import Plugin
from albcore.model.run import Run
from albcore.reading.limits import MOST_FILE_BYTES
from albcore.reading.plans.assembly import plan_of_rows
from albcore.reading.plans.data_frames import sheet_of
from albcore.reading.plans.json_rows import json_rows
from albcore.reading.plans.layout_cells import LayoutCells
from albcore.reading.plans.people import with_people_apart
from albcore.reading.plans.tables import PlanRow, frame_rows, table_rows
from albcore.reading.sheets.encodings import read_text
from albcore.reading.sheets.files import first_bytes

_P = TypeVar("_P", bound=Plugin)


def read_plan(
    path: str | os.PathLike[str], line: Line | Run | None = None, *, plugins: Iterable[PluginSource] = ()
) -> Plan:
    """The plan in a file: JSON as albcore writes it, or a table with task, station and optionally equipment.

    Given the line, ids that a spreadsheet has changed, such as 007 to 7, are matched to the line's own, and columns
    under unknown headers are found by their cells. `plugins` are one-file plugins, whose readers then count too.
    Given the run, a table's columns such as leg, place and operator count only where the run uses them.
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
        if isinstance(path, Path) and _may_be_a_plan(field.type):
            readers = [
                each for each in registry.classes(Reader).values() if path.name.casefold().endswith(each.suffixes)
            ]
            if not set(readers) <= set(Registry.load().classes(Reader).values()):
                plugin = attrs.evolve(plugin, **{field.alias: _plan_in_file(path, line, lambda: registry)})  # type: ignore[misc]
    return plugin


def _may_be_a_plan(annotation: object) -> bool:
    return annotation is Plan or any(map(_may_be_a_plan, get_args(annotation)))


def _plan_in_file(path: Path, given: Line | Run | None, registry: Callable[[], Registry]) -> Plan:
    return _plan(str(path), given, lambda line, cells: _rows(path, line, registry, cells))


def _plan(path: str, given: Line | Run | None, rows: Callable[[Line | None, LayoutCells], list[PlanRow]]) -> Plan:
    run, line = (given, given.line) if isinstance(given, Run) else (None, given)
    cells = LayoutCells(run, line.unit if line else "")
    plan = plan_of_rows(rows(line, cells), path, line, cells)
    return plan if given is None else with_people_apart(plan, given)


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
