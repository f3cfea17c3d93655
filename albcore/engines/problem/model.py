"""The line and its rules as engines see them: indices and whole numbers."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property

import attrs

import albcore.engines.problem.fit as fit
import albcore.engines.problem.values as values
from albcore.checking.turns import turns_of
from albcore.engines.problem.solution import Detail, Solution, Workplace
from albcore.engines.problem.stations import StationModel
from albcore.engines.problem.weights import Cap, Level, Presence, Term, Weights, optional_fields_in_use
from albcore.errors import EngineError, not_understood
from albcore.model.line import Line
from albcore.model.numbers import DECIMALS, shown
from albcore.model.plan import Assignment, Plan
from albcore.model.rules.base import Constraint
from albcore.model.rules.blame import blaming
from albcore.model.rules.properties import Property
from albcore.model.rules.rulebook import Rulebook

# The features of a problem whose stations each do fixed times in turn. Every engine reads at least these.
TEXTBOOK = frozenset(
    {"together", "apart", "task_stations", "machine_stations", "spans", "station_caps", "line_caps", "ceilings", "raw"}
    | {"least_stations", "station", "time", "equipment", "task", "option", "at", "free", "total", "peak", "idle"}
)
KINDS = frozenset({"needs", "not_after", "once", "free_weight", "length", "last", "position"})
ONE_OPERATOR = frozenset(
    {"layout", "cycle", "overhead", "allowances", "extra_copies", "allows_copies", "unattended", "squared_margins"}
    | {"setups", "cases", "return_leg"}
)
SCHEDULES = frozenset({"places", "task_places", "exclusive", "occupies"})
CREWS = frozenset({"crews", "bare_kit"})
PEOPLE = frozenset({"people", "operator"})
ALL_FEATURES = (
    TEXTBOOK | KINDS | ONE_OPERATOR | SCHEDULES | CREWS | PEOPLE | {"origins", "present", "average_caps", "moves"}
)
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
    Each of `average_caps` gives each option an excess: at each workplace, the excesses times the own times add up to
    0 at most. The parts of a shared task follow each other, and have one id.
    """

    book: Rulebook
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
    average_caps: Sequence[Sequence[Mapping[int, int]]] = ()

    @property
    def line(self) -> Line:
        return self.book.line

    @property
    def station_model(self) -> StationModel:
        return self.layout or PLAIN

    @property
    def batch(self) -> int | None:
        return self.book.sharing.batch if self.book.sharing else None

    @cached_property
    def parts(self) -> Mapping[str, Sequence[int]]:
        """The indices of each of the line's tasks. Only a shared one has several."""
        parts: dict[str, list[int]] = {}
        for task, name in enumerate(self.task_ids):
            parts.setdefault(name, []).append(task)
        return parts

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
        holders += filter(None, [self.layout, self.station_model.overhead])
        used = {name for each in holders for name in optional_fields_in_use(each)}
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
        layout = self.station_model
        assignments = [each for station in solution.stations.values() for each in self._assignments(solution, station)]
        needed = {}
        for here in solution.workplaces:
            used = {solution.machine[task] for task in here.tasks if solution.detail[task].place == here.place}
            if idle := sorted(here.kit - used):
                place = layout.places[here.place] if layout.places else None
                needed[here.station, place] = [self.machine_ids[machine] or "" for machine in idle]
        copies = {here.station: here.copies for here in solution.workplaces} if layout.extra_copies else {}
        return Plan(assignments, copies=copies, needed=needed)

    def _assignments(self, solution: Solution, station: Sequence[Workplace]) -> Iterator[Assignment]:
        layout, order = self.station_model, fit.in_order(solution, station)
        starts: dict[int, fit.Time] = {}
        if layout.has_schedules:
            times = fit.times_in(self, solution, order)
            starts, _ = fit.walk(self, solution, order, times)
            # The start of a task without time does not tell its turn, which set-ups and other cases depend on.
            if all(times.values()) or not (layout.setups or layout.cases):
                order = sorted(order, key=starts.__getitem__)
        elif layout.return_leg and not layout.setups:
            order = sorted(order, key=lambda task: solution.detail[task].is_out)
        parts: dict[tuple[str, int], list[int]] = {}
        for task in order:
            parts.setdefault((self.task_ids[task], solution.machine[task]), []).append(task)
        for (name, machine), (task, *others) in parts.items():
            detail = solution.detail[task]
            yield Assignment(
                name,
                solution.station[task],
                self.machine_ids[machine],
                leg=("out" if detail.is_out else "in") if layout.return_leg else None,
                places=[layout.places[place] for place in detail.places] if layout.places else (),
                start=shown(starts[task] * self.time_unit) if starts else None,
                operators=[layout.people[person].name for person in detail.people],
                units=(1 + len(others)) * self.batch // len(self.parts[name]) if self.batch else None,
            )

    def solution(self, plan: Plan) -> Solution:
        """A plan in indices. It must have passed the checker."""
        layout = self.station_model
        rank = self._ranks(plan)
        person = {each.name: index for index, each in enumerate(layout.people)}
        stations, machines, details = [], [], []
        for name, parts in self.parts.items():
            for each in plan.parts[name]:
                place, *crew = map(layout.places.index, each.all_places) if layout.places else [0]
                needed = tuple(self.machine_index[it] for it in plan.needed.get((each.station, each.place), ()))
                people = tuple(person[it] for it in each.operators)
                detail = Detail(plan.copies.get(each.station, 1), each.leg == "out", place, rank.get(name, 0), needed)
                count = int(plan.share(each) * len(parts))
                stations += [each.station] * count
                machines += [self.machine_index[each.equipment]] * count
                details += [detail._replace(crew=tuple(crew), people=people)] * count
        return Solution(stations, machines, details)

    def _ranks(self, plan: Plan) -> dict[str, int]:
        """Each task's turn, where the order matters."""
        if not (self.station_model.setups or self.station_model.has_schedules):
            return {}
        turns = (turn for here in plan.stations.values() for turn in turns_of(self.book, here, plan.share))
        return {turn.assignment.task: rank for rank, turn in enumerate(turns)}

    def excesses(self, solution: Solution) -> list[tuple[int, int]]:
        """By how much a plan passes each line cap and ceiling, with that limit."""
        limits = [(self.total(cap.weights, solution), cap.most) for cap in self.line_caps]
        limits += [(self.value(solution, level), most) for level, most in self.ceilings]
        return [(max(0, amount - most), most) for amount, most in limits]

    def times(self, solution: Solution) -> list[int]:
        """Each task's own time."""
        return [values.own_time(self, solution, task) for task in range(self.size)]

    def amounts(self, weights: Weights, solution: Solution) -> dict[int, int]:
        return values.amounts(self, weights, solution)

    def total(self, weights: Weights, solution: Solution) -> int:
        return values.total(self, weights, solution)

    def cycle_of(self, solution: Solution) -> Fraction | int:
        """The cycle time that the user gave, or else the shortest that the plan fits."""
        if self.pace or self.layout is None:
            return self.pace or max(self.amounts(Weights(time=1), solution).values())
        return values.shortest_cycle(self, solution, self.cycle_step) * self.cycle_step

    def value(self, solution: Solution, level: Level | None = None) -> int:
        """The value of a level, by default the objective."""
        return sum(term.factor * self._term_value(term, solution) for term in (level or self.objective).terms)

    def _term_value(self, term: Term, solution: Solution) -> int:
        if term.kind == "total":
            return self.total(term.measures[0], solution)
        if term.kind == "peak":
            return max((max(self.amounts(weights, solution).values()) for weights in term.measures), default=0)
        if term.kind == "idle":
            squares = values.squared_idle(self, solution, self.cycle_of(solution))
            return int(squares * self.time_unit**2 / term.unit)
        if term.kind == "last":
            return max(solution.station)
        if term.kind == "cycle":
            return values.shortest_cycle(self, solution, self.cycle_step)
        if term.kind == "moves":
            return values.moves(term, solution)
        if term.kind != "raw":
            not_understood(term.kind, "the engine")
        with blaming(term.aim.objective):
            return int(term.aim.objective.value(self.line, self.plan(solution)))
