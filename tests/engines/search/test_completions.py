"""Beams that meet one from the other end, against independent optima."""

import itertools
from decimal import Decimal
from fractions import Fraction
from random import Random

import attrs
import pytest

import albcore
from albcore.engines.search.colgen.by_station import StationColumnGeneration, prices_by_station
from albcore.engines.search.drivers.equipment import EquipmentSearch
from albcore_plugins import layouts, rules
from tests.engines.search.lines import least_cost, narrow_line, searches_of
from tests.engines.search.test_by_station import with_columns, with_moves
from tests.support import optimum, random_run

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")


def bounds_from_both_ends(search, rounds=8):
    """For some widths and reaches: the better of the two beams' own bounds, and that of one which meets the other."""
    search.price(0.01, rounds, 4, 300)
    if prices_by_station(search.instance):
        search.colgen = StationColumnGeneration(search.colgen, search.random)
        search.price(0.003, rounds, 4, 300)
    search.incumbent.submit, search.prove = lambda _: None, (proved := []).append
    unit, modes = search.incumbent.problem.objective.unit, {False, search.instance.has_priced_limits}
    for reach in (0.2, 100):
        proof = search.colgen.certify(reach * search.colgen.master.unit, 10_000, 10_000)
        widths = [(1, 1), (6, 3), (40, 20), (2, 3000), (16, 3000), (60, 3000)]
        for is_relaxed, reverse, (other, own) in itertools.product(modes, search.directions, widths):
            effort = search.effort(width=own, reverse=reverse, is_relaxed=is_relaxed)
            proved.clear()
            search.proving_beam(proof, effort)
            search.proving_beam(proof, effort, search.completions(proof, attrs.evolve(effort, width=other)))
            yield max(proved[:-1]) * unit, proved[-1] * unit


def gains_without_passing(search, least, rounds=8):
    bounds = list(bounds_from_both_ends(search, rounds))
    assert max(map(max, bounds)) <= least
    return sum(together > own for own, together in bounds)


def test_the_ends_add_up_to_no_more_than_the_optimum_and_often_to_more_than_either():
    lines = [narrow_line(seed, tasks=24, machines=5, reach=3, price=100) for seed in range(16)]
    gains = [gains_without_passing(*searches_of(albcore.Run(line)), least_cost(line)) for line in lines]
    assert sum(gain > 0 for gain in gains) >= 12


def test_the_ends_under_random_rules_and_layouts():
    compared = 0
    for seed in range(30):
        run = random_run(seed, tasks=4, equipment=True, layouts=seed % 2 == 1, paced=True)
        run = attrs.evolve(run, objectives=[rules.InvestmentCost(per_station=seed % 3)])
        for search in searches_of(run):
            if isinstance(search, EquipmentSearch) and search.instance.is_exact and (best := optimum(run)):
                gains_without_passing(search, best[0])
                compared += 1
    assert compared >= 6


def mixed_run(seed):
    """In turn with owned copies, with a cost for each option, and rebalanced on an open and on a physical line."""
    rng, kind = Random(seed), seed % 4
    line = with_columns(narrow_line(seed, tasks=11, machines=rng.choice([3, 5]), reach=4, price=10), rng)
    offered = [rules.LineLimit("space", rng.randint(25, 50)), rules.DifferentStations(rng.sample(range(9), 2))]
    offered += [rules.SameStation([3, 4]), rules.MaxEquipmentPerStation(2)]
    layout = rng.choice(
        [[], [], [], [layouts.Overhead(1, per_change=1)], [layouts.VaryingTimes(cv=Decimal("0.1"), z=1)]]
    )
    run = albcore.Run(line, [each for each in offered if rng.random() < 0.3], [rules.InvestmentCost()], layout=layout)
    if kind == 1:
        options = [attrs.evolve(each, attributes={"energy": rng.randint(0, 30)}) for each in line.options]
        aims = [rules.InvestmentCost(priority=1), rules.ColumnTotal("energy", priority=1)]
        return attrs.evolve(run, line=attrs.evolve(line, options=options), objectives=aims), 1
    if kind > 1:
        today = albcore.solve(line, objectives=[rules.StationCount()], work_limit=0.2).plan.station_of
        line = attrs.evolve(line, cycle_time=rng.choice([17, 24]), stations=9 if kind == 3 else None)
        return with_moves(attrs.evolve(run, line=line), today, 12), 12
    return run, 0


def gains_on_a_mixed_run(seed):
    run, weight = mixed_run(seed)
    proved = albcore.solve(run, engine="cpsat", time_limit=120)
    assert proved.status in {"optimal", "infeasible"}
    least = proved.plan and Fraction(proved.objectives[0].value + weight * proved.objectives[-1].value)
    exact = [each for each in searches_of(run) if proved.plan and each.instance.is_exact]
    return sum(gains_without_passing(search, least, 3 + seed % 15) for search in exact)


@pytest.mark.parametrize("kind", range(4))
def test_the_ends_with_caps_option_costs_and_moves_against_cp_sat(kind):
    assert sum(gains_on_a_mixed_run(seed) for seed in range(kind, 16, 4)) > 0
