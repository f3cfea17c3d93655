"""`solve`, the one path from any run to its result."""

import os
from collections.abc import Callable, Iterable
from typing import Any

import attrs

from albcore.checking.result import Result
from albcore.checking.view.changes import current_plans
from albcore.errors import InputError, notify
from albcore.model.forms import DataFrame, as_start
from albcore.model.line import Line
from albcore.model.plan import Plan
from albcore.model.rules.base import Constraint, Layout, Objective
from albcore.model.rules.paces import at_own_pace
from albcore.model.rules.rulebook import Rulebook
from albcore.model.rules.vocabulary import Peak, ShortestCycle
from albcore.model.run import Engine, Run, as_layouts, book_of, overridden


def solve(
    line: Line | Run,
    constraints: Iterable[Constraint] = (),
    objectives: Iterable[Objective] = (),
    *,
    layout: Iterable[Layout] = (),
    time_limit: float | None = None,
    work_limit: float | None = None,
    workers: int | None = None,
    seed: int | None = None,
    gap: float | None = None,
    engine: Engine | None = None,
    start: Plan | DataFrame | str | os.PathLike[str] | None = None,
    on_progress: Callable[[Result], None] | None = None,
) -> Result:
    """The best plan that can be found in time, checked, with a proved bound on each objective.

    Given a run, `constraints` and `layout` add to its own, and `objectives` and settings replace its own. The result
    is never worse than `start`, if that plan, plan file or data frame is valid. What a layout adds to a `Plan` may be
    missing, or from another cycle. `on_progress` gets each better plan or bound as a checked result.
    Ctrl-C ends the solve early, and gives the best plan so far.
    """
    from albcore.reading.plans.people import with_people_apart
    from albcore.solving.stages import solve_rulebook

    limits = {"time_limit": time_limit, "work_limit": work_limit}
    settings = {**limits, "workers": workers, "seed": seed, "gap": gap, "engine": engine}
    run = compose(line, constraints, objectives, layout=layout, **settings)
    book = rulebook_of(run)
    given = start if start is None or isinstance(start, Plan) else as_start(start, run)
    starts = [with_people_apart(plan, run) for plan in (given, *current_plans(run)) if plan]
    return solve_rulebook(run, book, starts=starts, on_progress=on_progress)


def compose(
    line: Line | Run,
    constraints: Iterable[Constraint] = (),
    objectives: Iterable[Objective] = (),
    *,
    layout: Iterable[Layout] = (),
    **settings: Any,
) -> Run:
    """The run that a call describes, with the default objective if it names none. A setting of None is left as is."""
    if not isinstance(line, Line | Run):
        raise InputError(f"{line!r} is neither a Line nor a Run. Build a line, or read a file with albcore.read_run.")
    run = line if isinstance(line, Run) else Run(line)
    named = tuple(objectives) or run.objectives
    constraints = (*run.constraints, *constraints)
    run = attrs.evolve(
        run,
        line=at_own_pace(run.line, constraints, run.source),
        layout=(*run.layout, *as_layouts(layout)),
        constraints=constraints,
        objectives=named or (_objective(_default_name(run.line)),),
        settings=overridden(run.settings, settings),
    )
    if run.settings.work_limit is not None and (run.settings.workers or 1) > 1:
        notify("a run under work_limit uses one thread, since several would not be repeatable.")
    if not named and run.layout and book_of(run).places:
        return attrs.evolve(run, objectives=(*run.objectives, _objective("line_length")))
    return run


def rulebook_of(run: Run) -> Rulebook:
    """The rulebook of a run that can be solved."""
    book = book_of(run)
    has_peak = any(isinstance(aim.goal, Peak | ShortestCycle) for aim in book.aims)
    if run.line.cycle_time is None and run.line.stations is None and not has_peak:
        raise InputError(
            f"{run.source + ': ' if run.source else ''}the line has no cycle time. Set cycle_time (--cycle-time), "
            "or set stations (--stations) to get the shortest cycle for that many."
        )
    return book


def _default_name(line: Line) -> str:
    if line.stations is not None and line.cycle_time is None:
        return "cycle_time"
    return "investment_cost" if line.has_prices else "station_count"


def _objective(name: str) -> Objective:
    from albcore.extensions.registry import Registry

    return Registry.load().build(Objective, name, {})
