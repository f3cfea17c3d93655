"""Builds a line station by station, each with the shape and the people that pay best."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import product
from random import Random
from typing import Literal, NamedTuple

from albcore.engines.greedy import params
from albcore.engines.greedy.filler import Filled, Filler
from albcore.engines.greedy.frontier import Frontier
from albcore.engines.greedy.staff import Staff
from albcore.engines.greedy.station import Shape, Station, StationRules
from albcore.engines.problem import TEXTBOOK, Detail, Groups, Presence, Problem, Solution, Weights
from albcore.engines.stopping import StopSignal

Style = Literal["cheapest", "fastest", "within_line_caps"]
"""Cheap equipment, or fast equipment at stations as wide as they may be, or the latter while the line caps last."""


class Approach(NamedTuple):
    """Tasks from `first_out` on are on a U-line's way out, and the groups have their arcs reversed.

    With a `seed` other than 0, chance has a part in the choices.
    """

    groups: Groups
    first_out: int
    style: Style
    seed: int = 0


def greedy_plan(problem: Problem, approach: Approach, stop: StopSignal) -> Solution | None:
    """A plan that may break only rules that the incumbent tests. At the stop it raises TimeUpError."""
    return _Builder(problem, approach, stop).build()


class _Builder:
    def __init__(self, problem: Problem, approach: Approach, stop: StopSignal) -> None:
        self.problem, self.approach, self.layout = problem, approach, problem.station_model
        self.random = Random(approach.seed)
        totals = [term.measures[0] for term in problem.objective.terms if term.kind == "total"]
        self.cost = totals[0] if totals and approach.style == "cheapest" else Weights()
        line_caps = problem.line_caps if approach.style == "within_line_caps" else ()
        self.rules = StationRules(problem, approach.first_out, self.cost, line_caps)
        self.effort = params.THOROUGH
        if problem.size > params.MOST_FOR_THOROUGH and not problem.features <= TEXTBOOK:
            self.effort = params.HASTY
        work = [min(space.values(), default=0) * self._luck() for space in problem.options]
        self.frontier = Frontier(problem, approach.groups, work)
        self.filler = Filler(self.rules, self.frontier, self.effort, stop)
        self.staff = Staff(problem, self.filler.fastest) if self.layout.people else None
        self.shapes, self.compared_shapes = self._shapes()
        self.line: list[Filled] = []

    def build(self) -> Solution | None:
        problem = self.problem
        retreats = params.RETREATS_PER_TASK * problem.size if problem.not_after else 0
        may_stay_empty = problem.stations is not None and not problem.is_position_free
        while self.frontier.ready:
            if len(self.line) >= problem.last_station:
                return None
            filled = self._best_filling()
            if filled.picks or may_stay_empty:
                self._append(filled)
            elif self.line and (retreats := retreats - 1) >= 0:
                # What the last station gives up may go between it and the tasks that must not follow it.
                self._retreat()
            else:
                return None
        is_too_wide = problem.stations is not None and sum(each.workplaces for each in self.line) > problem.stations
        return None if is_too_wide else self._solution()

    def _luck(self) -> float:
        return 1 + params.NOISE * self.random.random() if self.approach.seed else 1

    def _shapes(self) -> tuple[list[Shape], int]:
        """The shapes in the order in which they are tried, and how many of those that take a task are compared."""
        places = len(self.layout.places) or 1
        if self.layout.takt is None:
            return [Shape(1, places)], 1
        counts = product(range(1, self.layout.most_copies + 1), range(1, places + 1))
        shapes = sorted((Shape(*each) for each in counts), key=lambda shape: shape.copies * shape.places)
        if self.approach.style == "fastest" and self.problem.length is not None:
            return shapes[::-1], 1
        return shapes, self.effort.shapes

    def _append(self, filled: Filled) -> None:
        self.line.append(filled)
        for pick in filled.picks:
            self.frontier.take(pick.groups, len(self.line))
        if self.staff:
            self.staff.toggle(filled.people)
            self.staff.add_work(filled.tasks, -1)

    def _retreat(self) -> None:
        """Take the last group back. A station that this empties would be filled as before, so the retreat goes on."""
        while self.line:
            filled = self.line.pop()
            for pick in reversed(filled.picks):
                self.frontier.give_back(pick.groups)
            if self.staff:
                self.staff.toggle(filled.people)
                self.staff.add_work(filled.tasks, 1)
            if len(filled.picks) > 1:
                self._append(filled._replace(picks=filled.picks[:-1]))
                return

    def _best_filling(self) -> Filled:
        barred, spent = self._barred(), self._spent()
        tried: list[Filled] = []
        for is_last_resort in (False, True):
            for shape in self.shapes:
                stations = (
                    Station(self.rules, len(self.line) + 1, shape, barred, spent, people)
                    for people in self._seatings(is_last_resort)
                )
                if fillings := list(self._fillings(stations, is_last_resort)):
                    tried.append(self._best_of(fillings))
                if len(tried) == self.compared_shapes:
                    break
            if tried:
                return self._best_of(tried)
        return Filled(Station(self.rules, len(self.line) + 1, self.shapes[0], barred, spent, ()), [])

    def _fillings(self, stations: Iterable[Station], is_last_resort: bool) -> Iterator[Filled]:
        for station in stations:
            filled = self.filler.fill(station, is_last_resort)
            if filled.picks:
                yield filled
                if filled.filling.load >= self.effort.full * station.room * station.shape.places:
                    return

    def _seatings(self, is_last_resort: bool) -> Iterator[Sequence[int]]:
        """Orders in which the free people take places. They differ in the first."""
        staff = self.staff
        if staff is None:
            yield ()
            return
        free, ready = staff.least_needed_first(), self.frontier.ready
        tasks = [
            self.filler.members[group][0] for group in (ready if is_last_resort else ready[: self.effort.compared])
        ]
        able = [person for person in free if any(staff.can_do(person, task) for task in tasks)]
        for person in able if is_last_resort else able[: self.effort.people]:
            yield [person, *(other for other in free if other != person)]

    def _best_of(self, fillings: Sequence[Filled]) -> Filled:
        return fillings[0] if len(fillings) == 1 else max(fillings, key=self._merit)

    def _merit(self, filled: Filled) -> tuple[int, float]:
        """The work done for the price, or for each workplace if nothing has one. People count as they are needed."""
        tasks, crews = filled.tasks, self.layout.crews
        work = sum(self.filler.fastest[task] * (crews[task].size if crews else 1) for task in tasks)
        price = filled.filling.bought + self.cost.station * filled.workplaces
        merit = work * (1 + params.WIDER_BONUS * filled.workplaces) / (price or filled.workplaces) * self._luck()
        if self.staff is None:
            return 0, merit
        demand = self.staff.demand_for(filled.people) / filled.workplaces
        self.staff.add_work(tasks, -1)
        stranded = self.staff.stranded_without(filled.people)
        self.staff.add_work(tasks, 1)
        return -stranded, merit / demand

    def _barred(self) -> list[Presence]:
        """What may not follow the stations before the next."""
        barred = []
        for gap in self.problem.not_after:
            for filled in self.line[-gap.within :]:
                kit = (machine for place in filled.filling.places.values() for machine in place.kit)
                if gap.first.is_among(((step.task, step.machine) for step in filled.filling.steps), kit):
                    barred.append(gap.then)
                    break
        return barred

    def _spent(self) -> Mapping[int, int]:
        """What the line has taken of its caps. Free copies count in full, and kinds were chosen beforehand."""
        if not self.line:
            return {}
        before, own = self.line[-1].station.spent, self.line[-1].filling.spent
        return {**before, **{row: before.get(row, 0) + amount for row, amount in own.items()}}

    def _solution(self) -> Solution:
        problem, layout = self.problem, self.layout
        machine, detail = [0] * problem.size, [Detail()] * problem.size
        for filled in self.line:
            steps, copies = filled.filling.steps, filled.station.shape.copies
            for turn, step in enumerate(steps, 1):
                own, (place, *crew), is_out = Detail(), step.places, step.task >= self.approach.first_out
                if problem.layout or problem.needs:
                    # The incumbent drops what no machine needs.
                    needed = tuple(filled.filling.places[place].kit) if problem.needs else ()
                    start = (-turn if is_out else turn) if layout.setups or layout.has_schedules else 0
                    own = Detail(copies, is_out, place, start, needed, tuple(crew), step.people)
                for task in step.tasks:
                    machine[task], detail[task] = step.machine, own
        return Solution([self.frontier.station[group] for group in self.approach.groups.group_of], machine, detail)
