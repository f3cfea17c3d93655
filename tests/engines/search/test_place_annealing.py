"""The annealing of workplaces and stations, against brute force and CP-SAT."""

from random import Random

import attrs
import numpy as np
import pytest

import albcore
from albcore.engines.problem import merge
from albcore.engines.search import params
from albcore.engines.search.drivers.place_annealing import fewer_places
from albcore.engines.search.scope import may_anneal_places
from albcore_plugins import layouts, rules
from tests.engines.search.lines import annealed, incumbent_for, narrow_line
from tests.support import optimum, random_mix

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")


@pytest.fixture(autouse=True)
def _on_small_lines(monkeypatch):
    monkeypatch.setattr(params, "FEWEST_TO_ANNEAL_PLACES", 1)
    monkeypatch.setattr(params, "PLACE_STEPS", (3000, 3000))


def values_of(run, runs):
    incumbent = incumbent_for(run, seconds=600)
    problem = incumbent.problem
    if not (all(problem.options) and (groups := merge(problem)) and may_anneal_places(problem)):
        return []
    steps = fewer_places(incumbent, incumbent, groups, np.random.default_rng(0))
    return annealed(run, incumbent, steps, runs * (params.ANNEALING_STAGES + 1))


@pytest.mark.parametrize("aim", [rules.StationCount(), layouts.LineLength()], ids=lambda aim: aim.use)
def test_its_plans_keep_random_mixes_and_nearly_always_meet_the_optimum(aim):
    compared = met = 0
    for seed in range(70):
        rng = Random(seed)
        words = [rng.choice(["two_sided", "both_sides", "several_operators", "crews"])]
        words += rng.sample(["crews", "pins", rng.choice(["variants", "take_rates"])], rng.randint(0, 2))
        run = attrs.evolve(random_mix(seed, words, tasks=3, equipment=False, paced=True), objectives=[aim])
        if values := values_of(run, 3):
            (least,) = optimum(run)
            assert min(values) >= least, seed
            compared, met = compared + 1, met + (min(values) == least)
    assert (compared >= 20, met >= 0.9 * compared) == (True, True), (compared, met)


@pytest.mark.parametrize("seed", range(3))
def test_around_a_pinned_task_it_comes_within_a_station_of_the_shortest_line(seed):
    line = narrow_line(seed, tasks=20, machines=0, reach=8)
    zones = [
        attrs.evolve(task, attributes={"zone": ["", "", "high", "low"][n % 4]}) for n, task in enumerate(line.tasks)
    ]
    kept = [rules.Zoning(by="zone"), rules.AllowedStations(tasks=[2], stations=[2]), rules.SameStation(tasks=[16, 17])]
    run = albcore.Run(
        attrs.evolve(line, tasks=zones, cycle_time=30),
        kept,
        [layouts.LineLength()],
        layout=[layouts.SeveralOperators(3)],
    )
    proved = albcore.solve(run, engine="cpsat", time_limit=120)
    assert proved.status == "optimal"
    assert proved.value <= min(values_of(run, 6)) <= proved.value + 1
