"""The least peak, such as the shortest cycle: each value that is tried becomes a cap for the search on totals."""

import math
import threading
import time
from collections.abc import Iterator

import attrs

from albcore.engines.board import Board
from albcore.engines.crew import Crew
from albcore.engines.groups import Groups
from albcore.engines.horizon import most_stations
from albcore.engines.problem import Problem
from albcore.engines.search.choose import total_searches
from albcore.engines.search.relaxation import budgets, heaviest, level_of
from albcore.engines.search.shop import Shop
from albcore.engines.search.totals import Context
from albcore.engines.weights import Weights

_FIRST_BUDGET = 0.01
_GROWTH = 3


@attrs.define
class _Probe:
    """Is there a plan with this peak? There is none if the board's bound reaches `limit`."""

    board: Board
    limit: int
    crew: Crew
    spent: float = 0.0


class PeakSearch:
    """Bisects between the bound and the best plan. A value that resists its budget of time counts as too low for now.

    When no value is left, the budget grows and the open probes go on where they stopped. Any number of threads may
    run `steps`.
    """

    def __init__(self, board: Board, groups: Groups, context: Context) -> None:
        self.board, self.groups, self.context = board, groups, context
        problem = board.problem
        self.highest = max(
            (
                each.time * problem.cycle if each.is_load else heaviest(problem, each)
                for each in problem.terms[0].measures
            ),
            default=0,
        )
        loosest, _ = _as_total(problem.with_ceiling(problem.objective, self.highest))
        self.is_exact = Shop(loosest, groups).is_exact
        self.budget = _FIRST_BUDGET
        self._probes: dict[int, _Probe] = {}
        self._lock = threading.Lock()

    def steps(self) -> Iterator[bool]:
        while True:
            with self._lock:
                peak = self._next_peak()
                if peak is None:
                    return
                probe = self._probes[peak] = self._probes.get(peak) or self._open(peak)
            began = time.monotonic()
            probe.crew.step()
            # Under the lock, since `_next_peak` would loop for ever if its last probe finished while it looked.
            with self._lock:
                probe.spent = math.inf if probe.crew.is_finished else probe.spent + time.monotonic() - began
                self._settle(peak, probe)
            yield True

    def _next_peak(self) -> int | None:
        value = self.board.value
        low, high = self.board.bound, self.highest if value is None else value - 1
        for peak in [peak for peak in self._probes if not low <= peak <= high]:
            self._probes.pop(peak).board.deadline = 0.0
        if low > high or (high in self._probes and self._probes[high].spent == math.inf):
            return None
        while True:
            start = max((peak + 1 for peak, probe in self._probes.items() if probe.spent >= self.budget), default=low)
            if start <= high:
                break
            self.budget *= _GROWTH
        middle = min((start + high) // 2, start + max(start // 16, start - low))
        is_begun = [peak for peak in self._probes if peak >= start]
        return min(is_begun, key=lambda peak: abs(peak - middle)) if is_begun else middle

    def _open(self, peak: int) -> _Probe:
        problem, limit = _as_total(self.board.problem.with_ceiling(self.board.problem.objective, peak))
        board = Board(problem, math.inf, parent=self.board)
        if not all(problem.options):
            board.prove_none_below(None)
            return _Probe(board, limit, Crew(board, []))
        searches = total_searches(board, self.groups, self.context, limit)
        return _Probe(board, limit, Crew(board, [job for search in searches for job in search.jobs()]))

    def _settle(self, peak: int, probe: _Probe) -> None:
        if probe.board.best:
            self.board.offer(probe.board.best)
        elif probe.board.infeasible or probe.board.bound >= probe.limit:
            self.board.prove_none_below(peak + 1 if peak < self.highest else None)


def _as_total(problem: Problem) -> tuple[Problem, int]:
    """Turn the limit that is most likely to bind, a budget or else the stations, into the total to minimise."""
    if budget := next(iter(budgets(problem)), None):
        weights, limit = budget.weights, budget.most + 1
        problem = attrs.evolve(problem, line_caps=[cap for cap in problem.line_caps if cap is not budget])
    else:
        weights, limit = Weights(station=1), most_stations(problem) + 1
        if problem.is_position_free:
            problem = attrs.evolve(problem, stations=None)
    return attrs.evolve(problem, objective=level_of(problem, weights)), limit
