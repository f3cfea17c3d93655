"""Each bound and cut that small lines would never need, forced on them and compared with an independent optimum."""

import math
from decimal import Decimal
from random import Random

import numpy as np
import pytest

import albcore
from albcore import Line, Task
from albcore.engines.problem.groups import loses_nothing_on_one_leg
from albcore.engines.search import params
from albcore.engines.search.colgen.pricing import ColumnGeneration
from albcore.engines.search.drivers import on_one_leg
from albcore_plugins import layouts, rules
from tests.engines.search.lines import incumbent_for, searches_of, subsets
from tests.support import assert_agrees

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")


@pytest.mark.parametrize("seed", range(30))
def test_subset_sums_lose_no_plan_that_fills_its_stations(seed):
    """Three stations are cut into tasks, and on odd seeds one task then grows at another's cost."""
    rng, cycle = Random(seed), 640 + seed
    cuts = [[0, *sorted(rng.sample(range(1, cycle), 3)), cycle] for _ in range(3)]
    times = [each[index + 1] - each[index] for each in cuts for index in range(4)]
    rng.shuffle(times)
    times[:2] = times[0] + seed % 2, times[1] - seed % 2
    tasks = [Task(n, time, [k for k in range(n) if rng.random() < 0.05]) for n, time in enumerate(times)]
    line = Line(tasks, cycle_time=cycle)
    (search,) = searches_of(albcore.Run(line))
    effort = search.effort(width=10_000, reverse=seed % 4 > 1)
    found = search.beam(search.sole_kit_duals(np.zeros(12)), np.zeros(12), effort, 4)
    assert found.is_exhaustive
    full = [set(load) for load in subsets(range(12)) if sum(times[n] for n in load) == cycle]
    arcs = [(int(before), int(then)) for before, then in line.arcs]
    has_plan = any(
        first.isdisjoint(last) and all((a in first or b not in first) and (b in last or a not in last) for a, b in arcs)
        for first in full
        for last in full
    )
    assert (found.solution is not None) == has_plan


@pytest.mark.parametrize("seed", range(8))
def test_duals_that_the_pieces_prove_hold_for_every_load_with_its_margin(seed, monkeypatch):
    monkeypatch.setattr(params, "NODES_BEFORE_PIECES", 10**6)
    rng = Random(seed)
    rows = [(rng.randint(5, 40), Decimal(rng.randint(0, 2000)) / 10) for _ in range(11)]
    tasks = [Task(n, time, attributes={"variance": variance}) for n, (time, variance) in enumerate(rows)]
    run = albcore.Run(Line(tasks, cycle_time=100), layout=[layouts.VaryingTimes(variance="variance", z=Decimal(2))])
    (search,) = searches_of(run)
    colgen = ColumnGeneration(search.buffers)
    for _ in range(seed):
        colgen.improve(0.01, 100)
    fitting = [
        list(load)
        for load in subsets(range(len(rows)))
        if sum(rows[n][0] for n in load) + 2 * math.sqrt(sum(rows[n][1] for n in load)) <= 100
    ]
    before, after = (
        max(duals[load].sum() for load in fitting) for duals in (colgen.master.dual, colgen.certify(1.0, 2, 10**5).dual)
    )
    assert 0.99 * min(1, before) <= after <= 1 + 1e-9


def test_groups_on_one_leg_prove_only_what_holds_for_both(monkeypatch):
    monkeypatch.setattr(params, "FEWEST_FOR_LNS", 0)
    monkeypatch.setattr("albcore.engines.portfolio.submit_first_plans", lambda *_: None)
    verdicts = set()
    for seed in range(36):
        rng = Random(seed)
        tasks = [Task(n, rng.randint(1, 5), [k for k in range(n) if rng.random() < 0.5]) for n in range(5)]
        tied = [rules.SameStation(rng.sample(range(5), 2)) for _ in range(1 + seed % 2)]
        run = albcore.Run(Line(tasks, cycle_time=9), tied, [rules.StationCount()], layout=[layouts.ULine()])
        problem = incumbent_for(run).problem
        verdicts.add(is_exact := loses_nothing_on_one_leg(problem, on_one_leg(problem)))
        assert_agrees(run, albcore.solve(run, engine="search", time_limit=5 if is_exact else 0.05), proved=is_exact)
    assert verdicts == {True, False}
