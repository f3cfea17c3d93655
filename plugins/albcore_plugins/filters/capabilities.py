"""Filters that compare what a task needs with what equipment offers.

A blank task value asks for nothing, and a blank equipment value meets no demand.
"""

import operator
import re
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from typing import Annotated, Any

import attrs

import albcore
from albcore import Equipment, Task
from albcore_plugins.filters.columns import require_column, require_numbers


@attrs.frozen
class _Comparison(albcore.Filter):
    """A comparison with both columns read once, as it runs for every pair of a task and an equipment."""

    column: str
    wording: str
    offered: Mapping[str, Any]
    needed: Mapping[str, Any]
    meets: Callable[[Any, Any], bool]

    def keeps(self, task: Task, equipment: Equipment) -> bool:
        needed, offered = self.needed[task.id], self.offered[equipment.id]
        return needed is None or (offered is not None and self.meets(offered, needed))

    def why(self, task: Task, equipment: Equipment) -> str:
        offered = equipment.text(self.column) or "blank"
        return f"{self.column} is {offered}, and the task needs {self.wording}{self.needed[task.id]}"

    def shortfall(self, task: Task, equipment: Equipment) -> float:
        needed, offered = self.needed[task.id], self.offered[equipment.id]
        if not isinstance(offered, Decimal):
            return 1.0
        return float(abs(offered - needed) / (abs(offered) + abs(needed)))


@attrs.frozen
class _TwoColumns(albcore.Filter):
    equipment: Annotated[albcore.EquipmentColumn, "What the equipment offers"]
    task: Annotated[albcore.TaskColumn, "What the task needs"]

    def keeps(self, task: Task, equipment: Equipment) -> bool:
        if task.get(self.task) is None or equipment.get(self.equipment) is None:
            return task.get(self.task) is None
        return self.prepare([task], [equipment]).keeps(task, equipment)

    def _require_columns(self, tasks: Sequence[Task], equipment: Sequence[Equipment]) -> None:
        require_column(equipment, self.equipment, "equipment")
        require_column(tasks, self.task, "tasks")

    def _compare(
        self, tasks: Sequence[Task], equipment: Sequence[Equipment], meets: Callable[[Any, Any], bool], wording: str
    ) -> albcore.Filter:
        self._require_columns(tasks, equipment)
        require_numbers(equipment, self.equipment)
        require_numbers(tasks, self.task)
        offered = {each.id: each.number(self.equipment) for each in equipment}
        return _Comparison(self.equipment, wording, offered, {each.id: each.number(self.task) for each in tasks}, meets)


@attrs.frozen
class AtLeast(_TwoColumns):
    """Keeps equipment whose value in the column `equipment` is at least the task's in `task`: payload, reach."""

    def prepare(self, tasks: Sequence[Task], equipment: Sequence[Equipment]) -> albcore.Filter:
        return self._compare(tasks, equipment, operator.ge, "at least ")


@attrs.frozen
class AtMost(_TwoColumns):
    """Keeps equipment whose value in the column `equipment` is at most the task's in `task`: repeatability."""

    def prepare(self, tasks: Sequence[Task], equipment: Sequence[Equipment]) -> albcore.Filter:
        return self._compare(tasks, equipment, operator.le, "at most ")


@attrs.frozen
class OneOf(_TwoColumns):
    """Keeps equipment whose list in the column `equipment` holds the task's value in `task`: material, process."""

    def prepare(self, tasks: Sequence[Task], equipment: Sequence[Equipment]) -> albcore.Filter:
        if self.equipment.strip().casefold() == "types":
            require_column(tasks, self.task, "tasks")
            lists = {each.id: ", ".join(each.types) for each in equipment}
        else:
            self._require_columns(tasks, equipment)
            lists = {each.id: each.text(self.equipment) for each in equipment}
        needed = {each.id: each.text(self.task).casefold() or None for each in tasks}
        asked = {value for value in needed.values() if value}
        for each in equipment:
            value = each.get(self.equipment)
            if isinstance(value, Decimal) and value % 1 and asked and all(map(str.isdigit, asked)):
                raise albcore.InputError(
                    f"{each.place}: '{self.equipment}' is the number {value}, and tasks ask for whole numbers. "
                    "If it is a list, write it with semicolons."
                )
        offered = {name: _items(text.casefold(), asked) for name, text in lists.items()}
        return _Comparison(self.equipment, "", offered, needed, operator.contains)


def _items(text: str, asked: set[str]) -> set[str]:
    """Blanks divide a list only where nothing else does, so that "stainless steel, brass" does not offer "steel"."""
    items = {item.strip(" '\"") for item in re.split(r"[,;|\n]", text.strip("[](){}"))}
    if len(items) == 1 and not items & asked:
        items |= set(re.split(r"[\s/]+", text.strip("[](){}")))
    return items | {text}
