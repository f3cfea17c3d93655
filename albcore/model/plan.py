"""A plan: a station and an option for every task."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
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
_WHOLE = Fraction(1)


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


def _places(values: Iterable[Place]) -> tuple[Place, ...]:
    return tuple(map(as_place, (values,) if isinstance(values, str) else values))


def _operators(names: str | Iterable[str]) -> tuple[str, ...]:
    return tuple(map(as_id, (names,) if isinstance(names, str) else names))


def _units(value: int | None) -> int | None:
    return None if value is None else whole(value, "a task's units", least=1)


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
    """Where a task is done, and on what. Stations are numbered from 1. The rest is left out unless a rule needs it.

    Only a task for a crew has `places`, of which `place` is the first and holds its equipment. `operators` has the
    person at each of the task's places. `units` is how much of a batch is done here, where stations share tasks.
    """

    task: str = attrs.field(converter=as_id)
    station: int = attrs.field(converter=_station)
    equipment: str | None = attrs.field(default=None, converter=as_optional_id)
    leg: Leg | None = attrs.field(default=None, kw_only=True, converter=_leg)
    place: Place | None = attrs.field(default=None, kw_only=True, converter=_place)
    start: Decimal | None = attrs.field(default=None, kw_only=True, converter=_start)
    places: tuple[Place, ...] = attrs.field(default=(), kw_only=True, converter=_places)
    operators: tuple[str, ...] = attrs.field(default=(), kw_only=True, converter=_operators)
    units: int | None = attrs.field(default=None, kw_only=True, converter=_units)

    def __attrs_post_init__(self) -> None:
        if not self.places:
            return
        if len(set(self.places)) < len(self.places):
            raise InputError(f"task {self.task} has one place twice. Give each of its crew a place of their own.")
        if self.place not in (None, self.places[0]):
            raise InputError(f"task {self.task} has the place {self.place}, which is not the first of its places.")
        object.__setattr__(self, "place", self.places[0])
        if len(self.places) == 1:
            object.__setattr__(self, "places", ())

    @property
    def all_places(self) -> tuple[Place | None, ...]:
        """The places of its crew, or else its one place."""
        return self.places or (self.place,)

    @property
    def operator(self) -> str | None:
        """The person at its first place."""
        return self.operators[0] if self.operators else None


def _assignments(given: Iterable[Assignment]) -> tuple[Assignment, ...]:
    return tuple(given)


def _are_parts(rows: tuple[Assignment, ...]) -> bool:
    return all(each.units for each in rows) and len({(each.station, each.equipment) for each in rows}) == len(rows)


@attrs.frozen
class Plan:
    """Assignments: one for each task, or for each part of a shared one. Only the checker can tell if they suit a line.

    Under set-up times a station does its tasks in the order given. `copies` counts those of each parallel station.
    `needed` lists the equipment that does no task but that other equipment needs, by station and place.
    """

    assignments: tuple[Assignment, ...] = attrs.field(converter=_assignments)
    copies: Mapping[int, int] = attrs.field(factory=dict, kw_only=True, converter=_copies, eq=_several)
    needed: Mapping[Workplace, tuple[str, ...]] = attrs.field(factory=dict, kw_only=True, converter=_needed)

    def __attrs_post_init__(self) -> None:
        twice = [task for task, parts in self.parts.items() if len(parts) > 1 and not _are_parts(parts)]
        if twice:
            raise InputError(*(f"the plan lists task {task} twice. Keep one of its rows." for task in twice))

    @cached_property
    def parts(self) -> Mapping[str, tuple[Assignment, ...]]:
        """Each task's assignments, by rising station. Only a shared task has several."""
        grouped: dict[str, list[Assignment]] = {}
        for each in self.assignments:
            grouped.setdefault(each.task, []).append(each)
        return ByTask({task: tuple(sorted(parts, key=lambda each: each.station)) for task, parts in grouped.items()})

    def share(self, assignment: Assignment) -> Fraction:
        """How much of its task the assignment does."""
        if assignment.units is None:
            return _WHOLE
        return Fraction(assignment.units, sum(each.units or 0 for each in self.parts[assignment.task]))

    @cached_property
    def station_of(self) -> Mapping[str, int]:
        """Each task's station, or the first of those that share it."""
        return ByTask({task: parts[0].station for task, parts in self.parts.items()})

    @cached_property
    def equipment_of(self) -> Mapping[str, str | None]:
        """Each task's equipment, or that at the first of the stations that share it."""
        return ByTask({task: parts[0].equipment for task, parts in self.parts.items()})

    @cached_property
    def stations(self) -> Mapping[int, tuple[Assignment, ...]]:
        """The assignments of each station in use, by rising number."""
        grouped: dict[int, list[Assignment]] = {}
        for each in self.assignments:
            grouped.setdefault(each.station, []).append(each)
        return {number: tuple(grouped[number]) for number in sorted(grouped)}

    @cached_property
    def workplaces(self) -> Mapping[Workplace, tuple[Assignment, ...]]:
        """The assignments at each station and place in use, by rising station.

        Without places, the place is None. A task for a crew is at each of its places.
        """
        grouped: dict[Workplace, list[Assignment]] = {}
        for each in (each for here in self.stations.values() for each in here):
            for place in each.all_places:
                grouped.setdefault((each.station, place), []).append(each)
        return {workplace: tuple(here) for workplace, here in grouped.items()}

    @cached_property
    def operators(self) -> Mapping[Workplace, str]:
        """The person at each workplace that has one."""
        staffed = (each for here in self.stations.values() for each in here)
        return {
            (each.station, place): name
            for each in staffed
            for place, name in zip(each.all_places, each.operators, strict=False)
        }

    @cached_property
    def kits(self) -> Mapping[Workplace, tuple[str, ...]]:
        """The equipment at each station and place in use, whether it does a task or is needed."""
        kits = {
            at: dict.fromkeys(each.equipment for each in here if each.place == at[1])
            for at, here in self.workplaces.items()
        }
        for workplace, needed in self.needed.items():
            kits.get(workplace, {}).update(dict.fromkeys(needed))
        return {workplace: tuple(each for each in kit if each is not None) for workplace, kit in kits.items()}

    def kit(self, station: int) -> tuple[str, ...]:
        """The kinds of equipment that a station holds."""
        if isinstance(station, str):
            raise TypeError(f"a station is a number, and {station!r} is text")
        places = dict.fromkeys(place for each in self.stations.get(station, ()) for place in each.all_places)
        return tuple(dict.fromkeys(machine for place in places for machine in self.kits[station, place]))
