"""Each shipped rule on a line small enough to solve by eye, and the input that it refuses."""

from decimal import Decimal

import pytest

import albcore
from albcore.solving.solve import compose, rulebook_of
from albcore_plugins import rules
from tests.support import simple_line

PRICES = {"A": 10, "B": 25}
LINE = simple_line(
    [{"A": 4, "B": 2}, {"A": 4, "B": 2}, {"A": 4, "B": 2}, {"A": 7, "B": 3}],
    [(1, 2), (2, 3), (3, 4)],
    prices=PRICES,
    task_columns={
        "type": {1: "pick", 2: "join", 3: "pick", 4: "place"},
        "zone": {1: "wet", 2: "dry", 4: "dry"},
        "strain": {1: 3, 2: 3, 3: 0.5},
    },
    machine_columns={
        "stock": {"A": 1, "B": None},
        "none": {"B": 0},
        "space": {"A": 2, "B": 7},
        "odd": {"A": 1.5, "B": "x"},
    },
)


def values(line, constraints=(), objectives=()):
    result = albcore.solve(line, constraints, objectives)
    assert result.status in ("optimal", "infeasible")
    return [score.value for score in result.objectives]


@pytest.mark.parametrize(
    ("constraints", "cost"),
    [
        ([], 25),
        ([rules.EquipmentStock("none")], 30),
        ([rules.EquipmentStock("none"), rules.SameStation([1, 3])], None),
        ([rules.EquipmentStock("none"), rules.SameStationByType("pick", "join")], 30),
        ([rules.EquipmentStock("none"), rules.SameStationByType("pick", "place")], None),
        ([rules.DifferentStations([1, 2, 3])], 40),
        ([rules.DifferentStations([1, 2, 3]), rules.EquipmentStock()], 60),
        ([rules.Zoning()], 30),
        ([rules.Zoning(stations={"dry": [2]})], 35),
        ([rules.AllowedStations(tasks=4, stations=2)], 35),
        ([rules.AllowedStations(equipment="B", stations=[2, 3])], 30),
        ([rules.StationDistance(1, 4, min=3)], 40),
        ([rules.StationDistance(4, 1, min=-1, max=-1)], 35),
        ([rules.StationLimit("strain", 3.5), rules.StationDistance(1, 4, max=1)], 35),
        ([rules.StationLimit("space", 6.9)], 30),
        ([rules.LineLimit("space", 6)], 30),
        ([rules.LineLimit("cost", 24.99)], None),
        ([rules.MaxEquipmentPerStation(0)], None),
    ],
    ids=lambda each: " ".join(rule.use for rule in each) if isinstance(each, list) else None,
)
def test_the_cheapest_line_under_a_rule(constraints, cost):
    assert values(LINE, constraints) == [cost]


@pytest.mark.parametrize(
    ("rule", "stations"),
    [
        (rules.MaxEquipmentPerStation(3), 1),
        (rules.MaxEquipmentPerStation(2), 2),
        (rules.IncompatibleEquipment(["A", "C"]), 2),
        (rules.IncompatibleEquipment(["A", "B", "C"]), 3),
    ],
)
def test_limits_on_a_kit(rule, stations):
    assert values(simple_line([{"A": 1}, {"B": 1}, {"C": 0}]), [rule]) == [stations]


@pytest.mark.parametrize(
    ("objectives", "expected"),
    [
        ([rules.InvestmentCost(per_station=0.1)], [Decimal("25.1")]),
        ([rules.StationCount()], [1]),
        ([rules.CycleTime(), rules.InvestmentCost()], [3, 100]),
        ([rules.ColumnTotal("space")], [6]),
        ([rules.ColumnTotal("time")], [9]),
        ([rules.StationCount(), rules.Smoothness()], [1, 1]),
        ([rules.InvestmentCost(priority=1), rules.ColumnTotal("space", priority=1, weight=4)], [25, 7]),
        ([rules.InvestmentCost(priority=1), rules.ColumnTotal("space", priority=1, weight=6)], [30, 6]),
        ([rules.ColumnTotal("space", priority=2), rules.InvestmentCost(priority=1)], [6, 30]),
    ],
)
def test_objectives(objectives, expected):
    assert values(LINE, objectives=objectives) == expected


@pytest.mark.parametrize(("owned", "cost"), [(None, 30), (0, 30), (2, 10), (9, 0)])
def test_owned_copies_are_free(owned, cost):
    assert values(simple_line([{"A": 9}] * 3, prices=PRICES, machine_columns={"owned": {"A": owned}})) == [cost]


def test_stations_can_have_a_price_on_a_line_without_equipment():
    assert values(simple_line([6, 6]), objectives=[rules.InvestmentCost(500)]) == [1000]


@pytest.mark.parametrize(("stations", "count"), [(None, None), (3, 1)])
def test_only_a_physical_line_may_leave_stations_empty(stations, count):
    assert values(simple_line([1, 1], stations=stations), [rules.AllowedStations(tasks=1, stations=3)]) == [count]


def compiled(line, plugin):
    is_objective = isinstance(plugin, albcore.Objective)
    return rulebook_of(compose(line, objectives=[plugin]) if is_objective else compose(line, [plugin]))


@pytest.mark.parametrize(
    ("plugin", "words"),
    [
        (rules.SameStation([1, 8, 9]), "(?s)no task '8'.*no task '9'"),
        (rules.SameStation("12"), "no task '12'"),
        (rules.SameStation("1, 2"), r'Write a list: \["1", "2"\]'),
        (rules.SameStation([1, "1"]), "names only '1'"),
        (rules.DifferentStations([]), "names nothing"),
        (rules.DifferentStations([1, 2, 1]), "apart from itself"),
        (rules.SameStationByType("pik", "join"), "no task has the type 'pik'. Did you mean 'pick'"),
        (rules.Zoning("zones"), "no column 'zones'. Did you mean 'zone'"),
        (rules.Zoning(stations={"wett": [1]}), "Did you mean 'wet'"),
        (rules.Zoning(stations={"wet": []}), "lists no station"),
        (rules.AllowedStations(stations=[1]), "Add 'tasks' or 'equipment'"),
        (rules.AllowedStations(tasks=[1], stations=[0, 1]), "numbered from 1"),
        (rules.AllowedStations(equipment=["C"], stations=[1]), "no equipment 'C'"),
        (rules.StationDistance(1, 2), "Add 'min', 'max' or both"),
        (rules.StationDistance(1, 2, min=2, max=1), "above the 'max'"),
        (rules.StationDistance(1, 1, min=1), "Name two tasks"),
        (rules.StationDistance(1, 7, min=1), "no task '7'"),
        (rules.MaxEquipmentPerStation(-1), "'max' is -1, which is negative"),
        (rules.IncompatibleEquipment(["A", "Z"]), "no equipment 'Z'"),
        (rules.EquipmentStock("stok"), "Did you mean 'stock'"),
        (rules.EquipmentStock("odd"), "(?s)equipment A: 'odd' is 1.5.*equipment B: 'odd' is 'x'"),
        (rules.StationLimit("spac", 1), "Did you mean 'space'"),
        (rules.StationLimit("zone", 1), "'wet', which is not a number"),
        (rules.LineLimit("space", -1), "negative"),
        (rules.ColumnTotal("energy"), "no table has a column 'energy'"),
        (rules.InvestmentCost(-5), "negative"),
    ],
    ids=lambda each: getattr(each, "use", ""),
)
def test_a_rule_that_does_not_suit_the_line_is_bad_input(plugin, words):
    with pytest.raises(albcore.InputError, match=words) as caught:
        compiled(LINE, plugin)
    assert plugin.use in str(caught.value)


@pytest.mark.parametrize(
    ("line", "plugin", "words"),
    [
        (simple_line([1]), rules.InvestmentCost(), "has no prices"),
        (simple_line([{"A": 1, "C": 1}], prices=PRICES), rules.InvestmentCost(), "equipment C has no cost"),
        (simple_line([1]), rules.SameStationByType("a", "b"), "no column 'type'"),
        (simple_line([1]), rules.EquipmentStock(), "no column 'stock'"),
    ],
)
def test_missing_data_is_never_taken_for_zero(line, plugin, words):
    with pytest.raises(albcore.InputError, match=words):
        compiled(line, plugin)


@pytest.mark.parametrize(
    ("line", "rule", "words"),
    [
        (LINE, rules.SameStationByType("place", "pick"), "ties no tasks"),
        (simple_line([1]), rules.MaxEquipmentPerStation(1), "no effect"),
        (simple_line([1, 1], task_columns={"zone": {1: "wet", 2: "Wet"}}), rules.Zoning(), "two zones"),
        (simple_line([1], stations=2), rules.AllowedStations(tasks=1, stations=[2, 5]), "ends at station 2"),
    ],
)
def test_a_likely_slip_gets_a_notice(line, rule, words):
    with pytest.warns(albcore.Notice, match=words):
        compiled(line, rule)


@pytest.mark.parametrize(
    "build",
    [
        lambda: rules.SameStation([1.5, 2]),
        lambda: rules.StationLimit("space", "much"),
        lambda: rules.Zoning(stations=[1]),
        lambda: rules.MaxEquipmentPerStation(True),
        lambda: rules.StationCount(weight=0),
    ],
)
def test_python_callers_get_input_errors_too(build):
    with pytest.raises(albcore.InputError):
        build()


def test_rules_are_values():
    assert {rules.SameStation(range(1, 3)), rules.SameStation(["1", "2"])} == {rules.SameStation((1, 2))}
    assert len({rules.Zoning(stations={"wet": 1}), rules.Zoning(stations={"wet": [1]})}) == 1
