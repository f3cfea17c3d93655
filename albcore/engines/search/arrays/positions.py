"""The rules and costs that depend on a station's number, as tables with a row for each station."""

import math
from collections.abc import Sequence

import numpy as np

from albcore.engines.problem import Groups, Problem, Weights
from albcore.engines.search import params
from albcore.engines.search.kernels.basics import FORBIDDEN, NEVER, Array


class Positions:
    """The last row stands for all later stations. Costs are counted above the least that they are anywhere.

    An extra on a single option or on time is left at its least. The search then underrates a plan, which keeps its
    bounds valid, and the incumbent works out the true value.
    """

    def __init__(self, problem: Problem, groups: Groups, costs: Sequence[Weights], machines: int) -> None:
        self.last_named = problem.last_named_station
        if any(extra.task for cost in costs for extra in cost.at.values()):
            # A line that is rebalanced tends to grow, and the bound sees precedence only between rows.
            self.last_named += math.ceil(params.STATION_GROWTH * self.last_named)
        rows = self.last_named + 2
        by_task = np.zeros((rows, problem.size), np.int64)
        self.station = np.zeros(rows, np.int64)
        self.equipment = np.zeros((rows, machines), np.int64)
        for cost in (cost for cost in costs if cost.at):
            least = cost.flattened(min)
            self.station += cost.station - least.station
            for task, weight in cost.task.items():
                by_task[:, task] += weight - least.task.get(task, 0)
            for machine, weight in cost.equipment.items():
                self.equipment[:, machine] += weight - least.equipment.get(machine, 0)
            for number, extra in cost.at.items():
                if number <= self.last_named:
                    self.station[number] += extra.station
                    by_task[number, list(extra.task)] += np.array(list(extra.task.values()), np.int64)
                    self.equipment[number, list(extra.equipment)] += np.array(list(extra.equipment.values()), np.int64)
        self.task = np.zeros((rows, len(groups.members)), np.int64)
        np.add.at(self.task.T, np.array(groups.group_of), by_task.T)
        self.has_costs = any(cost.at for cost in costs)
        self.matter = bool(
            self.has_costs or groups.stations or groups.spans or problem.machine_stations or problem.not_after
        )

        self.latest = np.full(len(groups.members), NEVER, np.int64)
        for group, allowed in groups.stations.items():
            self.task[self._rows_outside(allowed), group] = FORBIDDEN
            self.latest[group] = max(allowed)
        for machine, allowed in problem.machine_stations.items():
            self.equipment[self._rows_outside(allowed), machine] = FORBIDDEN
        self.equipment_matters = self.equipment.any(axis=0)
        cheapest_from = np.minimum.accumulate(np.where(self.task == FORBIDDEN, 2**62, self.task)[::-1], axis=0)[::-1]
        later = np.vstack([cheapest_from[1:], cheapest_from[-1:]])
        # Floats hold the least further cost at any later station exactly, or else within the beam's margin.
        self.pending = np.pad(np.where(later == 2**62, 0.0, later), ((0, 0), (0, 1)))

    def of_kits(self, kits: Array, paid: Sequence[int], workplaces: Array) -> Array:
        """The further cost of each kit at each station, or FORBIDDEN."""
        by_machine = np.column_stack([self.equipment[:, list(paid)], np.zeros_like(self.station)])
        members = by_machine[:, kits]
        extra = (self.station[:, None] + members.sum(axis=2)) * workplaces
        return np.ascontiguousarray(np.where((members == FORBIDDEN).any(axis=2), FORBIDDEN, extra))

    def _rows_outside(self, allowed: frozenset[int]) -> list[int]:
        return [row for row in range(self.last_named + 2) if row not in allowed or row > self.last_named]
