"""What a report says of stations that keep their identity, and of people."""

import json
from random import Random

import openpyxl
import pytest

import albcore
from albcore import Summary
from albcore_plugins import layouts, rules
from tests.reporting import plant_examples as examples
from tests.reporting.examples import result_of
from tests.support import plan_of, simple_line


def renumbered(today, plan, **options):
    line = simple_line([1] * len(plan.assignments), **options)
    return result_of(line, plan, objectives=[rules.TaskMoves(today, renumber=True)])


def changes_in(result):
    return [" ".join(row.split()) for row in str(result).split("What changes: ")[1].split("\n\n")[0].splitlines()]


def test_a_station_that_opens_between_others_moves_only_its_own_tasks():
    result = renumbered(plan_of(1, 1, 2, 2, 2, 3, 3), plan_of(1, 1, 2, 3, 3, 4, 4))
    assert changes_in(result) == [
        "1 task to move, 1 station to open.",
        "Open station 2",
        "Renumber 2 to 3 -> 3 to 4",
        "Move 2 (now 3) -> 2 3",
    ]
    data = json.loads(result.to_json())
    assert (data["format"], data["changes"]["moved"]) == (3, [{"task": "3", "from": 2, "to": 2}])
    assert data["changes"]["stations"] == [{"from": None, "to": 2}, {"from": 2, "to": 3}, {"from": 3, "to": 4}]
    assert albcore.to_html(result).count('class="corner"') == 2


def test_the_moves_that_are_listed_are_those_that_the_objective_counts():
    def random_plan(random):
        stations = [random.randint(1, 5) for _ in range(8)]
        return plan_of(*(1 + sorted(set(stations)).index(each) for each in stations))

    for random in map(Random, range(80)):
        today, plan = random_plan(random), random_plan(random)
        result = renumbered(today, plan)
        changes = Summary(result).rebalancing
        kept = list(changes.becomes.values())
        assert (len(changes.moved), kept) == (result.value, sorted(set(kept)))
        assert len(kept) + sum(each.before is None for each in changes.renumbered) == len(plan.stations)


def test_moves_use_the_stations_names(tmp_path):
    line = simple_line([1, 1], stations=["OP10", "OP15", "OP20"])
    result = result_of(line, plan_of(1, 2), objectives=[rules.TaskMoves(plan_of(1, 3))])
    assert changes_in(result) == ["1 task to move.", "Move OP20 -> OP15 2"]
    assert json.loads(result.to_json())["changes"]["moved"] == [{"task": "2", "from": "OP20", "to": "OP15"}]
    albcore.write_reports(result, tmp_path)
    assert list(openpyxl.load_workbook(tmp_path / "plan.xlsx")["Changes"].values)[1] == (
        "Move task",
        "2",
        "OP20",
        "OP15",
    )
    assert "at stations OP10, OP15" in str(result)


def without_ben():
    plan = examples.sewn(("1", 1, "Di", 4), ("2", 2, "Ana", 2), ("2", 3, "Cy", 2), ("3", 3, "Cy", 4))
    staff, aim = examples.Staff(examples.SEWERS, absent=("Ben",)), rules.Reassignments(examples.SEWING_PLAN)
    return result_of(examples.sewing_line(), plan, [staff], [aim], layout=[layouts.SharedTasks(4)])


@pytest.mark.filterwarnings("ignore::albcore.Notice")
def test_reassignments_say_who_does_what_anew_and_who_changes_seats(tmp_path):
    result = without_ben()
    assert changes_in(result) == [
        "1 task to take on, 1 operator to change seats.",
        "Di takes on 1 (from Ana)",
        "New seats Ana: station 1 -> station 2",
        "Joining Di at station 1",
        "Off the line Ben",
    ]
    changes = json.loads(result.to_json())["changes"]
    assert (result.value, changes["reassigned"]) == (1, [{"task": "1", "from": ["Ana"], "to": "Di"}])
    assert {"operator": "Ben", "from": {"station": 2, "place": None}, "to": None} in changes["reseated"]
    assert (changes["bought"], changes["freed"]) == ([], [])
    albcore.write_reports(result, tmp_path)
    for text in (str(result), (tmp_path / "report.html").read_text(encoding="utf-8")):
        assert not any(word in text.lower() for word in ("to buy", "freed"))
