"""The margin of a station whose times vary: a whole number of grains, whose square covers the sum of the variances."""

import math
from fractions import Fraction

from albcore.engines.cpsat.core import LineModel
from albcore.engines.cpsat.sums import Sum, at_most, equal, new_amount, new_squared
from albcore.engines.cpsat.workplace import OpenWorkplace
from albcore.engines.problem import StationModel
from albcore.engines.problem.numbering import common_unit
from albcore.engines.problem.workload import Workload


class Margins:
    """If every load and every cycle is a multiple of `grain`, then rounding a margin up to one changes no answer."""

    def __init__(self, model: LineModel, layout: StationModel, grain: Fraction) -> None:
        self.cp, self.grain = model.cp, grain
        squares = {task: layout.squared_margins[task] for task in model.at}
        self.unit = common_unit(Fraction(square) for space in squares.values() for square in space.values())
        self.variance = {
            task: {machine: int(square / self.unit) for machine, square in space.items()}
            for task, space in squares.items()
        }
        self.most = math.floor(Workload(model.problem, list(model.at)).most_squared_margin(layout.takt) / self.unit)

    def at(self, here: OpenWorkplace, *, exact: bool) -> Sum:
        """The margin in grains. Unless it is `exact`, it may be higher than it must."""
        cp, summed = self.cp, here.by_option(lambda task, machine: self.variance[task][machine])
        most = min(self.most, summed.top)
        variance = new_amount(cp, most)
        equal(cp, variance, summed)
        rate = _simplest_above(self.unit / self.grain**2, max(1, most))
        margin, square = new_squared(cp, math.isqrt(math.ceil(most * rate)) + 1)
        at_most(cp, variance * rate.numerator - square * rate.denominator, 0)
        if exact:
            one_less, has_margin = square - margin * 2 + 1, cp.new_bool_var("")
            at_most(cp, margin, 0, only_if=[~has_margin])
            at_most(cp, one_less * rate.denominator - variance * rate.numerator, -1, only_if=[has_margin])
        return margin


def _simplest_above(rate: Fraction, most: int) -> Fraction:
    """The least fraction from `rate` up whose denominator is `most` or less.

    A square divided by a variance of `most` or less cannot lie between the two, and z squared has twelve decimals.
    """
    near = rate.limit_denominator(most)
    if near >= rate:
        return near
    # The next fraction of the Farey sequence, c/d after a/b, has bc - ad = 1.
    a, b = near.numerator, near.denominator
    d = most - (most + pow(a, -1, b)) % b
    return Fraction((a * d + 1) // b, d)
