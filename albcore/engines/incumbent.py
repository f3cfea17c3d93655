"""The best plan and the best bound so far, which all engines share."""

import threading
from collections.abc import Callable
from fractions import Fraction

from albcore.checking.checker import own_check
from albcore.engines.problem import Level, Problem, Solution
from albcore.engines.problem.feasibility import has_options, is_workable, keeps_positions, trimmed
from albcore.engines.stopping import StopSignal


class Incumbent:
    """Any thread may call it. Its `stop` is set with the one that it was given, and once it is settled.

    `infeasible_start` is a plan that keeps the placement rules and the station caps, but breaks a line cap, a ceiling
    or a raw rule. It is a start for repair while there is no plan. Between plans of equal value, `next_level` decides.
    """

    def __init__(
        self, problem: Problem, stop: StopSignal, gap: float = 0.0, on_change: Callable[[], object] = bool
    ) -> None:
        self.problem, self.gap, self._on_change = problem, gap, on_change
        self.stop = stop.within(condition=lambda: self.settled)
        self.best: Solution | None = None
        self.value: int | None = None
        self.bound, self.infeasible = 0, False
        self.infeasible_start: Solution | None = None
        self.next_level: Level | None = None
        self._start_rank = (0.0, 0)
        self._lock = threading.RLock()

    @property
    def settled(self) -> bool:
        """Whether there is a proof, or a plan within the requested gap."""
        value = self.value
        if self.infeasible or value is None:
            return self.infeasible
        # Squared idle times under hundreds of copies have more digits than a float can hold.
        return value <= self.bound or (self.gap > 0 and value - self.bound <= Fraction(self.gap) * value)

    @property
    def cutoff(self) -> int | None:
        """The highest value that is still of interest."""
        return None if (value := self.value) is None else value - 1

    def relay(
        self,
        other: Problem,
        until: Callable[[], object] = bool,
        as_bound: Callable[[int], int] | None = int,
        stop: StopSignal | None = None,
    ) -> "Incumbent":
        """An incumbent for another problem on the same line, which passes on its plans.

        That problem must be a relaxation of this one, unless `as_bound` is None. Its proofs are then passed on too.
        It stops with this one, unless it gets another `stop`.
        """

        def pass_on() -> None:
            if inner.best:
                self.submit(inner.best)
            if as_bound:
                self.prove(None if inner.infeasible else as_bound(inner.bound))

        inner = Incumbent(other, (stop or self.stop).within(condition=until), on_change=pass_on)
        inner.next_level = self.next_level
        if other is self.problem:
            inner.best, inner.value, inner.bound = self.best, self.value, self.bound
            inner.infeasible_start = self.infeasible_start
        else:
            for start in filter(None, (self.best, self.infeasible_start)):
                inner.submit(start)
        return inner

    def restated(
        self,
        other: Problem,
        there: Callable[[Solution], Solution | None],
        back: Callable[[Solution], Solution | None],
        as_bound: Callable[[int], int] | None = int,
    ) -> "Incumbent":
        """A relay for a problem whose plans have another form, and must be taken `there` and `back`."""

        passed: Solution | None = None

        def pass_on() -> None:
            nonlocal passed
            if inner.best is not passed and (passed := inner.best) and (plan := back(passed)):
                self.submit(plan)
            if as_bound:
                self.prove(None if inner.infeasible else as_bound(inner.bound))

        inner = Incumbent(other, self.stop, on_change=pass_on)
        for start in filter(None, (self.best, self.infeasible_start)):
            if plan := there(start):
                inner.submit(plan)
        return inner

    def submit(self, solution: Solution, *, modelled: bool = False) -> bool:
        """Take a plan that keeps together, apart, needs and the station caps, and say whether it is the new best.

        All else is tested here, from the cycle and precedence to the raw rules. `modelled` says that CP-SAT enforced
        the raw rules: if their checks disagree, the checker must report that as a fault.
        """
        if not has_options(self.problem, solution):
            return False
        solution = trimmed(self.problem, solution)
        value = self.problem.value(solution)
        if not self._is_better(value, solution) or not (
            is_workable(self.problem, solution) and keeps_positions(self.problem, solution)
        ):
            return False
        excess = sum(over / max(1, most) for over, most in self.problem.excesses(solution))
        is_broken = excess or (not modelled and self.breaks_raw_rules(solution))
        with self._lock:
            # The plan that breaks a raw rule least often tends to be the most wasteful, so that does not count.
            if is_broken and (self.infeasible_start is None or (excess, value) < self._start_rank):
                self.infeasible_start, self._start_rank = solution, (excess, value)
            if is_broken or not self._is_better(value, solution):
                return False
            self.best, self.value = solution, value
            self._on_change()
        return True

    def _is_better(self, value: int, solution: Solution) -> bool:
        best = self.best
        if best and best is not solution and value == self.value:
            return self._tie_break(solution) < self._tie_break(best)
        return self.value is None or value < self.value

    def _tie_break(self, plan: Solution) -> tuple[int, int]:
        """If the next level is equal too, shared tasks are better off in fewer pieces."""
        later = self.problem.value(plan, self.next_level) if self.next_level else 0
        return later, len(set(zip(self.problem.station_model.origins, plan.station, strict=False)))

    def breaks_raw_rules(self, solution: Solution) -> bool:
        plan = self.problem.plan(solution) if self.problem.raw else None
        return any(own_check(constraint, self.problem.line, plan) for constraint in self.problem.raw) if plan else False

    def prove(self, bound: int | None) -> None:
        """Take a proof that no plan has a value below `bound`, or with None, that there is no plan at all."""
        with self._lock:
            if bound is None or bound > self.bound:
                self.bound, self.infeasible = bound or self.bound, self.infeasible or bound is None
                self._on_change()
