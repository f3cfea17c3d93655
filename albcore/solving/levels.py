"""Minimises one level of priority after another, and shares the time among them."""

import math
import threading
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction

import attrs

from albcore.engines import portfolio
from albcore.engines.incumbent import Incumbent
from albcore.engines.lns.reordering import reorder_stations
from albcore.engines.problem import Level, Problem, Solution
from albcore.engines.problem.scaling import Scaler
from albcore.engines.stopping import StopSignal
from albcore.model.rules.rulebook import Rulebook
from albcore.model.run import Settings

# A level that has a plan leaves this share of the time to those that follow. Most end sooner, with a proof.
_SHARE_LEFT_TO_LATER = 0.35
# With less of the limit than this, a level that starts again would not get as far as it was.
_LEAST_SHARE_TO_GO_BACK = 0.05

# Of the time left to a level, this goes to a search for it and the one before together. There its value in the best
# plan is worth the second share of the other's: less does not steer the search, and more costs the earlier level.
_SHARE_TO_CARRY, _WORTH_OF_THE_NEXT = 0.4, Fraction(1, 12)


@attrs.define
class _Level:
    """`incumbent` is for the first of `problems`. The last is the lenient one, if numbers were rounded."""

    problems: Sequence[Problem]
    signal: StopSignal
    incumbent: Incumbent
    spare: float = 0.0
    passed_on: int | None = None  # The value that the later levels have as their ceiling.
    turns: int = 0


class Levels:
    """Time that the later levels do not need goes back to the first one that ran out of it."""

    def __init__(
        self,
        book: Rulebook,
        settings: Settings,
        signal: StopSignal,
        cancel: threading.Event,
        on_change: Callable[[], None],
    ) -> None:
        self._settings, self._signal, self._cancel, self._on_change = settings, signal, cancel, on_change
        self._scaler = Scaler(book)
        self.problem = self._scaler.problem()
        self.objectives = [self._scaler.level([book.aims[index] for index in level]) for level in book.levels]
        self.hangs_on_rounding = False
        self._levels: list[_Level] = []

    @property
    def incumbents(self) -> list[Incumbent]:
        """Those of the levels that have begun. The last plan among them is the best."""
        return [level.incumbent for level in list(self._levels)]

    def minimise(self, starts: Sequence[Solution], known_bound: Decimal | None) -> None:
        least_time = _LEAST_SHARE_TO_GO_BACK * self._signal.remaining
        lenient = [self._scaler.problem(lenient=True)] if self._scaler.has_rounding else []
        level = self._open([self.problem, *lenient], starts)
        if known_bound is not None:
            level.incumbent.prove(math.ceil(Fraction(known_bound) / self.objectives[0].unit))
        while True:
            self._take_turn(level)
            last = self._levels[-1]
            if (best := last.incumbent.best) and len(self._levels) < len(self.objectives):
                starts = [best, *starts, *self._carry_the_next(last)]
                starts = [each for each in starts if last.problems[0].value(each) == last.incumbent.value]
                level = self._open(self._below(last), starts)
                reorder_stations(level.incumbent, self._settings.seed)
                continue
            cut_short = [each for each in self._levels if not each.incumbent.settled and each.signal.is_set]
            if not cut_short or self._signal.is_set or self._signal.remaining <= least_time:
                return
            level = cut_short[0]

    def _open(self, problems: Sequence[Problem], starts: Sequence[Solution]) -> _Level:
        problems = [attrs.evolve(problem, objective=self.objectives[len(self._levels)]) for problem in problems]
        signal = self._signal.within()
        incumbent = Incumbent(problems[0], signal, self._settings.gap, lambda: self._note_change(level))
        self._levels.append(level := _Level(problems, signal, incumbent))
        if len(self._levels) < len(self.objectives) and _is_additive(following := self.objectives[len(self._levels)]):
            incumbent.next_level = following
        for start in starts:
            incumbent.submit(start)
        return level

    def _carry_the_next(self, level: _Level) -> list[Solution]:
        """Plans for a level that is still open, sought with the next one added at a small weight.

        A search for the next level alone must first meet this one's value again, and may never get that far.
        """
        incumbent, problem, following = level.incumbent, level.problems[0], self.objectives[len(self._levels)]
        is_additive = _is_additive(problem.objective) and _is_additive(following)
        if incumbent.settled or self._signal.is_set or not (is_additive and incumbent.best and incumbent.value):
            return []
        if not (later := problem.value(incumbent.best, following)):
            return []
        ratio = Fraction(later, incumbent.value) / _WORTH_OF_THE_NEXT
        factors = (problem.objective, max(1, round(ratio))), (following, max(1, round(1 / ratio)))
        terms = tuple(attrs.evolve(term, factor=term.factor * by) for each, by in factors for term in each.terms)
        found: list[Solution] = []

        def keep() -> None:
            if both.best and not (found and found[-1] is both.best):
                found.append(both.best)
                incumbent.submit(both.best)

        stop = self._signal.within(_SHARE_TO_CARRY * self._signal.remaining)
        both = Incumbent(attrs.evolve(problem, objective=attrs.evolve(following, terms=terms)), stop, on_change=keep)
        both.submit(incumbent.best)
        portfolio.run(both, self._settings, self._cancel)
        return found

    def _below(self, level: _Level) -> list[Problem]:
        """The problems of the next level: the plans that are no worse at this one."""
        incumbent, objective = level.incumbent, level.problems[0].objective
        assert incumbent.value is not None
        level.passed_on = incumbent.value
        problems = [problem.with_ceiling(objective, incumbent.value) for problem in level.problems]
        if (total := objective.sole("total")) and total.measures[0].counts_stations and self.problem.has_one_workplace:
            least = -(-incumbent.bound // total.measures[0].station)
            problems = [attrs.evolve(problem, least_stations=least) for problem in problems]
        return problems

    def _take_turn(self, level: _Level) -> None:
        """Where numbers were rounded, proofs come from the lenient problem alone. Its best plan nearly always fits."""
        incumbent, lenient = level.incumbent, level.problems[-1]
        is_last = incumbent.problem.objective is self.objectives[-1]
        level.spare, level.signal.deadline = 0.0 if is_last else _SHARE_LEFT_TO_LATER * self._signal.remaining, math.inf
        self._leave_time(level)
        settings, level.turns = attrs.evolve(self._settings, seed=self._settings.seed + level.turns), level.turns + 1
        portfolio.run(incumbent if lenient is incumbent.problem else incumbent.relay(lenient), settings, self._cancel)
        if lenient is not incumbent.problem and not incumbent.stop.is_set:
            strict = incumbent.relay(incumbent.problem, as_bound=None)
            portfolio.run(strict, settings, self._cancel)
            self.hangs_on_rounding |= strict.settled and not incumbent.settled

    def _leave_time(self, level: _Level) -> None:
        """The later levels need time once there is a plan whose value they have not had."""
        if level.incumbent.value != level.passed_on:
            level.signal.deadline = self._signal.deadline - level.spare
            while self._levels[-1] is not level:
                self._levels.pop()

    def _note_change(self, level: _Level) -> None:
        self._leave_time(level)
        self._on_change()


def _is_additive(level: Level) -> bool:
    return all(term.kind in ("total", "last", "moves") for term in level.terms)
