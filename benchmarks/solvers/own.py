"""albcore, through its public API."""

from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from typing import Literal

import albcore
from benchmarks.house_rules import PLUGINS
from benchmarks.solvers import Answer, Job

Pair = tuple[float | None, float | None]


def read(job: Job) -> albcore.Run:
    """The option `plugin` names a file beside the input."""
    own = [Path(job.file).with_name(job.options["plugin"])] if "plugin" in job.options else []
    return albcore.read_run(job.file, cycle_time=job.cycle_time, stations=job.stations, plugins=[*PLUGINS, *own])


def default(job: Job) -> Answer:
    return _solve(job, "auto")


def cpsat(job: Job) -> Answer:
    return _solve(job, "cpsat")


def _solve(job: Job, engine: Literal["auto", "cpsat"]) -> Answer:
    def note(result: albcore.Result) -> None:
        if result.value is not None:
            job.note(float(result.value))

    seed = job.seed + job.options.get("seed", 0)
    result = albcore.solve(
        read(job), time_limit=job.limit, workers=job.workers, seed=seed, engine=engine, on_progress=note
    )
    note(result)
    scores = [(_number(score.value), _number(score.bound)) for score in result.objectives]
    (value, bound), *later = by_rank(result.run, scores)
    return Answer(result.status, result.seconds, value, bound, later)


def by_rank(run: albcore.Run, scores: Sequence[Pair]) -> Sequence[Pair]:
    """Objectives of one rank become their weighted sum. Each one's bound is its value less the sum's slack."""
    if len(scores) == 1 or {each.priority for each in run.objectives} != {1} or scores[0][0] is None:
        return scores
    parts = [
        (float(aim.weight), value or 0, bound or 0) for aim, (value, bound) in zip(run.objectives, scores, strict=True)
    ]
    total = sum(weight * value for weight, value, _ in parts)
    slack = max(weight * (value - bound) for weight, value, bound in parts)
    return [(total, total - slack if any(bound for _, _, bound in parts) or not slack else 0)]


def _number(number: Decimal | None) -> float | None:
    return None if number is None else float(number)
