import attrs
import pytest

from albcore import Forbid
from albcore.model.rules.compiling import compile_rulebook
from albcore.solving.reasons import plain_reasons
from albcore_plugins import rules
from tests.engines.cpsat_support import Says, random_book, valued_plans
from tests.support import random_run, simple_line, valid_plans

CHAIN = [(1, 2), (2, 3)]


def only_reason(line, *constraints):
    (reason,) = plain_reasons(compile_rulebook(line, constraints, []))
    return reason


def at(stations, *tasks):
    return rules.AllowedStations(tasks=tasks, stations=stations)


def test_a_task_that_is_too_long_is_named_with_its_fastest_time():
    reason = only_reason(attrs.evolve(simple_line([{"A": 14, "B": "12.5"}]), unit="s"))
    assert reason.message == "Task 1 takes 12.5 s on B, its fastest equipment, and the cycle time is 10 s."
    assert reason.remedy.startswith("Raise the cycle time to 12.5 s")
    assert (reason.rules, reason.tasks) == (("cycle_time",), ("1",))


def test_tasks_that_share_a_station_take_those_between_them_along():
    reason = only_reason(simple_line([4, 4, 4, 9], CHAIN), rules.SameStation([1, 3]))
    assert reason.message == (
        "Tasks 1 and 3 must share a station (same_station), and task 2 lies between them. "
        "Together they need 12, and the cycle time is 10."
    )
    assert reason.remedy == "Raise the cycle time to 12, or relax same_station."
    assert reason.tasks == ("1", "2", "3")


CASES = {
    "all options forbidden": (simple_line([{"A": 1}]), [Says(Forbid(1, "A"))], "only on A, which it is forbidden"),
    "fast option forbidden": (simple_line([{"A": 1, "B": 11}]), [Says(Forbid(1, "A"))], "11 on B, its fastest allowed"),
    "groups in a loop": (
        simple_line([3] * 4, [(1, 2), (3, 4)]),
        [rules.SameStation([1, 4]), rules.SameStation([2, 3])],
        "Tasks 1, 2, 3 and 4 must share a station",
    ),
    "together and apart": (
        simple_line([1] * 3, CHAIN),
        [rules.SameStation([1, 3]), rules.DifferentStations([2, 3])],
        "But different_stations keeps tasks 2 and 3 apart",
    ),
    "together and zoning": (
        simple_line([1, 1], task_columns={"zone": {1: "wet", 2: "dry"}}),
        [rules.SameStation([1, 2]), rules.Zoning()],
        "But zoning keeps tasks",
    ),
    "together and distance": (
        simple_line([1, 1]),
        [rules.SameStation([1, 2]), rules.StationDistance(1, 2, min=1)],
        "puts task 2 at a later station than task 1, but under same_station",
    ),
    "distance and precedence": (
        simple_line([1] * 3, CHAIN),
        [rules.StationDistance(1, 3, max=-1)],
        "puts task 1 at a later station than task 3, but under precedence",
    ),
    "distance and length": (
        simple_line([1, 1], stations=3),
        [rules.StationDistance(1, 2, min=3)],
        "Task 1 cannot be before station 1, which leaves no station for task 2",
    ),
    "allowed and precedence": (
        simple_line([1] * 3, CHAIN),
        [at([3], 1), at([1, 2], 3)],
        "Task 1 cannot be before station 3, yet must be at station 2 or before, to keep its place before task 3",
    ),
    "allowed twice": (simple_line([1, 1]), [at([1], 1), at([2], 1)], "No station is allowed for task 1"),
    "allowed and equipment": (
        simple_line([{"A": 1}, {"B": 1}]),
        [at([1], 1), rules.AllowedStations(equipment=["A"], stations=[2])],
        "both for task 1 and for equipment",
    ),
    "too few tasks to fill": (simple_line([1, 1]), [at([5], 1)], "2 tasks cannot fill the stations up to there"),
    "crowded front": (simple_line([4] * 3, CHAIN), [at([1], 3)], "Tasks 1, 2 and 3 must be at station 1"),
    "crowded end": (simple_line([4] * 3, CHAIN, stations=5), [at([5], 1)], "must be at station 5"),
    "crowded middle": (simple_line([6, 6, 1, 1]), [at([2], 1, 2)], "Tasks 1 and 2 must be at station 2"),
    "pinned and apart": (
        simple_line([1] * 3),
        [at([2], 1, 2), rules.DifferentStations([1, 2])],
        "can be only at station 2, but different_stations keeps them apart",
    ),
    "too much work": (simple_line([7] * 3, stations=2), [], "at least 21 in all, which needs 3 stations"),
    "long tasks": (simple_line([6] * 3, stations=2), [], "each take more than half of the cycle time"),
    "apart on a short line": (
        simple_line([1] * 3, stations=2),
        [rules.DifferentStations([1, 2, 3])],
        "need at least 3 stations, and the line has 2",
    ),
    "task over a cap": (
        simple_line([{"A": 1, "B": 11}], machine_columns={"space": {"A": 5, "B": 1}}),
        [rules.StationLimit("space", 4)],
        "Task 1 alone brings space at its station to 5 or more, and station_limit allows 4",
    ),
    "group over a cap": (
        simple_line([1, 1], task_columns={"strain": {1: 3, 2: 3}}),
        [rules.SameStation([1, 2]), rules.StationLimit("strain", 5)],
        "strain there to 6 or more",
    ),
    "group over a kit": (
        simple_line([{"A": 1}, {"B": 1, "C": 1}]),
        [rules.SameStation([1, 2]), rules.MaxEquipmentPerStation(1)],
        "to 2 or more, and max_equipment_per_station allows 1",
    ),
    "group on incompatible machines": (
        simple_line([{"A": 1}, {"B": 1}]),
        [rules.SameStation([1, 2]), rules.IncompatibleEquipment(["A", "B"])],
        "incompatible_equipment allows 1",
    ),
    "stock of one machine": (
        simple_line([{"A": 6}, {"A": 6}, {"B": 1}], machine_columns={"stock": {"A": 1}}),
        [rules.EquipmentStock()],
        "Only A can do tasks 1 and 2, at 2 stations or more",
    ),
    "stock of all machines": (
        simple_line([{"A": 9, "B": 9}] * 3, machine_columns={"stock": {"A": 1, "B": 1}}),
        [rules.EquipmentStock()],
        "at least 3 stations, and under equipment_stock there is equipment for 2",
    ),
    "budget": (
        simple_line([{"A": 1}, {"B": 1}], prices={"A": 70, "B": 50}),
        [rules.LineLimit("cost", 100)],
        "cost on the whole line comes to 120 or more, and line_limit allows 100",
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_each_kind_of_conflict_is_told_in_its_own_words(name):
    line, constraints, words = CASES[name]
    reason = only_reason(line, *constraints)
    assert words in reason.message
    assert {constraint.use for constraint in constraints} <= set(reason.rules)


def test_many_reasons_are_cut_short_and_lose_no_task():
    reasons = plain_reasons(compile_rulebook(simple_line([11] * 100), [], []))
    assert len(reasons) == 20
    assert len({task for reason in reasons for task in reason.tasks}) == 100


def test_a_long_chain_needs_no_recursion():
    line = simple_line([1] * 3000, [(task, task + 1) for task in range(1, 3000)])
    assert len(only_reason(line, rules.SameStation([1, 3000])).tasks) == 3000


def test_a_line_with_a_plan_has_no_plain_reason():
    explained = 0
    for seed in range(400):
        run = random_run(seed, constraints=seed % 4 + 1)
        if plain_reasons(compile_rulebook(run.line, run.constraints, [])):
            explained += 1
            assert not valid_plans(run), seed
        book = random_book(seed, tasks=3)
        assert not (plain_reasons(book) and valued_plans(book)), seed
    assert explained > 50
