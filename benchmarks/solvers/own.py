"""albcore, through its public API."""

from decimal import Decimal
from typing import Literal

import albcore
from benchmarks.house_rules import PLUGINS
from benchmarks.solvers import Answer, Job


def read(job: Job) -> albcore.Run:
    return albcore.read_run(job.file, cycle_time=job.cycle_time, stations=job.stations, plugins=PLUGINS)


def default(job: Job) -> Answer:
    return _solve(job, "auto")


def cpsat(job: Job) -> Answer:
    return _solve(job, "cpsat")


def _solve(job: Job, engine: Literal["auto", "cpsat"]) -> Answer:
    def note(result: albcore.Result) -> None:
        if result.value is not None:
            job.note(float(result.value))

    result = albcore.solve(
        read(job), time_limit=job.limit, workers=job.workers, seed=job.seed, engine=engine, on_progress=note
    )
    note(result)
    (value, bound), *later = [(_number(score.value), _number(score.bound)) for score in result.objectives]
    return Answer(result.status, result.seconds, value, bound, later)


def _number(number: Decimal | None) -> float | None:
    return None if number is None else float(number)
