"""Stations at which several work on one unit at the same time, to a schedule."""

from collections.abc import Iterator
from decimal import Decimal

import attrs

import albcore
from albcore_plugins.layouts._columns import require_one_or_more, values_in
from albcore_plugins.rules._checks import note_spellings
from albcore_plugins.rules.needs import needs_in

_SIDES = ("left", "right")
_SPELLINGS = {"l": "left", "left": "left", "r": "right", "right": "right", "e": "", "either": ""}
_MOST_OPERATORS = 1_000


@attrs.frozen(field_transformer=albcore.typed_options)
class SeveralOperators(albcore.Layout):
    """Up to `max` operators work on the unit at a station, each on one task at a time and with a kit of their own.

    A task starts after its predecessors at the station have ended. Its `place` is its operator, from 1. Tasks with the
    same value in the task column `exclusive`, such as a mounting position, never overlap at a station.
    """

    max: int
    exclusive: str | None = None

    def rules(self, line: albcore.Line) -> Iterator[albcore.LayoutStatement]:
        require_one_or_more("max", self.max)
        if self.max > _MOST_OPERATORS:
            raise albcore.InputError(f"'max' is {self.max}. Write at most {_MOST_OPERATORS}.")
        yield albcore.Places(self.max)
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
    choice. A task starts after its predecessors on both sides of the station have ended.
    """

    column: str = "side"

    def rules(self, line: albcore.Line) -> Iterator[albcore.LayoutStatement]:
        line.require_column("tasks", self.column)
        faults: list[str] = []
        sides = values_in(line.tasks, self.column, _side, faults)
        if faults:
            raise albcore.InputError(*faults)
        yield albcore.Places(_SIDES, tasks={task.id: [side] for task, side in sides if side})


def _side(cell: Decimal | str, what: str) -> str:
    if (side := _SPELLINGS.get(str(cell).casefold())) is None:
        raise albcore.InputError(f"{what} is '{cell}', which is no side. Write L, R, or E or nothing for either.")
    return side


@attrs.frozen(field_transformer=albcore.typed_options)
class SimultaneousEquipment(albcore.Layout):
    """Each equipment in a kit works by itself, on one task at a time, as a worker and a cobot do.

    A task also occupies all that its equipment needs, which the kit then holds too. The equipment table lists that in
    `column`, as under `equipment_needs` but without choices, and may lack the column `needs`. The station is one
    workplace.
    """

    column: str = "needs"

    def rules(self, line: albcore.Line) -> Iterator[albcore.LayoutStatement | albcore.Statement]:
        yield albcore.Simultaneous()
        if line.equipment and self.column != "needs":
            line.require_column("equipment", self.column)
        if self.column != "needs" or "needs" in line.columns("equipment"):
            yield from needs_in(line, self.column)
