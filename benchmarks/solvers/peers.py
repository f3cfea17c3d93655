"""What the other solvers share: albcore reads their lines and checks their plans."""

import attrs

from albcore.checking.checker import violations
from albcore.checking.values import value_of
from albcore.engines.problem.model import Problem, Solution
from albcore.engines.problem.scaling import Scaler
from albcore.model.rules.rulebook import Rulebook
from albcore.solving.solve import compose, rulebook_of
from benchmarks.solvers import Job
from benchmarks.solvers.own import read


def problem_of(job: Job) -> tuple[Rulebook, Problem]:
    book = rulebook_of(compose(read(job)))
    scaler = Scaler(book)
    return book, attrs.evolve(scaler.problem(), objective=scaler.level(book.aims[:1]))


def aims_at(book: Rulebook) -> list[str]:
    return [aim.objective.use for aim in book.aims]


def checked_value(book: Rulebook, problem: Problem, solution: Solution) -> float:
    """The value of a plan, once its empty stations are taken out."""
    number = {station: rank for rank, station in enumerate(sorted(set(solution.station)), 1)}
    plan = problem.plan(Solution([number[station] for station in solution.station], solution.machine))
    if broken := violations(book, plan):
        raise ValueError(f"the plan breaks a rule: {broken[0]}")
    return float(value_of(book, plan, book.aims[0]))
