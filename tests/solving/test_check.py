import itertools
from decimal import Decimal
from random import Random

import attrs
import pytest
from hypothesis import given, settings, strategies

import albcore
from albcore import Assignment, InputError, Plan
from albcore_plugins import rules
from tests.reporting.examples import small_line
from tests.support import keeps, plan_of, random_run, simple_line, valid_plans, value
from tests.support.brute_force import every_plan

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")


def test_every_broken_rule_is_listed_with_its_amount():
    line = simple_line([6, Decimal("4.5"), 3], [(2, 3)])
    checked = albcore.check(line, plan_of(2, 2, 1), [rules.SameStation([1, 3])])
    assert [(each.rule, each.amount) for each in checked.violations] == [
        ("precedence", 1),
        ("cycle_time", Decimal("0.5")),
        ("same_station", 1),
    ]
    assert checked.objectives[0].value == 2
    assert "breaks the rules in 3 places" in str(checked)


def test_a_plan_that_lacks_a_task_has_no_value():
    checked = albcore.check(small_line(), plan_of(1, 1, 2))
    assert [str(each) for each in checked.violations] == ["assignment: task 4 has no station"]
    assert checked.objectives[0].value is None


def test_a_plan_for_another_line_is_reported():
    checked = albcore.check(small_line(), Plan([Assignment("x", 1)]))
    assert "the line has no task x" in str(checked)
    assert '"valid": false' in albcore.to_json(checked)


def test_a_result_is_no_plan():
    with pytest.raises(InputError, match=r"result\.plan"):
        albcore.check(small_line(), {"1": 1})


def test_missing_equipment_is_the_cheapest_that_fits():
    with pytest.warns(albcore.Notice, match="no equipment for 4 tasks"):
        checked = albcore.check(small_line(), plan_of(1, 1, 2, 2))
    assert checked.valid
    assert checked.objectives[0].value == Decimal("3500.5")


def test_named_equipment_is_kept():
    checked = albcore.check(small_line(), plan_of((1, "fast"), 1, 2, 2))
    assert checked.plan.kit(1) == ("fast", "slow")


def test_where_nothing_fits_the_excess_is_the_least_possible():
    checked = albcore.check(small_line(), plan_of(1, 1, 1, 1))
    assert [(each.rule, each.amount) for each in checked.violations] == [("cycle_time", Decimal("2.5"))]


@pytest.mark.parametrize(
    ("places", "broken"), [((1, 1, 2), []), ((2, 2, 1), ["precedence"]), ((1, 1, 3), ["stations"])]
)
def test_the_choice_of_equipment_keeps_the_rules_even_in_a_faulty_plan(places, broken):
    times = [{"a": 1, "both": 1}, {"b": 1, "both": 1}, {"a": 1}]
    line = simple_line(times, [(2, 3)], prices={"a": 1, "b": 1, "both": 9})
    checked = albcore.check(line, plan_of(*places), [rules.MaxEquipmentPerStation(1)])
    assert [each.rule for each in checked.violations] == broken
    assert checked.objectives[0].value == 10


def test_a_rule_that_no_equipment_can_keep_is_reported():
    checked = albcore.check(small_line(), plan_of(1, 2, 2, 2), [rules.MaxEquipmentPerStation(1)])
    assert [each.rule for each in checked.violations] == ["max_equipment_per_station"]


@settings(max_examples=60)
@given(strategies.integers(0, 2**32))
def test_the_chosen_equipment_equals_brute_force(seed):
    run = random_run(seed, equipment=True, paced=True, tasks=4)
    cost = rules.InvestmentCost()
    plans = valid_plans(run) or list(every_plan(run.line))
    if not plans or not run.line.has_prices:
        return
    stations = Random(seed).choice(plans).station_of
    run = attrs.evolve(run, objectives=[cost])
    checked = albcore.check(run, Plan(itertools.starmap(Assignment, stations.items())))
    fitting = [
        plan
        for plan in plans
        if plan.station_of == stations and all(keeps(run.line, plan, rule) for rule in run.constraints)
    ]
    assert checked.plan.station_of == stations
    assert checked.valid == bool(fitting)
    if fitting:
        assert checked.objectives[0].value == min(value(run.line, plan, cost) for plan in fitting)


def test_check_and_solve_report_a_square_alike():
    line, smooth = simple_line([Decimal("8.999999")]), [rules.Smoothness()]
    result = albcore.solve(line, objectives=smooth)
    assert albcore.check(line, result.plan, objectives=smooth).objectives[0].value == result.value
    assert result.value == Decimal("1.000002000001")
