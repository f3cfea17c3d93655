"""The search where every station has the same kit, so that only their number counts."""

import math
from collections.abc import Iterator

import attrs
import numpy as np

from albcore.engines.incumbent import Incumbent
from albcore.engines.scheduler import Job
from albcore.engines.search import params
from albcore.engines.search.arrays.floats import coarse, dot
from albcore.engines.search.arrays.instance import InstanceArrays
from albcore.engines.search.beam import BeamResult
from albcore.engines.search.colgen.duals import DualSolution
from albcore.engines.search.colgen.pricing import ColumnGeneration
from albcore.engines.search.drivers.totals import Context, TotalSearch
from albcore.engines.search.kernels.basics import COST, NO_CUTOFF, Array


class StationCountSearch(TotalSearch):
    """Beams from both ends, bounded by bin packing. Column generation adds a stronger bound if those are not enough.

    A task's share is the part of a bin that it takes, and a bin costs `cost`. Here the bins are the stations.
    """

    def __init__(self, incumbent: Incumbent, instance: InstanceArrays, context: Context, limit: int) -> None:
        super().__init__(incumbent, instance, context, limit)
        self.cost: float = self.preprocessing.station_cost
        self.share = self.shares()
        self._grain = 1 / max(1, instance.cycle)
        self.smoothed_shares: Array | None = None
        self._unproved = np.zeros(instance.size)  # What the proof took off those shares. It still ranks the states.
        self.plain_turns = 2  # One beam in so many does without them.
        self.lns_weight = params.LARGE_LNS_WEIGHT if instance.size > params.LARGE_LINE else params.COUNT_LNS_WEIGHT
        self.prove_fewest_stations()
        if not instance.is_permitted(instance.sole_row)[0]:
            self.prove(NO_CUTOFF)

    @property
    def cost_step(self) -> int:
        """The costs of any two plans differ by a multiple of this."""
        return self.preprocessing.station_cost

    def shares(self) -> Array:
        """The strongest shares so far."""
        return self.preprocessing.station_shares[:, 0]

    def most_bins(self) -> float:
        """No plan below the cutoff has more."""
        return (self.cutoff - 1 - int(self.instance.opening[COST])) // self.cost

    def duals_of(self, shares: Array, is_proof: bool) -> DualSolution:
        return self.sole_kit_duals(shares * self.cost)

    def pricing(self) -> ColumnGeneration:
        """Column generation whose columns are the bins."""
        return ColumnGeneration(self.buffers)

    def own_shares(self, shares: Array) -> Array:
        """The pricing's shares, for this search's tasks."""
        return shares

    def learn(self, shares: Array) -> None:
        """Take stronger shares, which the pricing has proved."""
        self.preprocessing.learn(shares)

    def jobs(self) -> list[Job]:
        weight = params.LARGE_PROOF_WEIGHT if self.instance.size > params.LARGE_LINE else 1.0
        seeking = [Job(self._seek(reverse)) for reverse in self.directions]
        exhausting = [Job(self._exhaust(reverse), weight, params.COUNT_PROOF_DELAY) for reverse in self.directions]
        return [*seeking, *exhausting, Job(self._price(), params.COUNT_PRICING_WEIGHT, params.COUNT_PRICING_DELAY)]

    def seek(self, width: int, reverse: bool, turn: int) -> BeamResult:
        """A beam that favours long tasks, to a degree that changes from turn to turn."""
        share, noise = self.share, self.random.random(self.instance.size)
        guide, is_priced = share, turn % self.plain_turns > 0 and self.smoothed_shares is not None
        if is_priced and self.smoothed_shares is not None:
            guide = self.smoothed_shares
        tails = self.preprocessing.tails(reverse) * self.random.choice(params.TAIL_BONUSES)
        favour = share**2 * (1 + params.BONUS_NOISE * noise) + share * tails / self.preprocessing.tails(reverse).max()
        slack = max(self.most_bins() - share.sum(), self._grain)
        if slack < params.TIGHT_SLACK and guide is share:
            # Only short tasks can fill a station exactly, so they are kept for the last ones. Lower duals stay valid.
            shortness = -coarse(np.log(share.clip(self._grain, 1)))
            guide = share - slack * self.random.choice(params.FILLER_PENALTIES) * shortness
        weight = min(self.random.choice(params.LONG_TASK_BONUSES), self.random.choice(params.SLACK_BONUSES) * slack)
        duals = self.duals_of(guide, is_proof=False)
        rate = float(duals.dual.sum() / guide.sum()) if guide.sum() > 0 else self.cost
        bonus = self.cost * weight * favour + self.urgency_bonus(self.cost) + self.schedule_bonus(rate, reverse)
        if is_priced:
            bonus += rate * self._unproved
        width = max(1, width // params.PLACE_SLOWDOWN ** max(0, len(duals.kits) - 2))
        nodes = params.COUNT_NODES[0] + params.COUNT_NODES[1] * width
        effort = self.effort(width=width, fanout=params.COUNT_FANOUT + width.bit_length(), nodes=nodes, reverse=reverse)
        if self.instance.tests and self.random.random() < params.HASTY_SHARE:
            nodes, width = params.HASTY_NODES + width, params.HASTY_WIDTH * width
            effort = attrs.evolve(effort, width=width, nodes=nodes, test_nodes=params.HASTY_TEST_NODES)
        return self.beam(duals, bonus, effort, self.cutoff)

    def prove(self, bound: int) -> None:
        opening, step = int(self.instance.opening[COST]), self.cost_step
        super().prove(opening - (opening - bound) // step * step if bound < NO_CUTOFF else bound)

    def _seek(self, reverse: bool) -> Iterator[bool]:
        width, turn = 1, int(reverse)
        while not self.is_over:
            began = self.clock.now()
            if self.seek(width, reverse, turn).is_proof:
                return
            width, turn = min(self.next_width(width, began, params.COUNT_WIDENING), params.WIDEST), turn + 1
            yield True

    def _exhaust(self, reverse: bool) -> Iterator[bool]:
        """Look for a plan that meets the bound, or the limit if there is one. Each failure raises the bound."""
        width = params.TESTED_PROOF_WIDTH if self.instance.tests else params.COUNT_PROOF_WIDTH
        widening = params.TESTED_PROOF_WIDENING if self.instance.tests else params.COUNT_PROOF_WIDENING
        bonus = 0.5 * self._grain * self.cost * self.share**2  # Too small to do more than break ties.
        # With several lanes even a narrow run may take very long, and it is of no use once it has let a state go.
        has_lanes = self.instance.capacity.layout.has_schedules and not self.is_window
        seconds = params.FIRST_SCHEDULE_PROOF_SECONDS if has_lanes else math.inf
        while not self.is_over and self.instance.is_exact:
            duals = self.duals_of(self.shares(), is_proof=True)
            cutoff = self.cutoff if self.limit < NO_CUTOFF else min(self.cutoff, self.incumbent.bound + 1)
            began = self.clock.now()
            nodes, test_nodes = params.NODES_PER_WIDTH * width, params.TEST_NODES + params.PROOF_TEST_NODES * width
            effort = self.effort(width=width, nodes=nodes, reverse=reverse, test_nodes=test_nodes)
            outcome = self.beam(duals, bonus, attrs.evolve(effort, proves=has_lanes, seconds=seconds), cutoff)
            if outcome.width < width or (outcome.is_exhaustive and outcome.solution):
                return
            if outcome.is_cut_short:
                seconds *= params.SCHEDULE_PROOF_GROWTH
            elif not outcome.is_exhaustive:
                width = self.next_width(width, began, widening)
            yield True

    def _price(self) -> Iterator[bool]:
        colgen = self.pricing()
        charged = colgen.instance.resources_of(colgen.instance.sole_row)[0]
        for temperature in params.COUNT_TEMPERATURES:
            for _ in range(params.COUNT_ROUNDS):
                colgen.improve(temperature, params.COUNT_PRICING_NODES)
                yield True
            # Where a load's test takes long, the beams must not wait for a thorough proof of duals that are still warm.
            is_hasty = colgen.instance.tests and temperature > params.COOLEST_TO_GUIDE
            nodes = params.HASTY_CERTIFYING_NODES if is_hasty else params.COUNT_CERTIFYING_NODES
            proof = colgen.certify(float(charged[COST]), 2, nodes)
            if self.is_over or proof is None:
                return
            charge = float(dot(charged, proof.multiplier))
            shares = self.own_shares(proof.dual / charge)
            if shares.sum() > self.shares().sum():
                self.learn(shares)
            self.prove_fewest_stations()
            if temperature >= params.COOLEST_TO_GUIDE:
                self.smoothed_shares = shares
                if self.instance.tests:
                    self._unproved = self.own_shares(colgen.master.dual / charge) - shares
            yield True
