"""A plan: a station and an option for every task."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from functools import cached_property
from typing import Literal, TypeAlias, get_args

import attrs
from immutabledict import immutabledict

from albcore.errors import InputError
from albcore.model.by_id import ByTask
from albcore.model.line import MOST_STATIONS
from albcore.model.numbers import Number, as_id, as_ids, as_optional_id, exact, whole

Leg: TypeAlias = Literal["in", "out"]
Place: TypeAlias = int | str
Workplace: TypeAlias = tuple[int, Place | None]


def _station(value: int) -> int:
    station = whole(value, "a station's number", least=1)
    if station > MOST_STATIONS:
        raise InputError(f"a station's number is {station}. Write at most {MOST_STATIONS}.")
    return station


def as_place(value: Place) -> Place:
    """A place is an operator's number, or a name such as "left"."""
    return value if isinstance(value, str) else whole(value, "a place", least=1)


def _place(value: Place | None) -> Place | None:
    return None if value is None else as_place(value)


def _leg(value: Leg | None) -> Leg | None:
    if value not in (None, *get_args(Leg)):
        raise InputError(f"a leg is {value!r}. Write 'in' or 'out'.")
    return value


def _start(value: Number | None) -> Decimal | None:
    return None if value is None else exact(value, "a task's start")


def _copies(copies: Mapping[int, int]) -> Mapping[int, int]:
    return immutabledict({_station(at): whole(n, f"the copies of station {at}", least=1) for at, n in copies.items()})


def _several(copies: Mapping[int, int]) -> Mapping[int, int]:
    """A plan that says that a station has one copy equals one that does not mention it."""
    return immutabledict({at: n for at, n in copies.items() if n > 1})


def _needed(needed: Mapping[Workplace, Iterable[str]]) -> Mapping[Workplace, tuple[str, ...]]:
    return immutabledict({(_station(at), _place(place)): as_ids(kit) for (at, place), kit in needed.items()})


@attrs.frozen
class Assignment:
    """Where a task is done, and on what. Stations are numbered from 1. The rest is None unless a layout needs it."""

    task: str = attrs.field(converter=as_id)
    station: int = attrs.field(converter=_station)
    equipment: str | None = attrs.field(default=None, converter=as_optional_id)
    leg: Leg | None = attrs.field(default=None, kw_only=True, converter=_leg)
    place: Place | None = attrs.field(default=None, kw_only=True, converter=_place)
    start: Decimal | None = attrs.field(default=None, kw_only=True, converter=_start)


def _assignments(given: Iterable[Assignment]) -> tuple[Assignment, ...]:
    return tuple(given)


@attrs.frozen
class Plan:
    """Assignments, one for each task. Only the checker can tell whether they suit a line.

    Under set-up times a station does its tasks in the order given. `copies` counts those of each parallel station.
    `needed` lists the equipment that does no task but that other equipment needs, by station and place.
    """

    assignments: tuple[Assignment, ...] = attrs.field(converter=_assignments)
    copies: Mapping[int, int] = attrs.field(factory=dict, kw_only=True, converter=_copies, eq=_several)
    needed: Mapping[Workplace, tuple[str, ...]] = attrs.field(factory=dict, kw_only=True, converter=_needed)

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
        return ByTask({each.task: each.station for each in self.assignments})

    @cached_property
    def equipment_of(self) -> Mapping[str, str | None]:
        """Each task's equipment."""
        return ByTask({each.task: each.equipment for each in self.assignments})

    @cached_property
    def stations(self) -> Mapping[int, tuple[Assignment, ...]]:
        """The assignments of each station in use, by rising number."""
        grouped: dict[int, list[Assignment]] = {}
        for each in self.assignments:
            grouped.setdefault(each.station, []).append(each)
        return {number: tuple(grouped[number]) for number in sorted(grouped)}

    @cached_property
    def workplaces(self) -> Mapping[Workplace, tuple[Assignment, ...]]:
        """The assignments at each station and place in use, by rising station. Without places, the place is None."""
        grouped: dict[Workplace, list[Assignment]] = {}
        for each in (each for here in self.stations.values() for each in here):
            grouped.setdefault((each.station, each.place), []).append(each)
        return {workplace: tuple(here) for workplace, here in grouped.items()}

    @cached_property
    def kits(self) -> Mapping[Workplace, tuple[str, ...]]:
        """The equipment at each station and place in use, whether it does a task or is needed."""
        kits = {at: dict.fromkeys(each.equipment for each in here) for at, here in self.workplaces.items()}
        for workplace, needed in self.needed.items():
            kits.get(workplace, {}).update(dict.fromkeys(needed))
        return {workplace: tuple(each for each in kit if each is not None) for workplace, kit in kits.items()}

    def kit(self, station: int) -> tuple[str, ...]:
        """The kinds of equipment that a station holds."""
        if isinstance(station, str):
            raise TypeError(f"a station is a number, and {station!r} is text")
        places = dict.fromkeys(each.place for each in self.stations.get(station, ()))
        return tuple(dict.fromkeys(machine for place in places for machine in self.kits[station, place]))
