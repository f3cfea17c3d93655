"""Tasks, equipment and options: the rows of a line's tables."""

from collections.abc import Mapping
from contextvars import ContextVar
from decimal import Decimal
from fractions import Fraction
from typing import ClassVar, TypeAlias

import attrs
from immutabledict import immutabledict

from albcore.errors import InputError
from albcore.model.numbers import (
    EXACT,
    Number,
    as_id,
    as_ids,
    as_optional_id,
    exact,
    is_settled,
    plain,
    short_fraction,
    shown,
)

Value: TypeAlias = str | Decimal
_NO_ATTRIBUTES: Mapping[str, Value] = immutabledict()
# While this is set, it collects the columns that are read, so that a plugin's misspelt one can be pointed out.
COLUMNS_ASKED: ContextVar[set[tuple[type["Row"], str]] | None] = ContextVar("columns_asked", default=None)


def column_key(name: str) -> str:
    """Column names match whatever their case and outer spaces."""
    return name.strip().casefold()


def _attributes(given: Mapping[str, object]) -> Mapping[str, Value]:
    def as_value(value: object) -> Value:
        if isinstance(value, Fraction):
            return shown(value) if short_fraction(value) == value else EXACT.divide(*value.as_integer_ratio())
        if isinstance(value, int | float | Decimal) and not isinstance(value, bool):
            number = value if isinstance(value, Decimal) else Decimal(str(value))
            return "" if number.is_nan() else number
        return "" if value is None else str(value).strip()

    if not given:
        return _NO_ATTRIBUTES
    return immutabledict({column_key(name): as_value(value) for name, value in given.items()})


def _checked_later(value: Number | None) -> Decimal | None:
    # The conversion needs the row's name for its message, so `Row._settle` does it once the row is whole.
    return value  # type: ignore[return-value]


def _time_checked_later(value: Number) -> Decimal:
    return value  # type: ignore[return-value]


@attrs.frozen
class Row:
    """What the rows share: further columns as `attributes`, and `source`, the place that messages name."""

    _own_columns: ClassVar[tuple[str, ...]] = ()

    attributes: Mapping[str, Value] = attrs.field(default=_NO_ATTRIBUTES, converter=_attributes, kw_only=True)
    source: str = attrs.field(default="", kw_only=True, eq=False, repr=False)

    @property
    def label(self) -> str:
        """The row in words, such as "task 7"."""
        raise NotImplementedError

    @property
    def place(self) -> str:
        """The row in words, behind its file and row number where those are known."""
        return f"{self.source}: {self.label}" if self.source else self.label

    def get(self, column: str) -> Value | None:
        """The value in a column, or None where it is blank."""
        key = column_key(column)
        if (asked := COLUMNS_ASKED.get()) is not None:
            asked.add((type(self), key))
        value: Value | None = getattr(self, key) if key in self._own_columns else self.attributes.get(key)
        return None if value == "" else value

    def text(self, column: str) -> str:
        """The value in a column as text, which is empty where it is blank."""
        value = self.get(column)
        return plain(value) if isinstance(value, Decimal) else value or ""

    def number(self, column: str) -> Decimal | None:
        """The number in a column, or None where it is blank. Other text is an input error."""
        value = self.get(column)
        return None if value is None else exact(value, f"{self.place}: '{column}'", signed=True)

    def _settle(self, field: str) -> None:
        # Readers pass a million numbers that need no change, and wording a place for each would take as long again.
        if not is_settled(getattr(self, field)):
            object.__setattr__(self, field, exact(getattr(self, field), f"{self.place}: the {field}"))


@attrs.frozen
class Task(Row):
    """A piece of work. `time` is needed on a line without equipment."""

    _own_columns: ClassVar[tuple[str, ...]] = ("time", "name", "type")

    id: str = attrs.field(converter=as_id)
    time: Decimal | None = attrs.field(default=None, converter=_checked_later)
    predecessors: tuple[str, ...] = attrs.field(default=(), converter=as_ids)
    name: str = attrs.field(default="", kw_only=True, converter=str)
    type: str = attrs.field(default="", kw_only=True, converter=str)
    _as_typed: Mapping[str, str] = attrs.field(factory=dict, kw_only=True, eq=False, repr=False)

    def __attrs_post_init__(self) -> None:
        if not self.id.strip():
            raise InputError(f"{self.place.rstrip()} has no id. Give every task one.")
        if self.time is not None:
            self._settle("time")

    @property
    def label(self) -> str:
        return f"task {self.id}"

    def typed(self, column: str) -> str:
        """A cell as it stands in the table, such as "4.5 Nm" where `text` has the bare number."""
        return self._as_typed.get(column_key(column)) or self.text(column)


@attrs.frozen
class Equipment(Row):
    """A kind of machine, tool or worker. Each station that uses it pays its `cost` once."""

    _own_columns: ClassVar[tuple[str, ...]] = ("cost", "name")

    id: str = attrs.field(converter=as_id)
    cost: Decimal | None = attrs.field(default=None, converter=_checked_later)
    name: str = attrs.field(default="", kw_only=True, converter=str)
    types: tuple[str, ...] = attrs.field(default=(), kw_only=True, converter=as_ids)

    def __attrs_post_init__(self) -> None:
        if not self.id.strip():
            raise InputError(f"{self.place.rstrip()} has no id. Give all equipment one.")
        if self.cost is not None:
            self._settle("cost")

    @property
    def label(self) -> str:
        return f"equipment {self.id}"


@attrs.frozen
class Option(Row):
    """One way to do a task: on this equipment, in this time. `equipment` is None on a line without any."""

    _own_columns: ClassVar[tuple[str, ...]] = ("time",)

    task: str = attrs.field(converter=as_id)
    equipment: str | None = attrs.field(converter=as_optional_id)
    time: Decimal = attrs.field(converter=_time_checked_later)

    def __attrs_post_init__(self) -> None:
        self._settle("time")

    @property
    def label(self) -> str:
        return f"task {self.task}" if self.equipment is None else f"task {self.task} on {self.equipment}"


def checked_option(task: str, equipment: str, time: Decimal, source: str) -> Option:
    """An option without attributes, from values that a reader has checked. A line may have millions."""
    option, put = object.__new__(Option), object.__setattr__
    put(option, "task", task)
    put(option, "equipment", equipment)
    put(option, "time", time)
    put(option, "attributes", _NO_ATTRIBUTES)
    put(option, "source", source)
    return option
