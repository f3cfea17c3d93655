"""A plan: a station and an option for every task."""

from collections.abc import Iterable, Mapping
from functools import cached_property

import attrs

from albcore.data.line import MOST_STATIONS
from albcore.data.numbers import as_id, as_optional_id, whole
from albcore.errors import InputError


def _station(value: int) -> int:
    station = whole(value, "a station's number", least=1)
    if station > MOST_STATIONS:
        raise InputError(f"a station's number is {station}. Write at most {MOST_STATIONS}.")
    return station


@attrs.frozen
class Assignment:
    """Where a task is done, and on what. Stations are numbered from 1."""

    task: str = attrs.field(converter=as_id)
    station: int = attrs.field(converter=_station)
    equipment: str | None = attrs.field(default=None, converter=as_optional_id)


def _assignments(given: Iterable[Assignment]) -> tuple[Assignment, ...]:
    return tuple(given)


@attrs.frozen
class Plan:
    """Assignments, one for each task. Only the checker can tell whether they suit a line."""

    assignments: tuple[Assignment, ...] = attrs.field(converter=_assignments)

    def __attrs_post_init__(self) -> None:
        seen: set[str] = set()
        faults = []
        for assignment in self.assignments:
            if assignment.task in seen:
                faults.append(f"the plan lists task {assignment.task} twice. Keep one of its rows.")
            seen.add(assignment.task)
        if faults:
            raise InputError(*faults)

    @cached_property
    def station_of(self) -> Mapping[str, int]:
        """Each task's station."""
        return {each.task: each.station for each in self.assignments}

    @cached_property
    def equipment_of(self) -> Mapping[str, str | None]:
        """Each task's equipment."""
        return {each.task: each.equipment for each in self.assignments}

    @cached_property
    def stations(self) -> Mapping[int, tuple[Assignment, ...]]:
        """The assignments of each station in use, by rising number."""
        grouped: dict[int, list[Assignment]] = {}
        for each in self.assignments:
            grouped.setdefault(each.station, []).append(each)
        return {number: tuple(grouped[number]) for number in sorted(grouped)}

    def kit(self, station: int) -> tuple[str, ...]:
        """The equipment that a station uses."""
        used = (each.equipment for each in self.stations.get(station, ()))
        return tuple(dict.fromkeys(equipment for equipment in used if equipment is not None))
