"""Each recipe in the manual is short, loads as a one-file plugin, and means what its heading says."""

import re

import pytest

import albcore
from albcore.extensions.registry import Registry
from albcore.testing import check_plugin
from tests.support import ROOT

PAGE = (ROOT / "docs" / "recipes.md").read_text(encoding="utf-8")
RECIPES = dict(re.findall(r'^```python title="(\w+)\.py"\n(.*?)^```', PAGE, re.MULTILINE | re.DOTALL))


def kits(line, plan, column):
    return [{line.machine(name).text(column) for name in plan.kit(number)} - {""} for number in plan.stations]


def work(line, plan, column):
    return {at: {line.task(each.task).text(column) for each in here} - {""} for at, here in plan.stations.items()}


def no_paint_after_weld(line, plan):
    done = work(line, plan, "process")
    return not any("weld" in done[number] and "paint" in done.get(number + 1, ()) for number in done)


def has_the_levels(line, plan):
    pairs = ((line.task(each.task), line.machine(each.equipment)) for each in plan.assignments)
    return all(task.number("level") <= operator.number("level") for task, operator in pairs)


def wages(line, plan):
    return sum(max(line.task(each.task).number("wage") or 0 for each in here) for here in plan.stations.values())


def fits_with_walks(line, plan):
    times = {at: sum(line.options_of(e.task)[e.equipment].time for e in here) for at, here in plan.stations.items()}
    return all(times[at] + 2 * len(parts) <= line.cycle_time for at, parts in work(line, plan, "part").items())


# For each recipe, its options and the arguments of check_plugin.
TRIALS = {
    "few_suppliers": (
        {"max": 1},
        lambda line, plan: len(set().union(*kits(line, plan, "supplier"))) <= 1,
        {"equipment_columns": {"supplier": ["Acme", "Bolt", "Acme", "Bolt", None]}},
    ),
    "few_materials": (
        {"max": 1},
        lambda line, plan: max(map(len, work(line, plan, "material").values())) <= 1,
        {"task_columns": {"material": ["steel", "glass", "alloy", "steel", "glass", None]}},
    ),
    "gripper_needs_robot": (
        {},
        lambda line, plan: all("robot" in roles for roles in kits(line, plan, "role") if "gripper" in roles),
        {"equipment_columns": {"role": ["gripper", "robot"]}},
    ),
    "one_kind": (
        {"tasks": [1, 3]},
        lambda line, plan: plan.equipment_of["1"] == plan.equipment_of["3"],
        {"equipment": True},
    ),
    "no_paint_after_weld": ({}, no_paint_after_weld, {"task_columns": {"process": ["weld", "paint", None]}}),
    "fewest_kinds": ({}, lambda line, plan: len(set(plan.equipment_of.values())), {"equipment": True}),
    "wage_grades": ({}, wages, {"task_columns": {"wage": [20, 20, 24, 31, None]}}),
    "part_walks": ({"time": 2}, fits_with_walks, {"task_columns": {"part": ["bolt", "bolt", "clip", None]}}),
    "skills": (
        {},
        has_the_levels,
        {"task_columns": {"level": [1, 1, 2]}, "equipment_columns": {"level": [1, 2], "pace": [None, 0.5, 1.25]}},
    ),
}


def built(name, folder):
    (path := folder / f"{name}.py").write_text(RECIPES[name], encoding="utf-8")
    kind = getattr(albcore, re.search(r"class \w+\(albcore\.(\w+)\)", RECIPES[name])[1])
    return Registry.load([path]).build(kind, name, TRIALS[name][0])


@pytest.mark.parametrize("name", RECIPES)
def test_the_recipe_is_short_and_agrees_with_its_meaning_on_every_engine(name, tmp_path):
    assert len(RECIPES[name].splitlines()) <= 15
    _, meaning, columns = TRIALS[name]
    check_plugin(built(name, tmp_path), meaning=meaning, lines=5, **columns)


def test_the_skills_recipe_sets_each_operators_pace(tmp_path):
    operator = albcore.Equipment("Ana", attributes={"level": 1, "pace": 0.8})
    task = albcore.Task(1, attributes={"level": 1})
    line = albcore.Line([task], [operator], [albcore.Option(1, "Ana", 10)], stations=1)
    assert albcore.solve(line, [built("skills", tmp_path)]).value == 12.5
