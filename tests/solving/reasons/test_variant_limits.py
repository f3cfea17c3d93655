"""A variant's limit is no key of the run file, so its remedies name the keys behind it."""

import re

import pytest

import albcore


def solved(cycle_time=10, allowance=0.1, long=14, stations=None):
    variants = [albcore.Variant("plain", "a", share=9), albcore.Variant("rich", "b", share=1, allowance=allowance)]
    tasks = [albcore.Task(name, attributes={"a": 2, "b": long}) for name in "xyz"]
    return albcore.solve(albcore.Line(tasks, cycle_time=cycle_time, variants=variants, stations=stations))


def test_each_remedy_names_its_key_and_works():
    remedy = solved().reasons[0].remedy
    allowance = re.search(r"allowance = (\S+) for rich under \[line.variants\]", remedy)[1]
    cycle_time = re.search(r"cycle time to ([\d.]+)", remedy)[1]
    assert (allowance, cycle_time) == ("0.4", "12.73")
    assert solved(allowance=allowance).plan and solved(cycle_time=cycle_time).plan


def test_an_allowance_that_would_be_refused_is_not_advised():
    assert solved(long=25).reasons[0].remedy.startswith("Raise the cycle time to 22.73")


@pytest.mark.parametrize("stations", [1, 2])
def test_a_conflict_of_several_tasks_names_the_allowance(stations):
    assert "allowance under [line.variants]" in solved(long=6, stations=stations).reasons[0].remedy
