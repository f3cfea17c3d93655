"""The bound from loads that do not cross, against brute force, dynamic programming and CP-SAT."""

import itertools
from random import Random

import attrs
import numpy as np
import pytest

import albcore
from albcore import Equipment, Line, Option, Task
from albcore.engines.search import params
from albcore.engines.search.colgen.crossings import crossing_bounds
from albcore.engines.search.colgen.cuts import Cuts
from albcore.engines.search.drivers.equipment import EquipmentSearch
from albcore_plugins import layouts, rules
from tests.engines.search.lines import cheapest, least_cost, narrow_line, priced_mixes, searches_of
from tests.engines.search.test_by_station import with_columns
from tests.support import optimum

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")


def bounds_of(run):
    """The best bound without cuts, and with them. None if the line has no such search."""
    search = next((each for each in searches_of(run) if each.instance.is_exact), None)
    if not isinstance(search, EquipmentSearch):
        return None
    for temperature in (*params.WARM_TEMPERATURES, *params.COLD_TEMPERATURES):
        search.price(temperature, *params.COLD_PRICING)
    plain, unit = search.colgen.certify(1.0, 10_000, 100_000), search.incumbent.problem.objective.unit
    if plain is None:
        return None
    without = plain.whole(search.instance, plain.value(search.instance))
    return without * unit, max(crossing_bounds(search.colgen), default=0) * unit


def test_two_chains_that_want_their_machines_in_opposite_orders_need_a_third_machine():
    tasks = [
        Task("weld a", None),
        Task("paint a", None, ["weld a"]),
        Task("paint b", None),
        Task("weld b", None, ["paint b"]),
    ]
    options = [Option(task.id, task.id.split()[0], 5) for task in tasks]
    line = Line(tasks, [Equipment("weld", 100), Equipment("paint", 100)], options, cycle_time=10)
    assert (*bounds_of(cheapest(line)), least_cost(line)) == (200, 300, 300)


def test_it_never_passes_the_optimum_and_often_beats_the_plain_bound():
    raised = 0
    for seed in range(25):
        line = narrow_line(seed, tasks=14, machines=4, reach=4, price=100, options=1 + seed % 2)
        plain, crossing = bounds_of(cheapest(line))
        assert crossing <= least_cost(line), seed
        raised += crossing > plain
    assert raised >= 10


@pytest.mark.parametrize("seed", range(8))
def test_nor_that_of_cp_sat_under_caps_owned_machines_zones_and_layouts(seed):
    line = with_columns(narrow_line(seed, tasks=10, machines=3, reach=4, price=30, options=2), Random(seed))
    kept = [[rules.LineLimit("space", 70)], [rules.StationLimit("space", 14)], [rules.SameStation([3, 4])], []]
    layout = [[], [layouts.Overhead(per_station=1, per_change=1)], [layouts.ParallelStations(2)]]
    run = cheapest(attrs.evolve(line, cycle_time=26), kept[seed % 4], layout[seed % 3])
    proved = albcore.solve(run, engine="cpsat", time_limit=120)
    assert proved.status in ("optimal", "infeasible")
    assert proved.plan is None or bounds_of(run)[1] <= proved.value


def test_nor_that_of_brute_force_on_random_mixes():
    compared = 0
    for seed, run in priced_mixes(40):
        if (bounds := bounds_of(run)) and (least := optimum(run)):
            assert bounds[1] <= least[0], seed
            compared += 1
    assert compared >= 10


@pytest.mark.parametrize("seed", range(5))
def test_no_plan_has_two_loads_in_one_cut(seed):
    """The cuts are drawn from random amounts of random loads, and the plans are all that keep precedence."""
    (search,) = searches_of(cheapest(narrow_line(seed, tasks=6, machines=2, reach=4)))
    cuts, random = Cuts(search.buffers.precedence), np.random.default_rng(seed)
    for _ in range(6):
        cuts.price[:] = 1
        cuts.separate(*np.nonzero(random.random((12, 6)) < 0.4), random.random(12))
    arcs = [(before, task) for task, each in enumerate(search.instance.groups.predecessors) for before in each]
    tight = np.zeros(len(cuts.price), bool)
    for stations in itertools.product(range(4), repeat=6):
        if all(stations[before] <= stations[task] for before, task in arcs):
            _, held = cuts.holding(np.array(stations), np.arange(6))
            assert len(held) == len(set(held))
            tight[held] = True
    assert len(tight) >= 10 and tight.all()
