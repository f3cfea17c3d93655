"""What an engine, a bound or the checker does not know is declined or refused, and never dropped."""

import threading

import attrs
import pytest

import albcore
from albcore.checking.checker import violations
from albcore.checking.values import value_of
from albcore.engines import portfolio
from albcore.engines.cpsat.whole import solve_whole
from albcore.engines.incumbent import Incumbent
from albcore.engines.lns.subproblem import Subproblem
from albcore.engines.problem import Cap, Problem, Solution, Weights
from albcore.engines.problem.lower_bounds import simple_bound
from albcore.engines.problem.scaling import Scaler
from albcore.engines.search.bounds.reductions import Reductions
from albcore.engines.search.scope import can_search
from albcore.engines.stopping import StopSignal
from albcore.model.rules.properties import Property
from albcore.model.rules.rulebook import Aim, Rule, Rulebook
from albcore.solving.reasons import plain_reasons
from tests.engines.search.lines import incumbent_for
from tests.support import plan_of, simple_line


class Teleport:
    """A word that nobody has been taught."""


@attrs.frozen(kw_only=True, eq=False)
class ProblemWithShifts(Problem):
    shifts: int = 0


@attrs.frozen
class WeightsWithNoise(Weights):
    noise: int = 0


def plain_problem():
    return incumbent_for(albcore.Run(simple_line([6, 6, 2]))).problem


def with_shifts(shifts=2):
    fields = {field.name: getattr(plain_problem(), field.name) for field in attrs.fields(Problem)}
    return ProblemWithShifts(**fields, shifts=shifts)


def with_noise():
    return attrs.evolve(plain_problem(), station_caps=[Cap(WeightsWithNoise(noise=1), 1)])


def with_a_new_goal():
    level = plain_problem().objective
    terms = (attrs.evolve(level.terms[0], kind="beauty"),)
    return attrs.evolve(plain_problem(), objective=attrs.evolve(level, terms=terms))


@pytest.mark.parametrize(
    ("make", "name"), [(with_shifts, "shifts"), (with_noise, "noise"), (with_a_new_goal, "beauty")]
)
def test_an_unknown_feature_is_declined_or_refused_by_every_part(make, name):
    problem = make()
    incumbent = Incumbent(problem, StopSignal().within(5))
    assert not can_search(problem)
    assert simple_bound(problem) == 0
    assert not any(attrs.astuple(Reductions().valid_for(problem)))
    for attempt in (
        lambda: portfolio.run(incumbent, albcore.Settings(), threading.Event()),
        lambda: solve_whole(incumbent, incumbent.stop),
        lambda: Subproblem(problem, Solution([1, 2, 2], [0, 0, 0]), [1, 2]),
    ):
        with pytest.raises(albcore.EngineError, match=name):
            attempt()
    assert (incumbent.best, incumbent.bound, incumbent.infeasible) == (None, 0, False)


def test_a_new_field_that_is_not_in_use_changes_nothing():
    problem = with_shifts(0)
    assert can_search(problem)
    assert simple_bound(problem) == 2
    assert all(attrs.astuple(Reductions().valid_for(problem)))


def test_reductions_and_bounds_are_off_where_no_property_is_declared():
    problem = attrs.evolve(plain_problem(), properties=Property(0))
    assert simple_bound(problem) <= 1
    assert not any(attrs.astuple(Reductions().valid_for(problem)))


def test_an_unknown_statement_is_refused_and_gives_no_reason_for_no_plan():
    line = simple_line([16, 2])
    book = Rulebook(line, (Rule(albcore.Constraint(), (Teleport(),), False),))
    assert plain_reasons(Rulebook(line))
    assert not plain_reasons(book)
    for attempt in (lambda: Scaler(book).problem(), lambda: violations(book, plan_of(1, 2))):
        with pytest.raises(albcore.EngineError, match="Teleport"):
            attempt()


def test_an_unknown_goal_is_refused():
    book, aim = Rulebook(simple_line([1])), Aim(albcore.Objective(), Teleport())
    for attempt in (lambda: Scaler(book).level([aim]), lambda: value_of(book, plan_of(1), aim)):
        with pytest.raises(albcore.EngineError, match="Teleport"):
            attempt()
