"""What a column's cells show about it, whatever its header says."""

import functools
import itertools
import re
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal

import attrs

from albcore.reading.cells.units import written_time
from albcore.reading.cells.values import Cell, has_no_value, text_of
from albcore.reading.sheets.headers import LINKS, is_total
from albcore.reading.sheets.tables import Column, Table

# Fewer rows than this show any pattern by chance.
LEAST_ROWS = 4
# Both ends are looked at, as the first task has no predecessor and the last no successor.
_HEAD, _TAIL = 300, 100
_MOST_COLUMNS = 40
# A pattern holds if it does in this share of the rows. The others may be totals, notes or slips.
_MOST = 0.8
_WORD = re.compile(r"[^\W\d_]{4}|[^\W\d_\x00-\u2e7f]{2}")


def is_wordy(label: str) -> bool:
    """Whether a label is a name or a sentence, not a code such as "A", "10" or "OP/001"."""
    return bool(_WORD.search(label)) and (label.count(" ") > 1 or not any(map(str.isdigit, label)))


def is_placeholder(cell: Cell) -> bool:
    """Whether a cell is a form's prompt, such as "<fill in>" or "(choose)"."""
    return isinstance(cell, str) and cell[:1] + cell[-1:] in ("<>", "()") and is_wordy(cell)


@functools.lru_cache(maxsize=20_000)
def kind_of(cell: Cell) -> str:
    """One of "number", "word" and "code", or nothing for a blank."""
    if has_no_value(cell):
        return ""
    return "number" if written_time(cell).number.either is not None else "word" if is_wordy(text_of(cell)) else "code"


def mostly(truths: Sequence[bool]) -> bool:
    return sum(truths) >= _MOST * len(truths) > 0


@attrs.frozen(eq=False, slots=False)
class Profile:
    """A column's cells in the sampled rows."""

    column: Column
    cells: list[Cell]

    @functools.cached_property
    def numbers(self) -> list[Decimal | None]:
        return [written_time(cell).number.either for cell in self.cells]

    @functools.cached_property
    def values(self) -> list[Decimal]:
        return [number for number in self.numbers if number is not None]

    @functools.cached_property
    def texts(self) -> list[str]:
        return [text_of(cell) for cell in self.cells if not has_no_value(cell)]

    @property
    def is_numeric(self) -> bool:
        return mostly([number is not None for cell, number in self._pairs if not has_no_value(cell)])

    @property
    def is_whole(self) -> bool:
        return self.is_numeric and all(value == value.to_integral_value() for value in self.values)

    @property
    def filled(self) -> float:
        """The share of the rows with something other than a blank or a zero."""
        return sum(not has_no_value(cell) and number != 0 for cell, number in self._pairs) / max(len(self.cells), 1)

    @property
    def distinct(self) -> float:
        """The share of the filled cells that repeat no other."""
        return len(set(self.texts)) / max(len(self.texts), 1)

    @property
    def holds_names(self) -> bool:
        named = [
            is_wordy(text) or (len(text) > 3 and not any(map(str.isdigit, text[0] + text[-1]))) for text in self.texts
        ]
        return 2 * sum(named) > len(named)

    @property
    def is_constant(self) -> bool:
        """Whether the numbers are one figure for the whole line."""
        most = max(Counter(self.values).values(), default=0)
        return len(self.values) >= LEAST_ROWS and most >= 0.9 * len(self.values)

    @property
    def is_serial(self) -> bool:
        """Whether the numbers count the rows, in any order, as 1, 2, 3 or 10, 20, 25, 30 do."""
        ordered = sorted(self.values)
        steps = Counter(b - a for a, b in itertools.pairwise(ordered))
        if not self.is_whole or not steps or 0 in steps or len(ordered) < _MOST * len(self.cells):
            return False
        step, count = steps.most_common(1)[0]
        is_even = count >= (0.6 if ordered == self.values else 1) * (len(ordered) - 1)
        return is_even and (ordered[0] <= step or (ordered == self.values and len(ordered) >= LEAST_ROWS))

    @property
    def is_rising(self) -> bool:
        return len(self.values) >= LEAST_ROWS and self.values == sorted(self.values)

    @property
    def is_count(self) -> bool:
        """Whether the numbers are like those of people or of stations: whole, few and small."""
        is_small = max(self.values, default=0) <= (len(self.values) if self.is_rising else LEAST_ROWS)
        is_small = is_small and (self.is_rising or self.values.count(Decimal(1)) >= 0.4 * len(self.cells))
        return len(self.values) >= LEAST_ROWS and self.is_whole and is_small and self.distinct < 1

    @property
    def _pairs(self) -> list[tuple[Cell, Decimal | None]]:
        return list(zip(self.cells, self.numbers, strict=True))


class Sample:
    """The profiles of a table's columns, over the rows that look like its data."""

    def __init__(self, table: Table) -> None:
        self.table = table
        count = len(table.rows)
        ends = [*range(min(count, _HEAD)), *range(max(_HEAD, count - _TAIL), count)]
        self.positions = _data_rows(table, ends)
        # The columns that were found to be the sum, the mean or the product of others.
        self.sums: set[Column] = set()
        self._profiles: dict[Column, Profile] = {}

    def __len__(self) -> int:
        return len(self.positions)

    def __getitem__(self, column: Column) -> Profile:
        if column not in self._profiles:
            self._profiles[column] = Profile(column, [column.cells[at] for at in self.positions])
        return self._profiles[column]


def _data_rows(table: Table, positions: list[int]) -> list[int]:
    """The rows that fill the columns which most rows fill, and are no totals. Spare rows fill fewer."""
    labels, skipped = table.columns[:3], set(table.spec.skip_rows)
    rows = [at for at in positions if table.rows[at] not in skipped]
    if table.spec.keeps_all_rows or len(rows) <= 2:
        return rows
    rows = [at for at in rows if not any(is_total(text_of(each.cells[at])) for each in labels)] or rows
    for column in labels:
        names = {at: cell for at in rows if kind_of(cell := column.cells[at]) == "word" and not is_placeholder(cell)}
        if len(set(names.values())) >= max(LEAST_ROWS, len(names) / 2):
            unnamed = [at for at in rows if at not in names and at < max(names) and column.cells[at] != ""]
            rows = sorted([*names, *unnamed]) if 3 * len(names) > max(names) - min(names) else rows
            break
    full = [at for at in rows if sum(each.cells[at] not in ("", 0) for each in table.columns[:_MOST_COLUMNS]) > 1]
    rows = full if len(full) >= LEAST_ROWS and not table.with_role(*LINKS) else rows
    is_code = [kind_of(labels[0].cells[at]) in ("number", "code") for at in rows]
    if sum(is_code) >= max(LEAST_ROWS, len(rows) / 2) and len({labels[0].cells[at] for at in rows}) > len(rows) / 2:
        return list(itertools.compress(rows, is_code))
    # A footer stands below a gap or a total, and is shorter than the table.
    breaks = (count for count in range(1, len(rows)) if table.rows[rows[count]] - 1 > table.rows[rows[count - 1]])
    return rows[: next((count for count in breaks if count >= max(LEAST_ROWS, 0.6 * len(rows))), None)]
