"""CP-SAT, its windows, the simple bounds and the greedy plans under layouts, needs and kinds."""

from fractions import Fraction
from itertools import combinations
from random import Random

import attrs
import pytest

import albcore
from albcore import AnyOf, Measure
from albcore.checking.checker import violations
from albcore.engines.cpsat.margins import _simplest_above
from albcore.engines.cpsat.whole import solve_whole
from albcore.engines.greedy import submit_first_plans
from albcore.engines.lns.by_cpsat import CpsatLns
from albcore.engines.problem import Detail, Solution, merge
from albcore.engines.problem.horizon import fewest_stations, fewest_workplaces, most_stations
from albcore.engines.problem.lower_bounds import simple_bound
from albcore.model.rules.compiling import compile_rulebook
from albcore.model.run import book_of
from albcore_plugins import layouts, rules
from tests.engines.cpsat_support import FewTasks, Medley, NoTwins, Says, Wants, incumbent_of, worth
from tests.support import assert_agrees, plan_of, random_run, simple_line, valid_plans

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")

EACH_LAYOUT = [
    *("overhead", "parallel_stations", "unattended_time", "varying_times", "rest", "setup_times", "u_line"),
    *("several_operators", "two_sided", "simultaneous_equipment"),
]


def run_in_bare_words(seed, tasks=3):
    """A random run, and rules and objectives to add that no shipped plugin states."""
    rng = Random(seed)
    run = random_run(seed, tasks=tasks, equipment=True, constraints=0, layouts=seed % 5 > 0, kinds=seed % 2)
    line = run.line
    ids, machines = [task.id for task in line.tasks], [machine.id for machine in line.equipment]

    def kind():
        pairs = [(each.task, each.equipment) for each in line.options]
        table, names = rng.choice([("tasks", ids), ("equipment", machines), ("options", pairs)])
        return AnyOf(**{table: rng.sample(names, min(len(names), rng.choice([1, 1, 2])))})

    def measure():
        parts = {
            "station": rng.randint(1, 3),
            "equipment": {machine: rng.randint(1, 4) for machine in machines},
            "task": {task: rng.randint(0, 3) for task in ids},
            "once": {kind(): rng.randint(1, 4) for _ in range(3)},
            "at": {rng.randint(1, 3): Measure(station=2, equipment={machines[0]: 1})},
        }
        chosen = dict(rng.sample(sorted(parts.items()), rng.randint(1, 3)))
        is_owned = "equipment" in chosen and rng.random() < 0.5
        return Measure(**chosen, **({"free": {machines[0]: 1}, "free_weight": {machines[0]: 1}} if is_owned else {}))

    offered = [Says(albcore.StationCap(measure(), rng.randint(5, 12))), FewTasks(tasks // 3 + 1), NoTwins(machines[0])]
    offered += [Says(albcore.LineCap(measure(), rng.randint(3, 7) * tasks))]
    if not any(each.use == "u_line" for each in run.layout):
        offered += [Says(albcore.NotAfter(kind(), kind(), within=rng.choice([1, 1, 2])))] * 3
    goals = [albcore.Total(measure()), albcore.Peak(measure()), albcore.LastStation(), albcore.SquaredIdle()]
    if line.cycle_time is None and any(each.use == "simultaneous_equipment" for each in run.layout):
        goals.pop()
    aims = [Wants(goal) for goal in goals] + [rules.CycleTime(), *[Medley()] * ("A" in machines and _is_whole(line))]
    more = rng.sample(offered, rng.choice([0, 1, 1, 2]))
    return run, compile_rulebook(
        line, [*run.constraints, *more], rng.sample(aims, rng.randint(1, 2)), layout=run.layout
    )


def _is_whole(line):
    return not line.variants and incumbent_of(compile_rulebook(line, [], [])).problem.time_unit == 1


def assert_bare_words_match_brute_force(seed):
    run, book = run_in_bare_words(seed)
    plans = [plan for plan in valid_plans(run) if not violations(book, plan)]
    incumbent = incumbent_of(book)
    problem = incumbent.problem
    solve_whole(incumbent, incumbent.stop)
    if not plans:
        assert incumbent.infeasible
        return
    found, least = problem.plan(incumbent.best), min(worth(book, plan) for plan in plans)
    assert not violations(book, found)
    assert worth(book, found) == incumbent.bound * problem.objective.unit == least
    assert simple_bound(problem) * problem.objective.unit <= least
    for plan in plans:
        assert fewest_stations(problem) <= len(plan.stations) <= most_stations(problem)
        assert fewest_workplaces(problem) <= sum(plan.copies.get(number, 1) for number, _ in plan.workplaces)


def first_plans(book):
    incumbent = incumbent_of(book)
    if all(incumbent.problem.options) and (groups := merge(incumbent.problem)):
        submit_first_plans(incumbent, groups)
    assert incumbent.best is None or not violations(book, incumbent.problem.plan(incumbent.best))
    return incumbent


def assert_windows_keep_the_rules(seed, steps=6):
    """Says whether there was a plan to start from."""
    book = run_in_bare_words(seed, tasks=8)[1] if seed % 2 else book_of(random_run(seed, tasks=8, layouts=True))
    incumbent = first_plans(book)
    lns = CpsatLns(incumbent, seed)
    for _ in zip(range(steps), lns.steps(), strict=False):
        lns.width = 2.5
        if lns.current and lns.current.broken is not None:
            assert bool(violations(book, incumbent.problem.plan(lns.current.plan))) != lns.current.is_valid
    assert (incumbent.bound, incumbent.infeasible) == (0, False)
    return lns.current is not None


@pytest.mark.parametrize("name", EACH_LAYOUT)
def test_each_layout_matches_brute_force(name):
    for seed in range(4):
        run = random_run(seed, tasks=3, layouts=[name])
        assert_agrees(run, albcore.solve(run, engine="cpsat", workers=1))


@pytest.mark.parametrize("seed", range(24))
def test_mixed_layouts_and_kinds_match_brute_force(seed):
    run = random_run(seed, tasks=3, layouts=seed % 4 > 0, kinds=seed % 2 == 0)
    assert_agrees(run, albcore.solve(run, engine="cpsat", workers=1))


@pytest.mark.parametrize("seed", range(30))
def test_bare_words_and_raw_rules_match_brute_force(seed):
    assert_bare_words_match_brute_force(seed)


@pytest.mark.parametrize("seed", range(10))
def test_the_horizon_of_a_long_line_leaves_room_for_what_may_not_follow(seed):
    rng = Random(seed)
    line = simple_line([6, 6, 6], [(1, 2), (2, 3)], stations=14)
    said = [albcore.NotAfter(AnyOf(tasks=[task]), AnyOf(tasks=[task + 1]), within=rng.randint(1, 4)) for task in (1, 2)]
    said.append(albcore.Allowed([rng.randint(1, 14)], tasks=[rng.randint(1, 3)]))
    book = compile_rulebook(line, list(map(Says, said)), [Wants(albcore.LastStation())])
    plans = (plan_of(*stations) for stations in combinations(range(1, 15), 3))
    incumbent = incumbent_of(book)
    solve_whole(incumbent, incumbent.stop)
    assert incumbent.settled
    assert incumbent.value == min((max(plan.stations) for plan in plans if not violations(book, plan)), default=None)


def test_every_window_keeps_the_rules_and_proves_nothing():
    assert sum(assert_windows_keep_the_rules(seed) for seed in range(16)) >= 6


def test_a_simpler_rate_separates_the_same_squares():
    rng = Random(0)
    for _ in range(200):
        rate, most = Fraction(rng.randint(1, 10**9), rng.randint(1, 10**9)), rng.randint(1, 40)
        assert _simplest_above(rate, most) == min(Fraction(-(-rate * n // 1), n) for n in range(1, most + 1))


def test_machines_that_need_each_other_are_no_reason_for_each_other():
    """Idle machines would fill the idle time with their overhead."""
    line = simple_line([{"A": 2}], cycle_time=10, prices=dict.fromkeys("ABCD", 1))
    needs = [Says(albcore.Needs(name, others)) for name, others in [("A", ["B", "C"]), ("C", ["D"]), ("D", ["C"])]]
    needs += [Says(albcore.Needs("C", ["B"]))]
    result = albcore.solve(line, needs, [rules.Smoothness()], layout=[layouts.Overhead(per_change=2)], engine="cpsat")
    assert (result.status, set(result.plan.kit(1))) == ("optimal", {"A", "B"})


def test_no_station_gets_a_copy_only_to_shorten_the_cycle():
    line, layout = simple_line([8, 14], cycle_time=10), [layouts.ParallelStations(3)]
    result = albcore.solve(line, [rules.DifferentStations([1, 2])], [rules.CycleTime()], layout=layout, engine="cpsat")
    assert (result.status, result.value, sorted(result.plan.copies.values())[-1]) == ("optimal", 8, 2)


def test_tasks_start_as_early_as_their_order_allows():
    line = simple_line([4, 2, 3, 1], [(1, 2)], cycle_time=20)
    problem = incumbent_of(compile_rulebook(line, [], [], layout=[layouts.SeveralOperators(2)])).problem
    late = {"1": (0, 3), "2": (1, 9), "3": (1, 12), "4": (1, 19)}
    plan = Solution([1] * 4, [0] * 4, [Detail(place=late[task][0], start=late[task][1]) for task in problem.task_ids])
    starts = {each.task: each.start for each in problem.plan(plan).assignments}
    assert starts == {"1": 0, "2": 4, "3": 6, "4": 9}


@pytest.mark.parametrize("paced", [True, False])
@pytest.mark.parametrize("name", EACH_LAYOUT)
def test_there_is_a_first_plan_under_each_layout(name, paced):
    run = random_run(1, tasks=30, equipment=True, constraints=0, layouts=[name], paced=True)
    longest = max(option.time for option in run.line.options)
    line = attrs.evolve(run.line, length=None, cycle_time=5 * longest if paced else None, stations=None if paced else 9)
    aim = rules.InvestmentCost() if paced else rules.CycleTime()
    incumbent = first_plans(compile_rulebook(line, [], [aim], layout=run.layout))
    assert len(incumbent.best.workplaces) > 1


def test_the_first_plan_has_few_kinds():
    line = simple_line([{"A": 4, "B": 3}, {"B": 5, "C": 1}, {"C": 2, "D": 3}] * 5, prices=dict.fromkeys("ABCD", 1))
    assert first_plans(compile_rulebook(line, [rules.MaxDistinct("equipment", 2)], [rules.InvestmentCost()])).best


def test_the_first_plan_backs_out_of_a_dead_end():
    line = simple_line([3, 3, 9], [(1, 2), (2, 3)])
    gap = Says(albcore.NotAfter(AnyOf(tasks=[1]), AnyOf(tasks=[3])))
    assert list(first_plans(compile_rulebook(line, [gap], [rules.StationCount()])).best.station) == [1, 2, 3]


def test_the_first_plan_joins_both_ends_of_a_u_line():
    line = simple_line([4] * 12, [(task, task + 1) for task in range(1, 12)])
    book = compile_rulebook(line, [rules.SameStation([1, 12])], [rules.StationCount()], layout=[layouts.ULine()])
    assert first_plans(book).value == 6
