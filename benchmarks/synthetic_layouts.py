"""Synthetic catalog lines under each layout, with parameters such as a plant might have. The cycle is 16.5 s."""

import csv
from decimal import Decimal
from itertools import product
from pathlib import Path
from random import Random

import attrs

from albcore import Line
from benchmarks.synthetic import synthetic_line
from benchmarks.writing import Table, write_run

ONE_OPERATOR = ("overhead", "parallel_stations", "unattended_time", "varying_times", "setup_times", "u_line")
SAME_TIME = ("several_operators", "two_sided", "simultaneous_equipment")
FIVE = "five_together"
_FIELDS: dict[str, Table] = {
    "overhead": {"per_station": 1.5, "per_change": 0.5},
    "parallel_stations": {"max": 3},
    "varying_times": {"cv": 0.1, "confidence": 0.95},
    "several_operators": {"max": 3},
}
# Copies are for a demand that has grown past what the slower tasks allow.
_CYCLES = {"parallel_stations": Decimal("8.25"), FIVE: Decimal(11)}
_SHARE_UNATTENDED = 0.3
_POSITIONS = 4
_WALK = Decimal("0.25")
_MOST_TASKS_IN_A_TABLE = 200


def write_layout_run(folder: Path, name: str, tasks: int, seed: int) -> Path:
    """`name` is a layout, or the five that combine freely."""
    line, rules = synthetic_line("catalog", tasks, seed)
    rng = Random(f"layouts-{tasks}-{seed}")
    rows = [
        attrs.evolve(task, attributes={"position": rng.randint(1, _POSITIONS), "side": rng.choice("LRE")})
        for task in line.tasks
    ]
    # The machines of some tasks run on for half the task's time again.
    running = {task.id for task in rows if rng.random() < _SHARE_UNATTENDED}
    options = [
        attrs.evolve(each, attributes={"unattended": round(each.time / 2, 2) if each.task in running else 0})
        for each in line.options
    ]
    line = Line(rows, line.equipment, options, cycle_time=_CYCLES.get(name, line.cycle_time))
    folder.mkdir(parents=True, exist_ok=True)
    layout = [
        {"use": use, **(_setups(folder, line) if use == "setup_times" else _FIELDS.get(use, {}))}
        for use in (ONE_OPERATOR[:5] if name == FIVE else [name])
    ]
    return write_run(folder, line, rules, [{"use": "investment_cost"}], layout)


def _setups(folder: Path, line: Line) -> Table:
    """The operator walks between mounting positions. On a long line, any change of position takes the mean walk."""
    if len(line.tasks) > _MOST_TASKS_IN_A_TABLE:
        return {"by": "position", "time": 0.4}
    with (folder / "setups.csv").open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(["from", "to", "time"])
        for first, then in product(line.tasks, repeat=2):
            if steps := abs(int(first.text("position")) - int(then.text("position"))):
                writer.writerow([first.id, then.id, steps * _WALK])
    return {"table": "setups.csv"}
