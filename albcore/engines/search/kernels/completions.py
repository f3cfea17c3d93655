"""What the rest of the line costs at least, looked up among the states of a beam from the other end.

Unless its reduced cost is `run.most_lift` or more, the rest is part of such a state, and its charge is no lower.
"""

from .arrays import BoundData, Workspace
from .basics import STATIONS, Record, inlined, inner, lowest_bit


@inlined
def first_completion(bounds: BoundData, run: Record, bound: float) -> int:
    """The cheapest state that has placed as much as a load with this bound leaves, going by their duals."""
    cell = (bound - run.base + run.dual_left) * run.cells_per_dual
    return int(bounds.completion_first[int(max(0.0, min(cell, len(bounds.completion_first) - 1.0)))])


@inlined
def lifted(bounds: BoundData, run: Record, bound: float, completion: int) -> float:
    """The bound, given that no state before `completion` holds the rest."""
    whole = run.base - run.dual_left + bounds.completion_charge[completion]
    return float(max(bound, min(whole, bound + run.most_lift)))


@inner
def next_completion(
    bounds: BoundData, work: Workspace, run: Record, bound: float, top: float, decided: int, completion: int
) -> int:
    """The first state from `completion` on that suits the load in hand, or is too dear to matter.

    It must hold each candidate that the kit cannot reach, and each of the first `decided` that is not taken. And it
    must take nothing that is used up.
    """
    completion = max(completion, first_completion(bounds, run, bound))
    dearest = min(top, bound + run.most_lift) - run.base + run.dual_left
    if bounds.completion_charge[completion] > dearest:
        return completion
    count = 0
    for position in range(run.candidates):
        task = work.left_out[count] = work.candidate[position]
        count += (work.mark[task] != run.stamp) | ((position < decided) & (not work.is_taken[task]))
    for column in range(STATIONS + 1, run.first_counter):
        work.left_out[count] = len(work.waiting) + column
        count += work.resources[column] >= bounds.limit[column]
    word, holders = completion >> 6, -1 << (completion & 63)
    while True:
        for index in range(count):
            holders &= bounds.completion_suits[word, work.left_out[index]]
            if not holders:
                break
        if holders:
            return (word << 6) + lowest_bit(holders)
        word, holders = word + 1, -1
        if bounds.completion_charge[word << 6] > dearest:
            return word << 6


@inlined
def least_lift(bounds: BoundData, run: Record) -> float:
    """The least reduced cost of the stations after the next, whichever kit that has."""
    cell = int(max(0, run.time_left - run.cycle) * run.cells_per_time)
    return float(bounds.lift_by_time[min(cell, len(bounds.lift_by_time) - 1)])
