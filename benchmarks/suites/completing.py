"""How soon and how well a plan is completed, on the board and by `check`."""

import time
from collections.abc import Iterator
from functools import partial
from random import Random

import attrs

from benchmarks import figures as by
from benchmarks.solvers import Answer, Job
from benchmarks.suite import Case, Folders, Solver, Suite, Target
from benchmarks.suites.classic import otto
from benchmarks.synthetic_plants import write_unlike_operators, write_vehicles

_MOVES = 30


def _cases(folders: Folders) -> Iterator[Case]:
    for name in ("car", "cell", "sewing"):
        yield Case(name, "plants", partial(folders.public, "plants", name, "run.toml"), 10)
    source = next(iter(otto(folders, 100)))
    yield Case("vehicles", "100 tasks", lambda: write_vehicles(folders.work / "completing-vehicles", source.file()), 10)
    operators = partial(write_unlike_operators, folders.work / "completing-operators", "flex", 100, 20, 25, 0)
    yield Case("operators", "100 tasks", operators, 10)


def measured(job: Job) -> Answer:
    """Solves, moves tasks as the board does, and checks the plan's bare stations. A move's time is that of the CPU."""
    import albcore
    from albcore.solving.check import check_quickly

    result = albcore.solve(albcore.read_run(job.file), time_limit=job.limit, workers=job.workers)
    if (plan := result.plan) is None:
        return Answer(result.status)
    rng, slowest = Random(job.seed), 0.0
    whole = [each for each in plan.assignments if len(plan.parts[each.task]) == 1]
    for moved in rng.choices(whole, k=_MOVES):
        target = rng.choice([number for number in plan.stations if abs(number - moved.station) == 1])
        touched = moved.station, target
        rows = [attrs.evolve(e, start=None) if e.station in touched else e for e in plan.assignments if e != moved]
        rows.append(albcore.Assignment(moved.task, target, moved.equipment, units=moved.units))
        began = time.process_time()
        check_quickly(result.run, albcore.Plan(rows), plan)
        slowest = max(slowest, time.process_time() - began)
    bare = albcore.Plan(albcore.Assignment(each.task, each.station, units=each.units) for each in plan.assignments)
    faults = len(check_quickly(result.run, bare).violations)
    began = time.monotonic()
    checked = albcore.check(result.run, bare)
    figures = {"ms": 1000 * slowest, "guess": faults, "check": len(checked.violations)}
    return Answer("done", time.monotonic() - began, float(checked.objectives[0].value or 0), figures=figures)


SUITES = {
    "completing": Suite(
        "a move on the board, and a table of stations alone",
        _cases,
        [
            Target("slowest move: 100 ms", by.worst("ms"), most=100, group="100 tasks"),
            Target("faults that `check` finds in a solved plan's stations: 0", by.worst("check"), most=0),
        ],
        solvers=(Solver("albcore", f"{__name__}:measured"),),
    )
}
