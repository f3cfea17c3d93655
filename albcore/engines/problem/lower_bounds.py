"""Lower bounds that need no search."""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

from albcore.engines.problem.horizon import (
    fewest_stations,
    fewest_workplaces,
    most_copies,
    most_stations,
    most_workplaces,
    shortest_line,
)
from albcore.engines.problem.model import ALL_FEATURES, Problem
from albcore.engines.problem.weights import Term, Weights
from albcore.engines.problem.workload import workloads
from albcore.model.rules.properties import Property


def simple_bound(problem: Problem) -> int:
    """A bound on the objective. Every task must have an option."""
    return sum(term.factor * term_bound(problem, term) for term in problem.objective.terms)


def term_bound(problem: Problem, term: Term) -> int:
    is_known = problem.layout or Property.LOAD_WITHIN_CYCLE in problem.properties
    if not (is_known and problem.features <= ALL_FEATURES):
        return 0
    if term.kind == "total":
        return _total_bound(problem, term.measures[0].flattened(min)) + _lost_rebates(problem, term.measures[0])
    if term.kind == "peak":
        return max((_peak_bound(problem, weights.flattened(min)) for weights in term.measures), default=0)
    if term.kind == "last":
        return shortest_line(problem)
    if term.kind == "moves":
        return _moves_bound(problem, term)
    if term.kind == "cycle":
        return _cycle_bound(problem)
    is_plain_idle = term.kind == "idle" and Property.FIT_BY_TIMES in problem.properties
    return int(_idle_bound(problem) * problem.time_unit**2 / term.unit) if is_plain_idle else 0


def _total_bound(problem: Problem, weights: Weights) -> int:
    """A task takes up at least its share of a cycle on some machine. Under every layout a machine has no more."""
    layout, spaces, machines = problem.layout, problem.options, range(len(problem.machine_ids))
    cycle = max(1, problem.cycle)
    if layout and layout.takt is not None:
        cycle = max(1, math.ceil(layout.takt))
        if layout.unattended and layout.has_equipment:
            runs_on = layout.unattended
            spaces = [{kind: time + runs_on[task][kind] for kind, time in it.items()} for task, it in enumerate(spaces)]
    price = [weights.free_weight.get(it, 0) if it in weights.free else weights.of_equipment(it) for it in machines]
    rate = cycle if weights.time or weights.task or weights.option else 0
    # The same goes for a workplace at which something is present, unless its machines work at the same time.
    wages = {} if problem.station_model.occupies else weights.present
    shares = 0
    for task, space in enumerate(problem.options):
        shares += min(
            price[kind] * spaces[task][kind]
            + (rate and rate * weights.of_option(task, kind, time))
            + time * sum(wage for present, wage in wages.items() if present.comes_with((task, kind)))
            for kind, time in space.items()
        )
    fixed = weights.station * fewest_workplaces(problem) + _least_of_operators(problem, weights)
    if weights.position:
        fixed += weights.position * shortest_line(problem)
    once = sum(weight for kind, weight in weights.once.items() if kind.tasks)
    return fixed + once - (-shares // cycle)


def _least_of_operators(problem: Problem, weights: Weights) -> int:
    """Someone who is able does each task."""
    layout, least = problem.station_model, 0
    for task in {task for task, _ in weights.operator}:
        able = (index for index, person in enumerate(layout.people) if person.options[task])
        least += min((weights.operator.get((task, person), 0) for person in able), default=0)
    return least


def _lost_rebates(problem: Problem, weights: Weights) -> int:
    """Tasks that weigh less at one station, such as those that stay where they are today, may not all fit it."""
    rebates = [{task: -it for task, it in extra.task.items() if it < 0} for extra in weights.at.values()]
    stations, lost = Counter(task for each in rebates for task in each), 0
    for each in rebates:
        tasks = [(min(problem.options[task].values()), it) for task, it in each.items() if stations[task] == 1]
        lost += sum(rebate for _, rebate in tasks) - _most_weight(tasks, problem.cycle)
    return lost


def _moves_bound(problem: Problem, term: Term) -> int:
    """The tasks that stay at one of today's stations must fit it together, and only so many stations remain."""
    weights, today = term.measures[0].task, dict[int, list[tuple[int, int]]]()
    staying = 0
    for task, weight in weights.items():
        if len(term.current[task]) > 1:
            staying += weight
        elif term.current[task]:
            today.setdefault(min(term.current[task]), []).append((min(problem.options[task].values()), weight))
    most = sorted((_most_weight(tasks, problem.cycle) for tasks in today.values()), reverse=True)
    return sum(weights.values()) - staying - sum(most[: most_stations(problem)])


def _most_weight(tasks: Sequence[tuple[int, int]], room: int) -> int:
    """No tasks, each a time and a weight, that fit the room weigh more."""
    total = 0
    for time, weight in sorted(tasks, key=lambda task: Fraction(*task)):
        if time > room:
            return total + weight * room // time
        total, room = total + weight, room - time
    return total


def _cycle_bound(problem: Problem) -> int:
    """The shortest cycle at which each task fits, and the line has enough workplaces and stations."""
    cases, step = workloads(problem), problem.cycle_step
    workplaces, stations = most_workplaces(problem), most_stations(problem)
    copies = most_copies(problem, set(range(len(problem.machine_ids))))
    copies = {machine: min(count, stations * problem.station_model.most_copies) for machine, count in copies.items()}

    def is_enough(steps: int) -> bool:
        takt = steps * step
        return all(
            case.fits_each_task(takt)
            and case.workplaces(takt) <= workplaces
            and case.stations(takt) <= stations
            and case.fits_machines(takt, copies)
            for case in cases
        )

    # The plan's cycle is one that it fits, and a plan that fits a cycle fits every longer one.
    most = min(2**62, math.ceil(max(sum(case.times) + case.overhead for case in cases) / step))
    return bisect_left(range(most), True, key=is_enough)


def _peak_bound(problem: Problem, weights: Weights) -> int:
    """The peak is no less than any one task's amount, nor than the mean."""
    alone, total = 0, 0
    for task, space in enumerate(problem.options):
        amounts = {machine: weights.of_option(task, machine, time) for machine, time in space.items()}
        total += min(amounts.values())
        alone = max(alone, min(amount + weights.of_equipment(machine) for machine, amount in amounts.items()))
    places = max(1, len(problem.layout.places)) if problem.layout else 1
    return weights.station + max(alone, -(-total // max(1, most_stations(problem) * places)))


def _idle_bound(problem: Problem) -> int:
    """The least idle time spread evenly, but for stations that a long task fills beyond the mean."""
    if problem.pace is None:
        return 0
    stations = fewest_stations(problem)
    slowest = sorted(max(space.values()) for space in problem.options)
    idle = max(0, stations * problem.pace - sum(slowest))
    bound = 0
    # With a choice of times a long task may be done faster, and with further stations it may not stand out.
    if all(len(set(space.values())) == 1 for space in problem.options) and stations == most_stations(problem):
        while stations > 1 and slowest and (problem.pace - slowest[-1]) * stations < idle:
            gap = problem.pace - slowest.pop()
            bound, idle, stations = bound + gap * gap, idle - gap, stations - 1
    share, rest = divmod(idle, stations)
    return bound + rest * (share + 1) ** 2 + (stations - rest) * share**2


def option_costs(problem: Problem) -> list[float]:
    """Roughly what each option adds to the objective, task by task, if it pays for its share of a full station."""
    totals = [(term.factor, term.measures[0]) for term in problem.objective.terms if term.kind == "total"]
    totals = totals or [(1, Weights(station=1))]
    takt = problem.layout.takt if problem.layout else None
    cycle, machines = float(max(1, takt or problem.cycle)), range(len(problem.machine_ids))
    rate = [sum(factor * (it.station + it.of_equipment(each)) for factor, it in totals) / cycle for each in machines]
    own = [(factor, weights) for factor, weights in totals if weights.time or weights.option]
    return [
        rate[machine] * time + (sum(factor * it.of_option(task, machine, time) for factor, it in own) if own else 0)
        for task, space in enumerate(problem.options)
        for machine, time in space.items()
    ]
