"""Numbers and names as people read them."""

import math
import re
import unicodedata
from decimal import Decimal

from albcore.data.numbers import EXACT, plain
from albcore.data.rows import Task

WIDTH = 100  # The columns of a table where the terminal's are unknown.
# Controls, line separators, marks that reorder text, and what no UTF-8 or XML file can hold.
_HARMFUL = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_SHORTEST_NAME = 6


def harmless(text: str) -> str:
    """The text on one line, with control characters spelled out so that they cannot steer a terminal."""
    return _HARMFUL.sub(lambda found: " " if found[0] in "\t\n\r" else ascii(found[0])[1:-1], text)


def amount(number: Decimal | int | None, unit: str = "") -> str:
    """The exact number with its thousands marked, or a dash where there is none."""
    if number is None:
        return "-"
    return f"{Decimal(plain(number)):,f} {unit}".rstrip()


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
    return sum(0 if unicodedata.combining(each) else 1 + (unicodedata.east_asian_width(each) in "WF") for each in text)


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
