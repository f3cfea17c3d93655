"""Stations at which one operator does the tasks in turn."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Annotated

import attrs

import albcore
from albcore_plugins.layouts._columns import by_option, require_one_or_more, require_some_tasks, times_for, values_in


@attrs.frozen(field_transformer=albcore.typed_options)
class Overhead(albcore.Layout):
    """Adds to the load of each station in use, as for loading, transport or a change of tool.

    `per_station` counts once, `per_change` for each equipment in the kit after the first, and the equipment table's
    `column` once for each equipment in the kit. A time may carry its own unit, as in "4 s".
    """

    per_station: Annotated[albcore.Time, "The time that every station loses on each unit"] = Decimal(0)
    per_change: Annotated[albcore.Time, "The time for each equipment at a station after the first"] = Decimal(0)
    column: Annotated[albcore.EquipmentColumn | None, "The time that each equipment adds to its station"] = None

    def rules(self, line: albcore.Line) -> Iterator[albcore.LayoutStatement]:
        per_station = albcore.read_time(self.per_station, line, "'per_station'")
        per_change = albcore.read_time(self.per_change, line, "'per_change'")
        if per_change and not line.equipment:
            albcore.notify(f"'per_change' in {self.use} has no effect, as the line has no equipment.")
        measure = albcore.Measure("the overhead", station=per_station, equipment=self._of_equipment(line))
        yield albcore.Overhead(measure, per_change=per_change)

    def _of_equipment(self, line: albcore.Line) -> dict[str, Decimal]:
        if self.column is None:
            return {}
        line.require_column("equipment", self.column)
        times = values_in(line.equipment, self.column, times_for(line))
        return {machine.id: time for machine, time in times if time}


@attrs.frozen(field_transformer=albcore.typed_options)
class ParallelStations(albcore.Layout):
    """A station may have up to `max` identical copies, which take turns, so a task may be longer than the cycle.

    Its load is at most its copies times the cycle time, and it has no more copies than that takes. Each copy counts as
    a station and pays for the whole kit. With `tasks`, only a station that holds one of them may be copied.
    """

    max: Annotated[int, "The most copies of one station"]
    tasks: Annotated[Sequence[albcore.TaskId] | None, "Copy only the stations that do these tasks"] = None

    def rules(self, line: albcore.Line) -> Iterator[albcore.LayoutStatement]:
        require_one_or_more("max", self.max)
        require_some_tasks(self.tasks, line)
        yield albcore.Copies(self.max, tasks=self.tasks)


@attrs.frozen(field_transformer=albcore.typed_options)
class UnattendedTime(albcore.Layout):
    """A machine runs on for the time in `column`, of the tasks or options table, while the operator does other tasks.

    That time is no part of the load. Each equipment in a kit must finish the times and the unattended times of all its
    tasks within the station's copies times the cycle. On a line without equipment each task has a machine to itself.
    """

    column: Annotated[albcore.Column, "The time for which a machine runs on by itself"] = "unattended"

    def rules(self, line: albcore.Line) -> Iterator[albcore.LayoutStatement]:
        times = by_option(line, self.column, times_for(line))
        yield albcore.Unattended({option: time for option, time in times.items() if time})


@attrs.frozen
class ULine(albcore.Layout):
    """The line runs out and back, and a station may serve both legs.

    A unit passes stations 1 to m on the `in` leg, then m to 1 on the `out` leg. No task comes before a predecessor on
    that way.
    """

    use = "u_line"

    def rules(self, line: albcore.Line) -> Iterator[albcore.LayoutStatement]:
        yield albcore.ReturnLeg()
