"""A project's own tables: plain CSV files whose cells are text, as the planner typed it."""

import csv
import functools
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import attrs

from albcore.reading.cells.ids import Ids

KINDS = ("tasks", "equipment", "options")
# The columns that have a role, which is also their header. The first one or two tell the rows apart.
ROLES = {
    "tasks": ("task", "name", "type", "time", "predecessors"),
    "equipment": ("equipment", "name", "cost", "types", "time_factor"),
    "options": ("task", "equipment", "time"),
}
ID_COLUMNS = {"tasks": ("task",), "equipment": ("equipment",), "options": ("task", "equipment")}
# The reader would otherwise look for these among the further columns.
_UNUSED_ROLES = {"tasks": ("successors", "sequence", "equipment"), "equipment": (), "options": ("cost",)}
FORM_KEYS = {"separator": ",", "encoding": "utf-8", "decimal": "."}
_FORMULA = re.compile(r"[=@]|[-+](?![\d.,]*$)")
_QUOTED = re.compile(r'="((?:[^"]|"")*)"')
Row = tuple[str, ...]


@attrs.frozen
class Table:
    kind: str
    headers: tuple[str, ...]
    rows: tuple[Row, ...] = ()

    @classmethod
    def of(cls, kind: str, records: Iterable[Mapping[str, str]], headers: Sequence[str] = ()) -> "Table":
        """A table with a column for each role, then these `headers`, and then any others that the records have."""
        records = list(records)
        names = tuple(dict.fromkeys([*ROLES[kind], *headers, *(name for each in records for name in each)]))
        return cls(kind, names, tuple(tuple(each.get(name, "") for name in names) for each in records))

    @property
    def file(self) -> str:
        return f"{self.kind}.csv"

    @property
    def further(self) -> tuple[str, ...]:
        return tuple(name for name in self.headers if name not in ROLES[self.kind])

    def column(self, header: str) -> list[str]:
        index = self.headers.index(header)
        return [row[index] for row in self.rows]

    def records(self) -> list[dict[str, str]]:
        return [dict(zip(self.headers, row, strict=True)) for row in self.rows]

    def with_records(self, records: Iterable[Mapping[str, str]]) -> "Table":
        return Table.of(self.kind, records, self.headers)

    def keys(self) -> dict[str, Any]:
        """The run file's keys, which leave the reader nothing to guess. A column that is blank has no role."""
        columns = {role: role if any(self.column(role)) else "" for role in ROLES[self.kind]}
        columns |= {role: role for role in ID_COLUMNS[self.kind]} | dict.fromkeys(_UNUSED_ROLES[self.kind], "")
        keys = {"file": self.file, "header_row": 1, "keep_rows": "all", **FORM_KEYS, "columns": columns}
        return keys | ({"ignore": list(self.further)} if self.further else {})


def predecessors_of(tasks: Table) -> dict[str, list[str]]:
    """Each task's predecessors, as the reader finds them in its cell. Unknown ones are among them."""
    ids = Ids(tasks.column("task"))
    cells = zip(tasks.column("task"), tasks.column("predecessors"), strict=True)
    return {task: ids.split(cell) if cell else [] for task, cell in cells}


def with_predecessors(tasks: Table, changed: Mapping[str, Iterable[str]]) -> Table:
    records = tasks.records()
    for record in records:
        if record["task"] in changed:
            record["predecessors"] = "; ".join(dict.fromkeys(changed[record["task"]]))
    return tasks.with_records(records)


def csv_of(rows: Iterable[Sequence[str]]) -> bytes:
    """The mark at its start makes Excel read it as UTF-8. Text that Excel would run is written as `="text"`."""
    text = io.StringIO()
    for row in rows:
        csv.writer(text).writerow(
            '="{}"'.format(cell.replace('"', '""')) if _FORMULA.match(cell) else cell for cell in row
        )
    return text.getvalue().encode("utf-8-sig", "replace")


@functools.lru_cache(maxsize=12)
def table_in(kind: str, content: bytes) -> Table | None:
    """None for a file that is not in the project's own form."""
    try:
        rows = [tuple(map(_unquoted, row)) for row in csv.reader(io.StringIO(content.decode("utf-8-sig"), newline=""))]
    except (UnicodeDecodeError, csv.Error):
        return None
    headers = rows[0] if rows else ()
    is_own = set(ROLES[kind]) <= set(headers) and len({*headers} - {""}) == len(headers)
    return Table(kind, headers, tuple(rows[1:])) if is_own and all(len(row) == len(headers) for row in rows) else None


def _unquoted(cell: str) -> str:
    found = cell.startswith('="') and _QUOTED.fullmatch(cell)
    return found[1].replace('""', '"') if found else cell
