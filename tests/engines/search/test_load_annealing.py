"""The annealing of loads, against brute force, dynamic programming and CP-SAT."""

from random import Random

import attrs
import pytest

import albcore
from albcore.engines.search import params
from albcore.engines.search.drivers.load_annealing import load_annealing_jobs
from albcore_plugins import layouts, rules
from tests.engines.search.lines import annealed, least_cost, narrow_line, searches_of
from tests.engines.search.test_by_station import with_columns
from tests.support import random_run, valid_plans, value

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")


@pytest.fixture(autouse=True)
def _on_small_lines(monkeypatch):
    monkeypatch.setattr(params, "FEWEST_TO_ANNEAL_LOADS", 1)
    monkeypatch.setattr(params, "LOAD_STEPS", (3000, 3000))


def values_of(run, runs):
    search = next(iter(searches_of(run)), None)
    if not (search and (jobs := load_annealing_jobs(search, 1))):
        return []
    for temperature in params.WARM_TEMPERATURES:
        search.price(temperature, params.WARM_ROUNDS, params.WARM_EXPANSIONS, params.WARM_NODES)
    search.is_priced = True
    return annealed(run, search.incumbent, jobs[0].steps, runs * (params.ANNEALING_STAGES + 1))


def test_its_plans_keep_random_rules_and_nearly_always_meet_the_optimum():
    compared = met = 0
    for seed in range(150):
        run = attrs.evolve(random_run(seed, tasks=4, equipment=True, paced=True), objectives=[rules.InvestmentCost()])
        if values := values_of(run, 2):
            least = min(value(run.line, plan, run.objectives[0]) for plan in valid_plans(run))
            assert min(values) >= least, seed
            compared, met = compared + 1, met + (min(values) == least)
    assert (compared >= 25, met >= 0.9 * compared) == (True, True), (compared, met)


@pytest.mark.parametrize("step", ["1", "0.123457"], ids=["whole times", "times too fine for single precision"])
def test_it_improves_on_the_first_plan_and_comes_near_the_optimum(step):
    improved = 0
    for seed in range(5):
        line = narrow_line(seed, tasks=18, machines=5, price=10, step=step)
        values, least = values_of(albcore.Run(line, objectives=[rules.InvestmentCost()]), 10), least_cost(line)
        assert least <= min(values) <= least * 21 / 20, seed
        improved += min(values) < values[0]
    assert improved >= 3


@pytest.mark.parametrize(
    ("caps", "layout"),
    [
        ([rules.LineLimit("space", 70)], []),
        ([rules.StationLimit("space", 12)], []),
        ([], [layouts.Overhead(per_station=2, per_change=1)]),
        ([], [layouts.ParallelStations(2)]),
    ],
    ids=["line cap", "station cap", "overhead", "copies"],
)
def test_with_owned_machines_it_comes_near_the_optimum_of_cp_sat(caps, layout):
    line = with_columns(narrow_line(1, tasks=10, machines=3, reach=4, price=3), Random(1))
    run = albcore.Run(attrs.evolve(line, cycle_time=16), caps, [rules.InvestmentCost()], layout=layout)
    proved = albcore.solve(run, engine="cpsat", time_limit=120)
    assert proved.status == "optimal"
    assert proved.value <= min(values_of(run, 10)) <= proved.value * 11 / 10
