"""A bound that is about the price of a machine or two rises to what can really be spent."""

import numpy as np

from albcore.engines.search.arrays.instance import InstanceArrays
from albcore.engines.search.kernels.basics import COST


def least_spending(instance: InstanceArrays, bound: int) -> int:
    """The least cost from `bound` on that whole stations and machines may add up to."""
    if instance.machines.optimistic or instance.positions.has_costs or (instance.channel_column == COST).any():
        return bound
    use, opening = instance.resources, int(instance.opening[COST])
    prices = np.vstack([use.of_position, use.of_workplace, use.of_machines, use.surcharge])[:, COST]
    prices = np.unique(prices[prices > 0])
    if not len(prices) or not 0 < bound - opening < 3 * int(prices[0]):
        return bound
    first = np.append(0, prices)
    second = np.searchsorted(prices, bound - opening - first)
    is_enough = second < len(prices)
    # A sum of three prices or more is at least three times the lowest.
    return opening + min([3 * int(prices[0]), *(first[is_enough] + prices[second[is_enough]]).tolist()])
