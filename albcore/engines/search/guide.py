"""Prices that lead a search, with the kits that they favour."""

import math

import attrs
import numpy as np

from albcore.engines.search.kernels.basics import Array
from albcore.engines.search.kernels.layout import COST, NO_CUTOFF
from albcore.engines.search.shop import Shop

# Rounding errors in a sum of a few thousand doubles stay far below this share of the terms' size.
_RELATIVE_MARGIN = 1e-10


@attrs.frozen(eq=False)
class Guide:
    """A price for each task, a multiplier for each column of the ledger, and kits by rising floor.

    A kit's charge is its ledger times the multipliers. Its floor is what is left of that charge after the price of its
    best load. With `reach` above zero these are proofs: no load is worth more than its kit's charge, the floors are
    lower bounds, and every kit that is not listed has a floor of at least `reach`.
    """

    price: Array
    multiplier: Array
    kits: Array
    floor: Array
    reach: float = 0.0

    def credit(self, shop: Shop) -> float:
        """What the limits of the line are worth."""
        return float(self.multiplier[COST + 1 :] @ shop.limit[COST + 1 :])

    def value(self, shop: Shop) -> float:
        """The bound on the whole line, before rounding."""
        return float(self.price.sum() + self.multiplier @ shop.opening) - self.credit(shop)

    def horizon(self, shop: Shop) -> int:
        """Every plan below this cost needs only the listed kits."""
        return self.whole(shop, self.value(shop) + self.reach)

    def margin(self, shop: Shop) -> float:
        size = np.abs(self.price).sum() + self.multiplier @ (shop.limit + shop.opening)
        return _RELATIVE_MARGIN * float(size) + 1e-9

    def whole(self, shop: Shop, bound: float) -> int:
        """The whole number that a bound in floating point proves."""
        return math.ceil(max(0.0, min(bound * (1 - _RELATIVE_MARGIN) - self.margin(shop), NO_CUTOFF)))


def rate_prices(shop: Shop, multiplier: Array) -> Array:
    """For each of the problem's own tasks, the charge of its share of a cycle on the machine where that is least."""
    charge = (shop.machine_ledger + shop.station_ledger) @ multiplier
    use = shop.machines.use
    prices = charge[:, None] * use[:, 0] / max(1, shop.cycle)
    prices += np.einsum("mct,c->mt", use[:, 1:], channel_rates(shop, multiplier)[1:])
    return np.asarray(np.where(use[:, 0] <= shop.cycle, prices, np.inf).min(axis=0))


def channel_rates(shop: Shop, multiplier: Array) -> Array:
    return np.where(shop.channel_column >= 0, multiplier[shop.channel_column], 0.0)


def cost_alone(shop: Shop) -> Array:
    """The multipliers that ignore every limit of the line."""
    multiplier = np.zeros(len(shop.limit))
    multiplier[COST] = 1.0
    return multiplier
