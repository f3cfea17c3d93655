"""Where a table starts and ends, by the shapes of its rows. This serves where no header is known."""

import itertools
import re
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal

from albcore.model.numbers import LARGEST
from albcore.reading.cells.units import written_time
from albcore.reading.cells.values import Cell, text_of
from albcore.reading.sheets.headers import EQUIPMENT_KEYS, TASK_KEYS, heading
from albcore.reading.sheets.profiles import LEAST_ROWS, kind_of, mostly

# A row's number in the sheet, and its cells.
Row = tuple[int, list[Cell]]
_SAMPLE = 30
_MOST_COLUMNS = 40
_BETWEEN_TWO = re.compile(r"\s*(?:->|[,;>→])\s*|\s+")


def filled(cells: Sequence[Cell]) -> int:
    # Comparing a decimal with "" is slow.
    return len([cell for cell in cells if type(cell) is not str or cell])


def is_lone(cells: Sequence[Cell]) -> bool:
    """Whether just one cell is filled. It is asked of every row, and two filled cells at the start answer it."""
    return not (len(cells) > 1 and cells[0] and cells[1]) and filled(cells) == 1


def _kinds(cells: Sequence[Cell]) -> list[str]:
    return list(map(kind_of, cells[:_MOST_COLUMNS]))


def is_like_the_rest(cells: Sequence[Cell], below: Sequence[Row]) -> bool:
    """Whether a row has numbers where those below have them, and little that they lack. It is then no header."""
    rows = [each for _, each in below[:_SAMPLE]]
    rows = [each for each in rows if filled(each) > 1 or filled(cells) < 2] or rows
    columns = [Counter(kinds) for kinds in itertools.zip_longest(*map(_kinds, rows), fillvalue="")]
    pairs = [
        (own, seen)
        for own, seen in zip([*_kinds(cells), *[""] * len(columns)], columns, strict=False)
        if seen.keys() - {""}
    ]
    matches = sum(own == "number" and 2 * seen[own] > len(rows) for own, seen in pairs)
    # Beyond the first column, the first task's mark for "no predecessor" may be the only one of its kind.
    odd = [
        at
        for at, (own, seen) in enumerate(pairs)
        if seen[own] <= len(rows) // 10 and (own == "number" or seen["number"] or not own)
    ]
    if not matches or filled(cells) < min(2, len(pairs)):
        return False
    has_measure = any(number % 1 for number in _numbers(cells) if abs(number) < LARGEST)
    worded = [at for at in odd if pairs[at][0] in ("word", "code")]
    if has_measure:
        return len(worded) < 2
    starts_alike = 0 not in odd and (
        pairs[0][0] != "word" or 2 * pairs[0][1]["word"] > len(rows) or len(pairs[0][1]) > 1
    )
    return starts_alike and len(worded) < min(2, matches) and not _heads_a_matrix(cells)


def _numbers(cells: Sequence[Cell]) -> list[Decimal]:
    return [number for cell in cells[:_MOST_COLUMNS] if (number := written_time(cell).number.either) is not None]


def _heads_a_matrix(cells: Sequence[Cell]) -> bool:
    """Numbers head columns where they count up, or follow a word such as "Task"."""
    corner, *rest = (cell for cell in cells if cell != "")
    numbers, label = _numbers(rest), text_of(corner)
    steps = {b - a for a, b in itertools.pairwise(numbers)}
    is_keyed = heading(label).role in (*TASK_KEYS, *EQUIPMENT_KEYS) and not re.search(r"\d|^[A-Z]$", label)
    counts_up = len(steps) == 1 and min(steps) == numbers[0] > 0 and (len(numbers) > 2 or kind_of(corner) == "word")
    return counts_up or (is_keyed and len(numbers) > 1)


def first_of_the_data(top: Sequence[Row], start: int) -> int:
    """Going up from a row of data, the first row that is like it."""
    while start and (
        is_like_the_rest(top[start - 1][1], top[start:]) or starts_the_count(top[start - 1][1], top[start:])
    ):
        start -= 1
    return start


def starts_the_count(cells: Sequence[Cell], below: Sequence[Row]) -> bool:
    """Whether a row is number 1 above 2, 3 and 4, or the like. It is then a task, however faulty its other cells."""
    firsts = [number for row in (cells, *(each for _, each in below[: LEAST_ROWS - 1])) for number in _numbers(row[:1])]
    return len(firsts) == LEAST_ROWS and firsts[0] > 0 and {b - a for a, b in itertools.pairwise(firsts)} == {firsts[0]}


def widest_words(top: Sequence[Row], width: int) -> int | None:
    """A row of words that is wider than all above it and is followed by numbers, as a header below some facts is."""
    found, widest = None, 0
    for index, (number, cells) in enumerate(top[: min(_SAMPLE, len(top) - 1)]):
        is_set_off = index > 0 and number - 1 > top[index - 1][0] and index < len(top) / 2
        is_wide = filled(cells) >= max(width, widest + (not is_set_off))
        if is_wide and "number" not in _kinds(cells) and "number" in _kinds(top[index + 1][1]):
            found = index if found is None or filled(cells) > widest else found
        widest = max(widest, filled(cells))
    return found


def start_of_pairs(rows: Sequence[Row]) -> int | None:
    """Where a last block begins, set off by a gap or a title, in which each row names two of the rows above it."""
    start = len(rows)
    while start > LEAST_ROWS and _is_pair(rows[start - 1][1]):
        start -= 1
        if rows[start][0] - 1 > rows[start - 1][0]:
            break
    first = start
    while first > LEAST_ROWS and start - first < 2 and "number" not in _kinds(rows[first - 1][1]):
        if first < len(rows) and rows[first][0] - 1 > rows[first - 1][0] and filled(rows[first - 1][1]) > 1:
            break
        first -= 1
    pairs = [_names(cells) for _, cells in rows[start:] if _names(cells) != ["-1", "-1"]]
    if len(pairs) < 3 or (first == start and rows[start][0] - 1 == rows[start - 1][0]):
        return None
    above = [
        list(map(text_of, cells))
        for cells in itertools.zip_longest(*(each[:3] for _, each in rows[:first]), fillvalue="")
    ]
    if len(above) == 2 and mostly([text in set(above[0]) for text in above[1][:_SAMPLE]]):
        return None  # The rows above are pairs themselves.
    for cells in above:
        known = set(cells)
        if len(known) > 0.8 * len(cells) and mostly([a != b and a in known and b in known for a, b in pairs]):
            return first
    return None


def _names(cells: Sequence[Cell]) -> list[str]:
    texts = [text_of(cell) for cell in cells if cell != ""]
    return _BETWEEN_TWO.split(texts[0]) if len(texts) == 1 else texts


def _is_pair(cells: Sequence[Cell]) -> bool:
    names = _names(cells)
    return len(names) == 2 and "word" not in map(kind_of, names)


def runs_across(wide: Sequence[list[Cell]]) -> bool:
    """Whether a few long rows, each behind its label, are the ids, one row of numbers, and perhaps lists of ids."""
    rows = [list(itertools.dropwhile(lambda cell: cell == "", cells)) for cells in wide]
    if not 2 <= len(rows) <= LEAST_ROWS or len(rows[0]) <= LEAST_ROWS + 1:
        return False
    labels, ids = [row[0] for row in rows], rows[0][1:]
    if "number" in map(kind_of, labels) or any(heading(text_of(each)).role in EQUIPMENT_KEYS for each in labels):
        return False
    numeric = [row for row in rows[1:] if len(row) == len(rows[0]) and set(_kinds(row[1:])) == {"number"}]
    is_listed = len(set(ids)) == len(ids) and set(_kinds(ids)) in ({"number"}, {"code"})
    return is_listed and len(numeric) == 1 and all(len(text_of(each)) > 1 for each in labels)
