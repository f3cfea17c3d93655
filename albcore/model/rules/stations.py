"""The words in which a layout says how its stations differ from one operator who does fixed times in turn.

A station does its tasks in an order, on one or more lanes: its places, or each equipment that works by itself. In each
case (the average unit, and each variant that has a limit), a task starts when its predecessors at the station have
ended and its lanes are free and set up. A task that takes no time holds nobody up. A lane fits if

    (overhead + the time when it is free + the set-up back to its first task) x (1 + allowances) + z x deviation

is at most the station's copies times the cycle, stretched by what the case allows. With one lane that is a plain sum.

The plan's cycle is that of the line or, where it has none, the shortest that the plan fits, rounded up to six decimals.
"""

import math
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import attrs
from immutabledict import immutabledict

from albcore.errors import InputError
from albcore.model.numbers import Id, Number, exact, is_settled, true_value, whole
from albcore.model.plan import Place, as_place
from albcore.model.rules.measure import Measure, as_measure
from albcore.model.rules.shapes import ids, label, one_id, option_key, several, several_ids, written_as

OptionKey: TypeAlias = tuple[str, str | None]
SetupKey: TypeAlias = tuple[str, str, str | None]
MOST_UNITS, MOST_COPIES, MOST_PLACES = 1_000, 10_000, 1_000


def _time(value: Number) -> Decimal:
    return exact(value, "a time")


def _factor(value: Number) -> Decimal:
    return exact(value, "a factor")


def _at_most(limit: int, value: int, what: str) -> int:
    if (number := whole(value, what, least=1)) > limit:
        raise InputError(f"{what} is {number}. Write at most {limit}.")
    return number


def _most(value: int) -> int:
    return _at_most(MOST_COPIES, value, "the most copies")


def _batch(value: int) -> int:
    return _at_most(MOST_UNITS, value, "the batch")


def _most_sharing(value: int | None) -> int | None:
    return None if value is None else whole(value, "the most stations that share a task", least=1)


def _sizes(sizes: Mapping[Any, int]) -> Mapping[str, int]:
    return immutabledict({one_id(task): whole(n, f"the crew of task {task}", least=1) for task, n in sizes.items()})


def _share(value: Number, what: str) -> Decimal:
    if (share := exact(value, what)) > 1:
        raise InputError(f"{what} is {value}. Write a share from 0 to 1: 0.3 is 30%.")
    return share


def _take_rates(rates: Mapping[Any, Number]) -> Mapping[str, Decimal]:
    return immutabledict({one_id(task): _share(rate, f"the take rate of task {task}") for task, rate in rates.items()})


def _allowance(value: Number | None) -> Decimal | None:
    return None if value is None else _share(value, "the allowance")


def _spots(spots: Mapping[Any, Iterable[Number]]) -> Mapping[str, tuple[Decimal, Decimal]]:
    points = {one_id(task): [exact(n, "a position", signed=True) for n in several(at)] for task, at in spots.items()}
    return immutabledict({task: (x, y) for task, (x, y) in points.items()})


def _speed(value: Number) -> Decimal:
    if not (speed := exact(value, "the speed")):
        raise InputError("the speed is 0. Write the distance that is walked in one unit of time.")
    return speed


def _some_tasks(tasks: Id | Iterable[Id] | None) -> tuple[str, ...] | None:
    return None if tasks is None else ids(tasks)


def _times(times: Mapping[Any, Number]) -> Mapping[OptionKey, Decimal]:
    return immutabledict({option_key(pair): _time(time) for pair, time in times.items()})


def _variance(value: Number) -> Fraction:
    """A square has twice the decimals of its root, so it is not rounded."""
    variance = true_value(value if isinstance(value, Decimal | Fraction) else exact(value, "a variance"))
    if variance < 0:
        raise InputError(f"a variance is {value}, which is negative. Write zero or more.")
    return variance


def _variances(given: Mapping[Any, Number]) -> Mapping[OptionKey, Fraction]:
    return immutabledict({option_key(pair): _variance(n) for pair, n in given.items()})


def _setup_key(key: Iterable[Any]) -> SetupKey:
    first, *rest = several(key)
    return (one_id(first), *option_key([*rest, None] if len(rest) == 1 else rest))


class _CheckedSetups(immutabledict[SetupKey, Decimal]):
    """A table that need not be checked and copied again to serve as `back`."""


def _setups(times: Mapping[Any, Number]) -> Mapping[SetupKey, Decimal]:
    if isinstance(times, _CheckedSetups):
        return times
    # A full table has a million rows. They mostly have their final form, and share a few objects as their times.
    shapes = {tuple(map(type, key)) if type(key) is tuple else None for key in times}
    distinct = {id(time): time for time in times.values()}.values()
    if shapes <= {(str, str, str), (str, str, type(None))} and all(map(is_settled, distinct)):
        return _CheckedSetups(times)
    return _CheckedSetups({_setup_key(key): _time(time) for key, time in times.items()})


def _values(values: Mapping[Any, str]) -> Mapping[str, str]:
    return immutabledict({one_id(task): str(label(value)) for task, value in values.items() if value not in ("", None)})


def _places(names: int | Iterable[Place]) -> tuple[Place, ...]:
    if isinstance(names, Iterable):
        return tuple(dict.fromkeys(map(as_place, several(names))))
    return tuple(range(1, _at_most(MOST_PLACES, names, "the number of places") + 1))


def _task_places(allowed: Mapping[Any, Place | Iterable[Place]]) -> Mapping[str, tuple[Place, ...]]:
    return immutabledict(
        {one_id(t): _places([each] if isinstance(each, int | str) else each) for t, each in allowed.items()}
    )


@attrs.frozen(field_transformer=written_as("Overhead(Measure(station=4), per_change=1)"))
class Overhead:
    """Adds a measure to the load of a station in use, and `per_change` for each equipment in its kit after the first.

    The measure may weigh the station, its equipment, its tasks, their options, and what is `present`. Each place has
    its own.
    """

    measure: Measure = attrs.field(factory=Measure, converter=as_measure)
    per_change: Decimal = attrs.field(default=Decimal(0), kw_only=True, converter=_time)


@attrs.frozen
class Allowance:
    """A load that is more than `above` grows by this share of itself: 0.04 is 4%."""

    share: Decimal = attrs.field(converter=_factor)
    above: Decimal = attrs.field(default=Decimal(0), kw_only=True, converter=_time)


@attrs.frozen(field_transformer=written_as('Copies(2, tasks=["1"])'))
class Copies:
    """A station may have up to `max` copies, which take turns. With `tasks`, only one that holds some of them may.

    It has no more than the plan's cycle needs. Each copy is a workplace with the whole kit.
    """

    max: int = attrs.field(converter=_most)
    tasks: tuple[str, ...] | None = attrs.field(default=None, kw_only=True, converter=_some_tasks)


@attrs.frozen(field_transformer=written_as('Unattended({("1", "press"): 30})'))
class Unattended:
    """An option's equipment runs on for this long, which is no part of the load.

    Each equipment in a kit finishes the times and the unattended times of its tasks within copies times the cycle.
    On a line without equipment each task has a machine to itself.
    """

    times: Mapping[OptionKey, Decimal] = attrs.field(converter=_times)


@attrs.frozen(field_transformer=written_as('Variation({("1", "press"): 4}, 1.64)'))
class Variation:
    """The options' times vary. A station keeps a margin of `z` times the root of the sum of their variances."""

    variances: Mapping[OptionKey, Fraction] = attrs.field(converter=_variances)
    z: Decimal = attrs.field(converter=_factor)


@attrs.frozen(field_transformer=written_as('Setups({("1", "2"): 3})'))
class Setups:
    """A station does its tasks in the plan's order, with a set-up between each and the next.

    A key is (from, to), or (from, to, equipment), which replaces that where `to` is done on this equipment. `back` is
    the set-up from the last task to the first, for the next unit; a lone task follows itself. It defaults to `times`
    as a whole. A pair that is not listed takes no time.
    """

    times: Mapping[SetupKey, Decimal] = attrs.field(converter=_setups)
    back: Mapping[SetupKey, Decimal] = attrs.field(
        default=attrs.Factory(lambda self: self.times, takes_self=True), kw_only=True, converter=_setups
    )


@attrs.frozen(field_transformer=written_as('Changeover({"1": "red", "2": "blue"}, 3)'))
class Changeover:
    """A set-up of `time` wherever two neighbours in the order, or the last and the first, have different values."""

    values: Mapping[str, str] = attrs.field(converter=_values)
    time: Decimal = attrs.field(converter=_time)


@attrs.frozen(field_transformer=written_as('Walking({"1": (0, 0), "2": (3, 4)}, 1.2)'))
class Walking:
    """A set-up between each two tasks: the way between their spots over the speed, rounded up to a hundredth."""

    spots: Mapping[str, tuple[Decimal, Decimal]] = attrs.field(converter=_spots)
    speed: Decimal = attrs.field(converter=_speed)

    def hundredths(self, squared_distance: Fraction) -> int:
        """The time for a way, of which the square is given so that no root is rounded twice."""
        square = math.ceil(squared_distance * (100 / true_value(self.speed)) ** 2)
        return math.isqrt(square - 1) + 1 if square else 0


@attrs.frozen
class ReturnLeg:
    """The line is a U. A unit passes stations 1 to m on the leg "in", and then m to 1 on the leg "out"."""


@attrs.frozen(field_transformer=written_as('Places(2) or Places(["left", "right"], tasks={"1": "left"})'))
class Places:
    """A station has these places, or this many, which work on a unit at the same time. `tasks` limits some to a few.

    Each place in use is a workplace with a kit of its own, and does one task at a time. The tasks `at_each` need an
    operator at each of the places, together. If one layout names places and another counts them, each name has that
    many: "left 1", "left 2", "right 1" and so on.
    """

    names: tuple[Place, ...] = attrs.field(converter=_places)
    tasks: Mapping[str, tuple[Place, ...]] = attrs.field(factory=dict, kw_only=True, converter=_task_places)
    at_each: tuple[str, ...] = attrs.field(default=(), kw_only=True, converter=ids)


@attrs.frozen(field_transformer=written_as('Crew({"1": 2})'))
class Crew:
    """That many operators do the task together, from the same start, each at a place that the task allows."""

    sizes: Mapping[str, int] = attrs.field(converter=_sizes)


@attrs.frozen(field_transformer=written_as('Exclusive(["1", "2"])'))
class Exclusive:
    """At a station, no two of these tasks overlap in time."""

    tasks: tuple[str, ...] = attrs.field(converter=several_ids)


@attrs.frozen
class Simultaneous:
    """Each equipment in a kit works by itself, on one task at a time, to a schedule as under `Places`.

    A task also occupies all that its equipment `Needs`, and so on for theirs, so no need may offer a choice. The
    station is one workplace.
    """


@attrs.frozen(field_transformer=written_as('TakeRates({"1": 0.3}, options={"1": "sunroof"}, allowance=0.2)'))
class TakeRates:
    """Only this share of the units needs each of these tasks, so in the average case it takes its time times its rate.

    With an `allowance`, a unit that needs every task is a case too, and may pass the cycle by that share. Tasks with
    one value in `options` come together, and all others independently.
    """

    rates: Mapping[str, Decimal] = attrs.field(converter=_take_rates)
    options: Mapping[str, str] = attrs.field(factory=dict, kw_only=True, converter=_values)
    allowance: Decimal | None = attrs.field(default=None, kw_only=True, converter=_allowance)


@attrs.frozen(field_transformer=written_as('Shared(20, max=2, tasks=["1"])'))
class Shared:
    """Each task, or each of `tasks`, is `batch` equal parts with all of its arcs, which up to `max` stations share.

    A placement rule holds for every part, so a task that must share a station with another stays whole.
    """

    batch: int = attrs.field(converter=_batch)
    max: int | None = attrs.field(default=None, kw_only=True, converter=_most_sharing)
    tasks: tuple[str, ...] | None = attrs.field(default=None, kw_only=True, converter=_some_tasks)


LayoutStatement: TypeAlias = (
    Overhead
    | Allowance
    | Copies
    | Unattended
    | Variation
    | Setups
    | Changeover
    | Walking
    | ReturnLeg
    | Places
    | Crew
    | Exclusive
    | Simultaneous
    | TakeRates
    | Shared
)
