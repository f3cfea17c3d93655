"""A first plan for 10,000 synthetic tasks, under each shipped rule and layout."""

from collections.abc import Iterator
from decimal import Decimal
from functools import partial
from pathlib import Path
from random import Random

import attrs

import albcore
from benchmarks import figures as by
from benchmarks.solvers import Answer, Job
from benchmarks.solvers.own import read
from benchmarks.suite import Case, Folders, Solver, Suite
from benchmarks.synthetic import synthetic_line
from benchmarks.synthetic_plants import write_skills
from benchmarks.writing import Table, write_run

RULES: dict[str, Table] = {
    "same_station": {"tasks": ["1", "2"]},
    "same_station_by_type": {"first": "separation", "then": "handling"},
    "different_stations": {"tasks": [str(task) for task in range(10, 60, 5)]},
    "zoning": {},
    "allowed_stations": {"tasks": ["1"], "stations": [1, 2, 3]},
    "station_distance": {"first": "1", "then": "50", "min": 2},
    "pin": {"tasks": ["1"], "station": 2},
    "max_equipment_per_station": {"max": 2},
    "incompatible_equipment": {"equipment": ["E1", "E2"]},
    "equipment_stock": {},
    "equipment_needs": {},
    "same_equipment": {"tasks": ["1", "2"]},
    "max_distinct": {"by": "part", "max": 2, "per": "station"},
    "skill_matrix": {"file": "skills.csv", "by": "skill"},
    "station_limit": {"sum": "strain", "max": 12},
    "line_limit": {"sum": "space", "max": 60_000},
    "average_limit": {"column": "strain", "max": 6},
}
LAYOUTS: dict[str, Table] = {
    "overhead": {"per_station": 0.5, "per_change": 0.5},
    "parallel_stations": {"max": 3},
    "unattended_time": {},
    "varying_times": {"cv": 0.1, "confidence": 0.95},
    "setup_times": {"by": "skill", "time": 0.4},
    "u_line": {},
    "several_operators": {"max": 3},
    "two_sided": {},
    "simultaneous_equipment": {},
    "take_rates": {"allowance": 0.3},
    "shared_tasks": {},
    "walking": {"x": "x", "y": "y", "speed": 10},
}
_MACHINES, _SKILLS = 8, 8
_CYCLE = 25  # The longest task takes 16.5, which leaves room for what a layout adds.
_OPERATORS = 100
_SECONDS = 30


def write_line(folder: Path, use: str, tasks: int) -> Path:
    """One line serves all, with every column that any of them reads."""
    line, rng = synthetic_line("catalog", tasks, 0, _MACHINES)[0], Random(0)

    def columns(task: albcore.Task) -> Table:
        found = {"zone": rng.choice(["wet", "dry", "", ""]), "part": f"P{task.id}", "strain": rng.randint(0, 6)}
        found |= {"skill": f"skill {rng.randrange(_SKILLS)}", "side": rng.choice("LRE")}
        found |= {"unattended": rng.choice([0, 0, 2]), "x": rng.randint(0, 5), "y": rng.randint(0, 5)}
        return found | ({"take_rate": rng.choice([1, 1, 0.5, 0.25])} if use == "take_rates" else {})

    def of_machine(number: int) -> Table:
        stock = tasks // 20 if number >= _MACHINES - 2 else tasks
        return {"space": rng.randint(3, 9), "stock": stock, "needs": "E1" if number == _MACHINES - 1 else ""}

    # The first two tasks are short, free and alike, so that any rule may tie them.
    rows = [attrs.evolve(task, attributes=columns(task)) for task in line.tasks]
    rows[:2] = [attrs.evolve(task, predecessors=(), type="joining") for task in rows[:2]]
    options = [albcore.Option(task, "E2", Decimal(1)) for task in ("1", "2")]
    options += [each for each in line.options if each.task not in ("1", "2")]
    equipment = [attrs.evolve(each, attributes=of_machine(number)) for number, each in enumerate(line.equipment)]
    line = albcore.Line(rows, equipment, options, cycle_time=_CYCLE)
    if use == "skill_matrix":
        # Each person gets a long stretch of work, as no plant has a matrix of thousands.
        write_skills(folder / "skills.csv", [f"skill {n}" for n in range(_SKILLS)], _OPERATORS, rng)
        times = {each.task: each.time for each in options}
        rows = [attrs.evolve(task, time=times[task.id]) for task in rows]
        line = albcore.Line(rows, cycle_time=_CYCLE + round(2 * sum(times.values()) / _OPERATORS))
    rules, layout = ([{"use": use, **table[use]}] if use in table else [] for table in (RULES, LAYOUTS))
    return write_run(folder, line, rules, [], layout)


def _cases(folders: Folders) -> Iterator[Case]:
    for use in (*RULES, *LAYOUTS):
        yield Case(use, "10,000 tasks", partial(write_line, folders.work / "first-plans" / use, use, 10_000), _SECONDS)


def first_plan(job: Job) -> Answer:
    """The time of the plan counts from the start of the process, so it takes in the reading."""

    def stop(result: albcore.Result) -> None:
        if result.value is not None:
            job.note(float(result.value))
            raise KeyboardInterrupt

    result = albcore.solve(read(job), time_limit=job.limit, workers=job.workers, seed=job.seed, on_progress=stop)
    if result.value is not None and not job.trace:
        job.note(float(result.value))
    return Answer(result.status, result.seconds, None if result.value is None else float(result.value))


SUITES = {
    "first-plans": Suite(
        "a first plan for 10,000 tasks under each rule and layout; needs no data",
        _cases,
        [by.first_plan_in(10)],
        (Solver("albcore", f"{__name__}:first_plan"),),
        is_cold=True,
    )
}
