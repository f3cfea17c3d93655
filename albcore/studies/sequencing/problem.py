"""A launch order's problem in whole numbers."""

from typing import TypeAlias

import attrs
import numpy as np
from numpy.typing import NDArray

Whole: TypeAlias = NDArray[np.int64]
Marks: TypeAlias = NDArray[np.bool_]


@attrs.frozen(eq=False)
class LaunchProblem:
    """`counts[kind]` units of each kind are to be put in order.

    A workplace gets every unit that is its `copies` after the last. `excess[workplace, kind]` is the time that a unit
    takes there beyond the workplace's cycle, and `room` how far its operator may fall behind. An operator who starts
    s behind ends x = s + excess behind. What x has beyond the room is overload, and the rest, if any, is the next s.
    """

    counts: Whole
    excess: Whole
    room: Whole
    copies: Whole

    @property
    def units(self) -> int:
        return int(self.counts.sum())

    @property
    def arrays(self) -> tuple[Whole, Whole, Whole]:
        return self.excess, self.room, self.copies

    def work_beyond(self, counts: Whole) -> Whole:
        """Each workplace's work on these units beyond all the time that it has, which is overload in any order.

        After a short unit an operator is idle for what even the latest start does not use up.
        """
        return np.maximum(self.excess, -self.room[:, None]) @ counts - self.room * self.copies


def levelled(counts: Whole, features: Marks) -> Whole:
    """Goal chasing: each next unit keeps the variants or options nearest to their shares, in the sum of squares.

    `features[kind]` marks those of a kind. For variants that picks the one which is furthest behind its share.
    """
    units, has, left = int(counts.sum()), features.astype(float), counts.copy()
    demand, cost = counts @ has, units * has.sum(axis=1) / 2
    order, behind = np.empty(units, dtype=np.int64), np.zeros(has.shape[1])
    for position in range(units):
        behind += demand
        order[position] = kind = np.where(left > 0, has @ behind - cost, -np.inf).argmax()
        behind -= units * has[kind]
        left[kind] -= 1
    return order
