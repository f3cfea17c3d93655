"""Design assembly lines: choose the equipment and balance the tasks, with proved bounds."""

from albcore.checking.checker import Violation
from albcore.data.line import Line
from albcore.data.plan import Assignment, Plan
from albcore.data.rows import Equipment, Option, Task
from albcore.errors import AlbcoreError, EngineError, InputError, Notice, PluginError, notify, suggest
from albcore.results.result import Reason, Result, Score, Station
from albcore.results.run import Run, Settings
from albcore.rules.base import Constraint, Objective
from albcore.rules.measure import Measure
from albcore.rules.model import Model
from albcore.rules.vocabulary import (
    Allowed,
    Apart,
    Distance,
    Forbid,
    Goal,
    LineCap,
    Peak,
    SquaredIdle,
    Statement,
    StationCap,
    Together,
    Total,
)
from albcore.solving.solve import solve
from albcore.version import __version__

__all__ = [
    "AlbcoreError",
    "Allowed",
    "Apart",
    "Assignment",
    "Constraint",
    "Distance",
    "EngineError",
    "Equipment",
    "Forbid",
    "Goal",
    "InputError",
    "Line",
    "LineCap",
    "Measure",
    "Model",
    "Notice",
    "Objective",
    "Option",
    "Peak",
    "Plan",
    "PluginError",
    "Reason",
    "Result",
    "Run",
    "Score",
    "Settings",
    "SquaredIdle",
    "Statement",
    "Station",
    "StationCap",
    "Task",
    "Together",
    "Total",
    "Violation",
    "__version__",
    "notify",
    "solve",
    "suggest",
]
