"""Duals that lead a search, with the kits that they favour."""

import math
from typing import NamedTuple

import attrs
import numpy as np

from albcore.engines.search.arrays.floats import dot
from albcore.engines.search.arrays.instance import InstanceArrays
from albcore.engines.search.kernels.basics import COST, NO_CUTOFF, Array

# Rounding errors in a sum of a few thousand doubles stay far below this share of the terms' size.
RELATIVE_MARGIN = 1e-10


class StationDuals(NamedTuple):
    """Tables by station, with a row before the first, and a last one for all later stations.

    `pending` is what each task adds to its dual if it is left after that station, and last what the line then adds.
    """

    pending: Array
    reduced_cost: Array


@attrs.frozen(eq=False)
class DualSolution:
    """A dual for each task, a multiplier for each resource, and kits by rising reduced cost.

    A kit's charge is its resources times the multipliers. Its reduced cost is that less the duals of its best load.
    With `reach` above zero these are proofs: no load is worth more than its kit's charge, the reduced costs are lower
    bounds, and that of every kit which is not listed is at least `reach`.

    `prices` stand in for the costs of the kits. A relaxed beam then bounds what a plan comes to at those.
    """

    dual: Array
    multiplier: Array
    kits: Array
    reduced_cost: Array
    reach: float = 0.0
    by_station: StationDuals | None = None
    prices: Array | None = None

    def credit(self, instance: InstanceArrays) -> float:
        """What the limits of the line are worth."""
        return float(dot(self.multiplier[COST + 1 :], instance.limit[COST + 1 :]))

    def value(self, instance: InstanceArrays) -> float:
        """The bound on the whole line, before rounding."""
        line = self.by_station.pending[0, -1] if self.by_station else 0.0
        return float(self.dual.sum() + line + dot(self.multiplier, instance.opening)) - self.credit(instance)

    def margin(self, instance: InstanceArrays) -> float:
        size = np.abs(self.dual).sum() + dot(np.abs(self.multiplier), instance.limit + instance.opening)
        size += np.abs(self.by_station.pending).sum(axis=1).max() if self.by_station else 0
        return RELATIVE_MARGIN * float(size) + 1e-9

    def whole(self, instance: InstanceArrays, bound: float) -> int:
        """The whole number that a bound in floating point proves."""
        return math.ceil(max(0.0, min(bound * (1 - RELATIVE_MARGIN) - self.margin(instance), NO_CUTOFF)))


def initial_duals(instance: InstanceArrays, multiplier: Array) -> Array:
    """For each of the problem's own tasks, the charge of its share of a cycle on the machine where that is least."""
    charge = dot(instance.machine_resources + instance.grade_resources + instance.station_resources, multiplier)
    use = instance.machines.use
    prices = charge[:, None] * use[:, 0] / max(1, instance.capacity.workplace_cycle)
    prices += dot(use[:, 1:].transpose(0, 2, 1), channel_rates(instance, multiplier)[1:])
    return np.asarray(np.where(use[:, 0] <= instance.cycle, prices, np.inf).min(axis=0))


def channel_rates(instance: InstanceArrays, multiplier: Array) -> Array:
    return np.where(instance.channel_column >= 0, multiplier[instance.channel_column], 0.0)


def cost_alone(instance: InstanceArrays) -> Array:
    """The multipliers that ignore every limit of the line."""
    multiplier = np.zeros(len(instance.limit))
    multiplier[COST] = 1.0
    return multiplier
