"""Tasks that must, or must not, share a station."""

from collections.abc import Iterator, Sequence
from typing import Annotated

import attrs

import albcore
from albcore_plugins.rules._checks import require_several


@attrs.frozen(field_transformer=albcore.typed_options)
class SameStation(albcore.Constraint):
    """All the `tasks` are done at one station.

    Tasks that lie between them in the precedence graph end up at that station too.
    """

    tasks: Annotated[Sequence[albcore.TaskId], "The tasks that share a station"]

    def rules(self, line: albcore.Line) -> Iterator[albcore.Statement]:
        require_several("tasks", self.tasks, line.task)
        yield albcore.Together(self.tasks)


@attrs.frozen(field_transformer=albcore.typed_options)
class SameStationByType(albcore.Constraint):
    """A task of type `first` shares a station with each of its direct successors of type `then`.

    For example, a part is picked up at the station where it was separated. Types are in the tasks' `type` column.
    """

    first: Annotated[str, albcore.Mark("task type"), "The type of the earlier task"]
    then: Annotated[str, albcore.Mark("task type"), "The type of the task that follows it"]

    def rules(self, line: albcore.Line) -> Iterator[albcore.Statement]:
        line.require_column("tasks", "type")
        types = dict.fromkeys(task.type for task in line.tasks if task.type)
        if unknown := [name for name in dict.fromkeys([self.first, self.then]) if name not in types]:
            raise albcore.InputError(*(f"no task has the type '{n}'. {albcore.suggest(n, types)}" for n in unknown))
        pairs = [
            arc for arc in line.arcs if (line.task(arc[0]).type, line.task(arc[1]).type) == (self.first, self.then)
        ]
        if not pairs:
            albcore.notify(f"{self.describe()} ties no tasks: no '{self.then}' task follows a '{self.first}' task.")
        for pair in pairs:
            yield albcore.Together(pair)


@attrs.frozen(field_transformer=albcore.typed_options)
class DifferentStations(albcore.Constraint):
    """No two of the `tasks` share a station."""

    tasks: Annotated[Sequence[albcore.TaskId], "The tasks that are kept apart"]

    def rules(self, line: albcore.Line) -> Iterator[albcore.Statement]:
        require_several("tasks", self.tasks, line.task)
        yield albcore.Apart(self.tasks)
