"""Random mixes of all the shipped rules and objectives, on every engine."""

from random import Random

import attrs
import pytest
from hypothesis import example, given, settings

import albcore
from albcore_plugins import layouts, rules
from tests.support import ENGINES, assert_agrees, random_mix, random_run, runs

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")


def solved(run, engine):
    # The search alone owes no proof under a rule that it cannot handle, so it gets no time to wait for one.
    return albcore.solve(run, engine=engine, time_limit=0.5 if engine == "search" else 30)


@pytest.mark.parametrize("engine", ENGINES)
@settings(max_examples=80)
@given(run=runs())
@example(run=random_run(117))  # The slower option has the lower cost, and no machine is paid for.
@example(run=random_run(166))  # The time is the cost, and one machine has a stock.
def test_value_feasibility_and_bounds_equal_brute_force(engine, run):
    assert_agrees(run, solved(run, engine), proved=engine != "search")


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("seed", range(8))
def test_the_order_of_the_rules_and_rows_changes_nothing(engine, seed):
    run, rng = random_run(seed, tasks=4, constraints=3), Random(seed)

    def shuffled(rows):
        return rng.sample(rows, len(rows))

    line = attrs.evolve(
        run.line, **{name: shuffled(getattr(run.line, name)) for name in ("tasks", "equipment", "options")}
    )
    for variant in (run, attrs.evolve(run, line=line, constraints=run.constraints[::-1])):
        assert_agrees(run, solved(variant, engine), proved=engine != "search")


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("cut", [{"time_limit": 0}, {"gap": 0.4, "time_limit": 0.5}], ids=["no time", "gap"])
@settings(max_examples=15)
@given(run=runs())
def test_a_solve_that_is_cut_short_claims_nothing_false(engine, cut, run):
    assert_agrees(run, albcore.solve(run, engine=engine, **cut), proved=False)


def test_the_random_runs_cover_every_rule_and_kind_of_line():
    sample = [random_run(seed) for seed in range(150)]
    used = {type(each).__name__ for run in sample for each in (*run.constraints, *run.objectives)}
    mixes = [random_mix(seed) for seed in range(100)]
    used |= {type(each).__name__ for run in mixes for each in (*run.layout, *run.constraints, *run.objectives)}
    shipped = {getattr(module, name).__name__ for module in (rules, layouts) for name in module.__all__}
    assert used >= shipped - {"OwnershipCost"}  # Its own test has a brute force.
    kinds = {(bool(run.line.equipment), bool(run.line.stations), bool(run.line.cycle_time)) for run in sample}
    assert len(kinds) == 8


@pytest.mark.parametrize(
    "lie",
    [
        {"status": "infeasible", "plan": None},
        {"objectives": (albcore.Score("station_count", 1, 1),)},
        {"status": "feasible", "objectives": (albcore.Score("station_count", 2, 3),)},
    ],
    ids=["infeasible", "value", "bound"],
)
def test_the_comparison_catches_a_false_claim(lie):
    line = albcore.Line([albcore.Task(1, 6), albcore.Task(2, 6)], cycle_time=10)
    result = albcore.solve(line)
    assert_agrees(result.run, result)
    with pytest.raises(AssertionError):
        assert_agrees(result.run, attrs.evolve(result, **lie), proved=False)
