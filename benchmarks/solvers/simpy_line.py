"""A serial line with buffers and breakdowns in plain SimPy: a process for each station, and a store in each gap."""

import csv
import random
import statistics
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks.solvers import Answer, Job

_BATCHES, _STUDENT = 20, 2.093


def solve(job: Job) -> Answer:
    """The job's folder has tasks.csv and plan.csv. Every gap has a place or more."""
    import simpy

    stations: dict[str, list[dict[str, str]]] = {}
    tasks = {row["task"]: row for row in _rows(Path(job.file).with_name("tasks.csv"))}
    for row in _rows(Path(job.file).with_name("plan.csv")):
        stations.setdefault(row["station"], []).append(tasks[row["task"]])
    env, rng, units = simpy.Environment(), random.Random(job.seed), job.options["simpy_units"]
    stores = [None, *(simpy.Store(env, job.options["buffers"]) for _ in range(len(stations) - 1)), None]
    shape, ends, done = job.options["cv"] ** -2, [], env.event()

    def station(rows: list[dict[str, str]], before: Any, after: Any) -> Iterator[Any]:
        machines = [[float(row[name]) for name in ("time", "mtbf", "mttr")] for row in rows]
        to_failure = [rng.expovariate(1 / mtbf) for _, mtbf, _ in machines]
        while True:
            if before is not None:
                yield before.get()
            busy = 0.0
            for at, (mean, mtbf, mttr) in enumerate(machines):
                work = rng.gammavariate(shape, mean / shape)
                busy += work
                to_failure[at] -= work
                while to_failure[at] < 0:
                    busy += rng.expovariate(1 / mttr)
                    to_failure[at] += rng.expovariate(1 / mtbf)
            yield env.timeout(busy)
            if after is not None:
                yield after.put(None)
            else:
                ends.append(env.now)
                if len(ends) == units + 1:
                    done.succeed()

    for at, rows in enumerate(stations.values()):
        env.process(station(rows, stores[at], stores[at + 1]))
    began = time.process_time()
    env.run(done)
    seconds, size = time.process_time() - began, units // (_BATCHES + 1)
    paces = [(ends[size * (at + 1)] - ends[size * at]) / size for at in range(1, _BATCHES + 1)]
    pace, error = statistics.fmean(paces), _STUDENT * statistics.stdev(paces) / _BATCHES**0.5
    figures = {"low": 1 / (pace + error), "high": 1 / (pace - error), "units_a_second": units / seconds}
    return Answer("done", seconds, figures=figures)


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))
