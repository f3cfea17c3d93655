"""Compiles the kernels for shared tasks, or loads them, by running each once on a line of one task."""

from fractions import Fraction

import attrs
import numpy as np

from albcore.engines.incumbent import Incumbent
from albcore.engines.problem.scaling import Scaler
from albcore.engines.sharing.annealing import Annealing
from albcore.engines.sharing.cutting import Cutter
from albcore.engines.sharing.tables import Tables
from albcore.engines.stopping import StopSignal
from albcore.model.line import Line
from albcore.model.rows import Task
from albcore.model.rules.base import Layout, Objective
from albcore.model.rules.rulebook import Aim, Rulebook
from albcore.model.rules.stations import Shared
from albcore.model.rules.vocabulary import ShortestCycle


def warm_up_sharing() -> None:
    scaler = Scaler(Rulebook(Line([Task("a", 2)], stations=2), layout=((Layout(), Shared(2)),)))
    problem = attrs.evolve(scaler.problem(), objective=scaler.level([Aim(Objective(), ShortestCycle())]))
    incumbent, tables = Incumbent(problem, StopSignal()), Tables(problem)
    entries = Cutter(tables, [0], incumbent).cut(Fraction(problem.cycle), 2, 1).entries
    assert entries is not None
    next(Annealing(incumbent, tables, np.random.default_rng(0), entries).steps(100))
