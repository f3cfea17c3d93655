"""`explain`. The engines load only when it is called."""

from collections.abc import Callable, Iterable

from albcore.errors import InputError
from albcore.model.line import Line
from albcore.model.rules.base import Constraint, Layout, Objective
from albcore.model.run import Engine, Run
from albcore.solving.solve import compose
from albcore.studies.rule_costs.outcome import Explanation


def explain(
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
    on_progress: Callable[[int, int], None] | None = None,
) -> Explanation:
    """What each constraint adds to the objective, found by solving without each in turn.

    The arguments are those of `solve`, and the time limit covers all the solves. Where they stay unproved, a cost is
    a proved range. `on_progress` gets the number of solves that have had a turn, and of all. Ctrl-C ends it early.
    """
    from albcore.studies.rule_costs.explainer import Explainer

    limits = {"time_limit": time_limit, "work_limit": work_limit}
    settings = {**limits, "workers": workers, "seed": seed, "gap": gap, "engine": engine}
    run = compose(line, constraints, objectives, layout=layout, **settings)
    if not run.constraints:
        raise InputError(
            f"{run.source + ': ' if run.source else ''}the run has no rule to explain. "
            "List its rules under [[constraints]] in a run file."
        )
    return Explainer(run, on_progress).explain()
