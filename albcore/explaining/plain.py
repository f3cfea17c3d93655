"""Conflicts that need no search."""

from albcore.data.numbers import plain
from albcore.results.result import Reason
from albcore.rules.rulebook import Rulebook


def plain_reasons(book: Rulebook) -> list[Reason]:
    """Proofs that there is no plan."""
    line, reasons = book.line, []
    for task in line.tasks:
        fastest = min(option.time for option in line.options_of(task.id).values())
        if line.cycle_time is not None and fastest > line.cycle_time:
            message = f"Task {task.id} takes at least {plain(fastest)}, and the cycle is {plain(line.cycle_time)}."
            reasons.append(Reason(message, "Raise the cycle time.", ("cycle_time",), (task.id,)))
    return reasons
