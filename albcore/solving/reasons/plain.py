"""Conflicts that need no search. Each is a proof, and all of them together take about linear time."""

import decimal
from collections.abc import Callable

from albcore.checking.result import Reason
from albcore.model.numbers import EXACT
from albcore.model.rules.properties import Property, properties_of_parts
from albcore.model.rules.rulebook import Rulebook
from albcore.model.run import Run
from albcore.solving.reasons import capacity, groups, layouts, people, positions, tasks
from albcore.solving.reasons.facts import Facts
from albcore.solving.reasons.remedies import advice, reason
from albcore.solving.reasons.words import tasks_named

_MOST_REASONS = 20
_CHAIN = Property.CHAIN_WITHIN_COPIES
_SERIAL = Property.LOAD_WITHIN_CYCLE | Property.ONE_WAY
# Each check with the properties that it needs. A later round would only repeat what an earlier one has found, and may
# rely on it having found nothing.
_ROUNDS = (
    {people.unstaffed_tasks: _CHAIN, layouts.crews_too_large: _CHAIN},
    {tasks.impossible_tasks: _CHAIN, layouts.tasks_too_long: _CHAIN},
    {tasks.tasks_over_a_cap: _CHAIN, tasks.needs_over_a_cap: _CHAIN},
    {groups.impossible_distances: Property.ONE_WAY},
    {
        groups.groups_too_long: _SERIAL,
        layouts.groups_too_long: Property.LOAD_WITHIN_COPIES | Property.ONE_WAY,
        groups.groups_kept_apart: Property.ONE_WAY,
        groups.groups_over_a_cap: _CHAIN | Property.ONE_PLACE | Property.ONE_WAY,
    },
    {
        capacity.too_few_stations: Property.LOAD_WITHIN_CYCLE,
        capacity.line_caps_too_low: _CHAIN | Property.WORK_WITHIN_CYCLE,
        positions.misplaced_tasks: _SERIAL,
    },
    {layouts.too_few_workplaces: _CHAIN | Property.WORK_WITHIN_CYCLE},
    {people.too_few_people: _CHAIN | Property.WORK_WITHIN_CYCLE},
    {layouts.chain_too_long: _CHAIN | Property.ONE_WAY},
)


def plain_reasons(book: Rulebook, run: Run | None = None, is_stopped: Callable[[], object] = bool) -> list[Reason]:
    """Proofs that the line has no plan. A line without any may still have none. The remedies change the `run`."""
    with decimal.localcontext(EXACT):
        facts, properties = Facts(book, run), properties_of_parts(book)
        for needs in _ROUNDS:
            checks = [check for check, needed in needs.items() if needed in properties and not is_stopped()]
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
    return [*shown, reason(message, [advice(remedy)], (rule for each in rest for rule in each.rules), named)]
