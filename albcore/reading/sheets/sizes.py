"""Refusing a sheet that is past a limit by one pass over its raw rows, before its cells are cleaned and held."""

import itertools
import operator
from collections import Counter
from collections.abc import Iterator, Sequence

import attrs

from albcore.errors import InputError
from albcore.extensions.readers import Sheet
from albcore.reading import limits
from albcore.reading.cells.units import written_time
from albcore.reading.cells.values import NO_NUMBER, clean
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
    times = [each for each in table.columns if each.heading.role in ("", "time") and _holds_times(each)]
    if len(times) >= _LEAST_MATRIX_COLUMNS:
        _require(_times(table, sheet, times), limits.MOST_OPTIONS, "options", table)
    elif lists := [each for each in table.with_role("options") if not columns.is_numeric(each)]:
        _require(_listed_times(sheet, lists[0]), limits.MOST_OPTIONS, "options", table)
    elif not is_arcs and len(sheet.rows) > limits.MOST_OPTIONS:
        rows = (sum(map(any, batch)) for batch in _batches(sheet, table.header_row))
        _require(rows, limits.MOST_OPTIONS, "options" if is_long else "rows", table)
    if is_alone and not is_arcs and len(sheet.rows) > limits.MOST_TASKS + _SPARE_ROWS:
        key = (columns.named(table, "task") or table.with_role(*TASK_KEYS) or table.columns)[0]
        if not is_long or (key.heading.role in ("task", "task_id") and 2 * len(set(key.cells)) > len(key.cells)):
            _require(_new_cells(sheet, key), limits.MOST_TASKS, "tasks", table, _SPARE_ROWS)


def _require(counts: Iterator[int], limit: int, what: str, table: Table, spare: int = 0) -> None:
    if any(total > limit + spare for total in itertools.accumulate(counts)):
        raise InputError(f"{table.place}: there are more than {limit:,} {what}, which is the limit. Split or trim it.")


def _holds_times(column: Column) -> bool:
    numbers = {written_time(cell).number.either for cell in set(column.cells)}
    return not numbers <= {None, 0, 1} and columns.is_numeric(column)


def _batches(sheet: Sheet, skipped: int = 0) -> Iterator[list[Sequence[object]]]:
    rows = itertools.islice(sheet.rows, skipped, None)
    for first in rows:
        yield [first, *itertools.islice(rows, _BATCH_CELLS // max(len(first), 20))]


def _times(table: Table, sheet: Sheet, times: Sequence[Column]) -> Iterator[int]:
    """A zero may mean "unable", so it does not count."""
    pick, width = operator.itemgetter(*(each.index for each in times)), times[-1].index + 1
    is_time: dict[object, bool] = {}
    for batch in _batches(sheet, table.header_row):
        padded = (row if len(row) >= width else [*row, *[""] * width] for row in batch)
        counts = Counter(itertools.chain.from_iterable(map(pick, padded)))
        if len(counts) > _BATCH_CELLS // 20:  # Reading so many different cells is slow, and only numbers are so many.
            yield sum(count for cell, count in counts.items() if cell and str(cell)[0].isdigit() and cell != "0")
            continue
        for cell in counts.keys() - is_time.keys():
            number = written_time(clean(cell)).number
            is_time[cell] = number != NO_NUMBER and bool(number.either)
        yield sum(count for cell, count in counts.items() if is_time[cell])


def _listed_times(sheet: Sheet, column: Column) -> Iterator[int]:
    for batch in _batches(sheet):
        text = "".join(str(row[column.index]) for row in batch if len(row) > column.index)
        yield max(map(text.count, "(:=["))


def _new_cells(sheet: Sheet, column: Column) -> Iterator[int]:
    seen: set[str] = set()
    for batch in _batches(sheet):
        before = len(seen)
        seen.update(str(row[column.index]) for row in batch if len(row) > column.index)
        yield len(seen) - before
