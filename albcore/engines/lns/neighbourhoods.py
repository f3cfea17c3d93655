"""Cuts windows out of a plan: a few stations whose tasks are free, each on its most promising equipment."""

import random
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Literal

import attrs

from albcore.engines.cpsat import params
from albcore.engines.cpsat.frame import Frame, choices_of
from albcore.engines.problem import Problem, Solution, Weights, Workplace
from albcore.engines.problem.horizon import most_stations, proved_horizon

Move = Literal["near", "far", "add", "drop"]
"""Neighbouring stations, two distant groups, or neighbours with one station more or one fewer."""


@attrs.frozen
class Window:
    """A frame, and the plan that it was cut from, in the frame's numbering."""

    frame: Frame
    start: Solution


class Neighbourhoods:
    """Cuts the windows of one problem."""

    def __init__(self, problem: Problem, rng: random.Random) -> None:
        self.problem, self.rng = problem, rng
        self.is_gapless = problem.stations is None or problem.is_position_free
        # Where rules read station numbers and none may be empty, a frame must say exactly how many are in use.
        self.is_rigid = problem.stations is None and not problem.is_position_free
        self.last = most_stations(problem) if self.is_gapless else problem.last_station
        self.anywhere = proved_horizon(problem).stations
        self.moves: list[Move] = ["near", "far", "add", "drop"] if self.is_rigid else ["near", "far", "add"]

    def cut(self, plan: Solution, move: Move, centre: int, width: int, prices: Mapping[int, float]) -> Window:
        """A window of about `width` stations, which holds the station `centre`."""
        groups = self._groups(plan, move, centre, width)
        tasks = [task for task, station in enumerate(plan.station) if any(station in group for group in groups)]
        if move == "add" and max(plan.station) < self.last and groups[0][-1] < self.last:
            plan, groups = _shifted(plan, groups[0][-1], 1), [[*groups[0], groups[0][-1] + 1]]
        elif move == "drop" and len(groups[0]) > 1:
            plan, groups = _shifted(plan, self.rng.choice(groups[0][:-1]), -1), [groups[0][:-1]]
        stations = [station for group in groups for station in group]
        free = set(tasks)
        closed = [here for here in plan.workplaces if here.tasks[0] not in free]
        last_closed = closed[-1].station if closed else 0
        machines = self._promising(plan, tasks, prices)
        reach = self._reach(plan, tasks, stations)
        frame = Frame(
            stations=stations,
            choices={task: choices_of(self.problem, task, reach[task], machines[task]) for task in tasks},
            plan=plan,
            closed=closed,
            required=[station for station in stations if station < last_closed] if self.is_rigid else (),
            runs=[stations] if self.is_rigid else groups if self.is_gapless else (),
            people=self._people(plan, closed, tasks),
        )
        return Window(frame, plan)

    def _people(self, plan: Solution, closed: Sequence[Workplace], tasks: Sequence[int]) -> list[int]:
        """Those who work in the window, and a few without a workplace, mostly the fastest at some of its tasks."""
        people = self.problem.station_model.people
        seated = {here.person for here in plan.workplaces if here.person is not None}
        idle = [person for person in range(len(people)) if person not in seated]
        if len(idle) > params.NEW_PEOPLE:
            some = self.rng.sample(tasks, min(len(tasks), params.TASKS_TO_JUDGE_PEOPLE))
            merit = {it: sum(people[it].paces[task] for task in some) for it in idle}
            idle.sort(key=lambda it: -merit[it] * self.rng.uniform(1, params.TIME_NOISE))
        return sorted(seated - {here.person for here in closed}) + idle[: params.NEW_PEOPLE]

    def _groups(self, plan: Solution, move: Move, centre: int, width: int) -> list[list[int]]:
        rng, in_use = self.rng, set(plan.station)
        if not self.is_gapless:
            in_use |= {each for station in in_use for each in (station - 1, station + 1) if 1 <= each <= self.last}
            in_use.add(rng.choice(self.anywhere))
        slots = sorted(in_use)

        def around(position: int, count: int) -> list[int]:
            first = max(0, min(position - rng.randrange(count), len(slots) - count))
            return slots[first : first + count]

        if move != "far" or width >= len(slots):
            return [around(slots.index(centre), width)]
        near = around(slots.index(centre), (width + 1) // 2)
        # Precedence lets tasks travel short ways only, while a line cap links any two stations.
        spread = len(slots) if rng.getrandbits(1) else 2 * width
        others = [at for at, each in enumerate(slots) if each not in near and abs(at - slots.index(centre)) <= spread]
        far = [station for station in around(rng.choice(others), max(1, width // 2)) if station not in near]
        return sorted([near, far])

    def _reach(self, plan: Solution, tasks: Sequence[int], stations: Sequence[int]) -> dict[int, list[int]]:
        """The open stations that the tasks which stay leave to each free task."""
        problem = self.problem
        # On a U-line the way of a unit runs on over the stations in reverse.
        turn = 2 * max(stations[-1], *plan.station) + 1
        is_u_line = bool(problem.layout and problem.layout.return_leg)

        def way(task: int) -> int:
            return turn - plan.station[task] if plan.detail[task].is_out else plan.station[task]

        first: dict[int, int] = {}
        last: dict[int, int] = {}
        for task in tasks:
            first[task] = max((first.get(each, way(each)) for each in problem.predecessors[task]), default=0)
        for task in reversed(tasks):
            last[task] = min((last.get(each, way(each)) for each in problem.successors[task]), default=turn)
        reach = {
            task: [
                station
                for station in stations
                if first[task] <= station <= last[task] or (is_u_line and first[task] <= turn - station <= last[task])
            ]
            for task in tasks
        }
        for task in self.rng.sample(tasks, max(0, len(tasks) - params.MOST_TASKS)):
            reach[task] = [plan.station[task]]
        return reach

    def _promising(self, plan: Solution, tasks: Sequence[int], prices: Mapping[int, float]) -> dict[int, list[int]]:
        """Each task keeps its machine. It may also use those nearby, a few bargains, and one of its own choosing."""
        options, rng = self.problem.options, self.rng
        if len(self.problem.machine_ids) <= params.MACHINES_PER_TASK:
            return {task: list(options[task]) for task in tasks}
        pool = {plan.machine[task] for task in tasks}
        pool.update(self._bargains(plan, tasks, prices, pool))
        chosen = {}
        for task in tasks:
            space = options[task]
            ranked = sorted(pool & space.keys(), key=lambda kind: (space[kind] + 1) * rng.uniform(1, params.TIME_NOISE))
            kinds = {plan.machine[task], *ranked[: params.MACHINES_PER_TASK - 1]}
            if len(space) <= params.MACHINES_PER_TASK:
                kinds.update(space)
            elif rng.random() < params.FAVOURITE_CHANCE:
                kinds.add(self._favourite(task))
            chosen[task] = sorted(kinds)
        return chosen

    def _favourite(self, task: int) -> int:
        """The machine that suits a task best by one of the measures that weigh options, or else any."""
        problem, space = self.problem, self.problem.options[task]
        weights = self.rng.choice([Weights(), *(each for each in problem.line_measures if each.time or each.option)])
        return min(space, key=lambda kind: (weights.of_option(task, kind, space[kind]), self.rng.random()))

    def _bargains(
        self, plan: Solution, tasks: Sequence[int], prices: Mapping[int, float], present: set[int]
    ) -> list[int]:
        """The machines that could take over most, for their price, of what a part of the window's tasks cost now."""
        options, rng = self.problem.options, self.rng
        busy: dict[tuple[int, int], int] = defaultdict(int)
        for task in tasks:
            busy[plan.station[task], plan.machine[task]] += options[task][plan.machine[task]] + 1
        offers: dict[int, list[tuple[float, int]]] = defaultdict(list)
        for task in rng.sample(tasks, (len(tasks) + 1) // 2):
            own = plan.machine[task]
            worth = prices[own] * (options[task][own] + 1) / busy[plan.station[task], own]
            for machine, time in options[task].items():
                if machine not in present:
                    offers[machine].append((worth / (time + 1), time + 1))

        def gain(machine: int) -> float:
            room, total = self.problem.cycle + 1, 0.0
            for rate, time in sorted(offers[machine], reverse=True):
                if time <= room:
                    room, total = room - time, total + rate * time
            return total / prices[machine] * rng.uniform(1, params.BARGAIN_NOISE)

        return sorted(offers, key=gain, reverse=True)[: params.NEW_MACHINES]


def _shifted(plan: Solution, after: int, by: int) -> Solution:
    return plan.moved(lambda station: station + by * (station > after))
