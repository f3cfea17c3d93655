"""What a planner edits: a plan, its pins and its cycle time. Every edit gives a new board."""

from collections.abc import Callable, Collection, Iterable
from decimal import Decimal
from typing import Any

import attrs

from albcore.model.line import Line
from albcore.model.plan import Assignment, Place, Plan
from albcore.model.run import Run, limit_of, with_limit


@attrs.frozen
class Target:
    """Where a task is put: at `station`, or at a `new` station that takes this number.

    It comes `before` that task of the station, or else last. Without a `place`, it gets the best one.
    """

    station: int
    new: bool = False
    before: str | None = None
    place: Place | None = None


@attrs.frozen
class Board:
    """A plan, which may break rules and lack tasks. `cycle_time` is None while the run's own holds.

    A pin holds a task where the plan has it, so the pins never contradict the plan, and they move with their tasks.
    """

    plan: Plan = attrs.field(factory=lambda: Plan(()))
    cycle_time: Decimal | None = None
    pinned_tasks: frozenset[str] = frozenset()
    pinned_equipment: frozenset[str] = frozenset()
    pinned_stations: frozenset[int] = frozenset()

    def with_parts(self, task: str, **parts: Any) -> "Board":
        """The board with other equipment, or another leg, place or start, for a task."""
        plan = reopened(self.plan, {self.plan.station_of[task]})
        rows = (attrs.evolve(each, **parts) if each.task == task else each for each in plan.assignments)
        return attrs.evolve(self, plan=attrs.evolve(plan, assignments=rows))

    def with_cycle_time(self, cycle_time: Decimal | None) -> "Board":
        """The copies and the schedules depend on the cycle time, so they are left open."""
        plan = attrs.evolve(reopened(self.plan, self.plan.stations), needed=self.plan.needed)
        return attrs.evolve(self, plan=plan, cycle_time=cycle_time)

    def with_plan(self, plan: Plan) -> "Board":
        """The board with another plan, and with those of its pins that the plan keeps."""
        old = self.plan

        def contents(source: Plan, number: int) -> set[tuple[str, str | None]]:
            return {(each.task, each.equipment) for each in source.stations.get(number, ())}

        return Board(
            plan,
            self.cycle_time,
            frozenset(task for task in self.pinned_tasks if plan.station_of.get(task) == old.station_of[task]),
            frozenset(task for task in self.pinned_equipment if plan.equipment_of.get(task) == old.equipment_of[task]),
            frozenset(number for number in self.pinned_stations if contents(plan, number) == contents(old, number)),
        )

    def moved(self, line: Line, task: str, equipment: str | None, target: Target) -> "tuple[Board, dict[int, int]]":
        """The board after a move, and the new number of each station that still has one of the other tasks.

        Only a physical line may have empty stations, so on any other those behind an empty one move up.
        """
        plan = reopened(self.plan, {self.plan.station_of.get(task, 0), 0 if target.new else target.station})
        others = [each for each in plan.assignments if each.task != task]
        numbers = {each.station: each.station + (target.new and each.station >= target.station) for each in others}
        station = target.station
        if line.stations is None:
            closed = {number: rank for rank, number in enumerate(sorted({station, *numbers.values()}), 1)}
            numbers, station = {old: closed[number] for old, number in numbers.items()}, closed[station]
        others = [_at(each, numbers[each.station]) for each in others]
        index = next((index for index, each in enumerate(others) if each.task == target.before), len(others))
        others.insert(index, Assignment(task, station, equipment, place=target.place))
        # Without a cycle time, the slowest station sets the copies of all.
        copies = {numbers[at]: count for at, count in plan.copies.items() if at in numbers and line.cycle_time}
        needed = {(numbers[at], place): kit for (at, place), kit in plan.needed.items() if at in numbers}
        pinned = frozenset(numbers[number] for number in self.pinned_stations if number in numbers)
        return attrs.evolve(self, plan=Plan(others, copies=copies, needed=needed), pinned_stations=pinned), numbers

    def without(self, is_gone: Callable[[Assignment], bool]) -> "Board":
        """The board less some tasks and their pins."""
        plan = reopened(self.plan, {each.station for each in self.assignments if is_gone(each)})
        return self.with_plan(attrs.evolve(plan, assignments=(each for each in plan.assignments if not is_gone(each))))

    @property
    def assignments(self) -> Iterable[Assignment]:
        return self.plan.assignments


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


def at_cycle_time(run: Run, cycle_time: Decimal | None) -> Run:
    """The run at a board's cycle time, which then replaces any demand."""
    if cycle_time is None:
        return run
    return attrs.evolve(run, line=attrs.evolve(run.line, cycle_time=cycle_time), available_time=None, efficiency=None)


def with_time_limit(run: Run, seconds: float) -> Run:
    """The run with at most this much time."""
    return with_limit(run, min(seconds, limit_of(run)))


def _at(assignment: Assignment, station: int) -> Assignment:
    return assignment if assignment.station == station else attrs.evolve(assignment, station=station)
