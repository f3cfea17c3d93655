"""Chooses the engines for a problem, and runs them on one incumbent."""

import importlib
import itertools
import math
import threading
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

import attrs

from albcore.engines.cores import available_cores
from albcore.engines.cpsat.frame import affordable, model_size
from albcore.engines.cpsat.relaxations import bound_by_relaxations, has_relaxation
from albcore.engines.greedy import submit_first_plans
from albcore.engines.incumbent import Incumbent
from albcore.engines.people.restating import for_the_search
from albcore.engines.problem import ALL_FEATURES, Groups, Problem, merge
from albcore.engines.problem.lower_bounds import simple_bound
from albcore.engines.raw_plugins import search_for_the_cost, search_with_fewer_options
from albcore.engines.renumbering import has_moves, search_with_fixed_numbers
from albcore.engines.scheduler import Job, Scheduler
from albcore.engines.search.jit import Extra, loading
from albcore.engines.search.scope import can_search, extra_kernels
from albcore.engines.sharing.params import FEW_PARTS, TIDYING_SHARE
from albcore.engines.sharing.scope import can_share
from albcore.engines.small_lines import solve_small_line
from albcore.engines.stopping import StopSignal
from albcore.model.run import Settings

if TYPE_CHECKING:
    from albcore.engines.search.engine import Search

# Sizes of the CP-SAT model, in choices of task, equipment and station.
_TINY, _SECONDS_FOR_TINY = 250, 0.5  # CP-SAT is done before the search could have loaded.
_SMALL = 4_000  # The whole model does better than LNS.
_SMALL_UNDER_A_LAYOUT = 500  # Its constraints make each choice much harder.
_MEDIUM = 30_000  # The whole model is worth a worker beside LNS.
_SEARCH_SHARE = 0.3  # After this share of the time, a search that is not complete or has no plan hands over to CP-SAT.
_SECONDS_PER_CHOICE = 0.002  # It does so sooner on a model that CP-SAT will soon be done with.
_HELPER_WEIGHT, _HELPER_DELAY = 0.25, 1.0  # Beside the search, a small model waits, since most lines never need it.
_LONE_DELAY = 0.3  # A lone worker goes by the clock, since the search has many jobs whose delays would add up.
_FIRST_TURN, _TURN_GROWTH = 0.5, 3  # Each of its turns starts afresh, so they grow until one is long enough.
_MOST_TURNS = 12  # The last would take a day. Turns end at once where too little time is left to build a model.
_SMOOTHING_SHARE = 0.9  # Annealing beats CP-SAT at even loads, except on a quarter of a small model.
_RENUMBERING_SHARE, _FIRST_MOVES_SECONDS = (
    0.75,
    1.0,
)  # CP-SAT proves most small lines at once, and windows get the rest.
_RELAXATION_SHARE = 0.3  # Of the workers' time that is left, for bounds from CP-SAT on a simpler line.
_RELAXATION_DELAY = 0.1  # Annealing has such a weight that after the helper's delay a later level would be over.
_SECONDS_WHILE_COMPILING = 4  # More would slow the compile, which wants the cores.
_WORTH_REPAIRING, _REPAIR_SHARE = 0.95, 0.7  # A broken plan this much better gets a worker for this long.


def run(incumbent: Incumbent, settings: Settings, cancel: threading.Event) -> None:
    """Work until the incumbent stops. Only `cancel` ends importing and compiling."""
    incumbent.problem.require_only(ALL_FEATURES, "the portfolio of engines")
    groups = merge(incumbent.problem) if all(incumbent.problem.options) else None
    if groups is None:
        incumbent.prove(None)
    else:
        workers = 1 if incumbent.stop.clock.counts_work else settings.workers
        _Portfolio(incumbent, groups, settings, workers, cancel).run()


def _counts_units(problem: Problem) -> bool:
    """Whether tasks are shared, in too many parts for the ordinary search to treat each as a task."""
    return problem.size > FEW_PARTS and can_share(problem)


@attrs.frozen
class _Portfolio:
    incumbent: Incumbent
    groups: Groups
    settings: Settings
    _workers: int | None
    cancel: threading.Event
    _has_relaxed: threading.Event = attrs.field(factory=threading.Event)

    @property
    def workers(self) -> int:
        """Counting the cores takes an import, which a small line need not wait for."""
        return self._workers or available_cores()

    def run(self) -> None:
        incumbent, engine = self.incumbent, self.settings.engine
        incumbent.prove(simple_bound(incumbent.problem))
        submit_first_plans(incumbent, self.groups)
        if engine == "auto" and not incumbent.stop.is_set and not self._is_search_loaded():
            solve_small_line(incumbent, self.groups)
        if engine == "auto" and not incumbent.stop.is_set and self._is_tiny():
            self._load_cpsat()
            self._solve_whole(self.workers, min(_SECONDS_FOR_TINY, incumbent.stop.remaining / 2))
        if engine != "cpsat" and not incumbent.stop.is_set:
            if has_moves(incumbent.problem):
                self._renumber(alone=engine == "search")
            elif _counts_units(incumbent.problem):
                self._share(incumbent, alone=engine == "search")
            else:
                self._search(alone=engine == "search")
        if engine != "search" and not incumbent.stop.is_set:
            self._cpsat()

    def _is_search_loaded(self) -> bool:
        """A repeatable run must not depend on what the process has loaded."""
        extra = extra_kernels(self.incumbent.problem)
        return not self.incumbent.stop.clock.counts_work and loading.is_loaded(extra)

    def _is_tiny(self) -> bool:
        problem = self.incumbent.problem
        if self._is_search_loaded() and "raw" not in problem.features:
            return False
        return sum(map(len, problem.options)) <= _TINY and model_size(self.incumbent) <= _TINY

    def _load(self, incumbent: Incumbent, extra: Extra) -> bool:
        """Get the kernels ready, and say whether they are still of use."""
        with self.incumbent.stop.clock.paused():
            if loading.must_compile(extra) and self.settings.engine == "auto" and not incumbent.stop.clock.counts_work:
                self._while_compiling(incumbent)
            return not incumbent.settled and loading.load(self.cancel, extra)

    def _new_search(self, incumbent: Incumbent, inner: Incumbent) -> "Search | None":
        """The search on `inner`, which restates the incumbent's problem for it."""
        if not all(inner.problem.options):
            inner.prove(None)
        if inner.settled or not (can_search(inner.problem) and self._load(incumbent, extra_kernels(inner.problem))):
            return None
        with self.incumbent.stop.clock.paused():
            from albcore.engines.search.engine import Search
        return Search(inner, self.groups, self.workers, self.settings.seed, self.settings.memory_mb)

    def _share(self, incumbent: Incumbent, alone: bool) -> None:
        """CP-SAT takes over only a line of few parts, as it counts each of them as a task."""
        if not self._load(incumbent, "sharing"):
            return
        from albcore.engines.sharing.engine import sharing_jobs, tidy

        is_small = not alone and model_size(incumbent) <= _SMALL
        seeking = incumbent.relay(incumbent.problem, self._after(_SEARCH_SHARE if is_small else 1 - TIDYING_SHARE))
        jobs = sharing_jobs(seeking, self.workers, self.settings.seed, self.settings.memory_mb)
        Scheduler(seeking.stop, jobs, None if alone else self._helper(0)).run(self.workers)
        if incumbent.best:
            # The incumbent's own signal is set by a proof, and the one above it only by the user or the limit.
            tidy(incumbent, self.settings.seed, incumbent.stop.parent or incumbent.stop)

    def _renumber(self, alone: bool) -> None:
        incumbent = self.incumbent
        if not alone and model_size(incumbent) <= _SMALL:
            self._load_cpsat()
            self._solve_whole(self.workers, min(_FIRST_MOVES_SECONDS, _SEARCH_SHARE * incumbent.stop.remaining))
        seconds = incumbent.stop.remaining * (1 if alone else _RENUMBERING_SHARE)
        search_with_fixed_numbers(incumbent, self._minimise, seconds)

    def _while_compiling(self, incumbent: Incumbent) -> None:
        """CP-SAT gives a good plan to show meanwhile, or to keep after Ctrl-C. A proof ends the wait."""
        stop = StopSignal(condition=lambda: self.cancel.is_set() or incumbent.settled).within(_SECONDS_WHILE_COMPILING)
        meanwhile = incumbent.relay(incumbent.problem, stop=stop)
        attrs.evolve(
            self,
            incumbent=meanwhile,
            workers=1,
            has_relaxed=threading.Event(),
            settings=attrs.evolve(self.settings, engine="cpsat"),
        )._cpsat()

    def _search(self, alone: bool) -> None:
        incumbent, objective, size = self.incumbent, self.incumbent.problem.objective, model_size(self.incumbent)
        inner, is_exact = for_the_search(incumbent)
        if (search := self._new_search(incumbent, inner)) is None:
            return
        if size > _SMALL // 4 or alone:
            search_for_the_cost(incumbent, self._minimise)
        wants_even_loads = any(term.kind == "idle" for term in objective.terms)
        if not (objective.sole("idle") and incumbent.best):
            share = 1.0 if alone and not wants_even_loads else _SEARCH_SHARE / (2 if incumbent.problem.raw else 1)
            is_late = self._after(share, math.inf if alone else size * _SECONDS_PER_CHOICE)

            def hands_over() -> bool:
                # With no plan to start from, CP-SAT can help only if the whole model is small enough.
                can_help = bool(incumbent.infeasible_start) or size <= _MEDIUM
                return (not (search.is_complete and is_exact) if incumbent.best else can_help) and is_late()

            search.minimise(hands_over, None if alone else self._helper(_SMALL))
        elif self.workers == 1 and not alone and size <= _SMALL:
            search.smooth(self._after(_SEARCH_SHARE, _LONE_DELAY))
            self._solve_whole(1, min(_FIRST_TURN, _SEARCH_SHARE * incumbent.stop.remaining))
        if wants_even_loads and incumbent.best and not incumbent.stop.is_set:
            is_small = not alone and model_size(incumbent) <= _SMALL // 4
            search.smooth(self._after(_SEARCH_SHARE if is_small else _SMOOTHING_SHARE))

    def _minimise(self, incumbent: Incumbent) -> None:
        """Plans for a variation of the problem, as far as the greedy method and the search get."""
        submit_first_plans(incumbent, self.groups)
        if self.settings.engine == "cpsat" or incumbent.stop.is_set:
            return
        if _counts_units(incumbent.problem):
            self._share(incumbent, alone=True)
        elif search := self._new_search(incumbent, for_the_search(incumbent).incumbent):
            search.minimise(bool)

    def _cpsat(self) -> None:
        self._load_cpsat()
        from albcore.engines.lns.by_cpsat import CpsatLns

        incumbent, seed = self.incumbent, self.settings.seed
        if incumbent.problem.raw and model_size(incumbent) > _SMALL // 4:
            search_with_fewer_options(incumbent, self._minimise, seed)
        size = model_size(incumbent)
        small, large = (_SMALL_UNDER_A_LAYOUT,) * 2 if incumbent.problem.layout else (_SMALL, _MEDIUM)
        is_small = size <= min(small, affordable(incumbent.stop.remaining))
        if is_small or not (incumbent.best or incumbent.infeasible_start):
            # A large model is good for a first plan at most. LNS goes on from there.
            self._solve_whole(self.workers, until=lambda: size > large and incumbent.best)
        steps = [CpsatLns(incumbent, seed + worker).steps() for worker in range(self.workers)]
        has_own_worker = small < size <= _MEDIUM and self.workers > 1
        if has_own_worker:
            steps[0] = itertools.chain(map(self._solve_whole, [1]), steps[0])
        broken = incumbent.infeasible_start
        if incumbent.value and broken and incumbent.problem.value(broken) < _WORTH_REPAIRING * incumbent.value:
            # Mending a good plan that breaks a rule gets further than improving a poor one that keeps it.
            is_late = self._after(_REPAIR_SHARE)
            repair: Incumbent = incumbent.relay(incumbent.problem, lambda: repair.best or is_late())
            repair.best = repair.value = None
            steps[-1] = itertools.chain(CpsatLns(repair, seed + self.workers).steps(), steps[-1])
        helper = None if has_own_worker else self._helper(_MEDIUM)
        Scheduler(incumbent.stop, map(Job, steps), helper).run(self.workers)

    def _helper(self, most: int) -> Job | None:
        """Turns for the whole model, from when a good plan has brought it down to `most` choices.

        CP-SAT learns from conflicts, which settles some small lines with many rules that the search cannot.
        """
        incumbent, is_lone = self.incumbent, self.workers == 1
        is_due = self._after(_SEARCH_SHARE, _LONE_DELAY * is_lone)

        can_be_small = sum(map(len, incumbent.problem.options)) <= most // 4 or model_size(incumbent) <= most
        is_relaxed = not self._has_relaxed.is_set() and has_relaxation(incumbent.problem)

        def turns() -> Iterator[bool]:
            if is_relaxed:
                while not is_due():
                    yield False
                yield self._bound_by_relaxations()
            if not can_be_small:
                return
            judged: int | None = -1
            while not is_due() or judged == incumbent.value or model_size(incumbent) > most:
                judged = incumbent.value if is_due() else judged
                yield False
            for turn in range(_MOST_TURNS):
                yield self._solve_whole(1, _FIRST_TURN * _TURN_GROWTH**turn, turn)

        delay = 0.0 if is_lone else _RELAXATION_DELAY if is_relaxed else _HELPER_DELAY
        return Job(turns(), _HELPER_WEIGHT, delay) if can_be_small or is_relaxed else None

    def _bound_by_relaxations(self) -> bool:
        incumbent = self.incumbent
        self._has_relaxed.set()
        self._load_cpsat()
        stop = incumbent.stop.within(_RELAXATION_SHARE * min(2, self.workers) * incumbent.stop.remaining)
        bound_by_relaxations(incumbent, stop, self.settings.seed)
        return True

    def _solve_whole(
        self, workers: int, seconds: float = math.inf, turn: int = 0, until: Callable[[], object] = bool
    ) -> bool:
        from albcore.engines.cpsat.whole import solve_whole

        solve_whole(self.incumbent, self.incumbent.stop.within(seconds, until), workers, self.settings.seed + turn)
        return True

    def _after(self, share: float, most: float = math.inf) -> Callable[[], bool]:
        moment = self.incumbent.stop.clock.now() + min(share * self.incumbent.stop.remaining, most)
        return lambda: self.incumbent.stop.clock.now() > moment

    def _load_cpsat(self) -> None:
        with self.incumbent.stop.clock.paused():
            importlib.import_module("albcore.engines.cpsat.whole")
