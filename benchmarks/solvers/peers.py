"""What the other solvers share: albcore reads their lines and checks their plans."""

import time
from collections.abc import Callable
from typing import TYPE_CHECKING

import attrs

from albcore import Plan
from albcore.checking.checker import violations
from albcore.checking.values import value_of
from albcore.engines.problem.model import Problem, Solution
from albcore.engines.problem.scaling import Scaler
from albcore.model.rules.rulebook import Rulebook
from albcore.solving.solve import compose, rulebook_of
from benchmarks.solvers import Answer, Job
from benchmarks.solvers.own import read

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import CpModel, CpSolver


def problem_of(job: Job) -> tuple[Rulebook, Problem]:
    book = rulebook_of(compose(read(job)))
    scaler = Scaler(book)
    return book, attrs.evolve(scaler.problem(), objective=scaler.level(book.aims[:1]))


def aims_at(book: Rulebook) -> list[str]:
    return [aim.objective.use for aim in book.aims]


def checked_value(book: Rulebook, problem: Problem, solution: Solution) -> float:
    """The value of a plan, once its empty stations are taken out."""
    number = {station: rank for rank, station in enumerate(sorted(set(solution.station)), 1)}
    return _value(book, problem.plan(Solution([number[station] for station in solution.station], solution.machine)))


def _value(book: Rulebook, plan: Plan) -> float:
    if broken := violations(book, plan):
        raise ValueError(f"the plan breaks a rule: {broken[0]}")
    return float(value_of(book, plan, book.aims[0]))


def answer_of(
    cp: "CpModel",
    unit: int,
    book: Rulebook,
    plan_of: Callable[["CpSolver"], Plan],
    job: Job,
    began: float,
    *,
    is_guessed: bool = False,
) -> Answer:
    """Solve with CP-SAT's defaults and the job's whole limit. `unit` steps of the objective make one."""
    from ortools.sat.python import cp_model

    class Notes(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            job.note(round(self.objective_value) / unit)

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = job.limit
    solver.parameters.num_workers = job.workers
    solver.parameters.random_seed = job.seed
    status = solver.solve(cp, Notes())
    seconds, name = time.monotonic() - began, solver.status_name(status).lower()
    if status == cp_model.MODEL_INVALID:
        raise ValueError(cp.validate())
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Answer(name, seconds, is_guessed=is_guessed)
    bound = round(solver.best_objective_bound) / unit
    return Answer(name, seconds, _value(book, plan_of(solver)), bound, is_guessed=is_guessed)
