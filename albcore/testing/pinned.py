"""A CP-SAT model whose variables are held to one plan, which tells what a raw plugin's model makes of that plan."""

import math
from typing import Any

from ortools.sat.python import cp_model

from albcore.checking.turns import own_time
from albcore.model.numbers import Id, as_optional_id, true_value
from albcore.model.plan import Plan
from albcore.model.rules.base import Constraint, Objective
from albcore.model.rules.blame import blaming, fault_in
from albcore.model.rules.rulebook import Rulebook


class _Pinned:
    def __init__(self, book: Rulebook, plan: Plan) -> None:
        self.cp = cp_model.CpModel()
        self.line = line = book.line
        self._book, self._plan = book, plan
        self.stations = range(1, (line.stations or len(line.tasks)) + 1)
        times = [each.time for task in line.tasks for each in line.options_of(task.id).values()]
        times += [own_time(book, each) for each in plan.assignments]
        self.time_scale = math.lcm(*(true_value(time).denominator for time in (line.cycle_time or 0, *times)))

    def does(self, task: Id, equipment: Id | None, station: int) -> cp_model.IntVar:
        name = self.line.task(task).id
        chosen = self._plan.equipment_of[name], self._plan.station_of[name]
        return self._held(chosen == (as_optional_id(equipment), station))

    def at(self, task: Id, station: int) -> cp_model.IntVar:
        return self._held(self._plan.station_of[self.line.task(task).id] == station)

    def uses(self, task: Id, equipment: Id) -> cp_model.IntVar:
        return self._held(self._plan.equipment_of[self.line.task(task).id] == self.line.machine(equipment).id)

    def holds(self, equipment: Id, station: int) -> cp_model.IntVar:
        return self._held(self.line.machine(equipment).id in self._plan.kit(station))

    def used(self, station: int) -> cp_model.IntVar:
        return self._held(station in self._plan.stations)

    def station_of(self, task: Id) -> cp_model.IntVar:
        return self._held(self._plan.station_of[self.line.task(task).id])

    def load(self, station: int) -> cp_model.IntVar:
        here = self._plan.stations.get(station, ())
        return self._held(int(sum(true_value(own_time(self._book, each)) for each in here) * self.time_scale))

    def _held(self, value: int) -> cp_model.IntVar:
        return self.cp.new_constant(int(value))


def model_allows(constraint: Constraint, book: Rulebook, plan: Plan) -> bool:
    """Whether the constraint's model has a solution with this plan."""
    pinned = _Pinned(book, plan)
    with blaming(constraint):
        constraint.model(pinned)
    return _solved(constraint, pinned) is not None


def model_value(objective: Objective, book: Rulebook, plan: Plan) -> int | None:
    """The least value of the objective's expression with this plan, or None if its model rules the plan out."""
    pinned = _Pinned(book, plan)
    with blaming(objective):
        expression: Any = objective.model(pinned)
        pinned.cp.minimize(expression)
    solver = _solved(objective, pinned)
    return None if solver is None else int(solver.value(expression))


def _solved(plugin: Constraint | Objective, pinned: _Pinned) -> cp_model.CpSolver | None:
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.catch_sigint_signal = False
    status = solver.solve(pinned.cp)
    if status == cp_model.MODEL_INVALID:
        raise fault_in(plugin, f"made the CP-SAT model invalid: {pinned.cp.validate()}")
    return solver if status == cp_model.OPTIMAL else None
