"""The line and its rules in indices and whole numbers, as both engines read them."""

from albcore.engines.problem.groups import Groups, merge
from albcore.engines.problem.model import (
    ALL_FEATURES,
    CREWS,
    KINDS,
    ONE_OPERATOR,
    PEOPLE,
    SCHEDULES,
    TEXTBOOK,
    Gap,
    Problem,
    Span,
)
from albcore.engines.problem.solution import Detail, Solution, Workplace
from albcore.engines.problem.stations import StationModel
from albcore.engines.problem.weights import Cap, Level, Presence, Term, Weights

__all__ = [
    "ALL_FEATURES",
    "CREWS",
    "KINDS",
    "ONE_OPERATOR",
    "PEOPLE",
    "SCHEDULES",
    "TEXTBOOK",
    "Cap",
    "Detail",
    "Gap",
    "Groups",
    "Level",
    "Presence",
    "Problem",
    "Solution",
    "Span",
    "StationModel",
    "Term",
    "Weights",
    "Workplace",
    "merge",
]
