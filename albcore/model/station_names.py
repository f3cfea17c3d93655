"""A physical line's stations: how many there are, and what they are called."""

from collections.abc import Iterable, Mapping, Sequence

from albcore.errors import InputError, listed
from albcore.model.numbers import Id, whole

MOST_STATIONS = 100_000


def checked_stations(value: object, what: str) -> int | None:
    """A number of stations, if there is one."""
    stations = None if value is None else whole(value, what, least=1)
    if stations and stations > MOST_STATIONS:
        raise InputError(f"{what} is {stations}. Write at most {MOST_STATIONS}.")
    return stations


def count_and_names(value: object, what: str) -> tuple[int | None, tuple[str, ...]]:
    """The stations that are given as a number, or as their names in the order of the line."""
    if isinstance(value, str | bytes | Mapping | set | frozenset) or not isinstance(value, Iterable):
        return checked_stations(value, what), ()
    names: dict[str, str] = {}
    for each in value:
        if isinstance(each, bool) or not isinstance(each, str | int) or not str(each).strip():
            raise InputError(f'{what} holds {each!r}, which is no name. Write each one in quotes, as in "OP10".')
        name = str(each).strip()
        if _folded(name) in names:
            raise InputError(f"{what} names '{name}' twice. Give each station a name of its own.")
        names[_folded(name)] = name
    if not names:
        raise InputError(f'{what} is an empty list. Write their number, or their names, as in ["OP10", "OP20"].')
    return checked_stations(len(names), what), tuple(names.values())


def number_of(station: Id, names: Sequence[str], count: int | None) -> int:
    """The number of a station. Names match whatever their case and spaces."""
    text = _folded(str(station))
    for number, name in enumerate(names, 1):
        if _folded(name) == text:
            return number
    number = int(text) if text.isdecimal() and len(text) < 16 else 0
    if number and not (names and count and number > count):
        return number
    if names:
        raise InputError(f"the line has no station '{station}'. Choose from: {listed(names)}.")
    raise InputError(
        f"the line has no station '{station}'. Write its number, from 1, or name the stations under [line], "
        'as in stations = ["OP10", "OP20"].'
    )


def _folded(name: str) -> str:
    return "".join(name.casefold().split())
