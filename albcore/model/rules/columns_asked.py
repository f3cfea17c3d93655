"""Noticing that a plugin reads a column that the line lacks, where every cell looks blank."""

from collections.abc import Iterator
from contextlib import contextmanager

from albcore.errors import notify, suggest
from albcore.model.line import Line, Table
from albcore.model.rows import COLUMNS_ASKED, Equipment, Option, Row, Task
from albcore.model.rules.base import Plugin

_TABLES: dict[Table, type[Row]] = {"tasks": Task, "equipment": Equipment, "options": Option}


@contextmanager
def noting_unknown_columns(plugin: Plugin, line: Line) -> Iterator[None]:
    """Give a notice for each column that none of the tables has in which the plugin looked for it."""
    asked: set[tuple[type[Row], str]] = set()
    token = COLUMNS_ASKED.set(asked)
    try:
        yield
    finally:
        COLUMNS_ASKED.reset(token)
    tables_by_column: dict[str, set[Table]] = {}
    for kind, column in asked:
        tables_by_column.setdefault(column, set()).update(name for name in _TABLES if issubclass(kind, _TABLES[name]))
    for column, tables in sorted(tables_by_column.items()):
        if not any(column in row._own_columns or column in row.attributes for row in _rows(line, tables)):
            notify(
                f"{plugin.use} reads the column '{column}', which the {' or '.join(sorted(tables))} table lacks, so "
                f"every cell counts as blank.{_hint(line, column, tables)}"
            )


def _rows(line: Line, tables: set[Table]) -> Iterator[Row]:
    for table in tables:
        yield from getattr(line, table)
        if table == "options" and not line.options:
            yield from line.options_of(line.tasks[0].id).values()


def _hint(line: Line, column: str, tables: set[Table]) -> str:
    if holder := next((table for table in _TABLES if column in line.columns(table)), None):
        return f" The {holder} table has it."
    known = [name for table in sorted(tables) for name in line.columns(table)]
    return f" {suggest(column, known)}" if known else ""
