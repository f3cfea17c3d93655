"""Design assembly lines: choose the equipment and balance the tasks, with proved bounds."""

from albcore.checking.checker import Violation
from albcore.data.line import Line
from albcore.data.plan import Assignment, Plan
from albcore.data.rows import Equipment, Option, Task
from albcore.data.variants import Variant
from albcore.errors import AlbcoreError, EngineError, InputError, Notice, PluginError, notify, suggest
from albcore.evaluating.check import CheckedPlan, check
from albcore.extensions.filters import Filter
from albcore.extensions.hooks import hookimpl
from albcore.extensions.options import typed_options
from albcore.extensions.readers import Reader, Sheet
from albcore.extensions.reports import Report
from albcore.presenting import register as _register_forms
from albcore.reading.api import build_line, read_line, read_run, read_sheets, read_time
from albcore.reading.cells.values import fraction_of
from albcore.reading.plans.files import read_plan
from albcore.reading.sheets.encodings import read_text
from albcore.reporting.html.api import to_html
from albcore.reporting.json_form import to_json
from albcore.reporting.summary import Summary
from albcore.reporting.writing import write_reports
from albcore.results.result import Reason, Result, Score
from albcore.results.run import Run, Settings
from albcore.results.stations import Station, Step, Workplace
from albcore.rules.base import Constraint, Layout, Objective
from albcore.rules.measure import Measure
from albcore.rules.model import Model
from albcore.rules.presence import AnyOf
from albcore.rules.stations import (
    Allowance,
    Changeover,
    Copies,
    Exclusive,
    LayoutStatement,
    Overhead,
    Places,
    ReturnLeg,
    Setups,
    Simultaneous,
    Unattended,
    Variation,
)
from albcore.rules.vocabulary import (
    Allowed,
    Apart,
    Distance,
    Forbid,
    Goal,
    LastStation,
    LineCap,
    Needs,
    NotAfter,
    Pace,
    Peak,
    SquaredIdle,
    Statement,
    StationCap,
    Together,
    Total,
)
from albcore.solving.solve import solve
from albcore.version import __version__
from albcore.whatif.outcomes import Front, Sweep
from albcore.whatif.rule_costs.explain import explain
from albcore.whatif.rule_costs.outcome import Explanation, RuleCost
from albcore.whatif.studies import pareto, sweep

_register_forms()

__all__ = [
    "AlbcoreError",
    "Allowance",
    "Allowed",
    "AnyOf",
    "Apart",
    "Assignment",
    "Changeover",
    "CheckedPlan",
    "Constraint",
    "Copies",
    "Distance",
    "EngineError",
    "Equipment",
    "Exclusive",
    "Explanation",
    "Filter",
    "Forbid",
    "Front",
    "Goal",
    "InputError",
    "LastStation",
    "Layout",
    "LayoutStatement",
    "Line",
    "LineCap",
    "Measure",
    "Model",
    "Needs",
    "NotAfter",
    "Notice",
    "Objective",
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
    "Sheet",
    "Simultaneous",
    "SquaredIdle",
    "Statement",
    "Station",
    "StationCap",
    "Step",
    "Summary",
    "Sweep",
    "Task",
    "Together",
    "Total",
    "Unattended",
    "Variant",
    "Variation",
    "Violation",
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
    "solve",
    "suggest",
    "sweep",
    "to_html",
    "to_json",
    "typed_options",
    "write_reports",
]
