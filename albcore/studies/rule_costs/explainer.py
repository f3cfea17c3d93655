"""Shares one time limit, and every plan and bound, among the solves with all rules and without each."""

import contextlib
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction

import attrs

from albcore.checking.result import Score
from albcore.engines.clock import Clock
from albcore.engines.stopping import StopSignal
from albcore.errors import notify
from albcore.model.numbers import rounded_down, rounded_up
from albcore.model.rules.base import Constraint
from albcore.model.rules.no_effect import rules_without_effect
from albcore.model.run import Run, limit_of, with_limit
from albcore.reporting.facts import objective_titles
from albcore.solving.stages import solve_rulebook
from albcore.studies.rule_costs.cases import Trial, with_all_rules, without_rule
from albcore.studies.rule_costs.outcome import Explanation, RuleCost

# Every range rests on the solve with all the rules, so that gets the time of this many others.
_SHARES_FOR_ALL_RULES = 2
# Later rounds hand on the time that quick proofs have left. A shorter turn than this goes into setting up.
_ROUNDS = 3
_SHORTEST_LATER_TURN = 0.2


class Explainer:
    def __init__(self, run: Run, on_progress: Callable[[int, int], None] | None) -> None:
        self.clock = Clock.of(run.settings)
        self.began, self.stop = self.clock.wall(), StopSignal(clock=self.clock).within(limit_of(run))
        self.run, self.on_progress = run, on_progress
        self.whole = with_all_rules(run)
        assert self.whole.book is not None
        self.book = book = self.whole.book
        idle = set(map(id, rules_without_effect(book)))
        self.cases = [
            self.whole if id(constraint) in idle else without_rule(run, book, index)
            for index, constraint in enumerate(run.constraints)
        ]
        self.others = [case for case in self.cases if case is not self.whole]
        # A lone objective is reported before its weight, as in every result.
        self.weight = Fraction(book.aims[0].objective.weight if len(book.aims) == 1 else 1)

    def explain(self) -> Explanation:
        if len(self.book.aims) < len(self.run.objectives):
            notify(
                "only the first rank of objectives is explained. Rank another first to see what the rules add to it."
            )
        is_finished = False
        with contextlib.suppress(KeyboardInterrupt):
            for number in range(_ROUNDS):
                self._round(number)
            is_finished = True
        value, bound = self._reported(self.whole)
        return Explanation(
            run=self.run,
            objective=self._title(),
            status=self.whole.status,
            plan=self.whole.plan,
            value=value,
            bound=bound,
            costs=tuple(map(self._cost, self.run.constraints, self.cases)),
            seconds=self.clock.wall() - self.began,
            interrupted=not is_finished,
        )

    def _round(self, number: int) -> None:
        queue = [self.whole, *self.others]
        for place, case in enumerate(queue):
            shares = _SHARES_FOR_ALL_RULES if case is self.whole else 1
            turn = self.stop.remaining * shares / (shares + sum(each.is_open for each in queue[place + 1 :]))
            has_time = turn >= _SHORTEST_LATER_TURN if number else turn > 0 or case is self.whole
            if case.is_open and has_time:
                self._solve(case, turn, self.run.settings.seed + number)
            if self.on_progress and not number:
                self.on_progress(place + 1, len(queue))

    def _solve(self, case: Trial, seconds: float, seed: int) -> None:
        assert case.book is not None
        bounds = [case.bound]
        result = solve_rulebook(
            with_limit(attrs.evolve(case.run, settings=attrs.evolve(case.run.settings, seed=seed)), seconds),
            case.book,
            starts=[case.plan] if case.plan else [],
            known_bound=rounded_down(case.bound),
            explain=False,
            on_bound=bounds.append,
            clock=self.clock,
        )
        case.bound, case.is_infeasible = max(bounds), result.status == "infeasible"
        if case.is_looser:
            self.whole.bound = max(self.whole.bound, case.bound)
            self.whole.is_infeasible |= case.is_infeasible
        # A plan that suits the cases without two different rules keeps them all, so plans pass through that case.
        if result.plan and case.offer(result.plan) and (case is self.whole or self.whole.offer(result.plan)):
            for other in self.others:
                other.offer(result.plan)
        if result.interrupted:
            raise KeyboardInterrupt

    def _cost(self, constraint: Constraint, case: Trial) -> RuleCost:
        least, most = self._range(case)
        low, high = (None if end is None else end / self.weight for end in (least, most))
        value, bound = self._reported(case)
        return RuleCost(
            constraint=constraint,
            least=None if low is None else rounded_down(low),
            most=None if high is None else rounded_down(high) if low == high else rounded_up(high),
            status=case.status,
            plan=case.plan,
            value=value,
            bound=bound,
            note="it changes nothing on this line" if case is self.whole else case.note,
        )

    def _range(self, case: Trial) -> tuple[Fraction | None, Fraction | None]:
        whole = self.whole
        if whole.is_infeasible or case.is_infeasible or case.book is None:
            return None, None
        if case is whole:
            return Fraction(0), Fraction(0)
        lows = [Fraction(0)] if case.is_looser else []
        if case.value is not None:
            lows.append(whole.bound - case.value)
        return max(lows, default=None), None if whole.value is None else whole.value - case.bound

    def _reported(self, case: Trial) -> tuple[Decimal | None, Decimal | None]:
        value = None if case.value is None else case.value / self.weight
        bound = None if case.is_infeasible or case.book is None else case.bound / self.weight
        score = Score(self.book.aims[0].objective.use if len(self.book.aims) == 1 else "", value, bound)
        return score.value, score.bound

    def _title(self) -> str:
        titles = objective_titles(self.run, [Score(each.use, None, None) for each in self.run.objectives])
        first = [title[0].lower() + title[1:] for title in titles[: len(self.book.aims)]]
        return first[0] if len(first) == 1 else f"weighted sum of {' and '.join(first)}"
