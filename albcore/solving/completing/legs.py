"""The legs of a U-line that a plan leaves open."""

import attrs

from albcore.model.line import Line
from albcore.model.plan import Assignment, Plan


def with_legs(line: Line, plan: Plan) -> Plan:
    """A task goes on the way out only if a predecessor is there or at a later station.

    Those tasks are on the way out in every valid plan, and no other is better off there. So if any legs suit the
    stations, these do.
    """
    rows: dict[str, Assignment] = {each.task: each for each in plan.assignments}
    for task in line.workable_order:
        if task in rows and rows[task].leg is None:
            before = (rows[each] for each in line.task(task).predecessors if each in rows)
            is_out = any(each.leg == "out" or each.station > rows[task].station for each in before)
            rows[task] = attrs.evolve(rows[task], leg="out" if is_out else "in")
    return attrs.evolve(plan, assignments=rows.values())
