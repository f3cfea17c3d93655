"""The tables `[simulation]` and `[sequence]` of a run file."""

from collections.abc import Collection, Mapping, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any, TypeVar

import attrs

from albcore.errors import InputError
from albcore.extensions.marks import Column, Time
from albcore.extensions.options import build
from albcore.model.rules.base import Plugin
from albcore.model.run import Section

MOST_PLACES_IN_A_GAP, MOST_PLACES = 1_000, 10_000
MOST_PLACES_TO_PLACE = 1_000
MOST_UNITS = 10_000
MOST_CV, MOST_DRIFT = 10, 10
LEAST_PRECISION = Decimal("0.0001")
_S = TypeVar("_S", bound=Plugin)


@attrs.frozen(kw_only=True)
class SimulationSettings(Plugin):
    """What the plan really makes, with varying times, breakdowns and buffers."""

    buffers: Annotated[
        int | Sequence[int] | None, "The places between two stations: one number, or one for each gap. Blank: paced"
    ] = None
    cv: Annotated[Decimal | float | None, "How much every time varies, as a share of itself: 0.1 is 10%"] = None
    deviation: Annotated[Column | None, "Or the column with each time's standard deviation"] = None
    variance: Annotated[Column | None, "Or the column with each time's variance"] = None
    shift: Annotated[Time | None, "The length of a shift, such as 7.5 h"] = None
    precision: Annotated[Decimal | float, "How near the output must be known: 0.005 is 0.5%"] = Decimal("0.005")

    def __attrs_post_init__(self) -> None:
        faults = _only_one(self, ["cv", "deviation", "variance"])
        places = [self.buffers] if isinstance(self.buffers, int) else self.buffers or ()
        if wrong := [each for each in places if not 0 <= each <= MOST_PLACES_IN_A_GAP]:
            faults.append(f"'buffers' has {wrong[0]} places in a gap. Write from 0 to {MOST_PLACES_IN_A_GAP:,}.")
        if self.cv is not None and not 0 <= self.cv <= MOST_CV:
            faults.append(f"'cv' is {self.cv}. Write a share of the time from 0 to {MOST_CV}, such as 0.1 for 10%.")
        if not LEAST_PRECISION <= self.precision <= Decimal("0.1"):
            faults.append(
                f"'precision' is {self.precision}. Write a share from {LEAST_PRECISION} to 0.1, such as 0.005 for 0.5%."
            )
        if faults:
            raise InputError(*faults)


@attrs.frozen(kw_only=True)
class SequenceSettings(Plugin):
    """The order in which to launch the variants or options, so that operators are overloaded least."""

    units: Annotated[int | None, "How many units to launch. They are split by the shares"] = None
    orders: Annotated[Path | None, "Or a table with a row for each unit, and its variant or options"] = None
    drift: Annotated[
        Decimal | float | None, "How far an operator may follow a unit past the cycle, as a share of it: 0.3 is 30%"
    ] = None

    def __attrs_post_init__(self) -> None:
        faults = _only_one(self, ["units", "orders"])
        if self.units is not None and not 1 <= self.units <= MOST_UNITS:
            faults.append(f"'units' is {self.units}. Write from 1 to {MOST_UNITS:,}, such as a day's output.")
        if self.drift is not None and not 0 <= self.drift <= MOST_DRIFT:
            faults.append(f"'drift' is {self.drift}. Write a share of the cycle from 0 to {MOST_DRIFT}: 0.3 is 30%.")
        if faults:
            raise InputError(*faults)


def _only_one(settings: object, keys: Sequence[str]) -> list[str]:
    given = [key for key in keys if getattr(settings, key) is not None]
    return [f"there are both '{given[0]}' and '{given[1]}'. Remove one of them."] if len(given) > 1 else []


def settings_of(kind: type[_S], section: Section | None, given: Mapping[str, Any], rivals: Collection[str]) -> _S:
    """The run file's table, with what is `given` and not None in its place. One of the `rivals` replaces the others."""
    own = kind()
    if section is not None:
        try:
            own = build(kind, section.keys, section.folder)
        except InputError as error:
            raise InputError(*(f"{section.place}: {fault}" for fault in error.faults)) from None
    given = {key: value for key, value in given.items() if value is not None}
    changed = build(kind, given)
    keys = {*given, *rivals} if given.keys() & set(rivals) else given
    return attrs.evolve(own, **{key: getattr(changed, key) for key in keys})  # type: ignore[misc]


def place_of(section: Section | None, key: str, given: object) -> str:
    """How a message names a key: with its table, unless its value was `given` in place of the run file's."""
    return f"{section.place}: '{key}'" if section is not None and given is None else f"'{key}'"
