"""Refusing a sheet that is past a limit by one pass over its raw rows, before its cells are cleaned and held."""

import itertools
import re
from collections import Counter
from collections.abc import Iterator, Sequence

import attrs

from albcore.errors import InputError
from albcore.extensions.readers import Sheet
from albcore.reading import limits
from albcore.reading.cells.values import text_of
from albcore.reading.sheets import columns
from albcore.reading.sheets.blocks import find_tables
from albcore.reading.sheets.headers import EQUIPMENT_KEYS, LINKS, TASK_KEYS
from albcore.reading.sheets.tables import Column, Spec, Table

_TOP_ROWS = limits.MOST_ROWS_ABOVE_HEADER + 100
_BATCH_CELLS = 200_000
# With fewer columns, the limit on tasks is reached before that on options.
_LEAST_MATRIX_COLUMNS = limits.MOST_OPTIONS // limits.MOST_TASKS
# Totals, notes and headings have a cell among the ids too.
_SPARE_ROWS = 1_000


def require_within_limits(sheet: Sheet, spec: Spec, *, is_alone: bool) -> None:
    """The sheet's first rows show what to count. The limits are checked again, exactly, when the line is built.

    Beside other sheets, a long one may be a log that is never read, so there only options count.
    """
    if len(sheet.rows) <= _TOP_ROWS:
        return
    top = list(itertools.islice(sheet.rows, _TOP_ROWS))
    widest = max(map(len, top))
    has_long_cells = any(isinstance(cell, str) and len(cell) > 2 * _LEAST_MATRIX_COLUMNS for cell in top[-1])
    if len(sheet.rows) <= limits.MOST_TASKS and len(sheet.rows) * widest <= limits.MOST_OPTIONS and not has_long_cells:
        return
    try:
        (table,) = find_tables(attrs.evolve(sheet, rows=top), spec)
    except (InputError, ValueError):
        return
    roles = {column.heading.role for column in table.columns}.union(spec.columns)
    is_long = bool(roles & set(EQUIPMENT_KEYS)) or spec.kind == "options"
    is_arcs = spec.kind == "precedence" or (bool(roles & {*LINKS, "before"}) and not roles & {"time", "options"})
    times = [each for each in table.columns if each.heading.role in ("", "time") and columns.is_numeric(each)]
    times = [each for each in times if not set(map(text_of, each.cells)) <= {"", "0", "1"}]
    lists = [each for each in table.with_role("options") if not columns.is_numeric(each)]
    if len(times) >= _LEAST_MATRIX_COLUMNS:
        _require(map(_count_times, _cells(table, sheet, times)), limits.MOST_OPTIONS, "options", table)
    elif lists:
        texts = ("".join(map(str, cells)) for cells in _cells(table, sheet, lists[:1]))
        _require((max(map(text.count, "(:=[")) for text in texts), limits.MOST_OPTIONS, "options", table)
    elif not is_arcs and len(sheet.rows) > limits.MOST_OPTIONS:
        rows = map(any, itertools.islice(sheet.rows, table.header_row, None))
        _require(rows, limits.MOST_OPTIONS, "options" if is_long else "rows", table)
    if is_alone and not is_arcs and len(sheet.rows) > limits.MOST_TASKS + _SPARE_ROWS:
        key = (columns.named(table, "task") or table.with_role(*TASK_KEYS) or table.columns)[0]
        if not is_long or (key.heading.role in ("task", "task_id") and 2 * len(set(key.cells)) > len(key.cells)):
            seen: set[str] = set()
            for cells in _cells(table, sheet, [key]):
                seen.update(map(str, cells))
                if len(seen) > limits.MOST_TASKS + _SPARE_ROWS:
                    raise _refusal(limits.MOST_TASKS, "tasks", table)


def _require(counts: Iterator[int], limit: int, what: str, table: Table) -> None:
    if any(total > limit for total in itertools.accumulate(counts)):
        raise _refusal(limit, what, table)


def _refusal(limit: int, what: str, table: Table) -> InputError:
    return InputError(f"{table.place}: there are more than {limit:,} {what}, which is the limit. Split or trim it.")


def _cells(table: Table, sheet: Sheet, wanted: Sequence[Column]) -> Iterator[list[object]]:
    """The raw cells of some columns, a batch of rows at a time."""
    rows, indices = itertools.islice(sheet.rows, table.header_row, None), [each.index for each in wanted]
    while batch := list(itertools.islice(rows, _BATCH_CELLS // max(len(table.columns), 20) + 1)):
        yield [row[at] for row in batch for at in indices if at < len(row)]


def _count_times(cells: list[object]) -> int:
    """A zero may mean "unable", so it does not count."""
    return sum(count for cell, count in Counter(cells).items() if re.match(r"[0.,]*[1-9]", str(cell)))
