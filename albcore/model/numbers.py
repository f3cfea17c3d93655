"""Exact decimals, whole numbers and ids from the values that people pass."""

import decimal
import math
import numbers
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

from albcore.errors import InputError, notify

Number: TypeAlias = Decimal | Fraction | int | float | str
Id: TypeAlias = str | int

DECIMALS = 6
LARGEST = Decimal(10**15)
# Wide enough for a weighted sum of squares of the largest values, whatever context the caller has set.
EXACT = decimal.Context(prec=100, rounding=decimal.ROUND_HALF_EVEN)
_STEP = Decimal("0.000001")
_FINEST = Decimal("1e-40")  # Digits beyond this are dropped, since 1e-999999 as a fraction would fill the memory.
_FLOAT_NOISE = Fraction(1, 10**14)  # Spreadsheets keep 15 digits.
_LARGEST_RECOVERED = 10_000  # With larger denominators, some fraction is that close to almost any number.
_FINEST_GRID = 10_000  # How much finer than six decimals the engines will count.


class Rounded(Decimal):
    """A number that needs more than six decimals, shown with six.

    It counts as `true`. That is the number itself if it is a short fraction, such as a sixth. Otherwise it is the
    six decimals, and `error` is what was lost: the number as given, less `true`.
    """

    __slots__ = ("error", "true")
    true: Fraction
    error: Fraction

    def __new__(cls, true: Fraction, error: Fraction = Fraction(0)) -> "Rounded":
        number = super().__new__(cls, Decimal(round(true * 10**DECIMALS)).scaleb(-DECIMALS, EXACT))
        number.true, number.error = true, error
        return number

    def __reduce__(self) -> tuple[Any, ...]:
        return Rounded, (self.true, self.error)


def true_value(number: Decimal | Fraction | int) -> Fraction:
    """The number as it counts in every sum and comparison."""
    return number.true if isinstance(number, Rounded) else Fraction(number)


def shown(number: Fraction) -> Decimal:
    """A decimal whose `true_value` is the number."""
    return Rounded(number) if 10**DECIMALS % number.denominator else EXACT.divide(number.numerator, number.denominator)


def exact_sum(numbers: Iterable[Decimal]) -> Decimal:
    """The sum of the true values."""
    total, rest = Decimal(0), Fraction(0)
    for number in numbers:
        if isinstance(number, Rounded):
            rest += number.true
        else:
            total = EXACT.add(total, number)
    return shown(rest + Fraction(total)) if rest else total


def exact(value: Number, what: str = "a value", *, signed: bool = False) -> Decimal:
    """The value as a decimal of at most six places. A float counts as it prints: 0.1 is one tenth.

    A short fraction keeps its `true_value`, also where it comes as a float: 0.16666666666666666 is a sixth.
    """
    try:
        number = shown(value) if isinstance(value, Fraction) else value
        number = number if isinstance(number, Decimal) else Decimal(str(number))
    except (decimal.InvalidOperation, ValueError):
        number = Decimal("NaN")
    if not number.is_finite():
        raise InputError(f"{what} is '{value}', which is not a number. Write a number such as 12.5.")
    if number < 0 and not signed:
        raise InputError(f"{what} is {number}, which is negative. Write zero or more.")
    if number.copy_abs() >= LARGEST:
        raise InputError(f"{what} is {number}, and the limit is 15 digits before the point. Use a larger unit.")
    if number.quantize(_STEP, context=EXACT) == number and not isinstance(value, Fraction):
        return number
    given = value if isinstance(value, Fraction) else Fraction(number.quantize(_FINEST, context=EXACT))
    short = short_fraction(given)
    if short is not None:
        return shown(short)
    rounded = six_decimals(given)
    written = plain(Decimal(repr(float(value)))) if isinstance(value, Fraction) else value
    notify(f"{what} has more than {DECIMALS} decimals: {written} was rounded to {plain(rounded)}.")
    return rounded


def is_settled(value: object) -> bool:
    """Whether `exact` would return the value as it is."""
    if not (isinstance(value, Decimal) and value.is_finite()):
        return False
    return 0 <= value < LARGEST and EXACT.quantize(value, _STEP) == value


def short_fraction(number: Fraction) -> Fraction | None:
    """The six-place decimal or the simple fraction that the number is, or stands for to a spreadsheet's 15 digits."""
    for near in (round(number, DECIMALS), number.limit_denominator(_LARGEST_RECOVERED)):
        if abs(near - number) <= abs(number) * _FLOAT_NOISE:
            return near
    return number if number.denominator <= 10**DECIMALS else None


def rounding_error(number: Decimal) -> Fraction:
    """By how much the number as given is above the one that counts."""
    return number.error if isinstance(number, Rounded) else Fraction(0)


def share_a_grid(numbers: Iterable[Decimal | None]) -> bool:
    """Whether the fractions among the numbers have a common unit that is coarse enough for the engines' integers."""
    grid = 1
    for number in numbers:
        if isinstance(number, Rounded) and grid % number.true.denominator:
            grid = math.lcm(grid, number.true.denominator)
            if grid // math.gcd(grid, 10**DECIMALS) > _FINEST_GRID:
                return False
    return True


def without_fraction(number: Decimal) -> Decimal:
    """The number counted as its six decimals."""
    return six_decimals(number.true + number.error) if isinstance(number, Rounded) else number


def six_decimals(number: Fraction) -> Rounded:
    rounded = round(number, DECIMALS)
    return Rounded(rounded, number - rounded)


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
