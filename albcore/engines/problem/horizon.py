"""The stations that a model needs, with a proof that a best plan lies within them."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence

import attrs

from albcore.engines.problem.model import ALL_FEATURES, Problem
from albcore.engines.problem.weights import Level, Weights
from albcore.engines.problem.workload import Resource, Workload, workloads
from albcore.model.rules.properties import Property

_MOST_TASKS_FOR_CLOSURE = 3_000  # The sets of all predecessors take quadratic memory.
_MOST_RESOURCES, _MOST_RULES, _MOST_CUTS = 9, 2, 20  # Further ones are rarely the tightest, and each costs time.


@attrs.frozen
class Horizon:
    """Rising station numbers. With `gapless`, only plans without an empty station between two in use are needed."""

    stations: Sequence[int]
    gapless: bool


def proved_horizon(problem: Problem, cutoff: int | None = None) -> Horizon:
    """For each plan of value `cutoff` or less, these stations hold one that is no worse."""
    count = most_stations(problem, cutoff)
    if not count or problem.stations is None or problem.is_position_free:
        return Horizon(range(1, count + 1), gapless=True)
    if "raw" in problem.features:
        return Horizon(range(1, problem.last_station + 1), gapless=False)
    return Horizon(_near_landmarks(problem, count, problem.last_station), gapless=False)


def fewest_stations(problem: Problem) -> int:
    """No plan has fewer stations in use."""
    work = sum(min(space.values(), default=0) for space in problem.options)
    count, takt = max(problem.least_stations, -(-work // max(1, problem.cycle))), problem.layout and problem.layout.takt
    return max(count, *(each.stations(takt) for each in workloads(problem))) if takt else count


def fewest_workplaces(problem: Problem) -> int:
    """No plan has fewer."""
    count, takt = fewest_stations(problem), problem.layout and problem.layout.takt
    return max(count, *(each.workplaces(takt) for each in workloads(problem))) if takt else count


def shortest_line(problem: Problem) -> int:
    """As `fewest_stations`, but slower and, under a schedule, stronger.

    The tasks that need a stations up to their own, and b from it on, leave a - 1 at the front and b - 1 at the back.
    """
    count, layout = fewest_stations(problem), problem.station_model
    if not (layout.has_schedules and layout.takt and all(problem.options)) or problem.size > _MOST_TASKS_FOR_CLOSURE:
        return count
    counter = _StationCounter(problem)
    rules = sorted(problem.apart, key=lambda sides: -sum(map(len, sides)))[:_MOST_RULES]
    divisions = [[-1], *([_bits(side) for side in sides] for sides in rules)]
    late, early = (_cuts(stations_needed(problem, reverse=reverse)) for reverse in (False, True))
    for head, after in late.items():
        for tail, before in early.items():
            if tasks := after & before:
                between = max(sum(counter.stations(tasks & side) for side in sides) for sides in divisions)
                count = max(count, head - 1 + between + tail - 1)
    return count


def stations_needed(problem: Problem, *, reverse: bool) -> list[int]:
    """How many stations each task needs with all that come before it, or after it, at their fastest times."""
    needed, layout = [1] * problem.size, problem.station_model
    if problem.size > _MOST_TASKS_FOR_CLOSURE or not problem.features <= ALL_FEATURES:
        return needed
    chains = Workload(problem).chains(layout.takt, reverse=reverse) if layout.has_schedules and layout.takt else {}
    counter, closure = _StationCounter(problem), [0] * problem.size
    earlier = problem.successors if reverse else problem.predecessors
    for task in sorted(range(problem.size), reverse=reverse):
        closure[task] = 1 << task
        for other in earlier[task]:
            closure[task] |= closure[other]
        needed[task] = max(chains.get(task, 1), counter.stations(closure[task]))
    return needed


class _StationCounter:
    """A set's work is summed a binary digit at a time, which takes a few big-integer operations."""

    def __init__(self, problem: Problem) -> None:
        if takt := problem.station_model.takt:
            resources = Workload(problem).resources(takt)
            resources.sort(key=lambda each: -sum(each.work.values()) // each.room)
        else:
            times = (min(space.values(), default=0) for space in problem.options)
            resources = [Resource(dict(enumerate(times)), max(1, problem.cycle))]
        self._digits = []
        for work, room in resources[:_MOST_RESOURCES]:
            digits = range(max(work.values(), default=0).bit_length())
            self._digits.append(([_bits(it for it in work if work[it] >> digit & 1) for digit in digits], room))

    def stations(self, tasks: int) -> int:
        """The fewest that hold the work of this set of tasks."""
        count = min(1, tasks)
        for having, room in self._digits:
            work = sum((tasks & holders).bit_count() << digit for digit, holders in enumerate(having))
            count = max(count, -(-work // room))
        return count


def _cuts(needed: Sequence[int]) -> dict[int, int]:
    """For some numbers of stations, the tasks that need as many or more."""
    counts = sorted(set(needed))
    chosen = counts[:: -(-len(counts) // _MOST_CUTS)]
    return {count: _bits(task for task, each in enumerate(needed) if each >= count) for count in chosen}


def _bits(tasks: Iterable[int]) -> int:
    return sum(1 << task for task in tasks)


def most_stations(problem: Problem, cutoff: int | None = None) -> int:
    """No plan of value `cutoff` or less has more stations in use. Zero means that there is no such plan."""
    if not all(problem.options):
        return 0
    machines = {machine for space in problem.options for machine in space}
    # Each station in use holds a machine.
    count = min(problem.size, problem.last_station, sum(most_copies(problem, machines).values()))
    count = min(count, len(problem.station_model.people) or count)
    for cap in problem.line_caps:
        fixed, each = _least_total(problem, cap.weights, machines)
        count = 0 if fixed > cap.most else min(count, (cap.most - fixed) // each if each else count)
    for level, most in [*problem.ceilings, *([] if cutoff is None else [(problem.objective, cutoff)])]:
        count = _most_within(problem, level, most, count, machines)
    if problem.layout and (fewest_stations(problem) > count or fewest_workplaces(problem) > most_workplaces(problem)):
        return 0
    return count


def most_workplaces(problem: Problem) -> int:
    """No plan has more."""
    layout, stations = problem.station_model, min(problem.size, problem.last_station)
    count = stations * layout.most_copies * max(1, len(layout.places))
    count = min(count, len(layout.people) or count)
    for cap in problem.line_caps:
        if each := cap.weights.flattened(min).station:
            count = min(count, max(0, cap.most) // each)
    return min(count, problem.stations or count)


def _most_within(problem: Problem, level: Level, most: int, count: int, machines: set[int]) -> int:
    """Peaks, the cycle, moves and raw terms need not grow with the stations, so they count as zero."""
    fixed = each = idle_factor = 0
    for term in level.terms:
        if term.kind == "total":
            term_fixed, term_each = _least_total(problem, term.measures[0], machines)
            fixed, each = fixed + term.factor * term_fixed, each + term.factor * term_each
        elif term.kind == "last":
            each += term.factor
        elif term.kind == "idle" and problem.pace and Property.FIT_BY_TIMES in problem.properties:
            idle_factor += term.factor
    work = sum(max(space.values()) for space in problem.options) if idle_factor else 0

    def is_too_many(stations: int) -> bool:
        # Squares are least where the idle time is spread evenly.
        idle = max(0, stations * (problem.pace or 0) - work)
        return fixed + each * stations + idle_factor * (idle * idle // stations) > most

    return bisect_left(range(1, count + 1), True, key=is_too_many)


def _least_total(problem: Problem, weights: Weights, machines: set[int]) -> tuple[int, int]:
    """A total is at least the first number, plus the second for each station in use."""
    places = [0, *weights.at]
    each = min(weights.of_station(at) + min(weights.of_equipment(kind, at) for kind in machines) for at in places)
    fixed = -sum(count * weights.of_equipment(machine) for machine, count in weights.free.items())
    if not weights.at and (weights.time or weights.task or weights.option):
        for task, space in enumerate(problem.options):
            fixed += min(weights.of_option(task, machine, time) for machine, time in space.items())
    return fixed, each + weights.position


def most_copies(problem: Problem, machines: set[int]) -> dict[int, int]:
    """How many copies of each machine the line caps allow."""
    copies = dict.fromkeys(machines, problem.size * problem.station_model.most_copies)
    for cap in problem.line_caps:
        weights = cap.weights
        for machine in machines.intersection(weights.equipment):
            if weight := min(weights.of_equipment(machine, station) for station in (0, *weights.at)):
                copies[machine] = min(copies[machine], max(0, cap.most) // weight + weights.free.get(machine, 0))
    return copies


def _near_landmarks(problem: Problem, count: int, last: int) -> Sequence[int]:
    """The stations of a physical line that are left once every plan is pushed to the front.

    A landmark is a station that the rules can tell from the one before it. Stations in use that lie within the longest
    stated distance of each other form a block. A block that covers no landmark can move up by one without any rule
    noticing, so in the end each block covers one.
    """
    distances = [abs(bound) for span in problem.spans for bound in (span.least, span.most) if bound is not None]
    distances += [gap.within + 1 for gap in problem.not_after]
    reach = (count - 1) * max([1, *distances])
    stations: list[int] = []
    for landmark in sorted({1, *_landmarks(problem)}):
        # Without distances each station moves up on its own, so none stays in front of its landmark.
        first = max(landmark - reach if distances else landmark, stations[-1] + 1 if stations else 1)
        stations += range(first, min(last, landmark + reach) + 1)
    return stations


def _landmarks(problem: Problem) -> Iterator[int]:
    for allowed in {*problem.task_stations.values(), *problem.machine_stations.values()}:
        yield from (station for station in allowed if station - 1 not in allowed)
    for weights in (*problem.line_measures, *(cap.weights for cap in problem.station_caps)):
        for station in weights.at:
            yield from (station, station + 1)
