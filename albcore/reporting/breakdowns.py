"""What objectives say about a plan besides their values, such as the parts of a cost."""

from functools import partial

from albcore.checking.values import over_line
from albcore.checking.view.figures import Figures
from albcore.model.breakdown import Appraisal, Figure
from albcore.model.numbers import EXACT
from albcore.model.plan import Plan
from albcore.model.rules.blame import blaming
from albcore.model.run import Run, book_of
from albcore.solving.check import CheckedPlan, figures_of


def breakdowns_of(
    run: Run, plan: Plan | None, figures: Figures, compared: CheckedPlan | None = None
) -> list[tuple[Figure, ...]]:
    """The figures of each objective. A plan that leaves a task out has none."""
    own = _appraisal(run, plan, figures) if plan else None
    other = _appraisal(run, compared.plan, figures_of(compared)) if compared else None
    found = []
    for objective in run.objectives:
        with blaming(objective):
            found.append(tuple(objective.breakdown(figures.line, own, other)) if own else ())
    return found


def _appraisal(run: Run, plan: Plan, figures: Figures) -> Appraisal | None:
    steps = [step for station in figures.in_use for step in station.steps]
    if len(steps) < len(plan.assignments) or len(plan.parts) < len(run.line.tasks):
        return None
    output = figures.planned_output
    per_hour = None if output is None else EXACT.multiply(EXACT.divide(*output.as_integer_ratio()), run.efficiency or 1)
    return Appraisal(plan, partial(over_line, book_of(run), plan), per_hour)
