"""The rules and layouts that take part in a conflict, and what each rule asks in a planner's words."""

from collections.abc import Iterator, Sequence
from typing import TypeAlias

import attrs

from albcore.model.line import Line
from albcore.model.rules.base import Constraint, Layout
from albcore.model.rules.vocabulary import (
    Allowed,
    Apart,
    AverageCap,
    Distance,
    DoneBy,
    Forbid,
    LineCap,
    Statement,
    StationCap,
    Together,
)
from albcore.model.words import in_message
from albcore.solving.reasons.words import joined, tasks_named

# A rule that asks for more than this, as one over a whole column does, is known by its name alone.
_MOST_DEMANDS = 3


@attrs.frozen(eq=False)
class Cause:
    """One of the run's constraints or layouts. In a sentence it is its name, which others may have too."""

    plugin: Constraint | Layout
    statements: Sequence[Statement] = ()

    def __str__(self) -> str:
        return self.plugin.use

    def demand(self, line: Line) -> str:
        """What it keeps, such as "tasks 1 and 2 apart". Empty where that cannot be said in a few words."""
        forbidden: dict[str, set[str]] = {}
        for said in self.statements:
            if isinstance(said, Forbid):
                forbidden.setdefault(said.task, set()).add(said.equipment)
        others = [said for said in self.statements if not isinstance(said, Forbid)]
        if len(others) + len(forbidden) > _MOST_DEMANDS:
            return ""
        demands = [*(_demand(line, said) for said in others), *_equipment_left(line, forbidden)]
        return " and ".join(demands) if all(demands) else ""


Named: TypeAlias = Cause | str
"""A cause, or a key of the line such as "cycle_time"."""


def _equipment_left(line: Line, forbidden: dict[str, set[str]]) -> Iterator[str]:
    for task, machines in forbidden.items():
        left = [name for name in line.options_of(task) if name not in machines]
        yield f"task {task} on {left[0]}" if len(left) == 1 else f"task {task} off {joined(sorted(machines))}"


def _demand(line: Line, said: Statement) -> str:
    match said:
        case Together(tasks) if tasks:
            return f"{tasks_named(tasks)} at one station"
        case Apart(groups) if groups and all(groups):
            if all(len(group) == 1 for group in groups):
                return f"{tasks_named([task for (task,) in groups])} apart"
            if len(groups) == 2 and sum(map(len, groups)) == len(line.tasks):
                return f"other tasks away from {tasks_named(min(groups, key=len))}"
            return " apart from ".join(map(tasks_named, groups)) if len(groups) == 2 else ""
        case Allowed(stations) if stations:
            held = [tasks_named(said.tasks), *said.equipment] if said.tasks else said.equipment
            return f"{joined(held)} at station {joined(map(line.station_label, sorted(stations)), 'or')}"
        case Distance(first, then):
            return f"the distance from task {first} to task {then}"
        case DoneBy(task):
            where = f" at the place {joined(said.places, 'or')}" if said.places else ""
            whose = f" with {joined(said.operators, 'or')}" if said.operators else ""
            return f"task {task}{where}{whose}"
        case StationCap(measure, most) if measure.name:
            return f"{measure.name} at each station to {in_message(most)}"
        case LineCap(measure, most) if measure.name:
            return f"{measure.name} on the line to {in_message(most)}"
        case AverageCap(max=most, name=name) if name:
            return f"the average of {name} at each workplace to {in_message(most)}"
    return ""
