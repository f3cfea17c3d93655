"""The search alone on mixes of the station model's words: against brute force, and on longer lines against CP-SAT."""

import pytest

import albcore
from albcore import AnyOf, Equipment, Line, Measure, Option, Task, Variant
from albcore.engines import portfolio
from albcore.engines.search.scope import can_search
from albcore_plugins.layouts import LineLength
from tests.engines.cpsat_support import Says, Wants
from tests.engines.mixes import Stated, mixed_run, random_mix
from tests.engines.search.lines import incumbent_for, searches_of
from tests.support import assert_agrees
from tests.support import random_mix as small_mix

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")


@pytest.fixture(autouse=True)
def without_greedy_plans(monkeypatch):
    """A plan from elsewhere would hide one that the search cannot find."""
    monkeypatch.setattr(portfolio, "submit_first_plans", lambda *_: None)


def searched(run):
    return albcore.solve(run, engine="search", work_limit=0.5)


def assert_agrees_with_cp_sat(run):
    """Where the search sees every plan it must prove the same. Elsewhere its bound and its plan enclose the optimum."""
    found, proved = searched(run), albcore.solve(run, engine="cpsat", time_limit=300, workers=1)
    assert proved.status in ("optimal", "infeasible")
    if all(search.instance.is_exact for search in searches_of(run)):
        assert (found.status, found.value) == (proved.status, proved.value)
    elif proved.plan:
        assert found.status != "infeasible"
        assert found.bound <= proved.value <= (found.value or proved.value)


@pytest.mark.parametrize("seed", range(30))
def test_any_mix_agrees_with_cp_sat(seed):
    assert_agrees_with_cp_sat(mixed_run(seed, 6, random_mix(seed), cycle=18))


@pytest.mark.parametrize(
    "names",
    [
        "both sides, crews, variants",
        "operators, set-ups, rates",
        "sides, copies, margin",
        "sides, cap, average",
        "machines, equipment, set-ups, parts",
        "u, set-ups, unattended",
        "equipment, wages, grades",
        "equipment, average, distinct",
    ],
)
def test_these_mixes_are_proved(names):
    run = mixed_run(1, 7, set(names.split(", ")), cycle=20)
    assert all(search.instance.is_exact for search in searches_of(run))
    assert_agrees_with_cp_sat(run)


@pytest.mark.parametrize(
    "words", ["two_sided variants", "several_operators crews setup_times", "u_line setup_times", "wage_grades fetching"]
)
def test_small_mixes_agree_with_brute_force(words):
    for seed in range(4):
        run = small_mix(seed, words.split(), tasks=4, equipment=False, constraints=0, objectives=1, paced=True)
        assert_agrees(run, searched(run), proved=False)


def two_sided(rows, cycle, share=1):
    """Rows are a name, a side, the predecessors, and the times of two variants that must both fit."""
    tasks = [Task(name, None, before, attributes={"a": a, "b": b}) for name, _, before, a, b in rows]
    line = Line(tasks, cycle_time=cycle, variants=[Variant("A", "a", share), Variant("B", "b")], variant_fit="every")
    places = albcore.Places(["left", "right"], tasks={name: side for name, side, *_ in rows})
    return albcore.Run(line, layout=[Stated((places,))], objectives=[LineLength()])


def test_a_variant_that_skips_a_task_does_not_wait_for_its_operator():
    """Variant A needs `long` first, and in B `after` cannot wait for it."""
    rows = [("long", "left", [], 2, 9), ("tail", "right", ["long"], 6, 0)]
    rows += [("skipped", "left", [], 2, 0), ("after", "right", ["skipped"], 0, 9)]
    result = searched(two_sided(rows, 9, share=9))
    assert (result.status, result.value) == ("optimal", 1)


def test_an_order_that_waits_on_average_is_found_where_only_it_fits_a_variant():
    """On average `filler` fits before `urgent` can start. In variant B it would then hold `last` up too long."""
    rows = [("first", "left", [], 7, 1), ("urgent", "right", ["first"], 1, 1), ("last", "left", ["urgent"], 1, 7)]
    result = searched(two_sided([*rows, ("filler", "right", [], 1, 6)], 9))
    assert (result.status, result.value) == ("optimal", 1)
    start = {each.task: each.start for each in result.plan.assignments}
    assert start["urgent"] < start["filler"]


def test_a_u_line_goes_against_an_arc_where_that_saves_walking():
    line = Line([Task("a", 2), Task("b", 2, ["a"]), Task("c", 2, ["b"])], cycle_time=7)
    walks = albcore.Setups({("a", "b"): 5, ("b", "c"): 5}, back={})
    straight, bent = (searched(albcore.Run(line, layout=[Stated((walks, *u))])) for u in ([], [albcore.ReturnLeg()]))
    assert (straight.status, straight.value, bent.status, bent.value) == ("optimal", 3, "optimal", 1)


def test_a_wage_is_paid_once_at_a_workplace_with_two_attended_machines():
    machines = [Equipment("saw", 1), Equipment("drill", 1), Equipment("robot", 8)]
    options = [Option(task, machine, 4) for task, own in (("a", "saw"), ("b", "drill")) for machine in (own, "robot")]
    line, prices = Line([Task("a"), Task("b")], machines, options, cycle_time=8), {it.id: it.cost for it in machines}
    for wage, least in ((5, 7), (7, 8)):
        cost = Measure(equipment=prices, present={AnyOf(equipment=["saw", "drill"]): wage})
        result = searched(albcore.Run(line, objectives=[Wants(albcore.Total(cost))]))
        assert (result.status, result.value) == ("optimal", least)


def test_kinds_beyond_the_grades_are_left_out_of_the_bound_and_not_of_the_value():
    line = Line([Task(number, 3) for number in range(7)], cycle_time=12)
    cost = Measure(station=10, present={AnyOf(tasks=[str(number)]): 1 + number for number in range(7)})
    result = searched(albcore.Run(line, objectives=[Wants(albcore.Total(cost))]))
    assert result.bound <= result.value == 20 + 28


def test_people_and_shared_tasks_are_declined():
    line = Line([Task("a", 3), Task("b", 4)], cycle_time=5)
    people = albcore.Run(line, [Says(albcore.Operators({"Ana": {"a": 1}, "Ben": {"b": 1}}))])
    shared = albcore.Run(line, layout=[Stated((albcore.Shared(2),))])
    assert not any(can_search(incumbent_for(run).problem) for run in (people, shared))
