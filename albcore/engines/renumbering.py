"""Puts the compiled search to work on moves where stations may open and close.

The search prices a task by the number of its station, so each round fixes the number of each of today's stations. Free
numbers between them let new stations open anywhere, and an old one closes by staying empty. The next round starts from
the best matching of today's stations to those of the best plan.
"""

from collections.abc import Mapping
from itertools import zip_longest

import attrs

from albcore.engines.incumbent import Incumbent
from albcore.engines.problem import Cap, Level, Problem, Term, Weights
from albcore.engines.problem.horizon import most_stations
from albcore.engines.problem.lower_bounds import term_bound
from albcore.engines.problem.values import staying
from albcore.engines.raw_plugins import Minimiser
from albcore.engines.stopping import StopSignal
from albcore.model.ordering import heaviest_matching

_FIRST_SHARE, _PRICED_SHARE = 0.25, 0.75  # Of the time that is left. Each round starts afresh, so there are few.
_FAR_FROM_THE_BOUND = 1.5  # Moves beyond this multiple of their bound suggest that a cap on the stations is tight.
_STATION_PRICE = 4  # A station costs as much as moving one task in so many, which puts the stations first.
_SHARE_WITHOUT_MOVES = 0.25
_MOST_FREE_NUMBERS = 40


def has_moves(problem: Problem) -> bool:
    return any(term.kind == "moves" for term in problem.objective.terms)


def search_with_fixed_numbers(incumbent: Incumbent, minimise: Minimiser, seconds: float) -> None:
    """The other terms of a weighted sum first get a bound by themselves."""
    problem, until = incumbent.problem, incumbent.stop.within(seconds)
    term = next(term for term in problem.objective.terms if term.kind == "moves")
    if others := tuple(each for each in problem.objective.terms if each is not term):
        relaxed = attrs.evolve(problem, objective=attrs.evolve(problem.objective, terms=others))
        least, stop = term.factor * term_bound(problem, term), until.within(_SHARE_WITHOUT_MOVES * until.remaining)
        minimise(incumbent.relay(relaxed, as_bound=least.__add__, stop=stop))
    if not until.is_set:
        minimise(with_fixed_numbers(incumbent, term, until.within(_FIRST_SHARE * until.remaining)))
    if not until.is_set and (
        priced := with_priced_stations(incumbent, term, until.within(_PRICED_SHARE * until.remaining))
    ):
        minimise(priced)
    if not until.is_set:
        minimise(with_fixed_numbers(incumbent, term, until))


def with_priced_stations(incumbent: Incumbent, term: Term, stop: StopSignal) -> Incumbent | None:
    """Under a tight cap on the stations, a search for few moves wastes its slack early and finds nothing.

    Here the stations have a high price in place of the cap, and today's are spread evenly over those of the best plan.
    """
    problem, best = incumbent.problem, incumbent.best
    others = [cap for cap in problem.line_caps if not cap.weights.counts_stations]
    if not (best and problem.is_position_free and len(others) < len(problem.line_caps)):
        return None
    if problem.objective.terms != (term,) or problem.value(best) <= _FAR_FROM_THE_BOUND * incumbent.bound:
        return None
    today = sorted(set().union(*term.current))
    number = {old: 1 + (2 * rank + 1) * len(best.stations) // (2 * len(today)) for rank, old in enumerate(today)}
    moves = _as_total(term, number)
    price = Weights(station=sum(term.measures[0].task.values()) // _STATION_PRICE + 1)
    level = attrs.evolve(problem.objective, terms=(moves, attrs.evolve(moves, measures=(price,))))
    return incumbent.relay(attrs.evolve(problem, objective=level, line_caps=others), as_bound=None, stop=stop)


def with_fixed_numbers(incumbent: Incumbent, term: Term, stop: StopSignal) -> Incumbent:
    """An incumbent whose moves are a total. It starts from the best plan, and passes its own on.

    On a very small line all stations could open between any two of today's, so that its proofs hold too.
    """
    problem, start = incumbent.problem, incumbent.best or incumbent.infeasible_start
    matching = heaviest_matching(staying(term, start)) if start else []
    today = sorted(set().union(*term.current))
    is_spread, most = problem.is_position_free, most_stations(problem, incumbent.value)
    is_exact = is_spread and (len(today) + 1) * most <= _MOST_FREE_NUMBERS
    if is_spread:
        number, moved = _spread(today, sorted(start.stations) if start else [], matching, most if is_exact else 1)
        problem = _on_a_longer_line(problem, max([*number.values(), *moved.values()]) + (most if is_exact else 1))
        start = start and start.moved(moved.__getitem__)
    else:
        number = _in_place(today, matching)
    terms = tuple(_as_total(each, number) if each is term else each for each in problem.objective.terms)

    def pass_on() -> None:
        if plan := inner.best:
            incumbent.submit(plan.without_gaps() if is_spread else plan)
        if is_exact:
            incumbent.prove(None if inner.infeasible else inner.bound)

    inner = Incumbent(attrs.evolve(problem, objective=attrs.evolve(problem.objective, terms=terms)), stop, 0, pass_on)
    if start:
        inner.submit(start)
    return inner


def _spread(
    today: list[int], planned: list[int], matching: list[tuple[int, int]], free: int
) -> tuple[dict[int, int], dict[int, int]]:
    """Numbers for today's stations and for the plan's, which are equal for those that match, with `free` between."""
    pairs: list[tuple[int | None, int | None]] = []
    for old, new in [*matching, (None, None)]:
        olds = today[: len(today) if old is None else today.index(old)]
        news = planned[: len(planned) if new is None else planned.index(new)]
        pairs += [*zip_longest(olds, news), (old, new)]
        today, planned = today[len(olds) + 1 :], planned[len(news) + 1 :]
    number, moved, last = {}, {}, 0
    for old, new in pairs:
        last += 1 if old is None else 1 + free
        if old is not None:
            number[old] = last
        if new is not None:
            moved[new] = last
    return number, moved


def _in_place(today: list[int], matching: list[tuple[int, int]]) -> dict[int, int]:
    """Where rules read the numbers, a station without a match follows the one before it, if that number is free."""
    number, previous = dict(matching), 0
    for old in today:
        following = min((new for later, new in matching if later > old), default=None)
        if old not in number and previous + 1 != following:
            number[old] = previous + 1
        previous = number.get(old, previous)
    return number


def _on_a_longer_line(problem: Problem, length: int) -> Problem:
    """What limits or reads the last number counts the stations in use."""
    limits = ((Weights(station=1), problem.stations), (Weights(position=1), problem.length))
    caps = [Cap(weights, most) for weights, most in limits if most]

    def counted(level: Level) -> Level:
        count = (Weights(position=1),)
        terms = (attrs.evolve(it, kind="total", measures=count) if it.kind == "last" else it for it in level.terms)
        return attrs.evolve(level, terms=tuple(terms))

    return attrs.evolve(
        problem,
        stations=length * problem.station_model.most_at_once,
        length=None if problem.station_model.most_at_once == 1 else length,
        line_caps=[*problem.line_caps, *caps],
        objective=counted(problem.objective),
        ceilings=[(counted(level), most) for level, most in problem.ceilings],
    )


def _as_total(term: Term, number: Mapping[int, int]) -> Term:
    weights, rebates = term.measures[0].task, dict[int, dict[int, int]]()
    for task, weight in weights.items():
        for old in term.current[task] & number.keys():
            rebates.setdefault(number[old], {})[task] = -weight
    at = {station: Weights(task=tasks) for station, tasks in rebates.items()}
    return attrs.evolve(term, kind="total", measures=(Weights(task=weights, at=at),), current=())
