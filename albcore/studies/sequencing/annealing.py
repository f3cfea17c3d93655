"""Simulated annealing of an order: units and short blocks swap, shift and turn round."""

import numpy as np

from albcore.studies.budget import Budget
from albcore.studies.sequencing import kernels
from albcore.studies.sequencing.problem import LaunchProblem, Whole

# The temperature follows the share of worsening moves that are taken, which means the same on every line.
_FIRST_SHARE, _LAST_SHARE = 0.05, 0.00005
_MOVES = (kernels.SWAP, kernels.SHIFT_ON, kernels.SHIFT_BACK, kernels.REVERSE)
_MOVE_SHARES = (0.6, 0.15, 0.15, 0.1)
_MEAN_LENGTH, _MEAN_DISTANCE = 1.6, 4.0
_SHARE_OF_FAR_SWAPS = 0.7
_LEAST_MOVES = 100
_STEPS_AT_ONCE = 4_000_000
_SECONDS_A_STEP = 3e-9


def overload_of(problem: LaunchProblem, order: Whole) -> int:
    behind = np.empty((len(problem.room), len(order)), dtype=np.int64)
    return kernels.follow_order(order, *problem.arrays, behind)


def anneal(
    problem: LaunchProblem, start: Whole, seconds: float, bound: int, random: np.random.Generator, budget: Budget
) -> Whole:
    """The best order that is met while cooling over this much work, or sooner if the budget would not last."""
    orders, tally = np.tile(start, (3, 1)), np.zeros(5, dtype=np.int64)
    behind = np.empty((len(problem.room), len(start)), dtype=np.int64)
    tally[kernels.CURRENT] = tally[kernels.BEST] = kernels.follow_order(start, *problem.arrays, behind)
    temperature, worked, allowed = 0.02 * float(np.abs(problem.excess).mean()), 0.0, budget.remaining
    steps = min(_STEPS_AT_ONCE, seconds / _SECONDS_A_STEP / 50)
    count = _LEAST_MOVES
    try:
        while worked < seconds and not budget.is_spent and min(tally[kernels.CURRENT], tally[kernels.BEST]) > bound:
            tolerances = random.exponential(temperature, count).astype(np.int64)
            tally[kernels.UPHILL :] = 0
            kernels.anneal_order(_moves(len(start), count, random), tolerances, orders, *problem.arrays, behind, tally)
            budget.charge(work := _SECONDS_A_STEP * (int(tally[kernels.STEPS]) + 40 * count))
            worked += work
            count = int(np.clip(count * steps * _SECONDS_A_STEP / work, _LEAST_MOVES, 4 * count))
            done = max(worked / seconds, 1 - budget.remaining / allowed)
            wanted = _FIRST_SHARE * (_LAST_SHARE / _FIRST_SHARE) ** done * tally[kernels.UPHILL]
            temperature *= float(np.clip(((wanted + 1) / (tally[kernels.TAKEN] + 1)) ** 0.15, 0.8, 1.25))
    except KeyboardInterrupt:
        budget.interrupted = True
    return np.array(orders[0 if tally[kernels.CURRENT] <= tally[kernels.BEST] else 2])


def _moves(units: int, count: int, random: np.random.Generator) -> Whole:
    """Each has a block at `FIRST`, and one of the same length at `SECOND` that starts after its end."""
    kinds = random.choice(_MOVES, count, p=_MOVE_SHARES)
    lengths = np.minimum(random.geometric(1 / _MEAN_LENGTH, count), units // 2)
    spare = units - 2 * lengths + 1
    is_far = (kinds == kernels.SWAP) & (random.random(count) < _SHARE_OF_FAR_SWAPS)
    gaps = np.where(is_far, random.integers(spare), (random.geometric(1 / _MEAN_DISTANCE, count) - 1) % spare)
    firsts = random.integers(spare - gaps)
    return np.stack([kinds, firsts, firsts + lengths + gaps, lengths], axis=1).astype(np.int64)
