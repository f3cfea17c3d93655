"""A problem as the search takes it: people become machines, and the parts of shared tasks become tasks."""

import math
from fractions import Fraction
from typing import NamedTuple

import attrs

from albcore.engines.incumbent import Incumbent
from albcore.engines.people.as_machines import PeopleAsMachines
from albcore.engines.people.staffing import staffed
from albcore.engines.problem import Cap, Level, Problem, Solution, Weights
from albcore.model.rules.properties import Property

_MOST_PAIRS = 2_000_000  # Of a task, a machine and a person. Beyond this the search would not get through its tables.


class Restated(NamedTuple):
    """Unless it `is_exact`, the incumbent's problem is only a relaxation. Its plans and bounds are passed on."""

    incumbent: Incumbent
    is_exact: bool


def for_the_search(incumbent: Incumbent) -> Restated:
    problem = incumbent.problem
    layout, bound, is_exact = problem.station_model, incumbent.bound, True
    if layout.people or layout.origins:
        # A raw rule reads a plan by the line's own ids, and so stays with the incumbent that was given.
        is_exact = "raw" not in problem.features
        pairs = len(layout.people) * sum(map(len, problem.options))
        if layout.people and (layout.crews or pairs > _MOST_PAIRS):
            incumbent, is_exact = _without_people(incumbent), False
        elif layout.people:
            machines = PeopleAsMachines(_without_raw(problem))
            incumbent = incumbent.restated(machines.problem, machines.there, machines.back)
            incumbent.prove(bound if is_exact else 0)
    if layout.origins:
        # Parts that each get a machine of their own may fit where those that share one do not.
        is_exact &= layout.has_equipment or not layout.unattended
        model = attrs.evolve(incumbent.problem.station_model, origins=())
        incumbent = incumbent.restated(attrs.evolve(incumbent.problem, layout=model), _same, _same)
        incumbent.prove(bound if is_exact else 0)
    return Restated(_without_an_empty_layout(incumbent), is_exact)


def _same(plan: Solution) -> Solution:
    return plan


def _without_raw(problem: Problem) -> Problem:
    def known(level: Level) -> Level:
        nothing = (Weights(),)
        terms = (attrs.evolve(it, kind="total", measures=nothing) if it.kind == "raw" else it for it in level.terms)
        return attrs.evolve(level, terms=tuple(terms))

    ceilings = [(known(level), most) for level, most in problem.ceilings]
    return attrs.evolve(problem, raw=(), objective=known(problem.objective), ceilings=ceilings)


def _without_people(incumbent: Incumbent) -> Incumbent:
    """Each task takes the time of whoever is fastest at it. Idle time and averages could be better at a slower pace."""
    whole = incumbent.problem
    problem, people = _without_raw(whole), len(whole.station_model.people)

    def level(given: Level) -> Level:
        terms = (
            attrs.evolve(term, kind="total", measures=(Weights(),))
            if term.kind == "idle"
            else attrs.evolve(term, measures=tuple(map(_impersonal, term.measures)))
            for term in given.terms
        )
        return attrs.evolve(given, terms=tuple(terms))

    relaxed = attrs.evolve(
        problem,
        layout=attrs.evolve(problem.station_model, people=()),
        objective=level(problem.objective),
        ceilings=[(level(each), most) for each, most in problem.ceilings],
        station_caps=[Cap(_impersonal(cap.weights), cap.most) for cap in problem.station_caps],
        line_caps=[
            *(Cap(_impersonal(it.weights), it.most) for it in problem.line_caps),
            Cap(Weights(station=1), people),
        ],
        average_caps=(),
    )

    def back(plan: Solution) -> Solution | None:
        manned = staffed(whole, plan)
        caps = whole.station_caps
        return (
            manned if manned and all(max(whole.amounts(c.weights, manned).values()) <= c.most for c in caps) else None
        )

    return incumbent.restated(relaxed, _nameless, back)


def _impersonal(weights: Weights) -> Weights:
    return attrs.evolve(weights, operator={})


def _nameless(plan: Solution) -> Solution:
    return attrs.evolve(plan, detail=[detail._replace(people=()) for detail in plan.detail])


def _without_an_empty_layout(incumbent: Incumbent) -> Incumbent:
    """Where a station fits if its times add up to the cycle, the search has faster ways than under a layout."""
    problem = incumbent.problem
    layout, seeks_cycle = problem.layout, bool(problem.objective.sole("cycle"))
    if layout is None or problem.raw or problem.average_caps or layout.features:
        return incumbent
    kinds = [term.kind for term in problem.terms]
    if kinds.count("cycle") > seeks_cycle or "raw" in kinds or ("idle" in kinds and not problem.pace):
        return incumbent
    plain = attrs.evolve(problem, layout=None, properties=problem.properties | Property.FIT_BY_TIMES)
    if seeks_cycle:
        peak = attrs.evolve(problem.objective.terms[0], kind="peak", measures=(Weights(time=1),))
        plain = attrs.evolve(plain, objective=attrs.evolve(problem.objective, terms=(peak,)))
    step = problem.cycle_step if seeks_cycle else Fraction(1)
    inner = incumbent.restated(plain, _same, _same, lambda bound: math.ceil(bound / step))
    inner.prove(math.floor((incumbent.bound - 1) * step) + 1)
    return inner
