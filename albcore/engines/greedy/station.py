"""One station while it is filled: whether one more task fits it, under the caps, the needs and the layout."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from albcore.engines.problem import Cap, Presence, Problem, Solution, Weights, Workplace, fit
from albcore.engines.problem.feasibility import completions, resources_of

_MOST_KITS = 8  # Ways to meet a machine's needs that are compared.


class Place(NamedTuple):
    """`amounts` are those of the station caps, but for what they count once."""

    tasks: tuple[int, ...]
    kit: frozenset[int]
    amounts: Sequence[int]


class Step(NamedTuple):
    task: int
    machine: int
    place: int
    start: int


class Filling(NamedTuple):
    """What a station holds so far. No task takes more than `spare`, and `bought` is the price of the kits.

    `lost` is the time that goes to overhead, set-ups and waiting. `spent` has the amounts of the line caps. Under a
    schedule, `free_from` says when each resource is free and when each task has ended.
    """

    places: Mapping[int, Place]
    steps: tuple[Step, ...]
    load: int
    spare: int
    bought: int
    lost: int
    spent: Sequence[int]
    free_from: Mapping[object, int]


class Station:
    """It has `width` copies, or at most that many places. `machine` is scratch space with an entry for each task."""

    def __init__(
        self,
        problem: Problem,
        number: int,
        width: int,
        cost: Weights,
        barred: Sequence[Presence],
        line_caps: Sequence[Cap],
        machine: list[int],
    ) -> None:
        self.problem, self.number, self.width, self.cost = problem, number, width, cost
        self.barred, self.line_caps, self.machine = barred, line_caps, machine
        layout = self.layout = problem.layout
        self.copies = width if layout and layout.extra_copies else 1
        self.room = None if layout is None or layout.takt is None else layout.takt * self.copies
        self._plan = Solution((), machine)
        self._unused = Place((), frozenset(), [cap.weights.of_station(number) for cap in problem.station_caps])
        spare = problem.cycle if self.room is None else min(problem.cycle, math.floor(self.room))
        self.empty = Filling({}, (), 0, spare, 0, 0, [0] * len(line_caps), {})

    def spare_for(self, filling: Filling, task: int) -> int:
        """The task fits on no machine that takes longer."""
        layout, free_from = self.layout, filling.free_from
        if layout is None or self.room is None or not layout.has_schedules:
            return filling.spare
        start = max((free_from.get(before, 0) for before in self.problem.predecessors[task]), default=0)
        if layout.places and len(filling.places) == self.width and min(self.problem.options[task].values()):
            if not (places := layout.task_places[task] & filling.places.keys()):
                return -1
            start = max(start, min(free_from.get(("place", place), 0) for place in places))
        return min(filling.spare, math.floor(self.room) - start)

    def with_task(self, filling: Filling, task: int, machine: int) -> Filling | None:
        """The station with the task added after the others, where it can start first."""
        self.machine[task] = machine
        if self.barred and any(kind.comes_with((task, machine)) for kind in self.barred):
            return None
        for step in self._steps(filling, task, machine):
            before = filling.places.get(step.place, self._unused)
            for kit in self._kits(before.kit, machine):
                if after := self._with_step(filling, step, before, kit):
                    return after
        return None

    def _steps(self, filling: Filling, task: int, machine: int) -> Sequence[Step]:
        layout, free_from = self.layout, filling.free_from
        if layout is None or not layout.has_schedules:
            return [Step(task, machine, 0, len(filling.steps) if layout and layout.setups else 0)]
        ready = max((free_from.get(before, 0) for before in self.problem.predecessors[task]), default=0)
        steps = []
        for place in sorted(layout.task_places[task]) if layout.places else [0]:
            if place in filling.places or len(filling.places) < self.width:
                resources = resources_of(self.problem, task, machine, place)
                steps.append(Step(task, machine, place, max([ready, *(free_from.get(it, 0) for it in resources)])))
        return sorted(steps, key=lambda step: (step.start, step.place not in filling.places))

    def _kits(self, kit: frozenset[int], machine: int) -> Sequence[frozenset[int]]:
        if machine in kit:
            return [kit]
        if machine not in self.problem.needs:
            return [kit | {machine}]
        allowed = self.problem.machine_stations

        def is_allowed(each: int) -> bool:
            is_barred = any(each in kind.machines for kind in self.barred)
            return not is_barred and self.number in allowed.get(each, (self.number,))

        kits = islice(completions(self.problem.needs, kit | {machine}, is_allowed), _MOST_KITS)
        return sorted(kits, key=lambda each: (sum(map(self.cost.of_equipment, each)), len(each)))

    def _with_step(self, filling: Filling, step: Step, before: Place, kit: frozenset[int]) -> Filling | None:
        problem, number, (task, machine, _, _) = self.problem, self.number, step
        time, new, tasks = problem.options[task][machine], kit - before.kit, (*before.tasks, task)
        amounts, spent = [], []
        for amount, cap in zip(before.amounts, problem.station_caps, strict=True):
            weights = cap.weights
            amount += weights.of_option(task, machine, time, number) + sum(
                weights.of_equipment(it, number) for it in new
            )
            if amount + (sum(self._once(weights, tasks, kit)) if weights.once else 0) > cap.most:
                return None
            amounts.append(amount)
        for amount, cap in zip(filling.spent, self.line_caps, strict=True):
            weights = cap.weights
            held = sum(weights.of_equipment(it, number) for it in new) + weights.of_station(number) * (not before.tasks)
            spent.append(amount + self.copies * held + weights.of_option(task, machine, time, number))
            if spent[-1] > cap.most:
                return None
        after = Filling(
            {**filling.places, step.place: Place(tasks, kit, amounts)},
            (*filling.steps, step),
            filling.load + time,
            filling.spare - time,
            filling.bought + self.copies * sum(map(self.cost.of_equipment, new)),
            filling.lost,
            spent,
            filling.free_from,
        )
        if self.layout is None:
            return after
        return self._scheduled(after, time) if self.layout.has_schedules else self._fitted(after)

    def _once(self, weights: Weights, tasks: Sequence[int], kit: frozenset[int]) -> Iterator[int]:
        chosen = [(task, self.machine[task]) for task in tasks]
        return (weight for kind, weight in weights.once.items() if kind.is_among(chosen, kit))

    def _fitted(self, filling: Filling) -> Filling | None:
        assert self.layout is not None
        if self.room is None:
            return filling
        here = Workplace(self.number, 0, self.copies, filling.places[0].tasks, filling.places[0].kit)
        demands = list(fit.demands(self.problem, self._plan, [here]))
        if not all(demand.fits(self.room) for demand in demands):
            return None
        spare = math.floor(self.room - demands[0].time) - math.isqrt(math.floor(demands[0].squared_margin))
        lost = self.layout.added(here, self.machine)
        return filling._replace(spare=min(spare, self.problem.cycle - filling.load), lost=lost)

    def _scheduled(self, filling: Filling, time: int) -> Filling | None:
        assert self.layout is not None
        task, machine, place, start = filling.steps[-1]
        overhead = self.layout.overhead.station if self.layout.overhead else 0
        if self.room is not None and start + time + overhead > self.room:
            return None
        resources = resources_of(self.problem, task, machine, place)
        waiting = start - filling.free_from.get(resources[0], 0) if resources else 0
        return filling._replace(
            spare=min(self.empty.spare, self.problem.cycle - filling.load),
            lost=filling.lost + waiting,
            free_from={**filling.free_from, **dict.fromkeys([task, *resources], start + time)},
        )
