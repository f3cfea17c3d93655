"""The best order of a few units, by a Russian doll search.

Every part of the mix is solved by itself, from the smallest up. Each then bounds the rest of an order in the larger.
"""

import math

import numpy as np

from albcore.studies.budget import Budget
from albcore.studies.sequencing import kernels
from albcore.studies.sequencing.problem import LaunchProblem, Whole

_MOST_MIXES, _MOST_UNITS = 2**16, 60
_STEPS_AT_ONCE = 10_000_000
_SECONDS_A_STEP, _SECONDS_A_MIX = 2e-9, 1e-4


class ExactSearch:
    """It can be stopped, and go on. `order` is the best, once that is proved."""

    def __init__(self, problem: LaunchProblem) -> None:
        self._problem, self._by_kind = problem, np.ascontiguousarray(problem.excess.T)
        self._weights = np.cumprod(np.concatenate([[1], problem.counts[:-1] + 1]))
        self._least = np.zeros(_mixes(problem), dtype=np.int64)
        self._orders: list[Whole] = [np.empty(0, dtype=np.int64)]
        self._path = np.zeros((2, problem.units), dtype=np.int64)
        self._work = np.zeros((2, problem.units + int(problem.copies.max()), len(problem.room)), dtype=np.int64)
        self._cursor = np.zeros(4, dtype=np.int64)
        self._begin()

    @staticmethod
    def suits(problem: LaunchProblem) -> bool:
        return problem.units <= _MOST_UNITS and _mixes(problem) <= _MOST_MIXES

    @property
    def order(self) -> Whole | None:
        return self._orders[-1] if len(self._orders) == len(self._least) else None

    def advance(self, seconds: float, budget: Budget) -> None:
        problem, cursor = self._problem, self._cursor
        nodes = _STEPS_AT_ONCE // (len(problem.room) + 10)
        while seconds > 0 and self.order is None and not budget.is_spent:
            cursor[kernels.NODES] = nodes
            is_finished = kernels.branch_on_units(
                self._by_kind, problem.room, problem.copies, self._weights, self._least,
                self._left, self._path, self._work, cursor, self._best,
            )  # fmt: skip
            work = _SECONDS_A_MIX + _SECONDS_A_STEP * _STEPS_AT_ONCE * (1 - int(cursor[kernels.NODES]) / nodes)
            budget.charge(work)
            seconds -= work
            if is_finished:
                self._least[len(self._orders)] = cursor[kernels.LIMIT]
                self._orders.append(self._best)
                if self.order is None:
                    self._begin()

    def _begin(self) -> None:
        """The next mix. The order to beat is the best that puts one unit before or after that of a smaller mix."""
        mix, problem = len(self._orders), self._problem
        self._left = mix // self._weights % (problem.counts + 1)
        behind = np.empty((len(problem.room), int(self._left.sum())), dtype=np.int64)
        limit = kernels.UNKNOWN
        for kind in np.flatnonzero(self._left):
            rest = self._orders[mix - self._weights[kind]]
            for order in (np.concatenate([rest, [kind]]), np.concatenate([[kind], rest])):
                if (overload := kernels.follow_order(order, *problem.arrays, behind)) < limit:
                    limit, self._best = overload, order
        self._path[:, 0] = -1, 0
        self._work[1, 0] = problem.work_beyond(self._left)
        self._cursor[: kernels.NODES] = 0, mix, limit


def _mixes(problem: LaunchProblem) -> int:
    return math.prod(int(count) + 1 for count in problem.counts)
