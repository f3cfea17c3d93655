"""What a solve gives back."""

from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal

import attrs

from albcore.checking.view.figures import Figures
from albcore.checking.view.stations import Station as Station
from albcore.checking.view.stations import stations_of
from albcore.model.forms import Library, as_frame, as_json, as_notebook_html, as_text
from albcore.model.line import Line
from albcore.model.numbers import DECIMALS, EXACT, rounded_down, rounded_up
from albcore.model.plan import Plan
from albcore.model.remedy import Remedy
from albcore.model.run import Run, book_of

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


def _reported(number: Decimal | Fraction | None) -> Decimal | None:
    """A product of two inputs has at most twelve decimals. A quotient may have more, and is then cut to six."""
    if number is None:
        return None
    exact = Fraction(number)
    if (exact * 10 ** (2 * DECIMALS)).denominator > 1:
        return rounded_down(exact)
    return number if isinstance(number, Decimal) else EXACT.divide(exact.numerator, exact.denominator)


@attrs.frozen(init=False)
class Score:
    """An objective's value, and a proved lower bound on it.

    The bound holds for every plan that is no worse in the objectives that rank above or beside this one.
    `value` is None without a plan, and `bound` is None where no plan exists.
    A bound is rounded down, and equals its value only if that is proved. So the value is rounded down too, except
    for a cycle time, which has six decimals and must fit the plan.
    """

    name: str
    value: Decimal | None
    bound: Decimal | None

    def __init__(self, name: str, value: Decimal | Fraction | None, bound: Decimal | Fraction | None) -> None:
        shown, least = _reported(value), _reported(bound)
        if value is not None and name == "cycle_time":
            shown = rounded_up(Fraction(value))
            if bound is not None and rounded_up(Fraction(bound)) == shown:
                least = shown
        elif shown and least and least >= shown and Fraction(bound or 0) < Fraction(value or 0):
            # Rounding must not close a gap.
            least = rounded_down(Fraction(shown) - Fraction(1, 10 ** (2 * DECIMALS)))
        self.__attrs_init__(name, shown, least)

    @property
    def gap(self) -> float | None:
        """The share of the value that a better plan could save at most."""
        if self.value is None or self.bound is None:
            return None
        return float((self.value - self.bound) / self.value) if self.value else 0.0


@attrs.frozen
class Reason:
    """Why there is no plan: what conflicts, in the planner's words, and what to relax. `remedies` say that as data."""

    message: str
    remedy: str
    rules: tuple[str, ...] = ()
    tasks: tuple[str, ...] = ()
    remedies: tuple[Remedy, ...] = attrs.field(default=(), eq=False)


@attrs.frozen
class Result:
    """The outcome of a run. A plan in it has passed the checker. `interrupted` marks a stop by Ctrl-C."""

    status: Status
    run: Run = attrs.field(repr=False)
    plan: Plan | None = attrs.field(default=None, repr=False)
    objectives: tuple[Score, ...] = ()
    seconds: float = 0.0
    reasons: tuple[Reason, ...] = ()
    interrupted: bool = False

    def __attrs_post_init__(self) -> None:
        if (self.plan is not None) != (self.status in ("optimal", "feasible")):
            raise ValueError(f"a result that is {self.status} cannot have the plan {self.plan!r}")

    @property
    def line(self) -> Line:
        """The line that was solved, with the times that its rules give it."""
        return book_of(self.run).line

    @cached_property
    def stations(self) -> tuple[Station, ...]:
        """The plan, station by station. There are none without a plan."""
        return () if self.plan is None else stations_of(book_of(self.run), self.plan)

    @property
    def cycle_time(self) -> Decimal | None:
        """The line's cycle time or, where it has none, the shortest that the plan fits."""
        if self.line.cycle_time or self.plan is None:
            return self.line.cycle_time
        return self._figures.shortest_cycle

    @cached_property
    def _figures(self) -> Figures:
        """Every report of the result draws on these, so they are worked out once."""
        return Figures.of(book_of(self.run), self.plan)

    @property
    def value(self) -> Decimal | None:
        """The value of the first objective."""
        return self.objectives[0].value

    @property
    def bound(self) -> Decimal | None:
        """The proved lower bound on the first objective."""
        return self.objectives[0].bound

    @property
    def gap(self) -> float | None:
        """The share of the first objective's value that a better plan could save at most, or None without a plan."""
        return self.objectives[0].gap

    def to_frame(self, rows: Literal["tasks", "stations"] = "tasks", *, library: Library = "pandas") -> Any:
        """The plan as a data frame, with times as floats. Without a plan it has no rows."""
        return as_frame(self, rows, library)

    def to_json(self) -> str:
        """The text that `--json` prints."""
        return as_json(self)

    def __str__(self) -> str:
        return as_text(self)

    def _repr_html_(self) -> str:
        return as_notebook_html(self)
