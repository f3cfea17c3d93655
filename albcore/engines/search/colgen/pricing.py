"""Column generation: duals for the tasks, the kits that go with them, and proofs that the duals are fair."""

import copy
from collections.abc import Callable, Iterable
from typing import NamedTuple, Protocol

import numpy as np

from albcore.engines.search import params
from albcore.engines.search.arrays.buffers import BeamBuffers
from albcore.engines.search.arrays.floats import dot
from albcore.engines.search.arrays.instance import Kit
from albcore.engines.search.arrays.station_test import NO_QUERY
from albcore.engines.search.colgen.cuts import Cuts
from albcore.engines.search.colgen.duals import DualSolution, channel_rates
from albcore.engines.search.colgen.kits import all_kits_within, as_kits, covering_kits, neighbours, permitted
from albcore.engines.search.colgen.master import Master
from albcore.engines.search.colgen.seats import Seats
from albcore.engines.search.kernels.basics import Array
from albcore.engines.search.kernels.kits import Machines
from albcore.engines.search.kernels.pricing import NO_TOLLS, PricedLoads, PricingTerms, Tolls, price_kits

_UNLIMITED_NODES = 2**40


class Prices(Protocol):
    """What the pricing needs of a master."""

    unit: float
    stations: float
    dual: Array
    multiplier: Array

    def add(self, start: Array, task: Array, resources: Array) -> None: ...


class Depth(NamedTuple):
    """How hard a round prices. Its bounds are proofs on the machines that it is `proving`."""

    slack: float
    nodes: int
    tolerance: float  # As a share of the master's unit.
    repeats: int = 1
    proving: Machines | None = None


class ColumnGeneration:
    """`known` lists the kits that have been seen, best first. Each round prices the `active` ones."""

    def __init__(self, buffers: BeamBuffers) -> None:
        self.instance = instance = buffers.instance
        self.buffers, self._knapsack = buffers, buffers.knapsack()
        self._test = instance.tests.make(params.PRICING_TEST_NODES, params.PRICING_ANSWERS) if instance.tests else None
        self.master = Master(instance, buffers.zobrist)
        self._prices: Prices = self.master
        self._tolls: Callable[[], Tolls] = lambda: NO_TOLLS
        self._most_known, self._active_kits = params.KNOWN_KITS, params.ACTIVE_KITS
        self._seats = Seats(instance)
        # Each seat serves one station, so a line needs good kits for many of them.
        self.variety = max(1, round(params.KITS_PER_SEAT * len(self._seats.members)))
        self._most_known *= self.variety
        self.covering = covering_kits(instance)
        self.known = permitted(instance, [*self.covering, (), *((machine,) for machine in range(len(instance.paid)))])
        self.active = self.known
        self._tried = set(self.known)

    def for_station(self, prices: Prices, must_cover: bool) -> "ColumnGeneration":
        """A copy that prices one station, which gets by with few kits."""
        twin = copy.copy(self)
        twin._prices, twin._tried = prices, set()
        if not must_cover:
            twin._most_known, twin._active_kits, twin.covering = params.STATION_KITS, params.STATION_ACTIVE_KITS, []
        return twin

    def with_cuts(self, cuts: Cuts) -> "ColumnGeneration":
        """A copy whose duals hold only together with the cuts' tolls, so that no beam may use them."""
        twin = copy.copy(self)
        twin._prices = twin.master = self.master.with_cuts(cuts)
        twin._tolls, twin._tried = cuts.tolls, set(self._tried)
        return twin

    def improve(self, temperature: float, nodes: int) -> None:
        """One round: new duals, then new loads."""
        with self.buffers.metered() as stop:
            self.master.solve(temperature, stop)
        self.generate(temperature, nodes)

    def generate(self, temperature: float, nodes: int) -> None:
        master = self._prices
        kits = self.instance.kit_rows(self.active)
        per_station = min(params.LOADS_PER_STATION, params.LOADS_PER_STATION_IN_ALL / max(1, len(kits)))
        repeats = max(2, int(per_station * master.stations))
        self._price(kits, Depth(2 * temperature * master.unit, nodes, temperature / 2, repeats))

    def survey(self, more: Iterable[Kit], expand: int, nodes: int) -> DualSolution:
        """Rank the known kits, `more`, and the neighbours of some good ones. The duals are not proved."""
        instance, master = self.instance, self._prices
        fresh = [*more]
        for kit in self.known[:expand]:
            around = self._seats.neighbours(kit) if self._seats.members else neighbours(kit, len(instance.paid))
            fresh += (near for near in around if near not in self._tried)
        self._tried.update(fresh)
        candidates = permitted(instance, [*self.known, *fresh])
        kits = instance.kit_rows(candidates)
        charge, found = self._price(kits, Depth(params.SURVEY_SLACK * master.unit, nodes, params.SURVEY_TOLERANCE))
        order = np.argsort(charge - found.seen, kind="stable")[: self._most_known]
        self.known = list(dict.fromkeys([*(candidates[index] for index in order), *self.covering]))
        reduced_cost = (charge - found.seen)[order]
        near = np.searchsorted(reduced_cost, max(reduced_cost[:1].sum(), 0) + params.ACTIVE_SLACK * master.unit)
        self.active = list(dict.fromkeys([*self.known[: np.clip(near, *self._active_kits)], *self.covering]))
        return DualSolution(master.dual, master.multiplier, kits[order], reduced_cost)

    def certify(self, reach: float, most_kits: int, nodes: int) -> DualSolution | None:
        """Proved duals, with every kit whose reduced cost is below `reach`. None if those kits are too many.

        Duals that some load beats are lowered until none does, by whichever of two ways costs less: scaling them all,
        or taking the same amount off each. Neither lowers any reduced cost.
        """
        if (priced := self.within(reach, most_kits, nodes)) is None:
            return None
        (kits, charge, upper), dual, multiplier = priced, self._prices.dual, self._prices.multiplier
        reduced_cost = charge - upper
        is_beaten = reduced_cost < 0
        if is_beaten.any():
            share = float((charge[is_beaten] / upper[is_beaten]).min())
            if dual.sum() * (1 - share) <= -reduced_cost.min() * len(dual):
                dual, reduced_cost = dual * share, charge - upper * share
            else:
                dual, reduced_cost = dual + reduced_cost.min(), reduced_cost - reduced_cost.min()
        order = np.argsort(reduced_cost, kind="stable")
        return DualSolution(dual, multiplier, kits[order], np.maximum(0, reduced_cost[order]), reach)

    def within(self, reach: float, most_kits: int, nodes: int) -> tuple[Array, Array, Array] | None:
        """Every kit whose reduced cost may be below `reach`, with its charge and a bound on the worth of its loads."""
        instance, master = self.instance, self._prices
        dual, multiplier = master.dual, master.multiplier
        if not np.isfinite(dual.sum() + multiplier.sum()):
            return None
        slack, rates, nodes_in_tree = min(float(reach), 1e30), channel_rates(instance, multiplier), params.TREE_NODES
        tolerance = params.TREE_TOLERANCE * master.unit
        terms = PricingTerms(dual, rates, slack, tolerance, nodes_in_tree, nodes_in_tree, _UNLIMITED_NODES, 0)
        terms = terms._replace(tolls=self._tolls())
        kits = all_kits_within(self.buffers, terms, multiplier, most_kits, self._seats)
        if kits is None:
            return None
        charge, upper = self._most_worth(kits, slack, nodes)
        if self.buffers.is_stopped:
            return None
        order = np.argsort(charge - upper, kind="stable")
        order = order[(charge - upper)[order] < reach * (1 - 1e-9)]
        best = as_kits(kits[order[: self._most_known]])
        self.known = list(dict.fromkeys([*best, *self.known]))
        self.active = list(dict.fromkeys([*self.active, *best[: min(params.ACTIVATED_BY_PROOF, self._active_kits[1])]]))
        return kits[order], charge[order], upper[order]

    def _most_worth(self, kits: Array, slack: float, nodes: int) -> tuple[Array, Array]:
        """Each kit's charge, and a bound on the worth of its loads. Where that stays loose, the pieces are priced."""
        pieces, tolerance = self.instance.pieces, params.PROOF_TOLERANCE
        each = nodes // params.NODES_BEFORE_PIECES if pieces else nodes
        charge, found = self._price(kits, Depth(slack, each, tolerance, proving=self.instance.machines))
        is_loose = found.upper > found.seen + 2 * tolerance * self._prices.unit
        if pieces and is_loose.any():
            uppers = [self._price(kits[is_loose], Depth(slack, nodes, tolerance, 1, it))[1].upper for it in pieces]
            found.upper[is_loose] = np.minimum(found.upper[is_loose], np.max(uppers, axis=0))
        return charge, found.upper

    def _price(self, kits: Array, depth: Depth) -> tuple[Array, PricedLoads]:
        """Price the kits, and add their good loads to the pool."""
        instance, master = self.instance, self._prices
        resources = instance.resources_of(kits)
        charge = dot(resources, master.multiplier)
        found, kept = self.best_loads(master, kits, charge, depth)
        resources = resources[found.kit[:kept]]
        for channel in np.flatnonzero(instance.channel_column >= 0):
            resources[:, instance.channel_column[channel]] += found.use[:kept, channel]
        master.add(found.start[: kept + 1], found.task[: found.start[kept]], resources)
        return charge, found

    def best_loads(self, master: Prices, kits: Array, charge: Array, depth: Depth) -> tuple[PricedLoads, int]:
        """The loads that are worth about their kit's charge or more under the master's duals, and their number."""
        instance, (slack, nodes, tolerance, repeats, proving) = self.instance, depth
        per_root = _UNLIMITED_NODES if proving else params.ROOT_SHARE + nodes // params.ROOT_SHARE
        in_vain = nodes * (1 + instance.size // params.TASKS_PER_RETRY) if repeats > 1 else nodes
        rates, tolerance = channel_rates(instance, master.multiplier), tolerance * master.unit
        terms = PricingTerms(master.dual, rates, float(slack), tolerance, nodes, in_vain, per_root, repeats)
        terms = terms._replace(tolls=self._tolls())
        most = params.KEPT_LOADS + params.COLUMNS_PER_TASK * instance.size
        found = self.buffers.priced_loads(len(kits), min(len(kits) * repeats, most))
        relations, query = self.buffers.precedence.relations, self._test.query if self._test else NO_QUERY
        machines = proving or instance.machines
        with self.buffers.metered(params.WORK_PER_CALL + params.WORK_PER_KIT * len(kits)) as stop:
            kept = price_kits(machines, relations, self._knapsack, kits, charge, terms, query, stop, found)
        return found, kept
