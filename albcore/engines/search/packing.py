"""A line without precedence, in which each place is a station of its own. Its bounds hold for the real one."""

from fractions import Fraction

import attrs
import numpy as np

from albcore.engines.problem import Cap, Problem, Weights
from albcore.engines.problem.stations import Case
from albcore.engines.search import params
from albcore.engines.search.one_at_a_time import without_a_common_place
from albcore.engines.search.relaxation import level_of
from albcore.model.rules.properties import Property


def packing_relaxation(problem: Problem) -> Problem:
    """A task for a crew is only at its first place here. The others would lack it in their set-ups and averages."""
    layout = problem.station_model
    packed = _packed(problem, _never_at_one_place(problem) if layout.places else [])
    if not layout.crews:
        return packed
    return attrs.evolve(packed, layout=attrs.evolve(packed.station_model, setups=None), average_caps=())


def workplace_packing(problem: Problem) -> tuple[Problem, list[int]]:
    """The fewest workplaces, with a further task for each helper in a crew. Also the task that each one stands for."""
    layout, tasks = problem.station_model, list(range(problem.size))
    allowed, crews = list(layout.task_places), []
    for task, (size, sides) in enumerate(layout.crews):
        members = [task, *range(len(tasks), len(tasks) + size - 1)]
        tasks, allowed = tasks + [task] * (size - 1), allowed + [allowed[task]] * (size - 1)
        for member, side in zip(members, sides, strict=False):
            allowed[member] &= side
        crews += [[[member] for member in members]] if size > 1 else []
    of_task: list[list[int]] = [[] for _ in range(problem.size)]
    for member, task in enumerate(tasks):
        of_task[task].append(member)
    apart = [[[each for task in side for each in of_task[task]] for side in sides] for sides in _far_apart(problem)]
    apart += [[[each for task in side for each in of_task[task]] for side in sides] for sides in problem.apart]
    helped = attrs.evolve(layout.part(tasks, layout.overhead), task_places=allowed)
    if layout.crews:
        helped = attrs.evolve(helped, unattended=())
    counted = attrs.evolve(
        problem,
        task_ids=[problem.task_ids[task] for task in tasks],
        options=[problem.options[task] for task in tasks],
        average_caps=[[cap[task] for task in tasks] for cap in problem.average_caps],
        layout=helped,
        objective=level_of(problem, Weights(station=1)),
        apart=(),
        line_caps=(),
        stations=None,
    )
    return _packed(counted, [*apart, *crews, *without_a_common_place(helped)]), tasks


def _packed(problem: Problem, apart: list[list[list[int]]]) -> Problem:
    layout = problem.station_model

    def plain(weights: Weights) -> Weights:
        return attrs.evolve(weights.flattened(min), position=0 if layout.places else weights.position)

    terms = tuple(attrs.evolve(term, measures=(plain(term.measures[0]),)) for term in problem.objective.terms)
    alone = attrs.evolve(layout, return_leg=False, fixed_legs={}, places=(), task_places=(), exclusive=(), crews=())
    return attrs.evolve(
        problem,
        objective=attrs.evolve(problem.objective, terms=terms),
        predecessors=[()] * problem.size,
        properties=problem.properties | Property.ONE_WAY,
        # What allows a station its copies may be at another of its places.
        layout=attrs.evolve(alone, allows_copies=()) if layout.places else alone,
        together=() if layout.places else problem.together,
        apart=[*problem.apart, *apart],
        task_stations={},
        machine_stations={},
        spans=(),
        not_after=(),
        length=None if layout.places else problem.length,
        station_caps=[Cap(plain(cap.weights), cap.most) for cap in problem.station_caps],
        line_caps=[Cap(plain(cap.weights), cap.most) for cap in problem.line_caps],
    )


def _never_at_one_place(problem: Problem) -> list[list[list[int]]]:
    return without_a_common_place(problem.station_model) + _far_apart(problem)


def _far_apart(problem: Problem) -> list[list[list[int]]]:
    """The ends of a chain that is longer than the cycle in some case, or that has tasks which are kept apart."""
    layout, size = problem.station_model, problem.size
    if layout.takt is None or size > params.LARGE_LINE:
        return []
    clash, is_far = np.zeros((2, size, size), bool)
    for sides in problem.apart:
        side_of = np.full(size, -1)
        for index, side in enumerate(sides):
            side_of[list(side)] = index
        clash |= (side_of[:, None] != side_of) & (side_of[:, None] >= 0) & (side_of >= 0)
    for times, stretch in layout.cases or [Case(problem.options, Fraction(1))]:
        chain, room = np.full((size, size), -np.inf), float(layout.takt * layout.most_copies * stretch) * (1 + 1e-9)
        for task, (before, space) in enumerate(zip(problem.predecessors, problem.options, strict=True)):
            chain[task] = chain[list(before)].max(axis=0, initial=-np.inf)
            chain[task, task] = 0
            chain[task] += float(min(times[task][machine] for machine in space))
            is_far[task] |= (chain[task] > room) | (clash[task] & (chain[task] >= 0))
            is_far[task] |= is_far[list(before)].any(axis=0)
    return [[[task], np.flatnonzero(row).tolist()] for task, row in enumerate(np.tril(is_far, -1)) if row.any()]
