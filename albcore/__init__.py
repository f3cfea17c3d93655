"""Design assembly lines: choose the equipment and balance the tasks, with proved bounds."""

import importlib as _importlib
import typing as _typing

from albcore import starting as starting
from albcore.checking.checker import Violation
from albcore.checking.result import Reason, Result, Score
from albcore.checking.view.stations import Station, Step, Workplace
from albcore.errors import AlbcoreError, EngineError, InputError, Notice, PluginError, notify, suggest
from albcore.extensions.filters import Filter
from albcore.extensions.hooks import hookimpl
from albcore.extensions.marks import Column, EquipmentColumn, EquipmentId, Mark, TaskColumn, TaskId, Time
from albcore.extensions.options import typed_options
from albcore.extensions.readers import Reader, Sheet
from albcore.extensions.reports import Report
from albcore.model.breakdown import Appraisal, Figure
from albcore.model.line import Line
from albcore.model.plan import Assignment, Plan
from albcore.model.rows import Equipment, Option, Task
from albcore.model.rules.base import Constraint, Layout, Objective
from albcore.model.rules.measure import Measure
from albcore.model.rules.model import Model
from albcore.model.rules.presence import AnyOf
from albcore.model.rules.stations import (
    Allowance,
    Changeover,
    Copies,
    Crew,
    Exclusive,
    LayoutStatement,
    Overhead,
    Places,
    ReturnLeg,
    Setups,
    Shared,
    Simultaneous,
    TakeRates,
    Unattended,
    Variation,
    Walking,
)
from albcore.model.rules.vocabulary import (
    Allowed,
    Apart,
    AverageCap,
    Distance,
    DoneBy,
    Forbid,
    Goal,
    LastStation,
    LineCap,
    Moves,
    Needs,
    NotAfter,
    Operators,
    Pace,
    Peak,
    SquaredIdle,
    Statement,
    StationCap,
    Together,
    Total,
)
from albcore.model.run import Run, Settings
from albcore.model.variants import Variant
from albcore.presenting import register as _register_forms
from albcore.reading.api import build_line, read_line, read_run, read_sheets, read_time
from albcore.reading.cells.values import fraction_of
from albcore.reading.plans.files import read_plan
from albcore.reading.sheets.encodings import read_text
from albcore.reporting.html.api import to_html, to_instructions
from albcore.reporting.json_form import to_json
from albcore.reporting.summary import Summary
from albcore.reporting.writing import write_reports
from albcore.solving.check import CheckedPlan, check
from albcore.solving.solve import solve
from albcore.studies.rule_costs.outcome import Explanation, RuleCost
from albcore.version import __version__

# A solve needs none of the studies, so they are imported on first use.
_LATE = {
    **dict.fromkeys(("pareto", "sequence", "simulate", "sweep"), "api"),
    **dict.fromkeys(("Front", "Sweep"), "outcomes"),
    "explain": "rule_costs.explain",
    "LaunchOrder": "sequencing.outcome",
    "Simulation": "simulation.outcome",
}
if _typing.TYPE_CHECKING:
    from albcore.studies.api import pareto, sequence, simulate, sweep
    from albcore.studies.outcomes import Front, Sweep
    from albcore.studies.rule_costs.explain import explain
    from albcore.studies.sequencing.outcome import LaunchOrder
    from albcore.studies.simulation.outcome import Simulation
else:

    def __getattr__(name):
        if name not in _LATE:
            raise AttributeError(f"module 'albcore' has no attribute '{name}'")
        return getattr(_importlib.import_module(f"albcore.studies.{_LATE[name]}"), name)

    def __dir__():
        return [*globals(), *_LATE]


_register_forms()

__all__ = [
    "AlbcoreError",
    "Allowance",
    "Allowed",
    "AnyOf",
    "Apart",
    "Appraisal",
    "Assignment",
    "AverageCap",
    "Changeover",
    "CheckedPlan",
    "Column",
    "Constraint",
    "Copies",
    "Crew",
    "Distance",
    "DoneBy",
    "EngineError",
    "Equipment",
    "EquipmentColumn",
    "EquipmentId",
    "Exclusive",
    "Explanation",
    "Figure",
    "Filter",
    "Forbid",
    "Front",
    "Goal",
    "InputError",
    "LastStation",
    "LaunchOrder",
    "Layout",
    "LayoutStatement",
    "Line",
    "LineCap",
    "Mark",
    "Measure",
    "Model",
    "Moves",
    "Needs",
    "NotAfter",
    "Notice",
    "Objective",
    "Operators",
    "Option",
    "Overhead",
    "Pace",
    "Peak",
    "Places",
    "Plan",
    "PluginError",
    "Reader",
    "Reason",
    "Report",
    "Result",
    "ReturnLeg",
    "RuleCost",
    "Run",
    "Score",
    "Settings",
    "Setups",
    "Shared",
    "Sheet",
    "Simulation",
    "Simultaneous",
    "SquaredIdle",
    "Statement",
    "Station",
    "StationCap",
    "Step",
    "Summary",
    "Sweep",
    "TakeRates",
    "Task",
    "TaskColumn",
    "TaskId",
    "Time",
    "Together",
    "Total",
    "Unattended",
    "Variant",
    "Variation",
    "Violation",
    "Walking",
    "Workplace",
    "__version__",
    "build_line",
    "check",
    "explain",
    "fraction_of",
    "hookimpl",
    "notify",
    "pareto",
    "read_line",
    "read_plan",
    "read_run",
    "read_sheets",
    "read_text",
    "read_time",
    "sequence",
    "simulate",
    "solve",
    "suggest",
    "sweep",
    "to_html",
    "to_instructions",
    "to_json",
    "typed_options",
    "write_reports",
]
