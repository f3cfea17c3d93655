"""Phrases that reasons share."""

from collections.abc import Iterable, Sequence
from decimal import ROUND_FLOOR, Decimal

from albcore.errors import listed
from albcore.model.line import Line
from albcore.model.words import in_message

_MOST_JOINED = 12


def joined(names: Iterable[object], word: str = "and") -> str:
    """The names in a sentence, each once."""
    texts = list(dict.fromkeys(map(str, names)))
    if not 1 < len(texts) <= _MOST_JOINED:
        return listed(texts)
    return f"{listed(texts[:-1])} {word} {texts[-1]}"


def tasks_named(tasks: Sequence[str]) -> str:
    return f"task {tasks[0]}" if len(set(tasks)) == 1 else f"tasks {joined(tasks)}"


def people_counted(count: int) -> str:
    return "1 person" if count == 1 else f"{count} people"


def timed(line: Line, time: Decimal | None, beside: Decimal | None = None) -> str:
    """Rounded down, but never so far that it looks like the cycle time, or like the time `beside` it."""
    return in_message(time or Decimal(0), line.unit, ROUND_FLOOR, line.cycle_time if beside is None else beside)


def over_cap(least: Decimal, rule: object, most: Decimal) -> str:
    found, allowed = in_message(least, "", ROUND_FLOOR, most), in_message(most, "", ROUND_FLOOR, least)
    return f"{found} or more, and {rule} allows {allowed}"


def sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}."
