"""Runs the search on a board."""

from collections.abc import Callable

import attrs
import numpy as np

from albcore.engines.board import Board
from albcore.engines.crew import Crew, Job, Watch
from albcore.engines.groups import Groups
from albcore.engines.search.choose import total_searches
from albcore.engines.search.evening import even_out
from albcore.engines.search.limits import Reasoning
from albcore.engines.search.peaks import PeakSearch
from albcore.engines.search.relaxation import budget_blends, level_of, relaxed_board
from albcore.engines.search.shop import Shop
from albcore.engines.search.smoothing import smoothing_jobs
from albcore.engines.search.totals import Context
from albcore.engines.search.windows import Windows
from albcore.engines.weights import Weights

_FEWEST_TASKS_FOR_WINDOWS = 30
_FEWEST_TASKS_TO_EVEN_OUT_A_PEAK = 300


class Search:
    """The search on one board. `is_complete` says that it honours every rule and could prove its answer."""

    def __init__(
        self,
        board: Board,
        groups: Groups,
        *,
        workers: int,
        seed: int,
        memory_mb: int,
        reasoning: Reasoning | None = None,
    ) -> None:
        self.board, self.groups, self.workers = board, groups, workers
        self.is_complete = True
        memory = memory_mb * 2**20 // workers
        self._context = Context(Watch(), np.random.default_rng(seed), memory, reasoning or Reasoning())

    def minimise(self, is_time_up: Callable[[], bool], helper: Job | None = None) -> None:
        """Minimise as much of the problem as the search can take on. A `helper` gets turns while the search lasts."""
        board, self.is_complete = relaxed_board(self.board, is_time_up)
        with self._context.watch:
            jobs = self._peak_jobs(board) if board.problem.objective.sole("peak") else self._blended_jobs(board)
            Crew(board, jobs, helper).run(self.workers)

    def even_out(self, is_time_up: Callable[[], bool]) -> None:
        """Even out the best plan's loads by local moves, and by a search where that applies."""
        board = self.board.relay(self.board.problem, is_time_up)
        with self._context.watch:
            jobs = [self._evening_job(board, 1 / self.workers) for _ in range(self.workers)]
            Crew(board, jobs + smoothing_jobs(board, self.groups, self._context)).run(self.workers)

    def _blended_jobs(self, board: Board) -> list[Job]:
        jobs = self._total_jobs(board)
        blends = [
            board.relay(problem, lambda: False, lambda _: 0)
            for problem in budget_blends(board.problem, board.best is not None)
        ]
        for job in jobs if blends and board.problem.last_named_station else ():
            job.weight /= 4
        return jobs + [job for blend in blends for job in self._total_jobs(blend)]

    def _total_jobs(self, board: Board) -> list[Job]:
        searches = total_searches(board, self.groups, self._context)
        self.is_complete &= searches[0].shop.is_exact
        jobs = [job for search in searches for job in search.jobs()]
        if searches[0].shop.size >= _FEWEST_TASKS_FOR_WINDOWS:
            windows = Windows(searches[0])
            weight = searches[0].window_weight / self.workers
            jobs += [Job(windows.steps(), weight, spent=0.1) for _ in range(self.workers)]
        return jobs

    def _peak_jobs(self, board: Board) -> list[Job]:
        peaks = PeakSearch(board, self.groups, self._context)
        self.is_complete &= peaks.is_exact
        jobs = [Job(peaks.steps()) for _ in range(self.workers)]
        is_load = all(weights.is_load for weights in board.problem.objective.terms[0].measures)
        if is_load and board.problem.size >= _FEWEST_TASKS_TO_EVEN_OUT_A_PEAK:
            jobs.append(self._evening_job(board, 0.2))
        return jobs

    def _evening_job(self, board: Board, weight: float = 1.0) -> Job:
        # The kits stay as they are wherever a measure weighs equipment, and the board tests the line caps.
        measures = [cap.weights for cap in board.problem.line_caps]
        measures += [weights for term in board.problem.terms for weights in term.measures]
        weighed = {machine: 1 for weights in measures for machine in weights.flattened(max).equipment}
        problem = attrs.evolve(
            board.problem, line_caps=(), objective=level_of(board.problem, Weights(equipment=weighed))
        )
        return Job(even_out(board, Shop(problem, self.groups), self._context), weight)
