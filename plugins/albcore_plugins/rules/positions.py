"""Where on the line a task or a machine may stand."""

from collections.abc import Iterator, Sequence
from typing import Annotated

import attrs

import albcore
from albcore_plugins.rules._checks import require_known, station_numbers


@attrs.frozen(field_transformer=albcore.typed_options, kw_only=True)
class AllowedStations(albcore.Constraint):
    """The `tasks` are done, or the `equipment` is used, only at these `stations`.

    Stations are numbered from 1, or have the names that the line gives them. Unless the line has a fixed number of
    stations, none may stay empty, so a task can be at station 5 only if other tasks fill the first four.
    """

    tasks: Annotated[Sequence[albcore.TaskId], "The tasks that are held to the stations"] = ()
    equipment: Annotated[Sequence[albcore.EquipmentId], "The equipment that is held to them"] = ()
    stations: Annotated[Sequence[Annotated[int | str, albcore.Mark("station")]], "The stations, by number or name"]

    def rules(self, line: albcore.Line) -> Iterator[albcore.Statement]:
        if not self.tasks and not self.equipment:
            raise albcore.InputError("the rule names nothing to place. Add 'tasks' or 'equipment'.")
        require_known(self.tasks, line.task)
        require_known(self.equipment, line.machine)
        yield albcore.Allowed(
            station_numbers("'stations'", self.stations, line), tasks=self.tasks, equipment=self.equipment
        )


@attrs.frozen(field_transformer=albcore.typed_options)
class StationDistance(albcore.Constraint):
    """The station of task `then`, minus the station of task `first`, is at least `min` and at most `max`.

    `min = 2` leaves a station between them, for glue to cure. `max = 1` keeps a part from cooling down.
    The distance has a sign: write `min = -1` and `max = 1` for neighbours in either order.
    """

    first: Annotated[albcore.TaskId, "The task from which stations are counted"]
    then: Annotated[albcore.TaskId, "The task to which they are counted"]
    min: Annotated[int | None, "At least this many stations later"] = None
    max: Annotated[int | None, "At most this many stations later"] = None

    def rules(self, line: albcore.Line) -> Iterator[albcore.Statement]:
        require_known([self.first, self.then], line.task)
        if self.first == self.then:
            raise albcore.InputError(f"'first' and 'then' are both task {self.first}. Name two tasks.")
        if self.min is None and self.max is None:
            raise albcore.InputError("the rule sets no distance. Add 'min', 'max' or both.")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise albcore.InputError(f"'min' is {self.min}, which is above the 'max' of {self.max}. Correct one.")
        yield albcore.Distance(self.first, self.then, min=self.min, max=self.max)
