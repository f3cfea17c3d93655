"""Reads set-up times from a list of pairs, a square matrix or a mapping."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from itertools import zip_longest
from pathlib import Path
from typing import Any, TypeAlias

import albcore

Times: TypeAlias = dict[tuple[str, str, str | None], Decimal]
_Row: TypeAlias = tuple[int, Sequence[object]]

_ROLES = ("from", "to", "time", "back", "equipment")
_HEADER = re.compile(r"(from|to|time|back|equipment)(?: task)?(?: ?[(\[]([^)\]]*)[)\]])?")
_OF_TIME = re.compile(r"\b(times?|duration|units?|back|backwards?|return|reverse|sec|seconds|min|minutes)\b")
_WHOLE_NUMBER = re.compile(r"(\d+)(?:[.,]0+)?")
_BLANKS = frozenset(["", "-", "\u2013", "\u2014"])
_MOST_FAULTS = 60


def read_setups(
    table: Path | Mapping[Any, Any], line: albcore.Line, sheet: str | None = None
) -> tuple[Times, Times | None]:
    """The times, and those from last to first if the table has a column for them."""
    reader = _Reader(line)
    if isinstance(table, Path):
        reader.read_sheet(*_sheet(table, sheet))
    else:
        reader.read_mapping(table)
    if reader.faults:
        raise albcore.InputError(*reader.faults)
    return _without_zeros(reader.times), None if reader.back is None else _without_zeros(reader.back)


def _without_zeros(times: Times) -> Times:
    """A zero for an equipment stays, since it replaces the pair's time."""
    for key in [key for key, time in times.items() if not time and key[2] is None]:
        del times[key]
    return times


def _text(cell: object) -> str:
    if isinstance(cell, float | Decimal) and float(cell).is_integer() and cell == int(cell):
        return str(int(cell))
    return "" if cell is None else str(cell).strip()


def _filled_rows(sheet: albcore.Sheet) -> Iterable[_Row]:
    return ((number, row) for number, row in enumerate(sheet.rows, 1) if any(map(_text, row)))


def _roles(header: Sequence[object]) -> dict[str, tuple[int, str]]:
    """The column and the unit of each header that is known."""
    found = ((index, _HEADER.fullmatch(_text(cell).casefold())) for index, cell in enumerate(header))
    return {match[1]: (index, match[2] or "") for index, match in reversed(list(found)) if match}


def _sheet(path: Path, name: str | None) -> tuple[albcore.Sheet, str]:
    sheets = [each for each in albcore.read_sheets(path) if any(_filled_rows(each))]
    names = [each.name for each in sheets]
    if name is not None:
        sheets = [each for each in sheets if each.name.casefold() == name.casefold()]
        if not sheets:
            raise albcore.InputError(f"{path} has no sheet '{name}'. {albcore.suggest(name, filter(None, names))}")
    if not sheets:
        raise albcore.InputError(f"{path} is empty. Give it the columns from, to and time.")
    if len(sheets) > 1:
        sheets = [each for each in sheets if re.search(r"set[ _-]?up", each.name.casefold())]
    if len(sheets) != 1:
        raise albcore.InputError(f"{path} has the sheets {', '.join(names)}. Name that of the set-ups with 'sheet'.")
    return sheets[0], f"{path}, sheet '{sheets[0].name}'" if sheets[0].name else str(path)


def _loose(name: str) -> str:
    """Exports drop leading zeros and write 3 as 3.0, and people change the case."""
    text = unicodedata.normalize("NFKC", name).casefold()
    return number[1].lstrip("0") if (number := _WHOLE_NUMBER.fullmatch(text)) else text


class _Names:
    def __init__(self, noun: str, ids: Iterable[str], fault: Callable[[str], None]) -> None:
        self.noun, self.ids, self.fault = noun, dict.fromkeys(ids), fault
        self.loose: dict[str, str | None] = {}
        self.unknown: set[str] = set()
        for each in self.ids:
            self.loose[_loose(each)] = None if _loose(each) in self.loose else each

    def find(self, cell: object, place: str) -> str:
        """The id that a cell means. An unknown one is reported once."""
        name = _text(cell)
        if found := name if name in self.ids else self.loose.get(_loose(name)) if name else None:
            return found
        if name not in self.unknown:
            self.unknown.add(name)
            cause = f"the line has no {self.noun} '{name}'" if name else f"a {self.noun} is missing"
            self.fault(f"{place}: {cause}. Correct the id, or remove its set-ups. {albcore.suggest(name, self.ids)}")
        return name


class _Reader:
    def __init__(self, line: albcore.Line) -> None:
        self.line = line
        self.times: Times = {}
        self.back: Times | None = None
        self.faults: list[str] = []
        self.tasks = _Names("task", (task.id for task in line.tasks), self.fault)
        self.machines = _Names("equipment", (machine.id for machine in line.equipment), self.fault)
        self._read: dict[tuple[str, str], Decimal] = {}

    def fault(self, *faults: str) -> None:
        self.faults += faults
        if len(self.faults) > _MOST_FAULTS:
            raise albcore.InputError(*self.faults)

    def read_mapping(self, table: Mapping[Any, Any]) -> None:
        for key, value in table.items():
            if isinstance(value, Mapping):
                self.read_mapping({(key, then): time for then, time in value.items()})
            elif isinstance(key, tuple) and len(key) in (2, 3):
                place = f"the set-up from {key[0]} to {key[1]}"
                self._put(self.times, self._key(place, *key), self._time(value, "", place), place)
            else:
                self.fault(f"the set-ups have the key {key!r}. Write (from, to), or a table of times for each task.")

    def read_sheet(self, sheet: albcore.Sheet, place: str) -> None:
        rows = list(_filled_rows(sheet))
        # A title may stand above the header.
        top = next((index for index, (_, row) in enumerate(rows[:10]) if {"from", "to"} <= set(_roles(row))), None)
        if top is not None:
            self._read_pairs(rows[top][1], rows[top + 1 :], place)
            return
        top = next((index for index, (_, row) in enumerate(rows) if any(map(_text, row[1:]))), 0)
        if not any(_loose(_text(cell)) in self.tasks.loose for cell in rows[top][1][1:]):
            raise albcore.InputError(
                f"{place}, row {rows[top][0]}: the header has neither the columns 'from' and 'to', nor tasks. "
                "Head the columns from, to and time, or write a square matrix with the tasks along both sides."
            )
        self._read_matrix(rows[top], rows[top + 1 :], place)

    def _read_pairs(self, header: Sequence[object], rows: Iterable[_Row], file: str) -> None:
        roles = _roles(header)
        if "time" not in roles:
            raise albcore.InputError(f"{file} has no column 'time'. Head the column of the set-up times so.")
        used = {index for index, _ in roles.values()}
        others = [_text(cell) for index, cell in enumerate(header) if index not in used and _text(cell)]
        if timed := [each for each in others if _OF_TIME.search(each.casefold().replace("_", " "))]:
            raise albcore.InputError(
                f"{file}: the column '{timed[0]}' seems to bear on the times, and would not be read. Head the times "
                "from last to first 'back', give a unit as in 'time (min)', and remove any other such column."
            )
        if others:
            albcore.notify(f"{file}: skipped the column '{others[0]}'. Set-ups have only {', '.join(_ROLES)}.")
        self.back = {} if "back" in roles else None
        for number, row in rows:
            place = f"{file}, row {number}"
            cells = {role: row[index] for role, (index, _) in roles.items() if index < len(row)}
            key = self._key(place, cells.get("from"), cells.get("to"), cells.get("equipment"))
            if not _text(cells.get("time")) and not _text(cells.get("back")):
                self.fault(f"{place}: the time is missing. Write it, or 0 if there is no set-up.")
            time = self._time(cells.get("time"), roles["time"][1], f"{place}: 'time'")
            self._put(self.times, key, time, place)
            if self.back is not None:
                if _text(cells.get("back")) not in _BLANKS:
                    time = self._time(cells["back"], roles["back"][1], f"{place}: 'back'")
                self._put(self.back, key, time, place)

    def _read_matrix(self, header: _Row, rows: Sequence[_Row], file: str) -> None:
        left = min(next(index for index, cell in enumerate(row) if _text(cell)) for _, row in rows) if rows else 0
        top = f"{file}, row {header[0]}"
        tasks = [self.tasks.find(cell, top) if _text(cell) else None for cell in header[1][left + 1 :]]
        # A full table has a million cells and few different ones, so each is read once.
        known: dict[object, Decimal] = {}
        firsts: set[str] = set()
        has_twins = len(set(tasks)) < len(tasks)
        for number, row in rows:
            place = f"{file}, row {number}"
            first = self.tasks.find(row[left], place)
            may_repeat = has_twins or first in firsts
            firsts.add(first)
            for then, cell in zip_longest(tasks, row[left + 1 :]):
                time = known.get(cell) if then and isinstance(cell, str | float) else None
                if time is None and _text(cell) not in _BLANKS:
                    if then is None:
                        self.fault(f"{place}: '{_text(cell)}' has no task above it. Head its column, or remove it.")
                        continue
                    time = self._time(cell, "", f"{place}: the set-up to {then}")
                    if isinstance(cell, str | float) and not self.faults:
                        known[cell] = time
                if time is None or then is None:
                    continue
                if may_repeat:
                    self._put(self.times, (first, then, None), time, place)
                else:
                    self.times[first, then, None] = time

    def _key(self, place: str, first: object, then: object, machine: object = None) -> tuple[str, str, str | None]:
        on = None if _text(machine) in _BLANKS else self.machines.find(machine, place)
        return self.tasks.find(first, place), self.tasks.find(then, place), on

    def _time(self, cell: object, unit: str, what: str) -> Decimal:
        known = repr(cell), unit
        if known not in self._read or type(cell) not in (str, int, float, Decimal):
            text = _text(cell)
            if text in _BLANKS:
                return Decimal(0)
            is_bare = text[-1].isdigit() and ":" not in text
            try:
                self._read[known] = albcore.read_time(f"{text} {unit}" if unit and is_bare else cell, self.line, what)
            except albcore.InputError as error:
                self.fault(*error.faults)
                return Decimal(0)
        return self._read[known]

    def _put(self, times: Times, key: tuple[str, str, str | None], time: Decimal, place: str) -> None:
        if times.setdefault(key, time) != time:
            self.fault(f"{place}: the set-up from {key[0]} to {key[1]} is listed twice, with two times. Keep one.")
