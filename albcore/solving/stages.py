"""Solves a rulebook, reports its progress, and checks what comes out."""

import decimal
import math
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from albcore.checking.checker import violations
from albcore.checking.result import Reason, Result, Score, Status
from albcore.checking.values import value_of
from albcore.engines.clock import Clock
from albcore.engines.problem import Solution
from albcore.engines.stopping import StopSignal
from albcore.errors import EngineError, notify
from albcore.model.numbers import EXACT, plain
from albcore.model.plan import Plan
from albcore.model.rules.base import defines
from albcore.model.rules.blame import fault_in
from albcore.model.rules.rulebook import Rulebook
from albcore.model.run import Run, limit_of
from albcore.solving.completing.plans import refitted
from albcore.solving.interrupts import run_interruptibly, stop_request
from albcore.solving.levels import Levels
from albcore.solving.reasons import conflict_reasons, plain_reasons

# Finding schedules for the starts may take this share of the time.
_SHARE_FOR_STARTS = 0.1
# The reasons that need no search get this long under any time limit, so a small line always has them.
_SECONDS_FOR_REASONS = 1.0
# A callback that is slower than the engines misses older plans, so that it cannot hold up the solve for long.
_LONGEST_BACKLOG = 100


def solve_rulebook(
    run: Run,
    book: Rulebook,
    *,
    starts: Sequence[Plan] = (),
    known_bound: Decimal | None = None,
    explain: bool = True,
    on_progress: Callable[[Result], None] | None = None,
    stop: threading.Event | None = None,
    on_bound: Callable[[Fraction], None] | None = None,
    clock: Clock | None = None,
) -> Result:
    """Solve under the run's settings.

    `starts` are refitted to the rulebook, and passed over if that leaves them invalid.
    `known_bound` is a proved bound on the weighted sum of the first level.
    Without `explain`, an infeasible result has only the reasons that cost no search.
    Another thread may set `stop`, which ends the solve as Ctrl-C does.
    `on_bound` gets the last proved bound on the weighted sum of the first level, which the scores do not tell.
    Solves that share one limit share a `clock`.
    """
    stages = _Stages(run, book, on_progress, stop or threading.Event(), clock or Clock.of(run.settings))
    result = stages.solve(starts, known_bound, explain)
    if on_bound and result.status != "infeasible" and stages.levels.incumbents:
        on_bound(stages.levels.incumbents[0].bound * stages.levels.objectives[0].unit)
    return result


class _State(NamedTuple):
    bounds: Sequence[Fraction]
    impossible: bool
    best: Solution | None


class _Stages:
    def __init__(
        self,
        run: Run,
        book: Rulebook,
        on_progress: Callable[[Result], None] | None,
        stop: threading.Event,
        clock: Clock,
    ) -> None:
        self.run, self.book, self.on_progress, self.stop = run, book, on_progress, stop
        self.began = clock.wall()
        self.signal = StopSignal(clock.now() + limit_of(run), self._is_stopped, clock=clock)
        self.changed = threading.Event()
        self.levels = Levels(book, run.settings, self.signal, stop, self._note_change)
        self.problem = self.levels.problem
        self.reasons: Sequence[Reason] = ()
        self._news: deque[_State] = deque(maxlen=_LONGEST_BACKLOG)
        self._news_lock = threading.Lock()

    def solve(self, starts: Sequence[Plan], known_bound: Decimal | None, explain: bool) -> Result:
        self.reasons = plain_reasons(self.book, self.run, self._is_late_for_reasons)
        if not self.reasons:
            refit = self.signal.within(_SHARE_FOR_STARTS * limit_of(self.run))
            valid = [self.problem.solution(plan) for each in starts if (plan := refitted(self.book, each, refit))]
            run_interruptibly(lambda: self._work(valid, known_bound, explain), self.stop, self.changed, self._report)
        if self.levels.hangs_on_rounding:
            notify("there is no proof, since the answer hangs on numbers that were rounded. Give them to six decimals.")
        return self._result(self._state())

    def _is_stopped(self) -> bool:
        return self.stop.is_set() or stop_request.is_made

    def _is_late_for_reasons(self) -> bool:
        clock = self.signal.clock
        is_late = not (clock.counts_work or self.signal.remaining) and clock.wall() - self.began > _SECONDS_FOR_REASONS
        return is_late or self._is_stopped()

    def _work(self, starts: list[Solution], known_bound: Decimal | None, explain: bool) -> None:
        self.levels.minimise(starts, known_bound)
        first = self.levels.incumbents[0]
        if explain and first.infeasible and first.best is None:
            self.reasons = conflict_reasons(self.book, time.monotonic() + self.signal.remaining, self.stop, self.run)

    def _note_change(self) -> None:
        if self.on_progress:
            with self._news_lock:
                state = self._state()
                # Each better plan is passed on. Of several bounds for one plan, the last is enough.
                if self._news and self._news[-1].best is state.best:
                    self._news.pop()
                self._news.append(state)
            self.changed.set()

    def _report(self) -> None:
        with self._news_lock:
            news = list(self._news)
            self._news.clear()
        for state in news:
            if self.on_progress and not self.stop.is_set():
                self.on_progress(self._result(state))

    def _state(self) -> _State:
        incumbents = self.levels.incumbents
        # Bounds are read before the plan, so that they never belong to a later state than it does.
        bounds = [incumbent.bound * incumbent.problem.objective.unit for incumbent in incumbents]
        impossible = bool(self.reasons) or any(incumbent.infeasible for incumbent in incumbents)
        return _State(
            bounds, impossible, next((found for incumbent in reversed(incumbents) if (found := incumbent.best)), None)
        )

    def _result(self, state: _State) -> Result:
        bounds, impossible, best = state
        seconds = max(0.0, self.signal.clock.wall() - self.began)
        plan = None if best is None else self._checked(self.problem.plan(best))
        if plan is not None and impossible:
            raise self._contradiction("an engine found no plan possible, yet one passes the checker")
        scores = self._scores(plan, None if impossible else bounds)
        status: Status
        if plan is None:
            status = "infeasible" if impossible else "unknown"
        else:
            status = "optimal" if all(score.bound == score.value for score in scores) else "feasible"
        return Result(status, self.run, plan, scores, seconds, tuple(self.reasons), self.stop.is_set())

    def _checked(self, plan: Plan) -> Plan:
        broken = violations(self.book, plan)
        if not broken:
            return plan
        for rule in self.book.rules:
            if rule.constraint.use == broken[0].rule and defines(rule.constraint, "check"):
                raise fault_in(rule.constraint, f"allowed a plan that its own check rejects: {broken[0].message}")
        raise EngineError(f"an engine made a plan that fails the checker ({broken[0]}). Please report this.")

    def _scores(self, plan: Plan | None, bounds: Sequence[Fraction] | None) -> tuple[Score, ...]:
        scores = []
        for rank, level in enumerate(self.book.levels):
            aims = [self.book.aims[index] for index in level]
            bound = bounds[rank] if bounds and rank < len(bounds) else Fraction(0)
            weights = [Fraction(aim.objective.weight) for aim in aims]
            if plan is None:
                least = None if bounds is None else _decimal(bound / weights[0] if len(aims) == 1 else Fraction(0))
                scores += [Score(aim.objective.use, None, least) for aim in aims]
                continue
            values = [value_of(self.book, plan, aim) for aim in aims]
            slack = sum(weight * Fraction(value) for weight, value in zip(weights, values, strict=True)) - bound
            if slack < 0:
                raise self._contradiction(f"the bound {plain(_decimal(bound))} is above the value of a checked plan")
            for aim, weight, value, term in zip(aims, weights, values, self.levels.objectives[rank].terms, strict=True):
                # With the others in its sum held where they are, an objective can fall by the slack at most.
                least_units = math.ceil(max(Fraction(0), Fraction(value) - slack / weight) / term.unit)
                scores.append(Score(aim.objective.use, _decimal(Fraction(value)), _decimal(least_units * term.unit)))
        return tuple(scores)

    def _contradiction(self, what: str) -> Exception:
        raw = [*self.problem.raw, *(aim.objective for aim in self.book.aims if aim.goal is None)]
        if raw:
            return fault_in(raw[0], f"(or another raw plugin) may have a model that is stricter than its check: {what}")
        return EngineError(f"{what}. Please report this.")


def _decimal(number: Fraction) -> Decimal:
    with decimal.localcontext(EXACT, rounding=decimal.ROUND_FLOOR):
        return Decimal(number.numerator) / number.denominator
