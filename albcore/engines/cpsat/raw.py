"""What raw rules and objectives see of a model."""

import numbers
from collections import Counter
from collections.abc import Callable, Iterable

from ortools.sat.python.cp_model import CpModel, FlatIntExpr, IntVar, LinearExpr, LinearExprT

from albcore.engines.cpsat.core import LineModel
from albcore.engines.cpsat.sums import SAFE, Sum
from albcore.engines.problem.values import own_time
from albcore.errors import AlbcoreError, EngineError
from albcore.model.numbers import Id
from albcore.model.rules.base import Objective, Plugin
from albcore.model.rules.blame import blaming, fault_in

_CALLS_BETWEEN_CLOCK_CHECKS = 4096  # A look at the clock costs as much as several calls.


class RawModel:
    """The `Model` that plugins get. `posted` lists the constraints that raw rules added, by their indices."""

    def __init__(self, model: LineModel) -> None:
        self._model = model
        problem, frame = model.problem, model.frame
        self.cp: CpModel = model.cp
        self.line = problem.line
        self.stations = range(1, (problem.stations or max([0, *frame.stations, *frame.plan.station])) + 1)
        self.time_scale = problem.time_unit.denominator
        self.posted: list[int] = []
        self._constants: dict[tuple[int, int], IntVar] = {}
        self._made: dict[tuple[str | int, ...], IntVar] = {}
        self._own: set[int] = set()
        self._calls, self._closed_kits = 0, {(here.station, machine) for here in frame.closed for machine in here.kit}
        self._closed_loads = Counter[int]()
        for task, (station, _) in model.fixed.items():
            self._closed_loads[station] += own_time(problem, frame.plan, task)
        self._task_index: dict[Id, int] = {task: index for index, task in enumerate(problem.task_ids)}

    def does(self, task: Id, equipment: Id | None, station: int) -> IntVar:
        model, index, machine = self._model, self._task(task), self._machine(equipment)
        if index in model.fixed:
            return self._constant(station, model.fixed[index] == (station, machine))
        return self._or_false(model.does[index].get(station, {}).get(machine), station)

    def at(self, task: Id, station: int) -> IntVar:
        model, index = self._model, self._task(task)
        if index in model.fixed:
            return self._constant(station, model.fixed[index][0] == station)
        return self._or_false(model.at[index].get(station), station)

    def uses(self, task: Id, equipment: Id) -> IntVar:
        model, index, machine = self._model, self._task(task), self._machine(equipment)
        if index in model.fixed:
            return self._constant(model.fixed[index][0], model.fixed[index][1] == machine)
        places = model.does[index].values()
        return self._once(
            ("uses", index, machine), lambda: model.cp.any_of([it[machine] for it in places if machine in it])
        )

    def holds(self, equipment: Id, station: int) -> IntVar:
        model, machine = self._model, self._machine(equipment)
        literals = [here.held[machine][0] for here in model.places.get(station, ()) if machine in here.held]
        if len(literals) > 1:
            return self._once(("holds", machine, station), lambda: model.cp.any_of(literals))
        return literals[0] if literals else self._constant(station, (station, machine) in self._closed_kits)

    def used(self, station: int) -> IntVar:
        model = self._model
        return model.used[station] if station in model.used else self._constant(station, station in self._closed_loads)

    def station_of(self, task: Id) -> LinearExprT:
        station = self._model.station_of(self._task(task))
        return self._constant(station, station) if isinstance(station, int) else station

    def load(self, station: int) -> LinearExprT:
        model = self._model
        if station not in model.load:
            return self._constant(station, self._closed_loads[station])
        load = model.load[station]

        def variable() -> IntVar:
            # The problem's cycle holds the least times, and people may take longer.
            most = load.top if model.problem.station_model.people else min(load.top, model.problem.cycle)
            amount = self.cp.new_int_var(0, most, "")
            self.cp.add(amount == load.variable_part)
            return amount

        return self._once(("load", station), variable) if load.top <= SAFE else load.variable_part

    def post_rules(self) -> None:
        for constraint in self._model.problem.raw:
            first = len(self.cp.proto.constraints)
            with blaming(constraint):
                constraint.model(self)
            self.posted += [each for each in range(first, len(self.cp.proto.constraints)) if each not in self._own]
            self._require_valid(constraint)

    def objective(self, objective: Objective) -> Sum:
        with blaming(objective):
            stated = objective.model(self)
        self._require_valid(objective)
        if isinstance(stated, numbers.Integral):
            return Sum(constant=int(stated))
        if not isinstance(stated, LinearExpr) or not stated.is_integer():
            raise fault_in(objective, f"gave {stated!r} as its model. Return a linear expression in whole numbers.")
        flat = FlatIntExpr(stated)
        tops = [max(map(abs, variable.proto.domain)) for variable in flat.vars]
        return Sum([term for term in zip(flat.coeffs, flat.vars, tops, strict=True) if term[2]], flat.offset)

    def stations_behind(self, constraints: Iterable[Iterable[int]]) -> list[int]:
        """The stations that constraints on these variables speak of, as far as their constants tell."""
        origin = {variable.index: key for key, variable in self._constants.items()}
        stations: list[int] = []
        for variables in constraints:
            known = [origin[index] for index in variables if index in origin]
            stations += [station for station, value in known if value] or [station for station, _ in known]
        return stations

    def invalid(self) -> AlbcoreError:
        """The error for a model that CP-SAT refuses, although each plugin's part was valid."""
        return EngineError(f"CP-SAT refused the model: {self.cp.validate()[:300]}. Please report this.")

    def _require_valid(self, plugin: Plugin) -> None:
        if self.cp.has_objective():
            raise fault_in(
                plugin, "set the model's objective. Return the expression from an Objective's model instead."
            )
        if cause := self.cp.validate():
            raise fault_in(plugin, f"made a model that CP-SAT refuses: {cause[:300]}")

    def _constant(self, station: int, value: int) -> IntVar:
        """Each station has constants of its own, so that repair can tell where a rule is broken."""
        if not isinstance(station, numbers.Integral):
            raise TypeError(f"the station {station!r} is no whole number. Pass one of model.stations.")
        constant = self._constants.get((station, value))
        if constant is None:
            constant = self._constants[int(station), int(value)] = self.cp.new_int_var(int(value), int(value), "")
        return constant

    def _or_false(self, literal: IntVar | None, station: int) -> IntVar:
        return self._constant(station, 0) if literal is None else literal

    def _once(self, key: tuple[str | int, ...], make: Callable[[], IntVar]) -> IntVar:
        """A variable that is defined on first use. Its definition is no part of the rule that asked for it."""
        if key not in self._made:
            first = len(self.cp.proto.constraints)
            self._made[key] = make()
            self._own.update(range(first, len(self.cp.proto.constraints)))
        return self._made[key]

    def _task(self, task: Id) -> int:
        self._calls += 1
        if not self._calls % _CALLS_BETWEEN_CLOCK_CHECKS:
            self._model.stop.check()
        index = self._task_index.get(task)
        return self._task_index[self.line.task(task).id] if index is None else index

    def _machine(self, equipment: Id | None) -> int:
        if equipment is None:
            return self._model.problem.machine_index.get(None, -1)
        return self._model.problem.machine_index[self.line.machine(equipment).id]
