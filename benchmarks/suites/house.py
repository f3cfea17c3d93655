"""House rules at size: synthetic lines of 100 tasks, with 110 machines from four suppliers."""

import re
import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations
from pathlib import Path

import attrs

import albcore
from benchmarks import figures as by
from benchmarks.house_rules import SUPPLIERS, house_run
from benchmarks.solvers import Answer, Job
from benchmarks.solvers.own import read
from benchmarks.suite import ALBCORE, ROOT, Case, Folders, Solver, Suite, Target
from benchmarks.variants import rules_of
from benchmarks.writing import Table, write_run

_TASKS, _LINES, _SECONDS = 100, 3, 30
_Options = Callable[[albcore.Line], Table]
_RECIPES: dict[str, _Options] = {
    "few_suppliers": lambda _: {"max": 2},
    "few_materials": lambda _: {"max": 2},
    "gripper_needs_robot": lambda _: {},
    "one_kind": lambda line: {"tasks": _alike(line, 0, 5)},
    "no_paint_after_weld": lambda _: {},
    "skills": lambda _: {},
    "fewest_kinds": lambda _: {},
}
_OBJECTIVES = {"fewest_kinds"}
_TWO_SUPPLIERS: dict[str, Table] = {
    "by max_distinct": {"use": "max_distinct", "by": "supplier", "max": 2},
    "as a raw rule": {"use": "raw_suppliers", "max": 2},
}


def _alike(line: albcore.Line, rank: int, count: int) -> list[str]:
    """Tasks from all along the line, of the type that has this rank by frequency."""
    types = [task.type for task in line.tasks]
    kind = sorted(dict.fromkeys(types), key=types.count, reverse=True)[rank % len(set(types))]
    ids = [task.id for task in line.tasks if task.type == kind]
    return ids[:: max(1, len(ids) // count)][:count]


def _written(folder: Path, run: albcore.Run, plugin: Table) -> Path:
    if plugin["use"] in _OBJECTIVES:
        return write_run(folder, run.line, rules_of(run), [plugin])
    return write_run(folder, run.line, [*rules_of(run), plugin])


def _recipes(folders: Folders) -> Iterator[Case]:
    def written(folder: Path, name: str, seed: int) -> Path:
        run = house_run(seed, _TASKS)
        file = _written(folder, run, {"use": name, **_RECIPES[name](run.line)})
        page = (ROOT / "docs" / "recipes.md").read_text(encoding="utf-8")
        blocks = re.findall(r"^```python.*?\n(.*?)^```", page, re.MULTILINE | re.DOTALL)
        code = next(each for each in blocks if f"class {name.title().replace('_', '')}(" in each)
        (folder / "recipe.py").write_text(code, encoding="utf-8")
        return file

    for seed in range(_LINES):
        for name in _RECIPES:
            file = partial(written, folders.work / f"{name}-{seed}", name, seed)
            yield Case(f"{name}-{seed}", name, file, _SECONDS, options={"plugin": "recipe.py"})


def _suppliers(folders: Folders) -> Iterator[Case]:
    def written(name: str, seed: int, rule: Table) -> Path:
        return _written(folders.work / name, house_run(seed, _TASKS), rule)

    for seed in range(_LINES):
        for group, rule in _TWO_SUPPLIERS.items():
            name = f"suppliers-{rule['use']}-{seed}"
            yield Case(name, group, partial(written, name, seed, rule), _SECONDS)


def best_pair(job: Job) -> Answer:
    """The least cost on any two suppliers' equipment. Each pair is a line of its own, with a sixth of the time."""
    run, pairs, values, began = read(job), list(combinations(SUPPLIERS, 2)), [], time.monotonic()
    for pair in pairs:
        equipment = {each.id: each for each in run.line.equipment if each.text("supplier") in pair}
        options = [each for each in run.line.options if each.equipment in equipment]
        if len({each.task for each in options}) == len(run.line.tasks):
            line = attrs.evolve(run.line, equipment=equipment.values(), options=options)
            result = albcore.solve(line, run.constraints[:-1], time_limit=job.limit / len(pairs), workers=job.workers)
            if result.value is not None:
                values.append(float(result.value))
    return Answer("feasible" if values else "unknown", time.monotonic() - began, min(values, default=None))


def _same_equipment(folders: Folders) -> Iterator[Case]:
    def written(rank: int) -> Path:
        run = albcore.read_run(ROOT / "configs" / "catalog-16" / "run.toml")
        rule: Table = {"use": "same_equipment", "tasks": _alike(run.line, rank, 3)}
        return _written(folders.work / f"same-equipment-{rank}", run, rule)

    return (Case(f"catalog-16-{rank}", "catalog-16", partial(written, rank), 2) for rank in range(_LINES))


def _near_the_pair(most: float, group: str) -> Target:
    text = f"worst cost / the best pair's: {most}"
    return Target(text, by.worst_value_ratio, most=most, form=".4f", against="pairs", group=group)


SUITES = {
    "recipes": Suite(
        "the manual's recipes on 100 tasks; needs no data", _recipes, [by.first_plan_in(5), by.gap_of(0.05)]
    ),
    "suppliers": Suite(
        "at most two suppliers, beside each pair solved alone; needs no data",
        _suppliers,
        [_near_the_pair(1.005, "by max_distinct"), _near_the_pair(1.05, "as a raw rule")],
        (ALBCORE, Solver("pairs", f"{__name__}:best_pair", times_the_limit=6)),
    ),
    "same-equipment": Suite("same_equipment on catalog-16; needs no data", _same_equipment, [by.proofs_of(_LINES)]),
}
