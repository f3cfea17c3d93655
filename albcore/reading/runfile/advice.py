"""Doubts as questions. No answer is offered unless the input has been read with it."""

from collections.abc import Callable, Mapping
from typing import Any

import attrs

from albcore.errors import InputError
from albcore.model.as_read import AsRead
from albcore.reading.sheets.tables import KINDS, Choice, Doubt

Keys = Mapping[str, Any]
# Each trial reads the whole line again.
_MOST_TRIALS = 60
_MOST_CHOICES = 8
_MOST_STEPS = 6


@attrs.frozen
class Answer:
    """`keys` are what it adds below [line], and `line` is the whole of [line] with them.

    It leads to a line with these `totals`, or to a further question `then`, or to `faults` that no key mends.
    """

    meaning: str
    keys: Keys
    line: Keys
    totals: AsRead | None = None
    then: "Question | None" = None
    faults: tuple[str, ...] = ()

    @property
    def works(self) -> bool:
        return self.totals is not None or self.then is not None


@attrs.frozen
class Question:
    """A doubt with its answers, the likeliest first. `file` and `sheet` name the grid that it is about."""

    doubt: Doubt
    answers: tuple[Answer, ...]

    @property
    def place(self) -> str:
        return self.doubt.table.place if self.doubt.table else ""

    @property
    def text(self) -> str:
        return self.doubt.removeprefix(self.place).lstrip(":, ")

    @property
    def file(self) -> str:
        return self.doubt.table.spec.file_name if self.doubt.table else ""

    @property
    def sheet(self) -> str:
        return self.doubt.table.sheet.name if self.doubt.table else ""

    @property
    def favourite(self) -> Answer | None:
        """That an answer is the only one to work does not make it right."""
        first = self.answers[0]
        return first if self.doubt.has_favourite and first.works and first.keys is self.doubt.choices[0].keys else None


@attrs.define
class Adviser:
    """`line` is the present [line]. `read` reads the input with another, and raises an input error if that fails."""

    line: Keys
    read: Callable[[Keys], AsRead]
    trials: int = 0

    def question(self, error: InputError, line: Keys | None = None, depth: int = _MOST_STEPS) -> Question | None:
        """The error's first doubt, with those of its choices that change anything."""
        line = self.line if line is None else line
        doubt = next((fault for fault in error.faults if isinstance(fault, Doubt) and fault.choices), None)
        if doubt is None or not depth:
            return None
        answers = []
        for choice in doubt.choices[:_MOST_CHOICES]:
            changed = with_keys(line, choice.keys)
            # The first question's choices are all tried. The limit only cuts short what would follow them.
            if changed != line and (depth == _MOST_STEPS or self.trials < _MOST_TRIALS):
                answers.append(self._answer(choice, changed, depth))
        return Question(doubt, tuple(answers)) if answers else None

    def _answer(self, choice: Choice, line: Keys, depth: int) -> Answer:
        self.trials += 1
        try:
            return Answer(choice.meaning, choice.keys, line, self.read(line))
        except InputError as error:
            then = self.question(error, line, depth - 1)
            if then and any(each.works for each in then.answers):
                return Answer(choice.meaning, choice.keys, line, then=then)
            return Answer(choice.meaning, choice.keys, line, faults=tuple(map(str, error.faults)))


def with_keys(line: Keys, keys: Keys) -> Keys:
    """[line] with further keys. A table's own are left out where it gets them from `file`."""
    changed = dict(line)
    shared = _spelled_out(line.get("file", {}))
    for key, value in keys.items():
        if key not in KINDS:
            changed[key] = _joined(line.get(key), value)
            continue
        table = _spelled_out(line.get(key, {}))
        for name, each in value.items():
            inherited = None if "file" in table else shared.get(name)
            if each != inherited:
                table[name] = _joined(table.get(name, inherited), each)
        changed[key] = table
    return changed


def _spelled_out(table: Any) -> dict[str, Any]:
    return dict(table) if isinstance(table, Mapping) else {"file": table}


def _joined(old: Any, new: Any) -> Any:
    if isinstance(new, Mapping) and isinstance(old, Mapping):
        return {**old, **new}
    if isinstance(new, list) and old is not None:
        return list(dict.fromkeys([*(old if isinstance(old, list) else [old]), *new]))
    return new
