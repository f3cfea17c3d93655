"""Compiles every kernel, or loads it from the cache, by running it once on a line of two tasks."""

import sys
from fractions import Fraction

import attrs
import numpy as np

from albcore.engines.incumbent import Incumbent
from albcore.engines.problem import Solution, StationModel, merge
from albcore.engines.problem.scaling import Scaler
from albcore.engines.search.arrays.instance import InstanceArrays
from albcore.engines.search.arrays.plans import plan_of
from albcore.engines.search.bounds.reductions import Reductions
from albcore.engines.search.colgen.pricing import ColumnGeneration
from albcore.engines.search.drivers.annealing import smooth
from albcore.engines.search.drivers.equipment import EquipmentSearch
from albcore.engines.search.drivers.kit_annealing import cheaper_kits
from albcore.engines.search.drivers.load_annealing import LoadAnnealing
from albcore.engines.search.drivers.place_annealing import fewer_places
from albcore.engines.search.drivers.station_count import StationCountSearch
from albcore.engines.search.drivers.totals import Context, TotalSearch
from albcore.engines.search.jit.children import PARTS
from albcore.engines.search.kernels.basics import NO_CUTOFF
from albcore.engines.sharing.warmup import warm_up_sharing
from albcore.engines.stopping import StopSignal
from albcore.model.line import Line
from albcore.model.rows import Task
from albcore.model.rules.base import Layout, Objective
from albcore.model.rules.measure import Measure
from albcore.model.rules.rulebook import Aim, Rulebook
from albcore.model.rules.stations import Unattended
from albcore.model.rules.vocabulary import Total


def warm_up(*, beam: bool = True, pricing: bool = True, extra: str = "") -> None:
    """The beam is about half of the work, and the rest is the other half. An `extra` takes the place of both."""
    if extra == "sharing":
        warm_up_sharing()
        return
    if extra == "places":
        warm_up(extra="station_test")
        _warm_up_places()
        return
    line = Line([Task("a", 1), Task("b", 1, ["a"])], cycle_time=2)
    scaler = Scaler(Rulebook(line, layout=((Layout(), Unattended({})),) * (extra == "station_test")))
    problem = attrs.evolve(scaler.problem(), objective=scaler.level([Aim(Objective(), Total(Measure(station=1)))]))
    groups = merge(problem)
    assert groups is not None
    incumbent, random = Incumbent(problem, StopSignal()), np.random.default_rng(0)
    search = StationCountSearch(incumbent, InstanceArrays(problem, groups), Context(random, 2**20, Reductions()), 2)
    if beam and not extra:
        search.seek(1, False, 0)
    if not (pricing or extra):
        return
    plan_of(search.instance, [(1, (), np.arange(2))])
    incumbent = Incumbent(problem, StopSignal())
    incumbent.submit(start := Solution([1, 2], [0, 0]))
    if extra == "kit_annealing":
        next(cheaper_kits(TotalSearch(incumbent, search.instance, search.context, NO_CUTOFF)))
    if extra:
        return
    colgen = ColumnGeneration(search.buffers)
    colgen.improve(0.01, 10)
    colgen.certify(1.0, 2, 10)
    next(smooth(incumbent, search.instance, random))
    equipped = EquipmentSearch(incumbent, search.instance, search.context, NO_CUTOFF)
    next(LoadAnnealing(equipped, 1).run(start, search.sole_kit_duals(np.ones(2)), 1))


def _warm_up_places() -> None:
    problem = Scaler(Rulebook(Line([Task("a", 1)], cycle_time=2))).problem()
    layout = StationModel(takt=Fraction(problem.cycle), has_equipment=False, places=(1, 2))
    problem = attrs.evolve(problem, layout=layout)
    groups, incumbent = merge(problem), Incumbent(problem, StopSignal())
    assert groups is not None
    incumbent.submit(Solution([1], [0]))
    next(fewer_places(incumbent, incumbent, groups, np.random.default_rng(0)))


if __name__ == "__main__":
    warm_up(beam="beam" in sys.argv, pricing="pricing" in sys.argv, extra="".join({*sys.argv[1:]} - {*PARTS}))
