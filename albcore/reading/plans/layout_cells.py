"""What a plan file says under layouts: legs, places, starts, copies, people and units."""

import csv
import decimal
import io
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from albcore.errors import InputError, listed, notify
from albcore.model.numbers import EXACT, Rounded, exact, plain, shown
from albcore.model.plan import Place
from albcore.model.rules.stations import Copies, ReturnLeg
from albcore.model.run import Run, book_of
from albcore.reading.cells.values import has_no_value
from albcore.reading.line.cycle_time import time_in
from albcore.reading.plans.columns import STATION, header_key
from albcore.reading.sheets.headers import heading

# The headers of each part, the best first.
PARTS = {
    "leg": ("leg",),
    "place": ("place",),
    "places": ("places",),
    "start": ("start",),
    "copies": ("copies",),
    "units": ("units",),
    "operator": ("operator", "operators", "person", "worker", "mitarbeiter", "operateur", "operario"),
}
_COUNT = re.compile(r"0*([1-9]\d{0,8})(?:[.,]0+)?")
_PLAIN_TIME = re.compile(r"\d{1,15}(\.\d{1,40})?")
# A start may be a fraction, such as a third of a minute. This many decimals tell apart all that a line can have.
_LONG_DECIMALS, _LARGEST_DENOMINATOR = 24, 10**10
_SPREADSHEET = decimal.Context(prec=15)


def layout_columns(row: Sequence[object], taken: Collection[int]) -> dict[str, int]:
    """The position of each layout's column that a header row names, among those that are not `taken`."""
    keys = {header_key(re.sub(r"[(\[].*", "", str(cell))): at for at, cell in reversed(list(enumerate(row)))}
    found = {
        part: [keys[key] for key in known if key in keys and keys[key] not in taken] for part, known in PARTS.items()
    }
    return {part: columns[0] for part, columns in found.items() if columns}


def written_list(names: Sequence[object]) -> str:
    """The cell for a crew's places or people. Among several, a name with a comma stands in quotes."""
    if len(names) == 1:
        return str(names[0])
    texts = map(str, names)
    return ", ".join(
        '"{}"'.format(text.replace('"', '""')) if re.search(r'[,;"\r\n]', text) else text for text in texts
    )


def _listed(cell: str) -> list[str]:
    mark = ";" if ";" in cell and '"' not in cell else ","
    rows = csv.reader(io.StringIO(cell[: csv.field_size_limit()], newline=""), delimiter=mark, skipinitialspace=True)
    return [name for row in rows for name in row if name.strip()]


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
        self.unit = unit
        self.book = book = book_of(run) if run else None
        self.names = book.places.names if book and book.places else ()
        self.people = list(book.people.rates) if book and book.people else []
        self.has_sharing = bool(book and book.sharing)

    def read(self, cells: Mapping[str, str]) -> dict[str, Any]:
        """The value of each cell that is neither blank nor a dash."""
        readers: dict[str, Callable[[str, str], Any]] = {
            "leg": _leg,
            "place": lambda text, _: self._place(text),
            "places": lambda text, _: [self._place(each) for each in _listed(text)],
            "start": self._start,
            "copies": _count,
            "units": _count,
            "operator": lambda text, _: [text],
        }
        parts = {
            part: readers[part](text, f"'{part}'")
            for part, text in cells.items()
            if text in self.names or text in self.people or not has_no_value(text.strip())
        }
        if "operator" in parts and len(parts.get("places", ())) > 1:
            parts["operator"] = _listed(cells["operator"])
            if len(parts["operator"]) != len(parts["places"]):
                raise InputError(
                    f"'operator' is '{cells['operator']}', and the task has the places {listed(parts['places'])}. "
                    "Name one person for each place, with commas between them, or nobody to let albcore choose."
                )
        elif "operator" in parts and cells["operator"] not in self.people:
            crew = _listed(cells["operator"])
            if crew and set(crew) <= set(self.people):
                parts["operator"] = crew
        return parts

    def foreign_columns(self, rows: Sequence[Mapping[str, str]], path: str) -> list[str]:
        """A planner's own table may head anything "Start" or "Place". Such columns are left out, with a notice."""
        filled = {part: [row[part] for row in rows if row.get(part, "").strip()] for part in PARTS}
        foreign = [part for part, cells in filled.items() if cells and not self._is_meant(part, cells)]
        if foreign:
            why = "nothing in the run uses it" if self.book else "its cells mean nothing to a layout"
            notify(f"{path}: the column {listed([repr(part) for part in foreign])} is left out, as {why}.")
        return foreign

    def _place(self, text: str) -> Place:
        exact_names = {str(name): name for name in self.names}
        if text in exact_names:
            return exact_names[text]
        key = "".join(text.casefold().split())
        words = [name for name in self.names if isinstance(name, str)]
        meant = [name for name in words if key in _spellings(name)]
        if len(meant) == 1:
            return meant[0]
        is_number = len(words) < len(self.names) or key[:1].isdigit()
        number = STATION.fullmatch(key) if is_number else None
        return int(number[1]) if number and int(number[1]) else text.strip()

    def _is_meant(self, part: str, cells: Sequence[str]) -> bool:
        if self.book is None:
            return 2 * sum(self._is_readable(part, cell) for cell in cells) > len(cells)
        users = {
            "leg": self.book.words(ReturnLeg),
            "place": self.names,
            "places": self.names,
            "start": self.book.has_schedules,
            "copies": self.book.words(Copies),
            "units": self.has_sharing,
            "operator": self.people,
        }
        return bool(users[part])

    def _is_readable(self, part: str, cell: str) -> bool:
        try:
            return bool(self.read({part: cell}))
        except InputError:
            return False

    def _start(self, text: str, what: str) -> Decimal:
        if not _PLAIN_TIME.fullmatch(text.strip()):
            return time_in(text, self.unit, what, may_be_zero=True)
        number = Decimal(text)
        is_long = len(plain(number).partition(".")[2]) > 6
        return shown(fraction) if is_long and (fraction := _fraction(number)) else exact(number, what)


def _spellings(place: str) -> tuple[str, str]:
    """The place "left 1" may be written left1 or l1."""
    side, _, number = place.casefold().partition(" ")
    return "".join(place.casefold().split()), side[:1] + number


def _leg(text: str, what: str) -> str:
    if (leg := text.strip().casefold()) not in ("in", "out"):
        raise InputError(f"{what} is '{text}'. Write 'in' or 'out', or nothing to let albcore choose.")
    return leg


def _count(text: str, what: str) -> int:
    if not (found := _COUNT.fullmatch(text.strip())):
        raise InputError(f"{what} is '{text}'. Write a whole number from 1, or nothing to let albcore choose.")
    return int(found[1])
