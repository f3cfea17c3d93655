"""The search alone proves the optimum that an independent method finds."""

import csv
from decimal import Decimal

import pytest

import albcore
from albcore_plugins.rules import InvestmentCost, Smoothness, StationCount, StationLimit
from tests.engines.search.lines import least_cost, narrow_line
from tests.support import random_run


def searched(*arguments, **settings):
    return albcore.solve(*arguments, engine="search", **settings)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "shape",
    [
        {"tasks": 70, "machines": 4, "reach": 2},
        {"tasks": 14, "machines": 70, "options": 5},
        {"tasks": 16, "machines": 8, "free": 2},
        {"tasks": 16, "machines": 5, "step": "0.000001"},
        {"tasks": 16, "machines": 5, "price": 10**9},
    ],
    ids=["over 64 tasks", "over 64 machines", "free equipment", "six decimals", "billions"],
)
def test_cheapest_line(seed, shape):
    line = narrow_line(seed, **shape)
    result = searched(line, objectives=[InvestmentCost(per_station=seed)])
    assert (result.status, result.value) == ("optimal", least_cost(line, per_station=seed))


@pytest.mark.parametrize("seed", range(6))
def test_fewest_stations_beyond_one_word_of_tasks(seed):
    line = narrow_line(seed, tasks=80, machines=0)
    result = searched(line)
    assert (result.status, result.value) == ("optimal", least_cost(line, per_station=1))


def test_prices_too_large_for_machine_words_still_give_a_valid_bound():
    line = narrow_line(1, tasks=12, machines=4, price=Decimal("10000000000000.000001"))
    result = searched(line, time_limit=2)
    assert result.bound <= least_cost(line) == result.value
    assert result.objectives[0].gap < 1e-9


@pytest.mark.parametrize("seed", range(40))
def test_search_and_cpsat_agree_under_random_rules(seed):
    run = random_run(seed, tasks=8, objectives=1)
    exact, result = albcore.solve(run, engine="cpsat"), searched(run, time_limit=0.5)
    if exact.status == "infeasible":
        assert result.plan is None
    else:
        assert exact.status == "optimal"
        assert result.bound <= exact.value <= (exact.value if result.value is None else result.value)


@pytest.mark.parametrize("seed", range(8))
def test_most_even_loads_equal_cpsat(seed):
    line, aims = narrow_line(seed, tasks=13, machines=0, reach=5), [StationCount(), Smoothness()]
    result = searched(line, objectives=aims)
    assert result.status == "optimal"
    assert result.objectives == albcore.solve(line, objectives=aims, engine="cpsat").objectives


@pytest.mark.parametrize(
    ("table", "given", "sought"), [("salbp1", "cycle_time", "stations"), ("salbp2", "stations", "cycle_time")]
)
def test_published_optima(shared_data, table, given, sought):
    with (shared_data / "scholl" / f"{table}.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["graph"] in ("GUNTHER", "TONGE70", "WARNECKE", "LUTZ2")]
    for row in rows[::4]:
        result = searched(albcore.read_run(shared_data / "scholl" / f"{row['graph']}.IN2", **{given: int(row[given])}))
        assert (result.status, result.value) == ("optimal", int(row[sought])), row


def test_a_slow_option_taken_for_a_cap_keeps_its_own_time():
    ways = [("fast", 2, 9), ("slow", 6, 1)]
    options = [
        albcore.Option(n, name, time, attributes={"power": power}) for n in range(4) for name, time, power in ways
    ]
    line = albcore.Line(map(albcore.Task, range(4)), map(albcore.Equipment, ["fast", "slow"]), options, cycle_time=10)
    result = searched(line, [StationLimit("power", 10)], time_limit=1)
    assert result.bound <= 2 <= result.value
