"""Chooses the engines for a problem and runs them on one board."""

import itertools
import math
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from albcore.engines import cpsat
from albcore.engines.board import Board
from albcore.engines.construct import construct
from albcore.engines.crew import Crew, Job
from albcore.engines.floors import simple_bound
from albcore.engines.groups import Groups, merge
from albcore.engines.search import loading
from albcore.engines.search.relaxation import can_search
from albcore.results.run import Settings

# Sizes of the CP-SAT model, in choices of task, equipment and station.
_TINY = 250  # CP-SAT is done before the search could have loaded.
_SMALL = 4_000  # The whole model does better than windows.
_MEDIUM = 30_000  # The whole model is worth a worker beside the windows.
_SECONDS_FOR_TINY = 0.5
# The share of the time after which a search that is not complete, or has no plan, hands over to CP-SAT.
_SEARCH_SHARE = 0.3
_SECONDS_PER_CHOICE = 0.002
# Beside the search, a small model gets this weight, from when each other job has had this many seconds.
_HELPER_WEIGHT, _HELPER_DELAY = 0.25, 1.0
_EVENING_SHARE = 0.9
_WORTH_REPAIRING = 0.95


def run(board: Board, settings: Settings, *, on_pause: Callable[[float], None]) -> None:
    """Work until the board is done. `on_pause` gets the seconds spent on importing and compiling."""
    groups = merge(board.problem) if all(board.problem.options) else None
    if groups is None:
        board.prove_none_below(None)
    else:
        _Portfolio(board, groups, settings, on_pause).run()


class _Portfolio:
    def __init__(self, board: Board, groups: Groups, settings: Settings, on_pause: Callable[[float], None]) -> None:
        self.board, self.groups, self.settings, self.on_pause = board, groups, settings, on_pause
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        self.workers = settings.workers or cores or 1

    def run(self) -> None:
        board, engine = self.board, self.settings.engine
        self._start()
        if engine == "auto" and not board.done and self._is_tiny():
            self._load_cpsat()
            seconds = min(_SECONDS_FOR_TINY, board.remaining / 2)
            cpsat.solve_whole(board, workers=self.workers, seed=self.settings.seed, seconds=seconds)
        if engine != "cpsat" and not board.done and can_search(board.problem):
            self._search(alone=engine == "search")
        if engine != "search" and not board.done:
            self._cpsat()

    def _start(self) -> None:
        board = self.board
        board.prove(simple_bound(board.problem))
        for hasty in (False, True):
            if not board.settled and not (hasty and board.best):
                solution = construct(board.problem, self.groups, hasty=hasty)
                if solution:
                    board.offer(solution)

    def _is_tiny(self) -> bool:
        problem = self.board.problem
        suits_search = not problem.raw and all(term.kind != "raw" for term in problem.terms)
        if suits_search and loading.is_loaded():
            return False
        return sum(map(len, problem.options)) <= _TINY and cpsat.size(self.board) <= _TINY

    def _search(self, alone: bool) -> None:
        board, settings, objective = self.board, self.settings, self.board.problem.objective
        with self._paused():
            if not loading.load(board.stop):
                return
            from albcore.engines.search.engine import Search
        search = Search(board, self.groups, workers=self.workers, seed=settings.seed, memory_mb=settings.memory_mb)
        wants_even_loads = any(term.kind == "idle" for term in objective.terms)
        if not (objective.sole("idle") and board.best):
            size = cpsat.size(board)
            share = _SEARCH_SHARE / 2 if board.problem.raw else _SEARCH_SHARE
            # The smaller the model, the sooner CP-SAT will be done with it.
            is_late = self._after(
                1.0 if alone and not wants_even_loads else share, math.inf if alone else size * _SECONDS_PER_CHOICE
            )

            def hands_over() -> bool:
                # With neither a plan nor a draft, CP-SAT can help only if the whole model is small enough.
                is_needed = not search.is_complete if board.best else bool(board.draft) or size <= _MEDIUM
                return is_needed and is_late()

            is_helped = not alone and size <= _SMALL
            search.minimise(hands_over, Job(self._try_whole(), _HELPER_WEIGHT, _HELPER_DELAY) if is_helped else None)
        if wants_even_loads and board.best and not board.done:
            is_small = not alone and cpsat.size(board) <= _SMALL // 4
            search.even_out(self._after(_SEARCH_SHARE if is_small else _EVENING_SHARE))

    def _cpsat(self) -> None:
        board, seed = self.board, self.settings.seed
        self._load_cpsat()
        size, has_start = cpsat.size(board), bool(board.best or board.draft)
        if not has_start or (size <= _SMALL and cpsat.fits(board, board.remaining)):
            # A large model is good for a first plan at most. Windows go on from there.
            first = board if size <= _MEDIUM else board.relay(board.problem, lambda: board.best is not None)
            cpsat.solve_whole(first, workers=self.workers, seed=seed, seconds=board.remaining)
        jobs = [Job(self._improve(seed + worker)) for worker in range(self.workers)]
        if _SMALL < size <= _MEDIUM and self.workers > 1:
            jobs[0] = Job(self._solve_whole_then_improve(seed))
        if board.best and board.draft and board.problem.value(board.draft) < _WORTH_REPAIRING * (board.value or 0):
            jobs[-1] = Job(self._repair_then_improve(seed))
        Crew(board, jobs).run(self.workers)

    def _try_whole(self) -> Iterator[bool]:
        """CP-SAT learns from conflicts, which settles some small lines with many rules that the search cannot."""
        for attempt in itertools.count():
            cpsat.solve_whole(self.board, workers=1, seed=self.settings.seed + attempt, seconds=0.5 * 3**attempt)
            yield True

    def _improve(self, seed: int) -> Iterator[bool]:
        cpsat.improve(self.board, seed=seed, seconds=self.board.remaining)
        yield True

    def _repair_then_improve(self, seed: int) -> Iterator[bool]:
        """Mending a good plan that breaks a rule gets further than improving a poor one that keeps it."""
        board, is_late = self.board, self._after(0.7)
        workshop = board.relay(board.problem, lambda: workshop.best is not None or is_late())
        workshop.best = workshop.value = None
        cpsat.improve(workshop, seed=seed, seconds=board.remaining)
        yield from self._improve(seed + self.workers)

    def _solve_whole_then_improve(self, seed: int) -> Iterator[bool]:
        cpsat.solve_whole(self.board, workers=1, seed=seed, seconds=self.board.remaining)
        yield from self._improve(seed)

    def _after(self, share: float, most: float = math.inf) -> Callable[[], bool]:
        moment = time.monotonic() + min(share * self.board.remaining, most)
        return lambda: time.monotonic() > moment

    def _load_cpsat(self) -> None:
        with self._paused():
            cpsat.load()

    @contextmanager
    def _paused(self) -> Iterator[None]:
        began = time.monotonic()
        yield
        self.on_pause(time.monotonic() - began)
