"""Writes a line as CSV tables and a run file."""

import csv
import json
from collections.abc import Mapping, Sequence
from decimal import Decimal
from pathlib import Path
from typing import TypeAlias

from albcore import Equipment, Line, Option, Task

Table: TypeAlias = Mapping[str, object]


def write_run(
    folder: Path,
    line: Line,
    constraints: Sequence[Table] = (),
    objectives: Sequence[Table] = (),
    layout: Sequence[Table] = (),
) -> Path:
    """Write a line, and return its run file."""
    tables: dict[str, tuple[list[Table], Sequence[Task | Equipment | Option]]] = {
        "tasks": ([{"task": each.id, "predecessors": " ".join(each.predecessors)} for each in line.tasks], line.tasks),
        "equipment": ([{"equipment": each.id} for each in line.equipment], line.equipment),
        "options": ([{"task": each.task, "equipment": each.equipment} for each in line.options], line.options),
    }
    files = {name: f"{name}.csv" for name, (keys, _) in tables.items() if keys}
    for name, file in files.items():
        columns, pairs = line.columns(name), zip(*tables[name], strict=True)  # type: ignore[arg-type]
        write_rows(folder / file, [{**key, **{each: row.text(each) for each in columns}} for key, row in pairs])
    pace = {"cycle_time": line.cycle_time, "stations": line.stations}
    return write_run_file(folder / "run.toml", {**pace, **files}, constraints, objectives, layout)


def write_run_file(
    path: Path, line: Table, constraints: Sequence[Table], objectives: Sequence[Table], layout: Sequence[Table] = ()
) -> Path:
    tables = [("[line]", line), *(("[[constraints]]", each) for each in constraints)]
    tables += [("[[objectives]]", each) for each in objectives]
    tables += [("[[layout]]", each) for each in layout]
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join(f"{header}\n{_keys(table)}" for header, table in tables), encoding="utf-8")
    return path


def _keys(table: Table) -> str:
    def spelled(value: object) -> str:
        return str(value) if isinstance(value, Decimal) else json.dumps(value, ensure_ascii=False)

    return "".join(f"{key} = {spelled(value)}\n" for key, value in table.items() if value is not None)


def write_rows(path: Path, rows: Sequence[Table]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
