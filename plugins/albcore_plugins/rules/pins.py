"""Choices that a planner has made by hand."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, TypeAlias

import attrs

import albcore
from albcore_plugins.rules._checks import require_known, station_numbers

_Task: TypeAlias = Annotated[str, albcore.Mark("task")]


@attrs.frozen(field_transformer=albcore.typed_options, kw_only=True)
class Pin(albcore.Constraint):
    """The `tasks` are done at `station`, and each task in the table `equipment` on the equipment that it names.

    With `only`, no other task is done at that station. The tables `place` and `operator` hold a task to a place at its
    station and to a person, or for a crew to a list of them. The application saves its pins as these rules.
    """

    tasks: Annotated[Sequence[albcore.TaskId], "The tasks that stay at the station"] = ()
    station: Annotated[int | str | None, albcore.Mark("station"), "Where they are done"] = None
    only: Annotated[bool, "No other task is done there"] = False
    equipment: Annotated[Mapping[_Task, Annotated[str, albcore.Mark("equipment")]], "The equipment of each task"] = (
        attrs.field(factory=dict)
    )
    place: Annotated[Mapping[_Task, int | str | Sequence[int | str]], "The place of each task"] = attrs.field(
        factory=dict
    )
    operator: Annotated[Mapping[_Task, str | Sequence[str]], "Who does each task"] = attrs.field(factory=dict)

    def rules(self, line: albcore.Line) -> Iterator[albcore.Statement]:
        if (self.tasks or self.only or self.station is not None) and (not self.tasks or self.station is None):
            raise albcore.InputError("a pin to a station needs both 'tasks' and 'station'. Add what is missing.")
        if not (self.tasks or self.equipment or self.place or self.operator):
            raise albcore.InputError("the rule pins nothing. Add 'tasks' and 'station', or 'equipment'.")
        require_known([*self.tasks, *self.equipment, *self.place, *self.operator], line.task)
        if line.equipment:
            require_known(list(self.equipment.values()), line.machine)
        if self.station is not None:
            yield albcore.Allowed(station_numbers("'station'", [self.station], line), tasks=self.tasks)
        yield from (albcore.DoneBy(task, places=places) for task, places in self.place.items())
        yield from (albcore.DoneBy(task, operators=names) for task, names in self.operator.items())
        pinned = set(self.tasks)
        if self.only and (others := [task.id for task in line.tasks if task.id not in pinned]):
            yield albcore.Apart([self.tasks, others])
        for task, chosen in self.equipment.items():
            if not line.equipment:
                # Format 2 has the people of a skill matrix under `equipment`.
                yield albcore.DoneBy(task, operators=chosen)
                continue
            able = [name for name in line.options_of(task) if name is not None]
            if chosen not in able:
                raise albcore.InputError(f"task {task} cannot be done on {chosen}. {albcore.suggest(chosen, able)}")
            yield from (albcore.Forbid(task, name) for name in able if name != chosen)
