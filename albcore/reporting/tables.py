"""A table of a report, which the terminal, the page and the workbook each draw in one way."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from typing import Any, Self, TypeAlias

import attrs

from albcore.model.numbers import EXACT, plain
from albcore.model.words import brief, percent

Value: TypeAlias = str | int | Decimal | float | tuple[str, ...] | None
"""A float is a share, and a tuple is a list of names."""


@attrs.frozen
class Field:
    """A column, and how to get its value from an item. One that `repeats` is shown once in a run of rows."""

    title: str
    value: Callable[[Any], Value]
    unit: str = ""
    repeats: bool = False

    @property
    def heading(self) -> str:
        return f"{self.title} ({self.unit})" if self.unit else self.title


@attrs.frozen
class Table:
    """A row for each of the `items`. `name` is that of its sheet in a workbook."""

    name: str
    title: str
    columns: tuple[Field, ...]
    items: tuple[Any, ...]
    note: str = ""

    @classmethod
    def of(cls, name: str, title: str, columns: Iterable[Field], items: Iterable[Any], note: str = "") -> Self:
        """The table without the columns in which no row has a value."""
        items = tuple(items)
        filled = (column for column in columns if any(column.value(item) not in (None, ()) for item in items))
        return cls(name, title, tuple(filled), items, note)

    def rows(self) -> list[list[Value]]:
        """The exact values."""
        return [[column.value(item) for column in self.columns] for item in self.items]

    def are_numbers(self) -> list[bool]:
        """For each column, whether it stands on the right."""
        return [not any(isinstance(each.value(item), str | tuple) for item in self.items) for each in self.columns]

    def texts(self) -> Iterator[list[str]]:
        """The rows as people read them. The numbers of a column all have the same decimals."""
        rows = self.rows()
        decimals = list(map(_decimals, zip(*rows, strict=True)))
        repeating = sum(column.repeats for column in self.columns)
        for above, row in zip([[], *rows], rows, strict=False):
            texts = list(map(_text, row, decimals))
            if row[:repeating] == above[:repeating]:
                texts[:repeating] = [""] * repeating
            yield texts


def _decimals(column: Sequence[Value]) -> int:
    numbers = [value for value in column if isinstance(value, Decimal)]
    needed = max((len(plain(number).partition(".")[2]) for number in numbers), default=0)
    return min(needed, 2 if any(number.copy_abs() >= 1 for number in numbers) else 3)


def _text(value: Value, decimals: int) -> str:
    if isinstance(value, Decimal):
        rounded = EXACT.quantize(value, Decimal(1).scaleb(-decimals))
        # The least overload must not look like none.
        return brief(value) if value < 0 and not rounded else f"{rounded:,f}"
    if isinstance(value, float):
        return percent(value)
    return ", ".join(value) if isinstance(value, tuple) else "" if value is None else str(value)
