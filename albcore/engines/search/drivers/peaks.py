"""The least peak, such as the shortest cycle: each value that is tried becomes a cap for the search on totals."""

import math
import threading
from collections.abc import Iterator

import attrs

from albcore.engines.incumbent import Incumbent
from albcore.engines.problem import Groups, Problem, Weights
from albcore.engines.problem.horizon import most_stations
from albcore.engines.scheduler import Scheduler
from albcore.engines.search import params
from albcore.engines.search.arrays.capacity import longest_cycle
from albcore.engines.search.arrays.instance import InstanceArrays
from albcore.engines.search.drivers import total_searches
from albcore.engines.search.drivers.totals import Context
from albcore.engines.search.relaxation import budgets, level_of
from albcore.engines.search.scope import heaviest


@attrs.define
class _Probe:
    """Is there a plan with this peak? There is none if the incumbent's bound reaches `limit`."""

    incumbent: Incumbent
    limit: int
    scheduler: Scheduler
    spent: float = 0.0


class PeakSearch:
    """Bisects between the bound and the best plan. A value that resists its budget of time counts as too low for now.

    When no value is left, the budget grows and the open probes go on where they stopped. Any number of threads may
    run `steps`.
    """

    def __init__(self, incumbent: Incumbent, groups: Groups, context: Context) -> None:
        self.incumbent, self.groups, self.context = incumbent, groups, context
        problem, self.highest = incumbent.problem, _highest(incumbent.problem)
        loosest, _ = _as_total(problem.with_ceiling(problem.objective, self.highest))
        self.is_exact = not all(loosest.options) or InstanceArrays(loosest, groups).is_exact
        if problem.objective.sole("cycle") and problem.layout and problem.layout.extra_copies and problem.pace:
            # A probe may give a station copies that the line's own cycle time does not allow.
            self.is_exact = False
        self.budget, self._opened = params.FIRST_BUDGET, 0
        self._probes: dict[int, _Probe] = {}
        self._lock = threading.Lock()

    def steps(self) -> Iterator[bool]:
        while True:
            with self._lock:
                peak = self._next_peak()
                if peak is None:
                    return
                probe = self._probes[peak] = self._probes.get(peak) or self._open(peak)
            began = self.incumbent.stop.clock.now()
            probe.scheduler.step()
            # Under the lock, since `_next_peak` would loop for ever if its last probe finished while it looked.
            with self._lock:
                weight = self._weight(peak)
                probe.spent += (self.incumbent.stop.clock.now() - began) / weight
                probe.spent = math.inf if probe.scheduler.is_finished else probe.spent
                self._settle(peak, probe)
            yield True

    def _next_peak(self) -> int | None:
        value = self.incumbent.value
        low, high = self.incumbent.bound, self.highest if value is None else value - 1
        for peak in [peak for peak in self._probes if not low <= peak <= high]:
            self._probes.pop(peak).incumbent.stop.deadline = 0.0
        if low > high or (high in self._probes and self._probes[high].spent == math.inf):
            return None
        while True:
            start = max((peak + 1 for peak, probe in self._probes.items() if probe.spent >= self.budget), default=low)
            if start <= high:
                break
            self.budget *= params.BUDGET_GROWTH
        middle = min((start + high) // 2, start + max(start // params.FIRST_STRIDE, start - low))
        if self.incumbent.problem.objective.sole("cycle") and value and high - start < params.NEAR_PEAK * high:
            middle = high
        if value is None and self._opened > params.PROBES_BEFORE_THE_TOP and high not in self._probes:
            return high
        is_begun = [peak for peak in self._probes if peak >= start]
        return min(is_begun, key=lambda peak: abs(peak - middle)) if is_begun else middle

    def _weight(self, peak: int) -> float:
        """The value just below the best plan can end the search, and the lowest one raises the bound.

        Without a choice of equipment all count alike: there it is chance which value's beam meets a better plan.
        """
        if len(self.incumbent.problem.machine_ids) == 1:
            return 1.0
        if peak == self.incumbent.cutoff:
            return params.TOP_PROBE_WEIGHT
        return (
            1.0
            if self.incumbent.value is None or peak <= min(self._probes, default=peak)
            else params.INNER_PROBE_WEIGHT
        )

    def _open(self, peak: int) -> _Probe:
        self._opened += 1
        problem, limit = _as_total(self.incumbent.problem.with_ceiling(self.incumbent.problem.objective, peak))
        incumbent = Incumbent(problem, self.incumbent.stop)
        searches = total_searches(incumbent, self.groups, self.context, limit) if all(problem.options) else []
        incumbent.infeasible |= not searches
        return _Probe(incumbent, limit, Scheduler(incumbent.stop, [job for each in searches for job in each.jobs()]))

    def _settle(self, peak: int, probe: _Probe) -> None:
        if probe.incumbent.best:
            self.incumbent.submit(probe.incumbent.best)
        elif probe.incumbent.infeasible or probe.incumbent.bound >= probe.limit:
            self.incumbent.prove(_next_value(self.incumbent.problem, peak) if peak < self.highest else None)


def _highest(problem: Problem) -> int:
    """No plan's peak is above this."""
    (term,) = problem.objective.terms
    if term.kind == "cycle" and problem.layout:
        return math.ceil((problem.layout.takt or longest_cycle(problem)) / problem.cycle_step)
    if term.kind == "last":
        return problem.last_station
    return max([0, *(it.time * problem.cycle if it.is_load else heaviest(problem, it) for it in term.measures)])


def _next_value(problem: Problem, peak: int) -> int:
    """The least peak above this one that a plan can have. Whole loads on k copies give only multiples of 1 / k."""
    layout, step = problem.layout, problem.cycle_step
    if not (layout and problem.objective.sole("cycle")) or layout.squared_margins or layout.allowances or layout.cases:
        return peak + 1
    return min(math.ceil((math.floor(peak * step * k) + 1) / step / k) for k in range(1, layout.most_copies + 1))


def _as_total(problem: Problem) -> tuple[Problem, int]:
    """Turn the limit that is most likely to bind, a budget or else the stations, into the total to minimise."""
    if budget := next(iter(budgets(problem)), None):
        weights, limit = budget.weights, budget.most + 1
        problem = attrs.evolve(problem, line_caps=[cap for cap in problem.line_caps if cap is not budget])
    else:
        most = most_stations(problem) * (problem.layout.most_at_once if problem.layout else 1)
        weights, limit = Weights(station=1), min(most, problem.stations or most) + 1
        if problem.is_position_free:
            problem = attrs.evolve(problem, stations=None)
    return attrs.evolve(problem, objective=level_of(problem, weights)), limit
