"""No bound is above the value of a valid plan, however many decimals that has."""

from decimal import Decimal
from fractions import Fraction

import pytest

import albcore
from albcore import Score

RUN = """
[line]
cycle_time = 9
tasks = "tasks.csv"
variants = { a = { time = "a", share = 2 }, b = { time = "b", share = 1 } }
[[objectives]]
use = "%s"
[[objectives]]
use = "%s"
[[layout]]
use = "parallel_stations"
max = 3
[[constraints]]
use = "different_stations"
tasks = ["x", "y"]
"""


def run_for(tmp_path, *objectives):
    (tmp_path / "tasks.csv").write_text("task,a,b,predecessors\nx,1,2,\ny,8,9,x\n")
    (tmp_path / "run.toml").write_text(RUN % objectives)
    return albcore.read_run(tmp_path / "run.toml")


def test_no_bound_of_a_front_is_above_its_own_plan(tmp_path):
    run = run_for(tmp_path, "station_count", "smoothness")
    front = albcore.pareto(run, engine="cpsat", workers=1)
    assert front.complete
    for point in front:
        checked = albcore.check(run, point.plan).objectives
        assert point.status == "optimal"
        assert all(own.bound <= true.value for own, true in zip(point.objectives, checked, strict=True))


def test_no_bound_of_an_explanation_is_above_its_own_plan(tmp_path):
    run = run_for(tmp_path, "smoothness", "station_count")
    found = albcore.explain(run, engine="cpsat", workers=1)
    value = albcore.check(run, found.plan).objectives[0].value
    assert (found.status, found.bound, found.value) == ("optimal", value, value)
    assert value != round(value, 6)


@pytest.mark.parametrize(
    ("name", "value", "bound", "expected"),
    [
        ("peak", Fraction(2, 3), Fraction(2, 3), ("0.666666", "0.666666")),
        ("peak", 1, Fraction(2, 3), ("1", "0.666666")),
        ("peak", Fraction(2, 3), Fraction(2, 3) - Fraction(1, 10**8), ("0.666666", "0.666665")),
        ("peak", Fraction(2, 3), Decimal("0.6666665"), ("0.666666", "0.666665")),
        ("cycle_time", 1, Fraction(2, 3), ("1", "0.666666")),
        ("cycle_time", Fraction(2, 3), Fraction(2, 3), ("0.666667", "0.666667")),
    ],
)
def test_a_bound_is_rounded_down_and_meets_its_value_only_if_proved(name, value, bound, expected):
    score = Score(name, value, bound)
    assert (score.value, score.bound) == tuple(map(Decimal, expected))
