"""The part of a problem that the search can take on. Whatever it proves on that part holds for the whole."""

import statistics
from collections.abc import Callable, Iterator

import attrs
import numpy as np

from albcore.engines.incumbent import Incumbent
from albcore.engines.problem import Cap, Level, Problem, Weights
from albcore.engines.problem.lower_bounds import term_bound
from albcore.engines.search import params
from albcore.engines.search.one_at_a_time import without_a_common_place
from albcore.engines.search.scope import LARGEST_SUM, heaviest
from albcore.model.rules.properties import Property


def level_of(problem: Problem, weights: Weights) -> Level:
    """A total of this measure, in place of the objective."""
    term = attrs.evolve(problem.objective.terms[0], kind="total", measures=(weights,), factor=1)
    return attrs.evolve(problem.objective, terms=(term,))


def relaxed_incumbent(incumbent: Incumbent, is_time_up: Callable[[], bool]) -> tuple[Incumbent, bool]:
    """An incumbent for the search that passes its plans and bounds on, and whether its problem is the whole one.

    Left out are raw rules, ceilings, line caps that vary by station, and all but the totals of a weighted sum. If that
    leaves nothing to minimise, the fewest stations stand in, and give plans alone.
    """
    problem = incumbent.problem
    line_caps = [
        cap for cap in problem.line_caps if not cap.weights.at and heaviest(problem, cap.weights) <= LARGEST_SUM
    ]
    objective, grain = _searchable(problem)
    is_same = objective is problem.objective and len(line_caps) == len(problem.line_caps)
    if is_same and not problem.raw and not problem.ceilings:
        return incumbent.relay(problem, is_time_up), True
    kept = {"total", "last"} if problem.is_position_free else {"total"}
    others = [term for term in problem.objective.terms if term.kind not in kept and objective is not problem.objective]
    offset = sum(term.factor * term_bound(problem, term) for term in others)
    relaxed = attrs.evolve(problem, objective=objective, line_caps=line_caps, ceilings=(), raw=())
    return incumbent.relay(relaxed, is_time_up, lambda bound: bound * grain + offset), False


def packing_relaxation(problem: Problem) -> Problem:
    """The problem without precedence and station numbers, in which each place is a station of its own."""
    layout = problem.layout
    assert layout is not None

    def plain(weights: Weights) -> Weights:
        return attrs.evolve(weights.flattened(min), position=0 if layout.places else weights.position)

    terms = tuple(attrs.evolve(term, measures=(plain(term.measures[0]),)) for term in problem.objective.terms)
    return attrs.evolve(
        problem,
        objective=attrs.evolve(problem.objective, terms=terms),
        predecessors=[()] * problem.size,
        properties=problem.properties | Property.ONE_WAY,
        layout=attrs.evolve(layout, return_leg=False, places=(), task_places=(), exclusive=()),
        together=() if layout.places else problem.together,
        apart=_never_at_one_place(problem) if layout.places else problem.apart,
        task_stations={},
        machine_stations={},
        spans=(),
        not_after=(),
        length=None if layout.places else problem.length,
        station_caps=[Cap(plain(cap.weights), cap.most) for cap in problem.station_caps],
        line_caps=[Cap(plain(cap.weights), cap.most) for cap in problem.line_caps],
    )


def _never_at_one_place(problem: Problem) -> list[list[list[int]]]:
    """Tasks with no place in common, and the ends of a chain that is longer than the cycle."""
    layout = problem.layout
    assert layout is not None
    apart = without_a_common_place(layout)
    if layout.takt is None or problem.size > params.LARGE_LINE:
        return apart
    chain = np.full((problem.size, problem.size), -np.inf)
    for task, (before, space) in enumerate(zip(problem.predecessors, problem.options, strict=True)):
        chain[task] = chain[list(before)].max(axis=0, initial=-np.inf)
        chain[task, task] = 0
        chain[task] += min(space.values())
        if far := np.flatnonzero(chain[task, :task] > float(layout.takt)).tolist():
            apart.append([[task], far])
    return apart


def budget_blends(problem: Problem, has_plan: bool) -> Iterator[Problem]:
    """Under a budget, the same problem with the budget's measure added to its objective, where duals need that help.

    They do not see costs that depend on the station, such as moves. And they spend a tight budget as if stations were
    ideally full, so that a beam runs out of it before the end of the line.
    """
    costs = [term.measures[0].mapped(term.factor.__mul__) for term in problem.objective.terms]
    budget = next(iter(budgets(problem)), None)
    shares = params.MOVE_PRICES if any(cost.at for cost in costs) else () if has_plan else params.COST_PRICES
    if budget is None:
        return
    heavy = max(max([cost.station, cost.position, *cost.task.values(), *cost.equipment.values()]) for cost in costs)
    machine = statistics.median(budget.weights.equipment.values())
    for share in shares:
        ratio = share * max(1, machine) / max(1, heavy)
        terms = [attrs.evolve(term, factor=term.factor * max(1, round(ratio))) for term in problem.objective.terms]
        terms.append(attrs.evolve(terms[0], measures=(budget.weights,), factor=max(1, round(1 / ratio))))
        if sum(term.factor * heaviest(problem, term.measures[0]) for term in terms) <= LARGEST_SUM:
            yield attrs.evolve(problem, objective=attrs.evolve(problem.objective, terms=tuple(terms)))


def budgets(problem: Problem) -> list[Cap]:
    """The line caps that weigh several kinds of equipment against each other."""
    return [cap for cap in problem.line_caps if len(cap.weights.equipment) > 1 and cap.most < LARGEST_SUM]


def _searchable(problem: Problem) -> tuple[Level, int]:
    """An objective for the search, and how much of the true one each of its units proves."""
    level = problem.objective
    if problem.is_position_free and any(term.kind == "last" for term in level.terms):
        # Empty stations can be dropped, so the last number is their count.
        counted = (
            attrs.evolve(term, kind="total", measures=(Weights(position=1),)) if term.kind == "last" else term
            for term in level.terms
        )
        level = attrs.evolve(level, terms=tuple(counted))
    if level.sole("cycle") or level.sole("last"):
        return level, 1
    if (peak := level.sole("peak")) and all(heaviest(problem, each) <= LARGEST_SUM for each in peak.measures):
        return level, 1
    totals = [term for term in level.terms if term.kind == "total"]
    most = sum(term.factor * heaviest(problem, term.measures[0]) for term in totals)
    if not most:
        return level_of(problem, Weights(station=1)), 0
    if most <= LARGEST_SUM:
        return (level if len(totals) == len(level.terms) else attrs.evolve(level, terms=tuple(totals))), 1
    # Rounding each weight down keeps the bounds valid.
    grain = most // LARGEST_SUM + 1
    coarse = [
        attrs.evolve(term, factor=1, measures=(_coarse(term.measures[0], term.factor, grain),)) for term in totals
    ]
    return attrs.evolve(level, terms=tuple(coarse)), grain


def _coarse(weights: Weights, factor: int, grain: int) -> Weights:
    return weights.flattened(min).mapped(lambda weight: weight * factor // grain)
