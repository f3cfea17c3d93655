"""Bounds from models that are much smaller than that of the whole line. OR-Tools is imported only if one applies."""

from albcore.engines.cpsat import params
from albcore.engines.incumbent import Incumbent
from albcore.engines.problem import ALL_FEATURES, Problem, Weights
from albcore.engines.stopping import StopSignal

# Under these, a workplace may hold more work, or weigh less, than the model by person says.
_NOT_BY_PERSON = {"crews", "bare_kit", "occupies", "extra_copies", "free"}


def has_relaxation(problem: Problem) -> bool:
    return _is_length_of_a_schedule(problem) or _is_total_with_people(problem)


def bound_by_relaxations(incumbent: Incumbent, stop: StopSignal, seed: int = 0) -> None:
    if _is_length_of_a_schedule(incumbent.problem):
        from albcore.engines.cpsat.length import refute_lengths

        refute_lengths(incumbent, stop, seed)
    elif _is_total_with_people(incumbent.problem):
        from albcore.engines.cpsat.by_person import bound_by_person

        bound_by_person(incumbent, stop, seed)


def _is_length_of_a_schedule(problem: Problem) -> bool:
    total, layout = problem.objective.sole("total"), problem.station_model
    is_length = problem.objective.sole("last") or (total and total.measures[0] == Weights(position=1))
    return bool(is_length and layout.has_schedules and layout.takt)


def _is_total_with_people(problem: Problem) -> bool:
    layout = problem.station_model
    if not (layout.people and layout.takt is not None and problem.features <= ALL_FEATURES - _NOT_BY_PERSON):
        return False
    size = sum(len(problem.options[parts[0]]) for parts in problem.parts.values()) * len(layout.people)
    return size <= params.MOST_CHOICES_BY_PERSON and any(term.kind == "total" for term in problem.objective.terms)
