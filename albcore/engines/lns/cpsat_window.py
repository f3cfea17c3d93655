"""Solves one window on CP-SAT."""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import compress

import attrs
from ortools.sat.python import cp_model

from albcore.engines.cpsat import params
from albcore.engines.cpsat.core import LineModel
from albcore.engines.cpsat.hints import hint
from albcore.engines.cpsat.measures import Measures, post_rules
from albcore.engines.cpsat.running import lean_solver, run
from albcore.engines.cpsat.slack import soften, variables_of
from albcore.engines.cpsat.sums import SAFE, Sum, at_most, minimise, new_amount
from albcore.engines.lns.driver import Candidate
from albcore.engines.lns.neighbourhoods import Window
from albcore.engines.problem import Presence, Problem, Solution, Term
from albcore.engines.problem.feasibility import trimmed
from albcore.engines.stopping import StopSignal


@attrs.frozen
class WindowResult:
    """A plan that is no worse than the one before, if any was found, and whether the window was searched in full."""

    plan: Solution | None
    broken: int
    is_exhausted: bool
    troubled: Sequence[int] = ()
    """Stations where raw rules seem to be broken."""


def solve_window(
    problem: Problem,
    window: Window,
    now: Candidate,
    penalty: Fraction | None,
    stop: StopSignal,
    seconds: float,
    seed: int,
) -> WindowResult:
    """With a `penalty`, the line caps and ceilings may be passed: 1% over one costs that many percent of the value."""
    model = LineModel(problem, window.frame, stop)
    measures = post_rules(model, line_limits=penalty is None)
    broken, owners = (Sum(), []) if now.broken == 0 else soften(model.cp, measures.raw.posted)
    if penalty is None:
        _aim_lower(model, measures, window, now, seed)
    else:
        _aim_at_repair(model, measures, now, penalty, broken)
    hint(model, window.start)
    solver = lean_solver(seed=seed, presolve=True)
    # The linear relaxation slows most windows down, but sees at once that an amount cannot be spread any thinner.
    is_spreading = bool(broken.terms or problem.objective.sole("peak") or problem.objective.sole("cycle"))
    solver.parameters.linearization_level = int(is_spreading and seed % 3 > 0)
    status = run(solver, model, stop.within(seconds))
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return WindowResult(None, 0, status == cp_model.INFEASIBLE)
    misses = [solver.value(slack) for _, slack, _ in broken.terms]
    troubled = measures.raw.stations_behind(variables_of(model.cp, index) for index in compress(owners, misses))
    plan = trimmed(problem, model.solution(solver.value))
    return WindowResult(plan, sum(misses), status == cp_model.OPTIMAL, troubled)


def kinds_to_drop(problem: Problem, now: Candidate) -> dict[Presence, list[int]]:
    """The rarest kinds without which the plan would keep the line caps that count them once, with their stations.

    A window that holds only some of those stations gains nothing under the cap itself, so it is paid for each.
    """
    plan, found = now.plan, {}
    for cap, excess in zip(problem.line_caps, now.excesses, strict=False):
        if not excess:
            continue
        places = {
            kind: [
                here.station
                for here in plan.workplaces
                if kind.is_among(((task, plan.machine[task]) for task in here.tasks), here.kit)
            ]
            for kind in cap.weights.once
        }
        for kind in sorted(places, key=lambda kind: len(places[kind])):
            spaces = enumerate(problem.options)
            is_avoidable = (any(not kind.comes_with((task, each)) for each in space) for task, space in spaces)
            if excess > 0 and places[kind] and all(is_avoidable):
                found[kind], excess = places[kind], excess - cap.weights.once[kind]
    return found


def _aim_lower(model: LineModel, measures: Measures, window: Window, now: Candidate, seed: int) -> None:
    """Most windows cannot lower the value, so among equal plans they prefer one that prepares a later gain."""
    cp, problem = model.cp, model.problem
    value = measures.level(problem.objective, now.value)
    peaks = [term for term in problem.objective.terms if term.kind == "peak"]
    is_levelling = bool(problem.objective.sole("peak") or problem.objective.sole("cycle"))
    if measures.fit and any(term.kind == "cycle" for term in problem.objective.terms) and (seed % 2 or is_levelling):
        tie = measures.fit.cycle
    elif peaks and (seed % 2 or is_levelling):
        tie = _steepness(model, measures, window, peaks[seed // 2 % len(peaks)])
    elif problem.line_caps and seed % 2:
        tie = Sum(measures.total(problem.line_caps[seed // 2 % len(problem.line_caps)].weights).terms)
    elif seed % 3 or any(term.kind == "idle" for term in problem.objective.terms):
        tie = Sum()
    else:
        start = window.start
        loads = {
            (here.station, here.place): sum(problem.options[task][start.machine[task]] for task in here.tasks)
            for here in start.workplaces
            if here.station in model.places
        }
        tie = min(model.workplaces, key=lambda here: loads.get((here.station, here.place), math.inf)).load
    ranked = tie if is_levelling else value * (tie.top + 1) + tie
    if ranked.swing <= SAFE or ranked is tie:
        at_most(cp, value, now.value)
        minimise(cp, ranked, 0, None)
    else:
        minimise(cp, value, 0, now.value)


def _steepness(model: LineModel, measures: Measures, window: Window, term: Term) -> Sum:
    """The peak of the open stations, which may not rise, and after it the number of those that keep the old one."""
    cp, stations = model.cp, model.frame.stations
    before = [model.problem.amounts(weights, window.start) for weights in term.measures]
    old = max((amounts.get(station, 0) for amounts in before for station in stations), default=0)
    peak, keeping = new_amount(cp, old), []
    for amount in (measures.at_open(weights, here) for weights in term.measures for here in model.workplaces):
        keeping.append(new_amount(cp, 1))
        at_most(cp, amount - peak, 0)
        at_most(cp, amount - keeping[-1], old - 1)
    return peak * (len(keeping) + 1) + Sum.of_sums(keeping)


def _aim_at_repair(model: LineModel, measures: Measures, now: Candidate, penalty: Fraction, broken: Sum) -> None:
    cp = model.cp
    limits = measures.line_limits(held=False)
    # One unit of a broken raw rule is priced like the share of one station in the value.
    sizes = [*(max(1, most) for _, most in limits), len(set(now.plan.station))]
    rates = [penalty * max(1, now.value) / size for size in sizes]
    scale = math.ceil(params.PENALTY_STEPS / min(rates))
    *weights, raw_weight = (math.ceil(rate * scale) for rate in rates)
    parts = [broken * raw_weight]
    for (amount, most), weight in zip(limits, weights, strict=True):
        excess = new_amount(cp, amount.top - most)
        at_most(cp, amount - excess, most)
        parts.append(excess * weight)
    paid = sum(weight * excess for weight, excess in zip(weights, now.excesses, strict=True))
    for kind, stations in kinds_to_drop(model.problem, now).items():
        closed = len(model.closed_with(kind))
        parts.append(Sum.of_literals((raw_weight, literal) for literal in measures.signs_of(kind)))
        paid += max(0, len(stations) - closed) * raw_weight
    fine = Sum.of_sums(parts)
    paid += (now.broken or 0) * raw_weight
    if penalty >= params.DESPERATE_PENALTY and any(now.excesses) and now.broken is not None:
        # Work is pushed to the front, so that idle time gathers until a machine or a station can go.
        lateness = Sum.of_sums(load * rank for rank, load in enumerate(model.load.values(), 1))
        at_most(cp, fine, paid)
        minimise(cp, fine * (lateness.top // min(*weights, raw_weight) + 1) + lateness, 0, None)
    else:
        score = measures.level(model.problem.objective, None) * scale + fine
        minimise(cp, score, 0, None if now.broken is None else now.value * scale + paid)
