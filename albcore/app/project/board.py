"""A plan and its pins. Every edit gives a new board."""

from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any

import attrs

from albcore.model.line import Line
from albcore.model.plan import Assignment, Place, Plan

# What a pin can hold of a task, and how to read that from its assignment.
PINNABLE: Mapping[str, Callable[[Assignment], Any]] = {
    "station": lambda each: each.station,
    "equipment": lambda each: each.equipment,
    "place": lambda each: each.all_places if each.place else None,
    "operator": lambda each: each.operators or None,
}


@attrs.frozen
class Target:
    """Where a task is put: at `station`, or at a `new` station that takes this number.

    It comes `before` that task of the station, or else last. Without a `place`, it gets the best one.
    Of a task that stations share, only the units at the station `source` move.
    """

    station: int
    new: bool = False
    before: str | None = None
    place: Place | None = None
    source: int | None = None


@attrs.frozen
class Board:
    """A plan, which may break rules and lack tasks. `pins` are pairs of a task and a key of `PINNABLE`.

    A pin holds a task where the plan has it, so the pins never contradict the plan, and they move with their tasks.
    """

    plan: Plan = attrs.field(factory=lambda: Plan(()))
    pins: frozenset[tuple[str, str]] = frozenset()
    pinned_stations: frozenset[int] = frozenset()

    @property
    def assignments(self) -> tuple[Assignment, ...]:
        return self.plan.assignments

    def with_parts(self, task: str, station: int, **parts: Any) -> "Board":
        """The board with other equipment, or another leg, place or start, for a task at its station."""
        plan = reopened(self.plan, {station})
        rows = (
            attrs.evolve(each, **parts) if (each.task, each.station) == (task, station) else each
            for each in plan.assignments
        )
        return attrs.evolve(self, plan=attrs.evolve(plan, assignments=merged(rows)))

    def with_operator(self, station: int, place: Place | None, person: str) -> "Board":
        """The board with this person at a workplace. Whoever was there takes that person's old seat."""
        seats = dict(self.plan.operators)
        before = seats.get((station, place))
        seats = {seat: before if each == person else each for seat, each in seats.items()}  # type: ignore[misc]
        seats[station, place] = person
        changed = {seat[0] for seat, each in seats.items() if each != self.plan.operators.get(seat)}
        plan = reopened(self.plan, changed)
        return attrs.evolve(self, plan=attrs.evolve(plan, assignments=[seated(row, seats) for row in plan.assignments]))

    def with_plan(self, plan: Plan) -> "Board":
        """The board with another plan, and with those of its pins that the plan keeps."""
        old = self.plan

        def contents(source: Plan, number: int) -> set[tuple[str, str | None]]:
            return {(each.task, each.equipment) for each in source.stations.get(number, ())}

        pins = (pin for pin in self.pins if held(plan, *pin) is not None and held(plan, *pin) == held(old, *pin))
        stations = (number for number in self.pinned_stations if contents(plan, number) == contents(old, number))
        return Board(plan, frozenset(pins), frozenset(stations))

    def moved(self, line: Line, task: str, equipment: str | None, target: Target) -> "tuple[Board, dict[int, int]]":
        """The board after a move, and the new number of each station that still has one of the other tasks.

        Only a physical line may have empty stations, so on any other those behind an empty one move up.
        """
        leaving = [each for each in self.plan.parts.get(task, ()) if target.source in (None, each.station)]
        plan = reopened(self.plan, {*(each.station for each in leaving), 0 if target.new else target.station})
        others = [each for each in plan.assignments if each.task != task or target.source not in (None, each.station)]
        numbers = {each.station: each.station + (target.new and each.station >= target.station) for each in others}
        station = target.station
        if line.stations is None:
            closed = {number: rank for rank, number in enumerate(sorted({station, *numbers.values()}), 1)}
            numbers, station = {old: closed[number] for old, number in numbers.items()}, closed[station]
        others = [_at(each, numbers[each.station]) for each in others]
        units = sum(each.units or 0 for each in leaving) or None
        arriving = Assignment(task, station, equipment, place=target.place, units=units)
        index = next((index for index, each in enumerate(others) if each.task == target.before), len(others))
        others.insert(index, arriving)
        # Without a cycle time, the slowest station sets the copies of all.
        copies = {numbers[at]: count for at, count in plan.copies.items() if at in numbers and line.cycle_time}
        needed = {(numbers[at], place): kit for (at, place), kit in plan.needed.items() if at in numbers}
        pinned = frozenset(numbers[number] for number in self.pinned_stations if number in numbers)
        return Board(Plan(merged(others), copies=copies, needed=needed), self.pins, pinned), numbers

    def renamed(self, tasks: Mapping[str, str], equipment: Mapping[str, str]) -> "Board":
        def machine(name: Any) -> Any:
            return equipment.get(name, name)

        rows = (
            attrs.evolve(each, task=tasks.get(each.task, each.task), equipment=machine(each.equipment))
            for each in self.assignments
        )
        needed = {workplace: tuple(map(machine, kit)) for workplace, kit in self.plan.needed.items()}
        pins = frozenset((tasks.get(task, task), part) for task, part in self.pins)
        return Board(Plan(rows, copies=self.plan.copies, needed=needed), pins, self.pinned_stations)


def held(plan: Plan, task: str, part: str) -> Any:
    """What a pin would hold. None where the task has no such part, or several, as when stations share it."""
    values = {PINNABLE[part](each) for each in plan.parts.get(task, ())}
    return values.pop() if len(values) == 1 else None


def reopened(plan: Plan, stations: Collection[int]) -> Plan:
    """The plan without what follows from these stations' tasks: their starts, copies and needed equipment."""
    return Plan(
        (
            attrs.evolve(each, start=None) if each.start is not None and each.station in stations else each
            for each in plan.assignments
        ),
        copies={at: count for at, count in plan.copies.items() if at not in stations},
        needed={workplace: kit for workplace, kit in plan.needed.items() if workplace[0] not in stations},
    )


def merged(rows: Iterable[Assignment]) -> list[Assignment]:
    """The rows, with the units of a task added up where they meet at a station on the same equipment."""
    found: dict[object, Assignment] = {}
    for each in rows:
        key = each.task, each.station, each.equipment
        if (first := found.get(key)) and first.units and each.units:
            found[key] = attrs.evolve(first, units=first.units + each.units)
        else:
            found[key] = each
    return list(found.values())


def seated(row: Assignment, seats: Mapping[Any, str | None]) -> Assignment:
    people = [seats.get((row.station, place)) for place in row.all_places]
    return attrs.evolve(row, operators=tuple(filter(None, people)) if all(people) else ())


def _at(assignment: Assignment, station: int) -> Assignment:
    return assignment if assignment.station == station else attrs.evolve(assignment, station=station)
