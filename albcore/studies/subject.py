"""The plan that is studied: one that is given, or else one that is designed first."""

import os
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias

import attrs

from albcore.checking.checker import Violation
from albcore.checking.loads import Work, cycle_of, work_of
from albcore.checking.result import Result
from albcore.engines.clock import Clock
from albcore.errors import InputError, notify
from albcore.model.forms import DataFrame
from albcore.model.numbers import shown
from albcore.model.plan import Plan
from albcore.model.rules.rulebook import Rulebook
from albcore.model.rules.stations import Places, ReturnLeg, Shared, Simultaneous
from albcore.model.rules.vocabulary import Operators
from albcore.model.run import Run, book_of, limit_of, with_limit
from albcore.model.words import brief, count, title_of
from albcore.reporting.summary import Summary
from albcore.solving.check import check
from albcore.solving.solve import solve
from albcore.studies.budget import Budget

GivenPlan: TypeAlias = Plan | Result | DataFrame | str | os.PathLike[str] | None


class NoPlanError(InputError):
    """No plan was given, and none was found."""

    def __init__(self, result: Result) -> None:
        reasons = (f"{reason.message} {reason.remedy}" for reason in result.reasons)
        super().__init__(" ".join(["there is no plan to study.", *Summary(result).verdict, *reasons]))
        self.result = result

    def __reduce__(self) -> tuple[Any, ...]:
        return NoPlanError, (self.result,)


@attrs.frozen
class Subject:
    """`result` is there if the plan was designed for the study."""

    run: Run
    plan: Plan
    result: Result | None = None

    @property
    def book(self) -> Rulebook:
        return book_of(self.run)

    @cached_property
    def work(self) -> dict[int, Work]:
        return work_of(self.book, self.plan)

    @cached_property
    def cycle(self) -> Fraction:
        if not (cycle := cycle_of(self.book.line, self.plan, self.work)):
            raise InputError("the plan takes no time, and the line has no cycle time. Set cycle_time (--cycle-time).")
        return cycle

    def fields(self, budget: Budget) -> dict[str, Any]:
        """Those of a `PlanStudy`."""
        own = {"run": self.run, "plan": self.plan, "result": self.result, "cycle_time": shown(self.cycle)}
        return own | {"seconds": budget.seconds, "interrupted": budget.interrupted}


def budget_for(run: Run, on_progress: Callable[[str], None] | None) -> Budget:
    clock = Clock.of(run.settings)
    return Budget(clock.now() + limit_of(run), clock, on_progress)


def subject_of(run: Run, given: GivenPlan, share: float, budget: Budget) -> Subject:
    """Designing a plan may take this `share` of the budget."""
    if given is None:
        return _designed(run, share, budget)
    if isinstance(given, Result):
        if given.plan is None:
            raise NoPlanError(given)
        given = given.plan
    name = "the plan"
    if isinstance(given, str | os.PathLike):
        name, run = os.fspath(given), attrs.evolve(run, inputs=(*run.inputs, Path(given)))
    checked = check(with_limit(run, share * budget.remaining), given)
    _judge(book_of(run), checked.violations, name)
    return Subject(run, checked.plan)


def _designed(run: Run, share: float, budget: Budget) -> Subject:
    def tell(so_far: Result) -> None:
        if so_far.plan is not None:
            score = so_far.objectives[0]
            budget.tell(f"designing the line: {title_of(score.name).lower()} {brief(score.value or 0)}")

    budget.tell("designing the line")
    allowed = share * budget.remaining
    # The solve keeps its own time, without what it takes to compile.
    with budget.clock.paused():
        result = solve(with_limit(run, allowed), on_progress=tell if budget.on_progress else None)
    budget.deadline -= allowed if budget.clock.counts_work else result.seconds
    budget.began -= result.seconds
    budget.interrupted |= result.interrupted
    if result.plan is None:
        raise NoPlanError(result)
    return Subject(run, result.plan, result)


def _judge(book: Rulebook, violations: tuple[Violation, ...], name: str) -> None:
    """A plan by which no unit could be built is refused. One that is too slow, or breaks a house rule, still runs."""
    shaping = (
        layout.use for layout, word in book.layout if isinstance(word, Places | ReturnLeg | Shared | Simultaneous)
    )
    staffing = (rule.constraint.use for rule in book.rules for said in rule.statements if isinstance(said, Operators))
    vital = {"assignment", "precedence", "layout", *shaping, *staffing}
    if faults := [f"{name}: {each.message}. Mend the plan." for each in violations if each.rule in vital]:
        raise InputError(*faults)
    slow = [each for each in violations if each.rule == "cycle_time"]
    others = [each for each in violations if each.rule != "cycle_time"]
    for found, what in ((slow, "is over the cycle"), (others, "breaks a rule")):
        if found:
            more = f", and in {count(len(found) - 1, 'more place')}" if len(found) > 1 else ""
            notify(f"{name} {what} ({found[0].message}){more}. It is studied as it is.")
