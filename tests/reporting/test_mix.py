"""Averages, worst cases and the share of units over the cycle, against a listing of every kind of unit."""

import json
import math
from collections import defaultdict
from fractions import Fraction
from itertools import product
from random import Random
from statistics import NormalDist

import attrs
import openpyxl
import pytest

import albcore
from albcore import Assignment, Line, Plan, Run, Task, Variant
from albcore.checking.view import mix
from albcore.checking.view.stations import Viewer, stations_of
from albcore.model.numbers import shown
from albcore.model.run import book_of
from albcore_plugins import layouts
from tests.reporting import plant_examples
from tests.reporting.examples import result_of
from tests.support import plan_of

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")
_CHANGE, _OVERHEAD = 2, 1


def random_station(seed, size=7):
    """One station, whose tasks are in their order. Each is a row of plain values."""
    random, rates = Random(seed), {"p": Fraction(3, 10), "q": Fraction(1, 2)}
    operators = 1 + seed % 3
    rows = []
    for number in range(size):
        option = random.choice(["", "", "", *rates])
        rows.append(
            {
                "time": Fraction(random.randint(0, 60), random.choice([3, 4])),
                "take_rate": rates[option] if option else Fraction(random.choice([0, 1, 4, 7, 10]), 10),
                "option": option,
                "after": [before for before in range(number) if random.random() < 0.25],
                "places": random.sample(range(1, operators + 1), 2 if operators > 1 and random.random() < 0.2 else 1),
                "spot": random.choice(["", "roof"]),
                "tool": random.choice("ab"),
            }
        )
    return rows, operators


def walked(rows, times):
    """The starts, and when each operator is done."""
    free, tools, roof, starts, ends = defaultdict(int), defaultdict(list), 0, [], []
    for row, time in zip(rows, times, strict=True):
        for place in row["places"]:
            free[place] += _CHANGE * (tools[place][-1:] not in ([], [row["tool"]]))
            tools[place].append(row["tool"])
        start = max([0, *(ends[before] for before in row["after"])])
        if time:
            start = max(start, roof if row["spot"] else 0, *(free[place] for place in row["places"]))
            free.update(dict.fromkeys(row["places"], start + time))
            roof = start + time if row["spot"] else roof
        starts.append(start)
        ends.append(start + time)
    return starts, {place: free[place] + _OVERHEAD + _CHANGE * (own[0] != own[-1]) for place, own in tools.items()}


def units_of(rows):
    """Each combination of options, with its share and when each operator is done with it."""
    keys = [row["option"] or number for number, row in enumerate(rows)]
    rates = {key: row["take_rate"] for key, row in zip(keys, rows, strict=True)}
    for choices in product([True, False], repeat=len(rates)):
        has = dict(zip(rates, choices, strict=True))
        share = math.prod(rate if has[key] else 1 - rate for key, rate in rates.items())
        if share:
            yield share, walked(rows, [row["time"] * has[key] for key, row in zip(keys, rows, strict=True)])[1]


def station_of(rows, operators, cycle):
    tasks = []
    for number, row in enumerate(rows):
        columns = {key: row[key] for key in ("take_rate", "option", "spot", "tool")} | {"crew": len(row["places"])}
        tasks.append(Task(number, row["time"], row["after"], attributes=columns))
    layout = [
        layouts.TakeRates(option="option"),
        layouts.SetupTimes(by="tool", time=_CHANGE),
        layouts.Overhead(per_station=_OVERHEAD),
    ]
    plan = plan_of_one(len(rows))
    if operators > 1:
        layout.append(layouts.SeveralOperators(operators, exclusive="spot", crew="crew"))
        starts, _ = walked(rows, [row["time"] * row["take_rate"] for row in rows])
        placed = enumerate(zip(rows, starts, strict=True))
        plan = Plan(Assignment(n, 1, places=row["places"], start=shown(Fraction(start))) for n, (row, start) in placed)
    return stations_of(book_of(Run(Line(tasks, cycle_time=cycle), layout=layout)), plan)[0]


def plan_of_one(size):
    return Plan(Assignment(number, 1) for number in range(size))


def test_the_share_over_the_cycle_is_that_of_a_listing_of_all_combinations():
    between = 0
    for seed in range(60):
        rows, operators = random_station(seed)
        units = list(units_of(rows))
        # A cycle that some unit takes exactly shows that such a unit is not over it.
        cycle = Random(seed).choice([time for _, done in units for time in done.values()])
        station = station_of(rows, operators, cycle)
        longest = walked(rows, [row["time"] for row in rows])[1]
        average = walked(rows, [row["time"] * row["take_rate"] for row in rows])[1]
        for each in station.workplaces:
            place = each.place or 1
            over = sum(share for share, done in units if done[place] > cycle)
            assert each.over_cycle == pytest.approx(float(over), abs=1e-9), seed
            assert (each.average, each.worst) == (shown(Fraction(average[place])), shown(Fraction(longest[place]))), (
                seed
            )
            between += 0 < over < 1
        late = sum(share for share, done in units if max(done.values()) > cycle)
        assert station.over_cycle == pytest.approx(float(late), abs=1e-9), seed
    assert between > 40


def alike(count, operators):
    """Options of 1 s, each on 30% of the units, and all done by the first operator."""
    row = {"time": Fraction(1), "take_rate": Fraction(3, 10), "option": "", "after": [], "spot": "", "tool": "a"}
    rows = [row | {"places": [1]}] * count + [row | {"places": [2], "take_rate": Fraction(1)}] * (operators - 1)
    over = sum(math.comb(count, n) * 0.3**n * 0.7 ** (count - n) for n in range(13, count + 1))
    return station_of(rows, operators, 12 + _OVERHEAD).workplaces[0].over_cycle, over


def test_one_operator_with_many_options_is_still_exact():
    found, binomial = alike(40, 1)
    assert found == pytest.approx(binomial, abs=1e-9)


def test_beyond_the_stated_limit_a_sample_is_within_half_a_point():
    found, binomial = alike(mix.MOST_OPTIONS_LISTED + 24, 2)
    assert found == pytest.approx(binomial, abs=0.005)


def variant_line(**options):
    tasks = [Task("1", attributes={"base": 18, "lux": 18}), Task("2", None, ["1"], attributes={"base": 0, "lux": 78})]
    return Line(tasks, variants=[Variant("base", "base", 70), Variant("lux", "lux", 30)], **options)


def test_on_time_is_over_all_units_whatever_their_variant():
    layout = [layouts.VaryingTimes(cv=0.1, confidence=0.95)]
    result = result_of(variant_line(cycle_time=60), plan_of(1, 1), layout=layout)
    assert json.loads(result.to_json())["stations"][0]["on_time"] == pytest.approx(0.7, abs=1e-6)


def test_on_time_weighs_each_combination_of_options():
    tasks = [Task("1", 40, attributes={"sd": 3}), Task("2", 18, attributes={"sd": 4, "take_rate": 0.25})]
    layout = [layouts.VaryingTimes(deviation="sd", z=1), layouts.TakeRates()]
    (station,) = result_of(Line(tasks, cycle_time=55), plan_of(1, 1), layout=layout).stations
    assert station.on_time == pytest.approx(0.75 * NormalDist(40, 5).cdf(55) + 0.25 * NormalDist(58, 5).cdf(55))


def test_copies_have_that_many_cycles_for_a_unit():
    plan = Plan(plan_of(1, 1).assignments, copies={1: 2})
    shares = []
    for cycle in (40, 48):
        book = book_of(Run(variant_line(cycle_time=cycle), layout=layouts.ParallelStations(2)))
        shares.append(stations_of(book, plan)[0].over_cycle)
    assert shares == [0.3, 0]


def test_a_viewer_follows_the_cycle_that_a_move_sets():
    line = variant_line(stations=3)
    book = book_of(Run(attrs.evolve(line, tasks=[*line.tasks, Task("3", attributes={"base": 70, "lux": 70})])))
    viewer = Viewer(book)
    for plan in (plan_of(1, 2, 3), plan_of(1, 1, 3), plan_of(1, 2, 2), plan_of(1, 1, 3)):
        assert viewer.stations(plan) == stations_of(book, plan)
    assert [each.over_cycle for each in viewer.stations(plan_of(1, 1, 3))] == [0.3, None, 0]


def test_every_report_shows_each_workplace_s_average_worst_case_and_share(tmp_path):
    """Ben seals the roof after a sunroof of 37.5 s, which 30% of the units have."""
    result = plant_examples.vehicle()
    albcore.write_reports(result, tmp_path)
    station = json.loads(result.to_json())["stations"][0]
    ben = {"place": "right 1", "load": 40, "average": 51.25, "worst": 77.5, "over_cycle": 0.3}
    assert (station["workplaces"][2], station["worst"], station["over_cycle"]) == (ben, 77.5, 0.3)
    assert ["Glass", "right", "1", "Ben", "51.25", "77.5", "30%"] in [row.split() for row in str(result).splitlines()]
    rows = list(openpyxl.load_workbook(tmp_path / "plan.xlsx")["Options"].values)
    assert ("Glass", "right 1", "Ben", 51.25, 77.5, 0.3) in rows
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert all(text in page for text in (">worst 77.5<", ">30% over<", "Loads of a unit with every option"))
