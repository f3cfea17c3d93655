"""`check`: what a given plan breaks, and what it is worth."""

import os
from collections.abc import Iterable
from functools import cached_property
from typing import Any, Literal

import attrs

from albcore.checking.checker import Violation, valid_part, violations
from albcore.checking.result import Score
from albcore.checking.values import value_of
from albcore.checking.view.figures import Figures
from albcore.checking.view.stations import Station, stations_of
from albcore.errors import notify
from albcore.model.forms import DataFrame, Library, as_frame, as_text
from albcore.model.line import Line
from albcore.model.plan import Plan
from albcore.model.rules.base import Constraint, Layout, Objective
from albcore.model.run import Run, book_of
from albcore.reading.plans.files import plan_in_frame, read_plan
from albcore.reading.plans.people import with_people_apart
from albcore.solving.completing.completion import completed
from albcore.solving.completing.guess import guessed
from albcore.solving.solve import compose


@attrs.frozen
class CheckedPlan:
    """A plan with every rule that it breaks. The objectives have no bounds, and no values while a task is unplaced."""

    run: Run = attrs.field(repr=False)
    plan: Plan = attrs.field(repr=False)
    violations: tuple[Violation, ...]
    objectives: tuple[Score, ...]

    @property
    def valid(self) -> bool:
        """Whether the plan keeps every rule."""
        return not self.violations

    @cached_property
    def stations(self) -> tuple[Station, ...]:
        """The plan, station by station. Empty stations are listed only where the line has them."""
        book = book_of(self.run)
        placed = valid_part(book.line, self.plan)
        return stations_of(book, placed, sorted({*range(1, (book.line.stations or 0) + 1), *placed.stations}))

    def to_frame(self, rows: Literal["tasks", "stations"] = "tasks", *, library: Library = "pandas") -> Any:
        """The plan as a data frame, with the equipment that was chosen for it."""
        return as_frame(self, rows, library)

    def __str__(self) -> str:
        return as_text(self)


def figures_of(checked: CheckedPlan) -> Figures:
    """The figures of the assignments that the line knows."""
    return Figures.of(book_of(checked.run), valid_part(checked.run.line, checked.plan))


def check(
    line: Line | Run,
    plan: Plan | str | os.PathLike[str] | DataFrame,
    constraints: Iterable[Constraint] = (),
    objectives: Iterable[Objective] = (),
    *,
    layout: Iterable[Layout] = (),
) -> CheckedPlan:
    """Check a plan, a plan file or a data frame against a line and its rules.

    Tasks for which the plan names no equipment get the cheapest that fits their station under the rules. Under a
    layout, the equipment, copies, legs, places and starts that it leaves out are the best for the objectives.
    """
    run = compose(line, constraints, objectives, layout=layout)
    book_of(run)  # Faults in the rules are reported before those in the plan.
    if isinstance(plan, str | os.PathLike):
        plan = read_plan(plan, run)
    elif not isinstance(plan, Plan):
        plan = plan_in_frame(plan, run)
    return check_plan(run, plan)


def start_from(given: Any, run: Run) -> Plan:
    """The plan in a file or a data frame, with the equipment that it leaves open."""
    checked = check(run, given)
    if not checked.valid:
        notify(f"the search does not start from the given plan, as it breaks a rule: {checked.violations[0]}")
    return checked.plan


def check_plan(run: Run, plan: Plan) -> CheckedPlan:
    """`check` for a run that has its objectives. Its plugins are asked once, however many plans are checked."""
    return _checked(run, completed(run, book_of(run), with_people_apart(plan, run)))


def check_quickly(run: Run, plan: Plan, earlier: Plan | None = None) -> CheckedPlan:
    """`check_plan` without engines and notices. What the plan leaves open is guessed, so a better choice may exist.

    A station whose starts are open first tries the order of the `earlier` plan.
    """
    return _checked(run, guessed(book_of(run), with_people_apart(plan, run), earlier))


def _checked(run: Run, plan: Plan) -> CheckedPlan:
    book = book_of(run)
    placed = valid_part(run.line, plan)
    is_whole = len(placed.parts) == len(run.line.tasks)
    scores = (Score(aim.objective.use, value_of(book, placed, aim) if is_whole else None, None) for aim in book.aims)
    return CheckedPlan(run, plan, tuple(violations(book, plan)), tuple(scores))
