"""Synthetic vehicles' options and operators' skills, laid over a line."""

import math
from pathlib import Path
from random import Random
from statistics import median

import attrs

import albcore
from benchmarks.synthetic import synthetic_line
from benchmarks.writing import Table, write_rows, write_run, write_run_file

OPERATORS_A_SIDE, ALLOWANCE = 2, 0.3
_OPTIONS = 20
_SHARE_OPTIONAL, _SHARE_FOR_TWO = 0.3, 0.06
_SKILLS, _SHARE_UNABLE = 8, 0.25
_PERCENTS = (70, 85, 100, 115, 130)
_SHARE_AT_WORK = 0.8


def write_vehicles(folder: Path, source: Path) -> Path:
    """The source's graph and times as a two-sided line. Half of the tasks for two have a person on each side."""
    line, rng = albcore.read_line(source), Random(source.stem)
    rates = [rng.randrange(10, 65, 5) / 100 for _ in range(_OPTIONS)]
    optional = rng.sample(range(len(line.tasks)), round(_SHARE_OPTIONAL * len(line.tasks)))
    option_of = {task: rank % _OPTIONS for rank, task in enumerate(optional)}
    rows: list[Table] = []
    for index, task in enumerate(line.tasks):
        side, crew, option = rng.choice("LRE"), 1, option_of.get(index)
        if rng.random() < _SHARE_FOR_TWO:
            side, crew = rng.choice([("B", ""), (side, 2)])
        rows.append(
            {"task": task.id, "time": task.time, "predecessors": " ".join(task.predecessors), "side": side}
            | {"crew": "" if crew == 1 else crew}
            | (
                {"option": "", "take_rate": ""}
                if option is None
                else {"option": f"O{option}", "take_rate": rates[option]}
            )
        )
    write_rows(folder / "tasks.csv", rows)
    layout: list[Table] = [
        {"use": "two_sided"},
        {"use": "several_operators", "max": OPERATORS_A_SIDE, "crew": "crew"},
        {"use": "take_rates", "option": "option", "allowance": ALLOWANCE},
    ]
    return write_run_file(folder / "run.toml", {"tasks": "tasks.csv", "cycle_time": line.cycle_time}, [], [], layout)


def write_unlike_operators(folder: Path, family: str, tasks: int, machines: int, operators: int, seed: int) -> Path:
    """Machines and people are both chosen. At the usual pace, the work fills four fifths of the people's time."""
    line, rng = synthetic_line(family, tasks, seed, machines)[0], Random(f"operators-{family}-{seed}")
    spaces = [[option.time for option in line.options_of(task.id).values()] for task in line.tasks]
    cycle = max(float(sum(map(median, spaces))) / (_SHARE_AT_WORK * operators), float(max(map(min, spaces))))
    rows = [attrs.evolve(task, attributes={"skill": f"skill {rng.randrange(_SKILLS)}"}) for task in line.tasks]
    write_skills(folder / "skills.csv", sorted({task.text("skill") for task in rows}), operators, rng)
    line = attrs.evolve(line, tasks=rows, cycle_time=math.ceil(cycle))
    return write_run(folder, line, [{"use": "skill_matrix", "file": "skills.csv", "by": "skill"}])


def write_skills(path: Path, skills: list[str], operators: int, rng: Random) -> None:
    def cell() -> str:
        return "" if rng.random() < _SHARE_UNABLE else f"{rng.choice(_PERCENTS)}%"

    write_rows(path, [{"operator": f"Op {n + 1}", **{skill: cell() for skill in skills}} for n in range(operators)])
