"""`solve`, the one path from any run to its result."""

from collections.abc import Callable, Iterable
from typing import Any

import attrs

from albcore.data.line import Line
from albcore.data.plan import Plan
from albcore.errors import InputError
from albcore.results.result import Result
from albcore.results.run import Engine, Run
from albcore.rules.base import Constraint, Objective
from albcore.rules.rulebook import Rulebook, compile_rulebook
from albcore.rules.vocabulary import Peak


def solve(
    line: Line | Run,
    constraints: Iterable[Constraint] = (),
    objectives: Iterable[Objective] = (),
    *,
    time_limit: float | None = None,
    workers: int | None = None,
    seed: int | None = None,
    gap: float | None = None,
    engine: Engine | None = None,
    start: Plan | None = None,
    on_progress: Callable[[Result], None] | None = None,
) -> Result:
    """The best plan that can be found in time, checked, with a proved bound on each objective.

    Given a run, `constraints` add to its own, and `objectives` and settings replace its own. The result is never
    worse than `start`, if that plan is valid. `on_progress` gets each better plan or bound as a checked result.
    Ctrl-C ends the solve early, and gives the best plan so far.
    """
    from albcore.solving.stages import solve_rulebook

    settings = {"time_limit": time_limit, "workers": workers, "seed": seed, "gap": gap, "engine": engine}
    run = compose(line, constraints, objectives, **settings)
    return solve_rulebook(run, rulebook_of(run), starts=[start] if start else [], on_progress=on_progress)


def compose(
    line: Line | Run, constraints: Iterable[Constraint] = (), objectives: Iterable[Objective] = (), **settings: Any
) -> Run:
    """The run that a call describes, with the default objective if it names none. A setting of None is left as is."""
    if not isinstance(line, Line | Run):
        raise InputError(f"{line!r} is neither a Line nor a Run. Build a line, or read a file with albcore.read_run.")
    run = line if isinstance(line, Run) else Run(line)
    return attrs.evolve(
        run,
        constraints=(*run.constraints, *constraints),
        objectives=tuple(objectives) or run.objectives or (_default_objective(run.line),),
        settings=attrs.evolve(run.settings, **{name: value for name, value in settings.items() if value is not None}),
    )


def rulebook_of(run: Run) -> Rulebook:
    """What the run's plugins say about its line."""
    book = compile_rulebook(run.line, run.constraints, run.objectives, run.source)
    has_peak = any(isinstance(aim.goal, Peak) for aim in book.aims)
    if run.line.cycle_time is None and run.line.stations is None and not has_peak:
        raise InputError(
            f"{run.source + ': ' if run.source else ''}the line has no cycle time. Set cycle_time (--cycle-time), "
            "or set stations (--stations) to get the shortest cycle for that many."
        )
    return book


def _default_objective(line: Line) -> Objective:
    from albcore.extensions.registry import Registry

    if line.stations is not None and line.cycle_time is None:
        name = "cycle_time"
    else:
        name = "investment_cost" if line.has_prices else "station_count"
    return Registry.load().build(Objective, name, {})
