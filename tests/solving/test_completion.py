"""What `check` chooses for a plan that leaves parts out."""

import math
from collections import Counter
from contextlib import suppress
from decimal import Decimal
from itertools import islice, product
from random import Random

import attrs
import pytest

import albcore
from albcore import Assignment, Plan
from albcore.engines.stopping import StopSignal
from albcore.model.run import book_of
from albcore.solving.check import check_quickly
from albcore.solving.completing.plans import refitted
from albcore.solving.solve import compose
from albcore_plugins import layouts, rules
from tests.support import (
    is_valid,
    plan_of,
    plant_of,
    random_mix,
    random_run,
    run_text,
    simple_line,
    valid_plans,
    values,
)
from tests.support.brute_force import _sums
from tests.support.checker import altered
from tests.support.plans import plans_of

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")
PARTS = ["equipment", "leg", "places", "operators"]


def given(plan, kept):
    """What a hand-made table says of a plan: always the stations and the units, and the parts that are `kept`."""
    found = Counter()
    for each in plan.assignments:
        parts = [each.all_places if part == "places" else getattr(each, part) for part in kept]
        found[each.task, each.station, *parts] += plan.share(each)
    return found


def bare(plan, kept):
    rows = {}
    for each in plan.assignments:
        parts = {part: getattr(each, part) for part in kept} | ({"place": each.place} if "places" in kept else {})
        key = each.task, each.station, parts.get("equipment")
        units = each.units and each.units + (rows[key].units if key in rows else 0)
        rows[key] = Assignment(each.task, each.station, units=units, **parts)
    return Plan(rows.values())


def compare(run, rng, kept):
    """Give `check` the stations and the `kept` parts of a random plan, which may not fit. Tells whether any does."""
    run = attrs.evolve(run, settings=albcore.Settings(engine="cpsat", workers=1))
    if not book_of(run).has_station_model and run.line.has_prices and run.line.cycle_time:
        run = attrs.evolve(run, objectives=[rules.InvestmentCost()])
    roomy = attrs.evolve(run.line, cycle_time=run.line.cycle_time and run.line.cycle_time * rng.choice([1, 1, 2]))
    if not (plans := list(plans_of(plant_of(attrs.evolve(run, line=roomy))))):
        return None
    drawn, plant = rng.choice(plans), plant_of(run)
    table = bare(drawn, kept)
    checked = albcore.check(run, table)
    story = f"{run_text(run)}\n{table}\n{checked.plan}\n{checked.violations}"
    assert given(checked.plan, kept) == given(check_quickly(run, table).plan, kept) == given(drawn, kept), story
    assert checked.valid == is_valid(run, checked.plan, plant), story
    if plant.has_setups and not plant.is_scheduled:
        fitting = [plan for plan in with_this_order(run, table) if is_valid(run, plan, plant)]
    else:
        fitting = valid_plans(run, plant)
    fitting = [plan for plan in fitting if given(plan, kept) == given(drawn, kept)]
    assert checked.valid == bool(fitting), story
    # A task that the table lists once stays on one equipment.
    fitting = [plan for plan in fitting if all(len(table.parts[t]) > 1 or len(p) == 1 for t, p in plan.parts.items())]
    if fitting:
        best = min(_sums(run, values(run, plan, plant)) for plan in fitting)
        assert _sums(run, values(run, checked.plan, plant)) == best, story
    return bool(fitting)


def with_this_order(run, table):
    """Each choice of equipment, people, legs and copies for rows whose listing is their order."""
    others = [each for each in run.layout if each.use not in ("setup_times", "walking")]
    unpaced = attrs.evolve(run, line=attrs.evolve(run.line, cycle_time=None), layout=others)
    tasks = [each.task for each in table.assignments]
    legs = ["in", "out"] if any(each.use == "u_line" for each in others) else [None]
    most = max([1, *(each.max for each in others if each.use == "parallel_stations")])
    for plan in plans_of(plant_of(attrs.evolve(unpaced, layout=[e for e in others if e.use != "parallel_stations"]))):
        if plan.station_of == table.station_of:
            for chosen in product(legs, repeat=len(tasks)):
                rows = [attrs.evolve(plan.parts[task][0], leg=leg) for task, leg in zip(tasks, chosen, strict=True)]
                for copies in product(range(1, most + 1), repeat=len(plan.stations)):
                    yield Plan(rows, needed=plan.needed, copies=dict(zip(plan.stations, copies, strict=True)))


def compare_mix(seed):
    rng = Random(seed)
    kept = [part for part in PARTS if seed % 2 and rng.random() < 0.6]
    return compare(random_mix(seed, tasks=2 + (seed % 3 > 0)), rng, kept)


def test_all_that_is_left_out_equals_brute_force_under_any_mix():
    found = Counter(map(compare_mix, range(50)))
    assert found[True] > 12 and found[False] > 5


def spoilt(seed):
    """A run, and a hand-made plan for it in which some cells are wrong and some are blank."""
    run, rng = random_mix(seed, tasks=3), Random(seed)
    plant = plant_of(attrs.evolve(run, line=attrs.evolve(run.line, cycle_time=None)))
    plan = next(islice(plans_of(plant), rng.randrange(5), None), None) or plan_of(1, 1, 2)
    if plan.assignments[0].equipment or not run.line.equipment:
        plan = altered(rng, plant, plan)
    blanks = [{"equipment": None}, {"leg": None}, {"start": None}, {"place": None, "places": ()}, {"places": ()}]
    blanks += [{"operators": ()}, {"operators": ["Zoe"]}, {"place": "roof", "places": ()}, {"task": "9"}]
    rows = list(plan.assignments)
    for _ in range(rng.randint(1, 5)):
        index = rng.randrange(len(rows))
        with suppress(albcore.InputError):
            rows = list(
                Plan([*rows[:index], attrs.evolve(rows[index], **rng.choice(blanks)), *rows[index + 1 :]]).assignments
            )
    return run, attrs.evolve(plan, assignments=rows)


def assert_keeps_what_is_given(seed):
    run, plan = spoilt(seed)
    for checked in (check_quickly(run, plan), albcore.check(run, plan)):
        assert checked.valid == is_valid(run, checked.plan), seed
        for each in plan.assignments:
            rows = [row for row in checked.plan.parts[each.task] if row.station == each.station]
            for part in ("equipment", "leg", "place", "start", "operator"):
                assert getattr(each, part) in (None, *(getattr(row, part) for row in rows)), (seed, part)


def test_wrong_cells_are_kept_and_reported():
    for seed in range(40):
        assert_keeps_what_is_given(seed)


def test_needed_equipment_equals_brute_force():
    found = Counter(compare(random_run(s, layouts=s % 2 == 0, kinds=True, tasks=3), Random(s), []) for s in range(24))
    assert found[True] > 5 and found[False] > 2


def test_people_who_are_named_without_places_get_their_own(tmp_path):
    (tmp_path / "skills.csv").write_text("operator,1,2,3\nAna,100%,100%,50%\nBen,100%,100%,100%\n")
    line = simple_line([4, 4, 2], task_columns={"side": {2: "L", 3: "B"}})
    run = compose(line, [rules.SkillMatrix(tmp_path / "skills.csv")], layout=[layouts.TwoSided()])
    plan = Plan([Assignment(1, 1, operators="Ana"), Assignment(2, 1, operators="Ben"), Assignment(3, 1)])
    for checked in (check_quickly(run, plan), albcore.check(run, plan)):
        assert checked.valid
        assert checked.plan.operators == {(1, "right"): "Ana", (1, "left"): "Ben"}


def test_the_guess_seats_people_so_that_the_slowest_station_is_quickest(tmp_path):
    (tmp_path / "skills.csv").write_text("operator,1,2\nAna,125%,200%\nBen,100%,50%\n")
    run = compose(simple_line([10, 8]), [rules.SkillMatrix(tmp_path / "skills.csv")])
    checked = check_quickly(run, plan_of(1, 2))
    assert (checked.valid, checked.plan.operators) == (True, {(1, None): "Ben", (2, None): "Ana"})


def test_an_overloaded_station_does_not_spoil_the_choice_at_the_others():
    line = simple_line([{"a": 11}, {"a": 1, "both": 2}, {"b": 1, "both": 2}], prices={"a": 1, "b": 1, "both": 9})
    checked = albcore.check(line, plan_of(1, 2, 2), [rules.MaxEquipmentPerStation(1)], layout=[layouts.Overhead(1)])
    assert [(each.rule, each.amount) for each in checked.violations] == [("cycle_time", 2)]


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
    with pytest.warns(albcore.Notice, match="no schedule for station 1 .* that keeps the given starts was found"):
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


def test_a_long_line_gets_the_schedules_that_the_quick_rule_misses(monkeypatch):
    # Longest first, the two operators take 7. A model of all pairs of tasks would be too large for this limit.
    monkeypatch.setattr("albcore.solving.completing.schedule._DRAFTS", 0)
    times = [(3, 3), (3, 3), (2, 1), (2, 3), (2, 2)] * 50
    tasks = [albcore.Task(index, a, attributes={"a": a, "b": b}) for index, (a, b) in enumerate(times)]
    line = albcore.Line(
        tasks, cycle_time=6, variants=[albcore.Variant(name, name) for name in "ab"], variant_fit="every"
    )
    run = compose(line, layout=layouts.SeveralOperators(2), work_limit=2)
    plan = Plan(Assignment(index, 1 + index // 5) for index in range(len(tasks)))
    assert (check_quickly(run, plan).valid, albcore.check(run, plan).valid) == (False, True)
