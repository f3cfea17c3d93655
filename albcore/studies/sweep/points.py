"""What the points of a sweep can learn from each other: plans pass the checker anew, and bounds need a proof."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

import attrs

from albcore.checking.checker import violations
from albcore.checking.result import Result, Score
from albcore.checking.values import value_of
from albcore.checking.view.figures import Figures
from albcore.engines.stopping import StopSignal
from albcore.model.line import Line
from albcore.model.numbers import EXACT, plain, true_value
from albcore.model.plan import Plan
from albcore.model.rules.rulebook import Rulebook
from albcore.model.rules.stations import Copies, LayoutStatement
from albcore.model.rules.vocabulary import LastStation, LineCap, Peak, ShortestCycle, Statement, StationCap, Total
from albcore.model.run import Run
from albcore.solving.completing.plans import refitted
from albcore.solving.solve import rulebook_of

_Values = Sequence[Decimal]


def point_name(line: Line) -> str:
    """What a point's saved file and its folder of reports are called."""
    return f"stations-{line.stations}" if line.cycle_time is None else f"cycle-{plain(line.cycle_time)}"


@attrs.define(eq=False, slots=False)
class Point:
    """One cycle time or number of workplaces of a sweep, and what came of it so far."""

    run: Run
    book: Rulebook
    result: Result | None = None
    _refitted: dict[Plan, Plan | None] = attrs.field(factory=dict, init=False, repr=False)

    @classmethod
    def of(cls, run: Run) -> "Point":
        return cls(run, rulebook_of(run))

    @property
    def cycle_time(self) -> Decimal:
        """It is 0 where the shortest is sought."""
        return self.run.line.cycle_time or Decimal(0)

    @property
    def name(self) -> str:
        return point_name(self.run.line)

    def scores(self, plan: Plan) -> list[Score]:
        return [Score(aim.objective.use, value_of(self.book, plan, aim), None) for aim in self.book.aims]

    def with_its_copies(self, plan: Plan) -> Plan | None:
        """Another point's plan with the copies that this cycle needs, if it is then valid."""
        if plan not in self._refitted:
            self._refitted[plan] = refitted(self.book, plan, StopSignal())
        return self._refitted[plan]

    def sums(self, values: _Values) -> list[Fraction]:
        """The weighted sum of each level of priority."""
        aims = self.book.aims
        return [
            sum(Fraction(aims[i].objective.weight) * Fraction(values[i]) for i in level) or Fraction(0)
            for level in self.book.levels
        ]

    def is_loosened_by(self, other: "Point") -> bool:
        """Whether every plan of this point is surely one of the other's.

        It may have fewer copies there, which raises no total. A raw rule may do anything with the cycle.
        """
        if other is self:
            return True
        if any(rule.raw for rule in other.book.rules) or self._words != other._words:
            return False
        # A rule may set the pace that counts, so the cycle times are those of the rulebooks.
        own, theirs = (true_value(each.book.line.cycle_time or 0) for each in (self, other))
        if theirs < own or (other.run.line.stations or 0) < (self.run.line.stations or 0):
            return False
        return all(stated in self._limits and self._limits[stated] <= most for stated, most in other._limits.items())

    def counts_like(self, other: "Point", aims: Iterable[int]) -> bool:
        """Whether a plan counts no more at the longer cycle. In idle time it does, and in its cycle if copies go."""
        kinds = (Total, Peak, LastStation, *([] if self.book.words(Copies) else [ShortestCycle]))
        pairs = ((self.book.aims[index].goal, other.book.aims[index].goal) for index in aims)
        return other is self or all(isinstance(own, kinds) and own == theirs for own, theirs in pairs)

    @cached_property
    def _words(self) -> list[LayoutStatement]:
        return [word for _, word in self.book.layout]

    @cached_property
    def _limits(self) -> dict[Statement, Decimal]:
        """Each statement with its maximum, which is taken out so that caps on one measure can be compared."""
        limits: dict[Statement, Decimal] = {}
        for said in (statement for rule in self.book.rules for statement in rule.statements):
            most = Decimal(0)
            if isinstance(said, StationCap | LineCap):
                said, most = attrs.evolve(said, max=0), said.max
            limits[said] = min(most, limits.get(said, most))
        return limits


def best_plan(point: Point, points: Iterable[Point]) -> Plan | None:
    """The best of all the plans so far that keep this point's rules. Its own wins a tie."""
    ranked = []
    every_aim = range(len(point.book.aims))
    for other in points:
        result = other.result
        if result is None or result.plan is None:
            continue
        if point.book.words(Copies) and other is not point:
            if plan := point.with_its_copies(result.plan):
                ranked.append(((point.sums(_values(point.scores(plan))), True), plan))
            continue
        if (
            other.cycle_time > point.cycle_time
            and Figures.of(other.book, result.plan).shortest_cycle > point.cycle_time
        ):
            continue
        scores = result.objectives if point.counts_like(other, every_aim) else point.scores(result.plan)
        ranked.append(((point.sums(_values(scores)), other is not point), result.plan))
    plans = (plan for _, plan in sorted(ranked, key=lambda pair: pair[0]))
    return next((plan for plan in plans if not violations(point.book, plan)), None)


def first_bound(point: Point, points: Iterable[Point]) -> Decimal | None:
    """A proved bound on the weighted first level, if that is one objective whose values are not rounded."""
    aim = point.book.aims[0]
    if len(point.book.levels[0]) > 1 or aim.is_rounded:
        return None
    return EXACT.multiply(_bound(point, _looser(point, points), 0, None), aim.objective.weight)


def settled(point: Point, points: Sequence[Point]) -> Result:
    """The point's result, with the best plan and the best bounds that any point gives it."""
    own = point.result or Result("unknown", point.run)
    plan, looser = best_plan(point, points), _looser(point, points)
    names = [aim.objective.use for aim in point.book.aims]
    if plan is None:
        refuted = [result for _, result in looser if result.status == "infeasible"]
        if refuted:
            scores = tuple(Score(name, None, None) for name in names)
            return attrs.evolve(own, status="infeasible", objectives=scores, reasons=own.reasons or refuted[0].reasons)
        scores = tuple(Score(name, None, _bound(point, looser, index, None)) for index, name in enumerate(names))
        return attrs.evolve(own, objectives=scores)
    values = _values(point.scores(plan))
    scores = tuple(Score(name, values[index], _bound(point, looser, index, values)) for index, name in enumerate(names))
    is_proved = all(score.bound == score.value for score in scores)
    return attrs.evolve(own, status="optimal" if is_proved else "feasible", plan=plan, objectives=scores)


def _looser(point: Point, points: Iterable[Point]) -> list[tuple[Point, Result]]:
    return [(other, other.result) for other in points if other.result and point.is_loosened_by(other)]


def _bound(point: Point, looser: Iterable[tuple[Point, Result]], index: int, values: _Values | None) -> Decimal:
    """A bound speaks of the plans that are no worse than its own in what ranks above or beside, so ours must be one."""
    rank, level = next((rank, level) for rank, level in enumerate(point.book.levels) if index in level)
    beside = [each for each in level if each != index]

    def holds(result: Result) -> bool:
        if not rank and not beside:
            return True
        if values is None or result.plan is None:
            return False
        theirs = _values(result.objectives)
        above = zip(point.sums(values)[:rank], point.sums(theirs), strict=False)
        return all(own <= other for own, other in above) and all(values[each] <= theirs[each] for each in beside)

    bounds = (
        result.objectives[index].bound or Decimal(0)
        for other, result in looser
        if point.counts_like(other, range(level[-1] + 1)) and holds(result)
    )
    return max(bounds, default=Decimal(0))


def _values(scores: Iterable[Score]) -> list[Decimal]:
    return [score.value or Decimal(0) for score in scores]
