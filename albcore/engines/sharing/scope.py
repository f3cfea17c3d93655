"""The problems that the search for shared tasks takes on. This module does not import numba."""

from albcore.engines.problem import KINDS, PEOPLE, TEXTBOOK, Problem
from albcore.engines.search.scope import LARGEST_SUM, heaviest
from albcore.engines.sharing import params

# What a ledger does not count is tested when a plan is offered, and no proof rests on it.
_KNOWN = TEXTBOOK | KINDS | PEOPLE | {"layout", "cycle", "overhead", "unattended", "cases", "origins", "present"}
_KNOWN |= {"average_caps", "moves"}


def can_share(problem: Problem) -> bool:
    layout = problem.station_model
    if not (layout.origins and problem.features <= _KNOWN):
        return False
    tasks, people = len(problem.parts), max(1, len(layout.people))
    modes = people * sum(len(problem.options[parts[0]]) for parts in problem.parts.values())
    measures = [*problem.line_measures, *(cap.weights for cap in problem.station_caps)]
    factor = max((term.factor for term in problem.objective.terms), default=1)
    steps = max((time.denominator for case in layout.cases for own in case.times for time in own.values()), default=1)
    return (
        max(modes, tasks * len(problem.machine_ids)) <= params.MOST_MODES
        and all(factor * heaviest(problem, weights) <= LARGEST_SUM for weights in measures)
        and problem.size * problem.cycle * steps**2 <= LARGEST_SUM
    )
