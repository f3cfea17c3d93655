"""The bound from whole counts of kits, against dynamic programming, CP-SAT and brute force."""

import math
from decimal import Decimal
from itertools import combinations_with_replacement
from random import Random

import attrs
import pytest

import albcore
from albcore import Equipment, Line, Option, Task
from albcore.engines.greedy import submit_first_plans
from albcore.engines.search import params
from albcore.engines.search.bounds.purchases import least_spending
from albcore.engines.search.drivers.equipment import EquipmentSearch
from albcore.engines.search.drivers.kit_counts import rule_out_counts
from albcore_plugins import layouts, rules
from tests.engines.search.lines import cheapest, least_cost, narrow_line, priced_mixes, searches_of
from tests.engines.search.test_by_station import with_columns
from tests.support import optimum

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")


def bounds_of(run, *, from_nothing=False):
    """The bound of the duals, and the one after the counts. The search keeps its first plan."""
    search = next((each for each in searches_of(run) if each.instance.is_exact), None)
    if not isinstance(search, EquipmentSearch):
        return None
    incumbent = search.incumbent
    if not from_nothing:
        submit_first_plans(incumbent, search.instance.groups)
    incumbent.submit = lambda plan: False
    for temperature in (*params.WARM_TEMPERATURES, *params.COLD_TEMPERATURES):
        search.price(temperature, *params.COLD_PRICING)
    if (proof := search.colgen.certify(math.inf, 10_000, 100_000)) is None:
        return None
    search.prove(0 if from_nothing else proof.whole(search.instance, proof.value(search.instance)))
    before = incumbent.bound
    list(rule_out_counts(search, search.colgen, proof))
    assert not incumbent.infeasible or incumbent.best is None
    unit = incumbent.problem.objective.unit
    return before * unit, math.inf if incumbent.infeasible else incumbent.bound * unit


def test_half_a_machine_cannot_be_bought():
    """Eleven tasks take five and a half slow machines for 550. The best that can be bought is four and a fast one."""
    tasks = [Task(name, None) for name in "abcdefghijk"]
    options = [Option(task.id, machine, time) for task in tasks for machine, time in (("slow", 6), ("fast", 4))]
    line = Line(tasks, [Equipment("slow", 100), Equipment("fast", 171)], options, cycle_time=12)
    before, after = bounds_of(cheapest(line))
    assert (before, after) == (550, 571)


@pytest.mark.parametrize("width", [1, params.LEAST_COUNTING_WIDTH])
def test_it_never_passes_the_optimum_and_often_meets_it(width, monkeypatch):
    monkeypatch.setattr(params, "LEAST_COUNTING_WIDTH", width)
    raised = met = 0
    for seed in range(25):
        line = narrow_line(seed, tasks=16, machines=3, reach=4, price=100, options=1 + seed % 3, free=seed % 5 == 0)
        (before, after), least = bounds_of(cheapest(line)), least_cost(line)
        assert after <= least, seed
        raised, met = raised + (after > before), met + (before < after == least)
    assert raised >= 15 and met >= 5


@pytest.mark.parametrize("seed", range(20))
def test_nor_that_of_cp_sat_under_caps_owned_machines_pins_and_layouts(seed):
    line = with_columns(narrow_line(seed, tasks=10, machines=3, reach=4, price=30, options=2), Random(seed))
    kept = [[rules.LineLimit("space", 70)], [rules.StationLimit("space", 14)], [rules.SameStation([3, 4])]]
    kept += [[rules.Pin(tasks=[5], station=3)], []]
    layout = [[], [layouts.Overhead(per_station=1, per_change=1)], [layouts.ParallelStations(2)], [layouts.ULine()]]
    run = cheapest(attrs.evolve(line, cycle_time=26), kept[seed % 5], layout[seed % 4])
    proved = albcore.solve(run, engine="cpsat", time_limit=120)
    assert proved.status in ("optimal", "infeasible")
    assert proved.plan is None or (bounds_of(run) or [0, 0])[1] <= proved.value


def test_nor_that_of_brute_force_on_random_mixes():
    raised = 0
    for seed, run in priced_mixes(60):
        if (bounds := bounds_of(run, from_nothing=True)) and (least := optimum(run)):
            assert bounds[1] <= least[0], seed
            raised += bounds[1] > bounds[0]
    assert raised >= 5


@pytest.mark.parametrize("seed", range(6))
def test_a_small_bound_rises_to_the_next_sum_of_prices(seed):
    line = narrow_line(seed, tasks=12, machines=4)
    (search,) = searches_of(cheapest(line))
    unit = search.incumbent.problem.objective.unit
    prices = [int(machine.cost / Decimal(float(unit))) for machine in line.equipment]
    sums = sorted({sum(each) for count in range(4) for each in combinations_with_replacement(prices, count)})
    for bound in range(3 * min(prices) + 1):
        assert least_spending(search.instance, bound) == next(each for each in sums if each >= bound)
