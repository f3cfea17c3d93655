"""What the station test adds up at each workplace: the overhead, some of the station caps, and the average caps."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from albcore.engines.problem import Cap, Presence, Problem, Weights
from albcore.engines.search.arrays.capacity import Capacity
from albcore.engines.search.kernels.basics import UNLIMITED, Array


class WorkplaceMeasures:
    """The last index of each table is the measure. The last row of `of_machines` is what every workplace has.

    A part of a load may pass an average cap that the whole keeps. So these come last, and the first `partial` measures
    have a weaker form of each: the work so far must leave enough time for the mildest work to make up for it.
    """

    def __init__(self, problem: Problem, capacity: Capacity, caps: Sequence[Cap]) -> None:
        rows = [capacity.layout.overhead or Weights(), *(cap.weights for cap in caps)]
        excesses = [capacity.table(cap, np.int64) for cap in problem.average_caps]
        mildest = [min(0, int(excess.min())) for excess in excesses]
        of_options = [capacity.of_options(weights) for weights in rows]
        of_options += [(excess - least) * capacity.times for excess, least in zip(excesses, mildest, strict=True)]
        self.partial = len(of_options)
        self.of_options = np.stack([*of_options, *(excess * capacity.times for excess in excesses)], axis=-1)
        most = [UNLIMITED, *(min(cap.most, UNLIMITED) for cap in caps)]
        most += [-least * capacity.longest_own_time for least in mildest]
        self.most = np.array(most + [0] * len(excesses), np.int64)
        self.of_machines = np.zeros((capacity.members.count + 1, len(self.most)), np.int64)
        weighed: dict[Presence, Counter[int]] = {}
        for row, weights in enumerate(rows):
            self.of_machines[:, row] = [*capacity.of_machines(weights), weights.station + weights.position]
            for kind, weight in (*weights.once.items(), *weights.present.items()):
                weighed.setdefault(kind, Counter())[row] += weight
        self.kinds = list(weighed)
        self.of_kinds = np.zeros((len(weighed), len(self.most)), np.int64)
        for amounts, by_row in zip(self.of_kinds, weighed.values(), strict=True):
            amounts[list(by_row)] = list(by_row.values())

    @property
    def is_mild(self) -> Array:
        """Whether a task may be what keeps a workplace within an average cap."""
        return np.asarray((self.of_options[:, :, self.partial :] < 0).any(axis=(0, 2)))
