"""Conflicts that take a search."""

import threading

from albcore.results.result import Reason
from albcore.rules.rulebook import Rulebook


def conflict_reasons(book: Rulebook, deadline: float, stop: threading.Event) -> list[Reason]:
    """Why a line that is proved to have no plan has none."""
    rules = tuple(rule.constraint.use for rule in book.rules)
    return [Reason("No plan keeps all the rules.", "Relax a rule, or raise the cycle time.", rules)]
