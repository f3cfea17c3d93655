"""The pool of loads, and the duals at which they cover the line most cheaply."""

import copy

import numpy as np

from albcore.engines.search import params
from albcore.engines.search.arrays.floats import coarse, dot
from albcore.engines.search.arrays.instance import InstanceArrays
from albcore.engines.search.colgen.cuts import Cuts
from albcore.engines.search.colgen.duals import cost_alone, initial_duals
from albcore.engines.search.kernels.basics import COST, NEVER, STATIONS, Array
from albcore.engines.search.kernels.by_station import VALUE, Stations
from albcore.engines.search.kernels.master import CHANGES, MEMORY, Ascent, Columns, ascend


class Master:
    """Money is counted in `unit`, about the cost of a station, and each limit in about what a station takes of it."""

    def __init__(self, instance: InstanceArrays, zobrist: Array) -> None:
        self.instance, self._zobrist = instance, zobrist
        self.multiplier = cost_alone(instance)
        self.dual = instance.by_group(initial_duals(instance, self.multiplier))
        self.stations = max(1.0, float(instance.fastest.sum()) / max(1, instance.capacity.workplace_cycle))
        with_grades = instance.machine_resources + instance.grade_resources
        machine_costs = np.concatenate([with_grades[:, COST], instance.surcharge[:, COST]])
        typical = instance.station_resources[COST] + np.median([*machine_costs[machine_costs > 0]] or [0])
        self.unit = float(typical or self.dual.sum() / self.stations or 1.0)

        limited = np.arange(STATIONS + (instance.limit[STATIONS] == NEVER), instance.first_span)
        self._columns = np.concatenate([[COST], limited])
        room = (instance.limit - instance.opening)[limited]
        heaviest = np.vstack([instance.machine_resources, instance.surcharge]).max(axis=0) + instance.station_resources
        grain = np.where(heaviest[limited] > 0, heaviest[limited], np.maximum(1, room / self.stations))
        self._scale = np.concatenate([[self.unit], grain])
        self._demand = np.concatenate([np.ones(instance.size), -room / grain])
        # Columns without tasks keep the multipliers in range: they leave a limit unused, or buy a further copy.
        unused = np.eye(len(self._columns))[1:] * np.maximum(1, room / grain)[:, None]
        bought = instance.surcharge.astype(float)
        bought[:, instance.first_counter : instance.first_span] = -np.eye(len(bought))
        self._use = np.vstack([unused, bought[:, self._columns] / self._scale * self.stations])
        self._fixed = len(self._use)
        self._start, self._task = np.zeros(self._fixed + 1, np.int64), np.zeros(0, np.int64)
        self._keys = np.zeros(self._fixed, np.int64)
        self._point = np.concatenate([self.dual / self.unit, np.zeros(len(limited))])
        self._task_size = np.maximum(
            self.dual / self.unit, instance.fastest / max(1, instance.capacity.workplace_cycle)
        )
        self.stations_of = Stations(np.zeros(0, np.int64), np.zeros((0, 2), np.int64), np.zeros((3, 0)))
        self._most_columns = params.COLUMNS_PER_TASK * instance.size + params.SPARE_COLUMNS
        self._cuts: Cuts | None = None
        self._amounts = np.zeros(0)

    def with_cuts(self, cuts: Cuts) -> "Master":
        """A copy with further rows, whose prices it sets."""
        twin = copy.copy(self)
        twin._cuts, twin._point = cuts, self._point.copy()
        twin._most_columns *= params.CROSSING_POOL
        return twin

    def solution(self) -> tuple[Array, Array, Array]:
        """Each pair of a load and one of its tasks, and how much of each load the last solve under cuts uses."""
        return self._owners(), self._task, np.pad(self._amounts, (0, len(self._use) - len(self._amounts)))

    def index_by_station(self, start: "Master", stations: int, home: Array, arcs: Array) -> None:
        """From now on, a column lists entries of the table in `stations_of`. The duals start from another master's."""
        size, is_done = self.instance.size, home <= np.arange(stations - 1)[:, None]
        demand = [*[-1.0] * (stations - 1), *(is_done[:, arcs[:, 1]] * 1.0 - is_done[:, arcs[:, 0]]).ravel()]
        self._demand = np.insert(self._demand, size, demand)
        self._point = np.insert(start._point, size, np.zeros(len(demand)))
        self.dual, self.multiplier = start.dual, start.multiplier
        self.stations_of = Stations(home, arcs, np.zeros((3, stations * (size + 1))))
        self.stations_of.table[VALUE] = np.tile([*self._point[:size], 0], stations)
        self._most_columns *= params.STATION_POOL

    def add(self, start: Array, task: Array, resources: Array) -> None:
        """Add the loads that are new."""
        if not len(resources):
            return
        keys = np.add.reduceat(self._zobrist[task], start[:-1]) + resources @ self._zobrist[-resources.shape[1] :]
        is_new = np.zeros(len(keys), bool)
        is_new[np.unique(keys, return_index=True)[1]] = True
        is_new &= ~np.isin(keys, self._keys)
        sizes = np.diff(start)
        self._task = np.concatenate([self._task, task[np.repeat(is_new, sizes)]])
        self._start = np.concatenate([self._start, self._start[-1] + np.cumsum(sizes[is_new])])
        self._use = np.vstack([self._use, resources[is_new][:, self._columns] / self._scale])
        self._keys = np.concatenate([self._keys, keys[is_new]])

    def solve(self, temperature: float, stop: Array) -> None:
        """Set new duals and multipliers."""
        self._move(temperature, stop)
        multiplier, caps = cost_alone(self.instance), len(self._point) + 1 - len(self._columns)
        multiplier[self._columns[1:]] = np.maximum(0, self._point[caps:]) * self.unit / self._scale[1:]
        counters = slice(self.instance.first_counter, self.instance.first_span)
        multiplier[counters] = np.minimum(multiplier[counters], dot(self.instance.surcharge, multiplier))
        self.dual, self.multiplier = self._point[: self.instance.size] * self.unit, multiplier

    def _move(self, temperature: float, stop: Array) -> None:
        """Move the duals, each by up to about its own size."""
        size = len(self._point)
        reach = np.full(size, params.MULTIPLIER_MOVE)
        reach[: self.instance.size] = np.maximum(self._task_size, self._point[: self.instance.size]) + params.LEAST_MOVE
        caps = size + 1 - len(self._columns)
        reach[self.instance.size : caps] = params.STATION_MOVE
        columns = Columns(self._start, self._task, np.ascontiguousarray(self._use), self.stations_of)
        if self._cuts is None:
            reduced = _ascend(columns, self._demand, self._point, reach, temperature, stop)
        else:
            reduced = self._ascend_under(self._cuts, columns, reach, temperature, stop)
        self._forget(reduced)

    def _ascend_under(self, cuts: Cuts, columns: Columns, reach: Array, temperature: float, stop: Array) -> Array:
        """A cut is a further task that its loads hold, and that a column of its own holds at no cost."""
        size, count, loads = self.instance.size, len(cuts.price), len(self._use)
        load, cut = cuts.holding(self._owners(), self._task)
        column = np.concatenate([self._owners(), load, loads + np.arange(count)])
        held = np.concatenate([self._task, size + cut, size + np.arange(count)])[np.argsort(column, kind="stable")]
        start = np.concatenate([[0], np.cumsum(np.bincount(column, minlength=loads + count))])
        columns = columns._replace(start=start, task=held, use=np.pad(columns.use, ((0, count), (0, 0))))
        point = np.insert(self._point, size, -cuts.price / self.unit)
        demand, reach = np.insert(self._demand, size, np.ones(count)), np.insert(reach, size, [params.CUT_MOVE] * count)
        reduced = _ascend(columns, demand, point, reach, temperature, stop)[:loads]
        self._point = np.delete(point, np.s_[size : size + count])
        price = -point[size : size + count]
        # The smoothing gives a little price even to a cut that is far from tight.
        cuts.price = np.where(price > params.LEAST_TOLL * temperature, price * self.unit, 0)
        self._amounts = coarse(np.exp(np.minimum(-reduced / temperature, 1)))
        return reduced

    def _owners(self) -> Array:
        return np.repeat(np.arange(len(self._use)), np.diff(self._start))

    def _forget(self, reduced: Array) -> None:
        most = self._most_columns
        if len(reduced) > most * params.POOL_OVERFLOW:
            keep = reduced <= np.partition(reduced, most)[most]
            keep[: self._fixed] = True
            sizes = np.diff(self._start)
            self._task = self._task[np.repeat(keep, sizes)]
            self._start = np.concatenate([[0], np.cumsum(sizes[keep])])
            self._use, self._keys = self._use[keep], self._keys[keep]
            self._amounts = self._amounts[keep[: len(self._amounts)]]


def _ascend(columns: Columns, demand: Array, point: Array, reach: Array, temperature: float, stop: Array) -> Array:
    """Move the point, and return the reduced cost of each column."""
    reduced = np.empty(len(columns.use))
    vectors, factors = np.empty((CHANGES + MEMORY, len(point))), np.empty((2, MEMORY))
    ascent = Ascent(demand, point.copy(), reach, reduced, vectors, factors)
    ascend(columns, ascent, temperature, params.MASTER_STEPS, stop, point)
    return reduced
