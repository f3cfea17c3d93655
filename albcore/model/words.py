"""Numbers and names as people read them."""

import decimal
import math
import re
from decimal import Decimal
from fractions import Fraction

from albcore.errors import harmless
from albcore.model.numbers import DECIMALS, EXACT, plain, true_value
from albcore.model.rows import Task
from albcore.model.units import SECONDS_IN

WIDTH = 100  # The columns of a table where the terminal's are unknown.
_SHORTEST_NAME = 6
_CURRENCY = re.compile(r"[A-Z]{0,2}\$|[€£¥₹₩]|[A-Z]{3}")
_LEADING_SIGN = re.compile(r"[A-Z]{0,2}\$|[£¥₹₩]")  # These currencies stand before the number.


def amount(number: Decimal | int | None, unit: str = "") -> str:
    """The exact number with its thousands marked, or a dash where there is none."""
    if number is None:
        return "-"
    digits = f"{Decimal(plain(number)):,f}"
    if digits[-2:-1] == "." and _CURRENCY.fullmatch(unit) and unit not in SECONDS_IN:
        digits += "0"
    return unit + digits if _LEADING_SIGN.fullmatch(unit) else f"{digits} {unit}".rstrip()


def brief(number: Decimal | Fraction | int, unit: str = "", rounding: str = decimal.ROUND_HALF_EVEN) -> str:
    """The number with two decimals at most or, if it is below 1, with three digits. A bound takes `ROUND_FLOOR`."""
    return amount(_to_places(number, _usual_places(number), rounding), unit)


def in_message(
    number: Decimal | Fraction,
    unit: str = "",
    rounding: str = decimal.ROUND_HALF_EVEN,
    beside: Decimal | Fraction | None = None,
) -> str:
    """As `brief`, but with the decimals that tell the number from the one `beside` it in the message."""
    return amount(short(number, rounding, beside), unit)


def short(number: Decimal | Fraction, rounding: str, beside: Decimal | Fraction | None = None) -> Decimal:
    """The number that `in_message` shows. Three decimals may be what the planner typed, so they stay."""
    value = true_value(number)
    places = max(_usual_places(value), 3 if (value * 1000).denominator == 1 else 2)
    if beside is not None and true_value(beside) != value:
        while places < DECIMALS and _to_places(value, places, rounding) == _to_places(beside, places, rounding):
            places += 1
    return Decimal(plain(_to_places(value, min(places, DECIMALS), rounding)))


def _usual_places(number: Decimal | Fraction | int) -> int:
    return max(2, 2 - _as_decimal(number).adjusted())


def _to_places(number: Decimal | Fraction | int, places: int, rounding: str) -> Decimal:
    return _as_decimal(number).quantize(Decimal(1).scaleb(-places), rounding, EXACT)


def _as_decimal(number: Decimal | Fraction | int) -> Decimal:
    return EXACT.divide(*true_value(number).as_integer_ratio())


def percent(share: float, *, up: bool = False) -> str:
    """A share with one decimal. A gap is rounded `up`, so that "at most" stays true."""
    tenths = math.ceil(round(share * 1000, 9)) if up else round(share * 1000)
    if share < 1:
        tenths = min(tenths, 1000 if up else 999)
    if share > 0:
        tenths = max(tenths, 1)
    return f"{plain(EXACT.divide(tenths, 10))}%"


def count(number: int, noun: str) -> str:
    """The number with its noun, in the plural where needed."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def title_of(name: str) -> str:
    """A plugin's name as a heading."""
    return name[:1].upper() + name[1:].replace("_", " ")


def width_of(text: str) -> int:
    """The columns that text takes on a terminal, where East Asian characters take two and accents none."""
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def shortened(text: str, width: int) -> str:
    """The text cut to a width, with an ellipsis where it was cut."""
    text = harmless(text)
    if width_of(text) <= width:
        return text
    text = text[:width]
    while text and width_of(text) >= width:
        text = text[:-1]
    return text.rstrip() + "…"


def task_label(task: Task, width: int) -> str:
    """The id, and the name where there is room. An id that is too long keeps its end, where codes differ."""
    if width_of(harmless(task.id)) > width:
        return shortened(harmless(task.id)[::-1], width)[::-1]
    has_room = width - width_of(task.id) > _SHORTEST_NAME
    return shortened(f"{task.id} {task.name}".rstrip() if has_room else task.id, width)
