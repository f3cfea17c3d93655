"""Phrases that reasons share."""

from collections.abc import Iterable, Sequence
from decimal import Decimal

from albcore.checking.result import Reason
from albcore.errors import listed
from albcore.model.line import Line
from albcore.model.numbers import plain

_MOST_JOINED = 12
_KEYS_BEHIND = {"variant_fit": "variant_fit or an allowance under [line.variants]"}


def joined(names: Sequence[object], word: str = "and") -> str:
    if not 1 < len(names) <= _MOST_JOINED:
        return listed(names)
    return f"{listed(names[:-1])} {word} {names[-1]}"


def tasks_named(tasks: Sequence[str]) -> str:
    return f"task {tasks[0]}" if len(tasks) == 1 else f"tasks {joined(tasks)}"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def timed(line: Line, time: Decimal | None) -> str:
    return f"{plain(time or 0)} {line.unit}".rstrip()


def relax(rules: Iterable[str]) -> str:
    return f"relax {joined([_KEYS_BEHIND.get(rule, rule) for rule in dict.fromkeys(rules)], 'or')}"


def reason(message: str, remedy: str, rules: Iterable[str] = (), tasks: Iterable[str] = (), more: str = "") -> Reason:
    """A reason in whole sentences, which names each rule and task once. `more` follows the remedy as it is."""
    return Reason(
        _sentence(message), _sentence(remedy) + more, tuple(dict.fromkeys(rules)), tuple(dict.fromkeys(tasks))
    )


def _sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}."
