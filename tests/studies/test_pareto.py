"""Fronts against brute force, and how they spend a short time."""

import itertools
from fractions import Fraction
from random import Random

import attrs
import pytest
from hypothesis import given, settings, strategies

import albcore
from albcore.studies.pareto import epsilon_constraint
from albcore.studies.pareto.search_region import Region, is_inside
from albcore_plugins import rules
from tests.support import random_run, runs, simple_line, valid_plans, value

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")


def values_of(result):
    return tuple(Fraction(score.value) for score in result.objectives)


def at_most(one, other):
    return all(a <= b for a, b in zip(one, other, strict=True))


def non_dominated(rows):
    return sorted(row for row in rows if not any(other != row and at_most(other, row) for other in rows))


def assert_true_front(run, front, *, complete=True):
    plans = {frozenset(plan.assignments): plan for plan in valid_plans(run)}
    row_of = {key: tuple(value(run.line, plan, aim) for aim in run.objectives) for key, plan in plans.items()}
    rows, found = set(row_of.values()), [values_of(result) for result in front]
    assert found == non_dominated(set(found))
    assert front.complete or not complete
    if front.complete:
        assert found == non_dominated(rows)
        assert all(result.status == "optimal" for result in front)
    for result, point in zip(front, found, strict=True):
        assert row_of[frozenset(result.plan.assignments)] == point
        for axis, score in enumerate(result.objectives):
            rivals = [row for row in rows if at_most(row[:axis] + row[axis + 1 :], point[:axis] + point[axis + 1 :])]
            assert score.bound <= min(row[axis] for row in rivals)


def staircase(tasks=6):
    """Each task is cheap or small, by its own amount, so the front has 2 ** tasks points."""
    prices = {f"{kind}{n}": (2**n if kind == "small" else 0) for n in range(tasks) for kind in ("small", "cheap")}
    space = {f"cheap{n}": 2**n for n in range(tasks)}
    times = [{f"small{n}": 1, f"cheap{n}": 1} for n in range(tasks)]
    line = simple_line(times, stations=1, prices=prices, machine_columns={"space": space})
    return albcore.Run(line, objectives=[rules.InvestmentCost(), rules.ColumnTotal("space")])


@pytest.mark.parametrize("objectives", [2, 3])
@pytest.mark.parametrize("engine", ["auto", "cpsat"])
@settings(max_examples=12)
@given(data=strategies.data())
def test_the_front_equals_brute_force(objectives, engine, data):
    run = data.draw(runs(objectives=objectives))
    assert_true_front(run, albcore.pareto(run, engine=engine))


@pytest.mark.parametrize("seed", range(4))
def test_a_front_of_many_points_equals_brute_force(seed):
    aims = [rules.InvestmentCost(), rules.ColumnTotal("energy"), rules.CycleTime()]
    run = attrs.evolve(random_run(seed, tasks=5, equipment=True, constraints=0), objectives=aims)
    assert_true_front(run, albcore.pareto(run, engine="cpsat"))


@pytest.mark.parametrize("cut", [{"time_limit": 0}, {"gap": 0.5}], ids=["no time", "gap"])
@settings(max_examples=10)
@given(run=runs(objectives=2))
def test_a_front_that_is_cut_short_claims_nothing_false(cut, run):
    assert_true_front(run, albcore.pareto(run, engine="cpsat", **cut), complete=False)


def test_the_first_points_are_spread_over_the_front_and_ctrl_c_keeps_them():
    def stop_at_seven(front):
        if len(front) == 7:
            raise KeyboardInterrupt

    front = albcore.pareto(staircase(), engine="cpsat", on_progress=stop_at_seven)
    costs = [result.value for result in front]
    assert (front.complete, front.interrupted, costs[0], costs[-1]) == (False, True, 0, 63)
    assert max(b - a for a, b in itertools.pairwise(costs)) <= 16


def test_the_time_limit_covers_the_whole_front(monkeypatch):
    limits, solve = [], epsilon_constraint.solve_rulebook

    def slow(run, *args, **options):
        result = solve(run, *args, **options)
        limits.append(run.settings.time_limit)
        return result

    monkeypatch.setattr(epsilon_constraint, "solve_rulebook", slow)
    monkeypatch.setattr("albcore.engines.clock.Clock.wall", lambda _: sum(limits))
    front = albcore.pareto(staircase(), engine="cpsat", time_limit=100)
    assert (sum(limits), front.complete) == (100, False)
    assert len(front) > 5


@pytest.mark.parametrize("size", [2, 3, 4])
def test_the_zones_hold_exactly_what_no_point_covers(size):
    rng, region, added = Random(size), Region(size), []
    grid = list(itertools.product(range(5), repeat=size))
    for point in sorted(rng.sample(grid, 12), key=sum, reverse=True):
        region.add(point)
        added.append(point)
        uncovered = [each for each in grid if not any(at_most(known, each) for known in added)]
        assert [each for each in grid if any(is_inside(each, zone) for zone in region.zones)] == uncovered


def test_an_infeasible_run_has_an_empty_complete_front_with_its_reason():
    front = albcore.pareto(simple_line([11, 2]), objectives=[rules.StationCount(), rules.CycleTime()])
    assert (front.results, front.complete, front.reasons[0].tasks) == ((), True, ("1",))


def test_one_objective_is_no_trade_off():
    with pytest.raises(albcore.InputError, match="needs two or three objectives"):
        albcore.pareto(simple_line([1, 2]))
