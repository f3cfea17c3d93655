"""A cell's value in one of a few forms, and the ways in which it can be read as a number."""

import datetime
import numbers
import re
import unicodedata
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from albcore.model.numbers import DECIMALS, EXACT, Rounded, plain, short_fraction, true_value, without_fraction
from albcore.reading.limits import MOST_NUMBER_CHARACTERS

# A blank is "". A tuple is a list that a Python caller passed.
Cell: TypeAlias = str | Decimal | datetime.timedelta | datetime.date | tuple[str, ...]

DASHES = frozenset(["-", "--", "---", "\u2010", "\u2011", "\u2012", "\u2013", "\u2014", "\u2212", "/", "_"])
NO_VALUE = DASHES | {"", "n/a", "n.a.", "n.a", "k.a.", "n/d", "s/o", "nan", "null", "<na>"}
# What text pasted from elsewhere brings along, and what looks the same without it.
_LOOKALIKES = {
    **dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\xad\u202a\u202c")),
    **dict.fromkeys(map(ord, "\xa0\u202f\u2009\u3000"), ord(" ")),
    **{wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)},
}
_CURRENCY = (
    r"(?:[A-Z]{0,2}\$|[€£¥₹₩₺₽]|z[łl]|Kč|kr\.?|Fr\.?|Rs\.?|(?i:euros?|dollars?|"
    r"eur|usd|gbp|chf|jpy|cny|rmb|inr|mxn|cad|aud|brl|sek|nok|dkk|pln|czk|huf|ars|cop|clp|mad|try|zar))"
)
_PRICE = re.compile(rf"([-+]?)\s*({_CURRENCY})?\s*([-+]?[\d.,][\d.,' eE+-]*?)(?:[.,]-{{1,2}})?\s*({_CURRENCY})?")
_SIGNS = str.maketrans({"\u2212": "-", "\u2013": "-", "\u2019": "'"})


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}([{group}' ])\d{{3}}(?:\1\d{{3}})*|[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}"
    return re.compile(rf"[-+]?(?:(?:{grouped}|\d+)(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d{{1,3}})?")


_WITH_POINT, _WITH_COMMA = _pattern(".", ","), _pattern(",", ".")


class Readings(NamedTuple):
    """A number's value if the decimal mark is a point, and if it is a comma. None where it cannot be read so."""

    point: Decimal | None
    comma: Decimal | None

    @property
    def either(self) -> Decimal | None:
        return self.comma if self.point is None else self.point

    @property
    def is_ambiguous(self) -> bool:
        return self.point is not None and self.comma is not None and self.point != self.comma

    @property
    def mark(self) -> str:
        """The decimal mark that this number proves, if any."""
        return "" if (self.point is None) == (self.comma is None) else "," if self.point is None else "."


NO_NUMBER = Readings(None, None)


def readings(cell: Cell) -> Readings:
    """What a cell is as a bare number."""
    if isinstance(cell, Decimal):
        return Readings(cell, cell)
    if not isinstance(cell, str) or len(cell) > MOST_NUMBER_CHARACTERS:
        return NO_NUMBER
    text = cell.translate(_SIGNS).removeprefix("'")
    digits = text.replace(" ", "").replace("'", "")
    return Readings(
        Decimal(digits.replace(",", "")) if _WITH_POINT.fullmatch(text) else None,
        Decimal(digits.replace(".", "").replace(",", ".")) if _WITH_COMMA.fullmatch(text) else None,
    )


def without_currency(cell: Cell) -> tuple[Cell, str]:
    """A price's number and its currency."""
    is_short_text = isinstance(cell, str) and len(cell) <= MOST_NUMBER_CHARACTERS
    found = _PRICE.fullmatch(str(cell).translate(_SIGNS)) if is_short_text else None
    return (found[1] + found[3].strip(), found[2] or found[4] or "") if found else (cell, "")


def clean(value: object) -> Cell:
    """A raw value as a cell."""
    if isinstance(value, str):
        text = value.strip()
        if not text.isascii():
            text = unicodedata.normalize("NFC", text.translate(_LOOKALIKES)).strip()
        # ="007" is how exports keep Excel from reading text as a number.
        quoted = re.fullmatch(r'="((?:[^"]|"")*)"', text) if text[:2] == '="' else None
        return quoted[1].replace('""', '"').strip() if quoted else text
    if isinstance(value, float):
        # Spreadsheets keep 15 digits; what lies beyond is the noise of binary arithmetic.
        return _finite(Decimal(format(value, ".15g")))
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, Decimal | numbers.Integral):
        return _finite(value if isinstance(value, Decimal) else Decimal(int(value)))
    if isinstance(value, numbers.Rational):
        return counted(Fraction(value))
    if isinstance(value, numbers.Real):
        return clean(float(str(value)))
    if isinstance(value, datetime.time):
        return datetime.datetime.combine(datetime.date.min, value.replace(tzinfo=None)) - datetime.datetime.min
    if isinstance(value, datetime.timedelta | datetime.date):
        return value
    if isinstance(value, Mapping):
        return tuple(f"{text_of(clean(key))} = {text_of(clean(each))}" for key, each in value.items()) or ""
    if isinstance(value, Iterable) and not isinstance(value, bytes):
        items = [text_of(clean(each)) for each in value]
        return tuple(sorted(items) if isinstance(value, set | frozenset) else items) or ""
    return str(value)


def _finite(number: Decimal) -> Cell:
    if number.is_nan():
        return ""
    return number if number.is_finite() and abs(number.adjusted()) < 400 else str(number)


def text_of(cell: Cell) -> str:
    """The cell as people would type it. The number 10.0 is "10"."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, Decimal):
        return plain(cell)
    return "; ".join(cell) if isinstance(cell, tuple) else str(cell).removesuffix(" 00:00:00")


def plain_text(cell: Cell) -> str:
    """As `text_of`, to be read again as a number: 1.234 gets a further zero, in order not to look like 1234."""
    text = text_of(cell)
    return f"{text}0" if isinstance(cell, Decimal) and readings(text).is_ambiguous else text


def shown(cell: Cell) -> str:
    """The cell in quotes, short enough for a message."""
    text = " ".join(text_of(cell).split())
    return f"'{text}'" if len(text) <= 60 else f"'{text[:57]}...'"


def has_no_value(cell: Cell) -> bool:
    """Whether the cell is blank, or holds a mark that stands for a blank."""
    return isinstance(cell, str) and cell.casefold() in NO_VALUE


def seconds_of(duration: datetime.timedelta) -> Decimal:
    return EXACT.divide(Decimal(duration // datetime.timedelta(microseconds=1)), 1_000_000)


def fraction_of(number: Decimal) -> Fraction:
    """The number that is meant: a sixth for the 0.166666666666667 that a spreadsheet keeps of =10/60."""
    if isinstance(number, Rounded):
        return true_value(number) + number.error
    return short_fraction(Fraction(number)) or Fraction(number)


def counted(number: Fraction) -> Decimal:
    """As `exact`, but without its notice, so that a column of rounded numbers can get one for all."""
    short = short_fraction(number)
    if short is None:
        return without_fraction(Rounded(number))
    return Rounded(short) if 10**DECIMALS % short.denominator else Decimal(plain(short))


def was_rounded(number: Decimal) -> bool:
    """Whether the number counts as something else than it was given as."""
    return isinstance(number, Rounded) and bool(number.error)
