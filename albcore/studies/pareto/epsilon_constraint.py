"""Traces a Pareto front: one objective is minimised again and again, under ceilings on the others."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction

import attrs

from albcore.checking.result import Reason, Result, Score
from albcore.checking.values import value_of
from albcore.engines.clock import Clock
from albcore.engines.problem.scaling import Scaler
from albcore.engines.stopping import StopSignal
from albcore.model.numbers import DECIMALS, EXACT
from albcore.model.plan import Plan
from albcore.model.rules.measure import Measure
from albcore.model.rules.rulebook import Aim, Rulebook
from albcore.model.rules.vocabulary import Peak, Total
from albcore.model.run import Run, limit_of, with_limit
from albcore.solving.stages import solve_rulebook
from albcore.studies.outcomes import Front
from albcore.studies.pareto.search_region import Corner, Point, Proof, Region, is_inside

# The share of the time limit that a zone gets at first. It doubles with each further visit.
_FIRST_SHARE = 0.1
# A zone that spans more of the front than this is halved before it is searched from its edge.
_WIDE = 0.15
_FEWEST_STEPS_TO_HALVE = 4
_SLIVER = Decimal("1e-60")  # Less than any two values can differ by.


class Tracer:
    """The work on one front. Values are counted in each objective's own steps, so that they are whole numbers."""

    def __init__(self, run: Run, book: Rulebook, on_progress: Callable[[Front], None] | None) -> None:
        self.run, self.on_progress = run, on_progress
        self.clock = Clock.of(run.settings)
        self.began, self.stop = self.clock.wall(), StopSignal(clock=self.clock).within(limit_of(run))
        self.aims = [_on_its_own(aim) for aim in book.aims]
        self.book = attrs.evolve(book, aims=tuple(self.aims))
        scaler = Scaler(self.book)
        finest = Fraction(1, 10**DECIMALS)
        self.steps = [finest if aim.is_rounded else scaler.level([aim]).unit for aim in self.aims]
        self.main = min(range(len(self.aims)), key=lambda axis: _awkwardness(self.aims[axis]))
        self.others = [axis for axis in range(len(self.aims)) if axis != self.main]
        self.region = Region(len(self.aims))
        self.found: dict[Point, tuple[Plan, float]] = {}
        self.visits: Counter[Corner] = Counter()
        self.halved: set[Corner] = set()
        self.given_up: set[Corner] = set()
        self.reasons: tuple[Reason, ...] = ()
        self.interrupted = False

    def trace(self) -> Front:
        """The ends of the front come first, and then its widest gaps."""
        try:
            self._visit(self.region.everything)
            while not self.found and self._open_zones():
                self._visit(self.region.everything)
            for axis in self.others:
                if self._open_zones():
                    self._solve([axis, self.main], self.region.everything, self._seconds(0))
            while zones := self._open_zones():
                zone = min(zones, key=lambda zone: (self.visits[zone], -self._width(zone)))
                middle = self._middle(zone)
                if middle == zone:
                    self._visit(zone)
                else:
                    self.halved.add(zone)
                    self._solve(self._order(), middle, self._seconds(0))
        except KeyboardInterrupt:
            self.interrupted = True
        return self._front()

    def _open_zones(self) -> list[Corner]:
        return [zone for zone in self.region.zones if zone not in self.given_up] if self.stop.remaining else []

    def _width(self, zone: Corner) -> float:
        return sum(self.region.width(zone, axis) for axis in range(len(zone)))

    def _middle(self, zone: Corner) -> Corner:
        corner = list(zone)
        for axis in () if zone in self.halved else self.others:
            low, high = self.region.extent(zone, axis)
            if high - low >= _FEWEST_STEPS_TO_HALVE and self.region.width(zone, axis) > _WIDE:
                corner[axis] = (low + high) // 2 + 1
        return zone if self.region.is_empty(tuple(corner)) else tuple(corner)

    def _order(self) -> list[int]:
        """Ties in the main objective are settled at once, unless a count of stations can step through them."""
        return [self.main, *(axis for axis in self.others if not _counts_stations(self.aims[axis]))]

    def _seconds(self, visits: int) -> float:
        return min(self.stop.remaining, limit_of(self.run) * _FIRST_SHARE * 2.0 ** min(visits, 4))

    def _visit(self, zone: Corner) -> None:
        is_last = self.visits[zone] and len(self.region.zones) == 1
        seconds = self.stop.remaining if is_last else self._seconds(self.visits[zone])
        self.visits[zone] += 1
        began = self.clock.now()
        self._solve(self._order(), zone, seconds)
        if self.clock.now() - began < seconds / 2:
            # If the zone is still open, the accepted gap or the chosen engine ended the solve, and would again.
            self.given_up.add(zone)

    def _solve(self, order: Sequence[int], corner: Corner, seconds: float) -> None:
        axis = order[0]
        corner = (*corner[:axis], math.inf, *corner[axis + 1 :])
        ceilings = [
            (self.aims[index], self._ceiling(index, limit)) for index, limit in enumerate(corner) if limit < math.inf
        ]
        book = attrs.evolve(self.book, aims=tuple(self.aims[index] for index in order), ceilings=tuple(ceilings))
        inside = [point for point in self.region.points if is_inside(point, corner)]
        starts = sorted(inside, key=lambda point: [point[index] for index in order])[:1]
        # A cycle time, which is rounded up, may lie up to a step above the exact one.
        least = self.region.least(axis, corner) - self.aims[axis].is_rounded
        result = solve_rulebook(
            with_limit(self.run, seconds),
            book,
            starts=[self.found[point][0] for point in starts],
            known_bound=self._amount(axis, max(0, least)),
            explain=not ceilings,
            clock=self.clock,
        )
        self._take(result, order, corner)
        if result.interrupted:
            raise KeyboardInterrupt

    def _take(self, result: Result, order: Sequence[int], corner: Corner) -> None:
        if result.plan is not None:
            values = (value_of(self.book, result.plan, aim) for aim in self.aims)
            point = tuple(self._count(axis, value) for axis, value in enumerate(values))
            self.found.setdefault(point, (result.plan, result.seconds))
            self.region.add(point)
        elif not self.found:
            self.reasons = result.reasons
        for axis, score in zip(order, result.objectives, strict=True):
            bound = math.inf if score.bound is None else self._count(axis, score.bound)
            self.region.prove(Proof(axis, corner, bound))
            # A later bound speaks of the plans that are no worse in this objective's exact value.
            if score.value is None or self.aims[axis].is_rounded:
                break
            corner = (*corner[:axis], self._count(axis, score.value) + 1, *corner[axis + 1 :])
        if self.on_progress:
            self.on_progress(self._front())

    def _count(self, axis: int, amount: Decimal | Fraction) -> int:
        """An amount between two steps counts as it is reported, rounded down, so that a bound in steps stays true."""
        aim, step = self.aims[axis], self.steps[axis]
        if aim.is_rounded:
            return math.floor(Fraction(Score(aim.objective.use, amount, None).value or 0) / step)
        return math.ceil(Fraction(amount) / step)

    def _ceiling(self, axis: int, limit: float) -> Decimal:
        """The most that an objective may be while it counts fewer steps than the limit."""
        just_below = EXACT.subtract(self._amount(axis, limit), _SLIVER)
        return just_below if self._count(axis, just_below) < limit else self._amount(axis, limit - 1)

    def _amount(self, axis: int, steps: float) -> Decimal:
        step = self.steps[axis]
        return EXACT.divide(int(steps) * step.numerator, step.denominator)

    def _front(self) -> Front:
        results = []
        for point in sorted(self.region.points):
            plan, seconds = self.found[point]
            scores = tuple(
                Score(aim.objective.use, self._amount(axis, value), self._amount(axis, self.region.bound(point, axis)))
                for axis, (aim, value) in enumerate(zip(self.aims, point, strict=True))
            )
            is_proved = all(score.bound == score.value for score in scores)
            results.append(Result("optimal" if is_proved else "feasible", self.run, plan, scores, seconds))
        return Front(
            self.run,
            tuple(results),
            complete=not self.region.zones,
            reasons=self.reasons,
            seconds=self.clock.wall() - self.began,
            interrupted=self.interrupted,
        )


def _on_its_own(aim: Aim) -> Aim:
    if aim.objective.priority is None and aim.objective.weight == 1:
        return aim
    return attrs.evolve(aim, objective=attrs.evolve(aim.objective, priority=None, weight=1))


def _counts_stations(aim: Aim) -> bool:
    if not isinstance(aim.goal, Total):
        return False
    measure = aim.goal.measure
    return measure == Measure(measure.name, station=measure.station)


def _awkwardness(aim: Aim) -> int:
    """Which objective to minimise. The engines are best at totals, and a count of stations makes the best ceiling."""
    if _counts_stations(aim):
        return 3
    return 0 if isinstance(aim.goal, Total) else 1 if isinstance(aim.goal, Peak) else 2
