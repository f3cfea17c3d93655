"""LNS by the search: a window is a problem of its own, with duals of its own."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from albcore.engines.incumbent import Incumbent
from albcore.engines.lns.driver import Candidate, Lns
from albcore.engines.lns.reordering import station_order
from albcore.engines.lns.subproblem import Subproblem
from albcore.engines.problem import Solution, merge
from albcore.engines.problem.feasibility import keeps_positions
from albcore.engines.scheduler import Scheduler
from albcore.engines.search import params
from albcore.engines.search.arrays.instance import InstanceArrays
from albcore.engines.search.drivers import on_one_leg, total_search
from albcore.engines.search.drivers.load_annealing import load_annealing_jobs
from albcore.engines.search.drivers.totals import TotalSearch
from albcore.model.rules.properties import Property


class SearchLns(Lns):
    def __init__(self, search: TotalSearch) -> None:
        super().__init__(search.incumbent)
        self.search, self.random = search, search.random
        self._cursor, self._patience = 0, 1.0
        self._may_reorder = self.problem.is_position_free and Property.ONE_WAY in self.problem.properties

    def solve_window(self, start: Candidate) -> Callable[[Candidate], Candidate | None] | None:
        if not self.search.is_warm:
            return None
        window = Subproblem(self.problem, start.plan, self._choose(start.plan))
        found = self._solve(window)
        if found is None:
            return lambda _: None
        if self._may_reorder:
            return lambda current: self._taken(self._reordered(current.plan, window, found), current)
        return lambda current: self._taken(_joined(start.plan, window, found), current)

    def _length(self, plan: Solution) -> int:
        """The stations of the next window."""
        fewest, most = self.search.window_tasks
        last, tasks = max(plan.station), fewest * (most / fewest) ** self.random.random()
        return min(last, max(params.FEWEST_STATIONS, round(min(tasks / self.problem.size, params.MOST_SHARE) * last)))

    def _choose(self, plan: Solution) -> Sequence[int]:
        """The next run of stations. Where their order is free, it is a run in another valid order."""
        last, length = max(plan.station), self._length(plan)
        order = list(range(1, last + 1))
        if self._may_reorder:
            noise = self.random.choice(params.SHUFFLES) * length * self.random.random(last)
            if self.search.is_huge:
                noise[:] = 0
            order = station_order(self.problem, plan.station, dict(zip(order, order + noise, strict=True))) or order
        if self.random.random() < params.SHARE_BY_WASTE and (waste := self.search.waste(plan)) is not None:
            odds = np.cumsum(np.maximum(0, waste[order]) ** 2)
            middle = int(np.searchsorted(odds, self.random.random() * odds[-1]))
            first = max(0, min(middle - length // 2, last - length))
        else:
            first = max(0, min(self._cursor, last - length))
            stride = math.ceil(length * self.random.uniform(*params.STRIDE))
            self._cursor = 0 if first + length >= last else first + stride
        chosen = order[first : first + length]
        return chosen if set(chosen) & set(plan.station) else range(1, last + 1)

    def _solve(self, window: Subproblem) -> Solution | None:
        problem, value = window.problem, window.problem.value(window.start)
        if (groups := on_one_leg(problem) or merge(problem)) is None:
            return None
        seconds = params.SECONDS_PER_TASK * self._patience * problem.size
        incumbent = Incumbent(problem, self.incumbent.stop.within(seconds))
        incumbent.infeasible_start = window.start
        search = total_search(incumbent, InstanceArrays(problem, groups), self.search.context, value + 1)
        search.inherit(self.search)
        jobs = search.jobs()
        if self.problem.size > params.SMALL_LINE:
            jobs += load_annealing_jobs(search, 1)
        Scheduler(incumbent.stop, jobs).run()
        is_better = incumbent.value is not None and incumbent.value < value
        change = params.LESS_PATIENCE if is_better else params.MORE_PATIENCE
        self._patience = max(1.0, min(params.MOST_PATIENCE, self._patience * change))
        return incumbent.best

    def _reordered(self, plan: Solution, window: Subproblem, found: Solution) -> Solution | None:
        """Put the new stations in place of the old. If another thread's work is in the way, that stays."""
        replaced, last = {plan.station[task] for task in window.tasks}, max(plan.station)
        if sum(station in replaced for station in plan.station) != len(window.tasks):
            return None
        places: dict[int, float] = {number: number for number in set(plan.station) - replaced}
        places.update((last + number, sum(replaced) / len(replaced)) for number in set(found.station))
        plan = plan.with_part(window.tasks, found.moved(last.__add__))
        numbers = {old: new for new, old in enumerate(station_order(self.problem, plan.station, places), 1)}
        return plan.moved(numbers.__getitem__) if numbers else None

    def _taken(self, plan: Solution | None, current: Candidate) -> Candidate | None:
        if plan is None:
            return None
        changed = Candidate.of(self.problem, plan)
        people = [here.person for here in plan.workplaces if here.person is not None]
        is_fine = changed.is_valid and keeps_positions(self.problem, plan) and len(set(people)) == len(people)
        return changed if is_fine and changed.value <= current.value else None


def _joined(plan: Solution, window: Subproblem, found: Solution) -> Solution:
    """The plan with new stations in place of a run of its own."""
    replaced = {plan.station[task] for task in window.tasks}
    growth = 0 if window.keeps_numbers else max(found.station) - len(replaced)
    plan = plan.moved(lambda number: number + growth * (number > window.offset))
    return plan.with_part(window.tasks, found.moved(window.offset.__add__))
