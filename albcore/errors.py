"""Everything that albcore raises or warns about."""

import difflib
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Literal, Never, NoReturn

import attrs

_MOST_FAULTS_SHOWN = 50
_MOST_CHOICES_SHOWN = 12
# Controls, line separators, marks that reorder text, and what no UTF-8 or XML file can hold.
_HARMFUL = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


class AlbcoreError(Exception):
    """The base of every error that albcore raises."""


class InputError(AlbcoreError):
    """Bad input. Each fault names its place, its cause and the remedy."""

    def __init__(self, *faults: str) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        shown = list(self.faults[:_MOST_FAULTS_SHOWN])
        if len(self.faults) > len(shown):
            shown.append(f"... and {len(self.faults) - len(shown)} more.")
        return "\n".join(shown)


class PluginError(AlbcoreError):
    """A fault in a plugin."""


class EngineError(AlbcoreError):
    """A fault in albcore itself, such as a plan that fails the checker."""


class Notice(UserWarning):
    """Something was skipped, inferred or rounded, and the run goes on."""


RemarkKind = Literal["left_out", "guessed", "routine"]


@attrs.frozen
class Remark:
    """One thing that the reader did. `place` is the file, with its sheet, and `text` a sentence without its stop.

    Rows and columns that are `left_out`, and what is `guessed`, can change the line. What is `routine` cannot.
    """

    kind: RemarkKind
    place: str
    text: str

    def __str__(self) -> str:
        return f"{self.place}: {self.text}." if self.place else f"{self.text}."


_REMARKS: ContextVar[list[Remark] | None] = ContextVar("remarks", default=None)


def notify(message: str) -> None:
    """Tell the user what was skipped, inferred or rounded."""
    if (remarks := _REMARKS.get()) is None:
        warnings.warn(message, Notice, stacklevel=2)
    else:
        remarks.append(Remark("guessed", "", message.removesuffix(".")))


def remark(kind: RemarkKind, place: object, text: str) -> None:
    """As `notify`, with what the record of a reading needs."""
    said = Remark(kind, str(place), text)
    if (remarks := _REMARKS.get()) is None:
        warnings.warn(str(said), Notice, stacklevel=2)
    else:
        remarks.append(said)


@contextmanager
def remarks_collected() -> Iterator[list[Remark]]:
    """Notices go into the list, and are not shown. Other threads are not affected."""
    remarks: list[Remark] = []
    token = _REMARKS.set(remarks)
    try:
        yield remarks
    finally:
        _REMARKS.reset(token)


def suggest(unknown: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or else lists the choices."""
    choices = list(known)
    by_folded = {choice.casefold(): choice for choice in choices}
    # Among numbered things, 150 is no slip for 50: it has more likely been dropped.
    numbers = _numbers_in(unknown)
    alike = [each for each in by_folded if _numbers_in(each) in ([], numbers)] if numbers else by_folded
    nearest = difflib.get_close_matches(unknown.casefold(), alike, n=1)
    if nearest:
        return f"Did you mean '{by_folded[nearest[0]]}'?"
    return f"Choose from: {listed(choices)}." if choices else "There is none to choose from."


def _numbers_in(name: str) -> list[str]:
    return [digits.lstrip("0") for digits in re.findall(r"\d+", name)]


def listed(names: Sequence[object]) -> str:
    """Names with commas between them, cut short where there are many."""
    shown = ", ".join(str(name) for name in names[:_MOST_CHOICES_SHOWN])
    hidden = len(names) - _MOST_CHOICES_SHOWN
    return f"{shown} and {hidden} more" if hidden > 0 else shown


def harmless(text: str) -> str:
    """The text on one line, with control characters spelled out so that they cannot steer a terminal."""
    return _HARMFUL.sub(lambda found: " " if found[0] in "\t\n\r" else ascii(found[0])[1:-1], text)


def not_understood(said: Never, reader: str) -> NoReturn:
    """Ends a `match` that must cover every case: mypy reports a missing one, and at run time it is refused by name."""
    raise EngineError(
        f"{reader} does not understand {type(said).__name__}, and will not ignore it. Please report this."
    )
