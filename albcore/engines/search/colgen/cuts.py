"""Cuts that say that the stations stand in an order.

Column generation picks loads that each could stand on the line, but two of them may cross: one holds a task and
something that follows a second task, the other holds that second task and something that follows the first. Each would
then have to come before the other. So for any two tasks, a plan has at most one load that holds both, or that shows one
of them to come first in such a way. These cuts are rows of the master, and their duals are tolls in the pricing.
"""

from collections import Counter

import numpy as np

from albcore.engines.search import params
from albcore.engines.search.arrays.graph import PrecedenceGraph, bitset_of, members_of
from albcore.engines.search.kernels.basics import Array
from albcore.engines.search.kernels.pricing import Tolls

_STEPS = 1024  # In a whole load.


class Cuts:
    """A load is in a cut if it holds one of the cut's two `tasks` and something of that one's `masks`, a bitset."""

    def __init__(self, precedence: PrecedenceGraph) -> None:
        self._after, self._before = precedence.forward.ahead, precedence.backward.ahead
        self._size, words = self._after.shape
        self.tasks, self.masks = np.zeros((0, 2), np.int64), np.zeros((0, 2, words), np.int64)
        self.price = np.zeros(0)

    def tolls(self) -> Tolls:
        return self._by_task(np.flatnonzero(self.price > 0))[0]

    def holding(self, load: Array, task: Array) -> tuple[Array, Array]:
        """From each pair of a load and one of its tasks, each pair of a load and a cut that it is in."""
        tolls, cut = self._by_task(np.arange(len(self.price)))
        counts = np.diff(tolls.start)[task]
        entry = np.repeat(tolls.start[task] - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())
        owner = np.repeat(load, counts)
        is_met = (self._bitsets(load, task)[owner] & tolls.mask[entry]).any(axis=1)
        pairs = np.unique(owner[is_met] * len(self.price) + cut[entry[is_met]])
        return np.divmod(pairs, max(1, len(self.price)))

    def separate(self, load: Array, task: Array, amounts: Array) -> None:
        """Drop the cuts that have no price, and add those that these amounts of the loads break most."""
        is_used = amounts[load] > params.LEAST_AMOUNT
        used, load = np.unique(load[is_used], return_inverse=True)
        task = task[is_used]
        holds = members_of(self._bitsets(load, task), self._size)
        # Whole numbers keep the products exact, and so the same on every processor.
        weighed = holds.T * np.rint(amounts[used] * _STEPS).astype(np.float32)
        # Entry [a, c] is the amount of the loads that hold a and not c, and that put a later than c, or earlier.
        later, earlier = (
            weighed @ (members_of(self._bitsets(load, task, beyond), self._size) & ~holds)
            for beyond in (self._before, self._after)
        )
        one_way = np.maximum(later, earlier.T)
        excess = np.triu(one_way + one_way.T + weighed @ holds - _STEPS, 1)
        broken = np.argwhere(excess > params.LEAST_EXCESS * _STEPS)
        is_kept = self.price > 0
        tasks, masks = self.tasks[is_kept].tolist(), list(self.masks[is_kept])
        known, uses = {mask.tobytes() for mask in masks}, Counter[int]()
        for pair in broken[np.argsort(-excess[tuple(broken.T)], kind="stable")].tolist():
            if max(uses[each] for each in pair) < params.CUTS_PER_TASK:
                mask = self._masks(pair, later, earlier)
                if mask.tobytes() not in known:
                    tasks.append(pair)
                    masks.append(mask)
                    uses.update(pair)
        self.price = np.pad(self.price[is_kept], (0, len(tasks) - is_kept.sum()))
        self.tasks = np.array(tasks, np.int64).reshape(-1, 2)
        self.masks = np.array(masks, np.int64).reshape(-1, *self.masks.shape[1:])

    def _masks(self, pair: list[int], later: Array, earlier: Array) -> Array:
        """Either task's load may show that one of them comes first, but a cut can take only one of the two."""
        masks = np.array([bitset_of(np.arange(self._size) == other) for other in reversed(pair)])
        for side, (own, other) in enumerate((pair, pair[::-1])):
            if later[own, other] >= earlier[other, own]:
                masks[side] |= self._after[other]
            else:
                masks[1 - side] |= self._before[own]
        return masks

    def _bitsets(self, load: Array, task: Array, beyond: Array | None = None) -> Array:
        """Each load's tasks, or all that is `beyond` any of them."""
        sets = np.zeros((load.max(initial=-1) + 1, self._after.shape[1]), np.int64)
        if beyond is None:
            np.bitwise_or.at(sets, (load, task >> 6), 1 << (task & 63))
        else:
            np.bitwise_or.at(sets, load, beyond[task])
        return sets

    def _by_task(self, cuts: Array) -> tuple[Tolls, Array]:
        """These cuts as tolls, and the cut of each entry."""
        owners = self.tasks[cuts].ravel()
        order = np.argsort(owners, kind="stable")
        cut, side = cuts[order // 2], order % 2
        start = np.searchsorted(owners[order], np.arange(self._size + 1)).astype(np.int64)
        return Tolls(start, self.tasks[cut, 1 - side], self.masks[cut, side], self.price[cut]), cut
