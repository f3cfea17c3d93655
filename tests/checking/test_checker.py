import decimal
from decimal import Decimal
from fractions import Fraction

import attrs
import pytest
from hypothesis import given, settings

import albcore
from albcore import Measure
from albcore.checking.checker import violations
from albcore.checking.values import by_workplace, over_line, value_of
from albcore.model.rules.compiling import compile_rulebook
from albcore.model.rules.rulebook import Rulebook
from albcore.testing import every_plan
from albcore_plugins.rules import StationCount
from tests.support import keeps, plan_of, runs, simple_line, value

LINE = simple_line([{"A": 6, "B": 3}, {"A": 4.5}, {"B": 1}], [(1, 2)], prices={"A": 10, "B": 25})
PLAN = plan_of((1, "B"), (1, "A"), (2, "B"))


@attrs.frozen
class Says(albcore.Constraint):
    statement: object

    def rules(self, line):
        yield self.statement


def found(plan, *constraints, line=LINE):
    return [(each.rule, each.amount) for each in violations(compile_rulebook(line, constraints, []), plan)]


@pytest.mark.parametrize(
    ("places", "expected"),
    [
        ([(1, "B"), (1, "A"), (2, "B")], []),
        ([(1, "B"), (1, "A")], [("assignment", None)]),
        ([(1, "B"), (1, "A"), (1, "B"), (1, "B")], [("assignment", None)]),
        ([(1, "B"), (1, "B"), 1], [("assignment", None)] * 2),
        ([(1, "B"), (1, "A"), (4, "B")], [("stations", 2)]),
        ([(3, "B"), (1, "A"), (2, "B")], [("precedence", 2)]),
        ([(1, "A"), (1, "A"), (2, "B")], [("cycle_time", Decimal("0.5"))]),
        ([(1, "A"), (1, "A")], [("assignment", None), ("cycle_time", Decimal("0.5"))]),
    ],
)
def test_the_lines_own_rules(places, expected):
    assert found(plan_of(*places)) == expected


def test_a_physical_line_has_empty_stations_and_an_end():
    line = simple_line([1], stations=3)
    assert (found(plan_of(3), line=line), found(plan_of(5), line=line)) == ([], [("stations", 2)])


@pytest.mark.parametrize(
    ("kept", "broken", "amount"),
    [
        (albcore.Together([1, 2]), albcore.Together([1, 3]), 1),
        (albcore.Apart([[1, 2], 3]), albcore.Apart([[1, 3], 2]), 1),
        (albcore.Allowed([2], tasks=3), albcore.Allowed([1], tasks=3), 1),
        (albcore.Allowed([1], equipment="A"), albcore.Allowed([1], equipment="B"), 1),
        (albcore.Distance(1, 3, min=1), albcore.Distance(1, 3, min=4), 3),
        (albcore.Distance(3, 1, max=-1), albcore.Distance(1, 3, max=-1), 2),
        (albcore.Forbid(1, "A"), albcore.Forbid(1, "B"), 1),
        (albcore.StationCap(Measure(time=1), 7.5), albcore.StationCap(Measure(time=1), 7.499999), Decimal("1e-6")),
        (albcore.LineCap(Measure(station=2), 4), albcore.LineCap(Measure(station=2), 1), 3),
    ],
)
def test_each_statement_is_checked_with_its_amount(kept, broken, amount):
    assert found(PLAN, Says(kept)) == []
    assert found(PLAN, Says(broken)) == [("says", amount)]


def test_a_plugins_own_check_sees_only_whole_plans():
    class Raw(albcore.Constraint):
        def model(self, model):
            pass

        def check(self, line, plan):
            return f"task 3 is at {plan.station_of['3']}"

    assert found(PLAN, Raw()) == [("raw", None)]
    assert found(plan_of((1, "B")), Raw()) == [("assignment", None)] * 2


def test_a_ceiling_on_an_objective_is_checked():
    book = compile_rulebook(LINE, [], [StationCount()])
    (violation,) = violations(attrs.evolve(book, ceilings=((book.aims[0], Decimal(1)),)), PLAN)
    assert str(violation) == "station_count: the plan has 2, which is 1 over the limit of 1"


def test_every_weight_of_a_measure_counts_whatever_the_callers_precision():
    measure = Measure(
        station=100_000,
        time=2,
        equipment={"A": 1000, "B": 3000},
        task={1: 0.25},
        option={(1, "A"): 77, (3, "B"): 500},
        at={2: Measure(station=-40), 3: Measure(station=9)},
        free={"A": 5, "B": 1},
    )
    with decimal.localcontext(prec=3):
        at_stations, total = (
            {at: n for (at, _), n in by_workplace(Rulebook(LINE), PLAN, measure).items()},
            over_line(Rulebook(LINE), PLAN, measure),
        )
    assert at_stations == {1: Decimal("104015.25"), 2: 103462}
    assert total == Decimal("203477.25")


@pytest.mark.parametrize("given_value", [-1, 0.5, None])
def test_a_raw_objective_must_give_a_whole_number(given_value):
    class Raw(albcore.Objective):
        def model(self, model):
            return 0

        def value(self, line, plan):
            return given_value

    with pytest.raises(albcore.PluginError, match="'raw'"):
        value_of(book := compile_rulebook(LINE, [], [Raw()]), PLAN, book.aims[0])


@pytest.mark.filterwarnings("ignore::albcore.Notice")
@settings(max_examples=100)
@given(run=runs(tasks=3, constraints=3, objectives=2))
def test_the_checker_agrees_with_the_rules_meaning_on_every_plan(run):
    book = compile_rulebook(run.line, run.constraints, run.objectives)
    for plan in every_plan(run.line):
        broken = {rule.use for rule in run.constraints if not keeps(run.line, plan, rule)}
        assert {each.rule for each in violations(book, plan)} == broken
        for aim in book.aims:
            assert Fraction(value_of(book, plan, aim)) == value(run.line, plan, aim.objective)
