"""Windows, horizons and bounds on the one station model, against the brute force and the checker."""

from fractions import Fraction
from random import Random

import attrs
import pytest

import albcore
from albcore.checking.checker import violations
from albcore.engines.cpsat import lanes, schedules
from albcore.engines.cpsat.relaxations import bound_by_relaxations, has_relaxation
from albcore.engines.cpsat.whole import solve_whole
from albcore.engines.lns.by_cpsat import CpsatLns
from albcore.engines.lns.subproblem import Subproblem
from albcore.engines.problem.feasibility import is_workable
from albcore.engines.problem.horizon import fewest_workplaces, most_stations, most_workplaces, shortest_line
from albcore.engines.problem.lower_bounds import simple_bound
from albcore.model.rules.compiling import compile_rulebook
from albcore.model.run import book_of
from albcore_plugins import layouts, rules
from tests.engines.cpsat_support import incumbent_of
from tests.engines.test_cpsat_layouts import first_plans
from tests.support import assert_agrees, random_mix, simple_line, valid_plans, values
from tests.support.mixes import random_words

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")


def assert_bounds_hold(run):
    """Says whether a relaxation applied to a line that has a plan."""
    run = attrs.evolve(run, objectives=[attrs.evolve(run.objectives[0], weight=1)])
    plans, incumbent = valid_plans(run), incumbent_of(book_of(run))
    problem = incumbent.problem
    if not plans:
        return False
    bound_by_relaxations(incumbent, incumbent.stop)
    least = min(Fraction(values(run, plan)[0]) for plan in plans)
    assert not incumbent.infeasible
    assert (max(incumbent.bound, simple_bound(problem)) - 1) * problem.objective.unit < least
    lengths = [len(plan.stations) for plan in plans]
    counts = [sum(plan.copies.get(number, 1) for number, _ in plan.workplaces) for plan in plans]
    assert shortest_line(problem) <= min(lengths) <= max(lengths) <= most_stations(problem)
    assert fewest_workplaces(problem) <= min(counts) <= max(counts) <= most_workplaces(problem)
    return has_relaxation(problem)


def length_run(seed):
    words = random_words(Random(seed), ["variants", "crews", "both_sides", "overhead", "parallel_stations", "skills"])
    run = random_mix(seed, [*words, "several_operators"], paced=True)
    return attrs.evolve(run, objectives=[layouts.LineLength()])


def people_run(seed):
    among = ["shared_tasks", "shared_tasks", "variants", "overhead", "bins", "two_sided", "kinds", "wage_grades"]
    return random_mix(seed, [*random_words(Random(seed), among), "reassignments"], paced=True)


def assert_windows_keep_the_rules(seed, steps=4):
    """Says whether there was a plan to start from."""
    run = random_mix(seed, tasks=6, objectives=1)
    book = book_of(attrs.evolve(run, objectives=run.objectives[:1]))
    incumbent = first_plans(book)
    if incumbent.best is None:
        return False
    lns = CpsatLns(incumbent, seed)
    for _ in zip(range(steps), lns.steps(), strict=False):
        lns.width, before = 2.0, lns.current
        assert bool(violations(book, incumbent.problem.plan(before.plan))) != before.is_valid
        assert incumbent.value <= before.value or not before.is_valid
    assert (incumbent.bound, incumbent.infeasible) == (0, False)
    return True


def assert_a_subproblem_is_part_of_the_whole(seed):
    """What a window gains by itself, the line gains too. Says whether there was such a window."""
    run = random_mix(seed, tasks=6, constraints=0, paced=True)
    book = book_of(attrs.evolve(run, line=attrs.evolve(run.line, length=None), objectives=run.objectives[:1]))
    whole = first_plans(book)
    problem, plan, total = whole.problem, whole.best, whole.problem.objective.sole("total")
    if not (plan and total and len(plan.stations) > 1) or any(each.once for each in problem.line_measures):
        return False
    window = Subproblem(problem, plan, sorted(plan.stations)[-2:])
    part = type(whole)(window.problem, whole.stop.within(2))
    assert part.submit(window.start)
    if problem.station_model.return_leg or not problem.is_position_free:
        return True
    before = part.value
    solve_whole(part, part.stop)
    joined = plan.with_part(window.tasks, part.best.moved(window.offset.__add__))
    assert is_workable(problem, joined)
    assert not any(over for over, _ in problem.excesses(joined))
    assert whole.value - problem.value(joined) == before - part.value
    return True


@pytest.mark.parametrize("seed", range(15))
def test_no_bound_is_above_the_optimum(seed):
    assert_bounds_hold(random_mix(seed))


@pytest.mark.parametrize("make", [length_run, people_run])
def test_no_relaxation_is_above_the_optimum(make):
    assert sum(assert_bounds_hold(make(seed)) for seed in range(10)) >= 3


def test_every_window_keeps_the_rules_and_proves_nothing():
    assert sum(map(assert_windows_keep_the_rules, range(16))) >= 5


def test_a_subproblem_is_part_of_the_whole():
    assert sum(map(assert_a_subproblem_is_part_of_the_whole, range(25))) >= 4


def problem_with(times, arcs=(), constraints=(), **columns):
    line = simple_line(times, arcs, cycle_time=10)
    rows = ({name: cells[index] for name, cells in columns.items()} for index in range(len(times)))
    line = attrs.evolve(
        line, tasks=[attrs.evolve(it, attributes=row) for it, row in zip(line.tasks, rows, strict=True)]
    )
    operators = layouts.SeveralOperators(
        2, "spot" if "spot" in columns else None, "crew" if "crew" in columns else None
    )
    layout = [operators, *([layouts.TwoSided()] if "side" in columns else [])]
    return incumbent_of(compile_rulebook(line, constraints, [layouts.LineLength()], layout=layout))


def test_a_task_for_two_is_twice_the_work():
    problem = problem_with([6] * 5, crew=[2] * 5).problem
    assert (fewest_workplaces(problem), simple_bound(problem)) == (6, 3)


def test_each_side_has_its_own_work():
    problem = problem_with([7, 7, 7, 1], side=["L", "L", "B", "R"]).problem
    assert (fewest_workplaces(problem), simple_bound(problem)) == (4, 2)


def test_an_exclusive_value_and_zones_lengthen_the_line():
    assert simple_bound(problem_with([6] * 4, spot=["roof"] * 4).problem) == 3
    zoned = problem_with([1] * 3, [(1, 2), (2, 3)], [rules.Zoning("level")], level=["top", "under", "top"])
    assert simple_bound(zoned.problem) == 3


def test_lengths_that_the_work_allows_are_refuted():
    incumbent = problem_with([6] * 4, spot=["roof"] * 4)
    bound_by_relaxations(incumbent, incumbent.stop)
    assert incumbent.bound == 4


def test_no_station_waits_on_purpose_to_earn_a_copy():
    line = simple_line([4, 4, 14], [(1, 2)], cycle_time=10)
    layout = [layouts.ParallelStations(2), layouts.SeveralOperators(2)]
    constraints = [rules.SameStation([1, 2]), rules.DifferentStations([1, 3])]
    result = albcore.solve(line, constraints, [rules.CycleTime()], layout=layout, engine="cpsat")
    assert (result.status, result.value) == ("optimal", 8)


@pytest.mark.parametrize("words", [["two_sided", "crews"], ["several_operators", "variants", "setup_times"]], ids=str)
def test_times_too_long_for_intervals_give_the_same_optimum(words, monkeypatch):
    for module in (lanes, schedules):
        monkeypatch.setattr(module, "LONGEST_INTERVAL", -1)
    for seed in range(3):
        run = random_mix(seed, words, tasks=3, equipment=False)
        assert_agrees(run, albcore.solve(run, engine="cpsat", workers=1))
