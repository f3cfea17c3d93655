"""A sweep's ranges, and the mode in which each point keeps what was bought."""

import itertools
import json
import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import attrs
import pytest

import albcore
from albcore.cli import main
from albcore.studies.sweep.asked import asked_for
from tests.support import ROOT, simple_line

# At a cycle of 20 one hand does both tasks. At 10 one robot is cheaper than two hands, unless a hand is there already.
LINE = simple_line([{"hand": 10, "robot": 5}] * 2, prices={"hand": 10, "robot": 15})


@pytest.mark.parametrize(
    ("text", "times"),
    [
        ("40:60:5", [40, 45, 50, 55, 60]),
        ("40:60:10", [40, 50, 60]),
        ("60:40:10", [60, 50, 40]),
        ("40:52:5", [40, 45, 50]),
        ("0.1:0.3:0.1", ["0.1", "0.2", "0.3"]),
        ("1,5:2,5:0,5", ["1.5", 2, "2.5"]),
        ("1:2:0.5 min", [60, 90, 120]),
        ("7:7:1", [7]),
        ("20:40:10", [20, 30, 40]),
        ("020:40:10", [74410]),
        ("0:01:30", [90]),
        ("0:50:10", [3010]),
        ("01:31:30", [5490]),
        ("1:31:30", [1, 31]),
    ],
)
def test_a_range_gives_its_points_and_a_clock_time_stays_one(text, times):
    asked = asked_for(albcore.Run(attrs.evolve(LINE, unit="s")), [text], None, None, None, None)
    assert [line.cycle_time for line in asked.lines] == [Decimal(time) for time in times]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("40:60:0", "step 0"),
        ("1:999999999999:0.000001", "more than 1,000"),
        ("40:60:-5", "no time"),
        ("0:60:5", "no time"),
    ],
)
def test_a_faulty_range_is_refused(text, words):
    with pytest.raises(albcore.InputError, match=words):
        albcore.sweep(LINE, cycle_times=text)


def test_the_command_takes_ranges_among_other_points_and_keeps_what_was_bought(capsys):
    run = str(ROOT / "configs/demand/run.toml")
    assert main(["sweep", run, "--demand", "300:500:100,800", "--keep-bought", "--json"]) == 0
    data = json.loads(capsys.readouterr().out)
    assert ([each["demand"] for each in data["results"]], data["keep_bought"]) == ([300, 400, 500, 800], True)
    assert all(step["bought"] and not step["freed"] for step in data["steps"])


@pytest.mark.parametrize("is_remote", [False, True])
def test_a_machine_that_is_there_beats_one_that_would_be_cheaper_from_nothing(is_remote):
    assert json.loads(albcore.sweep(LINE, cycle_times=[10, 20]).to_json())["steps"][1]["freed"] == {"hand": 1}
    with ThreadPoolExecutor(2) as pool:
        kept = albcore.sweep(LINE, cycle_times=[10, 20, 25], keep_bought=True, executor=pool if is_remote else None)
    assert [(result.status, result.value) for result in kept] == [("optimal", 10), ("optimal", 0), ("optimal", 10)]
    steps = [(step["value"], step["bought"], step["freed"]) for step in json.loads(kept.to_json())["steps"]]
    assert steps == [(10, {"hand": 1}, {}), (20, {"hand": 1}, {})]
    assert "Spent on equipment" in str(kept)
    assert "Spent on equipment" in kept._repr_html_()


def least_to_buy(times, prices, owned, cycle):
    """By brute force, for tasks without precedence."""
    costs = []
    for stations in itertools.product(range(len(times)), repeat=len(times)):
        for machines in itertools.product(*times):
            loads = Counter()
            for station, machine, options in zip(stations, machines, times, strict=True):
                loads[station] += options[machine]
            if max(loads.values()) <= cycle:
                copies = Counter(machine for _, machine in set(zip(stations, machines, strict=True)))
                costs.append(sum(prices[machine] * count for machine, count in (copies - owned).items()))
    return min(costs, default=None)


@pytest.mark.parametrize("seed", range(6))
def test_each_point_buys_the_least_that_the_machines_before_it_allow(seed):
    dice = random.Random(seed)
    prices = {name: dice.randint(5, 30) for name in "abc"}
    times = [{name: dice.randint(2, 9) for name in dice.sample("abc", 2)} for _ in range(4)]
    owned = Counter({"a": seed % 2})
    line = simple_line(times, prices=prices)
    line = attrs.evolve(
        line, equipment=[attrs.evolve(each, attributes={"owned": owned[each.id]}) for each in line.equipment]
    )
    cycles = [24, 14, 10, 7, 4]
    for cycle, result in zip(cycles, albcore.sweep(line, cycle_times=cycles, keep_bought=True), strict=True):
        assert result.value == least_to_buy(times, prices, owned, cycle)
        owned |= Counter(machine for station in result.stations for machine in station.equipment)


def test_a_saved_point_counts_only_while_it_owns_the_same(tmp_path):
    def values(*cycle_times):
        return [each.value for each in albcore.sweep(LINE, cycle_times=cycle_times, keep_bought=True, resume=tmp_path)]

    assert values(20, 10) == [10, 10]
    with pytest.warns(albcore.Notice, match="resuming: 2 of 2"):
        assert values(20, 10) == [10, 10]
    with pytest.warns(albcore.Notice, match="inputs have changed"):
        assert values(10) == [15]


def test_ctrl_c_leaves_the_points_that_were_not_reached_without_a_plan():
    def stop(done, _):
        if done:
            raise KeyboardInterrupt

    kept = albcore.sweep(LINE, cycle_times=[25, 20], keep_bought=True, on_progress=stop)
    assert ([result.status for result in kept], kept.interrupted) == (["optimal", "unknown"], True)


def test_a_line_without_equipment_has_nothing_to_keep():
    with pytest.raises(albcore.InputError, match="nothing to keep"):
        albcore.sweep(simple_line([3, 4]), cycle_times=[7], keep_bought=True)
