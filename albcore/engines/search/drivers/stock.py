"""The search for a plan within so many stations, where each holds one machine and those are in short supply."""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from albcore.engines.incumbent import Incumbent
from albcore.engines.scheduler import Job
from albcore.engines.search import params
from albcore.engines.search.arrays.instance import InstanceArrays
from albcore.engines.search.beam import Effort
from albcore.engines.search.colgen.duals import DualSolution
from albcore.engines.search.colgen.pricing import ColumnGeneration
from albcore.engines.search.drivers.totals import Context, TotalSearch
from albcore.engines.search.kernels.basics import Array


class StockSearch(TotalSearch):
    """Each state is ranked and bounded by the machines that it has left. The duals of the whole line only prune."""

    def __init__(self, incumbent: Incumbent, instance: InstanceArrays, context: Context, limit: int) -> None:
        super().__init__(incumbent, instance, context, limit)
        self.duals: DualSolution | None = None
        self._seconds: dict[int, dict[bool, float]] = defaultdict(dict)
        self._jobs = {reverse: Job(self._widen(reverse)) for reverse in self.directions}
        self.prove_fewest_stations()

    def jobs(self) -> list[Job]:
        return [Job(self._price()), *self._jobs.values()]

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
                    self.beam(
                        self.duals,
                        self._bonus(self.duals, False),
                        self._effort(params.STOCK_WIDTH // 2, False),
                        self.cutoff,
                    )
            yield True

    def _widen(self, reverse: bool) -> Iterator[bool]:
        width = params.STOCK_WIDTH
        while not self.is_over and self.incumbent.best is None:
            if self.duals is None:
                yield False
                continue
            began = self.clock.now()
            outcome = self.beam(self.duals, self._bonus(self.duals, reverse), self._effort(width, reverse), self.cutoff)
            if outcome.is_exhaustive or outcome.width < width:
                return
            self._favour_the_quicker_end(width, reverse, self.clock.now() - began)
            width = self.next_width(width, began, params.STOCK_WIDENING)
            yield True

    def _bonus(self, duals: DualSolution, reverse: bool) -> Array:
        depth = self.buffers.precedence.depths[reverse]
        weight = self.random.choice(params.STOCK_DEPTH_BONUSES) * min(1, params.DEEPEST / max(1, depth.max()))
        noise = params.TIE_NOISE * self.random.random(self.instance.size)
        return np.asarray((weight * depth + noise) * np.maximum(0, duals.dual))

    def _effort(self, width: int, reverse: bool) -> Effort:
        return self.effort(
            width=width,
            nodes=params.STOCK_NODES[0] + params.STOCK_NODES[1] * width,
            test_nodes=params.TEST_NODES + params.PROOF_TEST_NODES * width,
            reverse=reverse,
            stock_share=params.STOCK_SHARE,
            rivals=params.RIVALS,
        )

    def _favour_the_quicker_end(self, width: int, reverse: bool, seconds: float) -> None:
        """At the same width it has had fewer states to try, and so is nearer to a proof."""
        times = self._seconds[width]
        times[reverse] = seconds
        for end, job in self._jobs.items() if len(times) > 1 and width >= params.ONE_WAY_WIDTH // 4 else ():
            job.weight = min(1.0, min(times.values()) / max(1e-9, times[end])) ** params.SLOWER_END_POWER or 1.0
