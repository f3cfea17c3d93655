"""The search for the least squared idle time, on a line with one kit."""

from collections.abc import Iterator

import attrs
import numpy as np

from albcore.engines.incumbent import Incumbent
from albcore.engines.problem import TEXTBOOK, Cap, Groups, Weights
from albcore.engines.problem.horizon import fewest_stations, most_stations
from albcore.engines.problem.lower_bounds import simple_bound
from albcore.engines.scheduler import Job
from albcore.engines.search import params
from albcore.engines.search.arrays.instance import InstanceArrays
from albcore.engines.search.beam import run_beam
from albcore.engines.search.bounds.reductions import Reductions
from albcore.engines.search.colgen.duals import DualSolution
from albcore.engines.search.colgen.even_loads import EvenLoads
from albcore.engines.search.drivers.totals import Context, TotalSearch
from albcore.engines.search.kernels.basics import NO_CUTOFF, STATIONS
from albcore.engines.search.relaxation import level_of

_LARGEST_VALUE = 2**52  # Bounds are floats, which count exactly up to here.
# A fuller load, a swap or a lengthened time would each change the idle times.
_REDUCTIONS = Reductions(maximal_loads=False, jackson=False, tightening=False, tails=False)


def smoothing_jobs(incumbent: Incumbent, groups: Groups, context: Context) -> list[Job]:
    """There are none where the search does not apply."""
    problem = incumbent.problem
    stations = most_stations(problem)
    has_one_time = all(len(set(space.values())) == 1 for space in problem.options)
    is_plain = problem.is_position_free and not problem.ceilings and problem.objective.sole("idle") and has_one_time
    if not (is_plain and problem.features <= TEXTBOOK and problem.pace):
        return []
    if stations * problem.pace**2 > _LARGEST_VALUE or not all(cap.weights.counts_stations for cap in problem.line_caps):
        return []
    count = Weights(station=1)
    counted = attrs.evolve(problem, objective=level_of(problem, count), line_caps=[Cap(count, stations)])
    instance = InstanceArrays(counted, groups)
    if instance.sole_kit is None or not instance.is_exact or problem.cycle > problem.pace:
        return []
    return _Smoothing(incumbent, instance, attrs.evolve(context, reductions=_REDUCTIONS), NO_CUTOFF).jobs()


class _Smoothing(TotalSearch):
    """The beams run where every plan has the same stations. Their cost is the squared idle time plus 1 for each."""

    guide: DualSolution | None = None

    def jobs(self) -> list[Job]:
        size, stations = self.instance.size, int(self.instance.limit[STATIONS])
        weight = params.SMOOTHING_WEIGHT if size <= params.LARGE_LINE else params.LARGE_PROOF_WEIGHT
        is_counted = stations == self.incumbent.problem.least_stations
        jobs = [Job(self._widen(reverse), weight) for reverse in self.directions if is_counted]
        is_worth_pricing = size <= min(params.MOST_TASKS_TO_PRICE_SQUARES * stations, params.HUGE_LINE)
        return jobs + ([Job(self._price(), params.EVEN_PRICING_WEIGHT)] if is_worth_pricing else [])

    def _price(self) -> Iterator[bool]:
        """The bound is linear in the stations, so it is least at one end of their range."""
        instance, problem = self.instance, self.incumbent.problem
        fewest, most, even = fewest_stations(problem), int(instance.limit[STATIONS]), simple_bound(problem)
        colgen = EvenLoads(self.buffers, problem.pace or 0, fewest, most > fewest, self.incumbent.value or 0)
        for temperature in params.EVEN_TEMPERATURES:
            for _ in range(params.EVEN_ROUNDS):
                colgen.improve(temperature)
                yield True
            if (proved := colgen.certify()) is None:
                return
            dual, of_station = proved
            duals = self.sole_kit_duals(dual)
            duals.multiplier[STATIONS] = -1 - of_station
            bound = duals.whole(instance, dual.sum() + min(of_station * fewest, of_station * most))
            if bound > params.WORTH_GUIDING * even and (
                not self.guide or duals.value(instance) > self.guide.value(instance)
            ):
                self.guide = duals
            self.incumbent.prove(bound)

    def _widen(self, reverse: bool) -> Iterator[bool]:
        instance, incumbent = self.instance, self.incumbent
        stations, nothing = incumbent.problem.least_stations, np.zeros(instance.size)
        limits = attrs.evolve(self.preprocessing.limits(stations + 1, reverse), pace=incumbent.problem.pace or 0)
        width, nodes = params.SMOOTHING_WIDTH, params.SMOOTHING_NODES
        while incumbent.value is not None:
            began, duals = self.clock.now(), self.guide or self.sole_kit_duals(nothing)
            effort = self.effort(width=width, nodes=nodes[0] + nodes[1] * width, reverse=reverse)
            outcome = run_beam(self.buffers, duals, limits, nothing, incumbent.value + stations, effort)
            if outcome.solution:
                incumbent.submit(outcome.solution)
            incumbent.prove(outcome.bound - stations)
            if outcome.is_exhaustive or outcome.width < width:
                return
            width = self.next_width(width, began, params.SMOOTHING_WIDENING)
            yield True
