"""Checks on the columns that a filter names."""

from collections.abc import Sequence

import albcore
from albcore_plugins.rules._checks import read_each

Rows = Sequence[albcore.Task] | Sequence[albcore.Equipment]


def require_column(rows: Rows, column: str, table: str) -> None:
    """Refuse a column that the table lacks. One that is blank throughout is there."""
    known = list(dict.fromkeys(name for row in rows for name in row.attributes))
    if column.strip().casefold() not in known and all(row.get(column) is None for row in rows):
        remedy = albcore.suggest(column, known) if known else "Add it."
        raise albcore.InputError(f"the {table} table has no column '{column}'. {remedy}")


def require_numbers(rows: Rows, column: str) -> None:
    """Refuse every cell of the column that is neither blank nor a number."""
    read_each(rows, lambda row: row.number(column))
