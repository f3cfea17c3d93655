"""The class from which readers derive, and what a reader returns."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import ClassVar

import attrs

from albcore.model.line import Line
from albcore.model.rules.base import Plugin
from albcore.model.run import Run


@attrs.frozen
class Sheet:
    """A grid of raw cells. `rows[0][0]` is cell A1, rows may differ in length, and a blank cell is "" or None.

    A cell is text, a number, a truth value, a date, a clock time or a duration.
    A text file is one sheet without a name, and `separator` is what stood between its cells.

    The rest is what a workbook shows but its values do not, with rows and columns counted from 0: the rows that are
    hidden, the cells that are struck through, the text that is left of those which are so in part, the first and last
    cell of each merged range, and the text that a number's format puts beside it, such as "min".
    """

    name: str
    rows: Sequence[Sequence[object]] = attrs.field(repr=False)
    hidden: bool = attrs.field(default=False, kw_only=True)
    separator: str = attrs.field(default="", kw_only=True)
    hidden_rows: Collection[int] = attrs.field(default=(), kw_only=True, repr=False)
    struck: Collection[tuple[int, int]] = attrs.field(default=(), kw_only=True, repr=False)
    partly_struck: Mapping[tuple[int, int], str] = attrs.field(factory=dict, kw_only=True, repr=False, hash=False)
    merged: Collection[tuple[tuple[int, int], tuple[int, int]]] = attrs.field(default=(), kw_only=True, repr=False)
    units: Mapping[tuple[int, int], str] = attrs.field(factory=dict, kw_only=True, repr=False, hash=False)


class Reader(Plugin):
    """A file format. It is chosen by the ending of a file's name, by its text, or by `reader` in a run file."""

    __slots__ = ()
    suffixes: ClassVar[tuple[str, ...]] = ()

    @classmethod
    def recognises(cls, path: Path) -> bool:
        """Whether a text file is surely in this format. It is asked where the ending says no more than "text"."""
        return False

    def read(self, path: Path) -> Iterable[Sheet] | Line | Run:
        """The file's sheets, in which albcore then finds the tables; or its line; or a run, if it states rules."""
        raise NotImplementedError
