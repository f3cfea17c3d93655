"""Stations at which several work on one unit at the same time, to a schedule."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated

import attrs

import albcore
from albcore_plugins.layouts._columns import number, of_tasks, require_one_or_more
from albcore_plugins.rules._checks import note_spellings
from albcore_plugins.rules.needs import needs_in

_SIDES = ("left", "right")
_SPELLINGS = {side: name for name in (*_SIDES, "either", "both") for side in (name, name[0])}
_MOST_OPERATORS = 1_000


@attrs.frozen(field_transformer=albcore.typed_options)
class SeveralOperators(albcore.Layout):
    """Up to `max` operators work on the unit at a station, or on each of its sides, each with a kit of their own.

    A task starts after its predecessors at the station have ended. Its `place` is its operator, from 1. Tasks with the
    same value in the task column `exclusive`, such as a mounting position, never overlap at a station. The task
    column `crew` says how many operators do a task together.
    """

    max: Annotated[int, "The most operators at a station, or on each of its sides"]
    exclusive: Annotated[albcore.TaskColumn | None, "Tasks with the same value here are never done at once"] = None
    crew: Annotated[albcore.TaskColumn | None, "How many operators do a task together; a blank is 1"] = None

    def rules(self, line: albcore.Line) -> Iterator[albcore.LayoutStatement]:
        require_one_or_more("max", self.max)
        if self.max > _MOST_OPERATORS:
            raise albcore.InputError(f"'max' is {self.max}. Write at most {_MOST_OPERATORS}.")
        yield albcore.Places(self.max)
        if self.crew is not None:
            sizes = of_tasks(line, self.crew, _crew)
            if crews := {task: size for task, size in sizes.items() if size > 1}:
                yield albcore.Crew(crews)
        if self.exclusive is not None:
            line.require_column("tasks", self.exclusive)
            groups: dict[str, list[str]] = {}
            for task in line.tasks:
                groups.setdefault(task.text(self.exclusive), []).append(task.id)
            note_spellings(groups, self.exclusive, "values")
            yield from (albcore.Exclusive(tasks) for value, tasks in groups.items() if value and len(tasks) > 1)


@attrs.frozen(field_transformer=albcore.typed_options)
class TwoSided(albcore.Layout):
    """A station has a `left` and a `right` place, which work on the unit at the same time, each with its own kit.

    In the task `column`, `L` or `left` and `R` or `right` hold a task to one side. `E`, `either` or a blank leaves the
    choice. `B` or `both` takes one operator on each side, together. A task starts after its predecessors on both sides
    of the station have ended.
    """

    column: Annotated[albcore.TaskColumn, "The side of each task: L, R, B for both, or E for either"] = "side"

    def rules(self, line: albcore.Line) -> Iterator[albcore.LayoutStatement]:
        sides = of_tasks(line, self.column, _side)
        yield albcore.Places(
            _SIDES,
            tasks={task: [side] for task, side in sides.items() if side in _SIDES},
            at_each=[task for task, side in sides.items() if side == "both"],
        )


def _side(cell: Decimal | str, what: str) -> str:
    if (side := _SPELLINGS.get(str(cell).casefold())) is None:
        raise albcore.InputError(
            f"{what} is '{cell}', which is no side. Write L, R, B for both, or E or nothing for either."
        )
    return side


def _crew(cell: Decimal | str, what: str) -> int:
    if (size := number(cell, what)) < 1 or size != int(size):
        raise albcore.InputError(f"{what} is {cell}. Write a whole number of operators, or leave it blank for 1.")
    return int(size)


@attrs.frozen(field_transformer=albcore.typed_options)
class SimultaneousEquipment(albcore.Layout):
    """Each equipment in a kit works by itself, on one task at a time, as a worker and a cobot do.

    A task also occupies all that its equipment needs, which the kit then holds too. The equipment table lists that in
    `column`, as under `equipment_needs` but without choices, and may lack the column `needs`. The station is one
    workplace.
    """

    column: Annotated[albcore.EquipmentColumn, "The other equipment that each one keeps busy"] = "needs"

    def rules(self, line: albcore.Line) -> Iterator[albcore.LayoutStatement | albcore.Statement]:
        yield albcore.Simultaneous()
        if line.equipment and self.column != "needs":
            line.require_column("equipment", self.column)
        if self.column != "needs" or "needs" in line.columns("equipment"):
            yield from needs_in(line, self.column)
