"""Column generation for the least squared idle time, with the square in each load's cost."""

import numpy as np

from albcore.engines.search import params
from albcore.engines.search.arrays.buffers import BeamBuffers
from albcore.engines.search.arrays.station_test import NO_QUERY
from albcore.engines.search.colgen.master import Master
from albcore.engines.search.kernels.basics import COST, STATIONS, Array
from albcore.engines.search.kernels.pricing import PricingTerms, price_kits


class EvenLoads(Master):
    """It takes `stations` loads, or more if it `may_grow`. Squares are taken from the mean load, to keep duals small.

    `squares` is the squared idle time of some plan, which gives the scale.
    """

    def __init__(self, buffers: BeamBuffers, pace: int, stations: int, may_grow: bool, squares: int) -> None:
        super().__init__(instance := buffers.instance, buffers.zobrist)
        self._buffers, self._knapsack, self._pace = buffers, buffers.knapsack(), pace
        self._mean = int(instance.fastest.sum()) // stations
        self.stations, self.unit = stations, max(1.0, squares / stations - (pace - self._mean) ** 2)
        self._columns, self._scale = np.array([COST, STATIONS]), np.array([self.unit, -1.0])
        self._demand, self._point = np.array([*[1.0] * instance.size, stations]), np.zeros(instance.size + 1)
        # A column without tasks stands for a station more than it must take.
        self._task_size, self._fixed = np.ones(instance.size), int(may_grow)
        self._use = np.array([[(pace**2 - self._mean**2) / self.unit, 1.0]])[: self._fixed]
        self._start, self._keys = np.zeros(self._fixed + 1, np.int64), np.zeros(self._fixed, np.int64)

    def improve(self, temperature: float) -> None:
        """One round: new loads, then new duals."""
        nodes, slack = params.COUNT_PRICING_NODES // params.ROOT_SHARE, params.EVEN_SLACK * self.unit
        self._price(slack, temperature / 2, nodes, params.ROOT_SHARE + nodes // params.ROOT_SHARE, self.instance.size)
        with self._buffers.metered() as stop:
            self.solve(temperature, stop)

    def certify(self) -> tuple[Array, float] | None:
        """A dual for each task and one for a station. No load's squared idle time is below their sum."""
        least = self._price(self.unit, params.PROOF_TOLERANCE, params.EVEN_CERTIFYING_NODES, 2**40, 1)
        if self._buffers.is_stopped or not np.isfinite(least):
            return None
        idle, point = self._pace - self._mean, self._point * self.unit
        return point[:-1] - 2 * idle * self.instance.fastest, float(point[-1] + least + idle * (2 * self._pace - idle))

    def _price(self, slack: float, tolerance: float, nodes: int, per_root: int, loads: int) -> float:
        """Add good loads to the pool, and return a bound on the least reduced cost."""
        instance, buffers, point = self.instance, self._buffers, self._point * self.unit
        gains, charge = point[:-1] + 2.0 * self._mean * instance.fastest, np.array([self._mean**2 - point[-1]])
        rates = np.zeros(len(instance.channel_column))
        terms = PricingTerms(
            gains, rates, slack, tolerance * self.unit, nodes, nodes * instance.size, per_root, loads, 1.0
        )
        kits, found = instance.sole_row, buffers.priced_loads(1, loads)
        relations = buffers.precedence.relations
        with buffers.metered() as stop:
            kept = price_kits(instance.machines, relations, self._knapsack, kits, charge, terms, NO_QUERY, stop, found)
        resources = np.column_stack([(found.use[:kept, 0] - self._mean) ** 2, np.ones(kept, np.int64)])
        self.add(found.start[: kept + 1], found.task[: found.start[kept]], resources)
        return float(charge[0] - found.upper[0])
