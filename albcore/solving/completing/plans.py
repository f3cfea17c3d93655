"""Plans from another cycle time, layout or day, made fit to start from."""

from collections.abc import Iterator

import attrs

from albcore.checking.checker import violations
from albcore.engines.stopping import StopSignal
from albcore.model.plan import Assignment, Plan
from albcore.model.rules.rulebook import Rulebook
from albcore.solving.completing.guess import guessed, known_rows


def refitted(book: Rulebook, plan: Plan, stop: StopSignal) -> Plan | None:
    """A valid plan with the same stations and equipment, if a quick guess finds one. It keeps as much as it can."""
    if not violations(book, plan):
        return plan
    rows = known_rows(book, plan)
    if len({each.task for each in rows}) < len(book.line.tasks):
        return None
    for index, partial in enumerate(dict.fromkeys(_with_ever_less(book, attrs.evolve(plan, assignments=rows)))):
        if index and stop.is_set:
            break
        if not violations(book, guess := guessed(book, partial, earlier=plan)):
            return guess
    return None


def _with_ever_less(book: Rulebook, plan: Plan) -> Iterator[Plan]:
    yield plan
    rows = [attrs.evolve(each, start=None) for each in plan.assignments]
    yield Plan(rows, needed=plan.needed)
    yield Plan((attrs.evolve(each, operators=()) for each in rows), needed=plan.needed)
    bare = [Assignment(each.task, each.station, each.equipment, units=each.units) for each in rows]
    yield Plan(bare)
    if book.has_order:
        rank = {task: index for index, task in enumerate(book.line.workable_order)}
        yield Plan(sorted(bare, key=lambda each: rank[each.task]))
