"""The search where stations differ only in how many of their places are manned."""

import math

import numpy as np

from albcore.engines.incumbent import Incumbent
from albcore.engines.problem import merge
from albcore.engines.search import params
from albcore.engines.search.arrays.buffers import BeamBuffers
from albcore.engines.search.arrays.floats import dot
from albcore.engines.search.arrays.instance import InstanceArrays
from albcore.engines.search.colgen.duals import DualSolution, cost_alone
from albcore.engines.search.colgen.pricing import ColumnGeneration
from albcore.engines.search.drivers.station_count import StationCountSearch
from albcore.engines.search.drivers.totals import Context
from albcore.engines.search.kernels.basics import COST, STATIONS, Array
from albcore.engines.search.packing import workplace_packing


class WorkplaceCountSearch(StationCountSearch):
    """The bins are the workplaces. Pricing one at a time needs no schedule, and its duals hold for whole stations."""

    def __init__(self, incumbent: Incumbent, instance: InstanceArrays, context: Context, limit: int) -> None:
        self._each, self._fixed = instance.resources.of_workplace, instance.resources.of_position
        self._kits = instance.kit_rows([(), *((member,) for member in range(len(instance.paid)))])
        self._places = len(self._kits)
        # The resources that limit the workplaces.
        self._capped = [column for column in range(STATIONS + 1, instance.first_counter) if self._each[column] > 0]
        super().__init__(incumbent, instance, context, limit)
        self.cost = int(self._each[COST]) + int(self._fixed[COST]) / self._places
        self._grain = 1 / max(1, instance.capacity.workplace_cycle)
        self.lns_weight = max(self.lns_weight, params.PLACES_LNS_WEIGHT)
        self.window_tasks = params.PLACES_WINDOW_TASKS
        if self._capped:
            # Few beams over the whole line keep a tight cap, and each window starts from a plan that does.
            self.lns_weight, self.window_tasks = params.CAPPED_LNS_WEIGHT, params.CAPPED_WINDOW_TASKS
        self.plain_turns = params.PLACES_PLAIN_TURNS

    @property
    def cost_step(self) -> int:
        return math.gcd(int(self._each[COST]), int(self._fixed[COST]))

    def shares(self) -> Array:
        assert self.preprocessing.workplace_shares is not None
        return self.preprocessing.workplace_shares[:, 0]

    def most_bins(self) -> float:
        room = self.instance.limit - self.instance.opening
        return float(min([super().most_bins(), *(room[column] // self._each[column] for column in self._capped)]))

    def duals_of(self, shares: Array, is_proof: bool) -> DualSolution:
        """A cap on the workplaces is priced at random. Without one, small stations are far quicker to fill well."""
        multiplier, kits = cost_alone(self.instance), self._kits
        if not is_proof and self._capped:
            column = self.random.choice(self._capped)
            multiplier[column] = self.random.choice(params.WORKPLACE_PRICES) * self.cost / self._each[column]
        elif not (is_proof or self._fixed[COST] or self.instance.problem.length):
            kits = kits[: self.random.integers(min(self._places, self.instance.capacity.crew.max()), self._places + 1)]
        rate = self.cost + float(dot(multiplier[self._capped], self._each[self._capped]))
        reach = math.inf if len(kits) == self._places else 0.0
        return DualSolution(shares * rate, multiplier, kits[::-1], np.full(len(kits), -math.inf), reach)

    def pricing(self) -> ColumnGeneration:
        counted, self._stands_for = workplace_packing(self.instance.problem)
        groups = merge(counted)
        assert groups is not None
        instance = InstanceArrays(counted, groups, "optimistic")
        return ColumnGeneration(BeamBuffers(instance, self.incumbent.stop, self.random))

    def own_shares(self, shares: Array) -> Array:
        return self.instance.by_group(np.bincount(self._stands_for, shares))

    def learn(self, shares: Array) -> None:
        self.preprocessing.learn(shares / self._places, shares)
