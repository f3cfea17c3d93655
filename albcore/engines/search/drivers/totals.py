"""The search for the least total: which beams run, in what order, under which duals."""

import functools
import math
from collections.abc import Sequence

import attrs
import numpy as np

from albcore.engines.incumbent import Incumbent
from albcore.engines.problem import Solution
from albcore.engines.scheduler import Job
from albcore.engines.search import params
from albcore.engines.search.arrays.buffers import BeamBuffers
from albcore.engines.search.arrays.instance import InstanceArrays, Kit
from albcore.engines.search.beam import BeamResult, Effort, run_beam
from albcore.engines.search.bounds.completions import NO_COMPLETIONS, Completions
from albcore.engines.search.bounds.reductions import Preprocessing, Reductions
from albcore.engines.search.colgen.duals import DualSolution, cost_alone
from albcore.engines.search.kernels.basics import NO_CUTOFF, Array
from albcore.engines.stopping import StopSignal


@attrs.frozen
class Context:
    """What every search of one solve shares. `memory` is in bytes, for one worker."""

    random: np.random.Generator
    memory: int
    reductions: Reductions


class TotalSearch:
    """What the searches with and without a choice of kits have in common. Only plans below `limit` are of use."""

    def __init__(self, incumbent: Incumbent, instance: InstanceArrays, context: Context, limit: int) -> None:
        self.incumbent, self.instance, self.context, self.limit = incumbent, instance, context, limit
        self.random, self.buffers = context.random, BeamBuffers(instance, incumbent.stop, context.random)
        self.clock = incumbent.stop.clock
        self.preprocessing = Preprocessing(instance, self.buffers.precedence, context.reductions)
        self.directions = (
            (False,) if instance.positions.matter or instance.capacity.layout.return_leg else (False, True)
        )
        self.better_end = False  # Whether proofs have got further from the end of the line.
        self.effort = functools.partial(Effort, memory=context.memory)
        self.is_window, self.is_huge = False, instance.size > params.HUGE_LINE
        self.window_tasks: tuple[int, int] = params.HUGE_WINDOW_TASKS if self.is_huge else params.WINDOW_TASKS
        self.is_warm = True  # Whether the first beams have run, so that the best plan is worth improving in parts.
        self.lns_weight = 0.0  # The beams from both ends get 1.
        self.lns_jobs: list[Job] = []
        self.annealing_weight = 0.0  # The proof gets as much, so that only the other ways to plans lose time to it.

    def jobs(self) -> list[Job]:
        raise NotImplementedError

    def inherit(self, whole: "TotalSearch") -> None:
        """Become a window on a larger search: look for plans and not for proofs, and start from what it knows."""
        self.is_window = True

    @property
    def cutoff(self) -> int:
        value = self.incumbent.value
        return self.limit if value is None else min(self.limit, value)

    @property
    def is_over(self) -> bool:
        return self.incumbent.bound >= self.cutoff

    def prove(self, bound: int) -> None:
        if self.instance.is_exact:
            self.incumbent.prove(bound if bound < NO_CUTOFF else None)

    def prove_fewest_stations(self) -> None:
        """Post the bound that follows from the stations which the fastest times need."""
        self.prove(self.preprocessing.least_cost())

    def beam(self, duals: DualSolution, bonus: Array, effort: Effort, cutoff: int) -> BeamResult:
        """Run a beam, and post its plan and whatever it proves."""
        limits = self.preprocessing.limits(NO_CUTOFF if effort.is_relaxed else cutoff, effort.reverse)
        outcome = run_beam(self.buffers, duals, limits, bonus, cutoff, effort)
        if outcome.solution and not self.instance.machines.optimistic:
            self.incumbent.submit(outcome.solution)
        if duals.reach and duals.prices is None:
            self.prove(outcome.bound)
        return outcome

    def proving_beam(self, proof: DualSolution, effort: Effort, ahead: Completions = NO_COMPLETIONS) -> BeamResult:
        effort = attrs.evolve(effort, proves=True, completions=ahead)
        cutoff = self.cutoff if proof.prices is None else NO_CUTOFF
        return self.beam(proof, np.zeros(self.instance.size), effort, cutoff)

    def completions(self, proof: DualSolution, meeting: Effort) -> Completions:
        """What a beam from the other end finds for this one.

        From an end at which no plan can start, that beam is mirrored. It then only relaxes the line.
        """
        problem, is_mirrored = self.instance.problem, (not meeting.reverse) not in self.directions
        is_tied = problem.spans or problem.not_after or self.instance.capacity.layout.return_leg
        if is_mirrored and (is_tied or proof.by_station is None):
            return NO_COMPLETIONS
        effort = attrs.evolve(
            meeting,
            width=math.ceil(meeting.width * params.OTHER_END_WIDTH),
            reverse=not meeting.reverse,
            finds_completions=True,
            is_relaxed=meeting.is_relaxed or is_mirrored,
        )
        return self.proving_beam(proof, effort).completions

    def urgency_bonus(self, station_cost: float) -> Array:
        """Favours the work that pinned tasks wait for."""
        share = self.instance.fastest / max(1, self.instance.capacity.workplace_cycle)
        return np.asarray(self.preprocessing.urgency * share * station_cost * self.random.choice(params.URGENCIES))

    def schedule_bonus(self, workplace_cost: float, reverse: bool) -> Array:
        """Under places, favours crews and long chains. Left to the end, they make stations whose operators wait."""
        instance = self.instance
        if len(instance.capacity.layout.places) < 2:
            return np.zeros(instance.size)
        chain, share = self._chains[reverse], instance.fastest / max(1, instance.capacity.workplace_cycle)
        helpers = instance.by_group(instance.capacity.crew - 1)
        bonus = self.random.choice(params.CHAIN_BONUSES) * share * chain / max(1, chain.max())
        return np.asarray(workplace_cost * (bonus + self.random.choice(params.CREW_BONUSES) * helpers))

    @functools.cached_property
    def _chains(self) -> tuple[Array, Array]:
        """The time of the longest chain that each task starts, and of the longest that it ends."""
        groups, time = self.instance.groups, self.instance.fastest.tolist()
        after, before = time.copy(), time.copy()
        for task, others in enumerate(groups.predecessors):
            before[task] += max((before[other] for other in others), default=0)
        for task, others in reversed(list(enumerate(groups.successors))):
            after[task] += max((after[other] for other in others), default=0)
        return np.array(after, float), np.array(before, float)

    def depth_weight(self, weights: Sequence[float], reverse: bool) -> tuple[float, Array]:
        """One of the weights, and the longest chain behind each task.

        Duals do not see that long chains, if left to the end, make stations with many machines and little work.
        """
        depth = self.buffers.precedence.depths[reverse]
        return self.random.choice(weights) * min(1, params.DEEPEST / max(1, depth.max())), depth

    def next_width(self, width: int, began: float, widening: tuple[float, float]) -> int:
        """A wider beam, but one that ends within its share of the time that is left."""
        return grown(width, began, widening, self.incumbent.stop)

    def sole_kit_duals(self, dual: Array) -> DualSolution:
        kits = self.instance.sole_row
        return DualSolution(dual, cost_alone(self.instance), kits, np.array([-math.inf]), math.inf)

    def waste(self, plan: Solution) -> Array | None:
        """By its number, what each station costs beyond the duals of its tasks. None where that is no guide."""
        return None

    def kits_in_use(self) -> list[Kit]:
        best = self.incumbent.best or self.incumbent.infeasible_start
        return list(self.instance.kits_of(best).values()) if best else []


def grown(effort: int, began: float, growth: tuple[float, float], stop: StopSignal) -> int:
    """The effort of the next run: at most so many times the last one's, and within that share of the time left."""
    affordable = growth[1] * stop.remaining / max(stop.clock.now() - began, 1e-4)
    return max(1, math.ceil(effort * min(growth[0], affordable)))
