"""Design assembly lines: choose the equipment and balance the tasks, with proved bounds."""

# ruff: noqa: F403, I001
from albcore.checking.checker import Violation as Violation
from albcore.data.line import Line as Line
from albcore.data.plan import Assignment as Assignment, Plan as Plan
from albcore.data.rows import Equipment as Equipment, Option as Option, Task as Task
from albcore.errors import (
    AlbcoreError as AlbcoreError,
    EngineError as EngineError,
    InputError as InputError,
    Notice as Notice,
    PluginError as PluginError,
    notify as notify,
    suggest as suggest,
)
from albcore.results.result import Reason as Reason, Result as Result, Score as Score, Station as Station
from albcore.results.run import Run as Run, Settings as Settings
from albcore.rules.base import Constraint as Constraint, Objective as Objective
from albcore.rules.measure import Measure as Measure
from albcore.rules.model import Model as Model
from albcore.rules.vocabulary import (
    Allowed as Allowed,
    Apart as Apart,
    Distance as Distance,
    Forbid as Forbid,
    Goal as Goal,
    LineCap as LineCap,
    Peak as Peak,
    SquaredIdle as SquaredIdle,
    Statement as Statement,
    StationCap as StationCap,
    Together as Together,
    Total as Total,
)
from albcore.solving.solve import solve as solve
from albcore.version import __version__ as __version__
from albcore.extensions import *
from albcore.reading import *
from albcore.reporting import *
from albcore.whatif import *
