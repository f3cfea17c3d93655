"""Where a table ends to the left and to the right."""

import itertools
from decimal import Decimal

from albcore.reading.cells.values import readings, text_of
from albcore.reading.sheets.header_rows import counts_up
from albcore.reading.sheets.headers import EQUIPMENT_KEYS, LINKS, TASK_KEYS
from albcore.reading.sheets.profiles import kind_of
from albcore.reading.sheets.tables import Column, Table

_FIRST_ROWS = 3
_ALIGNED = 0.7


def own_columns(table: Table, left: int, right: int) -> tuple[int, int | None]:
    """The bounds of the part around the columns from `left` up to `right`. An empty column may be a mere spacer."""

    def is_gap(column: Column) -> bool:
        return not column.header and all(cell == "" for cell in column.cells[:_FIRST_ROWS])

    runs = [list(run) for is_between, run in itertools.groupby(table.columns, is_gap) if not is_between]
    parts: list[list[Column]] = []
    for run in runs:
        if parts and not (_stands_alone(run, parts[-1]) or _is_aside(run, parts[-1]) or _is_aside(parts[-1], run)):
            parts[-1] += run
        else:
            parts.append(run)
    if len(parts) < 2:
        return 0, None
    at = max(range(len(parts)), key=lambda at: sum(_filled(each) for each in parts[at] if left <= each.index < right))
    return parts[at][0].index if at else 0, parts[at + 1][0].index if at + 1 < len(parts) else None


def _filled(column: Column) -> int:
    return len(column.cells) - column.cells.count("")


def _rows_of(columns: list[Column]) -> set[int]:
    return {at for column in columns for at, cell in enumerate(column.cells) if cell != ""}


def _is_aside(columns: list[Column], other: list[Column]) -> bool:
    """Whether these are a legend, a form's fields or a short table, which do not go row by row with the others."""
    headers = [each.header for each in columns if each.header]
    if not headers:
        return any(each.header for each in other)
    numbers = [number for each in headers if (number := readings(each).either) is not None]
    are_labels = len({b - a for a, b in itertools.pairwise(numbers)}) == 1 and numbers[1] - numbers[0] in (1, 10)
    if numbers and len(columns) > 1 and not are_labels and sum(each.heading.role != "" for each in columns) < 2:
        return True
    if len(other) < 2:
        return False
    own, rows = _rows_of(columns), _rows_of(other)
    labels = [cell for cell in columns[0].cells if cell != ""]
    is_list = len(labels) == len(own) and own == set(range(len(own))) and columns[0].heading.role not in LINKS
    has_labels = counts_up(labels, 1) or "number" not in map(kind_of, labels)
    return is_list and has_labels and bool(own) and len(own & rows) < _ALIGNED * len(rows)


def _stands_alone(columns: list[Column], left: list[Column]) -> bool:
    roles, left_roles = ({column.heading.role for column in each} for each in (columns, left))
    if (
        len(columns) == 2
        and not roles & {"time", "cost", *LINKS}
        and any(_pairs_up(columns, each) for each in left[:3])
    ):
        return True
    if not left_roles & set(TASK_KEYS):
        return bool(left_roles & set(EQUIPMENT_KEYS)) and bool(roles & {"task", "task_id"}) and "cost" in left_roles
    if {"before", "after"} <= roles or (roles & left_roles & {"task", "task_id"} and len(roles) > 1):
        return True
    ids = [cell for column in columns[:1] for cell in column.cells if cell != ""]
    is_list = len(set(ids)) == len(ids) and not any(isinstance(cell, Decimal) for cell in ids)
    return is_list and bool(roles & set(EQUIPMENT_KEYS)) and "cost" in roles and not roles & {"time", *LINKS}


def _pairs_up(ends: list[Column], key: Column) -> bool:
    """Whether each row of two columns names two different ids of another."""
    pairs = [tuple(map(text_of, pair)) for pair in zip(ends[0].cells, ends[1].cells, strict=True) if pair != ("", "")]
    ids = {text_of(cell) for cell in key.cells} - {""}
    return len(set(pairs)) == len(pairs) > 2 and all(a != b and a in ids and b in ids for a, b in pairs)
