"""Runs the search on an incumbent."""

from collections.abc import Callable
from itertools import takewhile

import attrs
import numpy as np

from albcore.engines.incumbent import Incumbent
from albcore.engines.lns.by_search import SearchLns
from albcore.engines.problem import TEXTBOOK, Groups, Weights, merge
from albcore.engines.scheduler import Job, Scheduler
from albcore.engines.search import params
from albcore.engines.search.arrays.instance import InstanceArrays
from albcore.engines.search.bounds.reductions import Reductions
from albcore.engines.search.drivers import total_searches
from albcore.engines.search.drivers.annealing import smooth
from albcore.engines.search.drivers.kinds import KindSearch, kinds_of
from albcore.engines.search.drivers.kit_annealing import kit_annealing_jobs
from albcore.engines.search.drivers.load_annealing import load_annealing_jobs
from albcore.engines.search.drivers.peaks import PeakSearch
from albcore.engines.search.drivers.place_annealing import place_annealing_jobs
from albcore.engines.search.drivers.smoothing import smoothing_jobs
from albcore.engines.search.drivers.totals import Context
from albcore.engines.search.kernels.basics import NO_CUTOFF
from albcore.engines.search.one_at_a_time import one_at_a_time
from albcore.engines.search.relaxation import budget_blends, costs_by_station, level_of, relaxed_incumbent


class Search:
    """`is_complete` says that it honours every rule and could prove its answer."""

    def __init__(self, incumbent: Incumbent, groups: Groups, workers: int, seed: int, memory_mb: int) -> None:
        self.incumbent, self.groups, self.workers, self.is_complete = incumbent, groups, workers, True
        self.context = Context(np.random.default_rng(seed), memory_mb * 2**20 // workers, Reductions())

    def minimise(self, until: Callable[[], bool], helper: Job | None = None) -> None:
        """Minimise as much of the problem as the search can take on. A `helper` gets turns while the search lasts."""
        incumbent, self.is_complete = relaxed_incumbent(self.incumbent, until)
        if kinds_of(incumbent.problem):
            choices = KindSearch(incumbent, self.groups, self._jobs, self.context.random)
            jobs = [Job(choices.steps()) for _ in range(self.workers)]
        else:
            jobs = self._jobs(incumbent)
        if jobs:
            jobs += place_annealing_jobs(self.incumbent, incumbent, self.groups, self.context.random, self.workers)
        Scheduler(incumbent.stop, jobs, helper).run(self.workers)

    def smooth(self, until: Callable[[], bool]) -> None:
        """Even out the best plan's loads by annealing, and by a beam where that applies."""
        if not self.incumbent.problem.features <= TEXTBOOK | {"free_weight", "length"}:
            return
        incumbent = self.incumbent.relay(self.incumbent.problem, until)
        jobs = [self._annealing_job(incumbent, 1 / self.workers) for _ in range(self.workers)]
        Scheduler(incumbent.stop, jobs + smoothing_jobs(incumbent, self.groups, self.context)).run(self.workers)

    def _jobs(self, incumbent: Incumbent) -> list[Job]:
        if incumbent.problem.objective.terms[0].kind != "total":
            return self._peak_jobs(incumbent)
        jobs, blends = self._total_jobs(incumbent), list(budget_blends(incumbent.problem, incumbent.best is not None))
        if blends and costs_by_station(incumbent.problem):
            for job in jobs:
                job.weight *= params.BLENDED_WEIGHT
        if (
            (in_turn := one_at_a_time(incumbent))
            and all(in_turn.problem.options)
            and (groups := merge(in_turn.problem))
        ):
            if incumbent.problem.size > params.LARGE_LINE:
                for job in jobs:
                    job.weight *= params.LARGE_SCHEDULE_WEIGHT
            jobs += self._total_jobs(in_turn, groups)
        blended = [job for blend in blends for job in self._total_jobs(incumbent.relay(blend, as_bound=None))]
        if not costs_by_station(incumbent.problem):
            # These blends only have to find a first plan within the budget.
            for job in blended:
                job.steps = takewhile(lambda _: incumbent.best is None, job.steps)
        return jobs + blended

    def _total_jobs(self, incumbent: Incumbent, groups: Groups | None = None) -> list[Job]:
        searches = total_searches(incumbent, groups or self.groups, self.context, NO_CUTOFF)
        if not searches:
            return []
        self.is_complete &= searches[0].instance.is_exact
        jobs = [job for search in searches for job in search.jobs()]
        if searches[0].instance.size >= params.FEWEST_FOR_LNS:
            lns, weight = SearchLns(searches[0]), searches[0].lns_weight / self.workers
            searches[0].lns_jobs = [Job(lns.steps(), weight, params.LNS_DELAY) for _ in range(self.workers)]
            jobs += searches[0].lns_jobs
        return jobs + load_annealing_jobs(searches[0], self.workers) + kit_annealing_jobs(searches[0], self.workers)

    def _peak_jobs(self, incumbent: Incumbent) -> list[Job]:
        peaks = PeakSearch(incumbent, self.groups, self.context)
        self.is_complete &= peaks.is_exact
        jobs = [Job(peaks.steps()) for _ in range(self.workers)]
        is_load = all(weights.is_load for weights in incumbent.problem.objective.terms[0].measures)
        if (
            is_load
            and incumbent.problem.features <= TEXTBOOK
            and incumbent.problem.size >= params.FEWEST_TO_ANNEAL_A_PEAK
        ):
            jobs.append(self._annealing_job(incumbent, params.PEAK_ANNEALING_WEIGHT))
        return jobs

    def _annealing_job(self, incumbent: Incumbent, weight: float) -> Job:
        # The kits stay as they are wherever a measure weighs equipment, and the incumbent tests the line caps.
        problem = incumbent.problem
        weighed = {machine: 1 for weights in problem.line_measures for machine in weights.flattened(max).equipment}
        problem = attrs.evolve(problem, line_caps=(), objective=level_of(problem, Weights(equipment=weighed)))
        return Job(smooth(incumbent, InstanceArrays(problem, self.groups), self.context.random), weight)
