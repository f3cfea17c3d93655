"""A sheet's filled rows, and the table that some of them make."""

import functools
import itertools
from collections.abc import Iterator, Sequence

from albcore.extensions.readers import Sheet
from albcore.reading import limits
from albcore.reading.cells import vocabulary
from albcore.reading.cells.values import Cell, clean, text_of
from albcore.reading.sheets.headers import LINKS, heading
from albcore.reading.sheets.tables import Column, Spec, Table, place_of

# A row's number in the sheet, and its cells.
Row = tuple[int, list[Cell]]
_NEAR_COLUMNS = 30


def filled(cells: Sequence[Cell]) -> int:
    # Comparing a decimal with "" is slow.
    return len([cell for cell in cells if type(cell) is not str or cell])


def within(rows: Sequence[Row], left: int, right: int | None) -> list[Row]:
    """The rows with only the cells of some columns, which keep their places."""
    if not left and right is None:
        return list(rows)
    cropped = ((number, [*[""] * left, *cells[left:right]]) for number, cells in rows)
    return [(number, cells) for number, cells in cropped if cells.count("") < len(cells)]


def filled_rows(sheet: Sheet, spec: Spec) -> list[Row]:
    """The rows that hold anything, cleaned. Rows from Python count from 1 below their keys."""
    found = []
    # A long table repeats few values. Typed, as 1 and True are equal keys.
    cleaned = functools.lru_cache(maxsize=100_000, typed=True)(clean) if spec.file else clean
    for number, raw in enumerate(sheet.rows, 1 if spec.file else 0):
        if type(raw) is list and spec.file and raw.count("") == len(raw):
            continue
        try:
            cells = list(map(cleaned, raw))
        except TypeError:  # A company's reader may put a list into a cell.
            cells = list(map(clean, raw))
        first = cells[0] if cells else ""
        if (type(first) is str and first.isalnum()) or not all(map(_is_ruler, cells)):
            found.append((number, cells))
    if area := spec.range:
        return within([row for row in found if area.top <= row[0] <= area.bottom], area.left, area.right + 1)
    return found


def _is_ruler(cell: Cell) -> bool:
    """Whether the cell is blank, or part of a line that is drawn across the table."""
    return isinstance(cell, str) and not cell.strip("-=:+ ") and len(cell) not in (1, 2)


def table_of(header_row: int, headers: list[str], body: list[Row], sheet: Sheet, spec: Spec) -> Table:
    """Without headers, the columns go by their letters."""
    columns = _columns(headers, body, place_of(spec, sheet))
    table = Table(spec, sheet, header_row, columns, [number for number, _ in body], has_no_header=not headers)
    ends_in_a_list = not headers or (sheet.separator != "," and heading(headers[-1]).role in LINKS)
    if sheet.separator and spec.file and not ends_in_a_list:
        table.faults += _overlong(table, body, len(headers))
    return table


def _columns(headers: list[str], body: list[Row], place: str) -> list[Column]:
    """The columns. Of those far to the right of the header, only the filled ones and a gap before each are made."""
    near = filled([*headers]) + _NEAR_COLUMNS
    rows = [cells for _, cells in body]
    width = max(len(headers), max(map(len, rows), default=0))
    far = {
        index - gap
        for cells in [list[Cell](headers), *(rows if width > near else ())]
        for index in range(near, len(cells))
        if type(cells[index]) is not str or cells[index]
        for gap in (0, 1)
    } - {near - 1}
    limits.require_at_most((min(near, width) + len(far)) * len(rows), limits.MOST_CELLS, "cells", place)
    below = itertools.zip_longest(*(rows if width <= near else (cells[:near] for cells in rows)), fillvalue="")
    columns = [
        Column(index, header or "", list(cells or [""] * len(rows)))
        for index, (header, cells) in enumerate(itertools.zip_longest(headers[:near], below))
    ]
    return columns + [
        Column(at, "".join(headers[at : at + 1]), [cells[at] if at < len(cells) else "" for cells in rows])
        for at in sorted(far)
    ]


def _overlong(table: Table, body: list[Row], width: int) -> Iterator[str]:
    """A cell beyond the header means that the row's other cells may have slipped too."""
    separator = table.sheet.separator
    for number, cells in body:
        is_overlong = len(cells) > width and filled(cells[width:]) and number not in table.spec.skip_rows
        if is_overlong and not vocabulary.NOTE.match(text_of(cells[0])):
            yield (
                f"{table.place}, row {number} has {len(cells)} cells, and the header has {width}. "
                f'Put quotes around a list or a number with {separator!r} in it, as in "1{separator}2".'
            )
