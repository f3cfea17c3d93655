"""Finding the tables in a sheet, among titles, gaps and repeated headers."""

import functools
import itertools
import re
import sys
from collections.abc import Iterator

from albcore.errors import InputError
from albcore.extensions.readers import Sheet
from albcore.reading import limits
from albcore.reading.cells import vocabulary
from albcore.reading.cells.units import unit_named
from albcore.reading.cells.values import Cell, clean, shown, text_of
from albcore.reading.sheets import row_shapes
from albcore.reading.sheets.headers import EQUIPMENT_KEYS, LINKS, PLAIN, TASK_KEYS, heading, is_total
from albcore.reading.sheets.profiles import kind_of
from albcore.reading.sheets.row_shapes import Row, filled, is_lone
from albcore.reading.sheets.side_by_side import side_by_side
from albcore.reading.sheets.tables import Column, Spec, Table, place_of

_KEYS = {*TASK_KEYS, *EQUIPMENT_KEYS, "before", "predecessors"}
_NEAR_COLUMNS = 30
_MOST_NEIGHBOURS = 20
_WORD = re.compile(r"[^\W\d_]{4,}")
_NUMERIC = re.compile(r"[-+]?[\d.,:\s]+")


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
    return found


def _is_ruler(cell: Cell) -> bool:
    """Whether the cell is blank, or part of a line that is drawn across the table."""
    return isinstance(cell, str) and not cell.strip("-=:+ ") and len(cell) not in (1, 2)


def find_tables(sheet: Sheet, spec: Spec) -> list[Table]:
    """The sheet's tables, from the top. Most sheets have one."""
    rows = filled_rows(sheet, spec)
    if not rows:
        return []
    turned_rows = [number for number, cells in rows if filled(cells) > 1] if _is_turned(rows, spec) else []
    if turned_rows:
        across = itertools.zip_longest(*(cells for _, cells in rows if filled(cells) > 1), fillvalue="")
        rows = [(number, list(cells)) for number, cells in enumerate(across, 1) if any(cell != "" for cell in cells)]
    starts, has_header = _starts(rows, sheet, spec)
    pairs = row_shapes.start_of_pairs(rows[starts[-1] :]) if starts and spec.file else None
    starts += [] if pairs is None else [starts[-1] + pairs]
    tables = []
    for start, end in itertools.pairwise([*starts, len(rows)]):
        # A lone cell right above the next header is that table's title.
        has_title = end < len(rows) and filled(rows[end - 1][1]) == 1 and rows[end - 1][0] - 1 > rows[end - 2][0]
        own, is_first = rows[start : max(start + 1, end - has_title)], start == starts[0]
        table = _table(own if has_header or not is_first else [(0, []), *own], sheet, spec)
        table.rows_above = start if is_first else 0
        table.span = (0 if is_first else own[0][0], own[-1][0] if end < len(rows) else sys.maxsize)
        table.layout = "pairs" if pairs is not None and end == len(rows) else table.layout
        _lift_rows_of_numbers(table)
        tables += side_by_side(table)
    tables = [table for table in tables if table.rows] or tables[-1:]
    for table in tables:
        table.turned_rows = turned_rows
        table.corner = (sheet.name, table.header_row, table.columns[0].letter)
    for table in tables:
        table.neighbours = [each.corner for each in tables[:_MOST_NEIGHBOURS]]
    return [table for table in tables if spec.header_row in (None, table.header_row)]


def _lift_rows_of_numbers(table: Table) -> None:
    """In a matrix of tasks by tasks, a further row with a number for each task becomes a column."""
    corner, *rest = table.columns
    by_header = {column.header: column for column in rest if column.header}
    if not 2 < len(by_header) < len(table.rows) <= len(by_header) + 3:
        return
    labels = [text_of(cell) for cell in corner.cells]
    further = [at for at, label in enumerate(labels) if label not in by_header]
    if len(labels) - len(further) < len(by_header):
        return
    for at in further:
        if not is_total(labels[at]) and all(kind_of(each.cells[at]) == "number" for each in by_header.values()):
            cells = [by_header[label].cells[at] if label in by_header else "" for label in labels]
            table.columns.append(Column(table.columns[-1].index + 1, labels[at], cells))
            table.routine(
                f"row {table.rows[at]} ({shown(labels[at])}) has a number for each task, and counts as a column"
            )
    lifted = {column.header for column in table.columns[len(rest) + 1 :]}
    table.keep([at for at, label in enumerate(labels) if label not in lifted])


def _is_turned(rows: list[Row], spec: Spec) -> bool:
    """Whether the tasks run across the sheet, with the headers down its first column, as textbooks print them."""
    wide = [cells for _, cells in rows[:20] if filled(cells) > 1]
    if not spec.file or len(rows) > 20 or any(map(_is_header, wide)):
        return False
    if len(rows) == 1 and spec.kind == "tasks" and wide and filled(wide[0]) > 4:
        return all(kind_of(cell) == "number" for cell in wide[0] if cell != "")  # It lists the times.
    labels = [next(cell for cell in cells if cell != "") for cells in wide]
    if len(labels) < 2 or len({*labels[1:]} & {*wide[0]}) > 1:
        return False  # The rows of a matrix are labelled by its headers.
    is_known = {"task", "time"} <= _roles(labels) and filled(wide[0]) > 3
    return is_known or (spec.kind == "tasks" and row_shapes.runs_across(wide))


def _starts(rows: list[Row], sheet: Sheet, spec: Spec) -> tuple[list[int], bool]:
    """Where each table starts, and whether the first has a header."""
    if spec.file is None:
        return [0], True
    named = {name.strip().casefold() for names in spec.columns.values() for name in names}
    top = rows[: limits.MOST_ROWS_ABOVE_HEADER]
    has_header = spec.header_row != 0
    if spec.header_row:
        first = next((index for index, (number, _) in enumerate(rows) if number == spec.header_row), None)
        if first is None:
            if not spec.sheet and sheet.name:
                return [], True
            raise InputError(f"{place_of(spec, sheet)}: header_row is {spec.header_row}, an empty row. Correct it.")
    else:
        # A column's letter may well stand in a cell, as the id of a task.
        named = {name for name in named if len(name) > 1 or not name.isascii()}
        matches = [len(named.intersection(text_of(cell).casefold() for cell in cells)) for _, cells in top if named]
        best = max(matches, default=0)
        if best and (best > 1 or filled(top[matches.index(best)][1]) > 1):
            first = max(range(len(top)), key=lambda index: (matches[index], filled(top[index][1]) if best == 1 else 0))
        else:
            first = next((index for index, (_, cells) in enumerate(top) if _is_header(cells)), None)
            widest = _widest(top)
            if first is None or _is_matrix_above(top, widest, first) or not has_header:
                first = widest
                row = top[first][1], top[first + 1 :]
                has_header = has_header and not (row_shapes.is_like_the_rest(*row) or row_shapes.starts_the_count(*row))
                first = first if has_header else row_shapes.first_of_the_data(top, first)
    starts = [first]
    for index in range(first + 1, len(rows)):
        number, cells = rows[index]
        is_set_off = number - 1 > rows[index - 1][0] or index - starts[-1] <= 3 or is_lone(rows[index - 1][1])
        if is_set_off and _is_header(cells) and not _repeats(cells, rows[starts[-1]][1]):
            starts.append(index)
    return starts, has_header


def _is_matrix_above(top: list[Row], widest: int, first: int) -> bool:
    """A matrix has at most one known header, so it is easily passed over for a table below it."""
    return first - widest > 3 and filled(top[widest][1]) > 2 and "task" in _roles(top[widest][1])


def _is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(_NUMERIC.fullmatch(cell))


def _roles(cells: list[Cell]) -> set[str]:
    headings = (heading(cell) for cell in cells[:200] if isinstance(cell, str) and cell)
    return {each.role for each in headings if each.firmness == PLAIN or each.role not in ("before", "after")} - {""}


def _is_header(cells: list[Cell]) -> bool:
    numbers = sum(map(_is_number, cells))
    if numbers and _is_number(next(cell for cell in cells if cell != "")):
        return False
    roles = _roles(cells)
    if numbers:  # A matrix may be headed by numbers, and a cycle time may stand beside the headers.
        return len(roles) > 2 or (len(roles) == 2 and numbers > 2 and bool(roles & _KEYS))
    return len(roles) > 1 and bool(roles & _KEYS)


def _repeats(cells: list[Cell], header: list[Cell]) -> bool:
    """Whether a row repeats the header, or is its second row under cells that are merged downwards."""
    pairs = [(cell, above) for cell, above in zip(cells, header, strict=False) if cell != ""]
    same = sum(cell == above for cell, above in pairs)
    fills_a_gap = filled(cells) > filled(header) and any(above == "" for _, above in pairs)
    return same == filled(cells) or (same > 0 and fills_a_gap and cells[0] == header[0])


def _widest(top: list[Row]) -> int:
    """The first row that is about as wide as the table. A matrix's corner may be blank."""
    width = max(min(2, max(filled(cells) for _, cells in top)), max(filled(cells) for _, cells in top[:30]) - 1)
    wide = [index for index, (_, cells) in enumerate(top) if filled(cells) >= width]
    known = (index for index in wide[:6] if _roles(top[index][1]) & _KEYS and not any(map(_is_number, top[index][1])))
    keyed = (index for index in wide[:6] if _roles(top[index][1]) & set(TASK_KEYS))
    found = next(itertools.chain(keyed, (index for index in known if index == wide[0])), None)
    found = row_shapes.widest_words(top, width) if found is None else found
    return wide[0] if found is None else found


def _table(rows: list[Row], sheet: Sheet, spec: Spec) -> Table:
    (header_row, top), body = rows[0], rows[1:]
    headers = [" ".join(text_of(cell).split()) for cell in top]
    if spec.file and top and body and body[0][0] == header_row + 1 and (joined := _two_rows(headers, body[0][1])):
        headers, body = joined, body[1:]
    if spec.file:
        body = [row for row in body if row[1] != top or all(map(_is_number, top))]
    notes = _notes(body) if spec.file and filled(top) > 1 else {}
    body = [row for row in body if row[0] not in notes] if notes else body
    columns = _columns(headers, body, place_of(spec, sheet))
    table = Table(spec, sheet, header_row, columns, [number for number, _ in body], notes=notes, has_no_header=not top)
    ends_in_a_list = not top or (sheet.separator != "," and heading(headers[-1]).role in LINKS)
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


def _notes(body: list[Row]) -> dict[int, str]:
    """The rows that hold nothing but a sentence, in a column that otherwise holds none."""
    lone = [(number, cells) for number, cells in body if is_lone(cells)]
    sample = [cells for _, cells in body[:200] if filled(cells) > 1]
    notes = {}
    for number, cells in lone:
        index, text = next((index, text_of(cell)) for index, cell in enumerate(cells) if cell != "")
        if _is_prose(text) or (vocabulary.NOTE.match(text) and " " in text):
            others = [text_of(each[index]) for each in sample if len(each) > index and each[index] != ""]
            is_marked = vocabulary.NOTE.match(text) and not any(map(vocabulary.NOTE.match, others))
            if is_marked or (sample and not any(" " in each and _WORD.search(each) for each in others)):
                notes[number] = text
    return notes


def _is_prose(text: str) -> bool:
    return text.count(" ") > 1 and len(_WORD.findall(text)) > 1


def _overlong(table: Table, body: list[Row], width: int) -> Iterator[str]:
    """A cell beyond the header means that the row's other cells may have slipped too."""
    separator = table.sheet.separator
    for number, cells in body:
        if len(cells) > width and filled(cells[width:]) and not vocabulary.NOTE.match(text_of(cells[0])):
            yield (
                f"{table.place}, row {number} has {len(cells)} cells, and the header has {width}. "
                f'Put quotes around a list or a number with {separator!r} in it, as in "1{separator}2".'
            )


def _two_rows(headers: list[str], second: list[Cell]) -> list[str] | None:
    """The headers, where a second row holds their units or the parts of a merged header."""
    pairs = list(itertools.zip_longest(headers, map(text_of, second), fillvalue=""))
    if any(map(_is_number, second)) or not _roles(list(headers)):
        return None
    differing = [(above, below) for above, below in pairs if below and below != above]
    units = [below.strip("()[]") for _, below in differing]
    has_units = any(map(unit_named, units)) and all(len(each) <= 4 or unit_named(each) for each in units)
    keys = [below in ("", above) or below[0] in "([" for above, below in pairs if heading(above).role in _KEYS]
    if has_units and all(keys):
        return [f"{above} ({below.strip('()[]')})" if below not in ("", above) else above for above, below in pairs]
    if not all(keys) or len(differing) < 2 or all(above for above, _ in differing):
        return None
    joined, group = [], ""
    for above, below in pairs:
        group = above or group
        is_time = heading(group).role == "time" and not heading(below).role
        joined.append(above if below in ("", above) else f"{below} {group}" if is_time else below)
    return joined
