"""Duals that know the station, and beams that leave limits to their multipliers, against independent optima."""

from fractions import Fraction
from random import Random

import attrs
import pytest

import albcore
from albcore import Assignment, Plan
from albcore.engines.search.colgen.by_station import StationColumnGeneration, prices_by_station
from albcore.engines.search.drivers.equipment import EquipmentSearch
from albcore_plugins import rules
from tests.engines.search.lines import narrow_line, searches_of
from tests.support import random_run, valid_plans, value

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")


def with_moves(run, today, weight):
    moves = rules.TaskMoves(Plan([Assignment(*each) for each in today.items()]), priority=1, weight=weight)
    return attrs.evolve(run, objectives=[rules.InvestmentCost(per_station=1, priority=1), moves])


def with_columns(line, rng):
    columns = ({"owned": rng.choice([0, 1, 1, 2]), "space": rng.randint(1, 9)} for _ in line.equipment)
    equipment = [attrs.evolve(each, attributes=own) for each, own in zip(line.equipment, columns, strict=True)]
    return attrs.evolve(line, equipment=equipment)


def bounds_of(search, rounds):
    """The bound of the duals alone, and those of beams under them. The last beam is exact and has room for all."""
    search.price(0.01, 4, 4, 300)
    if prices_by_station(search.instance):
        search.colgen = StationColumnGeneration(search.colgen, search.random)
    search.price(0.003, rounds, 4, 300)
    search.incumbent.submit, search.prove = lambda _: None, (proved := []).append
    for reach in (0.1, 1000):
        proof = search.colgen.certify(reach * search.colgen.master.unit, 10_000, 10_000)
        proved.append(proof.whole(search.instance, proof.value(search.instance)))
        for is_relaxed, other, own in [(True, 1, 1), (True, 2, 5000), (False, 2, 2), (False, 2, 5000)]:
            ahead = search.completions(proof, search.effort(width=other, is_relaxed=is_relaxed))
            search.proving_beam(proof, search.effort(width=own, is_relaxed=is_relaxed), ahead)
    return [each * search.incumbent.problem.objective.unit for each in proved]


def test_moves_under_random_rules_and_layouts():
    compared = 0
    for seed in range(70):
        rng, run = Random(seed), random_run(seed, tasks=4, equipment=True, layouts=seed % 3 == 1, paced=True)
        today, weight = {task.id: rng.randint(1, 3) for task in run.line.tasks}, rng.choice([1, 3, 20])
        moved = with_moves(run, today, weight)
        for search in searches_of(moved):
            if isinstance(search, EquipmentSearch) and search.instance.is_exact:
                totals = [
                    value(run.line, plan, moved.objectives[0])
                    + weight * sum(plan.station_of[task] != station for task, station in today.items())
                    for plan in valid_plans(run)
                ]
                assert not totals or max(bounds_of(search, seed % 12)) <= min(totals), seed
                compared += bool(totals)
    assert compared >= 25


@pytest.mark.parametrize("seed", range(8))
def test_a_rebalanced_line_has_the_optimum_of_cp_sat_and_gains_from_its_duals(seed):
    line = with_columns(narrow_line(seed, tasks=11, machines=3, reach=4, price=3), Random(seed))
    today = albcore.solve(line, objectives=[rules.StationCount()], work_limit=1).plan.station_of
    run = with_moves(albcore.Run(attrs.evolve(line, cycle_time=15)), today, 6)
    proved = albcore.solve(run, engine="cpsat", time_limit=120)
    assert proved.status == "optimal"
    least = Fraction(proved.objectives[0].value + 6 * proved.objectives[1].value)
    (search,) = searches_of(run)
    bounds = bounds_of(search, 25)
    assert max(bounds) == bounds[-1] == least
    (plain,) = searches_of(run)
    plain.price(0.003, 25, 4, 300)
    assert bounds[0] > plain.colgen.certify(1.0, 10_000, 10_000).value(plain.instance)


@pytest.mark.parametrize("seed", range(8))
def test_a_cap_that_is_left_to_its_multiplier_cuts_off_no_plan(seed):
    line = with_columns(narrow_line(seed, tasks=11, machines=4, reach=4, options=4), Random(seed))
    space = albcore.solve(line, objectives=[rules.ColumnTotal("space")], engine="cpsat").value
    run = albcore.Run(line, [rules.LineLimit("space", space + seed % 4)], [rules.InvestmentCost(per_station=1)])
    proved = albcore.solve(run, engine="cpsat", time_limit=120)
    assert proved.status == "optimal"
    (search,) = searches_of(run)
    bounds = bounds_of(search, 10)
    assert max(bounds) == bounds[-1] == proved.value
