"""Peers for the launch order: the textbook model on plain CP-SAT, and an enumeration of all orders.

Both take the times of the workplaces from albcore's walk through the plan, and share nothing else with its search.
"""

import math
import time
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path

from benchmarks.solvers import Answer, Job


def _problem(job: Job) -> tuple[list[int], list[list[int]], int, int, int]:
    """The units of each variant, each workplace's times, the cycle, the window, and the parts of a unit of time."""
    import albcore
    from albcore.checking.loads import work_of
    from albcore.model.run import book_of
    from albcore.studies.units import Variety

    run = albcore.read_run(job.file)
    plan, book = albcore.check(run, Path(job.file).with_name(job.options["plan"])).plan, book_of(run)
    assert run.sequence is not None and run.line.cycle_time is not None and not plan.copies
    rows = [
        [work.done(unit)[lane] for unit in work.walks[1:]]
        for work in work_of(book, plan).values()
        for lane in work.lanes
    ]
    cycle = albcore.fraction_of(run.line.cycle_time)
    window = cycle * (1 + Fraction(run.sequence.keys["drift"]))
    parts = math.lcm(cycle.denominator, window.denominator, *(each.denominator for row in rows for each in row))
    counts = Counter(unit.variant for unit in Variety.of(book).split(run.sequence.keys["units"], 0))
    times = [[int(each * parts) for each in row] for row in rows if max(row) > cycle]
    return [counts[each.name] for each in run.line.variants], times, int(cycle * parts), int(window * parts), parts


def cpsat(job: Job) -> Answer:
    from ortools.sat.python import cp_model

    counts, times, cycle, window, parts = _problem(job)
    model = cp_model.CpModel()
    chosen = [[model.new_bool_var("") for _ in counts] for _ in range(sum(counts))]
    for position in chosen:
        model.add_exactly_one(position)
    for kind, count in enumerate(counts):
        model.add(sum(position[kind] for position in chosen) == count)
    overloads = []
    for row in times:
        start: cp_model.LinearExprT = 0
        for position in chosen:
            overload, then = model.new_int_var(0, max(row), ""), model.new_int_var(0, window - cycle, "")
            model.add(then >= start + cp_model.LinearExpr.weighted_sum(position, row) - overload - cycle)
            overloads.append(overload)
            start = then
    model.minimize(sum(overloads))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = job.limit, job.workers
    solver.parameters.random_seed = job.seed
    status = solver.solve(model)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Answer("unknown", solver.wall_time)
    name = "optimal" if status == cp_model.OPTIMAL else "feasible"
    return Answer(name, solver.wall_time, solver.objective_value / parts, solver.best_objective_bound / parts)


def enumeration(job: Job) -> Answer:
    """Orders that have used the same units and leave every operator equally late are followed once."""
    counts, times, cycle, window, parts = _problem(job)
    began = time.perf_counter()
    least: dict[tuple[Sequence[int], Sequence[int]], int] = {(tuple(counts), (0,) * len(times)): 0}
    for _ in range(sum(counts)):
        before, least = least, {}
        for (left, starts), overload in before.items():
            for kind in (kind for kind, count in enumerate(left) if count):
                ends = [start + row[kind] for start, row in zip(starts, times, strict=True)]
                rest = (*left[:kind], left[kind] - 1, *left[kind + 1 :])
                state = rest, tuple(max(0, min(end, window) - cycle) for end in ends)
                total = overload + sum(max(0, end - window) for end in ends)
                least[state] = min(total, least.get(state, total))
    best = min(least.values()) / parts
    return Answer("optimal", time.perf_counter() - began, best, best)
