"""A bound from whole numbers of stations, where a line has few kits to choose from.

Column generation may buy 4.3 of one kit and 6.5 of another, and a plan may not. So all counts of the kits are listed,
and ruled out from the cheapest on. Put any prices on the kits, and prove a bound on what a plan costs at those: counts
that come to less belong to no plan. At the prices that suit them worst, most counts fall to a far narrower beam than a
proof at the true costs would take.
"""

from collections.abc import Iterator

import numpy as np

from albcore.engines.search import params
from albcore.engines.search.arrays.floats import dot
from albcore.engines.search.arrays.instance import InstanceArrays
from albcore.engines.search.colgen.duals import RELATIVE_MARGIN, DualSolution
from albcore.engines.search.colgen.kit_prices import KitPrices
from albcore.engines.search.colgen.pricing import ColumnGeneration
from albcore.engines.search.drivers.totals import TotalSearch
from albcore.engines.search.kernels.basics import COST, STATIONS, Array


def rule_out_counts(search: TotalSearch, colgen: ColumnGeneration, proof: DualSolution) -> Iterator[bool]:
    """There are no steps where the kits or their counts are too many, or where more than the kits makes the cost."""
    instance, value = search.instance, proof.value(search.instance)
    # Counts below the incumbent's bound are left out, which holds only if the arrays are no mere relaxation.
    if instance.machines.optimistic or instance.positions.has_costs or (instance.channel_column >= 0).any():
        return
    # A plan below this has no kit that the proof does not list.
    cutoff = min(search.cutoff, proof.whole(instance, value + proof.reach))
    spare = cutoff - 1 - value + proof.margin(instance) + RELATIVE_MARGIN * cutoff
    near = np.flatnonzero(proof.reduced_cost <= spare)
    if len(near) > params.MOST_COUNTED_KITS:
        return
    use, room = instance.describe(proof.kits[near])
    near = near[(use[:, 0] <= room[:, :1]).any(axis=1)]
    if not len(near):
        return
    resources = instance.resources_of(proof.kits[near])
    costs = range(search.incumbent.bound, cutoff)
    if (counts := _counts(instance, resources, proof.reduced_cost[near], spare, costs)) is not None:
        master = KitPrices(colgen, proof, proof.kits[near])
        yield from _OpenCounts(search, master, counts, _totals(instance, counts, resources)[:, COST], cutoff).steps()


class _OpenCounts:
    """Every plan below `cutoff` has the kits of a row of `counts`, and its cost."""

    def __init__(self, search: TotalSearch, master: KitPrices, counts: Array, costs: Array, cutoff: int) -> None:
        self._search, self._master, self._counts, self._costs, self._cutoff = search, master, counts, costs, cutoff
        self._is_open, self._width = np.ones(len(costs), bool), params.LEAST_COUNTING_WIDTH

    def steps(self) -> Iterator[bool]:
        """They end with the first counts that cannot be ruled out."""
        for row in np.argsort(self._costs, kind="stable").tolist():
            if self._is_open[row]:
                self._search.prove(int(self._costs[row]))
                yield from self._rule_out(row)
                if self._is_open[row]:
                    return
        self._search.prove(self._cutoff)

    def _rule_out(self, row: int) -> Iterator[bool]:
        search, duals = self._search, None
        for temperature, rounds in params.COUNTING_ROUNDS:
            self._master.improve(self._counts[row], temperature, rounds)
            if search.is_over or (duals := self._master.certify()) is None:
                return
            self._cut(duals, duals.whole(search.instance, duals.value(search.instance)))
            yield True
            if not self._is_open[row]:
                return
        self._width = max(params.LEAST_COUNTING_WIDTH, self._width // params.COUNTING_NARROWING)
        while duals and not search.is_over:
            began, nodes = search.clock.now(), params.PROOF_TEST_NODES * self._width
            effort = search.effort(width=self._width, reverse=search.better_end, is_relaxed=True, test_nodes=nodes)
            outcome = search.proving_beam(duals, effort, search.completions(duals, effort))
            self._cut(duals, outcome.bound)
            yield True
            wider = search.next_width(self._width, began, params.COUNTING_WIDENING)
            is_last = outcome.has_ended or outcome.width < self._width or wider <= self._width
            if is_last or not self._is_open[row]:
                return
            self._width = wider

    def _cut(self, duals: DualSolution, bound: int) -> None:
        self._is_open &= self._counts @ duals.prices + self._search.instance.opening[COST] >= bound


def _counts(
    instance: InstanceArrays, resources: Array, reduced_cost: Array, spare: float, costs: range
) -> Array | None:
    """All counts with such a cost that keep the line's limits. None if they are too many."""
    counts = np.zeros((1, len(resources)), np.int64)
    # The kits that a cheap plan can have few of come first, which keeps the list short for longest.
    for kit in reversed(range(len(resources))):
        parts, rest = [counts[:0]], counts
        while len(rest):
            totals = _totals(instance, rest, resources)
            keeps_limits = (totals <= instance.limit[: instance.first_counter])[:, STATIONS:].all(axis=1)
            is_cheap = (totals[:, COST] < costs.stop) & (dot(rest, reduced_cost) <= spare)
            is_kept = keeps_limits & is_cheap & (rest.sum(axis=1) <= instance.size)
            parts.append(rest[is_kept if kit else is_kept & (totals[:, COST] >= costs.start)])
            if sum(map(len, parts)) > params.MOST_COUNTS:
                return None
            rest = rest[is_kept] + (np.arange(len(resources)) == kit)
        counts = np.vstack(parts)
    return counts


def _totals(instance: InstanceArrays, counts: Array, resources: Array) -> Array:
    """The cost of each row of counts, and what it takes of each limit."""
    totals, counters = instance.opening + counts @ resources, slice(instance.first_counter, instance.first_span)
    bought = np.maximum(0, (totals - instance.limit)[:, counters])
    return np.asarray((totals + bought @ instance.surcharge)[:, : instance.first_counter])
