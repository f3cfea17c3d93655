"""The statements and goals that every engine and the checker understand."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any, TypeAlias

import attrs
from immutabledict import immutabledict

from albcore.errors import InputError
from albcore.model.numbers import Id, Number, exact, is_settled, whole
from albcore.model.plan import Place, as_place
from albcore.model.rules.measure import Measure, as_measure
from albcore.model.rules.presence import AnyOf
from albcore.model.rules.shapes import (
    NOT_GIVEN,
    Misuse,
    ids,
    instance_of,
    label,
    one_id,
    option_key,
    require_some,
    several,
    several_ids,
    written_as,
)

_ALLOWED = 'Allowed([2, 3], tasks=["1"])'
_DONE_BY = 'DoneBy("1", places=["left"], operators=["Ana"])'


def _groups(groups: Iterable[Id | Iterable[Id]]) -> tuple[tuple[str, ...], ...]:
    # Looping over a table of groups gives only their names, which may well be ids too.
    if isinstance(groups, Mapping) and any(isinstance(each, list | tuple | set) for each in groups.values()):
        raise TypeError
    given = [ids(group) for group in several(groups)]
    if isinstance(groups, list) and len(given) == 1 and len(given[0]) > 1:
        raise Misuse(
            "Apart got a single group, and keeps only different groups apart. To part its tasks, write "
            'Apart(["1", "2"]). Groups from the data, of which there may be just one, can be passed as a tuple.'
        )
    return tuple(filter(None, given))


def _stations(numbers: int | Iterable[int]) -> frozenset[int]:
    given = several(numbers) if isinstance(numbers, Iterable) else (numbers,)
    return frozenset(whole(number, "a station's number", least=1) for number in given)


def _distance(value: int | None) -> int | None:
    return None if value is None else whole(value, "a distance in stations")


def _within(value: int) -> int:
    return whole(value, "a distance in stations", least=1)


def _cap(value: Number) -> Decimal:
    return exact(value, "the maximum")


def _measures(given: Measure | Iterable[Measure]) -> tuple[Measure, ...]:
    return (given,) if isinstance(given, Measure) else tuple(map(as_measure, several(given)))


def _presence(given: AnyOf) -> AnyOf:
    return instance_of(AnyOf, given)


def _rates(rates: Mapping[Any, Number]) -> Mapping[str, Decimal]:
    # A plant's matrix has a million rates, which mostly have their final form and share a few objects.
    if set(map(type, rates)) <= {str} and all(map(is_settled, {id(rate): rate for rate in rates.values()}.values())):
        return immutabledict(rates)
    return immutabledict({one_id(task): exact(rate, f"the pace at task {task}") for task, rate in rates.items()})


def _rates_by_person(given: Mapping[Any, Mapping[Any, Number]]) -> Mapping[str, Mapping[str, Decimal]]:
    return immutabledict({one_id(name): _rates(rates) for name, rates in given.items()})


def _places(given: Place | Iterable[Place]) -> tuple[Place, ...]:
    return tuple(map(as_place, (given,) if isinstance(given, int | str) else given))


def _scores(values: Mapping[Any, Number]) -> Mapping[tuple[str, str | None], Decimal]:
    return immutabledict({option_key(pair): exact(value, "a value") for pair, value in values.items()})


def _stations_by_task(given: Mapping[Any, int | Iterable[int]]) -> Mapping[str, frozenset[int]]:
    return immutabledict({one_id(task): _stations(numbers) for task, numbers in given.items()})


@attrs.frozen(field_transformer=written_as('Together(["1", "2"])'))
class Together:
    """The tasks share one station."""

    tasks: tuple[str, ...] = attrs.field(converter=several_ids)


@attrs.frozen(field_transformer=written_as('Apart(["1", "2"]) or Apart([["1", "2"], ["3"]])'))
class Apart:
    """Tasks of different groups never share a station. A lone id is a group of one."""

    groups: tuple[tuple[str, ...], ...] = attrs.field(converter=_groups)

    def __attrs_post_init__(self) -> None:
        seen: set[str] = set()
        for task in (task for group in self.groups for task in group):
            if task in seen:
                raise InputError(f"task {task} cannot be kept apart from itself. Name it once.")
            seen.add(task)


@attrs.frozen(field_transformer=written_as(_ALLOWED))
class Allowed:
    """The tasks are done, and the equipment is used, only at these stations."""

    stations: frozenset[int] = attrs.field(converter=_stations)
    tasks: tuple[str, ...] = attrs.field(default=NOT_GIVEN, kw_only=True, converter=ids)
    equipment: tuple[str, ...] = attrs.field(default=NOT_GIVEN, kw_only=True, converter=ids)

    def __attrs_post_init__(self) -> None:
        require_some(self, ["tasks", "equipment"], _ALLOWED)


@attrs.frozen(field_transformer=written_as('Distance("1", "2", min=1)'))
class Distance:
    """The station of `then` minus the station of `first` lies between `min` and `max`."""

    first: str = attrs.field(converter=one_id)
    then: str = attrs.field(converter=one_id)
    min: int | None = attrs.field(default=None, kw_only=True, converter=_distance)
    max: int | None = attrs.field(default=None, kw_only=True, converter=_distance)


@attrs.frozen(field_transformer=written_as('Forbid("1", "robot")'))
class Forbid:
    """The task is not done on this equipment."""

    task: str = attrs.field(converter=one_id)
    equipment: str = attrs.field(converter=one_id)


@attrs.frozen(field_transformer=written_as('Needs("gripper", ["robot_a", "robot_b"])'))
class Needs:
    """A kit that holds this equipment also holds one of the others, even if that does no task.

    Needs of needs count. A kit holds nothing that is neither used nor needed.
    """

    equipment: str = attrs.field(converter=one_id)
    one_of: tuple[str, ...] = attrs.field(converter=ids)


@attrs.frozen(field_transformer=written_as('NotAfter(AnyOf(tasks=["1"]), AnyOf(tasks=["2"]))'))
class NotAfter:
    """`then` is not present at any of the `within` stations that follow one at which `first` is."""

    first: AnyOf = attrs.field(converter=_presence)
    then: AnyOf = attrs.field(converter=_presence)
    within: int = attrs.field(default=1, kw_only=True, converter=_within)


@attrs.frozen(field_transformer=written_as('StationCap(Measure(task={"1": 2}), 5)'))
class StationCap:
    """At every station the measure is at most `max`."""

    measure: Measure = attrs.field(converter=as_measure)
    max: Decimal = attrs.field(converter=_cap)


@attrs.frozen(field_transformer=written_as('LineCap(Measure(task={"1": 2}), 5)'))
class LineCap:
    """Over the whole line the measure is at most `max`."""

    measure: Measure = attrs.field(converter=as_measure)
    max: Decimal = attrs.field(converter=_cap)


@attrs.frozen(field_transformer=written_as('AverageCap({("1", "robot"): 2, ("1", "hand"): 7}, 5)'))
class AverageCap:
    """At every workplace, the mean of the options' values, weighted by their own times, is at most `max`.

    An option that is not listed has the value 0. `name` is for messages.
    """

    values: Mapping[tuple[str, str | None], Decimal] = attrs.field(converter=_scores)
    max: Decimal = attrs.field(converter=_cap)
    name: str = attrs.field(default="", kw_only=True, converter=label)


@attrs.frozen(field_transformer=written_as('Operators({"Ana": {"1": 0.8, "2": 1}, "Ben": {"2": 1.1}})'))
class Operators:
    """Each workplace has one of these people, and each of them at most one workplace.

    A person does only the tasks that they have a rate for: at 0.8, in the option's time divided by 0.8. A crew goes at
    the pace of its slowest member. Those who are `absent` do nothing.
    """

    rates: Mapping[str, Mapping[str, Decimal]] = attrs.field(converter=_rates_by_person)
    absent: tuple[str, ...] = attrs.field(default=(), kw_only=True, converter=ids)


@attrs.frozen(field_transformer=written_as(_DONE_BY))
class DoneBy:
    """The task is done only at these `places` of its station, and only by these `operators`.

    Either may be left out. A side such as "left" stands for all the places on it.
    """

    task: str = attrs.field(converter=one_id)
    places: tuple[Place, ...] = attrs.field(default=NOT_GIVEN, kw_only=True, converter=_places)
    operators: tuple[str, ...] = attrs.field(default=NOT_GIVEN, kw_only=True, converter=ids)

    def __attrs_post_init__(self) -> None:
        require_some(self, ["places", "operators"], _DONE_BY)


@attrs.frozen(field_transformer=written_as('Total(Measure(task={"1": 2}))'))
class Total:
    """Minimise the measure's sum over the line."""

    measure: Measure = attrs.field(converter=as_measure)


@attrs.frozen(field_transformer=written_as('Peak(Measure(task={"1": 2}))'))
class Peak:
    """Minimise the highest value that a measure, or any of several, has at a station.

    The peak of `Measure(time=1)` alone is the shortest cycle that the plan fits, under its variants and layouts.
    """

    measures: tuple[Measure, ...] = attrs.field(converter=_measures)


@attrs.frozen
class SquaredIdle:
    """Minimise the sum of squared idle times of the stations in use.

    On a line with no cycle time, the shortest that the plan fits stands in for it. Under a layout each workplace
    counts, with all that the layout adds to its load, and each of k copies has a k-th of the load.
    """


@attrs.frozen
class LastStation:
    """Minimise the highest station number in use."""


@attrs.frozen(field_transformer=written_as('Moves({"1": 1, "2": 3})'))
class Moves:
    """Minimise the tasks that leave their `current` stations, where stations may open and close in between.

    Today's stations keep their order, and each becomes at most one of the plan's: whichever leaves the fewest moves.
    A part of a shared task counts by its share.
    """

    current: Mapping[str, frozenset[int]] = attrs.field(converter=_stations_by_task)


@attrs.frozen
class ShortestCycle:
    """What the peak of the load becomes under a layout: the shortest cycle that the plan fits, rounded up."""


@attrs.frozen(field_transformer=written_as('Pace("Ana", {"1": 0.8})'))
class Pace:
    """The equipment, as a rule an operator, does these tasks at these rates: at 0.8, in the time divided by 0.8.

    Several rates for one option multiply. On a line without equipment, each that has a `Pace` joins the line, and can
    do every task, by default at the rate 1. A constraint yields this from `paces`, before any rule reads the line.
    """

    equipment: str = attrs.field(converter=one_id)
    rates: Mapping[str, Decimal] = attrs.field(converter=_rates)


Statement: TypeAlias = (
    Together
    | Apart
    | Allowed
    | Distance
    | Forbid
    | Needs
    | NotAfter
    | StationCap
    | LineCap
    | AverageCap
    | Operators
    | DoneBy
)
Goal: TypeAlias = Total | Peak | SquaredIdle | LastStation | Moves
