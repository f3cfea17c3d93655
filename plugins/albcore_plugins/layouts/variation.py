"""Task times that vary from unit to unit."""

import operator
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from statistics import NormalDist
from typing import Annotated

import attrs

import albcore
from albcore_plugins.layouts._columns import by_option, only_one
from albcore_plugins.rules._checks import require_not_negative


@attrs.frozen(field_transformer=albcore.typed_options)
class VaryingTimes(albcore.Layout):
    """Times are independent and normal, and each station keeps a margin so that it finishes most units in time.

    The load plus z times the root of the sum of its tasks' variances is at most its copies times the cycle.
    Give one of `deviation` and `variance`, which name a column of the tasks or options table, and `cv`, the deviation
    as a share of every time. Give one of `confidence`, such as 0.95, and `z`, which is then 1.644854.
    A deviation in the tasks table scales with the task's time: on faster equipment, and at a person's pace.
    """

    deviation: Annotated[albcore.Column | None, "The column of standard deviations"] = None
    variance: Annotated[albcore.Column | None, "The column of variances"] = None
    cv: Annotated[Decimal | float | None, "The deviation as a share of every time, such as 0.1"] = None
    confidence: Annotated[Decimal | float | None, "The share of units to finish in time, such as 0.95"] = None
    z: Annotated[Decimal | float | None, "The margin, in standard deviations"] = None

    def rules(self, line: albcore.Line) -> Iterator[albcore.LayoutStatement]:
        only_one({"deviation": self.deviation, "variance": self.variance, "cv": self.cv})
        z = self._z()
        yield albcore.Variation({option: each for option, each in self._variances(line).items() if each}, z)

    def _z(self) -> Decimal | float:
        only_one({"confidence": self.confidence, "z": self.z})
        if self.z is not None:
            require_not_negative("z", self.z)
            return self.z
        if not 0.5 <= (confidence := float(self.confidence or 0)) < 1:
            raise albcore.InputError(
                f"'confidence' is {self.confidence}. Write a share from 0.5 to below 1, such as 0.95 for 95%."
            )
        return Decimal(f"{NormalDist().inv_cdf(confidence):.6f}")

    def _variances(self, line: albcore.Line) -> dict[tuple[str, str | None], Fraction]:
        def time(cell: Decimal | str, what: str) -> Fraction:
            return albcore.fraction_of(albcore.read_time(cell, line, what))

        if self.deviation is not None:
            return {option: each**2 for option, each in by_option(line, self.deviation, time, operator.mul).items()}
        if self.variance is not None:
            return by_option(line, self.variance, _variance, lambda variance, factor: variance * factor**2)
        require_not_negative("cv", self.cv)
        cv = albcore.fraction_of(Decimal(self.cv or 0))
        options = (each for task in line.tasks for each in line.options_of(task.id).values())
        return {(each.task, each.equipment): (cv * albcore.fraction_of(each.time)) ** 2 for each in options}


def _variance(cell: Decimal | str, what: str) -> Fraction:
    """A variance has twice the decimals of a time, and no unit of its own."""
    try:
        number = Decimal(cell)
    except ArithmeticError:
        number = Decimal("NaN")
    if not number.is_finite() or number < 0 or (number and abs(number.adjusted()) > 30):
        raise albcore.InputError(f"{what} is '{cell}'. Write a number, zero or more, in the square of the times' unit.")
    return albcore.fraction_of(cell if isinstance(cell, Decimal) else number)
