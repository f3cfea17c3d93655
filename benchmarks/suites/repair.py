"""The board's repair of a solved plan, after a cut of the cycle time or a few pinned moves."""

import threading
import time
from collections.abc import Iterator
from decimal import Decimal
from functools import partial
from pathlib import Path
from random import Random

import attrs

import albcore
from benchmarks import figures as by
from benchmarks.replanning import write_capped
from benchmarks.solvers import Answer, Job
from benchmarks.suite import Case, Folders, Solver, Suite, Target

_WORK = 2  # For the plan that is edited, so that every machine edits the same one.
_PINS, _FURTHEST_MOVE = 2, 3
# The share of the cycle that is left, and whether the pinned tasks are moved first.
_EDITS = {"cut by 2%": ("0.982", False), "cut by 8%": ("0.92", False), "two moves": ("1", True)}


def _cases(folders: Folders) -> Iterator[Case]:
    names = [row["line"] for row in folders.rows("lines", "reference.csv") if "-100-" in row["line"]]
    for index, name in enumerate(names):
        file = partial(folders.public, "lines", name, "run.toml")
        for group, (share, is_moved) in _EDITS.items():
            yield Case(f"{name}, {group}", group, file, 5, options={"share": share, "is_moved": is_moved})
        if index % 3 == 0:
            capped = partial(write_capped, folders.work / "capped" / name, file())
            yield Case(
                f"{name}, capped", "two moves, space capped", capped, 5, options={"share": "1", "is_moved": True}
            )


def edited(file: Path | str, share: str, is_moved: bool, seed: int) -> tuple[albcore.Run, albcore.Plan, list[str]]:
    """The run at the new cycle time, the plan on the board, and the tasks to pin."""
    run, rng = albcore.read_run(file), Random(seed)
    plan = albcore.solve(run, work_limit=_WORK).plan
    assert plan and run.line.cycle_time
    slowest = max(min(each.time for each in run.line.options_of(task.id).values()) for task in run.line.tasks)
    line = attrs.evolve(run.line, cycle_time=max(slowest, round(run.line.cycle_time * Decimal(share), 1)))
    pinned = rng.sample(sorted(plan.station_of), _PINS)
    stations = dict(plan.station_of)
    for task in pinned if is_moved else ():
        stations[task] = rng.choice(
            [each for each in plan.stations if 0 < abs(each - stations[task]) <= _FURTHEST_MOVE]
        )
    rows = (attrs.evolve(each, station=stations[each.task]) for each in plan.assignments)
    return attrs.evolve(run, line=line), albcore.Plan(rows), pinned


def measured(job: Job) -> Answer:
    """The value is the number of moves. The changes of equipment and the cost follow."""
    from albcore.app.board.solving import Order, Outcome, work
    from albcore.app.project.board import Board
    from albcore.solving.solve import compose

    run, plan, pinned = edited(job.file, job.options["share"], job.options["is_moved"], job.seed)
    run = compose(run, time_limit=job.limit, workers=job.workers, seed=job.seed)
    board = Board(plan, frozenset((task, "station") for task in pinned))
    reached: dict[object, float] = {}

    def note(outcome: Outcome) -> None:
        reached.setdefault(tuple(score.value for score in outcome.scores[:2]), time.monotonic() - began)

    began = time.monotonic()
    outcome = work(run, Order("repair", board, (plan,)), threading.Event(), note)
    seconds = time.monotonic() - began
    if outcome.plan is None:
        return Answer(outcome.status, seconds)
    (moves, least), *later = [(float(each.value or 0), float(each.bound or 0)) for each in outcome.scores]
    status = "optimal" if all(score.gap == 0 for score in outcome.scores) else "feasible"
    return Answer(status, seconds, moves, least, later, figures={"reached": max(reached.values(), default=seconds)})


def _unproved(rows: by.Rows) -> int:
    """A proof that the pins leave no plan settles a case as well."""
    open_rows = (row for row in rows if row["status"] != "infeasible")
    return sum(by.value(row) != row["bound"] or row["later"][0][0] != row["later"][0][1] for row in open_rows)


SUITES = {
    "repair": Suite(
        "the board's repair on lines of 100 tasks, with two tasks pinned",
        _cases,
        [
            Target("fewest moves and changes not proved: 0", _unproved, most=0, group="cut by 2%"),
            Target("fewest moves and changes not proved", _unproved),
            Target("the cost is proved too", by.wholly_proved),
            Target("repaired", by.plans),
        ],
        solvers=(Solver("albcore", f"{__name__}:measured"),),
    )
}
