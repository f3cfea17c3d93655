"""Phrases that reasons share."""

from collections.abc import Iterable, Sequence
from decimal import Decimal

from albcore.errors import listed
from albcore.model.line import Line
from albcore.model.numbers import plain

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


def timed(line: Line, time: Decimal | None) -> str:
    return f"{plain(time or 0)} {line.unit}".rstrip()


def sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}."
