"""Conflicts that need no search. Each is a proof, and all of them together take about linear time."""

import decimal

from albcore.data.numbers import EXACT
from albcore.explaining import capacity, groups, positions, tasks
from albcore.explaining.facts import Facts
from albcore.explaining.words import reason, tasks_named
from albcore.results.result import Reason
from albcore.rules.rulebook import Rulebook

_MOST_REASONS = 20
# A later round would only repeat what an earlier one has found, and may rely on it having found nothing.
_ROUNDS = (
    (tasks.impossible_tasks,),
    (tasks.tasks_over_a_cap,),
    (groups.impossible_distances,),
    (groups.groups_too_long, groups.groups_kept_apart, groups.groups_over_a_cap),
    (capacity.too_few_stations, capacity.line_caps_too_low, positions.misplaced_tasks),
)


def plain_reasons(book: Rulebook) -> list[Reason]:
    """Proofs that the line has no plan. A line without any may still have none."""
    with decimal.localcontext(EXACT):
        facts = Facts(book)
        for checks in _ROUNDS:
            if reasons := [found for check in checks for found in check(facts)]:
                return _shortened(list(dict.fromkeys(reasons)))
    return []


def _shortened(reasons: list[Reason]) -> list[Reason]:
    if len(reasons) <= _MOST_REASONS:
        return reasons
    shown, rest = reasons[: _MOST_REASONS - 1], reasons[_MOST_REASONS - 1 :]
    named = list(dict.fromkeys(task for each in rest for task in each.tasks))
    message = f"there are {len(rest)} more such conflicts" + (f", with {tasks_named(named)}" if named else "")
    remedy = "check that the times, the cycle time and the limits have the same units"
    return [*shown, reason(message, remedy, (rule for each in rest for rule in each.rules), named)]
