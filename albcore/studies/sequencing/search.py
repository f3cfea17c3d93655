"""Looks for the order with the least overload, in ever longer rounds of a proof, a bound and annealing."""

import math
from collections.abc import Callable

import attrs
import numpy as np

from albcore.studies.budget import Budget
from albcore.studies.sequencing.annealing import anneal, overload_of
from albcore.studies.sequencing.bounds import HistoryBound, workload_bound
from albcore.studies.sequencing.exact import ExactSearch
from albcore.studies.sequencing.problem import LaunchProblem, Whole

_FIRST_SECONDS, _GROWTH = 0.03, 3
_SHARE_OF_BOUND = 0.4  # Of the time that is left. A deeper bound that is cut short may still be the best.


@attrs.frozen(eq=False)
class Found:
    order: Whole
    overload: int
    bound: int


def best_order(
    problem: LaunchProblem,
    start: Whole,
    seed: int,
    gap: float,
    budget: Budget,
    on_progress: Callable[[Found], None] = lambda _: None,
) -> Found:
    """The `start` stays unless an order is better. The search ends once it is proved within the `gap`."""
    found = Found(start, overload_of(problem, start), workload_bound(problem))
    if len(problem.counts) == 1:
        return attrs.evolve(found, bound=found.overload)

    def with_order(order: Whole) -> Found:
        overload = overload_of(problem, order)
        return Found(order, overload, found.bound) if overload < found.overload else found

    def enough() -> int:
        """The overload at which the search may end."""
        return found.bound + math.floor(found.bound * gap / (1 - gap))

    def goes_on() -> bool:
        on_progress(found)
        return found.overload > enough() and not budget.is_spent

    exact = ExactSearch(problem) if ExactSearch.suits(problem) else None
    history, random, seconds = HistoryBound(problem), np.random.default_rng(seed), _FIRST_SECONDS
    try:
        while goes_on():
            if exact is not None:
                exact.advance(min(_GROWTH * seconds, budget.remaining / 2), budget)
                if exact.order is not None:
                    found = with_order(exact.order)
                    return attrs.evolve(found, bound=found.overload)
            while history.next_seconds <= min(seconds, _SHARE_OF_BOUND * budget.remaining) and goes_on():
                found = attrs.evolve(found, bound=max(found.bound, history.deepen(found.overload, budget)))
            # A round that would leave too little for a longer one takes it all.
            is_last = exact is None and budget.remaining < (_GROWTH + 1) * seconds
            found = with_order(anneal(problem, found.order, math.inf if is_last else seconds, enough(), random, budget))
            seconds *= _GROWTH
    except KeyboardInterrupt:
        budget.interrupted = True
    return found


def warm_up() -> None:
    """Compile the kernels, or load them."""
    ones = np.ones(1, dtype=np.int64)
    problem = LaunchProblem(np.ones(2, dtype=np.int64), np.array([[3, -3]], dtype=np.int64), ones, ones)
    ExactSearch(problem).advance(1e-9, Budget())
    HistoryBound(problem).deepen(9, Budget())
    anneal(problem, np.arange(2, dtype=np.int64), 1e-9, 0, np.random.default_rng(0), Budget(1e300))
