"""A bound on the length of a line with work at the same time: one length after another is refuted.

A short line leaves each task few stations, so that propagation does most of this. The average case is enough.
"""

import contextlib

import attrs
from ortools.sat.python import cp_model

from albcore.engines.cpsat import params
from albcore.engines.cpsat.core import LineModel
from albcore.engines.cpsat.frame import affordable, frame_size, whole_frame
from albcore.engines.cpsat.measures import post_rules
from albcore.engines.cpsat.running import lean_solver, run
from albcore.engines.cpsat.sums import at_most
from albcore.engines.incumbent import Incumbent
from albcore.engines.problem import Problem
from albcore.engines.problem.horizon import proved_horizon
from albcore.engines.stopping import StopSignal, TimeUpError


def refute_lengths(incumbent: Incumbent, stop: StopSignal, seed: int) -> None:
    problem = _on_average(incumbent.problem)
    with contextlib.suppress(TimeUpError):
        while not (stop.is_set or incumbent.settled) and _is_refuted(problem, length := incumbent.bound, stop, seed):
            incumbent.prove(length + 1 if length < problem.last_station else None)


def _on_average(problem: Problem) -> Problem:
    """This only relaxes it, unless a copy then seems needless, or a ceiling reads the plan's cycle."""
    layout = problem.station_model
    if layout.extra_copies or problem.ceilings:
        return problem
    people = [attrs.evolve(person, cases=person.cases[:1]) for person in layout.people]
    return attrs.evolve(problem, layout=attrs.evolve(layout, cases=layout.cases[:1], people=people))


def _is_refuted(problem: Problem, length: int, stop: StopSignal, seed: int) -> bool:
    horizon = proved_horizon(problem, length)
    if not horizon.stations:
        return True
    if frame_size(problem, horizon) > affordable(stop.remaining):
        return False
    model = LineModel(problem, whole_frame(problem, horizon), stop)
    at_most(model.cp, post_rules(model).level(problem.objective, length), length)
    solver = lean_solver(seed=seed, presolve=False)
    solver.parameters.max_number_of_conflicts = params.CONFLICTS_FOR_A_LENGTH
    return run(solver, model, stop) == cp_model.INFEASIBLE
