"""What `sequence` gives back."""

from decimal import Decimal
from typing import Any, Literal

import attrs

from albcore.model.forms import Library, as_frame
from albcore.model.plan import Place
from albcore.studies.study import PlanStudy


@attrs.frozen
class Unit:
    """One product to build. `id` is its name in a table of orders."""

    variant: str | None = None
    options: tuple[str, ...] = ()
    id: str = ""

    @property
    def name(self) -> str:
        """Its variant or, with plus signs between them, its options."""
        return self.variant or " + ".join(self.options) or "no options"


@attrs.frozen
class Drift:
    """A workplace along the order. `behind` has how far past the cycle each unit would end, were there no helper.

    What that has beyond the `room` is overload.
    """

    station: int
    place: Place | None
    overload: Decimal
    room: float
    behind: tuple[float, ...] = attrs.field(repr=False)


@attrs.frozen
class SpacingRule:
    """At most `most` units with the variant or option in any `of` in a row, for the sake of the workplace named.

    `most` is 0 where one such unit overloads it by itself. `broken` counts the stretches of the order that have more.
    """

    name: str
    most: int
    of: int
    station: int
    place: Place | None
    broken: int


@attrs.frozen(kw_only=True)
class LaunchOrder(PlanStudy):
    """The order with the least `overload` found. No order has less than the `bound`.

    `inherent` is what the units would have even if each were started on time.
    `random_overload` is the mean over shuffled orders, and `given_overload` that of a table of orders as it stands.
    """

    status: Literal["optimal", "feasible"]
    units: tuple[Unit, ...] = attrs.field(repr=False)
    overload: Decimal
    bound: Decimal
    inherent: Decimal
    drift: Decimal
    random_overload: Decimal
    levelled_overload: Decimal
    given_overload: Decimal | None = None
    workplaces: tuple[Drift, ...] = attrs.field(repr=False)
    spacing: tuple[SpacingRule, ...] = attrs.field(repr=False)

    @property
    def order(self) -> tuple[str, ...]:
        """The name of each unit's variant or options, from the first to be launched."""
        return tuple(unit.name for unit in self.units)

    @property
    def gap(self) -> float:
        """The share of the overload that a better order could save at most."""
        return float((self.overload - self.bound) / self.overload) if self.overload else 0.0

    def to_frame(self, rows: Literal["units", "workplaces"] = "units", *, library: Library = "pandas") -> Any:
        """A data frame with a row for each unit in its order, or for each workplace."""
        return as_frame(self, rows, library)
