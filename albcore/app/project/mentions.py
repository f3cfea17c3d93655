"""Finds the tasks and stations that a broken rule is about.

A company's own check gives only a sentence, so every violation is placed by what its sentence names.
"""

import re
from collections.abc import Iterable, Iterator, Sequence

import attrs

_BEFORE_TASKS = re.compile(r"\b(?:task|predecessor|successor)s? ", re.IGNORECASE)
_BETWEEN_TASKS = re.compile(r"(?:, | and )(?!\d+ more\b)")
_END_OF_WORD = re.compile(r"(?![\w-]|\.\w)")


@attrs.frozen
class Mentions:
    """A sentence that names tasks is about those, and names stations only to say where they are."""

    tasks: tuple[str, ...]
    stations: tuple[int, ...]


class MentionFinder:
    """Ids may hold any text, spaces and commas too, so the longest id that fits is the one meant."""

    def __init__(self, tasks: Iterable[str], station_names: Sequence[str] = ()) -> None:
        self._numbers = {name: number for number, name in enumerate(station_names, 1)}
        labels = [*map(re.escape, sorted(station_names, key=len, reverse=True)), r"\d{1,9}"]
        self._station = re.compile(rf"\b[Ss]tation ({'|'.join(labels)})(?!\w)")
        self._ids = frozenset(tasks)
        self._lengths = sorted({len(task) for task in self._ids}, reverse=True)

    def find(self, sentence: str) -> Mentions:
        tasks = (task for found in _BEFORE_TASKS.finditer(sentence) for task in self._list_at(sentence, found.end()))
        if named := tuple(dict.fromkeys(tasks)):
            return Mentions(named, ())
        stations = (self._numbers.get(label) or int(label) for label in self._station.findall(sentence))
        return Mentions((), tuple(dict.fromkeys(stations)))

    def _list_at(self, sentence: str, start: int) -> Iterator[str]:
        while task := self._id_at(sentence, start):
            yield task
            separator = _BETWEEN_TASKS.match(sentence, start + len(task))
            if not separator:
                return
            start = separator.end()

    def _id_at(self, sentence: str, start: int) -> str | None:
        candidates = (sentence[start : start + length] for length in self._lengths)
        fitting = (each for each in candidates if each in self._ids and _END_OF_WORD.match(sentence, start + len(each)))
        return next(fitting, None)
