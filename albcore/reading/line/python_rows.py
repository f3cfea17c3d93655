"""A line from rows that a Python program holds."""

from collections.abc import Iterable, Mapping
from typing import Any

from albcore.errors import InputError, notify, remarks_collected
from albcore.extensions.filters import Filter
from albcore.extensions.readers import Sheet
from albcore.extensions.registry import Registry
from albcore.model.as_read import folded
from albcore.model.line import Line, with_remarks
from albcore.model.rows import Equipment, Option, Task
from albcore.reading.cells.units import require_unit
from albcore.reading.line.assembly import assemble, collector_paused
from albcore.reading.line.cycle_time import Timing
from albcore.reading.line.lost_data import Rest
from albcore.reading.sheets.blocks import find_tables
from albcore.reading.sheets.tables import Spec, Table

_KEYS_OF_TUPLE = {
    "tasks": ("task", "time", "predecessors"),
    "equipment": ("equipment", "cost"),
    "options": ("task", "equipment", "time"),
    "precedence": ("before", "after"),
}


@collector_paused()
def line_from_rows(given: Mapping[str, Any], timing: Timing, unit: str, filters: Iterable[Filter]) -> Line:
    """The line of the tables that are `given` by kind."""
    unit = require_unit(unit, "the unit")
    found = {kind: table_of(rows, Spec(kind=kind, unit=unit)) for kind, rows in given.items() if rows is not None}
    tables = {kind: table for kind, table in found.items() if table}
    if "tasks" not in tables and "options" not in tables:
        raise InputError("the line has no tasks. Add at least one.")
    filters = [filters] if isinstance(filters, Filter) else list(filters)
    for each in filters:
        if not isinstance(each, Filter):
            example = "AtLeast(equipment='payload', task='weight')"
            raise InputError(f"{each!r} is no filter. Pass objects such as {example}.")
    with remarks_collected() as remarks:
        line = assemble(tables, timing, Rest("the line", Registry.load(), filters))
    for note in folded(remarks):
        notify(note)
    return with_remarks(line, remarks, follows_rows=timing.order == "rows")


def table_of(rows: Any, spec: Spec) -> Table | None:
    """The rows as a table, or None where there are none."""
    records = [_record(row, spec.kind) for row in _rows(rows, spec.kind)]
    keys = list(dict.fromkeys(key for record in records for key in record))
    if not keys:
        return None
    sheet = Sheet("", [keys, *([record.get(key) for key in keys] for record in records)], separator=",")
    return next(iter(find_tables(sheet, spec)), None)


def frame_records(rows: Any, kind: str) -> list[dict[Any, Any]] | None:
    """The rows of a data frame, or None for anything else."""
    if hasattr(rows, "to_dicts"):  # polars
        return list(rows.to_dicts())
    if hasattr(rows, "to_dict") and hasattr(rows, "columns"):  # pandas
        if not rows.columns.is_unique:
            raise InputError(f"{kind}: two columns of the data frame have the same name. Rename one.")
        if all(name is None for name in rows.index.names):
            has_ids = rows.index.dtype.kind not in "iu" and not {"task", "equipment"} & set(rows.columns)
            rows = rows.rename_axis("equipment" if kind == "equipment" else "task").reset_index() if has_ids else rows
        elif not set(rows.index.names) & set(rows.columns):
            rows = rows.reset_index()
        return list(rows.to_dict("records"))
    return None


def _rows(rows: Any, kind: str) -> Iterable[Any]:
    if (records := frame_records(rows, kind)) is not None:
        return records
    if isinstance(rows, Mapping):
        return _from_mapping(rows, kind)
    if isinstance(rows, str | bytes) or not isinstance(rows, Iterable):
        raise InputError(
            f"{kind} is {rows!r}, which holds no rows. Pass dicts or a data frame, or use read_line for a file."
        )
    return rows


def _from_mapping(rows: Mapping[Any, Any], kind: str) -> list[Any]:
    """Columns by their names, or else rows by their ids."""
    key = _KEYS_OF_TUPLE[kind][0]
    if key in rows and all(
        isinstance(each, Iterable) and not isinstance(each, str | Mapping) for each in rows.values()
    ):
        columns = [list(each) for each in rows.values()]
        if len({len(each) for each in columns}) > 1:
            raise InputError(f"{kind}: the columns differ in length. Give each one value for every row.")
        return [dict(zip(rows, row, strict=True)) for row in zip(*columns, strict=True)]
    if kind == "precedence":
        raise InputError("precedence is a dict, which does not say who comes first. Pass (before, after) pairs.")
    return [{key: name, **each} if isinstance(each, Mapping) else (name, each) for name, each in rows.items()]


def _record(row: Any, kind: str) -> Mapping[Any, Any]:
    if isinstance(row, Mapping):
        return row
    own: dict[str, object]
    if isinstance(row, Task):
        own = {"task": row.id, "time": row.time, "predecessors": row.predecessors, "name": row.name, "type": row.type}
    elif isinstance(row, Equipment):
        own = {"equipment": row.id, "cost": row.cost, "name": row.name, "types": row.types}
    elif isinstance(row, Option):
        own = {"task": row.task, "equipment": row.equipment, "time": row.time}
    elif hasattr(row, "_asdict"):
        return dict(row._asdict())
    elif isinstance(row, tuple | list) and len(row) <= len(_KEYS_OF_TUPLE[kind]):
        return dict(zip(_KEYS_OF_TUPLE[kind], row, strict=False))
    else:
        raise InputError(f"{kind}: {row!r} is no row. Pass a dict with keys such as {', '.join(_KEYS_OF_TUPLE[kind])}.")
    return {**row.attributes, **{key: value for key, value in own.items() if value not in (None, "", ())}}
