"""The shipped rules alone state worker assignment, and reach its published optima (Borba and Ritt 2014)."""

import csv

import pytest

import albcore
from albcore_plugins.rules import EquipmentStock, MaxEquipmentPerStation


def worker_line(path):
    (count,), *rows = [row.split() for row in path.read_text().splitlines() if row.strip()]
    times, arcs = rows[: int(count)], rows[int(count) :]
    tasks = [albcore.Task(n, predecessors=[a for a, b in arcs if b == str(n)]) for n in range(1, len(times) + 1)]
    workers = [albcore.Equipment(n, attributes={"stock": 1}) for n in range(len(times[0]))]
    options = [
        albcore.Option(task, worker, time)
        for task, row in enumerate(times, 1)
        for worker, time in enumerate(row)
        if time != "Inf"
    ]
    return albcore.Line(tasks, workers, options, stations=len(workers))


@pytest.mark.parametrize("name", ["heskia_1", "roszieg_11"])
def test_the_published_cycle_is_reached_and_proved(shared_data, name):
    with open(shared_data / "workers" / "reference.csv", newline="") as file:
        published = next(int(row["cycle_time"]) for row in csv.DictReader(file) if row["instance"] == name)
    line = worker_line(shared_data / "workers" / f"{name}.txt")
    result = albcore.solve(line, [EquipmentStock(), MaxEquipmentPerStation(1)])
    assert (result.status, result.value) == ("optimal", published)
