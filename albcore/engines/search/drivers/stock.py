"""The search for a plan within so many stations, where each holds one machine and those are in short supply."""

import math
from collections.abc import Iterator
from itertools import chain

import numpy as np

from albcore.engines.incumbent import Incumbent
from albcore.engines.scheduler import Job
from albcore.engines.search import params
from albcore.engines.search.arrays.instance import InstanceArrays
from albcore.engines.search.beam import BeamResult, Effort
from albcore.engines.search.colgen.duals import DualSolution
from albcore.engines.search.colgen.pricing import ColumnGeneration
from albcore.engines.search.drivers.totals import Context, TotalSearch

_NO_SHARE = 1e-12  # At so small a share, a state's own duals still drop it, and move its bound by less than rounding.


class StockSearch(TotalSearch):
    """Each state gets duals for the machines that it has left. They rank it, and drop it if it leads to no plan."""

    def __init__(self, incumbent: Incumbent, instance: InstanceArrays, context: Context, limit: int) -> None:
        super().__init__(incumbent, instance, context, limit)
        self.duals: DualSolution | None = None
        self.prove_fewest_stations()

    def jobs(self) -> list[Job]:
        proof = Job(chain(self._price(), self._exhaust()), params.STOCK_PROOF_WEIGHT)
        return [proof, *(Job(self._seek(reverse)) for reverse in self.directions)]

    @property
    def is_over(self) -> bool:
        return super().is_over or self.incumbent.best is not None

    def seek(self, duals: DualSolution, width: int, reverse: bool) -> BeamResult:
        weight, depth = self.depth_weight(params.STOCK_DEPTH_BONUSES, reverse)
        bonus = (weight * depth + params.TIE_NOISE * self.random.random(self.instance.size)) * np.maximum(0, duals.dual)
        nodes = params.STOCK_NODES[0] + params.STOCK_NODES[1] * width
        effort = self.effort(width=width, nodes=nodes, reverse=reverse, stock_share=params.STOCK_SHARE)
        return self.beam(duals, bonus, effort, self.cutoff)

    def proving_effort(self, width: int, reverse: bool) -> Effort:
        nodes = params.TEST_NODES + params.PROOF_TEST_NODES * width
        return self.effort(width=width, reverse=reverse, test_nodes=nodes, stock_share=_NO_SHARE)

    def _price(self) -> Iterator[bool]:
        colgen = ColumnGeneration(self.buffers)
        for temperatures, nodes in params.STOCK_PRICING:
            for temperature in temperatures:
                for _ in range(params.WARM_ROUNDS):
                    colgen.improve(temperature, params.WARM_NODES)
                if self.duals:
                    yield True
            self.duals = colgen.certify(math.inf, params.MOST_KITS, nodes) or self.duals
            if self.duals:
                self.prove(self.duals.whole(self.instance, self.duals.value(self.instance)))
                # A probe is judged by its first step, so a loose one must have its plan by then.
                if not self.is_over:
                    self.seek(self.duals, params.STOCK_WIDTH // 2, False)
            yield True

    def _seek(self, reverse: bool) -> Iterator[bool]:
        width = params.STOCK_WIDTH
        while not self.is_over:
            began = self.clock.now()
            if self.duals:
                self.seek(self.duals, width, reverse)
                width = min(self.next_width(width, began, params.KIT_WIDENING), params.WIDEST)
            yield self.duals is not None

    def _exhaust(self) -> Iterator[bool]:
        """Prove from the end at which the bound rises faster, with what the other end is known to add."""
        width, duals, ends = params.PROOF_WIDTH, self.duals, self.directions
        while duals and not self.is_over:
            began = self.clock.now()
            ahead = {reverse: self.completions(duals, self.proving_effort(width, reverse)) for reverse in ends}
            reverse = min(ahead, key=lambda reverse: ahead[reverse].lift_by_time[-1])
            yield True
            outcome = self.proving_beam(duals, self.proving_effort(width, reverse), ahead[reverse])
            if outcome.width < width:
                return
            width = min(self.next_width(width, began, params.PROOF_WIDENING), params.WIDEST)
            ends = ends if width <= params.ONE_WAY_WIDTH * 2 else (reverse,)
            yield True
