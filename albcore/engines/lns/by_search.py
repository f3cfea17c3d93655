"""LNS by the search: a window is a problem of its own, with duals of its own."""

import math
from collections.abc import Callable, Mapping, Sequence

from albcore.engines.incumbent import Incumbent
from albcore.engines.lns.driver import Candidate, Lns
from albcore.engines.lns.subproblem import Subproblem
from albcore.engines.problem import Problem, Solution, merge
from albcore.engines.problem.feasibility import keeps_positions
from albcore.engines.scheduler import Scheduler
from albcore.engines.search import params
from albcore.engines.search.arrays.instance import InstanceArrays
from albcore.engines.search.drivers import on_one_leg, total_search
from albcore.engines.search.drivers.totals import TotalSearch
from albcore.model.ordering import topological_order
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
        return lambda current: self._merged(start.plan, window, found, current) if found else None

    def _choose(self, plan: Solution) -> Sequence[int]:
        """The next run of stations. Where their order is free, it is a run in another valid order."""
        last = max(plan.station)
        fewest, most = params.HUGE_WINDOW_TASKS if self.search.is_huge else params.WINDOW_TASKS
        tasks = fewest * (most / fewest) ** self.random.random()
        length = min(last, max(params.FEWEST_STATIONS, round(min(tasks / self.problem.size, params.MOST_SHARE) * last)))
        order = list(range(1, last + 1))
        if self._may_reorder:
            noise = (not self.search.is_huge) * self.random.choice(params.SHUFFLES) * length * self.random.random(last)
            order = _station_order(self.problem, plan.station, dict(zip(order, order + noise, strict=True))) or order
        first = max(0, min(self._cursor, last - length))
        self._cursor = 0 if first + length >= last else first + math.ceil(length * self.random.uniform(*params.STRIDE))
        chosen = order[first : first + length]
        return chosen if set(chosen) & set(plan.station) else range(1, last + 1)

    def _solve(self, window: Subproblem) -> Solution | None:
        problem, groups, value = (
            window.problem,
            on_one_leg(window.problem) or merge(window.problem),
            window.problem.value(window.start),
        )
        if groups is None:
            return None
        seconds = params.SECONDS_PER_TASK * self._patience * problem.size
        incumbent = Incumbent(problem, self.incumbent.stop.within(seconds))
        incumbent.infeasible_start = window.start
        search = total_search(incumbent, InstanceArrays(problem, groups), self.search.context, value + 1)
        search.inherit(self.search)
        Scheduler(incumbent.stop, search.jobs()).run()
        is_better = incumbent.value is not None and incumbent.value < value
        change = params.LESS_PATIENCE if is_better else params.MORE_PATIENCE
        self._patience = max(1.0, min(params.MOST_PATIENCE, self._patience * change))
        return incumbent.best

    def _merged(self, start: Solution, window: Subproblem, found: Solution, current: Candidate) -> Candidate | None:
        """Put the new stations in place of the old. If another thread's work is in the way, one of them stays."""
        problem, plan = self.problem, current.plan if self._may_reorder else start
        replaced, last = {plan.station[task] for task in window.tasks}, max(plan.station)
        is_intact = sum(station in replaced for station in plan.station) == len(window.tasks)
        if not is_intact:
            return None
        if self._may_reorder:
            places: dict[int, float] = {number: number for number in set(plan.station) - replaced}
            places.update((last + number, sum(replaced) / len(replaced)) for number in set(found.station))
            plan = plan.with_part(window.tasks, found.moved(last.__add__))
            numbers = {old: new for new, old in enumerate(_station_order(problem, plan.station, places), 1)}
            if not numbers:
                return None
            plan = plan.moved(numbers.__getitem__)
        else:
            growth = 0 if window.keeps_numbers else max(found.station) - len(replaced)
            plan = plan.moved(lambda number: number + growth * (number > window.offset))
            plan = plan.with_part(window.tasks, found.moved(window.offset.__add__))
        changed = Candidate.of(problem, plan)
        is_fine = changed.is_valid and keeps_positions(problem, plan)
        return changed if is_fine and changed.value <= current.value else None


def _station_order(problem: Problem, station: Sequence[int], places: Mapping[int, float]) -> list[int]:
    """The stations in an order that keeps precedence and otherwise follows `places`. Empty if there is none."""
    earlier: dict[int, set[int]] = {number: set() for number in places}
    for task, predecessors in enumerate(problem.predecessors):
        earlier[station[task]].update(station[before] for before in predecessors if station[before] != station[task])
    return topological_order(earlier, places)
