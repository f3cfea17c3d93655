"""Input checks that several rules share."""

import json
import re
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from typing import TypeVar

import albcore

_I = TypeVar("_I")
_V = TypeVar("_V")


def read_each(items: Iterable[_I], read: Callable[[_I], _V]) -> list[tuple[_I, _V]]:
    """Each item with what `read` makes of it. One input error has the faults of all."""
    found = []
    faults: list[str] = []
    for item in items:
        try:
            found.append((item, read(item)))
        except albcore.InputError as error:
            faults += error.faults
    if faults:
        raise albcore.InputError(*dict.fromkeys(faults))
    return found


def require_known(names: Sequence[str | int], look_up: Callable[[str | int], object]) -> None:
    """Report all the names that the line lacks at once."""

    def require(name: str | int) -> None:
        try:
            look_up(name)
        except albcore.InputError:
            parts = re.findall(r"[^,;\s]+", str(name))
            if len(parts) > 1 and re.search("[,;]", str(name)):
                fault = f"'{name}' is read as one id, which the line lacks. Write a list: {json.dumps(parts)}."
                raise albcore.InputError(fault) from None
            raise

    read_each(names, require)


def require_several(key: str, names: Sequence[str | int], look_up: Callable[[str | int], object]) -> None:
    """A rule between fewer than two things says nothing, so its list is a slip."""
    require_known(names, look_up)
    if len(set(names)) < 2:
        named = f"only '{names[0]}'" if names else "nothing"
        raise albcore.InputError(f"'{key}' names {named}. List at least two different ids.")


def require_not_negative(key: str, value: object) -> None:
    if float(str(value)) < 0:
        raise albcore.InputError(f"'{key}' is {value}, which is negative. Write zero or more.")


def station_numbers(key: str, given: Sequence[int | str], line: albcore.Line) -> list[int]:
    """Numbers beyond the end of a physical line are harmless, as the same rules may serve a longer one."""
    if not given:
        raise albcore.InputError(f"{key} lists no station. List at least one, such as [1, 2].")
    stations = [
        each if isinstance(each, int) and not line.station_names else line.station_number(each) for each in given
    ]
    if min(stations) < 1:
        raise albcore.InputError(f"{key} lists station {min(stations)}. Stations are numbered from 1.")
    if line.stations is not None and max(stations) > line.stations:
        albcore.notify(f"{key} lists station {max(stations)}, and the line ends at station {line.stations}.")
    return stations


def copies(line: albcore.Line, column: str) -> dict[str, int]:
    """The counts in a column of the equipment table, without the blank ones."""

    def count_of(machine: albcore.Equipment) -> Decimal | None:
        if (count := machine.number(column)) and (count < 0 or count != int(count)):
            remedy = "Write a whole number of copies, or leave it blank."
            raise albcore.InputError(f"{machine.place}: '{column}' is {count}. {remedy}")
        return count

    return {machine.id: int(count) for machine, count in read_each(line.equipment, count_of) if count is not None}


def prices(line: albcore.Line, column: str) -> dict[str, Decimal]:
    """The amounts in a column of the equipment table, without the blank ones and the zeros."""
    line.require_column("equipment", column)

    def amount_of(machine: albcore.Equipment) -> Decimal | None:
        if (amount := machine.number(column)) and amount < 0:
            raise albcore.InputError(f"{machine.place}: '{column}' is {amount}, which is negative. Write zero or more.")
        return amount

    return {machine.id: amount for machine, amount in read_each(line.equipment, amount_of) if amount}


def note_spellings(values: Iterable[str], column: str, noun: str) -> None:
    """Values that differ only in their case count as two, which is rarely meant."""
    spellings: dict[str, str] = {}
    for value in values:
        if (first := spellings.setdefault(value.casefold(), value)) != value:
            albcore.notify(f"'{first}' and '{value}' in '{column}' count as two {noun}. Spell them alike to join them.")
