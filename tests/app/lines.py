"""A small line whose answers can be worked out by hand."""

import csv
from pathlib import Path

# At a cycle time of 10, the work of 27 needs three stations. Only the robot is quick enough for a and b together.
TASKS = [
    ("a", "Place base", "", 1),
    ("b", "Weld frame", "a", 3),
    ("c", "Fit motor", "b", 2),
    ("d", "Route cable", "b", 1),
    ("e", "Test", "c d", 0),
    ("f", "Print label", "", 1),
]
OPTIONS = [("a", "bench", 4), ("b", "bench", 8), ("b", "robot", 5), ("c", "bench", 6), ("d", "bench", 3)]
OPTIONS += [("e", "bench", 7), ("f", "bench", 2), ("f", "robot", 1)]
PLAN = [
    ("a", 1, "bench"),
    ("b", 1, "robot"),
    ("c", 2, "bench"),
    ("d", 2, "bench"),
    ("e", 3, "bench"),
    ("f", 3, "bench"),
]
STATIONS = [["a", "b"], ["c", "d"], ["e", "f"]]
RUN = """\
# The drive line.
[line]
cycle_time = 10
tasks = "tasks.csv"
equipment = "equipment.csv"
options = "options.csv"

[[constraints]]
use = "station_limit"
sum = "strain"
max = 4  # by the works agreement
"""


def write_table(path, header, rows):
    with Path(path).open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([header.split(), *rows])
    return Path(path)


def write_line(run=RUN, plan=PLAN):
    """The run file and a plan that costs 800, in the folder `line`. The best plan costs 400, with four benches."""
    Path("line").mkdir(exist_ok=True)
    write_table("line/tasks.csv", "task name predecessors strain", TASKS)
    write_table("line/equipment.csv", "equipment cost", [("bench", 100), ("robot", 500)])
    write_table("line/options.csv", "task equipment time", OPTIONS)
    Path("line/run.toml").write_text(run, encoding="utf-8")
    return Path("line/run.toml"), write_table("line/today.csv", "task station equipment", plan)
