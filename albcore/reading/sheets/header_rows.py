"""Which rows head a table: words above numbers, or words that name roles."""

import itertools
import re
from collections.abc import Sequence
from typing import NamedTuple

from albcore.reading import limits
from albcore.reading.cells.units import unit_named, written_time
from albcore.reading.cells.values import Cell, text_of
from albcore.reading.sheets.grid import Row, filled
from albcore.reading.sheets.headers import EQUIPMENT_KEYS, PLAIN, TASK_KEYS, heading
from albcore.reading.sheets.profiles import LEAST_ROWS, kind_of

_KEYS = {*TASK_KEYS, *EQUIPMENT_KEYS, "before", "predecessors"}
_MOST_COLUMNS, _ROWS_BELOW, _MOST_SET_OFF = 80, 30, 200
# More numbers than these below a word say no more, and a known role says about as much.
_DEEP, _KNOWN_ROLE = 5, 3


class Header(NamedTuple):
    """The cells from `left` up to `right` in the row `at` that position. The more `weight`, the surer it is."""

    weight: int
    at: int
    left: int
    right: int
    is_known: bool = False


def roles_in(cells: Sequence[Cell]) -> set[str]:
    """The roles that a row's words name. A word with a colon labels a form's field."""
    headings = (heading(cell) for cell in cells[:200] if isinstance(cell, str) and cell and cell[-1] != ":")
    return {each.role for each in headings if each.firmness == PLAIN or each.role not in ("before", "after")} - {""}


def best_header(rows: Sequence[Row]) -> Header | None:
    """The surest header. Below the top of the sheet, only a row after a gap or a title can be one."""
    top = limits.MOST_ROWS_ABOVE_HEADER
    set_off = itertools.islice((at for at in range(top, len(rows)) if is_set_off(rows, at)), _MOST_SET_OFF)
    places = (at for at in (*range(min(top, len(rows))), *set_off) if at < _ROWS_BELOW or not _is_numbers(rows[at][1]))
    found = (each for at in places if (each := header_in(rows, at)))
    return max(found, key=lambda each: each.weight, default=None)


def _is_numbers(cells: Sequence[Cell]) -> bool:
    return all(kind_of(cell) in ("number", "") for cell in cells[:_MOST_COLUMNS])


def is_set_off(rows: Sequence[Row], index: int) -> bool:
    number, above = rows[index - 1]
    return number + 1 < rows[index][0] or (not (len(above) > 1 and above[0] and above[1]) and filled(above) == 1)


def header_in(rows: Sequence[Row], index: int) -> Header | None:
    """The whole row as a header, or some adjacent cells of it where other things stand beside them."""
    cells = rows[index][1][:_MOST_COLUMNS]
    runs = [
        list(run) for is_blank, run in itertools.groupby(range(len(cells)), lambda at: cells[at] == "") if not is_blank
    ]
    parts = [[at for run in runs for at in run], *(runs if len(runs) > 1 else ())]
    found = (each for part in parts if len(part) > 1 and (each := _as_header(rows, index, part)))
    return max(found, key=lambda each: each.weight, default=None)


def _as_header(rows: Sequence[Row], index: int, columns: list[int]) -> Header | None:
    cells = rows[index][1]
    words = [at for at in columns if kind_of(cells[at]) in ("word", "code")]
    numbers = [at for at in columns if kind_of(cells[at]) == "number"]
    if numbers and _is_matrix(cells, columns, [each for _, each in rows[index + 1 : index + 1 + LEAST_ROWS]]):
        return Header(_DEEP * len(columns), index, max(0, columns[0] - (not words)), columns[-1] + 1, True)
    if counts_up([cells[at] for at in numbers], 3) and words and words[0] < numbers[0]:
        numbers = []
    fields = sum(text_of(cells[at]).endswith(":") for at in words)
    if len(numbers) >= len(words) or columns[0] in numbers or 0 < fields <= len(words) / 2:
        return None
    roles = roles_in([cells[at] for at in words])
    is_known = len(roles) > 1 + bool(numbers) and bool(roles & _KEYS or numbers)
    under = [each for _, each in rows[index + 1 : index + _ROWS_BELOW] if each != cells and filled(each) > 1]
    depths = {at: depth for at in words if (depth := _depth(under, at))}
    weight = sum(depths.values()) - sum(2 * _depth(under, at) for at in numbers)
    # A task whose time is a word, below one whose time is a number, is a fault and no header.
    above = rows[index - 1][1] if index and not is_set_off(rows, index) else []
    is_amid = len(depths) == 1 and all(at < len(above) and kind_of(above[at]) == "number" for at in depths)
    if not is_known and (weight < 2 or max(depths.values()) < 2 or is_amid):
        return None
    return Header(
        max(weight, 0) + (_KNOWN_ROLE * len(roles) if is_known else 0), index, columns[0], columns[-1] + 1, is_known
    )


def _depth(rows: Sequence[list[Cell]], column: int) -> int:
    """How many numbers stand in a column before its first word."""
    kinds = filter(None, (kind_of(cells[column]) for cells in rows if column < len(cells)))
    return len(list(itertools.islice(itertools.takewhile("number".__eq__, kinds), _DEEP)))


def counts_up(cells: Sequence[Cell], least: int) -> bool:
    """Whether these are labels such as 1, 2, 3 or 10, 20, 30."""
    first = written_time(cells[0]).number.either if len(cells) >= least else None
    numbers = (written_time(cell).number.either for cell in cells)
    return bool(first and first in (1, 10, 100) and all(each == at * first for at, each in enumerate(numbers, 1)))


def _is_matrix(cells: list[Cell], columns: list[int], below: Sequence[list[Cell]]) -> bool:
    """Numbers head columns where they follow a word such as "Task", or also stand down the side."""
    first, *rest = columns
    corner = text_of(cells[first])
    is_keyed = heading(corner).role in (*TASK_KEYS, *EQUIPMENT_KEYS) and not re.search(r"\d|^[A-Z]$|:$", corner)
    labels = [cells[at] for at in rest if kind_of(cells[at]) == "number"]
    # A machine may be called "Robot", and stand before its time and its price.
    is_open = len(labels) == len(rest) > 2 and heading(corner).role in TASK_KEYS and len(set(labels)) == len(labels)
    if is_keyed and (is_open or counts_up(labels, 2)):
        return True
    side, labels = (first - 1, [cells[first], *labels]) if kind_of(corner) == "number" else (first, labels)
    down = [each[side] for each in below if 0 <= side < len(each)][:LEAST_ROWS]
    return len(labels) > 2 and labels[:3] in (down[:3], down[1:])


def with_second_row(headers: list[str], second: list[Cell], below: Sequence[Row]) -> list[str] | None:
    """The headers, where the next row holds their units or the parts of a merged header."""
    pairs = list(itertools.zip_longest(headers, map(text_of, second), fillvalue=""))
    own = {at: lower for at, (upper, lower) in enumerate(pairs) if lower and lower != upper}
    numbers = [text for text in own.values() if kind_of(text) == "number"]
    keys = [at for at, (upper, _) in enumerate(pairs) if heading(upper).role in _KEYS]
    keys = keys or [at for at, (upper, _) in enumerate(pairs) if upper][:1]
    if not own or (numbers and not counts_up(numbers, 2)) or any(own.get(at, "(")[0] not in "([" for at in keys):
        return None
    units = {at: text.strip("()[]") for at, text in own.items()}
    if any(map(unit_named, units.values())) and all(len(each) <= 4 or unit_named(each) for each in units.values()):
        return [f"{upper} ({units[at]})" if at in units else upper for at, (upper, _) in enumerate(pairs)]
    under = [cells for _, cells in below[:_ROWS_BELOW]]
    if len(own) < 2 or not any(_depth(under, at) for at in own):
        return None
    joined, group = [], ""
    for at, (upper, lower) in enumerate(pairs):
        group = upper or group
        is_part = heading(group).role == "time" and not heading(lower).role
        joined.append(upper if at not in own else f"{lower} {group}" if is_part else lower)
    return joined
