"""Puts whole stations in another order. That costs no station and no machine, and may save many moves."""

import random
from collections.abc import Mapping, Sequence

from albcore.engines.incumbent import Incumbent
from albcore.engines.problem import Problem
from albcore.engines.problem.feasibility import keeps_positions
from albcore.model.ordering import topological_order
from albcore.model.rules.properties import Property

_TRIES_PER_STATION, _SHARE_OF_THE_TIME = 30, 0.1  # So many tries without a gain end it.
_WORK_PER_TASK = 4e-6


def station_order(problem: Problem, station: Sequence[int], places: Mapping[int, float]) -> list[int]:
    """The stations in an order that keeps precedence and otherwise follows `places`. Empty if there is none."""
    earlier: dict[int, set[int]] = {number: set() for number in places}
    for task, predecessors in enumerate(problem.predecessors):
        earlier[station[task]].update(station[before] for before in predecessors if station[before] != station[task])
    return topological_order(earlier, places)


def reorder_stations(incumbent: Incumbent, seed: int) -> None:
    """Again and again, send a station to where one of its tasks is today, or swap the two. Ties are taken."""
    problem, plan, value, homes = incumbent.problem, incumbent.best, incumbent.value, _homes(incumbent.problem)
    if plan is None or not (value and homes and Property.ONE_WAY in problem.properties):
        return
    rng, stop = random.Random(seed), incumbent.stop.within(_SHARE_OF_THE_TIME * incumbent.stop.remaining)
    numbers, failures = sorted(set(plan.station)), 0
    while failures < _TRIES_PER_STATION * len(numbers) and not stop.is_set:
        stop.clock.charge(_WORK_PER_TASK * problem.size)
        task, home = rng.choice(homes)
        places: dict[int, float] = {number: number for number in numbers}
        if home in places and rng.getrandbits(1):
            places[home] = plan.station[task]
        places[plan.station[task]] = home + rng.gauss(0, 1)
        order = station_order(problem, plan.station, places)
        changed = plan.moved(dict(zip(order, numbers, strict=True)).__getitem__)
        new = problem.value(changed)
        failures += 1
        if new <= value and keeps_positions(problem, changed):
            plan, value, failures = changed, new, 0 if new < value else failures
    incumbent.submit(plan)


def _homes(problem: Problem) -> list[tuple[int, int]]:
    """Each task with a station at which it weighs less."""
    homes = []
    for term in problem.objective.terms:
        homes += [(task, station) for task, today in enumerate(term.current) for station in sorted(today)]
        for weights in term.measures:
            homes += [(task, at) for at, extra in weights.at.items() for task, it in extra.task.items() if it < 0]
    return homes
