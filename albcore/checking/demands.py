"""A time that must fit a station's room, exactly, though its margin is a root."""

import math
from decimal import Decimal
from fractions import Fraction

import attrs

from albcore.model.numbers import DECIMALS, rounded_up

_ZERO = Fraction(0)
_STEP = Fraction(1, 10**DECIMALS)


@attrs.frozen
class Demand:
    """A time that, with the root of `squared_margin`, must be within `stretch` times the station's copies and cycle.

    `subject` starts the sentence that says how long it is, with `{}` for the station.
    """

    subject: str
    time: Fraction
    stretch: Fraction = Fraction(1)
    squared_margin: Fraction = _ZERO
    is_machine: bool = False

    def fits(self, copies: int, cycle: Fraction) -> bool:
        room = self.stretch * copies * cycle - self.time
        return room >= 0 and room * room >= self.squared_margin

    def shortest_cycle(self, copies: int) -> Fraction:
        """The least multiple of a millionth that fits."""
        # The root is taken a little short, so this starts at most two steps below the answer.
        cycle = Fraction(rounded_up((self.time + _root_or_less(self.squared_margin)) / (self.stretch * copies)))
        while not self.fits(copies, cycle):
            cycle += _STEP
        return cycle


def _root_or_less(square: Fraction) -> Fraction:
    return math.isqrt(math.floor(square / _STEP**2)) * _STEP


def root_rounded_up(square: Fraction) -> Decimal:
    root = _root_or_less(square)
    return rounded_up(root if root * root == square else root + _STEP)
