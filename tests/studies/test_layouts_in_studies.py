"""Sweeps, fronts and starts under layouts, against brute force."""

from decimal import Decimal
from fractions import Fraction

import attrs
import pytest

import albcore
from albcore_plugins import layouts, rules
from tests.support import assert_agrees, plan_of, plant_of, random_run, simple_line, valid_plans, values
from tests.support.plant import six_decimals_up

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")
CPSAT = {"engine": "cpsat", "workers": 1}


@pytest.mark.parametrize("seed", range(16))
def test_every_point_of_a_sweep_is_right(seed):
    run = random_run(seed, layouts=["parallel_stations"] if seed % 2 else True, tasks=3, paced=True)
    cycles = [(run.line.cycle_time * share / 4).quantize(Decimal("0.01")) + Decimal("0.01") for share in (3, 4, 6, 9)]
    for result in albcore.sweep(run, cycle_times=cycles, **CPSAT):
        assert_agrees(result.run, result)


def test_a_shorter_cycle_may_allow_the_copies_that_shorten_the_plan():
    parallel = [layouts.ParallelStations(3)]
    found = albcore.sweep(simple_line([12]), objectives=[rules.CycleTime()], layout=parallel, cycle_times=[12, 7, 5, 3])
    assert [(each.status, each.value, each.bound) for each in found] == [
        ("optimal", 12, 12),
        ("optimal", 6, 6),
        ("optimal", 4, 4),
        ("infeasible", None, None),
    ]


@pytest.mark.parametrize("seed", range(12))
def test_a_front_is_the_whole_front(seed):
    run = random_run(seed, layouts=True, tasks=3, objectives=2)
    plant = plant_of(run)

    def counted(row):
        pairs = zip(run.objectives, map(Fraction, row), strict=True)
        return tuple(six_decimals_up(it) if aim.use == "cycle_time" else -six_decimals_up(-it) for aim, it in pairs)

    points = {counted(values(run, plan, plant)) for plan in valid_plans(run, plant)}
    best = {
        one for one in points if not any(other != one and all(map(Fraction.__le__, other, one)) for other in points)
    }
    front = albcore.pareto(run, **CPSAT)
    assert front.complete
    assert {counted(score.value for score in each.objectives) for each in front} == best


@pytest.mark.parametrize("layout", [layouts.ParallelStations(3), layouts.SeveralOperators(3)], ids=lambda it: it.use)
def test_a_start_and_a_current_plan_need_only_their_stations(layout):
    line, plan = simple_line([9, 8, 7, 6], [(1, 4)]), plan_of(1, 1, 1, 2)
    stale = attrs.evolve(plan, copies={1: 2})
    for given in ({"start": stale}, {"objectives": [rules.StationCount(), rules.TaskMoves(plan)]}):
        seen = []
        albcore.solve(line, layout=[layout], on_progress=seen.append, **given, **CPSAT)
        first = next(each for each in seen if each.plan)
        assert (first.plan.station_of, first.value) == (plan.station_of, 4)
