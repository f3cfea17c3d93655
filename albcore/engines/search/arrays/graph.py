"""The precedence graph as arrays, from either end of the line."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import chain

import attrs
import numpy as np

from albcore.engines.problem import Groups
from albcore.engines.search.kernels.basics import Array
from albcore.engines.search.kernels.graph import Links, close, count_tails, mark_distant
from albcore.engines.search.kernels.pricing import Relations


def words_for(size: int) -> int:
    return (size + 63) // 64


def members_of(bitset: Array, size: int) -> Array:
    """One flag for each member that the bitset, or each row of them, could hold."""
    return np.unpackbits(bitset.astype("<i8").view(np.uint8), axis=-1, count=size, bitorder="little").astype(bool)


def bitset_of(flags: Array) -> Array:
    padded = np.zeros(words_for(len(flags)) * 64, bool)
    padded[: len(flags)] = flags
    return np.packbits(padded, bitorder="little").view("<i8").astype(np.int64)


class Side:
    """The graph as seen from one end. `backwards` lists each task after all that are `ahead` of it."""

    def __init__(self, before: Links, after: Links, backwards: Array) -> None:
        self.before, self.after, self.backwards = before, after, backwards
        self.ahead = np.zeros((len(backwards), words_for(len(backwards))), np.int64)
        close(after, backwards, self.ahead)

    def tails(self, shares: Array, least: Array) -> Array:
        """The fewest stations from each task to the end, if each column of `shares` sums to at most 1 in a station."""
        tails = least.copy()
        tally = np.zeros((max(len(shares), least.max()) + 2, shares.shape[1]))
        count_tails(self.ahead, self.backwards, np.ascontiguousarray(shares), tails, tally)
        return tails


class PrecedenceGraph:
    def __init__(self, groups: Groups, fastest: Array, cycle: int, has_return_leg: bool = False) -> None:
        self.has_return_leg = has_return_leg
        self._groups, self._fastest, self._cycle = groups, fastest, cycle
        before, after = links_of(groups.predecessors), links_of(groups.successors)
        order = np.arange(len(fastest))
        self.forward, self.backward = Side(before, after, order[::-1].copy()), Side(after, before, order)

    def side(self, reverse: bool) -> Side:
        return self.backward if reverse else self.forward

    @cached_property
    def depths(self) -> tuple[Array, Array]:
        """The tasks in the longest chain after each task, and before it. A U-line works from both ends at once."""
        after, before = ([0] * len(self._fastest) for _ in range(2))
        for task, others in enumerate(self._groups.predecessors):
            before[task] = max((before[other] + 1 for other in others), default=0)
        for task, others in reversed(list(enumerate(self._groups.successors))):
            after[task] = max((after[other] + 1 for other in others), default=0)
        if self.has_return_leg:
            return (np.abs(np.subtract(after, before)),) * 2
        return np.array(after), np.array(before)

    @cached_property
    def clash(self) -> Array:
        return clash_of(self._groups)

    def with_twins(self, fixed_legs: Mapping[int, bool]) -> "PrecedenceGraph":
        """The graph of a U-line: after the tasks come their twins, with the arcs reversed.

        On the leg that a task may not take, it waits for itself.
        """
        groups, size = self._groups, len(self._fastest)

        def doubled(own: Sequence[Sequence[int]], mirrored: Sequence[Sequence[int]]) -> list[Sequence[int]]:
            return [*own, *([task + size for task in tasks] for tasks in mirrored)]

        before = doubled(groups.predecessors, groups.successors)
        for task, is_out in fixed_legs.items():
            node = groups.group_of[task] + size * (not is_out)
            before[node] = [*before[node], node]
        twins = attrs.evolve(
            groups,
            predecessors=before,
            successors=doubled(groups.successors, groups.predecessors),
            apart=[[[*side, *(task + size for task in side)] for side in sides] for sides in groups.apart],
        )
        return PrecedenceGraph(twins, np.tile(self._fastest, 2), self._cycle)

    @cached_property
    def relations(self) -> Relations:
        conflict = np.zeros_like(self.forward.ahead)
        if self.has_return_leg:
            # Two tasks can share a station from different legs, without those between them.
            return Relations(conflict, conflict, self.clash if len(self.clash) else conflict)
        for one, other in ((self.forward, self.backward), (self.backward, self.forward)):
            mark_distant(one.ahead, other.ahead, other.backwards, self._fastest, self._cycle, conflict)
        if len(self.clash):
            conflict |= self.clash
        return Relations(self.forward.ahead, self.backward.ahead, conflict)


def clash_of(groups: Groups) -> Array:
    """The groups that rules keep apart from each group. It has no rows if there are none."""
    size = len(groups.predecessors)  # On a U-line these include the twins.
    clash = np.zeros((size if groups.apart else 0, words_for(size)), np.int64)
    for sides in groups.apart:
        everyone = bitset_of(np.isin(np.arange(size), list(chain.from_iterable(sides))))
        for side in sides:
            flags = np.zeros(size, bool)
            flags[list(side)] = True
            clash[list(side)] |= everyone & ~bitset_of(flags)
    return clash


def links_of(neighbours: Sequence[Sequence[int]]) -> Links:
    start = np.cumsum([0, *map(len, neighbours)], dtype=np.int64)
    return Links(start, np.fromiter(chain.from_iterable(neighbours), np.int64, start[-1]))


def padded(rows: Sequence[Sequence[int]]) -> Array:
    """The rows as one table, filled up with -1."""
    table = np.full((len(rows), max(map(len, rows), default=0)), -1, np.int64)
    for row, values in zip(table, rows, strict=True):
        row[: len(values)] = values
    return table
