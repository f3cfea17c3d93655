"""The states of a beam from one end of the line, indexed so that a beam from the other can meet them.

Take the last stations of a plan that is below the cutoff. Where loads are maximal, fill them with tasks from earlier
ones. That adds no charge, and no reduced cost if tasks with a negative dual stay where they are. So the beam has
expanded a state with all the tasks of those stations and no more resources, or it has let go one whose reduced cost is
no higher than theirs. A lift is such a lower bound on the reduced cost of the stations that are left.
"""

import attrs
import numpy as np

from albcore.engines.search import params
from albcore.engines.search.arrays.buffers import BeamBuffers
from albcore.engines.search.arrays.floats import dot
from albcore.engines.search.arrays.instance import InstanceArrays
from albcore.engines.search.colgen.duals import DualSolution
from albcore.engines.search.kernels.basics import NO_CUTOFF, Array


@attrs.frozen(eq=False)
class Expanded:
    """What a beam leaves behind. It has expanded every state with a bound below `let_go`, or one that outdoes it.

    With `has_rivals` that one may hold further tasks with negative duals.
    """

    sets: Array
    resources: Array
    bound: Array
    let_go: float
    cutoff: int
    has_rivals: bool


@attrs.frozen(eq=False)
class Completions:
    """They hold for plans below `cutoff`. `lift_by_time` is for so much time or more, on a grid.

    Where a task's station or option has a cost, loads are not maximal, and `lift_by_set` is by a hash of the tasks.
    Elsewhere the states are listed by rising `charge`, and `most_lift` is for what is part of none. The list ends with
    some that suit every plan at no finite charge. `suits[word, need]` has a bit for each of 64 states: whether it holds
    a task, or after the tasks, takes none of a resource. `first` is the first state with so much in duals, on a grid.
    """

    lift_by_time: Array
    cells_per_time: float = 0.0
    cutoff: int = NO_CUTOFF
    lift_by_set: Array = attrs.field(factory=lambda: np.zeros(0))
    most_lift: float = 0.0
    charge: Array = attrs.field(factory=lambda: np.zeros(0))
    suits: Array = attrs.field(factory=lambda: np.zeros((0, 0), np.int64))
    first: Array = attrs.field(factory=lambda: np.zeros(0, np.int64))
    cells_per_dual: float = 0.0


NO_COMPLETIONS = Completions(np.zeros(1))


def completions_of(buffers: BeamBuffers, duals: DualSolution, states: Expanded) -> Completions:
    instance, dual, cells, value = buffers.instance, duals.dual, params.COMPLETION_CELLS, duals.value(buffers.instance)
    doubt = params.COMPLETION_DOUBT * np.abs(dual).sum() + duals.margin(instance)
    doubt -= np.minimum(0, dual).sum() * states.has_rivals
    most_lift, kept = float(states.let_go - value - doubt), np.flatnonzero(states.bound <= states.let_go)
    if most_lift <= 0 or not len(kept):
        return NO_COMPLETIONS
    charge = dot(states.resources[kept] - instance.opening, duals.multiplier)
    order = np.argsort(charge, kind="stable")
    kept, charge = kept[order], charge[order]
    sets, reduced_cost = states.sets[kept], np.maximum(0, states.bound[kept] - value)
    lifts = np.maximum(0, reduced_cost - doubt)

    cells_per_time = cells / max(1, int(instance.fastest.sum()))
    by_time = _least(cells + 1, (_sums(sets, instance.fastest) * cells_per_time).astype(np.int64), lifts, most_lift)
    found = Completions(np.minimum.accumulate(by_time[::-1])[::-1].copy(), cells_per_time, states.cutoff)
    if instance.positions.has_costs or (instance.channel_column >= 0).any():
        slots = 1 << min(params.SLOTS_PER_COMPLETION * len(kept), params.MOST_SLOTS).bit_length()
        keys = _sums(sets, buffers.zobrist[: instance.size])
        return attrs.evolve(found, lift_by_set=_least(slots, keys & (slots - 1), lifts, most_lift))

    suits, cells_per_dual = _suits(instance, sets, states.resources[kept]), cells / max(doubt, dual.sum())
    reached = np.maximum.accumulate(charge - reduced_cost + doubt) * cells_per_dual
    return attrs.evolve(
        found,
        most_lift=most_lift,
        charge=np.append(charge, [np.inf] * (64 * len(suits) - len(kept))),
        suits=suits,
        first=np.searchsorted(reached, np.arange(cells + 1)).astype(np.int64),
        cells_per_dual=cells_per_dual,
    )


def _holds(sets: Array, task: int) -> Array:
    return np.asarray((sets[:, task >> 6] >> (task & 63)) & 1)


def _sums(sets: Array, amounts: Array) -> Array:
    return np.asarray(sum(_holds(sets, task) * amount for task, amount in enumerate(amounts)))


def _least(size: int, places: Array, amounts: Array, most: float) -> Array:
    table = np.full(size, most)
    np.minimum.at(table, places, amounts)
    return table


def _suits(instance: InstanceArrays, sets: Array, resources: Array) -> Array:
    words = len(sets) // 64 + 1
    suits, flags = np.empty((words, instance.size + instance.first_counter), np.int64), np.ones(64 * words, bool)
    for need in range(suits.shape[1]):
        column = need - instance.size
        flags[: len(sets)] = _holds(sets, need) if column < 0 else resources[:, column] <= instance.opening[column]
        suits[:, need] = np.packbits(flags, bitorder="little").view("<i8")
    return suits
