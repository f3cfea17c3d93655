"""Stations that do one task at a time, where the layout would allow more.

Such plans need no schedule, so the search finds good ones far sooner. Where each workplace buys its own kit, they are
nearly as cheap as any.
"""

import math
from collections import defaultdict
from itertools import combinations

import attrs

from albcore.engines.incumbent import Incumbent
from albcore.engines.problem import Solution, StationModel


def one_at_a_time(incumbent: Incumbent) -> Incumbent | None:
    """An incumbent that passes its plans on with their places. None where long lines are barred or cost more."""
    problem, layout = incumbent.problem, incumbent.problem.layout
    if not (layout and layout.has_schedules and layout.has_equipment and layout.takt) or layout.crews:
        return None
    if problem.length or any(weights.position for weights in problem.line_measures):
        return None
    in_turn = attrs.evolve(layout, places=(), task_places=(), exclusive=(), occupies=())
    restricted = attrs.evolve(problem, layout=in_turn, apart=[*problem.apart, *without_a_common_place(layout)])

    def pass_on() -> None:
        if inner.best and (plan := _at_places(layout, inner.best)):
            incumbent.submit(plan)

    inner = Incumbent(
        restricted.with_cycle(math.floor(layout.takt * layout.most_copies)), incumbent.stop, on_change=pass_on
    )
    return inner


def without_a_common_place(layout: StationModel) -> list[list[list[int]]]:
    """Rules that keep such tasks apart."""
    by_places = defaultdict(list)
    for task, allowed in enumerate(layout.task_places):
        by_places[allowed].append(task)
    return [[by_places[one], by_places[other]] for one, other in combinations(by_places, 2) if not one & other]


def _at_places(layout: StationModel, plan: Solution) -> Solution | None:
    details = list(plan.detail)
    for here in plan.workplaces:
        places = frozenset.intersection(*(layout.task_places[task] for task in here.tasks)) if layout.places else {0}
        if not places:
            return None
        for task in here.tasks:
            details[task] = details[task]._replace(place=min(places))
    return attrs.evolve(plan, detail=details)
