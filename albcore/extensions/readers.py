"""The class from which readers derive, and what a reader returns."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import ClassVar

import attrs

from albcore.data.line import Line
from albcore.results.run import Run
from albcore.rules.base import Plugin


@attrs.frozen
class Sheet:
    """A grid of raw cells. `rows[0][0]` is cell A1, rows may differ in length, and a blank cell is "" or None.

    A cell is text, a number, a truth value, a date, a clock time or a duration.
    A text file is one sheet without a name, and `separator` is what stood between its cells.
    """

    name: str
    rows: Sequence[Sequence[object]] = attrs.field(repr=False)
    hidden: bool = attrs.field(default=False, kw_only=True)
    separator: str = attrs.field(default="", kw_only=True)


class Reader(Plugin):
    """A file format. It is chosen by the ending of a file's name, or by `reader` in a run file."""

    __slots__ = ()
    suffixes: ClassVar[tuple[str, ...]] = ()

    def read(self, path: Path) -> Iterable[Sheet] | Line | Run:
        """The file's sheets, in which albcore then finds the tables; or its line; or a run, if it states rules."""
        raise NotImplementedError
