"""Messages give their figures as a planner reads them: short, with a unit, and in the layout's own words."""

from decimal import Decimal
from fractions import Fraction

import pytest

import albcore
from albcore.model.words import width_of
from albcore_plugins import layouts, rules


def line_of(*times, **keys):
    rows = [{"task": str(number), "time (s)": time, "side": "B"} for number, time in enumerate(times, 1)]
    return albcore.build_line(rows, **keys)


@pytest.mark.parametrize(
    ("time", "cycle_time", "words"),
    [
        (78, Fraction(200, 3), "78 s, which is 11.33 s over the limit of 66.67 s"),
        (Decimal("66.668"), Fraction(200, 3), "66.668 s, which is 0.00133 s over the limit of 66.667 s"),
        (Decimal("10.000001"), 10, "10.000001 s, which is 0.000001 s over the limit of 10 s"),
        (Fraction(2, 3), Decimal("0.5"), "0.667 s, which is 0.167 s over the limit of 0.5 s"),
    ],
)
def test_a_load_never_looks_like_the_limit_that_it_breaks(time, cycle_time, words):
    checked = albcore.check(line_of(time, cycle_time=cycle_time), albcore.Plan([albcore.Assignment("1", 1)]))
    assert [each.message for each in checked.violations] == [f"station 1 has a load of {words}"]


def test_a_late_crew_is_named_once():
    plan = albcore.Plan([albcore.Assignment("1", 1)])
    checked = albcore.check(line_of(12, cycle_time=10), plan, layout=[layouts.TwoSided()])
    assert [each.message for each in checked.violations] == [
        "task 1 at station 1 ends at 12 s, which is 2 s over the limit of 10 s"
    ]


def test_a_short_cycle_that_is_advised_is_long_enough():
    (reason,) = albcore.solve(line_of(Fraction(100, 3), cycle_time=30)).reasons
    assert reason.remedies[0].keys == {"cycle_time": Decimal("33.34")}
    assert "33.34 s" in reason.remedy


def test_a_two_sided_line_lacks_workplaces():
    (reason,) = albcore.solve(line_of(8, 8, cycle_time=10, stations=2), layout=[layouts.TwoSided()]).reasons
    assert reason.remedy.startswith("Add workplaces")


def test_the_cost_of_a_rule_has_its_unit():
    found = albcore.explain(line_of(Fraction(10, 3), 4, stations=2), [rules.SameStation(["1", "2"])])
    assert " ".join(str(found).split()).startswith("With every rule, the least cycle time is 7.33 s.")


@pytest.mark.parametrize(("name", "columns"), [("组装", 4), ("e\u0301", 1), ("เชื่อม", 4), ("a\u200bb", 2)])
def test_a_name_takes_the_columns_that_a_terminal_gives_it(name, columns):
    assert width_of(name) == columns


def test_a_variants_load_has_its_unit():
    variants = [albcore.Variant("plain", "a (s)", share=9), albcore.Variant("rich", "b (s)", share=1, allowance=0.1)]
    line = albcore.build_line([{"task": "1", "a (s)": 2, "b (s)": 14}], cycle_time=10, variants=variants)
    (violation,) = albcore.check(line, albcore.Plan([albcore.Assignment("1", 1)])).violations
    assert violation.message.endswith("is 14 s, which is 3 s over the limit of 11 s")
