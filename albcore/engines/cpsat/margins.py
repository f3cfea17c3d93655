"""The margin of a lane whose times vary: a whole number of grains, whose square covers the sum of the variances."""

import math
from collections.abc import Sequence
from fractions import Fraction

from albcore.engines.cpsat.core import LineModel
from albcore.engines.cpsat.sums import Sum, at_most, equal, new_amount, new_squared
from albcore.engines.cpsat.workplace import Booking, Mode, summed
from albcore.engines.problem.numbering import common_unit
from albcore.engines.problem.workload import Workload


class Margins:
    """If every load and every cycle is a multiple of `grain`, then rounding a margin up to one changes no answer."""

    def __init__(self, model: LineModel, modes: Sequence[Mode], grain: Fraction) -> None:
        self.cp, self.grain = model.cp, grain
        self.unit = common_unit(Fraction(mode.squared_margin) for mode in modes)
        most = Workload(model.problem, list(model.at)).most_squared_margin(model.problem.station_model.takt)
        self.most = math.floor(most / self.unit)

    def at(self, bookings: Sequence[Booking], *, exact: bool) -> Sum:
        """The margin of a lane, in grains. Unless it is `exact`, it may be higher than it must."""
        cp, squares = self.cp, summed(bookings, lambda mode: int(mode.squared_margin / self.unit))
        most = min(self.most, squares.top)
        variance = new_amount(cp, most)
        equal(cp, variance, squares)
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
