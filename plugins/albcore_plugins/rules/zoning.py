"""Zones: kinds of work that never share a station."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated

import attrs

import albcore
from albcore_plugins.rules._checks import note_spellings, station_numbers


@attrs.frozen(field_transformer=albcore.typed_options)
class Zoning(albcore.Constraint):
    """Tasks with different values in the column `by` never share a station. A task with a blank goes anywhere.

    `stations = { wet = [3, 4] }` also keeps the tasks of a zone to the stations listed. It does not reserve those
    stations: one that holds no task of the zone is open to any other.
    """

    by: Annotated[albcore.TaskColumn, "The zone of each task"] = "zone"
    stations: Annotated[
        Mapping[str, Sequence[Annotated[int | str, albcore.Mark("station")]]], "The stations of each zone"
    ] = attrs.field(factory=dict)

    def rules(self, line: albcore.Line) -> Iterator[albcore.Statement]:
        line.require_column("tasks", self.by)
        zones: dict[str, list[str]] = {}
        for task in line.tasks:
            if zone := task.text(self.by):
                zones.setdefault(zone, []).append(task.id)
        note_spellings(zones, self.by, "zones")
        yield albcore.Apart(zones.values())
        for zone, stations in self.stations.items():
            if zone not in zones:
                raise albcore.InputError(f"no task has '{zone}' in '{self.by}'. {albcore.suggest(zone, zones)}")
            yield albcore.Allowed(station_numbers(f"the zone '{zone}'", stations, line), tasks=zones[zone])
