"""Column generation for given counts of a few kits: at which prices do those counts fall furthest short?"""

import math

import numpy as np

from albcore.engines.search import params
from albcore.engines.search.arrays.floats import dot
from albcore.engines.search.colgen.duals import DualSolution, cost_alone
from albcore.engines.search.colgen.master import Master
from albcore.engines.search.colgen.pricing import ColumnGeneration, Depth
from albcore.engines.search.kernels.basics import Array

_STEPS = 2**20  # In a station's price. A beam adds whole numbers.


class KitPrices(Master):
    """Each kit's price stays near its charge under `proof`, whose duals are the first."""

    def __init__(self, colgen: ColumnGeneration, proof: DualSolution, kits: Array) -> None:
        instance, each, zobrist = colgen.instance, np.eye(len(kits)), colgen.buffers.zobrist
        super().__init__(instance, np.resize(zobrist, len(zobrist) + len(kits)))
        self._colgen, self._kits, self.dual = colgen, kits, proof.dual
        self._price = dot(instance.resources_of(kits), proof.multiplier)
        self._least_price = np.maximum(0, self._price - params.PRICE_RANGE * self.unit).astype(np.int64)
        self._columns, self._scale = np.arange(len(kits) + 1), np.array([self.unit, *np.ones(len(kits))])
        # Columns without tasks keep the prices in range: they leave a station unused, or buy a further one.
        bought = np.column_stack([np.full(len(kits), 2 * params.PRICE_RANGE), -each])
        self._use = np.vstack([np.column_stack([np.zeros(len(kits)), each]), bought])
        self._fixed = len(self._use)
        self._start, self._keys = np.zeros(self._fixed + 1, np.int64), np.zeros(self._fixed, np.int64)
        self._point = np.concatenate([proof.dual, self._price - self._least_price]) / self.unit

    def improve(self, counts: Array, temperature: float, rounds: int) -> None:
        """In each round, new loads and then new duals."""
        size, repeats = self.instance.size, max(2, int(params.LOADS_PER_STATION * self.stations))
        self._demand = np.concatenate([np.ones(size), -counts])
        for _ in range(rounds):
            self._worth(Depth(params.COUNTING_SLACK * self.unit, params.COUNTING_NODES, temperature / 2, repeats))
            with self._colgen.buffers.metered() as stop:
                self._move(temperature, stop)
            self.dual, self._price = self._point[:size] * self.unit, self._least_price + self._point[size:] * self.unit

    def certify(self) -> DualSolution | None:
        """Proved duals for the plans that have these kits alone. Each kit's price is what its best load is worth."""
        instance, scale = self.instance, _STEPS / self.unit
        worth = self._worth(Depth(self.unit, params.CERTIFYING_NODES, params.PROOF_TOLERANCE, 1, instance.machines))
        if self._colgen.buffers.is_stopped or not np.isfinite(worth.sum() + self.dual.sum()):
            return None
        prices = np.ceil(worth * scale).astype(np.int64) + 1
        return DualSolution(
            self.dual * scale, cost_alone(instance), self._kits, np.zeros(len(prices)), math.inf, prices=prices
        )

    def _worth(self, depth: Depth) -> Array:
        """Add good loads to the pool, and return a bound on the worth of each kit's loads."""
        found, kept = self._colgen.best_loads(self, self._kits, self._price, depth)
        resources = np.column_stack([self._least_price, np.eye(len(self._kits), dtype=np.int64)])
        self.add(found.start[: kept + 1], found.task[: found.start[kept]], resources[found.kit[:kept]])
        return found.upper
