"""Column generation whose columns know their station, for costs such as moves that depend on it."""

from collections.abc import Iterable, Sequence

import attrs
import numpy as np

from albcore.engines.search import params
from albcore.engines.search.arrays.instance import InstanceArrays, Kit
from albcore.engines.search.colgen.duals import DualSolution, StationDuals
from albcore.engines.search.colgen.kits import as_kits
from albcore.engines.search.colgen.master import Master
from albcore.engines.search.colgen.pricing import ColumnGeneration
from albcore.engines.search.kernels.basics import COST, FORBIDDEN, STATIONS, Array
from albcore.engines.search.kernels.by_station import VALUE
from albcore.model.rules.properties import Property


def prices_by_station(instance: InstanceArrays) -> bool:
    extra = instance.positions.task
    return bool((extra > 0).any()) and extra.size <= params.MOST_STATION_DUALS


@attrs.define(eq=False)
class _Station:
    """The master as the pricing of one station sees it. `found` waits for the next solve."""

    unit: float
    stations: float
    dual: Array
    multiplier: Array
    found: list[tuple[Array, Array, Array]] = attrs.field(factory=list)

    def add(self, start: Array, task: Array, resources: Array) -> None:
        self.found.append((np.diff(start), task, resources))


class StationColumnGeneration:
    """Each numbered station takes one column at most, and has a pricing of its own. The last stands for all later ones.

    It starts from the duals and the kits of a column generation that knows no stations.
    """

    def __init__(self, plain: ColumnGeneration, random: np.random.Generator) -> None:
        self.instance = instance = plain.instance
        self.buffers, self.covering, self._extra = plain.buffers, plain.covering, instance.positions.task[1:]
        links = instance.groups.predecessors if Property.ONE_WAY in instance.properties else ()
        arcs = np.array([(first, then) for then, each in enumerate(links) for first in each], np.int64).reshape(-1, 2)
        home = np.where(self._extra == FORBIDDEN, np.inf, self._extra).argmin(axis=0)
        zobrist = random.integers(-(2**63), 2**63, self._extra.size + len(self._extra) + len(instance.limit))
        self.master = Master(instance, zobrist)
        self.master.index_by_station(plain.master, len(self._extra), home, arcs)
        self._views = [_Station(plain.master.unit, 1, plain.master.dual, plain.master.multiplier) for _ in self._extra]
        self._views[-1].stations = params.LATER_STATIONS
        self._pricings = [plain.for_station(view, view is self._views[-1]) for view in self._views]
        self._set_views(self._values())

    def improve(self, temperature: float, nodes: int) -> None:
        self._collect()
        with self.buffers.metered() as stop:
            self.master.solve(temperature, stop)
        self._set_views(self._values())
        for pricing in self._pricings:
            pricing.generate(temperature, nodes)

    def survey(self, more: Iterable[Kit], expand: int, nodes: int) -> DualSolution:
        """A kit that is good at one station is tried at all. The duals are not proved."""
        shared = list(dict.fromkeys([*more, *(kit for each in self._pricings for kit in each.known[:2])]))
        ranked = [pricing.survey(shared, min(expand, 1), nodes) for pricing in self._pricings]
        unlisted = [each.reduced_cost[-1:].sum() for each in ranked]
        return self._joined(self._values(), [(each.kits, each.reduced_cost) for each in ranked], unlisted)

    def certify(self, reach: float, most_kits: int, nodes: int) -> DualSolution | None:
        """The last station's duals are lowered until they are fair. Each other station then takes the price it must."""
        values, view = self._values(), self._views[-1]
        self._set_views(values)
        last = self._pricings[-1].certify(reach, most_kits, nodes)
        if last is None:
            return None
        values[:, :-1] -= np.where(self._extra[-1] == FORBIDDEN, 0, view.dual - last.dual)
        self._set_views(values)
        found, spare = [], params.STATION_PRICE_REACH * self.master.unit
        for row, pricing in zip(values[:-1], self._pricings, strict=False):
            if (priced := pricing.within(reach + spare, most_kits, nodes)) is None:
                return None
            kits, charge, upper = priced
            rebate = min((charge - upper).min(initial=spare), -row[-1])
            row[-1] += rebate
            found.append((kits, charge - upper - rebate))
        found.append((last.kits, last.reduced_cost))
        return attrs.evolve(self._joined(values, found, [min(reach, 1e30)] * len(found)), reach=reach)

    def _values(self) -> Array:
        """The dual of each task at each station, and after them the opposite of the station's price."""
        return np.asarray(self.master.stations_of.table[VALUE].reshape(len(self._extra), -1) * self.master.unit)

    def _set_views(self, values: Array) -> None:
        for view, row, extra in zip(self._views, values, self._extra, strict=True):
            view.dual = np.where(extra == FORBIDDEN, -np.abs(row).sum() - view.unit, row[:-1] - extra)
            view.multiplier = self.master.multiplier.copy()
            view.multiplier[STATIONS] -= row[-1]

    def _collect(self) -> None:
        """Put the loads that the stations have found into the pool."""
        size, parts = self.instance.size, []
        for station, (view, extra) in enumerate(zip(self._views, self._extra, strict=True)):
            for sizes, task, resources in (each for each in view.found if len(each[0])):
                ends = np.cumsum(sizes)
                resources[:, COST] += np.add.reduceat(extra[task], ends - sizes)
                parts.append((sizes + 1, np.insert(task, ends, size) + station * (size + 1), resources))
            view.found.clear()
        if parts:
            sizes, task, resources = map(np.concatenate, zip(*parts, strict=True))
            self.master.add(np.concatenate([[0], np.cumsum(sizes)]), task, resources)

    def _joined(self, values: Array, found: Sequence[tuple[Array, Array]], unlisted: Sequence[float]) -> DualSolution:
        """One list of the kits of all stations. The tables get the row that they have before the first station."""
        index: dict[Kit, int] = {}
        columns = [[index.setdefault(kit, len(index)) for kit in as_kits(kits)] for kits, _ in found]
        reduced_cost = np.repeat(np.array([np.inf, *unlisted])[:, None], len(index), axis=1)
        for row, listed, (_, amounts) in zip(reduced_cost[1:], columns, found, strict=True):
            row[listed] = amounts
        order = np.argsort(reduced_cost.min(axis=0), kind="stable")
        dual, pending = values[0, :-1], np.vstack([values, values[-1:]])
        pending[:, :-1] -= dual
        pending[:, -1] = np.cumsum(pending[::-1, -1])[::-1]
        kits, reduced_cost = self.instance.kit_rows(list(index))[order], reduced_cost[:, order]
        by_station = StationDuals(pending, reduced_cost)
        return DualSolution(dual, self.master.multiplier, kits, reduced_cost.min(axis=0), by_station=by_station)
