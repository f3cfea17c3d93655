"""Exact decimals, whole numbers and ids from the values that people pass."""

import decimal
import math
import numbers
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias

from albcore.errors import InputError, notify

Number: TypeAlias = Decimal | int | float | str
Id: TypeAlias = str | int

DECIMALS = 6
LARGEST = Decimal(10**15)
# Wide enough for a weighted sum of squares of the largest values, whatever context the caller has set.
EXACT = decimal.Context(prec=100, rounding=decimal.ROUND_HALF_EVEN)
_STEP = Decimal("0.000001")


def exact(value: Number, what: str = "a value", *, signed: bool = False) -> Decimal:
    """The value as a decimal of at most six places. A float counts as it prints: 0.1 is one tenth."""
    try:
        number = value if isinstance(value, Decimal) else Decimal(str(value))
    except (decimal.InvalidOperation, ValueError):
        number = Decimal("NaN")
    if not number.is_finite():
        raise InputError(f"{what} is '{value}', which is not a number. Write a number such as 12.5.")
    if number < 0 and not signed:
        raise InputError(f"{what} is {value}, which is negative. Write zero or more.")
    if number.copy_abs() >= LARGEST:
        raise InputError(f"{what} is {value}, and the limit is 15 digits before the point. Use a larger unit.")
    rounded = number.quantize(_STEP, context=EXACT)
    if rounded == number:
        return number
    notify(f"{what} has more than {DECIMALS} decimals: {value} was rounded to {plain(rounded)}.")
    return rounded


def whole(value: object, what: str, least: int | None = None) -> int:
    """The value as an int, which must not be below `least`."""
    is_number = isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool)
    number = Decimal(str(value)) if is_number else Decimal("NaN")
    if not number.is_finite() or number != number.to_integral_value() or number.copy_abs() >= LARGEST:
        raise InputError(f"{what} is {value!r}, which is not a whole number of up to 15 digits. Write one such as 3.")
    if least is not None and number < least:
        raise InputError(f"{what} is {value}. Write {least} or more.")
    return int(number)


def plain(number: Decimal | Fraction | int) -> str:
    """The number as people write it: no exponent and no trailing zeros. A fraction is rounded up."""
    number = rounded_up(number) if isinstance(number, Fraction) else number
    return format(Decimal(number).normalize(EXACT), "f") if number else "0"


def rounded_down(number: Fraction) -> Decimal:
    """The largest decimal of six places that is not above the number."""
    return EXACT.divide(math.floor(number * 10**DECIMALS), 10**DECIMALS)


def rounded_up(number: Fraction) -> Decimal:
    """The smallest decimal of six places that is not below the number."""
    return EXACT.divide(math.ceil(number * 10**DECIMALS), 10**DECIMALS)


def as_id(value: Id) -> str:
    """Ids are text, so task 3 and task "3" are the same."""
    if isinstance(value, str):
        return value
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise InputError(f"{value!r} is not an id. Write text or a whole number.")
    return str(value)


def as_optional_id(value: Id | None) -> str | None:
    return None if value is None else as_id(value)


def as_ids(values: Id | Iterable[Id]) -> tuple[str, ...]:
    """Ids in their order, each once. A lone id is a list of one, not a list of its letters."""
    if isinstance(values, str) or not isinstance(values, Iterable):
        return (as_id(values),)
    return tuple(dict.fromkeys(as_id(value) for value in values))
