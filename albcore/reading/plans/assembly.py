"""Makes a plan of its rows as they are written."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

import attrs

from albcore.errors import InputError, harmless, listed, notify
from albcore.model.line import MOST_STATIONS, Line
from albcore.model.numbers import plain
from albcore.model.ordering import topological_order
from albcore.model.plan import Assignment, Plan, Workplace
from albcore.reading.plans.columns import STATION
from albcore.reading.plans.layout_cells import LayoutCells
from albcore.reading.plans.tables import PlanRow

_NO_TASK = "there is a station but no task. Write the task's id, or remove the row."
_NUMBER = re.compile(r"\d{1,15}(\.\d{1,15})?(e[+-]\d\d)?")


def plan_of_rows(rows: Sequence[PlanRow], path: str, line: Line | None, cells: LayoutCells) -> Plan:
    """One error lists the faults of all rows."""
    draft, faults = _Draft(path, line, cells), []
    if not (line and line.station_names):
        rows = _with_numbers(rows, path, line, draft.tasks)
    for row in rows:
        try:
            draft.add(row)
        except InputError as error:
            faults += [f"{row.place}: {fault}" for fault in error.faults]
    # Where a task of the workplace uses the equipment, the row is no needed equipment: its task was left out.
    used = (draft.needed.get((each.station, each.place), {}).get(each.equipment or "") for each in draft.assignments)
    faults += [f"{place}: {_NO_TASK}" for place in dict.fromkeys(used) if place]
    if faults:
        raise InputError(*faults)
    if not draft.assignments:
        raise InputError(f"{path} holds no plan: no task has a station. Give each task one.")
    copies = {station: count for station, (count, _) in draft.copies.items()}
    return Plan(draft.assignments, copies=copies, needed=draft.needed)


def _with_numbers(rows: Sequence[PlanRow], path: str, line: Line | None, tasks: "_Ids") -> Sequence[PlanRow]:
    """A table may name its stations where the line does not. They count as they first appear, if precedence allows."""
    names = {_loose(row.station): row.station for row in rows if row.station and row.station_name is None}
    numbered = [name for name in names.values() if STATION.fullmatch(name) or not any(map(str.isalpha, name))]
    if len(names) < 2 or 2 * len(numbered) >= len(names):
        return rows
    at = {tasks.match(row.task): _loose(row.station) for row in rows if row.station}
    earlier: dict[str, set[str]] = {key: set() for key in names}
    arcs = line.arcs if line else ()
    for before, after in arcs:
        if before in at and after in at and at[before] != at[after]:
            earlier[at[after]].add(at[before])
    order = topological_order(earlier, {key: rank for rank, key in enumerate(names)}) or list(names)
    notify(f"{path}: the stations were numbered in this order: {listed([names[key] for key in order])}.")
    number = {key: str(rank) for rank, key in enumerate(order, 1)}
    return [attrs.evolve(row, station=number.get(_loose(row.station), "")) for row in rows]


class _Draft:
    """The rows so far. Beside each thing stands the place where it was first written."""

    def __init__(self, path: str, line: Line | None, cells: LayoutCells) -> None:
        self.line, self.cells = line, cells
        self.tasks = _Ids({each.id: each.name for each in line.tasks} if line else {}, path)
        self.equipment = _Ids({each.id: each.name for each in line.equipment} if line else {}, path)
        self.people = _Ids(dict.fromkeys(cells.people, ""), path)
        self.assignments: list[Assignment] = []
        self.copies: dict[int, tuple[int, str]] = {}
        self.needed: dict[Workplace, dict[str, str]] = {}
        self._parts: dict[str, list[tuple[Assignment, str]]] = {}

    def add(self, row: PlanRow) -> None:
        task, machine = self.tasks.match(row.task), self.equipment.match(row.equipment)
        parts = self.cells.read(row.parts)
        if not task and not machine:
            raise InputError(_NO_TASK)
        if not row.station:
            notify(f"{row.place}: task {task} has no station, and is left out of the plan.")
            return
        station = self._station(row, f"task {task}" if task else machine)
        if count := parts.pop("copies", 0):
            self._add_copies(station, count, row.place)
        if task:
            self._add_task(Assignment(task, station, machine or None, **self._staffed(parts)), row.place)
        else:
            self.needed.setdefault((station, parts.get("place")), {})[machine] = row.place

    def _station(self, row: PlanRow, subject: str) -> int:
        """On a line with named stations, OP30 is one of those or a slip, and never the thirtieth."""
        if self.line and self.line.station_names and row.station_name != "":
            return self.line.station_number(row.station_name or row.station)
        label = STATION.fullmatch(row.station)
        if not label or not 1 <= int(label[1]) <= MOST_STATIONS:
            raise InputError(f"{subject} has the station '{row.station}'. Write a number from 1 to {MOST_STATIONS}.")
        return int(label[1])

    def _staffed(self, parts: dict[str, Any]) -> dict[str, Any]:
        return parts | {"operators": [self.people.match(name) for name in parts.pop("operator", ())]}

    def _add_copies(self, station: int, count: int, place: str) -> None:
        first, first_place = self.copies.setdefault(station, (count, place))
        if count != first:
            label = self.line.station_label(station) if self.line else station
            raise InputError(
                f"'copies' of station {label} is {count}, and {first} in {first_place}. "
                "Write the same in all its rows, or nothing."
            )

    def _add_task(self, new: Assignment, place: str) -> None:
        for old, first_place in self._parts.setdefault(new.task, []):
            twice = f"task {new.task} is listed twice (first in {first_place})."
            if (old.station, old.equipment) == (new.station, new.equipment):
                raise InputError(f"{twice} Keep one row.")
            if not (old.units and new.units):
                remedy = ", or give each row its 'units'" if self.cells.has_sharing or old.units or new.units else ""
                raise InputError(f"{twice} Keep one row{remedy}.")
        self._parts[new.task].append((new, place))
        self.assignments.append(new)


class _Ids:
    """Finds the one id that a changed id, or a name, can mean. Any other text is left for the checker to report."""

    def __init__(self, names: Mapping[str, str], path: str) -> None:
        self.path, self.exact = path, names
        self.by_id = _grouped((each, each) for each in names)
        self.by_name = _grouped((name, each) for each, name in names.items() if name)

    def match(self, text: str) -> str:
        if text in self.exact:
            return text
        meant = self.by_id.get(_loose(text)) or self.by_name.get(_loose(text), [])
        if len(meant) != 1 or not text.strip():
            return text.strip()
        notify(f"{self.path}: '{text}' was taken for '{meant[0]}'.")
        return meant[0]


def _grouped(pairs: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for text, meant in pairs:
        groups.setdefault(_loose(text), []).append(meant)
    return groups


def _loose(text: str) -> str:
    key = " ".join(unicodedata.normalize("NFKC", harmless(text)).casefold().split()).lstrip("'")
    return plain(Decimal(key)) if _NUMBER.fullmatch(key) else key
