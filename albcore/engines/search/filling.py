"""The search where every station has the same kit, so that only their number counts."""

import math
import time
from collections.abc import Iterator

import numpy as np

from albcore.engines.board import Board
from albcore.engines.crew import Job
from albcore.engines.search.beam import Effort, Outcome
from albcore.engines.search.guide import Guide, cost_alone
from albcore.engines.search.kernels.basics import Array
from albcore.engines.search.kernels.layout import COST, NO_CUTOFF
from albcore.engines.search.pricer import Pricer
from albcore.engines.search.shop import Shop
from albcore.engines.search.totals import Context, TotalSearch


class Filling(TotalSearch):
    """Beams from both ends, bounded by bin packing. Column generation adds a stronger bound if those are not enough."""

    def __init__(self, board: Board, shop: Shop, context: Context, limit: int = NO_CUTOFF) -> None:
        super().__init__(board, shop, context, limit)
        self.cost = self.deductions.station_cost
        self.kits = shop.kit_rows([shop.sole_kit or ()])
        self.share = self.deductions.station_shares[:, 0]
        self.smooth_prices: Array | None = None
        self.prove_fewest_stations()
        if not shop.is_permitted(self.kits)[0]:
            self.prove(NO_CUTOFF)

    def jobs(self) -> list[Job]:
        is_large = self.shop.size > 400
        seeking = [Job(self._seek(reverse)) for reverse in self.directions]
        exhausting = [
            Job(self._exhaust(reverse), 0.05 if is_large else 1.0, spent=0.003) for reverse in self.directions
        ]
        return [*seeking, *exhausting, Job(self._price(), 2.0, spent=0.02)]

    @property
    def window_weight(self) -> float:
        return 2.0 if self.shop.size > 400 else 0.3

    def seek(self, width: int, reverse: bool, turn: int) -> Outcome:
        """A beam that favours long tasks, to a degree that changes from turn to turn."""
        share, noise = self.share, self.random.random(self.shop.size)
        price = self.smooth_prices if turn % 2 and self.smooth_prices is not None else share * self.cost
        strength = self.random.choice([0.01, 0.03, 0.1])
        tails = self.deductions.tails(reverse)
        favour = share**2 * (1 + 0.1 * noise) + self.random.choice([0, 0.3, 1]) * share * tails / tails.max()
        bonus = self.cost * strength * favour + self.urgency_bonus(self.cost)
        effort = Effort(width=width, fanout=3 + width.bit_length(), nodes=1000 + 10 * width, reverse=reverse)
        return self.beam(self._guide(price), bonus, effort, self.cutoff)

    def _guide(self, price: Array) -> Guide:
        return Guide(price, cost_alone(self.shop), self.kits, np.array([-math.inf]), math.inf)

    def prove(self, bound: int) -> None:
        opening = int(self.shop.opening[COST])
        super().prove(opening - (opening - bound) // self.cost * self.cost if bound < NO_CUTOFF else bound)

    def _seek(self, reverse: bool) -> Iterator[bool]:
        width, turn = 1, int(reverse)
        while not self.is_over:
            began = time.monotonic()
            if self.seek(width, reverse, turn).is_exhaustive:
                return
            width, turn = min(self.next_width(width, time.monotonic() - began, 2, 0.3), 10**6), turn + 1
            yield True

    def _exhaust(self, reverse: bool) -> Iterator[bool]:
        """Look for a plan that meets the bound, or the limit if there is one. Each failure raises the bound."""
        width = 16
        bonus = 0.5 / max(1, self.shop.cycle) * self.cost * self.share**2  # Too small to do more than break ties.
        while not self.is_over and self.shop.is_exact:
            guide = self._guide(self.deductions.station_shares[:, 0] * self.cost)
            cutoff = self.cutoff if self.limit < NO_CUTOFF else min(self.cutoff, self.board.bound + 1)
            began = time.monotonic()
            outcome = self.beam(guide, bonus, Effort(width=width, nodes=200 * width, reverse=reverse), cutoff)
            if outcome.width < width or (outcome.is_exhaustive and outcome.solution):
                return
            if not outcome.is_exhaustive:
                width = self.next_width(width, time.monotonic() - began, 4, 0.9)
            yield True

    def _price(self) -> Iterator[bool]:
        pricer = Pricer(self.shop, self.network, self.bench.salt, self.bench.stop)
        for heat in (0.03, 0.01, 0.003, 0.001, 0.0003):
            for _ in range(6):
                pricer.improve(heat, 2000)
                yield True
            proof = pricer.certify(float(self.cost), 2, 1_000_000)
            if self.is_over or proof is None:
                return
            price = proof.price * (self.cost / float(self.shop.ledgers(self.kits)[0] @ proof.multiplier))
            if price.sum() > self.deductions.station_shares[:, 0].sum() * self.cost:
                self.deductions.learn(price / self.cost)
                self.prove_fewest_stations()
            if heat >= 0.003:
                self.smooth_prices = price
            yield True
