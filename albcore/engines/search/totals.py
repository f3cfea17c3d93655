"""The search for the least total: which beams run, in what order, under which prices."""

import math

import attrs
import numpy as np

from albcore.engines.board import Board
from albcore.engines.crew import Alarm, Job, Watch
from albcore.engines.search.beam import Bench, Effort, Outcome, run_beam
from albcore.engines.search.guide import Guide
from albcore.engines.search.kernels.basics import Array
from albcore.engines.search.kernels.layout import COST, NO_CUTOFF, STATIONS
from albcore.engines.search.limits import Deductions, Reasoning
from albcore.engines.search.network import Network
from albcore.engines.search.shop import Kit, Shop

# Beyond this so many tasks are ready at once that large windows make better use of the time.
_MOST_TASKS_FOR_ONE_BEAM = 2500


@attrs.frozen
class Context:
    """What every search of one solve shares. `memory` is in bytes, for one worker."""

    watch: Watch
    random: np.random.Generator
    memory: int
    reasoning: Reasoning = attrs.field(factory=Reasoning)


class TotalSearch:
    """What the searches with and without a choice of kits have in common. Only plans below `limit` are of use."""

    def __init__(self, board: Board, shop: Shop, context: Context, limit: int = NO_CUTOFF) -> None:
        self.board, self.shop, self.context, self.limit = board, shop, context, limit
        self.random = context.random
        self.network = Network(shop.groups, shop.fastest, shop.cycle)
        stop = np.zeros(1, np.int64)
        self._alarm = context.watch.add(Alarm(board, lambda: stop.fill(1)))
        salt = self.random.integers(-(2**63), 2**63, shop.size + len(shop.limit))
        self.bench = Bench(shop, self.network, salt, stop, context.memory)
        self.deductions = Deductions(shop, self.network, context.reasoning)
        self.directions = (False,) if shop.positions.matter else (False, True)
        self.is_window = False
        self.is_huge = shop.size > _MOST_TASKS_FOR_ONE_BEAM

    def jobs(self) -> list[Job]:
        raise NotImplementedError

    @property
    def is_warm(self) -> bool:
        """Whether the first beams have run, so that the best plan is worth improving in parts."""
        return True

    @property
    def window_weight(self) -> float:
        """How much time windows get, where the beams from both ends get 1."""
        raise NotImplementedError

    def inherit(self, whole: "TotalSearch") -> None:
        """Become a window on a larger search: look for plans and not for proofs, and start from what it knows."""
        self.is_window = True

    @property
    def cutoff(self) -> int:
        value = self.board.value
        return self.limit if value is None else min(self.limit, value)

    @property
    def is_over(self) -> bool:
        return self.board.bound >= self.cutoff

    def prove(self, bound: int) -> None:
        if self.shop.is_exact:
            self.board.prove_none_below(bound if bound < NO_CUTOFF else None)

    def prove_fewest_stations(self) -> None:
        """Post the bound that follows from the stations which the fastest times need."""
        shop, fewest = self.shop, self.deductions.fewest_stations()
        cost = int(shop.opening[COST]) + fewest * self.deductions.station_cost
        self.prove(cost if fewest <= shop.limit[STATIONS] else NO_CUTOFF)

    def beam(self, guide: Guide, bonus: Array, effort: Effort, cutoff: int) -> Outcome:
        """Run a beam, and post its plan and whatever it proves."""
        outcome = run_beam(self.bench, guide, self.deductions.limits(cutoff, effort.reverse), bonus, cutoff, effort)
        if outcome.solution and not self.shop.machines.optimistic:
            self.board.offer(outcome.solution)
        if guide.reach:
            self.prove(min(outcome.bound, guide.horizon(self.shop)))
        return outcome

    def urgency_bonus(self, station_cost: float) -> Array:
        """Favours the work that pinned tasks wait for."""
        share = self.shop.fastest / max(1, self.shop.cycle)
        return np.asarray(self.deductions.urgency * share * station_cost * self.random.choice([0.05, 0.2, 1.0]))

    def next_width(self, width: int, seconds: float, factor: float, share: float) -> int:
        """A wider beam, but one that ends within this share of the time that is left."""
        return max(1, math.ceil(width * min(factor, share * self.board.remaining / max(seconds, 1e-4))))

    def kits_in_use(self) -> list[Kit]:
        best = self.board.best or self.board.draft
        return list(self.shop.kits_of(best).values()) if best else []
