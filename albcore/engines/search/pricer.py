"""Column generation: prices for the tasks, the kits that go with them, and proofs that the prices are fair."""

import math
from collections.abc import Iterable

import numpy as np

from albcore.engines.search.catalogue import all_kits_within, as_kits, covering_kits, neighbours, permitted
from albcore.engines.search.guide import Guide, channel_rates
from albcore.engines.search.kernels.basics import Array
from albcore.engines.search.kernels.pricing import Found, Knapsack, Terms, price_kits
from albcore.engines.search.master import Master
from albcore.engines.search.network import Network, words_for
from albcore.engines.search.shop import Kit, Shop

_UNLIMITED_NODES = 2**40


class Pricer:
    """`known` lists the kits that have been seen, best first. Each round prices the `active` ones."""

    def __init__(self, shop: Shop, network: Network, salt: Array, stop: Array) -> None:
        self.shop, self.network, self.stop = shop, network, stop
        self.master = Master(shop, salt)
        self.covering = covering_kits(shop)
        self.known = permitted(shop, [*self.covering, (), *((machine,) for machine in range(len(shop.paid)))])
        self.active = self.known
        self._tried = set(self.known)
        size, words, channels = shop.size, words_for(shop.size), len(shop.channel_column)
        taken, barred, ahead, behind = (np.zeros((size + 2, words), np.int64) for _ in range(4))
        self._sack = Knapsack(
            use=np.empty((channels, size), np.int64),
            room=np.empty(channels, np.int64),
            gain=np.empty(size),
            ratio=np.empty(size),
            order=np.empty(size, np.int64),
            spare=np.zeros((3, words), np.int64),
            taken=taken,
            barred=barred,
            ahead=ahead,
            behind=behind,
            used=np.zeros((size + 2, channels), np.int64),
            value=np.zeros(size + 2),
            position=np.zeros(size + 2, np.int64),
        )

    def improve(self, heat: float, nodes: int) -> None:
        """One round: new prices, then new loads."""
        master = self.master
        master.solve(heat, 120, self.stop)
        kits = self.shop.kit_rows(self.active)
        repeats = max(2, min(int(3 * master.stations), int(30 * master.stations / max(1, len(kits)))))
        self._price(kits, master.price, 2 * heat * master.unit, nodes, heat / 2, repeats)

    def survey(self, more: Iterable[Kit] = (), *, expand: int = 0, keep: int = 300, nodes: int = 300) -> Guide:
        """Rank the known kits, `more`, and the neighbours of some good ones. The guide's prices are not proved."""
        shop, master = self.shop, self.master
        fresh = [*more]
        for kit in self.known[:expand]:
            fresh += (near for near in neighbours(kit, len(shop.paid)) if near not in self._tried)
        self._tried.update(fresh)
        candidates = permitted(shop, [*self.known, *fresh])
        kits = shop.kit_rows(candidates)
        charge, found = self._price(kits, master.price, 0.4 * master.unit, nodes, 0.005, 1)
        order = np.argsort(charge - found.seen, kind="stable")[:keep]
        self.known = list(dict.fromkeys([*(candidates[index] for index in order), *self.covering]))
        floor = (charge - found.seen)[order]
        near = max(12, int(np.searchsorted(floor, max(floor[:1].sum(), 0) + 0.1 * master.unit)))
        self.active = list(dict.fromkeys([*self.known[: min(near, 120)], *self.covering]))
        return Guide(master.price, master.multiplier, kits[order], floor)

    def certify(self, reach: float, most_kits: int, nodes: int) -> Guide | None:
        """Proved prices, with every kit whose floor is below `reach`. None if those kits are too many.

        Prices that some load beats are lowered until none does, by whichever of two ways costs less: scaling them all,
        or taking the same amount off each. Neither lowers any floor.
        """
        shop, master = self.shop, self.master
        price, multiplier = master.price, master.multiplier
        if not np.isfinite(price.sum() + multiplier.sum()):
            return None
        slack = min(float(reach), 1e30)
        terms = Terms(price, channel_rates(shop, multiplier), slack, 0.03 * master.unit, 300, 300, _UNLIMITED_NODES, 0)
        kits = all_kits_within(shop, self.network.relations, self._sack, terms, multiplier, most_kits, self.stop)
        if kits is None:
            return None
        charge, found = self._price(kits, price, slack, nodes, 1e-4, 1, exhaustive=True)
        if self.stop[0]:
            return None
        floor = charge - found.upper
        order = np.argsort(floor, kind="stable")
        order = order[floor[order] < reach * (1 - 1e-9)]
        self.known = list(dict.fromkeys([*as_kits(kits[order[:300]]), *self.known]))
        self.active = list(dict.fromkeys([*self.active, *as_kits(kits[order[:30]])]))
        is_beaten = floor < 0
        if is_beaten.any():
            share = float((charge[is_beaten] / found.upper[is_beaten]).min())
            if price.sum() * (1 - share) <= -floor.min() * len(price):
                price, floor = price * share, charge - found.upper * share
            else:
                price, floor = price + floor.min(), floor - floor.min()
        order = order[np.argsort(floor[order], kind="stable")]
        return Guide(price, multiplier, kits[order], np.maximum(0, floor[order]), reach)

    def _price(
        self,
        kits: Array,
        price: Array,
        slack: float,
        nodes: int,
        tolerance: float,
        repeats: int,
        exhaustive: bool = False,
    ) -> tuple[Array, Found]:
        """Price the kits, and add their good loads to the pool."""
        shop, master = self.shop, self.master
        ledgers = shop.ledgers(kits)
        charge = ledgers @ master.multiplier
        per_root = _UNLIMITED_NODES if exhaustive else 10 + nodes // 10
        in_vain = nodes * (1 + shop.size // 40) if repeats > 1 else nodes
        rates = channel_rates(shop, master.multiplier)
        terms = Terms(price, rates, float(slack), tolerance * master.unit, nodes, in_vain, per_root, repeats)
        found = self._room_for(len(kits), min(len(kits) * repeats, 20_000 + 10 * shop.size))
        kept = price_kits(shop.machines, self.network.relations, self._sack, kits, charge, terms, self.stop, found)
        ledgers = ledgers[found.kit[:kept]]
        for channel in np.flatnonzero(shop.channel_column >= 0):
            ledgers[:, shop.channel_column[channel]] += found.use[:kept, channel]
        master.add(found.start[: kept + 1], found.task[: found.start[kept]], ledgers)
        return charge, found

    def _room_for(self, kits: int, loads: int) -> Found:
        size = self.shop.size
        return Found(
            seen=np.zeros(kits),
            upper=np.full(kits, math.inf),
            kit=np.empty(loads, np.int64),
            start=np.zeros(loads + 1, np.int64),
            task=np.empty(loads * min(size, 30) + size, np.int64),
            use=np.zeros((loads, len(self.shop.channel_column)), np.int64),
        )
