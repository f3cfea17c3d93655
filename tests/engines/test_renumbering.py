"""Moves where stations may open and close."""

from random import Random

import attrs
import pytest

import albcore
from albcore.checking.checker import violations
from albcore.engines.cpsat.whole import solve_whole
from albcore.engines.lns.reordering import reorder_stations
from albcore.engines.problem.lower_bounds import simple_bound
from albcore.engines.renumbering import search_with_fixed_numbers, with_fixed_numbers, with_priced_stations
from albcore.model.rules.compiling import compile_rulebook
from albcore_plugins import layouts, rules
from tests.engines.cpsat_support import Says, incumbent_of, valued_plans
from tests.support import plan_of, simple_line


def random_book(seed):
    rng = Random(seed)
    arcs = [(a, b) for b in range(1, 5) for a in range(1, b) if rng.random() < 0.3]
    line = simple_line([rng.randint(2, 8) for _ in range(4)], arcs, cycle_time=10, stations=rng.choice([None, None, 4]))
    moves = rules.TaskMoves(plan_of(*(rng.randint(1, 4) for _ in range(4))), renumber=True, priority=1, weight=2)
    others = rng.choice([[], [rules.StationCount(priority=1)], [layouts.LineLength(priority=1)]])
    pins = [rules.AllowedStations(stations=[rng.randint(1, 3)], tasks=[2])] if rng.random() < 0.3 else []
    return compile_rulebook(line, pins, [moves, *others])


def exactly(incumbent):
    solve_whole(incumbent, incumbent.stop)


@pytest.mark.parametrize("seed", range(12))
def test_the_model_and_the_bound_match_brute_force(seed):
    book = random_book(seed)
    incumbent, plans = incumbent_of(book), valued_plans(book)
    exactly(incumbent)
    unit = incumbent.problem.objective.unit
    assert incumbent.infeasible == (not plans)
    if plans:
        assert simple_bound(incumbent.problem) * unit <= plans[0][0] == incumbent.bound * unit == incumbent.value * unit


@pytest.mark.parametrize("seed", range(12))
def test_a_round_starts_from_the_best_plan_at_its_value(seed):
    book = random_book(seed)
    for value, plan in valued_plans(book)[::7]:
        incumbent = incumbent_of(book)
        problem = incumbent.problem
        incumbent.submit(problem.solution(plan).without_gaps() if problem.is_position_free else problem.solution(plan))
        inner = with_fixed_numbers(incumbent, problem.objective.terms[0], incumbent.stop)
        assert "moves" not in inner.problem.features
        assert inner.value == incumbent.value <= value / problem.objective.unit


@pytest.mark.parametrize("seed", range(12))
def test_the_rounds_prove_only_what_is_true(seed):
    book = random_book(seed)
    incumbent, plans = incumbent_of(book), valued_plans(book)
    search_with_fixed_numbers(incumbent, exactly, 30)
    if plans:
        assert incumbent.bound <= plans[0][0] / incumbent.problem.objective.unit <= incumbent.value
        assert incumbent.settled or not incumbent.problem.is_position_free


@pytest.mark.parametrize(("length", "moves"), [(None, 2), (6, 3)], ids=["two open", "and one closes"])
def test_stations_open_and_close_between_those_of_today(length, moves):
    times, today = [4, 4, 4, 9, 3, 3, 3, 5, 5, 5], [1, 1, 1, 2, 3, 4, 4, 5, 5, 5]
    line = simple_line(times, [(task, task + 1) for task in range(1, 10)], cycle_time=10)
    book = compile_rulebook(attrs.evolve(line, length=length), [], [rules.TaskMoves(plan_of(*today), renumber=True)])
    incumbent = incumbent_of(book)
    search_with_fixed_numbers(incumbent, exactly, 30)
    assert incumbent.value == moves
    assert not violations(book, incumbent.problem.plan(incumbent.best))


def test_the_bound_counts_what_no_longer_fits():
    line = simple_line([3, 3, 3, 6, 6, 6, 2], cycle_time=8)
    aims = [rules.TaskMoves(plan_of(1, 1, 1, 2, 2, 2, 3), renumber=True)]
    assert simple_bound(incumbent_of(compile_rulebook(line, [], aims)).problem) == 3
    assert albcore.solve(line, [], aims, engine="cpsat").value == 3


def test_moves_without_renumbering_have_that_bound_too():
    line = simple_line([3, 3, 3, 6, 6, 2], cycle_time=8)
    book = compile_rulebook(line, [], [rules.TaskMoves(plan_of(1, 1, 1, 2, 2, 2))])
    assert simple_bound(incumbent_of(book).problem) == 2


@pytest.mark.parametrize("renumber", [False, True])
def test_whole_stations_go_back_to_where_they_are_today_as_far_as_precedence_allows(renumber):
    line = simple_line([9] * 6, [(6, 5)], cycle_time=10)
    book = compile_rulebook(line, [], [rules.TaskMoves(plan_of(1, 2, 3, 4, 5, 6), renumber=renumber)])
    incumbent = incumbent_of(book)
    incumbent.submit(incumbent.problem.solution(plan_of(6, 5, 4, 3, 2, 1)))
    reorder_stations(incumbent, 0)
    assert incumbent.value == (1 if renumber else 2)
    assert not violations(book, incumbent.problem.plan(incumbent.best))


def test_a_round_with_priced_stations_passes_on_plans_within_the_cap_and_proves_nothing():
    line = simple_line([6, 4, 6, 4, 6, 4], cycle_time=10)
    aims = [rules.TaskMoves(plan_of(1, 1, 2, 3, 2, 3), renumber=True)]
    incumbent = incumbent_of(compile_rulebook(line, [Says(albcore.LineCap(albcore.Measure(station=1), 3))], aims))
    incumbent.submit(incumbent.problem.solution(plan_of(3, 2, 2, 1, 1, 3)))
    assert incumbent.value == 4
    exactly(with_priced_stations(incumbent, incumbent.problem.objective.terms[0], incumbent.stop))
    assert (incumbent.value, incumbent.bound, len(incumbent.best.stations)) == (2, 0, 3)
