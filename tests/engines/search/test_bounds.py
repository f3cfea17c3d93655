"""Each bound and cut that small lines would never need, forced on them and compared with an independent optimum."""

import math
from decimal import Decimal
from random import Random

import attrs
import numpy as np
import pytest

import albcore
from albcore import Line, Task
from albcore.engines.problem.groups import loses_nothing_on_one_leg
from albcore.engines.search import params
from albcore.engines.search.colgen.pricing import ColumnGeneration
from albcore.engines.search.drivers import on_one_leg
from albcore.engines.search.drivers.equipment import EquipmentSearch
from albcore_plugins import layouts, rules
from tests.engines.search.lines import incumbent_for, least_cost, narrow_line, searches_of, subsets
from tests.support import assert_agrees, optimum, random_run

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")


def bounds_from_both_ends(search):
    """For some widths and reaches: the better of the two beams' own bounds, and that of their halves together."""
    search.price(0.01, 8, 4, 300)
    search.incumbent.submit, search.prove = lambda _: None, (proved := []).append
    for reach in (0.2, 100):
        proof = search.colgen.certify(reach * search.colgen.master.unit, 10_000, 10_000)
        for width, reverse in [(1, False), (3, True), (2000, False), (2000, True)]:
            search.add_other_half(proof, search.proving_beam(proof, width, reverse), width, not reverse)
            yield max(proved[-3:-1]), proved[-1]


def test_the_halves_add_up_to_no_more_than_the_optimum_and_at_times_to_more_than_either_beam():
    gains = 0
    for seed in range(25):
        line = narrow_line(seed, tasks=24, machines=5, reach=3, price=100)
        least = least_cost(line)
        for own, together in bounds_from_both_ends(*searches_of(albcore.Run(line))):
            assert max(own, together) <= least, seed
            gains += together > own
    assert gains >= 10


def test_the_halves_under_random_rules_and_layouts():
    compared = 0
    for seed in range(45):
        run = random_run(seed, tasks=4, equipment=True, layouts=seed % 2 == 1, paced=True)
        run = attrs.evolve(run, objectives=[rules.InvestmentCost(per_station=seed % 3)])
        for search in searches_of(run):
            if isinstance(search, EquipmentSearch) and search.instance.is_exact and len(search.directions) == 2:
                best, unit = optimum(run), search.incumbent.problem.objective.unit
                highest = max(map(max, bounds_from_both_ends(search)))
                assert best is None or highest * unit <= best[0], seed
                compared += best is not None
    assert compared >= 6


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
