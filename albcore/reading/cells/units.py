"""Units of time, and times that carry their own."""

import datetime
import functools
import re
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from albcore.errors import InputError, suggest
from albcore.model.numbers import EXACT
from albcore.model.units import SECONDS_IN
from albcore.reading.cells.values import NO_NUMBER, Cell, Readings, fraction_of, readings, seconds_of
from albcore.reading.limits import MOST_NUMBER_CHARACTERS

CLOCK_FORMATS = ("h:mm:ss", "h:mm", "m:ss")
_SPELLINGS = {
    "s": "s sec secs second seconds sek sekunde sekunden seconde secondes seg segs segundo segundos \" '' \u2033",
    "min": "min mins minute minutes minuten mn minuto minutos ' \u2032",
    "h": "h hr hrs hour hours stunde stunden heure heures hora horas",
    "ms": "ms msec millisecond milliseconds millisekunden millisecondes milisegundos",
    "cmin": "cmin centiminute centiminutes 1/100min",
    "dmh": "dmh",
    "TMU": "tmu tmus",
    "h:mm:ss": "h:mm:ss hh:mm:ss",
    "h:mm": "h:mm hh:mm",
    "m:ss": "m:ss mm:ss min:s min:sec min:sek",
}
_FURTHER_SPELLINGS = {"s": "秒 초 сек секунды sn detik", "min": "分 分钟 분 мин минуты dk menit"}
_UNIT_OF = {
    spelling: unit
    for unit, spellings in (*_SPELLINGS.items(), *_FURTHER_SPELLINGS.items())
    for spelling in spellings.split()
}
_CLOCK = re.compile(r"(?:(\d{1,6}):)?(\d{1,6}):([0-5]\d(?:[.,]\d{1,9})?)(?:\s*(?:min|h))?")
_PART = re.compile(r"\s*([-+]?[\d.,](?:[\d.,]|\s(?=\d{3}))*)\s*([^\W\d]+\.?|''|['\"\u2032\u2033])")


class InUnit(Decimal):
    """A number in a further column whose cell or header names a unit of time. Only `time_in` heeds that."""

    __slots__ = ("unit",)
    unit: str

    def __new__(cls, number: Decimal, unit: str) -> "InUnit":
        self = super().__new__(cls, number)
        self.unit = unit
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return InUnit, (Decimal(self), self.unit)


class Written(NamedTuple):
    """A time as a cell has it: the number, and its unit where the cell names one."""

    number: Readings
    unit: str = ""


def unit_named(text: str) -> str:
    """The unit or the clock format that the text spells, or nothing."""
    spelling = re.sub(r"^(in|en) |/ ?(unit|pc|pcs|piece|stk|stück|pièce|pieza|ud)\.?$", "", text.strip().casefold())
    return _UNIT_OF.get(spelling.replace(" ", "").rstrip("."), "")


def require_unit(text: object, what: str) -> str:
    """The unit that a user has set."""
    unit = unit_named(text) if isinstance(text, str) else ""
    if text != "" and unit not in SECONDS_IN:
        raise InputError(f"{what} is '{text}', which is no unit of time. {suggest(str(text), SECONDS_IN)}")
    return unit


def written_time(cell: Cell, clock: str = "") -> Written:
    """Read 54, "54 s", "1 min 4 s" or "0:01:04". "1:04" is minutes and seconds unless `clock` is "h:mm"."""
    # A number must not come from the cache, where a sixth and 0.166667 are the same key.
    return Written(Readings(cell, cell)) if isinstance(cell, Decimal) else _written_time(cell, clock)


@functools.lru_cache(maxsize=20_000)
def _written_time(cell: Cell, clock: str) -> Written:
    if isinstance(cell, datetime.timedelta):
        return Written(readings(seconds_of(cell)), "s")
    number = readings(cell)
    if number != NO_NUMBER or not isinstance(cell, str) or len(cell) > MOST_NUMBER_CHARACTERS:
        return Written(number)
    if found := _CLOCK.fullmatch(cell):
        minutes = 60 * int(found[1] or 0) + int(found[2])
        scale = 60 if found[1] is None and (clock == "h:mm" or cell.endswith("h")) else 1
        seconds = EXACT.add(60 * minutes, Decimal(found[3].replace(",", ".")))
        return Written(readings(EXACT.multiply(seconds, scale)), "s")
    if _PART.sub("", cell):
        return Written(NO_NUMBER)
    named = _PART.findall(cell)
    parts = [Written(readings(number), _part_unit(unit, len(named))) for number, unit in named]
    if not parts or any(part.unit not in SECONDS_IN for part in parts):
        return Written(NO_NUMBER)
    if len(parts) == 1:
        return parts[0]
    total = Decimal(0)
    for (number, unit), before in zip(parts, [None, *parts], strict=False):
        is_smaller = before is None or SECONDS_IN[unit] < SECONDS_IN[before.unit]
        if number.either is None or number.is_ambiguous or number.either < 0 or not is_smaller:
            return Written(NO_NUMBER)
        total = EXACT.add(total, EXACT.multiply(number.either, SECONDS_IN[unit]))
    return Written(readings(total), "s")


def _part_unit(text: str, parts: int) -> str:
    """Beside a number, "Std" is hours, and "m" is minutes in "1m 4s". In a header they mean other things."""
    return {"std": "h", "m": "min" if parts > 1 else ""}.get(text.casefold().rstrip("."), unit_named(text))


def converted(time: Decimal, unit: str, target: str) -> Fraction:
    """The time in another unit, exactly."""
    value = fraction_of(time)
    return value if unit == target or not time else value * Fraction(SECONDS_IN[unit]) / Fraction(SECONDS_IN[target])
