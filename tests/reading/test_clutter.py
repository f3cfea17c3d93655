"""Whatever stands above, beside or below a table, it gives the same line or a question. All data are synthetic."""

import csv
import random
from collections import Counter
from decimal import Decimal

import pytest

from albcore.reading.survey import survey
from tests.reading.helpers import spaces, write

VERBS, THINGS = (
    ["Fit", "Clip", "Screw", "Wipe", "Seal", "Press", "Check", "Glue"],
    ["base", "lid", "pump", "hose", "cover", "seal", "frame", "plug"],
)
HEADERS = [
    {"id": "No.", "name": "Operation", "time": "Time (s)", "before": "Predecessors", "total": "Total"},
    {"id": "Nr", "name": "Tätigkeit", "time": "Dauer", "before": "Vorgänger", "total": "Summe"},
    {"id": "Kood", "name": "Kirjeldus", "time": "Kestus", "before": "Eelnevad", "total": "Kokku"},
]
FIELDS = [
    *(["Takt:", 60], ["Cycle time", 72], ["Operation name:", "Kettle K2"], ["Timed by", "Stopwatch"], ["OEE", 0.85]),
    *(
        ["Shift", "Early"],
        ["Demand", 450],
        ["Time unit", "sec"],
        ["Vahetus", 3],
        ["Product", "P-20"],
        ["Toode", "Kann"],
    ),
]
SIGNATURES = [["Prepared by", None, "Approved by"], ["Note: timed in May, by stopwatch."], [None, "Allkiri", "Kuupäev"]]


def clean_table(dice, shape):
    """The rows, the columns of the times, and the line that they stand for."""
    words, count = dice.choice(HEADERS), dice.randint(6, 16)
    names = dice.sample([f"{verb} {thing}" for verb in VERBS for thing in THINGS], count)
    style = dice.choice([str, lambda n: str(10 * n), "OP{:02}".format])
    is_named = shape in ("list", "staircase") and dice.random() < 0.3
    ids = names if is_named else [style(n) for n in range(1, count + 1)]
    time = {task: Decimal(dice.randint(17, 95)) for task in ids}
    has_arcs = shape == "matrix" or dice.random() < 0.6
    arcs = {(a, b) for at, b in enumerate(ids) for a in dice.sample(ids[:at], min(at, dice.randint(1, 2))) if has_arcs}
    columns = {} if is_named else {words["id"]: [int(each) if each.isdigit() else each for each in ids]}
    if shape != "matrix":
        columns[words["name"]] = names
        if has_arcs:
            columns[words["before"]] = ["; ".join(a for a in ids if (a, b) in arcs) for b in ids]
    space, first = {task: {None: time[task]} for task in ids}, len(columns)
    if shape == "list":
        columns[words["time"]] = list(time.values())
    elif shape == "staircase":
        for at, station in enumerate(["Base bench", "Lid bench", "Test bay"]):
            columns[station] = [time[task] if 3 * row // count == at else None for row, task in enumerate(ids)]
    elif shape == "options":
        space = {task: {f"Robot {n}": time[task] + dice.randint(0, 30) for n in (1, 2, 3)} for task in ids}
        columns |= {f"Robot {n}": [space[task][f"Robot {n}"] for task in ids] for n in (1, 2, 3)}
    else:
        columns |= {
            b: [1 if (a, task) in arcs else None for a in ids]
            for b, task in zip(columns[words["id"]], ids, strict=True)
        }
    rows = [list(columns), *map(list, zip(*columns.values(), strict=True))]
    if shape == "matrix":
        rows.insert(dice.choice([1, len(rows)]), [words["time"], *time.values()])
    spare = [[style(n) if not is_named else n] for n in range(count + 1, count + dice.choice([1, 1, 4, 25]))]
    sums = [sum(row[at] or 0 for row in rows[1:]) for at in range(first, len(columns))] if shape != "matrix" else []
    total = [words["total"], *[None] * (first - 1), *sums]
    return rows, spare if shape != "matrix" else [], total, (space, arcs)


def cluttered(dice, rows, spare, total):
    def fields(most):
        return [
            [cell for each in dice.sample(FIELDS, dice.randint(1, 3)) for cell in (*each, None)] for _ in range(most)
        ]

    def gap():
        return [[]] * dice.randint(0, 1)

    width = len(rows[0])
    below = [*spare, *gap(), total] if dice.random() < 0.6 else list(spare)
    below += [[], *dice.sample(FIELDS, dice.randint(1, 3))] if dice.random() < 0.4 else []
    below += [*gap(), dice.choice(SIGNATURES)] if dice.random() < 0.4 else []
    above = [*[["Work balance sheet"]] * dice.randint(0, 1), *fields(dice.choice([0, 0, 1, 2, 4])), *gap()]
    grid = [list(row) for row in (*above, *rows, *below)]
    for side in dice.sample(["left", "right"], dice.choice([0, 0, 1, 1, 2])):
        legend = [["Legend"], ["Value"], ["Support"], ["Waste"]]
        loads = [["Station", "Load"], [1, 88], [2, 71], [3, 90]]
        beside = [[]] * max(0, len(above) + dice.randint(-2, 3)) + dice.choice([legend, loads, dice.sample(FIELDS, 4)])
        width = max(width, *map(len, grid))
        for row, cells in zip(grid, [*beside, *[[]] * len(grid)], strict=False):
            padded = [*cells, *[None] * (3 - len(cells))]
            row[:] = [*padded, *row] if side == "left" else [*row, *[None] * (width + 1 - len(row)), *padded]
    margin, width = [None] * dice.randint(0, 2), max(map(len, grid))
    return [[]] * dice.randint(0, 3) + [[*margin, *row, *[None] * (width - len(row))] for row in grid]


def outcome(folder, shape, seed):
    dice = random.Random(f"{shape} {seed}")
    rows, spare, total, expected = clean_table(dice, shape)
    grid, name = cluttered(dice, rows, spare, total), "t.xlsx" if seed % 8 == 0 else "t.csv"
    if name == "t.xlsx":
        write(folder, name, {"Form": grid})
    else:
        with (folder / name).open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(grid)
    keys = {"file": name, "order": "any", **({"separator": ","} if name == "t.csv" else {})}
    found = survey(folder / "run.toml", {"line": keys})
    if found.run:
        return "read" if (spaces(found.run.line), set(found.run.line.arcs)) == expected else f"wrong with seed {seed}"
    return "asked" if found.questions else f"refused with seed {seed}"


@pytest.mark.parametrize("shape", ["list", "staircase", "matrix", "options"])
def test_clutter_gives_the_same_line_or_a_question(tmp_path, shape):
    outcomes = Counter(outcome(tmp_path, shape, seed) for seed in range(60))
    assert set(outcomes) <= {"read", "asked"}
    assert outcomes["read"] >= 35  # A third have unknown headers, and most of those are asked about.
