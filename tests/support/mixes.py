"""Small random runs in which any layouts mix with each other, with variants, crews, people and rules."""

import itertools
import tempfile
import zlib
from decimal import Decimal
from fractions import Fraction
from functools import cache
from pathlib import Path
from random import Random

import attrs

from albcore import Assignment, Plan, Run
from albcore.testing import random_line
from albcore_plugins import layouts, rules
from tests.support import cases
from tests.support.company import Bins, WageGrades
from tests.support.plans import fillings_of
from tests.support.plant import LAYOUTS, Plant, six_decimals_up
from tests.support.random_layouts import random_layout, step_of, with_cells, with_columns, with_needs, with_variants

WORDS = (
    *LAYOUTS,
    *("variants", "crews", "both_sides", "skills", "kinds", "average_limit", "bins", "pins"),
    *("reassignments", "wage_grades", "task_moves", "renumber"),
)
_BRINGS = {"crews": "several_operators", "both_sides": "two_sided", "reassignments": "skills"}
_PLACES = {"several_operators", "two_sided"}
_REFUSED = {
    "u_line": {*_PLACES, "simultaneous_equipment"},
    "simultaneous_equipment": _PLACES,
    "skills": {"parallel_stations"},
    "take_rates": {"variants", "shared_tasks"},
    "shared_tasks": {"parallel_stations", "varying_times", "setup_times", "walking", "u_line", "simultaneous_equipment"}
    | _PLACES,
}
_TASK_COLUMNS = {
    "take_rate": [None, None, 1, Decimal("0.5"), Decimal("0.5"), Decimal("0.2"), 0],
    "wage": [None, 1, 2, 2, 5],
    "x": [0, 0, 1, 3],
    "y": [0, 0, 1, 4],
    "score": [0, 1, 2, 4, Decimal("1.5")],
}


def completed(words):
    """The words with those that they bring, in a fixed order."""
    brought = {*words, *(_BRINGS[word] for word in words if word in _BRINGS)}
    return [word for word in WORDS if word in brought]


def is_allowed(words):
    words = set(completed(words))
    return not any(word in words and others & words for word, others in _REFUSED.items())


def random_words(rng, among=WORDS):
    """An allowed mix. Places and set-ups are drawn more often, as most can go wrong there."""
    weights = [3 if word in (*_PLACES, "setup_times", "variants", "skills", "crews") else 1 for word in among]
    words = []
    for word in rng.choices(among, weights, k=rng.choice([2, 3, 3, 4, 5, 7])):
        if is_allowed([*words, word]):
            words.append(word)
    return completed(words)


def random_mix(seed, words=None, *, tasks=None, equipment=None, constraints=None, objectives=None, paced=False):
    """The run for a seed, with these of the `WORDS` or a random mix. The other options are those of `random_run`."""
    rng = Random(seed)
    words = random_words(rng) if words is None else completed(words)
    if equipment is None:
        equipment = rng.random() < 0.5 or "kinds" in words or "simultaneous_equipment" in words
    line = _line(rng, words, tasks or _size(rng, words, equipment), equipment)
    layout = [_layout(rng, name, line, words) for name in words if name in LAYOUTS]
    line = _with_crews(rng, line, words, layout)
    skills = [_skill_matrix(rng, line, words)] if "skills" in words else []
    plant = Plant(line, layout, skills)
    count = rng.choice([0, 0, 0, 1, 1, 2]) if constraints is None else constraints
    chosen = [cases.random_constraint(rng, line, is_straight="u_line" not in words) for _ in range(count)]
    chosen += _named_rules(rng, plant, words)
    aims = _objectives(rng, plant, words, objectives or rng.choice([1, 1, 1, 2]))
    has_peak = any(aim.use == "cycle_time" for aim in aims)
    needs_a_cycle = "simultaneous_equipment" in words and any(aim.use == "smoothness" for aim in aims)
    is_free = not (paced or needs_a_cycle) and (line.stations or has_peak) and rng.random() < 0.5
    line = attrs.evolve(line, cycle_time=None if is_free else _cycle(rng, plant))
    return Run(line, [*skills, *chosen], aims, layout=layout)


def _size(rng, words, equipment):
    """Each of these multiplies the plans, so a line with many of them has few tasks."""
    factors = sum(word in words for word in (*_PLACES, "skills", "crews", "parallel_stations")) + bool(equipment)
    factors += 2 * ("shared_tasks" in words) + 2 * ("kinds" in words) + ("setup_times" in words or "walking" in words)
    return rng.choice([3, 4, 4] if factors < 3 else [2, 3, 3, 3, 3] if factors < 5 else [2, 2, 3])


def _line(rng, words, tasks, equipment):
    line = None
    # A step of 1.000001 at some pace has starts that a plan can only state rounded.
    while line is None or step_of(line) % Decimal("0.05"):
        line = random_line(
            rng,
            tasks=tasks,
            equipment=equipment,
            task_columns=cases.TASK_COLUMNS | _TASK_COLUMNS,
            equipment_columns=cases.EQUIPMENT_COLUMNS | cases.KIND_COLUMNS | {"supplier": ["Acme", "Acme", "Bolt"]},
            option_columns=cases.OPTION_COLUMNS | {"score": [None, None, 0, 3]},
        )
    step = step_of(line)
    line = with_columns(rng, line, step)
    if equipment and ("kinds" in words or "simultaneous_equipment" in words):
        line = with_needs(rng, line, choices="simultaneous_equipment" not in words)
    if "variants" in words:
        line = _with_a_skipped_task(rng, with_variants(rng, line, step))
    length = rng.randint(1, 3) if rng.random() < 0.15 else None
    if "shared_tasks" in words and not line.stations:
        length = rng.choice([2, 3, 3, 4 if tasks < 3 else 3])
    stations = line.stations and line.stations + rng.choice([0, 1]) * bool({*_PLACES, "parallel_stations"} & {*words})
    return attrs.evolve(line, stations=stations, length=length)


def _with_a_skipped_task(rng, line):
    table, skipped = "options" if line.options else "tasks", rng.choice([None, *line.workable_order])
    rows = [
        with_cells(row, time_b=0) if (row.task if line.options else row.id) == skipped else row
        for row in getattr(line, table)
    ]
    return attrs.evolve(line, **{table: rows})


def _layout(rng, name, line, words):
    if name != "several_operators":
        return random_layout(rng, name, line, _step(line))
    most = rng.choice([1, 2, 2, 2] if "two_sided" in words else [2, 2, 2, 3])
    return layouts.SeveralOperators(most, rng.choice([None, "spot"]), crew="crew" if "crews" in words else None)


def _step(line):
    """The unit of the line's times, which for variants is not that of their averages."""
    return next(step for step in map(Decimal, ["1", "0.25", "0.1", "0.05"]) if not line.cycle_time % step)


def _with_crews(rng, line, words, layout):
    most = next((each.max for each in layout if each.use == "several_operators"), 1)
    tasks = []
    for task in line.tasks:
        side = rng.choice(["B", "both"]) if "both_sides" in words and rng.random() < 0.35 else task.text("side")
        room = most * 2 if "two_sided" in words and side[:1] in ("", "E", "B", "b") else most
        tasks.append(with_cells(task, side=side, crew=rng.choice([None, None, 1, min(2, room), min(2, room), room])))
    if "crews" in words:
        tasks = [with_cells(task, crew=3) if task.get("crew") == 4 else task for task in tasks]
    return attrs.evolve(line, tasks=tasks)


@cache
def _folder():
    return tempfile.TemporaryDirectory()


def _skill_matrix(rng, line, words):
    people = ["Ana", "Ben", "Cy", "Di"][: rng.choice([3, 3, 4] if _PLACES & {*words} else [2, 3, 3])]
    cells = ["", "100%", "100%", "100%", "50%", "75%", "80%", "125%", "200%"]
    rows = [[name, *rng.choices(cells, k=len(line.tasks))] for name in people]
    if rng.random() < 0.2:
        rows[1][1:] = rows[0][1:]
    for row in rows:
        row[1] = row[1] if any(row[1:]) else "100%"
    text = "".join(",".join(row) + "\n" for row in [["operator", *(task.id for task in line.tasks)], *rows])
    file = Path(_folder().name, f"skills-{zlib.crc32(text.encode()):x}.csv")
    file.write_text(text, encoding="utf-8")
    absent = rng.sample(people, 1) if len(people) > 2 and rng.random() < 0.25 else []
    return rules.SkillMatrix(file, absent=absent, by="task", operators="rows", cells="percent")


def _named_rules(rng, plant, words):
    chosen = cases.kind_rules(rng, plant.line) if "kinds" in words and plant.line.equipment else []
    if "average_limit" in words:
        chosen.append(rules.AverageLimit(column="score", max=rng.choice([2, Decimal("2.5"), 3, Decimal("3.5")])))
    if "bins" in words:
        chosen.append(Bins(rng.choice(["zone", "spot"]), rng.choice([1, 2, 2, 3])))
    if "pins" in words:
        chosen.append(_pin(rng, plant))
    return chosen


def _pin(rng, plant):
    line, fields = plant.line, {}
    task = rng.choice(line.workable_order)
    if plant.places() != [None] and rng.random() < 0.8:
        fields["place"] = {task: list(rng.choice(plant.teams(task)))}
    task = rng.choice(line.workable_order)
    able = [person for person, rates in (plant.people or {}).items() if task in rates]
    if able and rng.random() < 0.8:
        fields["operator"] = {task: rng.sample(able, min(len(able), len(plant.teams(task)[0])))}
    if not fields or rng.random() < 0.3:
        fields |= {"tasks": [rng.choice(line.workable_order)], "station": rng.randint(1, min(2, line.length or 2))}
        fields["only"] = rng.random() < 0.3
    return rules.Pin(**fields)


def _objectives(rng, plant, words, count):
    line = plant.line
    aims = [layouts.LineLength() if rng.random() < 0.15 else cases.random_objective(rng, line) for _ in range(count)]
    stations = sorted(rng.randint(1, min(3, line.stations or 3)) for _ in line.tasks)
    seated = rng.sample([*(plant.people or ()), "Ana", "Ben", "Ana"][:3], 3)
    current = Plan(
        Assignment(task, number, operators=[seated[number - 1]] if plant.people else [])
        for task, number in zip(line.workable_order, stations, strict=True)
    )
    makers = {
        "reassignments": lambda: rules.Reassignments(current),
        "wage_grades": lambda: WageGrades("wage"),
        "task_moves": lambda: rules.TaskMoves(current),
        "renumber": lambda: rules.TaskMoves(current, renumber=True),
    }
    for word in words:
        if word in makers:
            aims.insert(rng.choice([0, 0, 1]), makers[word]())
    if len(aims) > 1 and rng.random() < 0.25:
        aims = [attrs.evolve(aim, priority=1, weight=rng.choice([1, 2, 10])) for aim in aims]
    return aims


def _cycle(rng, plant):
    """Mostly one that some station just fits or just misses, and that no task is too long for."""
    line = attrs.evolve(plant.line, cycle_time=None)
    free = Plant(line, plant.layout)
    free.people = plant.people
    leg = "in" if plant.named("u_line") else None

    def paces(tasks, whole):
        work = tuple((task, leg, plant.batch(task) if whole else 1) for task in tasks)
        return [each.pace / each.copies for each in itertools.islice(fillings_of(free, work), 12)]

    least = max(min(paces([task], False), default=0) for task in line.workable_order)
    some = [task for task in line.workable_order if rng.random() < 0.6][:3] or line.workable_order[:1]
    cycle = rng.choice([pace for pace in paces(some, True) if pace >= least] or [least, least * Fraction(5, 4)])
    cycle = six_decimals_up(cycle) - Fraction(rng.random() < 0.12 and cycle > least, 10**6)
    if rng.random() < 0.05 or cycle <= 0:
        return plant.line.cycle_time
    return Decimal(cycle.numerator) / cycle.denominator
