"""Moves and owned equipment against brute force, and the report of what changes."""

import json
from collections import Counter
from fractions import Fraction
from random import Random

import attrs
import openpyxl
import pytest

import albcore
from albcore import Assignment, Plan
from albcore_plugins import rules
from albcore_plugins.rules import TaskMoves
from tests.support import plan_of, random_run, simple_line, valid_plans, value

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")


@pytest.mark.parametrize("engine", ["auto", "cpsat"])
@pytest.mark.parametrize("seed", range(21))
def test_spending_and_moves_equal_brute_force(engine, seed):
    rng, run = Random(seed), random_run(seed, equipment=True, paced=True)
    owned = {each.id: rng.choice([0, 1, 1, 2]) for each in run.line.equipment}
    machines = [
        attrs.evolve(each, attributes={**each.attributes, "owned": owned[each.id]}) for each in run.line.equipment
    ]
    today = {task.id: rng.randint(1, 4) for task in run.line.tasks[: rng.randint(1, 6)]} | {"gone": 2}
    aims = [rules.InvestmentCost(), TaskMoves(Plan(Assignment(*each) for each in today.items()))]
    if seed % 3 == 2:
        aims = [attrs.evolve(aim, priority=1, weight=weight) for aim, weight in zip(aims, (1, 3), strict=True)]
    run = attrs.evolve(
        run, line=attrs.evolve(run.line, equipment=machines), objectives=aims[:: -1 if seed % 3 == 1 else 1]
    )

    def moves(plan):
        return sum(today.get(task, station) != station for task, station in plan.station_of.items())

    def rank(plan):
        cost = value(run.line, plan, aims[0])
        return [(cost, moves(plan)), (moves(plan), cost), cost + 3 * moves(plan)][seed % 3]

    plans, result = valid_plans(run), albcore.solve(run, engine=engine)
    assert result.status == ("optimal" if plans else "infeasible")
    if plans:
        assert rank(result.plan) == min(map(rank, plans))
        changes = json.loads(result.to_json(), parse_float=Fraction)["changes"]
        used = Counter(machine for station in result.stations for machine in station.equipment)
        assert len(changes["moved"]) == moves(result.plan)
        assert sum(each["cost"] for each in changes["bought"]) == value(run.line, result.plan, aims[0])
        assert {each["equipment"]: each["copies"] for each in changes["freed"]} == Counter(owned) - used


def rebalanced(columns):
    """Task 3 must leave station 1 for a second drill, task 4 is new, task 9 is gone, and the press is not needed."""
    times = [{"drill": 6}, {"drill": 4}, {"drill": 5}, {"drill": 2}]
    line = simple_line(times, [(1, 2), (2, 3), (3, 4)], prices={"drill": 700, "press": 900}, machine_columns=columns)
    today = Plan([*plan_of(*[(1, "drill")] * 3).assignments, Assignment(9, 2, "press")])
    return albcore.solve(line, objectives=[rules.InvestmentCost(), TaskMoves(today)])


@pytest.mark.parametrize("columns", [{"owned": {"drill": 1, "press": 1}}, None], ids=["owned", "the plan's equipment"])
def test_the_json_lists_what_moves_is_bought_and_is_freed(columns):
    assert json.loads(rebalanced(columns).to_json())["changes"] == {
        "moved": [{"task": "3", "from": 1, "to": 2}],
        "added": [{"task": "4", "from": None, "to": 2}],
        "removed": [{"task": "9", "from": 2, "to": None}],
        "bought": [{"equipment": "drill", "copies": 1, "cost": 700}],
        "freed": [{"equipment": "press", "copies": 1}],
    }


def test_every_report_shows_the_changes_and_the_new_spending(tmp_path):
    result = rebalanced({"owned": {"drill": 1, "press": 1}})
    albcore.write_reports(result, tmp_path)
    headline = "1 task to move, 1 new, 1 gone, 1 machine to buy, 1 freed"
    for text in (str(result), (tmp_path / "report.html").read_text(encoding="utf-8")):
        assert headline in text
        assert "1,400" not in text
    workbook = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert list(workbook["Equipment"].values)[1][2:7] == (2, 1, 1, 700, 700)
    assert [row[:2] for row in workbook["Changes"].values][1:] == [
        ("Move task", "3"),
        ("New task", "4"),
        ("Task gone", "9"),
        ("Buy", "drill"),
        ("Freed", "press"),
    ]
    assert albcore.check(result.run, tmp_path / "plan.xlsx").valid


def test_a_new_line_has_no_changes():
    assert "changes" not in json.loads(albcore.solve(simple_line([{"drill": 1}], prices={"drill": 5})).to_json())


def test_the_current_plan_must_exist_and_be_of_this_line(tmp_path):
    with pytest.raises(albcore.InputError, match="none of the line's tasks"):
        albcore.solve(simple_line([1]), objectives=[TaskMoves(Plan([Assignment("other", 1)]))])
    with pytest.raises(albcore.InputError, match=r"missing\.json"):
        albcore.solve(simple_line([1]), objectives=[TaskMoves(tmp_path / "missing.json")])
