"""Turns any input that albcore reads into a project's own tables, where those give exactly the same line."""

import contextlib
import json
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

import attrs

from albcore.app.project.document import Document
from albcore.app.project.faults import without_folder
from albcore.app.project.model import Setup, caught_notices, read_run
from albcore.app.project.record import AS_READ
from albcore.app.project.run_file import KIND_OF_SECTION, PACE_KEYS, RUN_FILE, Keys, texts_in, typed
from albcore.app.project.store import is_plain_path
from albcore.app.project.tables import ROLES, Table
from albcore.errors import InputError
from albcore.extensions.options import options_of
from albcore.model.line import Line
from albcore.model.numbers import Rounded, plain, true_value
from albcore.model.rows import Row, column_key
from albcore.model.rules.blame import description
from albcore.model.run import Run
from albcore.reading.cells.units import InUnit
from albcore.reading.sheets.headers import heading
from albcore.reading.survey import survey


def converted(source: Document, setup: Setup) -> Document:
    """The document with tables that can be edited. It stays as it is if it says something that they cannot."""
    with folder_with(source.data) as folder, caught_notices():
        keys = source.keys()
        run = read_run(keys, folder, setup)
        found = survey(folder / RUN_FILE, keys, plugins=setup.plugins)
        spelled = {
            column_key(cell): cell.strip()
            for table in found.tables
            for grid in found.grids
            if (grid.file, grid.sheet) == (table.file, table.sheet) and 0 < table.header_row <= len(grid.rows)
            for cell in grid.rows[table.header_row - 1]
        }
        # What a filter rules out must come back when the filter is removed.
        run = _tidied(run, keys)
        lines = [run.line]
        if keys.get("filters"):
            with contextlib.suppress(InputError):
                lines.insert(0, _tidied(read_run(keys | {"filters": []}, folder, setup), keys).line)
        with contextlib.suppress(TypeError):  # A data file has brought a rule that a run file cannot spell.
            base = source.with_keys(_with_brought(keys, run))
            for tables in (each for line in lines for each in _ways_to_write(line, spelled)):
                document = base.with_tables(tables)
                _write(folder, {table.file: document.data.get(table.file, b"") for table in tables.values()})
                with contextlib.suppress(InputError):
                    if _is_same(read_run(document.keys(), folder, setup), run):
                        return document
    return source


def imported(source: Document, setup: Setup) -> Document:
    """The converted document, with a record of it, against which the next import tells who has changed what."""
    document = converted(source, setup)
    with folder_with(source.data) as folder, caught_notices():
        remarks = read_run(source.keys(), folder, setup).line.as_read.remarks
    record = {
        "reading": source.rules,
        "rules": document.rules,
        "tables": {kind: table.records() for kind, table in (document.tables() or {}).items()},
        "remarks": [[each.kind, without_folder(each.place, folder), each.text] for each in remarks],
    }
    return document.with_data({AS_READ: json.dumps(record).encode()})


def picture_names(keys: Keys, line: Line) -> set[str]:
    """The files that the tasks name for their instructions."""
    column = keys["instructions"].get("picture") if isinstance(keys.get("instructions"), dict) else None
    names = (task.text(column).replace("\\", "/") for task in line.tasks) if isinstance(column, str) else ()
    return set(filter(is_plain_path, names))


@contextlib.contextmanager
def folder_with(files: Mapping[str, bytes]) -> Iterator[Path]:
    """A private folder that holds these files for a while, since the readers read from the disk."""
    with tempfile.TemporaryDirectory(prefix="albcore-", ignore_cleanup_errors=True) as name:
        _write(Path(name), files)
        yield Path(name)


def _write(folder: Path, files: Mapping[str, bytes]) -> None:
    for name, content in files.items():
        try:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)
        except OSError as error:
            raise InputError(f"{name} cannot be kept: {error.strerror}. Rename it, or free some space.") from None


def _tidied(run: Run, keys: Keys) -> Run:
    """The run without further columns that repeat the names, or that have a role's header, unless a rule names them."""
    named = {column_key(text) for text in texts_in({**keys, "line": keys["line"].get("variants", {})})}

    def tidied(rows: Sequence[Any], kind: str) -> list[Any]:
        names: dict[str, str] = {}
        for name in {name for row in rows for name in row.attributes} - named - {"time_factor"}:
            if kind == "tasks" and all(row.attributes.get(name, "") == row.name for row in rows):
                names[name] = ""
            elif name in ROLES[kind]:
                is_alias = any(each != name and column_key(heading(each).short) == name for each in rows[0].attributes)
                names |= {} if is_alias else {name: f"other {name}"}
        if not names:
            return list(rows)
        renamed = ({names.get(name, name): value for name, value in row.attributes.items()} for row in rows)
        return [
            attrs.evolve(row, attributes={name: value for name, value in own.items() if name})
            for row, own in zip(rows, renamed, strict=True)
        ]

    tables: dict[str, Any] = {kind: tidied(getattr(run.line, kind), kind) for kind in ROLES}
    return attrs.evolve(run, line=attrs.evolve(run.line, **tables))


def _is_same(one: Run, other: Run) -> bool:
    def facts(run: Run) -> object:
        line = run.line
        # A blank column is no column. Without equipment, and with variants, a task's time follows from the rest.
        rows = [attrs.evolve(row, attributes=_filled(row)) for row in (*line.tasks, *line.equipment)]
        options = {
            (each.task, each.equipment): (true_value(each.time), _filled(each))
            for task in line.tasks
            for each in line.options_of(task.id).values()
        }
        pace = line.cycle_time and true_value(line.cycle_time), line.stations, line.length, line.unit, line.variants
        return rows, options, pace, run.constraints, run.layout, [description(each) for each in run.objectives]

    return facts(one) == facts(other)


def _filled(row: Row) -> dict[str, Any]:
    return {name: value for name, value in row.attributes.items() if value != ""}


def _with_brought(keys: Keys, run: Run) -> Keys:
    """The keys with all that the data files said beside their tables: the unit, the pace, and a benchmark's rules."""
    line, own = run.line, dict(keys["line"])
    if line.cycle_time and not own.keys() & set(PACE_KEYS):
        own["cycle_time"] = typed(cell_of(line.cycle_time))
    given = {"stations": line.stations, "length": line.length, "currency": line.currency}
    own |= {key: value for key, value in given.items() if value and key not in own}
    own.pop("unit", None)
    keys = keys | {"line": own | ({"unit": line.unit} if line.unit else {})}
    for section in KIND_OF_SECTION.keys() - {"filters"}:
        plugins, written = getattr(run, section), keys.get(section, [])
        keys[section] = [*map(_entry_of, plugins[: len(plugins) - len(written)]), *written]
    return keys


def _entry_of(plugin: Any) -> dict[str, Any]:
    entry = {"use": plugin.use}
    for name, field in options_of(type(plugin)).items():
        value = getattr(plugin, field.name)
        if value != field.default and value not in ((), {}, None):
            entry[name] = _as_keys(value)
    return entry


def _as_keys(value: Any) -> Any:
    if isinstance(value, Mapping) and all(isinstance(key, str | int) for key in value):
        return {str(key): _as_keys(each) for key, each in value.items()}
    if isinstance(value, tuple | list):
        return [_as_keys(each) for each in value]
    if isinstance(value, str | int | Decimal):
        return value
    if isinstance(value, float):
        return Decimal(repr(value))
    raise TypeError(type(value).__name__)


def _ways_to_write(line: Line, spelled: Mapping[str, str]) -> Iterator[dict[str, Table]]:
    """The plainest first: no options, options whose times follow from the tasks', and then options with times."""
    tasks = [
        {
            "task": task.id,
            "name": task.name,
            "type": task.type,
            "time": "" if line.variants and not line.equipment else cell_of(task.time),
            "predecessors": "; ".join(task.predecessors),
        }
        for task in line.tasks
    ]
    equipment = [
        {"equipment": each.id, "name": each.name, "cost": cell_of(each.cost), "types": "; ".join(each.types)}
        for each in line.equipment
    ]
    tables = {
        "tasks": _table("tasks", tasks, line.tasks, spelled),
        "equipment": _table("equipment", equipment, line.equipment, spelled),
        "options": Table.of("options", []),
    }
    if not line.equipment or all(task.time is not None for task in line.tasks):
        yield tables
    if line.equipment:
        options = options_table(line, spelled)
        if all(task.time is not None for task in line.tasks):
            yield tables | {"options": options.with_records(each | {"time": ""} for each in options.records())}
        yield tables | {"options": options}


def options_table(line: Line, spelled: Mapping[str, str]) -> Table:
    records = [
        {"task": each.task, "equipment": each.equipment or "", "time": "" if line.variants else cell_of(each.time)}
        for each in line.options
    ]
    return _table("options", records, line.options, spelled)


def _table(kind: str, records: list[dict[str, str]], rows: Sequence[Row], spelled: Mapping[str, str]) -> Table:
    for name in _columns(rows):
        header = name if name in ROLES[kind] else spelled.get(name, name)
        for record, row in zip(records, rows, strict=True):
            value = row.attributes.get(name, "")
            has_own_unit = isinstance(value, InUnit) and heading(header).unit != value.unit
            record.setdefault(header, f"{cell_of(value)} {value.unit}" if has_own_unit else cell_of(value))  # type: ignore[union-attr]
    return Table.of(kind, records)


def _columns(rows: Iterable[Row]) -> list[str]:
    """The reader knows "Space (m2)" as "space" too, and will again."""
    names = list(dict.fromkeys(name for row in rows for name in row.attributes))
    shorts = [column_key(heading(name).short) for name in names if column_key(heading(name).short) != name]
    return [name for name in names if shorts.count(name) != 1]


def cell_of(value: Decimal | str | None) -> str:
    """The reader finds a short fraction, such as a third, again in the digits of a float."""
    if isinstance(value, Rounded):
        return plain(Decimal(repr(float(true_value(value)))))
    return plain(value) if isinstance(value, Decimal) else value or ""
