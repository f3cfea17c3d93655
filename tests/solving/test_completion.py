"""What `check` chooses for a plan that leaves parts out."""

import math
from collections import Counter
from decimal import Decimal
from itertools import pairwise
from random import Random

import attrs
import pytest

import albcore
from albcore import Assignment, Plan
from albcore.engines.stopping import StopSignal
from albcore.model.run import book_of
from albcore.solving.completing.plans import refitted
from albcore.solving.solve import compose
from albcore_plugins import layouts, rules
from tests.support import is_valid, plan_of, plant_of, random_run, run_text, simple_line, valid_plans, values
from tests.support.brute_force import _sums
from tests.support.plans import plans_of

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")


def compare(seed, kept, **options):
    """Give `check` the stations and the `kept` parts of a random plan, which may not fit. Tells whether any does."""
    run, rng = random_run(seed, **options), Random(seed)
    run = attrs.evolve(run, settings=albcore.Settings(engine="cpsat", workers=1))
    if not run.layout and run.line.has_prices and run.line.cycle_time:
        run = attrs.evolve(run, objectives=[rules.InvestmentCost()])
    roomy = attrs.evolve(run.line, cycle_time=run.line.cycle_time and run.line.cycle_time * rng.choice([1, 1, 2]))
    if not (plans := list(plans_of(plant_of(attrs.evolve(run, line=roomy))))):
        return None

    def given(plan):
        return {(each.task, each.station, *(getattr(each, part) for part in kept)) for each in plan.assignments}

    drawn = rng.choice(plans)
    source, rows = given(drawn), drawn.assignments
    bare = Plan(Assignment(each.task, each.station, **{part: getattr(each, part) for part in kept}) for each in rows)
    checked = albcore.check(run, bare)
    story = f"seed {seed}\n{run_text(run)}\n{bare}\n{checked.plan}\n{checked.violations}"
    if any(each.use == "setup_times" for each in run.layout):
        ahead = {then.task: [first.task] for first, then in pairwise(rows)}
        chain = [attrs.evolve(t, predecessors=[*t.predecessors, *ahead.get(t.id, ())]) for t in run.line.tasks]
        if any(each.use == "same_station_by_type" for each in run.constraints):
            return None  # That rule reads the links, and the given order is held here by more of them.
        run = attrs.evolve(run, line=attrs.evolve(run.line, tasks=chain))
    plant = plant_of(run)
    fitting = [plan for plan in valid_plans(run, plant) if given(plan) == source]
    assert given(checked.plan) == source, story
    assert checked.valid == bool(fitting), story
    if fitting:
        assert is_valid(run, checked.plan, plant), story
        best = min(_sums(run, values(run, plan, plant)) for plan in fitting)
        assert _sums(run, values(run, checked.plan, plant)) == best, story
    return bool(fitting)


@pytest.mark.parametrize("name", ["u_line", "parallel_stations", "two_sided", "simultaneous_equipment"])
def test_legs_copies_and_starts_equal_brute_force(name):
    found = Counter(compare(seed, ["equipment", "place"], layouts=[name], tasks=3) for seed in range(40))
    assert found[True] > 10 and found[False] > 2


@pytest.mark.parametrize("kinds", [False, True])
def test_all_that_is_left_out_equals_brute_force(kinds):
    found = Counter(compare(seed, [], layouts=True, kinds=kinds, tasks=3) for seed in range(30))
    assert found[True] > 5 and found[False] > 2


def test_a_station_without_a_schedule_is_named_with_its_least_excess():
    line = simple_line([6, 6, 3], [(1, 2)], task_columns={"side": {1: "L", 2: "R"}})
    with pytest.warns(albcore.Notice, match="no schedule for station 1 within the cycle of 10 exists"):
        checked = albcore.check(line, plan_of(1, 1, 1), layout=[layouts.TwoSided()])
    assert [(each.rule, each.amount) for each in checked.violations] == [("cycle_time", 2)]


def test_a_schedule_that_no_priority_rule_finds():
    line = simple_line([3, 3, 2, 2, 2], cycle_time=6)
    with pytest.warns(albcore.Notice, match="no place for 5 tasks and no start for 5 tasks, so albcore chose the best"):
        checked = albcore.check(line, plan_of(1, 1, 1, 1, 1), layout=[layouts.SeveralOperators(3)])
    assert checked.valid
    assert sorted([step.start for step in each.steps] for each in checked.stations[0].workplaces) == [[0, 2, 4], [0, 3]]


def test_given_starts_are_kept_and_the_others_are_early():
    line = simple_line([2, 3, 4, 0], [(1, 2), (2, 4)])
    plan = Plan([Assignment(1, 1), Assignment(2, 1, start=7), Assignment(3, 1), Assignment(4, 1)])
    checked = albcore.check(line, plan, layout=[layouts.SeveralOperators(2)])
    assert checked.valid
    assert [(each.place, each.start) for each in checked.plan.assignments] == [(1, 0), (1, 7), (1, 2), (1, 10)]
    early = Plan([Assignment(1, 1), Assignment(2, 1, start=1), Assignment(3, 1), Assignment(4, 1)])
    with pytest.warns(albcore.Notice, match="no schedule for station 1 .* that keeps the given starts exists"):
        assert not albcore.check(line, early, layout=[layouts.SeveralOperators(2)]).valid


def test_needed_equipment_is_added_unless_the_plan_lists_its_own():
    needs = {"needs": {"gun": "arm, fence", "arm": "fence"}}
    line = simple_line([{"gun": 1}], prices={"gun": 1, "arm": 10, "fence": 100}, machine_columns=needs)
    with pytest.warns(albcore.Notice, match=r"other equipment needs \(arm, fence\)"):
        checked = albcore.check(line, plan_of((1, "gun")), [rules.EquipmentNeeds()])
    assert (checked.valid, checked.objectives[0].value, checked.stations[0].needed) == (True, 111, ("arm", "fence"))
    partly = attrs.evolve(plan_of((1, "gun")), needed={(1, None): ["fence"]})
    assert [str(each) for each in albcore.check(line, partly, [rules.EquipmentNeeds()]).violations] == [
        "equipment_needs: gun at station 1 needs arm"
    ]


def test_the_copies_of_a_start_follow_the_cycle():
    line, plan = simple_line([25, 4]), attrs.evolve(plan_of(1, 2), copies={1: 3, 2: 1})

    def copies(cycle_time):
        run = compose(attrs.evolve(line, cycle_time=cycle_time), layout=layouts.ParallelStations(4))
        start = refitted(book_of(run), plan, StopSignal())
        return start and dict(start.copies)

    assert [copies(each) for each in (25, 10, Decimal("6.25"), 6)] == [{1: 1, 2: 1}, {1: 3, 2: 1}, {1: 4, 2: 1}, None]


def test_on_time_is_the_share_of_simulated_units_that_finish():
    line = simple_line([8, 9, 6, 2], cycle_time=10, task_columns={"sd": {1: 1, 2: Decimal("1.5"), 3: 2}})
    layout = [layouts.VaryingTimes(deviation="sd", confidence=0.8), layouts.ParallelStations(2), layouts.Overhead(1)]
    checked = albcore.check(line, plan_of(1, 1, 2, 3), layout=layout)
    assert checked.valid
    rng, units = Random(0), 40_000
    for station in checked.stations:
        spreads = [(float(each.time), float(line.task(each.task).number("sd") or 0)) for each in station.tasks]
        finished = sum(1 + sum(rng.gauss(*each) for each in spreads) <= 10 * station.copies for _ in range(units))
        assert station.on_time == pytest.approx(finished / units, abs=4 * math.sqrt(0.25 / units))
    assert [round(each.on_time, 2) for each in checked.stations] == [0.87, 0.93, 1]
