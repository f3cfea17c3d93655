"""Plans of formats 1 and 2 name a skill matrix's operator under `equipment`."""

from collections.abc import Container

import attrs

from albcore.model.line import Line
from albcore.model.plan import Assignment, Plan
from albcore.model.run import Run, book_of


def with_people_apart(plan: Plan, given: Line | Run) -> Plan:
    """The plan with each such person as the task's operator.

    A line alone does not say who its people are. But if it has no equipment, a name there can only be a person's.
    """
    line, known = (given.line, book_of(given).people) if isinstance(given, Run) else (given, None)
    if isinstance(given, Run) and known is None:
        return plan
    named = {each.equipment for each in plan.assignments} - {None}
    if line.equipment:
        named &= set(known.rates if known else ()) - {machine.id for machine in line.equipment}
    if not named:
        return plan
    return attrs.evolve(plan, assignments=[_moved(each, named) for each in plan.assignments])


def _moved(each: Assignment, people: Container[str | None]) -> Assignment:
    if each.equipment is None or each.equipment not in people or each.operators:
        return each
    return attrs.evolve(each, equipment=None, operators=(each.equipment,))
