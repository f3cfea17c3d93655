"""The part of a problem that the search can take on. Whatever it proves on that part holds for the whole."""

import statistics
from collections import Counter
from collections.abc import Callable, Iterator

import attrs

from albcore.engines.incumbent import Incumbent
from albcore.engines.problem import Cap, Level, Presence, Problem, Weights
from albcore.engines.problem.lower_bounds import term_bound
from albcore.engines.search import params
from albcore.engines.search.scope import LARGEST_SUM, grades_of, heaviest, priced_kinds


def level_of(problem: Problem, weights: Weights) -> Level:
    """A total of this measure, in place of the objective."""
    term = attrs.evolve(problem.objective.terms[0], kind="total", measures=(weights,), factor=1)
    return attrs.evolve(problem.objective, terms=(term,))


def relaxed_incumbent(incumbent: Incumbent, is_time_up: Callable[[], bool]) -> tuple[Incumbent, bool]:
    """An incumbent for the search that passes its plans and bounds on, and whether its problem is the whole one.

    Left out are raw rules, ceilings, line caps that vary by station, all but the totals of a weighted sum, and the
    kinds that would make too many grades. If that leaves nothing to minimise, the fewest stations stand in, and give
    plans alone.
    """
    problem = _with_few_grades(incumbent.problem)
    line_caps = [
        cap for cap in problem.line_caps if not cap.weights.at and heaviest(problem, cap.weights) <= LARGEST_SUM
    ]
    objective, grain = _searchable(problem)
    is_same = objective is problem.objective and len(line_caps) == len(problem.line_caps)
    if is_same and problem is incumbent.problem and not problem.raw and not problem.ceilings:
        return incumbent.relay(problem, is_time_up), True
    kept = {"total", "last"} if problem.is_position_free else {"total"}
    others = [term for term in problem.objective.terms if term.kind not in kept and objective is not problem.objective]
    offset = sum(term.factor * term_bound(problem, term) for term in others)
    relaxed = attrs.evolve(problem, objective=objective, line_caps=line_caps, ceilings=(), raw=())
    return incumbent.relay(relaxed, is_time_up, lambda bound: bound * grain + offset), False


def _with_few_grades(problem: Problem) -> Problem:
    """The problem with only the heaviest of the kinds that it pays for at each workplace, and none of options."""
    kinds, weight = priced_kinds(problem), Counter[Presence]()
    for weights in problem.line_measures:
        weight.update(weights.present)
    kept: list[Presence] = []
    for kind in sorted((kind for kind in kinds if not kind.options), key=lambda kind: -weight[kind])[
        : params.MOST_GRADES
    ]:
        if len(grades_of([*kept, kind])) <= params.MOST_GRADES:
            kept.append(kind)
    if len(kept) == len(kinds):
        return problem

    def lighter(weights: Weights) -> Weights:
        return attrs.evolve(weights, present={kind: weights.present[kind] for kind in kept if kind in weights.present})

    terms = tuple(
        attrs.evolve(term, measures=(lighter(term.measures[0]),)) if term.kind == "total" else term
        for term in problem.objective.terms
    )
    objective = problem.objective if terms == problem.objective.terms else attrs.evolve(problem.objective, terms=terms)
    return attrs.evolve(
        problem, objective=objective, line_caps=[Cap(lighter(c.weights), c.most) for c in problem.line_caps]
    )


def costs_by_station(problem: Problem) -> bool:
    return any(term.measures[0].at for term in problem.objective.terms)


def budget_blends(problem: Problem, has_plan: bool) -> Iterator[Problem]:
    """Under a budget, the same problem with the budget's measure added to its objective, where duals need that help.

    They do not see costs that depend on the station, such as moves. And they spend a tight budget as if stations were
    ideally full, so that a beam runs out of it before the end of the line.
    """
    costs = [term.measures[0].mapped(term.factor.__mul__) for term in problem.objective.terms]
    budget = next(iter(budgets(problem)), None)
    has_moves = costs_by_station(problem)
    if budget is None or (has_plan and not has_moves):
        return
    shares = params.MOVE_PRICES if has_moves else params.COST_PRICES
    heavy = max(
        max([cost.station, cost.position, *cost.task.values(), *cost.equipment.values(), *cost.present.values()])
        for cost in costs
    )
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
