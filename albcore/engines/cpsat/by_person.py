"""A bound on totals for a line with people: who does how many units of each task, in whatever order they stand.

It stays small where a model by stations and by parts of tasks is hopeless. All that it leaves out only restricts plans.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from itertools import pairwise

from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import IntVar

from albcore.engines.cpsat.running import lean_solver, solve_within
from albcore.engines.cpsat.staffing import modes_of
from albcore.engines.cpsat.sums import DigitModel, Sum, at_most, minimise
from albcore.engines.cpsat.workplace import Mode
from albcore.engines.incumbent import Incumbent
from albcore.engines.problem import Presence, Problem, Weights
from albcore.engines.problem.horizon import most_workplaces
from albcore.engines.problem.workload import most_bare_load
from albcore.engines.stopping import StopSignal


def bound_by_person(incumbent: Incumbent, stop: StopSignal, seed: int) -> None:
    problem, cutoff = incumbent.problem, incumbent.cutoff
    totals = [term for term in problem.objective.terms if term.kind == "total"]
    model = _PersonModel(problem)
    value = Sum.of_sums(model.total(term.measures[0]) * term.factor for term in totals)
    gauge = minimise(model.cp, value, 0, cutoff)
    solver = lean_solver(seed=seed, presolve=True)
    solver.parameters.linearization_level = 2

    def prove(objective: float) -> None:
        if math.isfinite(objective):
            least = gauge.least(objective)
            incumbent.prove(least if cutoff is None else min(least, cutoff + 1))

    solver.best_bound_callback = prove
    status = solve_within(solver, model.cp, stop)
    if status == cp_model.INFEASIBLE:
        incumbent.prove(None if cutoff is None else cutoff + 1)
    elif status == cp_model.OPTIMAL:
        prove(solver.objective_value)


class _Desk:
    """One person's workplace. `units` has the number of each task's parts that are done there in a mode."""

    def __init__(self, cp: DigitModel, problem: Problem, person: int) -> None:
        self.cp, self.person = cp, person
        self.units: list[tuple[Mode, IntVar, int]] = []
        self.does: dict[tuple[int, int], IntVar] = {}
        for parts in problem.parts.values():
            for machine in problem.options[parts[0]]:
                for mode in modes_of(problem, parts[0], machine, [person]):
                    self._add(mode, len(parts))
        self.at, self.held = (self._any_by(side) for side in (0, 1))
        self.used = cp.any_of(list(self.at.values()))

    def amount(self, weights: Weights) -> Sum:
        """The least that a measure is here, but for what counts once or by the station."""
        weights = weights.flattened(min)
        weighted = [(weights.station, self.used)]
        weighted += [(weights.of_equipment(machine), held) for machine, held in self.held.items()]
        weighted += [(weights.operator.get((task, self.person), 0), at) for task, at in self.at.items()]
        weighted += [(weight, self.cp.any_of(self.signs_of(kind))) for kind, weight in weights.present.items()]
        by_units = self.by_units(lambda mode: weights.of_option(mode.task, mode.machine, mode.time))
        return Sum.of_literals(weighted) + by_units

    def by_units(self, weight: Callable[[Mode], int]) -> Sum:
        return Sum([(weight(mode), units, most) for mode, units, most in self.units if weight(mode)])

    def signs_of(self, kind: Presence) -> list[IntVar]:
        return [literal for option, literal in self.does.items() if kind.comes_with(option)]

    def _add(self, mode: Mode, most: int) -> None:
        does = units = self.does[mode.task, mode.machine] = self.cp.new_bool_var("")
        if most > 1:
            units = self.cp.new_digit(0, most)
            self.cp.add(units >= does)
            self.cp.add(units <= most * does)
        self.units.append((mode, units, most))

    def _any_by(self, side: int) -> dict[int, IntVar]:
        """By task or by machine, the literal that one of its options is done here."""
        grouped: dict[int, list[IntVar]] = {}
        for option, literal in self.does.items():
            grouped.setdefault(option[side], []).append(literal)
        return {key: self.cp.any_of(literals) for key, literals in grouped.items()}


class _PersonModel:
    """A task is known by its first part."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.layout, self.cp = problem, problem.station_model, DigitModel()
        self._has_one_place = self.layout.has_one_workplace
        self.desks = [_Desk(self.cp, problem, person) for person in range(len(self.layout.people))]
        units: dict[int, list[IntVar]] = {parts[0]: [] for parts in problem.parts.values()}
        for desk in self.desks:
            self._fit(desk)
            self._keep_station_rules(desk)
            for mode, variable, _ in desk.units:
                units[mode.task].append(variable)
        for parts in problem.parts.values():
            self.cp.add(sum(units[parts[0]]) == len(parts))
        self.cp.add(sum(desk.used for desk in self.desks) <= most_workplaces(problem))
        for cap in problem.line_caps:
            at_most(self.cp, self.total(cap.weights), cap.most)

    def total(self, weights: Weights) -> Sum:
        signs = {kind: [sign for desk in self.desks for sign in desk.signs_of(kind)] for kind in weights.once}
        once = Sum.of_literals((weight, self.cp.any_of(signs[kind])) for kind, weight in weights.once.items())
        stations = Sum.of_literals((weights.position, desk.used) for desk in self.desks if self._has_one_place)
        return Sum.of_sums(desk.amount(weights) for desk in self.desks) + once + stations

    def _fit(self, desk: _Desk) -> None:
        layout = self.layout
        assert layout.takt is not None
        overhead = desk.amount(layout.overhead) if layout.overhead else Sum()
        for case, stretch in enumerate([each.stretch for each in layout.cases] or [Fraction(1)]):
            room = most_bare_load(layout, layout.takt * stretch)
            scale = math.lcm(*(Fraction(mode.time_in(case)).denominator for mode, _, _ in desk.units))
            load = desk.by_units(lambda mode: int(mode.time_in(case) * scale)) + overhead * scale  # noqa: B023
            at_most(self.cp, load - Sum.of_literals([(math.floor(room * scale), desk.used)]), 0)

    def _keep_station_rules(self, desk: _Desk) -> None:
        cp, problem = self.cp, self.problem
        for cap in problem.station_caps:
            once = ((weight, cp.any_of(desk.signs_of(kind))) for kind, weight in cap.weights.once.items())
            at_most(cp, desk.amount(cap.weights) + Sum.of_literals(once), cap.most)
        if self._has_one_place:
            for one, other in (pair for tasks in problem.together for pair in pairwise(tasks)):
                cp.add(desk.at.get(one, 0) == desk.at.get(other, 0))
        for sides in problem.apart:
            cp.add_at_most_one([cp.any_of([desk.at[task] for task in side if task in desk.at]) for side in sides])
