"""Finding the tables in a sheet, whatever stands above, beside or below them.

The surest header is found first. Its table is lifted out of the sheet, and the search goes on in what is left.
"""

import itertools
import re
from collections.abc import Sequence

from albcore.errors import InputError
from albcore.extensions.readers import Sheet
from albcore.reading import limits
from albcore.reading.cells.values import Cell, shown, text_of
from albcore.reading.sheets.beside import own_columns
from albcore.reading.sheets.grid import Row, filled, filled_rows, table_of, within
from albcore.reading.sheets.header_rows import Header, best_header, header_in, is_set_off, roles_in, with_second_row
from albcore.reading.sheets.headers import EQUIPMENT_KEYS, heading, is_total
from albcore.reading.sheets.profiles import LEAST_ROWS, kind_of, mostly
from albcore.reading.sheets.tables import Column, Spec, Table, place_of

_MOST_TABLES, _SAMPLE = 12, 300
_BETWEEN_TWO = re.compile(r"\s*(?:->|[,;>→])\s*|\s+")


def find_tables(sheet: Sheet, spec: Spec) -> list[Table]:
    """The sheet's tables, from the top. Most sheets have one."""
    rows = filled_rows(sheet, spec)
    turned_rows = [number for number, cells in rows if filled(cells) > 1] if _is_turned(rows, spec) else []
    if turned_rows:
        across = itertools.zip_longest(*(cells for _, cells in rows if filled(cells) > 1), fillvalue="")
        rows = [(number, list(cells)) for number, cells in enumerate(across, 1) if filled(cells)]
    if not rows:
        return []
    if spec.file is None:
        return [table_of(0, list(map(text_of, rows[0][1])), rows[1:], sheet, spec)]
    named = _named_header(rows, sheet, spec)
    if spec.header_row and not named:
        return []
    if spec.range:
        tables = [_table(rows[named.at :] if named else rows, spec.header_row != 0, sheet, spec)]
    else:
        tables = _lifted_out(rows, named, sheet, spec)
    for table in tables:
        table.columns = [each for each in table.columns if each.header or not each.is_blank] or table.columns
        table.turned_rows = turned_rows
        table.corner = (sheet.name, table.header_row, table.columns[0].letter)
        _lift_rows_of_numbers(table)
    for table in tables:
        table.neighbours = tables
    return [table for table in tables if spec.header_row in (None, table.header_row)]


def _named_header(rows: list[Row], sheet: Sheet, spec: Spec) -> Header | None:
    """The header that the run gives by its row, or by the names of its columns."""
    if spec.header_row:
        index = next((at for at, (number, _) in enumerate(rows) if number == spec.header_row), None)
        if index is None and (spec.sheet or not sheet.name):
            raise InputError(f"{place_of(spec, sheet)}: header_row is {spec.header_row}, an empty row. Correct it.")
    else:
        # A column's letter may well stand in a cell, as the id of a task.
        names = {name.strip().casefold() for each in spec.columns.values() for name in each}
        names = {name for name in names if len(name) > 1 or not name.isascii()}
        top = rows[: limits.MOST_ROWS_ABOVE_HEADER] if names and spec.header_row is None and not spec.range else []
        matches = [(len(names & {text_of(cell).casefold() for cell in cells}), filled(cells)) for _, cells in top]
        best = max(matches, default=(0, 0))
        index = matches.index(best) if best[0] and best[1] > 1 else None
    if index is None:
        return None
    return header_in(rows, index) or Header(0, index, 0, len(rows[index][1]))


def _lifted_out(rows: list[Row], named: Header | None, sheet: Sheet, spec: Spec) -> list[Table]:
    tables: list[Table] = []
    first_row = rows[0][0]
    while rows and len(tables) < _MOST_TABLES:
        header = named or (best_header(rows) if spec.header_row != 0 else None)
        if header and not named:
            header = _with_upper_rows(rows, header)
        named = None
        if header is None:
            break
        taken = [each.span[0] for each in tables if each.bounds[0] < header.right and header.left <= each.bounds[1]]
        own, rows = _block(rows, header, taken, sheet, spec)
        table = _table(own, True, sheet, spec)
        if not tables or (table.rows and (header.is_known or len(table.rows) > 2)):
            tables += _with_pairs_apart(own, table)
    if rows and not any(each.rows for each in tables):
        tables = _unheaded(rows, sheet, spec) if len(rows) > 1 or not tables else tables
    elif _is_numbered_list(above := [row for row in rows if row[0] < min(each.span[0] for each in tables)]):
        tables += _unheaded(above, sheet, spec)
    tables = sorted([each for each in tables if each.rows] or tables[:1], key=lambda each: each.span)
    tables[0].rows_above = tables[0].span[0] - first_row
    return tables


def _with_upper_rows(rows: list[Row], header: Header) -> Header:
    """A header may be the lower row of two."""
    number, cells = rows[header.at]
    upper = rows[header.at - 1] if header.at else (-1, [])
    is_words = filled(upper[1]) > 1 and "number" not in map(kind_of, upper[1])
    may_join = (
        upper[0] == number - 1
        and is_words
        and (not header.is_known or upper[1][header.left :][:1] == [cells[header.left]])
    )
    if may_join and with_second_row(list(map(text_of, upper[1])), cells, rows[header.at + 1 :]):
        return header._replace(at=header.at - 1)
    return header


def _block(
    rows: list[Row], header: Header, taken: Sequence[int], sheet: Sheet, spec: Spec
) -> tuple[list[Row], list[Row]]:
    """A header's rows, with only its own columns; and all that is left. `taken` are the rows of the headers below."""
    number = rows[header.at][0]
    near = rows[header.at : header.at + _SAMPLE]
    end = _end(within(near, header.left, header.right), taken)
    sample = _table([row for row in near if row[0] < end], True, sheet, spec)
    left, right = own_columns(sample, header.left, header.right)
    own = within(rows[header.at :], left, right)
    end = _end(own, taken)
    if end > rows[-1][0] and not left and right is None:
        return own, rows[: header.at]
    inside = [row for row in rows if number <= row[0] < end] if left or right else []
    beside = [
        (at, [*cells[:left], *[""] * ((right or left) - left), *cells[right or len(cells) :]]) for at, cells in inside
    ]
    rest = [*rows[: header.at], *(row for row in beside if filled(row[1])), *(row for row in rows if row[0] >= end)]
    return [row for row in own if row[0] < end], rest


def _end(own: list[Row], taken: Sequence[int]) -> int:
    """The number of the row in which the next table starts."""
    number, top = own[0]
    last = min((each for each in taken if each > number), default=own[-1][0] + 1)
    for index in range(1, len(own)):
        row, cells = own[index]
        if row >= last:
            break
        if index > 2 * LEAST_ROWS and not is_set_off(own, index):
            continue
        header = None if _repeats(cells, top) else header_in(own, index)
        if not header or (index == 1 and with_second_row(list(map(text_of, top)), cells, own[2:])):
            continue
        is_data = any(kind_of(cell) == "number" for cell in cells[: header.left] + cells[header.right : len(top)])
        is_wider = sum(cell != "" and head == "" for cell, head in itertools.zip_longest(cells, top, fillvalue="")) > 1
        if not is_data and (header.is_known or is_wider or (index > 1 and is_set_off(own, index))):
            has_title = index > 2 and filled(own[index - 1][1]) == 1 and own[index - 1][0] - 1 > own[index - 2][0]
            return own[index - has_title][0]
    return last


def _repeats(cells: list[Cell], header: list[Cell]) -> bool:
    return sum(cell == above != "" for cell, above in zip(cells, header, strict=False)) == filled(cells)


def _table(rows: list[Row], has_header: bool, sheet: Sheet, spec: Spec) -> Table:
    (header_row, top), body = (rows[0], rows[1:]) if has_header else ((0, []), rows)
    headers = [" ".join(text_of(cell).split()) for cell in top]
    tops = [top] if any(kind_of(cell) == "word" for cell in top) else []
    while top and body and body[0][0] == header_row + len(tops) and not spec.keeps_all_rows:
        if not (joined := with_second_row(headers, body[0][1], body[1:_SAMPLE])):
            break
        headers, tops, body = joined, [*tops, body[0][1]], body[1:]
    table = table_of(header_row, headers, [row for row in body if row[1] not in tops] if tops else body, sheet, spec)
    table.span = (rows[0][0], rows[-1][0])
    return table


def _unheaded(rows: list[Row], sheet: Sheet, spec: Spec) -> list[Table]:
    """Where no row is surely a header, the first full one is if it has no number."""
    top = [filled(cells) for _, cells in rows[:30]]
    is_wide = 2 * sum(count > 1 for count in top) >= len(top)
    is_title = [filled(cells) == 1 and "number" not in map(kind_of, cells) for _, cells in rows[:30]]
    first = is_title.index(False) if False in is_title else 0
    # In a single column, the last of the words above the data is their header.
    own = rows[first if is_wide or not first or top[first] > 1 else first - 1 :]
    kinds = [kind_of(cell) for cell in own[0][1]]
    is_below_blank = not kinds[0] and all(cells[0] != "" for _, cells in own[1:LEAST_ROWS]) and len(own) > 1
    has_header = spec.header_row != 0 and ("number" not in kinds or is_below_blank)
    return _with_pairs_apart(own, _table(own, has_header, sheet, spec))


def _is_numbered_list(rows: Sequence[Row]) -> bool:
    firsts = [next(cell for cell in cells if cell != "") for _, cells in rows[:_SAMPLE] if filled(cells) > 1]
    return len(firsts) >= LEAST_ROWS and mostly([kind_of(cell) == "number" for cell in firsts])


def _with_pairs_apart(own: list[Row], table: Table) -> list[Table]:
    """Pairs of tasks may follow a table without a header of their own."""
    are_pairs = table.with_role("before", "predecessors") and table.with_role("after", "successors")
    start = None if are_pairs and not table.with_role("time") else _start_of_pairs(own)
    if start is None:
        return [table]
    pairs = _table(own[start:], "number" not in map(kind_of, own[start][1]), table.sheet, table.spec)
    pairs.layout = "pairs"
    return [_table(own[:start], not table.has_no_header, table.sheet, table.spec), pairs]


def _start_of_pairs(rows: Sequence[Row]) -> int | None:
    """Where a last block begins, set off by a gap or a title, in which each row names two of the rows above it."""
    start = len(rows)
    while start > LEAST_ROWS and _is_pair(rows[start - 1][1]):
        start -= 1
        if rows[start][0] - 1 > rows[start - 1][0]:
            break
    first = start
    while first > LEAST_ROWS and start - first < 2 and "number" not in map(kind_of, rows[first - 1][1]):
        if first < len(rows) and rows[first][0] - 1 > rows[first - 1][0] and filled(rows[first - 1][1]) > 1:
            break
        first -= 1
    pairs = [names_in(cells) for _, cells in rows[start:] if names_in(cells) != ["-1", "-1"]]
    if len(pairs) < 3 or (first == start and rows[start][0] - 1 == rows[start - 1][0]):
        return None
    columns = itertools.zip_longest(*(cells for _, cells in rows[:first] if filled(cells) > 1), fillvalue="")
    above = [list(map(text_of, cells)) for cells in columns if filled(cells)]
    if len(above) == 2 and mostly([text in set(above[0]) for text in above[1][:30]]):
        return None  # The rows above are pairs themselves.
    for cells in above[: 1 if len(above) == 2 else 3]:
        known = set(cells)
        if len(known) > 0.8 * len(cells) and mostly([a != b and a in known and b in known for a, b in pairs]):
            return first
    return None


def names_in(cells: Sequence[Cell]) -> list[str]:
    """A row's cells, or the two ends of a lone one such as "1 -> 3"."""
    texts = [text_of(cell) for cell in cells if cell != ""]
    return _BETWEEN_TWO.split(texts[0]) if len(texts) == 1 else texts


def _is_pair(cells: Sequence[Cell]) -> bool:
    names = names_in(cells)
    return len(names) == 2 and "word" not in map(kind_of, names)


def _lift_rows_of_numbers(table: Table) -> None:
    """In a matrix of tasks by tasks, a further row with a number for each task becomes a column."""
    corner, *rest = table.columns
    labels = [text_of(cell) for cell in corner.cells] if len(table.rows) < 3 * len(rest) + _MOST_TABLES else []
    by_task = {column.header: column for column in rest if column.header and column.header in labels}
    if len(by_task) < 3 or 2 * len(by_task) < len(rest):
        return
    lifted = []
    for at, label in enumerate(labels):
        if (
            label in by_task
            or kind_of(label) not in ("word", "code" if min(by_task).isdigit() else "")
            or is_total(label)
        ):
            continue
        if sum(kind_of(each.cells[at]) == "number" for each in by_task.values()) > 2:
            cells = [by_task[each].cells[at] if each in by_task else "" for each in labels]
            table.columns.append(Column(table.columns[-1].index + 1, label, cells, from_row=table.rows[at]))
            table.routine(f"row {table.rows[at]} ({shown(label)}) has a number for each task, and counts as a column")
            lifted.append(table.rows[at])
    table.drop(lifted)


def _is_turned(rows: list[Row], spec: Spec) -> bool:
    """Whether the tasks run across the sheet, with the headers down its first column, as textbooks print them."""
    if spec.shape or not spec.file or len(rows) > 20:
        return spec.shape == "across"
    wide = [[cell for cell in cells if cell != ""] for _, cells in rows if filled(cells) > 1]
    if len(rows) == 1 and spec.kind == "tasks" and wide and len(wide[0]) > LEAST_ROWS:
        return all(kind_of(cell) == "number" for cell in wide[0])  # It lists the times.
    if len(wide) < 2 or len(wide[0]) < LEAST_ROWS or len(set(wide[0])) < len(wide[0]):
        return False
    labels, ids = [cells[0] for cells in wide], wide[0][1:]
    numeric = [row for row in wide[1:] if len(row) == len(wide[0]) and set(map(kind_of, row[1:])) == {"number"}]
    if len({*labels[1:]} & {*ids}) > 1 or len(roles_in(ids)) > 1 or not numeric:
        return False  # The rows of a matrix are labelled by its headers.
    if {"task", "time"} <= roles_in(labels):
        return True
    are_headers = all(kind_of(each) == "word" and heading(str(each)).role not in EQUIPMENT_KEYS for each in labels)
    are_ids = len(ids) > LEAST_ROWS and set(map(kind_of, ids)) in ({"number"}, {"code"})
    return spec.kind == "tasks" and len(wide) <= LEAST_ROWS and are_headers and are_ids and len(numeric) == 1
