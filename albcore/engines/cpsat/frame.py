"""Which choices a model leaves open."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

import attrs

from albcore.engines.cpsat import params
from albcore.engines.incumbent import Incumbent
from albcore.engines.problem import Problem, Solution, Workplace
from albcore.engines.problem.horizon import Horizon, fewest_stations, proved_horizon, stations_needed
from albcore.model.rules.properties import Property


@attrs.frozen(kw_only=True)
class Frame:
    """The open stations and, for each free task, the machines that it may use at each of them.

    The `closed` workplaces stay as they are in `plan`. Open stations in `required` must be in use, and
    within each of the `runs` the empty ones come last. Only these `people`, or with None all, may work there.
    """

    stations: Sequence[int]
    choices: Mapping[int, Mapping[int, Sequence[int]]]
    plan: Solution = attrs.field(factory=lambda: Solution((), ()))
    closed: Sequence[Workplace] = ()
    required: Sequence[int] = ()
    runs: Sequence[Sequence[int]] = ()
    people: Sequence[int] | None = None


def affordable(seconds: float) -> float:
    """The most choices that a model may have."""
    return min(params.MOST_CHOICES, params.ALWAYS_AFFORDABLE + params.CHOICES_PER_SECOND * seconds)


def model_size(incumbent: Incumbent) -> int:
    """About how many choices the model of all better plans has."""
    return frame_size(incumbent.problem, proved_horizon(incumbent.problem, incumbent.cutoff))


def frame_size(problem: Problem, horizon: Horizon) -> int:
    """The number of choices in `whole_frame`, or somewhat more. Places, people, legs and the order count too."""
    reaches, layout = _reaches(problem, horizon.stations), problem.layout
    size = sum(len(space) * len(reach) for space, reach in zip(problem.options, reaches, strict=True))
    if layout is None or not size:
        return size
    size *= max(1, len(layout.places)) * max(1, len(layout.people))
    circuits = layout.most_at_once // layout.most_copies if layout.setups else 0
    orders = len(layout.cases) / params.PAIRS_PER_CHOICE if layout.has_schedules and len(layout.cases) > 1 else 0
    return size + layout.return_leg * sum(map(len, reaches)) + int((circuits + orders) * _pairs_that_meet(reaches))


def _pairs_that_meet(reaches: Sequence[range]) -> int:
    """Tasks that are held to one station each, as in completing a plan, meet only the others there."""
    if any(len(reach) > 1 for reach in reaches):
        return len(reaches) ** 2
    return sum(count**2 for count in Counter(reaches).values())


def whole_frame(problem: Problem, horizon: Horizon) -> Frame:
    """Every choice that a plan within the horizon could make."""
    stations = horizon.stations
    choices = {
        task: choices_of(problem, task, stations[reach.start : reach.stop] if reach else (), problem.options[task])
        for task, reach in enumerate(_reaches(problem, stations))
    }
    if not horizon.gapless:
        return Frame(stations=stations, choices=choices)
    return Frame(stations=stations, choices=choices, required=stations[: fewest_stations(problem)], runs=[stations])


def choices_of(problem: Problem, task: int, stations: Iterable[int], machines: Iterable[int]) -> dict[int, list[int]]:
    """Those of the stations and machines that the task is allowed."""
    kinds, allowed, places = list(machines), problem.task_stations.get(task), problem.machine_stations
    return {
        station: usable
        for station in stations
        if (allowed is None or station in allowed)
        and (usable := [each for each in kinds if each not in places or station in places[each]] if places else kinds)
    }


def _reaches(problem: Problem, stations: Sequence[int]) -> list[range]:
    """For each task, the positions in `stations` from its earliest to its latest."""
    order, is_one_way = range(problem.size), Property.ONE_WAY in problem.properties
    heads, tails = stations_needed(problem, reverse=False), stations_needed(problem, reverse=True)
    # On a U-line either all that comes before a task, or all that comes after it, lies between it and station 1.
    first = [(head if is_one_way else min(head, tail)) - 1 for head, tail in zip(heads, tails, strict=True)]
    stop = [len(stations) - (tail - 1 if is_one_way else 0) for tail in tails]
    for task, allowed in problem.task_stations.items():
        first[task] = max(first[task], bisect_left(stations, min(allowed, default=0)))
        stop[task] = min(stop[task], bisect_right(stations, max(allowed, default=0)))
    if is_one_way:
        for task in order:
            first[task] = max([first[task], *(first[before] for before in problem.predecessors[task])])
        for task in reversed(order):
            stop[task] = min([stop[task], *(stop[after] for after in problem.successors[task])])
    return [range(start, end) for start, end in zip(first, stop, strict=True)]
