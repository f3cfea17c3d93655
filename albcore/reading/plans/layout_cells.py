"""What a plan file says under layouts: legs, places, starts and copies."""

import decimal
import re
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from albcore.errors import InputError, listed, notify
from albcore.model.numbers import EXACT, Rounded, exact, plain, shown
from albcore.model.plan import Place
from albcore.model.rules.stations import Copies, Places, ReturnLeg
from albcore.model.run import Run, book_of
from albcore.reading.cells.values import has_no_value
from albcore.reading.line.cycle_time import time_in
from albcore.reading.plans.columns import STATION, header_key
from albcore.reading.sheets.headers import heading

PARTS = ("leg", "place", "start", "copies")
_COPIES = re.compile(r"0*([1-9]\d{0,8})(?:[.,]0+)?")
_PLAIN_TIME = re.compile(r"\d{1,15}(\.\d{1,40})?")
# A start may be a fraction, such as a third of a minute. This many decimals tell apart all that a line can have.
_LONG_DECIMALS, _LARGEST_DENOMINATOR = 24, 10**10
_SPREADSHEET = decimal.Context(prec=15)


def layout_columns(row: Sequence[object]) -> dict[str, int]:
    """The position of each layout's column that a header row names."""
    keys = [header_key(re.sub(r"[(\[].*", "", str(cell))) for cell in row]
    return {part: keys.index(part) for part in PARTS if part in keys}


def with_unit(cell: str, header: object, unit: str) -> str:
    """A start with the unit of its header, where that is not the line's."""
    own = heading(str(header)).unit
    return f"{cell} {own}" if unit and own not in ("", unit) and re.fullmatch(r"[\d.,]+", cell) else cell


def written_start(start: Decimal) -> Decimal:
    """The start with as many digits as it takes to read it back exactly."""
    if not isinstance(start, Rounded):
        return start
    for context in (_SPREADSHEET, decimal.Context(prec=_LONG_DECIMALS + 15)):
        written = context.divide(start.true.numerator, start.true.denominator)
        if _fraction(written) == start.true:
            break
    return EXACT.normalize(written)


def _fraction(number: Decimal) -> Fraction | None:
    """The fraction that a number with many digits stands for."""
    given = Fraction(number)
    for denominator, noise in ((_LARGEST_DENOMINATOR, Fraction(1, 10**_LONG_DECIMALS)), (10_000, given / 10**14)):
        if abs((near := given.limit_denominator(denominator)) - given) <= noise:
            return near
    return None


class LayoutCells:
    """Reads those cells. With a run, a place is matched to the names that its layouts give."""

    def __init__(self, run: Run | None, unit: str) -> None:
        self.run, self.unit = run, unit
        self.book = book = book_of(run) if run and run.layout else None
        self.names = [name for word in book.words(Places) for name in word.names] if book else []

    def read(self, cells: Mapping[str, str], place: str) -> dict[str, Any]:
        """The value of each cell that is neither blank nor a dash."""
        readers: dict[str, Callable[[str, str], object]] = {
            "leg": _leg,
            "place": self.place,
            "start": self._start,
            "copies": _copies,
        }
        filled = {part: text for part, text in cells.items() if text in self.names or not has_no_value(text.strip())}
        return {part: readers[part](text, f"{place}: '{part}'") for part, text in filled.items()}

    def foreign_columns(self, rows: Sequence[Mapping[str, str]], path: str) -> list[str]:
        """A planner's own table may head anything "Start" or "Place". Such columns are left out, with a notice."""
        filled = {part: [row[part] for row in rows if row.get(part, "").strip()] for part in PARTS}
        foreign = [part for part, cells in filled.items() if cells and not self._is_meant(part, cells)]
        if foreign:
            why = "no layout of the run uses it" if self.run else "its cells mean nothing to a layout"
            notify(f"{path}: the column {listed([repr(part) for part in foreign])} is left out, as {why}.")
        return foreign

    def place(self, text: str, what: str = "") -> Place:
        exact_names = {str(name): name for name in self.names}
        if text in exact_names:
            return exact_names[text]
        key = text.strip().casefold()
        words = [name for name in self.names if isinstance(name, str)]
        meant = [name for name in words if key in (name.casefold(), name[:1].casefold())]
        if len(meant) == 1:
            return meant[0]
        number = STATION.fullmatch(key) if self.names or key[:1].isdigit() else None
        return int(number[1]) if number and int(number[1]) else text.strip()

    def _is_meant(self, part: str, cells: Sequence[str]) -> bool:
        if book := self.book:
            words = {"leg": book.words(ReturnLeg), "place": self.names, "copies": book.words(Copies)}
            return bool(words.get(part, book.has_schedules))
        return not self.run and 2 * sum(self._is_readable(part, cell) for cell in cells) > len(cells)

    def _is_readable(self, part: str, cell: str) -> bool:
        try:
            return bool(self.read({part: cell}, ""))
        except InputError:
            return False

    def _start(self, text: str, what: str) -> Decimal:
        if not _PLAIN_TIME.fullmatch(text.strip()):
            return time_in(text, self.unit, what, may_be_zero=True)
        number = Decimal(text)
        is_long = len(plain(number).partition(".")[2]) > 6
        return shown(fraction) if is_long and (fraction := _fraction(number)) else exact(number, what)


def _leg(text: str, what: str) -> str:
    if (leg := text.strip().casefold()) not in ("in", "out"):
        raise InputError(f"{what} is '{text}'. Write 'in' or 'out', or nothing to let albcore choose.")
    return leg


def _copies(text: str, what: str) -> int:
    if not (found := _COPIES.fullmatch(text.strip())):
        raise InputError(f"{what} is '{text}'. Write a whole number from 1, or nothing to let albcore choose.")
    return int(found[1])
