import pytest

from albcore import Allowed, Distance, LineCap, Measure, Peak, SquaredIdle, Total
from albcore.engines.problem.horizon import fewest_stations, most_stations, proved_horizon
from albcore.model.rules.compiling import compile_rulebook
from tests.engines.cpsat_support import FewTasks, Says, Wants, incumbent_of, random_book, valued_plans
from tests.support import simple_line

STATIONS = Total(Measure(station=1))


def problem_of(line, rules=(), goal=STATIONS):
    return incumbent_of(compile_rulebook(line, rules, [Wants(goal)])).problem


@pytest.mark.parametrize("shape", [{}, {"tasks": 2, "stations": [14]}, {"tasks": 3, "stations": [9]}], ids=str)
def test_the_horizon_holds_a_plan_of_every_value_up_to_its_cutoff(shape):
    for seed in range(25):
        book = random_book(seed, **shape)
        problem, plans = incumbent_of(book).problem, valued_plans(book)
        for value in sorted({value for value, _ in plans})[:5]:
            stations = set(proved_horizon(problem, int(value / problem.objective.unit)).stations)
            assert any(each == value and stations >= set(plan.stations) for each, plan in plans), seed
        assert all(fewest_stations(problem) <= len(plan.stations) <= most_stations(problem) for _, plan in plans)


def test_without_a_plan_every_task_may_need_a_station():
    assert most_stations(problem_of(simple_line([51] * 6, cycle_time=100))) == 6


def test_a_cost_limits_the_stations_by_the_cheapest_machine():
    line = simple_line([{"fast": 1, "slow": 9}] * 9)
    assert most_stations(problem_of(line, goal=Total(Measure(equipment={"fast": 7, "slow": 2}))), 9) == 4


@pytest.mark.parametrize(
    "goal",
    [Peak(Measure(time=1)), Total(Measure(time=1)), Total(Measure(equipment={"A": 0}))],
    ids=["peak", "total time", "free equipment"],
)
def test_an_objective_that_does_not_grow_with_the_stations_limits_nothing(goal):
    assert most_stations(problem_of(simple_line([{"A": 1}] * 9), goal=goal), 9) == 9


def test_idle_time_limits_the_stations():
    assert most_stations(problem_of(simple_line([2] * 10), goal=SquaredIdle()), 40) == 3


def test_stock_limits_the_stations():
    stock = [Says(LineCap(Measure(equipment={name: 1}), copies)) for name, copies in (("A", 1), ("B", 2))]
    assert most_stations(problem_of(simple_line([{"A": 1, "B": 1}] * 9), stock)) == 3


def test_a_long_physical_line_keeps_only_the_stations_that_rules_tell_apart():
    line = simple_line([6, 6, 6], stations=100_000)
    assert list(proved_horizon(problem_of(line)).stations) == [1, 2, 3]
    pinned = Says(Allowed([70_000], tasks=[1]))
    assert list(proved_horizon(problem_of(line, [pinned])).stations) == [1, 2, 3, 70_000, 70_001, 70_002]
    assert 69_995 in proved_horizon(problem_of(line, [pinned, Says(Distance(2, 1, min=5, max=5))])).stations


def test_a_raw_rule_may_read_any_station_of_a_physical_line():
    assert len(proved_horizon(problem_of(simple_line([1, 1], stations=40), [FewTasks(1)])).stations) == 40
