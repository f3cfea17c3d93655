"""What the rest of the line costs at least, looked up among the states of a beam from the other end.

Unless its reduced cost is `most_lift` or more, the rest is part of such a state, and its charge is no lower.
"""

from .arrays import Beam
from .basics import STATIONS, inlined, inner, lowest_bit


@inlined
def first_completion(beam: Beam, bound: float) -> int:
    """The cheapest state that has placed as much as a load with this bound leaves, going by their duals."""
    completions = beam.completions
    cell = (bound - beam.kit.base + beam.state.dual_left) * completions.cells_per_dual
    return int(completions.first[int(max(0.0, min(cell, len(completions.first) - 1.0)))])


@inlined
def lifted(beam: Beam, bound: float, completion: int) -> float:
    """The bound, given that no state before `completion` holds the rest."""
    completions = beam.completions
    whole = beam.kit.base - beam.state.dual_left + completions.charge[completion]
    return float(max(bound, min(whole, bound + completions.most_lift)))


@inner
def next_completion(beam: Beam, bound: float, top: float, decided: int, completion: int) -> int:
    """The first state from `completion` on that suits the load in hand, or is too dear to matter.

    It must hold each candidate that the kit cannot reach, and each of the first `decided` that is not taken. And it
    must take nothing that is used up.
    """
    bounds, completions, state, kit, load = beam.bounds, beam.completions, beam.state, beam.kit, beam.load
    completion = max(completion, first_completion(beam, bound))
    dearest = min(top, bound + completions.most_lift) - kit.base + state.dual_left
    if completions.charge[completion] > dearest:
        return completion
    count = 0
    for position in range(state.candidates):
        task = load.left_out[count] = state.candidate[position]
        count += (kit.mark[task] != kit.stamp) | ((position < decided) & (not load.is_taken[task]))
    for column in range(STATIONS + 1, bounds.first_counter):
        load.left_out[count] = len(state.waiting) + column
        count += kit.resources[column] >= bounds.limit[column]
    word, holders = completion >> 6, -1 << (completion & 63)
    while True:
        for index in range(count):
            holders &= completions.suits[word, load.left_out[index]]
            if not holders:
                break
        if holders:
            return (word << 6) + lowest_bit(holders)
        word, holders = word + 1, -1
        if completions.charge[word << 6] > dearest:
            return word << 6


@inlined
def least_lift(beam: Beam) -> float:
    """The least reduced cost of the stations after the next, whichever kit that has."""
    completions = beam.completions
    cell = int(max(0, beam.state.time_left - beam.kits.cycle) * completions.cells_per_time)
    return float(completions.lift_by_time[min(cell, len(completions.lift_by_time) - 1)])
