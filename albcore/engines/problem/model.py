"""The line and its rules as engines see them: indices and whole numbers."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property

import attrs

import albcore.engines.problem.values as values
from albcore.engines.problem.solution import Detail, Solution
from albcore.engines.problem.stations import StationModel
from albcore.engines.problem.weights import Cap, Level, Presence, Term, Weights
from albcore.errors import EngineError, not_understood
from albcore.model.line import Line
from albcore.model.numbers import DECIMALS, shown, true_value
from albcore.model.plan import Assignment, Plan
from albcore.model.rules.base import Constraint
from albcore.model.rules.blame import blaming
from albcore.model.rules.properties import Property

# The features of a problem whose stations each do fixed times in turn. Every engine reads at least these.
TEXTBOOK = frozenset(
    {"together", "apart", "task_stations", "machine_stations", "spans", "station_caps", "line_caps", "ceilings", "raw"}
    | {"least_stations", "station", "time", "equipment", "task", "option", "at", "free", "total", "peak", "idle"}
)
KINDS = frozenset({"needs", "not_after", "once", "free_weight", "length", "last", "position"})
ONE_OPERATOR = frozenset(
    {"layout", "cycle", "overhead", "allowances", "extra_copies", "allows_copies", "unattended", "squared_margins"}
    | {"setups", "scenarios", "return_leg"}
)
SCHEDULES = frozenset({"places", "task_places", "exclusive", "occupies"})
ALL_FEATURES = TEXTBOOK | KINDS | ONE_OPERATOR | SCHEDULES
_READ_POSITIONS = {"task_stations", "machine_stations", "spans", "at", "raw", "not_after"}
_POSITION_FREE = ALL_FEATURES - _READ_POSITIONS | {"fixed_legs"}
PLAIN = StationModel(takt=None, has_equipment=False)


@attrs.frozen
class Span:
    """station[then] - station[first] lies between `least` and `most`."""

    first: int
    then: int
    least: int | None
    most: int | None

    def allows(self, distance: int) -> bool:
        return (self.least is None or distance >= self.least) and (self.most is None or distance <= self.most)


@attrs.frozen
class Gap:
    """`then` is at none of the `within` stations after one that has `first`."""

    first: Presence
    then: Presence
    within: int


@attrs.frozen(kw_only=True, eq=False)
class Problem:
    """One level to minimise, under all the rules.

    Tasks are numbered in a workable order. A line without equipment has one machine, whose id is None.
    `options[task]` maps machines to times. It leaves out those that are forbidden or slower than the cycle, so it may
    be empty. `cycle` always caps the sum of a station's task times. `pace` is the user's cycle time, if any.
    `ceilings` hold the limits on objectives that cannot be written as caps. `least_stations` is already proved.
    `stations` limits the workplaces and the station numbers, and `length` the numbers alone. `needs[machine]` lists
    sets of which its kit holds one each. The `layout` says what else decides whether a station fits.
    """

    line: Line
    task_ids: Sequence[str]
    machine_ids: Sequence[str | None]
    time_unit: Fraction
    options: Sequence[Mapping[int, int]]
    predecessors: Sequence[Sequence[int]]
    cycle: int
    pace: int | None
    stations: int | None
    objective: Level
    properties: Property
    together: Sequence[Sequence[int]] = ()
    apart: Sequence[Sequence[Sequence[int]]] = ()
    task_stations: Mapping[int, frozenset[int]] = attrs.field(factory=dict)
    machine_stations: Mapping[int, frozenset[int]] = attrs.field(factory=dict)
    spans: Sequence[Span] = ()
    station_caps: Sequence[Cap] = ()
    line_caps: Sequence[Cap] = ()
    ceilings: Sequence[tuple[Level, int]] = ()
    raw: Sequence[Constraint] = ()
    least_stations: int = 1
    length: int | None = None
    needs: Mapping[int, Sequence[frozenset[int]]] = attrs.field(factory=dict)
    not_after: Sequence[Gap] = ()
    layout: StationModel | None = None

    @property
    def size(self) -> int:
        return len(self.task_ids)

    @property
    def last_station(self) -> int:
        """No plan has a higher station number."""
        return min(self.stations or self.size, self.length or self.stations or self.size)

    @property
    def has_one_workplace(self) -> bool:
        return self.layout is None or self.layout.has_one_workplace

    @property
    def cycle_step(self) -> Fraction:
        """A millionth of the line's time, in the problem's units."""
        return Fraction(1, 10**DECIMALS) / self.time_unit

    @cached_property
    def machine_index(self) -> Mapping[str | None, int]:
        return {machine: index for index, machine in enumerate(self.machine_ids)}

    @cached_property
    def successors(self) -> Sequence[Sequence[int]]:
        successors: list[list[int]] = [[] for _ in self.task_ids]
        for task, predecessors in enumerate(self.predecessors):
            for before in predecessors:
                successors[before].append(task)
        return successors

    @cached_property
    def exclusive_groups(self) -> Sequence[Sequence[int]]:
        """For each task, the indices of the layout's exclusive groups that hold it."""
        groups: list[list[int]] = [[] for _ in self.task_ids]
        for index, tasks in enumerate(self.layout.exclusive if self.layout else ()):
            for task in tasks:
                groups[task].append(index)
        return groups

    @cached_property
    def terms(self) -> Sequence[Term]:
        """The terms of the objective and of the ceilings."""
        return [term for level in (self.objective, *(level for level, _ in self.ceilings)) for term in level.terms]

    @cached_property
    def line_measures(self) -> Sequence[Weights]:
        """The measures of the line caps, the objective and the ceilings."""
        return [*(cap.weights for cap in self.line_caps), *(each for term in self.terms for each in term.measures)]

    @cached_property
    def features(self) -> frozenset[str]:
        """The kinds of its terms, and each optional field in use here or in a measure. A new field adds itself."""
        holders: list[attrs.AttrsInstance] = [self, *self.line_measures, *(cap.weights for cap in self.station_caps)]
        holders += [self.layout] if self.layout else []
        fields = ((each, field) for each in holders for field in attrs.fields(type(each)))
        used = {
            field.name for each, field in fields if field.default is not attrs.NOTHING and getattr(each, field.name)
        }
        return frozenset(used | {term.kind for term in self.terms})

    def require_only(self, known: frozenset[str], reader: str) -> None:
        if unknown := sorted(self.features - known):
            raise EngineError(f"{reader} does not understand {', '.join(unknown)}, and will not ignore it.")

    @property
    def is_position_free(self) -> bool:
        """Whether nothing reads a station's number, so that empty stations can be dropped from any plan."""
        return self.features <= _POSITION_FREE

    @cached_property
    def last_named_station(self) -> int:
        """The last station that a plan can reach and that a placement rule or the objective names."""
        named = [
            number for allowed in (*self.task_stations.values(), *self.machine_stations.values()) for number in allowed
        ]
        named += [number for term in self.objective.terms for weights in term.measures for number in weights.at]
        return min(max(named, default=0), self.last_station)

    def with_cycle(self, cycle: int) -> Problem:
        """The same problem with the load capped at `cycle` as well."""
        if cycle >= self.cycle:
            return self
        options = [{machine: time for machine, time in space.items() if time <= cycle} for space in self.options]
        return attrs.evolve(self, cycle=cycle, options=options)

    def with_takt(self, takt: Fraction) -> Problem:
        """The same problem with the cycle of its layout held to `takt` as well."""
        assert self.layout is not None
        layout = attrs.evolve(self.layout, takt=min(takt, takt if self.layout.takt is None else self.layout.takt))
        longest, problem = takt * layout.most_copies, self.with_cycle(math.floor(takt * layout.most_at_once))
        options = [{machine: time for machine, time in space.items() if time <= longest} for space in problem.options]
        return attrs.evolve(problem, layout=layout, options=options)

    def with_ceiling(self, level: Level, most: int) -> Problem:
        """The same problem with a level held to `most`, as a cap where the level allows it."""
        if total := level.sole("total"):
            return attrs.evolve(self, line_caps=[*self.line_caps, Cap(total.measures[0], most)])
        if peak := level.sole("peak"):
            problem = self
            for weights in peak.measures:
                problem = problem.with_station_cap(Cap(weights, most))
            return problem
        if level.sole("cycle"):
            return self.with_takt(most * self.cycle_step)
        if level.sole("last") and most > 0:
            return attrs.evolve(self, length=min(most, self.length or most))
        return attrs.evolve(self, ceilings=[*self.ceilings, (level, most)])

    def with_station_cap(self, cap: Cap) -> Problem:
        if cap.weights.is_load and self.layout is None:
            return self.with_cycle(cap.most // cap.weights.time)
        return attrs.evolve(self, station_caps=[*self.station_caps, cap])

    def plan(self, solution: Solution) -> Plan:
        layout, assignments, needed = self.layout or PLAIN, [], {}
        for task in sorted(range(self.size), key=lambda task: (solution.station[task], solution.detail[task].start)):
            detail = solution.detail[task]
            assignment = Assignment(
                self.task_ids[task],
                solution.station[task],
                self.machine_ids[solution.machine[task]],
                leg=("out" if detail.is_out else "in") if layout.return_leg else None,
                place=layout.places[detail.place] if layout.places else None,
                start=shown(detail.start * self.time_unit) if layout.has_schedules else None,
            )
            assignments.append(assignment)
        if layout.return_leg:
            assignments.sort(key=lambda each: (each.station, each.leg))
        for here in solution.workplaces if self.needs else ():
            if idle := sorted(here.kit - {solution.machine[task] for task in here.tasks}):
                place = layout.places[here.place] if layout.places else None
                needed[here.station, place] = [self.machine_ids[machine] or "" for machine in idle]
        copies = {here.station: here.copies for here in solution.workplaces} if layout.extra_copies else {}
        return Plan(assignments, copies=copies, needed=needed)

    def solution(self, plan: Plan) -> Solution:
        """A plan in indices. It must have passed the checker."""
        rows, details = {each.task: (row, each) for row, each in enumerate(plan.assignments)}, []
        for row, each in (rows[task] for task in self.task_ids):
            place = self.layout.places.index(each.place) if self.layout and each.place is not None else 0
            start = row if self.layout and self.layout.setups else int(true_value(each.start or 0) / self.time_unit)
            needed = tuple(self.machine_index[name] for name in plan.needed.get((each.station, each.place), ()))
            details.append(Detail(plan.copies.get(each.station, 1), each.leg == "out", place, start, needed))
        machines = [self.machine_index[plan.equipment_of[task]] for task in self.task_ids]
        return Solution([plan.station_of[task] for task in self.task_ids], machines, details)

    def excesses(self, solution: Solution) -> list[tuple[int, int]]:
        """By how much a plan passes each line cap and ceiling, with that limit."""
        limits = [(self.total(cap.weights, solution), cap.most) for cap in self.line_caps]
        limits += [(self.value(solution, level), most) for level, most in self.ceilings]
        return [(max(0, amount - most), most) for amount, most in limits]

    def amounts(self, weights: Weights, solution: Solution) -> dict[int, int]:
        return values.amounts(weights, self.options, solution)

    def total(self, weights: Weights, solution: Solution) -> int:
        return values.total(weights, self.options, solution)

    def cycle_of(self, solution: Solution) -> Fraction | int:
        """The cycle time that the user gave, or else the shortest that the plan fits."""
        if self.pace or self.layout is None:
            return self.pace or max(self.amounts(Weights(time=1), solution).values())
        return values.shortest_cycle(self.layout, self.options, solution, self.cycle_step) * self.cycle_step

    def value(self, solution: Solution, level: Level | None = None) -> int:
        """The value of a level, by default the objective."""
        return sum(term.factor * self._term_value(term, solution) for term in (level or self.objective).terms)

    def _term_value(self, term: Term, solution: Solution) -> int:
        if term.kind == "total":
            return self.total(term.measures[0], solution)
        if term.kind == "peak":
            return max((max(self.amounts(weights, solution).values()) for weights in term.measures), default=0)
        if term.kind == "idle":
            layout = self.layout or PLAIN
            squares = values.squared_idle(layout, self.options, solution, self.cycle_of(solution))
            return int(squares * self.time_unit**2 / term.unit)
        if term.kind == "last":
            return max(solution.station)
        if term.kind == "cycle":
            assert self.layout is not None
            return values.shortest_cycle(self.layout, self.options, solution, self.cycle_step)
        if term.kind != "raw":
            not_understood(term.kind, "the engine")
        with blaming(term.aim.objective):
            return int(term.aim.objective.value(self.line, self.plan(solution)))
