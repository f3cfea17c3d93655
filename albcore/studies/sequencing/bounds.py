"""Lower bounds on the overload, in whole numbers, so that each is a proof.

A late start never lowers a unit's overload. So a unit has at least the overload that it would have if every operator
had been on time a few units earlier. The least sum of those over all orders is a shortest path through the last few
kinds. Prices on the kinds take the place of their counts, by Lagrangian relaxation: any prices give a bound.
"""

import math

import numpy as np

from albcore.studies.budget import Budget
from albcore.studies.sequencing import kernels
from albcore.studies.sequencing.problem import LaunchProblem, Whole

_MOST_ARCS = 2**21
_MOST_STEPS = 5e8  # Units times arcs. One shortest path takes about a second then, and cannot be stopped.
_MOST_CHOICES = 2**26  # Units times states, at two bytes each.
_PRICE_STEPS = 64  # Prices are multiples of this part of the problem's unit of time.
_MOST_ROUNDS, _PATIENCE = 150, 3
_SECONDS_AN_ARC = 2e-9


def workload_bound(problem: LaunchProblem) -> int:
    """Each workplace by itself: what its units overrun by themselves, or its work beyond all the time that it has."""
    alone = np.maximum(problem.excess - problem.room[:, None], 0) @ problem.counts
    return int(np.maximum(alone, problem.work_beyond(problem.counts)).sum())


class HistoryBound:
    """The bound with ever longer histories, each from the prices of the one before."""

    def __init__(self, problem: LaunchProblem) -> None:
        self._problem, self._depth = problem, 0
        self._prices = np.zeros(len(problem.counts))

    @property
    def next_seconds(self) -> float:
        """About the work of the next `deepen`. It is infinite where that would take too much memory."""
        kinds, units = len(self._problem.counts), self._problem.units
        states: int = kinds ** (self._depth + 1)
        is_large = states * kinds > min(_MOST_ARCS, _MOST_STEPS / units) or states * units > _MOST_CHOICES
        if self._depth + 1 >= units or is_large:
            return math.inf
        return _SECONDS_AN_ARC * states * kinds * (units * _MOST_ROUNDS / 3 + 5 * len(self._problem.room))

    def deepen(self, known: int, budget: Budget) -> int:
        """The bound with one more unit of history. `known` is some order's overload, which the steps aim at."""
        self._depth += 1
        problem, kinds = self._problem, len(self._problem.counts)
        starts, costs = self._costs()
        digits = np.indices((kinds,) * self._depth, dtype=np.int16).reshape(self._depth, -1)
        values = np.empty((2, len(starts)), dtype=np.int64)
        choices = np.empty((problem.units - self._depth, len(starts)), dtype=np.int16)
        best, prices, scale, failures = 0, self._prices, 1.0, 0
        direction, top = np.zeros(kinds), -math.inf
        for _ in range(_MOST_ROUNDS):
            if budget.is_spent or best >= known or scale < 2e-3:
                break
            whole, counts = np.rint(prices).astype(np.int64), np.zeros(kinds + 1, dtype=np.int64)
            values[0] = starts - whole[digits].sum(axis=0)
            value = kernels.cheapest_walk(costs, whole, values, choices, counts) + int(whole @ problem.counts)
            budget.charge(_SECONDS_AN_ARC * choices.size * kinds)
            best = max(best, -(-value // _PRICE_STEPS))
            failures = 0 if value > top else failures + 1
            if value > top:
                top, self._prices = value, prices
            elif failures % _PATIENCE == 0:
                scale /= 2
            missing = problem.counts - counts[:-1] - np.bincount(digits[:, counts[-1]], minlength=kinds)
            if not missing.any():
                break
            direction = missing + 0.5 * direction
            length = max(float(missing @ missing), float(direction @ direction))
            prices = prices + scale * (known * _PRICE_STEPS - top) / length * direction
        return best

    def _costs(self) -> tuple[Whole, Whole]:
        """The overload of each history as the start of an order, and that of each unit after each history."""
        kinds, length = len(self._problem.counts), self._depth + 1
        starts, costs = np.zeros((kinds,) * self._depth, dtype=np.int64), np.zeros((kinds,) * length, dtype=np.int64)
        for excess, room, copies in zip(*self._problem.arrays, strict=True):
            lates = [np.zeros((), dtype=np.int64)] * int(copies)
            for position in range(length):
                late = lates[position] + excess.reshape([-1 if at == position else 1 for at in range(length)])
                lates.append(np.clip(late, 0, room))
                if position < self._depth:
                    starts += np.maximum(late - room, 0)[..., 0]
                else:
                    costs += np.maximum(late - room, 0)
        return starts.ravel() * _PRICE_STEPS, costs.ravel() * _PRICE_STEPS
