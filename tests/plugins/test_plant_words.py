"""The words for real plants, on lines small enough to work out by hand."""

from decimal import Decimal

import attrs
import pytest

import albcore
from albcore import Assignment, Equipment, Line, Option, Plan, Task
from albcore_plugins import layouts, rules

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")


def line_of(times, cycle, chain=False, **columns):
    tasks = [
        Task(
            n, time, [n - 1] if chain and n > 1 else [], attributes={key: each[n - 1] for key, each in columns.items()}
        )
        for n, time in enumerate(times, 1)
    ]
    return Line(tasks, cycle_time=cycle)


def faults(line, assignments, *constraints, layout=()):
    return [each.message for each in albcore.check(line, Plan(assignments), constraints, layout=layout).violations]


def test_both_sides_and_a_crew_take_their_operators_from_the_same_start():
    line = line_of([6, 4, 4], 10, side=["B", "L", ""], crew=[None, 2, None])
    result = albcore.solve(line, layout=[layouts.TwoSided(), layouts.SeveralOperators(2, crew="crew")])
    # Task 2 needs both places on the left, and task 1 one on the right, beside which task 3 fits.
    assert (result.status, [score.value for score in result.objectives]) == ("optimal", [3, 1])
    first, second = (result.plan.parts[task][0] for task in "12")
    assert sorted(place.split()[0] for place in first.places) == ["left", "right"]
    assert sorted(second.places) == ["left 1", "left 2"]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"side": ["L"], "crew": [3]}, "task 1 has a crew of 3, and a station has 2 for it"),
        ({"side": ["up"], "crew": [1]}, "task 1: 'side' is 'up', which is no side"),
        ({"side": ["L"], "crew": [1.5]}, "task 1: 'crew' is 1.5. Write a whole number"),
    ],
)
def test_a_crew_or_a_side_that_no_station_has_is_bad_input(columns, message):
    with pytest.raises(albcore.InputError, match=message):
        albcore.solve(line_of([1], 5, **columns), layout=[layouts.TwoSided(), layouts.SeveralOperators(2, crew="crew")])


def test_a_start_before_the_end_of_its_setup_is_a_fault():
    layout = [layouts.SeveralOperators(2), layouts.SetupTimes({(1, 2): 3})]
    plan = [Assignment(1, 1, place=1, start=0), Assignment(2, 1, place=1, start=4)]
    assert faults(line_of([2, 2], 10), plan, layout=layout) == [
        "task 2 starts at 4 at station 1, before its set-up ends at 5"
    ]


@pytest.mark.parametrize(("allowance", "stations"), [(None, 1), (0.4, 1), (0.3, 2)])
def test_take_rates_fit_the_average_and_with_an_allowance_every_option(allowance, stations):
    line = line_of([6, 8], 10, take_rate=[None, "50%"])
    assert albcore.solve(line, layout=[layouts.TakeRates(allowance=allowance)]).value == stations


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"take_rate": [1.2, 1], "kit": ["", ""]}, "from 0 to 1"),
        ({"take_rate": [0.2, 1], "kit": "aa"}, "need one rate"),
    ],
)
def test_take_rates_that_mean_nothing_are_bad_input(columns, message):
    with pytest.raises(albcore.InputError, match=message):
        albcore.solve(line_of([6, 8], 10, **columns), layout=[layouts.TakeRates(option="kit")])


def test_walking_takes_each_way_rounded_up_to_a_hundredth():
    line = attrs.evolve(line_of([1, 1, 1], None, chain=True, x=[0, 3, 1], y=[0, 4, 1]), stations=1)
    # 5, the root of 13 and the root of 2, at 2 a second: 2.5 + 1.81 + 0.71.
    assert albcore.solve(line, layout=[layouts.Walking(speed=2)]).value == Decimal("8.02")


def test_stations_share_the_units_of_a_task_that_is_longer_than_the_cycle():
    result = albcore.solve(line_of([15, 5], 10, chain=True), layout=[layouts.SharedTasks(3)])
    assert [(each.task, each.station, each.units) for each in result.plan.assignments] == [
        ("1", 1, 2),
        ("1", 2, 1),
        ("2", 2, 3),
    ]


def test_shared_units_must_make_a_batch_at_few_enough_stations():
    plan = [Assignment(1, station, units=1) for station in (1, 2, 3)]
    assert faults(line_of([1], 10), plan, layout=[layouts.SharedTasks(4, max=2)]) == [
        "task 1 has 3 units in all, and a batch has 4",
        "3 stations share task 1, and at most 2 may",
    ]


@pytest.mark.parametrize("batch", [0, 1001])
def test_a_batch_has_limits(batch):
    with pytest.raises(albcore.InputError, match=f"the batch is {batch}"):
        albcore.solve(line_of([1], 10), layout=[layouts.SharedTasks(batch)])


@pytest.mark.parametrize(("most", "status"), [(3, "optimal"), (2.9, "infeasible")])
def test_a_long_light_task_makes_up_for_a_short_heavy_one(most, status):
    line = line_of([2, 6], 10, strain=[9, 1])
    assert albcore.solve(line, [rules.AverageLimit("strain", most)]).status == status


@pytest.mark.parametrize(("key", "value"), [("deviation", 10), ("variance", 100)])
def test_a_deviation_in_the_tasks_table_scales_with_the_time(key, value):
    line = Line([Task(1, 50, attributes={"spread": value})], [Equipment("robot")], [Option(1, "robot", 10)], stations=1)
    assert albcore.solve(line, layout=[layouts.VaryingTimes(**{key: "spread"}, z=1)]).value == 10 + 2


def test_a_deviation_scales_with_a_persons_pace(tmp_path):
    (tmp_path / "skills.csv").write_text("name,1\nAna,50%\nBen,", encoding="utf-8")
    line = attrs.evolve(line_of([10], None, spread=[1]), stations=1)
    layout = [layouts.VaryingTimes(deviation="spread", z=1)]
    assert (
        albcore.solve(line, [rules.SkillMatrix(tmp_path / "skills.csv", operators="rows")], layout=layout).value
        == 20 + 2
    )


@pytest.mark.parametrize(("renumber", "moves"), [(False, 3), (True, 1)])
def test_with_renumber_a_new_station_moves_no_later_task(renumber, moves):
    today = Plan([Assignment(task, station) for task, station in enumerate([1, 1, 2, 3], 1)])
    objectives = [rules.StationCount(), rules.TaskMoves(today, renumber=renumber)]
    result = albcore.solve(line_of([6, 6, 10, 10], 10, chain=True), objectives=objectives)
    assert [score.value for score in result.objectives] == [4, moves]


def test_rules_and_faults_use_the_names_of_stations():
    line = attrs.evolve(line_of([6, 6], 10), stations=["OP10", "OP20"])
    held = rules.AllowedStations(tasks=[1], stations=["OP20"])
    assert albcore.solve(line, [held]).plan.station_of == {"1": 2, "2": 1}
    assert faults(line, [Assignment(1, 1), Assignment(2, 1)], held) == [
        "station OP10 has a load of 12, which is 2 over the limit of 10",
        "task 1 is at station OP10, and is allowed only at OP20",
    ]


@pytest.mark.parametrize(("stations", "status"), [(["OP10", "OP20"], "optimal"), (2, "infeasible")])
def test_each_named_station_may_use_all_its_places(stations, status):
    line = attrs.evolve(line_of([9, 9, 9, 9], 10), stations=stations)
    assert albcore.solve(line, layout=[layouts.SeveralOperators(2)]).status == status
