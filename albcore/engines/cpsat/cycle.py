"""The objectives that read the cycle of a layout: its length, and the squared idle time."""

import math
from fractions import Fraction
from functools import cached_property

from albcore.engines.cpsat.fit import Fit
from albcore.engines.cpsat.sums import Mixed, Sum, at_most, mixed_at_most, new_amount, new_squared
from albcore.engines.problem import Term, values
from albcore.engines.problem.numbering import common_unit


class CycleTerms:
    """Like every sum of a measure, these are never below the true value, and CP-SAT can always make them equal."""

    def __init__(self, fit: Fit) -> None:
        self.fit, self.cp, self.model, self.problem = fit, fit.cp, fit.model, fit.model.problem

    def shortest(self) -> Sum:
        """The shortest cycle that the plan fits, in millionths."""
        steps, rise = self._cycle
        return rise * steps + self._closed_cycle

    def squared_idle(self, term: Term, most: int | None) -> Sum:
        """Without a cycle time, the cycle may be any that the plan fits, since a longer one only adds idle time."""
        problem, layout, cp = self.problem, self.fit.layout, self.cp
        if problem.pace:
            floor, step, rise = Fraction(problem.pace), Fraction(0), Sum()
        else:
            floor, step = self._closed_cycle * problem.cycle_step, self._cycle[0] * problem.cycle_step
            rise = self._cycle[1]
        grid = common_unit([Fraction(1), floor, step, *(share for share, _ in layout.allowances)])
        rate = (grid * problem.time_unit) ** 2 / term.unit
        cycle: Mixed = [(step, rise), (floor, Sum(constant=1))]
        parts = [self._closed_idle(term, floor, step, rise)]
        for here in self.model.workplaces:
            self.model.stop.check()
            load = self.fit.with_allowances(here.load + self.fit.added[here])
            longest = max(sum(unit * amount.top for unit, amount in each) for each in (load, cycle))
            if layout.takt is not None and not layout.occupies:
                longest = max(layout.takt, floor + step * rise.top)
            top = math.ceil(longest * layout.most_copies / grid)
            top = top if most is None else min(top, math.isqrt(math.floor(most * layout.most_copies / rate)))
            idle, square = new_squared(cp, top)
            share = new_amount(cp, int(square.top * rate)) if layout.extra_copies else square * int(rate)
            for count, has_as_many in enumerate(here.copies, 1):
                spare = [*((unit * count, each) for unit, each in cycle), *((-unit, each) for unit, each in load)]
                mixed_at_most(cp, [*spare, (-grid, idle)], 0, only_if=[has_as_many])
                # Machines that work at the same time can load a station beyond the cycle.
                over = [*((-unit, each) for unit, each in spare), (-grid, idle)]
                mixed_at_most(cp, over, 0, only_if=here.at_most_copies(count))
                if layout.extra_copies:
                    at_most(cp, square * int(rate / count) - share, 0, only_if=here.at_most_copies(count))
            parts.append(share)
        return Sum.of_sums(parts)

    def _closed_idle(self, term: Term, floor: Fraction, step: Fraction, rise: Sum) -> Sum:
        """The closed stations' squares are a parabola in the cycle, which three of its values fix."""
        problem, frame = self.problem, self.model.frame

        def squares(count: int) -> int:
            cycle = floor + count * step
            total = values.squared_idle(problem, frame.plan, cycle, frame.closed)
            return int(total * problem.time_unit**2 / term.unit)

        if not (frame.closed and rise.terms):
            return Sum(constant=squares(0))
        same, square = new_squared(self.cp, rise.top)
        at_most(self.cp, rise - same, 0)
        at_most(self.cp, same - rise, 0)
        first, second, third = map(squares, range(3))
        bend = (third - 2 * second + first) // 2
        return square * bend + same * (second - first - bend) + first

    @cached_property
    def _closed_cycle(self) -> int:
        problem, frame = self.problem, self.model.frame
        return values.shortest_cycle(problem, frame.plan, problem.cycle_step, frame.closed)

    @cached_property
    def _cycle(self) -> tuple[int, Sum]:
        """The line's cycle is that of the closed stations, plus this many millionths times this amount."""
        fit, closed = self.fit, self._closed_cycle
        ratio = fit.grain / self.problem.cycle_step
        if ratio.denominator == 1 and not closed:
            return ratio.numerator, fit.cycle
        steps = math.gcd(ratio.numerator, closed) if ratio.denominator == 1 else 1
        rise = new_amount(self.cp, math.ceil((fit.cycle.top * ratio - closed) / steps))
        mixed_at_most(self.cp, [(ratio, fit.cycle), (Fraction(-steps), rise)], closed)
        return steps, rise
