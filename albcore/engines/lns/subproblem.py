"""Some stations of a plan, as a problem of their own."""

from collections import Counter
from collections.abc import Mapping, Sequence

import attrs

from albcore.engines.problem import (
    ALL_FEATURES,
    Cap,
    Gap,
    Presence,
    Problem,
    Solution,
    Span,
    StationModel,
    Weights,
    Workplace,
)


class Subproblem:
    """The tasks at these stations, under what the rest of the plan leaves of each limit.

    No other station may have to lie between two of them. On a U-line, or where numbers matter, they are a run.
    """

    def __init__(self, whole: Problem, plan: Solution, stations: Sequence[int]) -> None:
        whole.require_only(ALL_FEATURES - {"moves"}, "a subproblem")
        self._whole, self._plan = whole, plan
        self.offset = min(stations) - 1
        chosen = set(stations)
        self.tasks = [task for task, station in enumerate(plan.station) if station in chosen]
        self._index = index = {task: position for position, task in enumerate(self.tasks)}
        origins = whole.station_model.origins or range(whole.size)
        self._first = {origins[task]: index[task] for task in reversed(self.tasks)}
        outside = [here for here in plan.workplaces if here.station not in chosen]
        self._copies_outside = Counter(machine for here in outside for machine in [*here.kit] * here.copies)
        self.start = plan.part(self.tasks).moved(lambda station: station - self.offset)
        room = whole.stations and whole.stations - sum(here.copies for here in outside)
        length = whole.length and whole.length - len({here.station for here in outside})
        # The stations after the window stay where they are if they are built, or if their numbers have costs.
        has_costs = any(term.measures[0].at for term in whole.objective.terms) and max(stations) < max(plan.station)
        self.keeps_numbers = has_costs or bool(whole.stations and not whole.is_position_free)
        if self.keeps_numbers:
            length = len(stations)
        layout = whole.layout and self._layout(whole.layout, outside, max(stations))
        terms = [attrs.evolve(term, measures=(self._part(term.measures[0]),)) for term in whole.objective.terms]
        problem = attrs.evolve(
            whole,
            task_ids=[whole.task_ids[task] for task in self.tasks],
            options=[whole.options[task] for task in self.tasks],
            predecessors=[self._among(whole.predecessors[task]) for task in self.tasks],
            stations=room,
            length=length,
            layout=layout,
            not_after=[Gap(gap.first.part(index), gap.then.part(index), gap.within) for gap in whole.not_after],
            objective=attrs.evolve(whole.objective, terms=tuple(terms)),
            together=[self._among(tasks) for tasks in whole.together if tasks[0] in index],
            apart=[sides for rule in whole.apart if len(sides := [*filter(None, map(self._among, rule))]) > 1],
            task_stations=self._task_stations(len(stations) + 2),
            machine_stations={machine: self._shifted(allowed) for machine, allowed in whole.machine_stations.items()},
            spans=[
                Span(index[span.first], index[span.then], span.least, span.most)
                for span in whole.spans
                if span.first in index and span.then in index
            ],
            station_caps=[Cap(self._part(cap.weights), cap.most) for cap in whole.station_caps],
            least_stations=1,
            average_caps=[[excess[task] for task in self.tasks] for excess in whole.average_caps],
        )
        parts = [(self._part(cap.weights), cap.most - whole.total(cap.weights, plan)) for cap in whole.line_caps]
        self.problem = attrs.evolve(
            problem, line_caps=[Cap(part, problem.total(part, self.start) + spare) for part, spare in parts]
        )

    def _layout(self, whole: StationModel, outside: Sequence[Workplace], last: int) -> StationModel:
        """People who work elsewhere keep their numbers, and can do nothing here."""
        layout = whole.part(self.tasks, whole.overhead and self._part(whole.overhead))
        busy = {here.person for here in outside}
        unable: list[dict[int, int]] = [{} for _ in self.tasks]
        people = [attrs.evolve(it, options=unable) if index in busy else it for index, it in enumerate(layout.people)]
        legs = {}
        if layout.return_leg:
            for is_out, links in ((False, self._whole.successors), (True, self._whole.predecessors)):
                for task, position in self._index.items():
                    if any(self._plan.station[each] > last for each in links[task]):
                        legs[position] = is_out
        return attrs.evolve(layout, people=people, fixed_legs=legs)

    def _among(self, tasks: Sequence[int]) -> list[int]:
        return [self._index[task] for task in tasks if task in self._index]

    def _shifted(self, stations: frozenset[int]) -> frozenset[int]:
        return frozenset(station - self.offset for station in stations if station > self.offset)

    def _task_stations(self, count: int) -> dict[int, frozenset[int]]:
        index, station = self._index, self._plan.station
        allowed = {
            index[task]: self._shifted(each) for task, each in self._whole.task_stations.items() if task in index
        }
        for span in self._whole.spans:
            for task, other, sign in ((span.then, span.first, 1), (span.first, span.then, -1)):
                if task in index and other not in index:
                    numbers = allowed.get(index[task], range(1, count + 1))
                    distances = ((number, sign * (number + self.offset - station[other])) for number in numbers)
                    allowed[index[task]] = frozenset(number for number, distance in distances if span.allows(distance))
        return allowed

    def _part(self, weights: Weights) -> Weights:
        index = self._index
        free = {machine: count - self._copies_outside[machine] for machine, count in weights.free.items()}
        return attrs.evolve(
            weights,
            once=self._kinds(weights.once),
            present=self._kinds(weights.present),
            operator={(self._first[task], it): n for (task, it), n in weights.operator.items() if task in self._first},
            task={index[task]: weight for task, weight in weights.task.items() if task in index},
            option={(index[task], each): weight for (task, each), weight in weights.option.items() if task in index},
            at={number - self.offset: self._part(each) for number, each in weights.at.items() if number > self.offset},
            free={machine: count for machine, count in free.items() if count > 0},
        )

    def _kinds(self, weights: Mapping[Presence, int]) -> dict[Presence, int]:
        parts = Counter[Presence]()
        for kind, weight in weights.items():
            parts[kind.part(self._index)] += weight
        return {kind: weight for kind, weight in parts.items() if kind != Presence()}
