"""A table that was found in a sheet, and what a run says about it."""

import sys
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from albcore.errors import InputError, listed, remark
from albcore.extensions.readers import Sheet
from albcore.reading.cells.values import Cell
from albcore.reading.sheets.headers import Heading, heading

KINDS = ("tasks", "equipment", "options", "precedence")
# Where a table starts: its sheet, its header's row and its first column.
Corner = tuple[str, int, str]


class Area(NamedTuple):
    """A range such as B7:K48. Rows count from 1, and columns from 0."""

    top: int
    left: int
    bottom: int
    right: int

    def __str__(self) -> str:
        return f"{letter_of(self.left)}{self.top}:{letter_of(self.right)}{self.bottom}"


def letter_of(index: int) -> str:
    """A column's letter."""
    letters, number = "", index + 1
    while number:
        number, rest = divmod(number - 1, 26)
        letters = chr(ord("A") + rest) + letters
    return letters


def index_of(letters: str) -> int:
    return sum(26**power * (ord(letter) - ord("A") + 1) for power, letter in enumerate(reversed(letters))) - 1


@attrs.frozen
class Choice:
    """One answer to a doubt. `meaning` completes "If ...", and `keys` are what it adds below [line]."""

    meaning: str
    keys: Mapping[str, Any]


class Doubt(str):
    """A fault that keys in a run file can settle. Its choices reach the user only once they have been tried.

    The likeliest is first. Without `has_favourite`, nothing in the input tells them apart, so none is ready to paste.
    `table` is the one whose grid helps to answer, and `rows` are those in question.
    """

    choices: tuple[Choice, ...]
    has_favourite: bool
    table: "Table | None"
    rows: Sequence[int]

    def __new__(
        cls,
        fault: str,
        choices: Iterable[Choice] = (),
        table: "Table | None" = None,
        rows: Sequence[int] = (),
        *,
        has_favourite: bool = True,
    ) -> "Doubt":
        doubt = super().__new__(cls, fault)
        doubt.choices, doubt.table, doubt.rows, doubt.has_favourite = tuple(choices), table, rows, has_favourite
        return doubt


@attrs.frozen(kw_only=True)
class Spec:
    """A `[line.<kind>]` table. `file` is None for rows from Python, and `file_name` is the file as it was written."""

    kind: str
    file: Path | None = None
    file_name: str = ""
    sheet: str = ""
    range: Area | None = None
    shape: str = ""
    header_row: int | None = None
    columns: Mapping[str, tuple[str, ...]] = attrs.field(factory=dict)
    ignore: tuple[str, ...] = ()
    skip_rows: tuple[int, ...] = ()
    keep_rows: tuple[int, ...] = ()
    keeps_all_rows: bool = False
    unit: str = ""
    clock: str = ""
    repeats: str = ""
    decimal: str = ""
    zero: str = ""
    matrix: str = ""
    struck: str = ""
    hidden: str = ""
    merged: str = ""
    reader: Mapping[str, Any] = attrs.field(factory=dict)

    def choice(self, meaning: str, **keys: Any) -> Choice:
        """The choice of adding these keys to this table."""
        return Choice(meaning, {self.kind: {"file": self.file_name, **keys}})


@attrs.define(eq=False)
class Column:
    """A header and the cells below it. `used_as` is its role once it has been given one."""

    index: int
    header: str
    cells: list[Cell] = attrs.field(repr=False)
    used_as: str = ""
    # In a matrix of tasks by tasks, a row of times counts as a column.
    from_row: int = 0

    @property
    def heading(self) -> Heading:
        return heading(self.header)

    @property
    def letter(self) -> str:
        return letter_of(self.index)

    @property
    def label(self) -> str:
        return f"'{self.header}'" if self.header else self.letter

    @property
    def is_blank(self) -> bool:
        return self.cells.count("") == len(self.cells)


@attrs.define(eq=False)
class Table:
    """Columns of equal length. `rows` holds each row's number in the sheet, and `faults` what is wrong so far."""

    spec: Spec
    sheet: Sheet
    header_row: int
    columns: list[Column]
    rows: list[int]
    rows_above: int = 0
    layout: str = "table"
    unit: str = ""
    faults: list[str] = attrs.field(factory=list)
    # The rows that are hidden or struck through: the key that settles them, the words for that, and their numbers.
    marked: list[tuple[str, str, list[int]]] = attrs.field(factory=list)
    has_no_header: bool = False
    # The first and last of the sheet's rows that belong to the table.
    span: tuple[int, int] = (0, sys.maxsize)
    # Where the table was turned, the sheet's row for each of its columns.
    turned_rows: Sequence[int] = ()
    # The column whose order the tasks keep. It may hold their ids too.
    sequence: Column | None = None
    variant_times: Sequence[Column] = ()
    siblings: Sequence["Table"] = attrs.field(default=(), repr=False)
    corner: Corner = ("", 0, "")
    # All the tables of its sheet.
    neighbours: Sequence["Table"] = attrs.field(default=(), repr=False)

    @property
    def place(self) -> str:
        return place_of(self.spec, self.sheet)

    @property
    def bounds(self) -> tuple[int, int]:
        """The first and the last column that hold anything."""
        indices = [each.index for each in self.columns if not each.from_row and (each.header or not each.is_blank)]
        return min(indices, default=0), max(indices, default=0)

    @property
    def area(self) -> Area:
        """The cells from the header to the last row that counts."""
        rows = [*filter(None, [self.header_row]), *self.rows[:1], *self.rows[-1:]] or [1]
        if self.is_turned:
            return Area(min(self.turned_rows), min(rows) - 1, max(self.turned_rows), max(rows) - 1)
        left, right = self.bounds
        return Area(min(rows), left, max(rows), right)

    @property
    def is_turned(self) -> bool:
        return bool(self.turned_rows)

    @property
    def unused(self) -> list[Column]:
        """The columns with no role yet, also those without a header."""
        return [column for column in self.columns if not column.used_as]

    @property
    def free(self) -> list[Column]:
        """The columns with a header and no role yet."""
        return [column for column in self.columns if column.header and not column.used_as]

    def with_role(self, *roles: str) -> list[Column]:
        """The free columns whose headers suggest one of the roles, in the order of the roles."""
        free = self.free
        return [column for role in roles for column in free if column.heading.role == role]

    def used_as(self, *roles: str) -> list[Column]:
        """The columns that have been given one of the roles."""
        return [column for column in self.columns if column.used_as in roles]

    def sources(self) -> list[str]:
        """Each row's place, for messages."""
        place = self.place
        return [f"{place}, row {number}" for number in self.rows]

    def at(self, position: int, column: Column) -> str:
        """A cell's place, for messages."""
        cell = f" (cell {column.letter}{self.rows[position]})" if self.sheet.name and not self.is_turned else ""
        return f"{self.place}, row {self.rows[position]}, column {column.label}{cell}"

    def in_sheet(self, position: int, column: Column) -> tuple[int, int]:
        """A cell's row and column in the sheet, from 0."""
        if column.index < len(self.turned_rows):
            return self.turned_rows[column.index] - 1, self.rows[position] - 1
        return self.rows[position] - 1, column.index

    def keep(self, positions: Sequence[int]) -> None:
        """Drop all other rows."""
        if len(positions) < len(self.rows):
            self.rows = [self.rows[each] for each in positions]
            for column in self.columns:
                column.cells = [column.cells[each] for each in positions]

    def drop(self, numbers: Collection[int]) -> None:
        """Drop the rows with these numbers in the sheet."""
        if numbers:
            self.keep([at for at, number in enumerate(self.rows) if number not in numbers])

    def left_out(self, text: str) -> None:
        remark("left_out", self.place, text)

    def guessed(self, text: str) -> None:
        remark("guessed", self.place, text)

    def routine(self, text: str) -> None:
        remark("routine", self.place, text)

    def ask(self, text: str, *choices: Choice, rows: Sequence[int] = (), has_favourite: bool = False) -> None:
        """Add a doubt to the faults, and go on reading."""
        self.faults.append(Doubt(f"{self.place}: {text}", choices, self, rows, has_favourite=has_favourite))

    def keys(self, **more: Any) -> dict[str, Any]:
        """The run file's keys that name this table, with some more."""
        keys: dict[str, Any] = {"file": self.spec.file_name}
        if self.sheet.name:
            keys["sheet"] = self.sheet.name
        rows = [each.header_row for each in self.neighbours]
        if len(rows) > 1 and rows.count(self.header_row) > 1:
            keys["range"] = str(self.area._replace(top=self.span[0], bottom=self.span[1]))
        if self.has_no_header or len(rows) > 1:
            keys["header_row"] = self.header_row
        return keys | more

    def choice(self, meaning: str, **keys: Any) -> Choice:
        """The choice of adding these keys to this table."""
        return Choice(meaning, {self.spec.kind: self.keys(**keys)})

    def name_for(self, column: Column) -> str:
        """How `columns` in a run file names the column: by its header, or by its letter where that is not enough."""
        headers = [each.header.casefold() for each in self.columns]
        if column.header and headers.count(column.header.casefold()) == 1:
            return column.header
        return f"{column.letter}:{column.letter}" if column.letter.casefold() in headers else column.letter

    def refusal(self, message: str, *choices: Choice, has_favourite: bool = True) -> InputError:
        """An error that stops the reading, with the faults found before it."""
        doubt = Doubt(f"{self.place}: {message}", choices, self if choices else None, has_favourite=has_favourite)
        return InputError(*self.faults, doubt)

    def headers(self) -> str:
        return listed([column.label for column in self.columns if column.header]) or "none"


def place_of(spec: Spec, sheet: Sheet) -> str:
    """The file, with the sheet where it has several."""
    return f"{spec.file or spec.kind}, sheet '{sheet.name}'" if sheet.name else str(spec.file or spec.kind)


def rows_in_words(numbers: Iterable[int]) -> str:
    """Such as "row 3" or "rows 3, 7"."""
    found = list(numbers)
    return f"rows {listed(found)}" if len(found) > 1 else f"row {found[0]}"
