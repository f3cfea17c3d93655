"""Whatever is done to a table's headers, following the advice gives the line or a refusal, and never another line."""

import csv
import io
import random
from collections import Counter
from decimal import Decimal

import pytest

import albcore
from tests.reading.helpers import line_of, refusal, run_file, settled, times, write

ID_STYLES = [str, lambda n: str(10 * n), lambda n: chr(64 + n), "OP{:03}".format, "T-{}".format]
ENGLISH = {"id": "Task", "time": "Time", "before": "Predecessors", "after": "Successors", "name": "Description"}
ENGLISH |= {
    "serial": "No.",
    "pitch": "Pitch time",
    "rate": "Target per hour",
    "station": "Station",
    "sum": "Cumulative",
}


def nonsense(dice):
    letters = dice.choice(["bcdfgklmprvzaeiou", "бвгдклмпаеиу", "工序间紧前作业编号"])
    return "q" * letters.isascii() + "".join(dice.choices(letters, k=dice.randint(4, 7)))


def random_table(dice):
    """Rows in disguise, and the times and arcs that they stand for."""
    ids = list(map(dice.choice(ID_STYLES), range(1, dice.randint(7, 25))))
    scale = dice.choice([1, 10, 100])
    time = {task: Decimal(dice.randint(11, 99)) / scale for task in ids}
    arcs = {(a, b) for at, b in enumerate(ids) for a in dice.sample(ids[:at], min(at, dice.choice([0, 1, 1, 2, 2])))}
    glue, none = dice.choice([",", ", ", ";", " ", "、"]), dice.choice(["", "-", "yok", "нет"])
    columns = {"id": ids, "time": list(time.values())}
    if dice.random() < 0.7:
        columns["before"] = [glue.join(a for a in ids if (a, b) in arcs) or none for b in ids]
    else:
        columns["after"] = [glue.join(b for b in ids if (a, b) in arcs) or none for a in ids]
    further = {
        "name": [f"Fit part {chr(96 + dice.randint(1, 26))}" for _ in ids],
        "serial": list(range(1, len(ids) + 1)),
        "pitch": [Decimal(56) / scale] * len(ids),
        "rate": [round((3600 if scale < 100 else 60) / each) for each in time.values()],
        "station": [1 + at // 3 for at in range(len(ids))],
        "sum": [sum(columns["time"][: at + 1]) for at in range(len(ids))],
    }
    columns |= {role: further[role] for role in dice.sample(list(further), dice.randint(0, 3))}
    roles = dice.sample(list(columns), len(columns)) if dice.random() < 0.6 else list(columns)
    rows = [list(row) for row in zip(*(columns[role] for role in roles), strict=True)]
    if "sum" not in columns and dice.random() < 0.2:
        dice.shuffle(rows) if "before" in columns else rows.reverse()
    renamed = dice.choice([0.4, 1, 1, None])
    if renamed:
        rows.insert(0, [nonsense(dice) if dice.random() < renamed else ENGLISH[role] for role in roles])
    return rows, time, arcs


def outcome(folder, seed):
    dice = random.Random(seed)
    rows, time, arcs = random_table(dice)
    text = io.StringIO()
    csv.writer(text, delimiter=dice.choice(",;\t")).writerows(rows)
    path, result = write(folder, "t.csv", text.getvalue()), "read"
    try:
        line = line_of(path)
    except albcore.InputError as error:
        if "\n    " not in str(error) or "keys that apply" in str(error):
            return "refused"
        line, result = line_of(settled(folder, str(error))), "advised"
    return result if (times(line), set(line.arcs)) == (time, arcs) else f"wrong with seed {seed}"


def test_renamed_reordered_and_stripped_headers(tmp_path):
    outcomes = Counter(outcome(tmp_path, seed) for seed in range(300))
    assert set(outcomes) <= {"read", "advised", "refused"}
    assert outcomes["refused"] < 30


def test_one_block_settles_the_doubts_that_would_come_one_after_another(tmp_path):
    sheets = {
        "May": [["Task", "Time", "Walk"], ["A", "1,234", "1,235"]],
        "June": [["Task", "Time"], ["A", 1]],
    }
    message = refusal(write(tmp_path, "t.xlsx", sheets))
    assert [
        word for word in ('sheet = "May"', '["Time", "Walk"]', 'decimal = "."', "'June'") if word not in message
    ] == []
    assert times(line_of(settled(tmp_path, message))) == {"A": 1234 + 1235}


def test_lines_that_do_not_work_are_not_printed(tmp_path):
    message = refusal(write(tmp_path, "t.csv", "Task,Time (old),Time (new),Predecessors\nA,5,6,\nB,5,6,Z\n"))
    assert ("the keys are" in message, "unknown predecessor 'Z'" in message) == (False, True)
    message = refusal(write(tmp_path, "t.csv", "Task,Time (old),Time (new)\nA,5,6\nB,-5,6\nC,4,4\n"))
    assert 'time = "Time (old)"' not in message
    assert ("'-5' is negative" in message, 'time = "Time (new)"' in message) == (True, True)
    assert "could each be the time" in refusal(settled(tmp_path, message))


def test_advice_keeps_what_the_run_file_says(tmp_path):
    write(tmp_path, "t.csv", "Kod,Time,Walk,Zon\nA,5,6,wet\n")
    path = write(
        tmp_path, "run.toml", '[line.tasks]\nfile = "t.csv"\nunit = "min"\ncolumns = { task = "Kod", zone = "Zon" }'
    )
    line = line_of(settled(tmp_path, refusal(path)))
    assert (line.unit, line.task("A").get("zone"), line.task("A").time) == ("min", "wet", 11)


def test_where_nothing_tells_the_readings_apart_none_is_ready_to_paste(tmp_path):
    rows = "".join(f"{task},{time},{time + 3}\n" for task, time in zip("ABCDE", (31, 12, 45, 27, 19), strict=True))
    message = refusal(write(tmp_path, "t.csv", f"Task,Tuote 1,Tuote 2\n{rows}"))
    assert ('options = ["Tuote 1", "Tuote 2"]' in message, "variants = " in message) == (True, True)
    assert "could each be the time" in refusal(settled(tmp_path, message))


@pytest.mark.parametrize(("scale", "unit"), [(1, "s"), (100, "min")])
def test_the_unit_that_is_advised_is_one_in_which_the_tasks_fit(tmp_path, scale, unit):
    tasks = "task,time\n" + "".join(f"{task},{time / scale}\n" for task, time in enumerate((31, 12, 45, 27), 1))
    path = run_file(tmp_path, 'cycle_time = "60 s"', tasks=tasks)
    assert line_of(settled(tmp_path, refusal(path), '[line]\ncycle_time = "60 s"\n')).unit == unit
