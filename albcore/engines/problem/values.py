"""What a plan comes to: its measures, its cycle and its idle time, in whole numbers."""

from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction

from albcore.engines.problem.fit import Tasks, demands
from albcore.engines.problem.solution import Solution, Workplace
from albcore.engines.problem.weights import Term, Weights
from albcore.model.ordering import heaviest_matching


def own_time(problem: Tasks, plan: Solution, task: int) -> int:
    layout = problem.station_model
    options = layout.slowest(task, plan.detail[task].people).options if layout.people else problem.options
    return options[task][plan.machine[task]]


def amounts(problem: Tasks, weights: Weights, plan: Solution) -> dict[int, int]:
    """The measure at each station in use, or at its place that has most."""
    found: dict[int, int] = {}
    for here in plan.workplaces:
        found[here.station] = max(found.get(here.station, 0), amount_at(problem, weights, plan, here))
    return found


def amount_at(problem: Tasks, weights: Weights, plan: Solution, here: Workplace) -> int:
    """The measure at one workplace."""
    once = weights.of_kinds("once", ((task, plan.machine[task]) for task in here.tasks), here.kit)
    own = of_workplace(problem, weights, plan, here) + of_tasks(problem, weights, plan, here.tasks)
    return own + once + weights.position


def total(problem: Tasks, weights: Weights, plan: Solution) -> int:
    amount = weights.position * len(set(plan.station)) + of_tasks(problem, weights, plan, range(len(plan.station)))
    copies = Counter[int]()
    for here in plan.workplaces:
        amount += here.copies * of_workplace(problem, weights, plan, here)
        if weights.free or weights.once:
            copies.update(dict.fromkeys(here.kit, here.copies))
    for machine, free in weights.free.items():
        amount -= min(free, copies[machine]) * (weights.of_equipment(machine) - weights.free_weight.get(machine, 0))
    return amount + weights.of_kinds("once", enumerate(plan.machine), copies)


def staying(term: Term, plan: Solution) -> Counter[tuple[int, int]]:
    """The weight of the tasks that do not move, if one of today's stations becomes one of the plan's."""
    found = Counter[tuple[int, int]]()
    for task, weight in term.measures[0].task.items():
        for old in term.current[task]:
            found[old, plan.station[task]] += weight
    return found


def moves(term: Term, plan: Solution) -> int:
    weights = staying(term, plan)
    return sum(term.measures[0].task.values()) - sum(weights[pair] for pair in heaviest_matching(weights))


def shortest_cycle(problem: Tasks, plan: Solution, step: Fraction, only: Sequence[Workplace] | None = None) -> int:
    """The shortest cycle that the plan fits, or `only` the stations of these workplaces, in steps of this length."""
    stations = plan.stations.values() if only is None else [plan.stations[n] for n in {each.station for each in only}]
    found = ((station[0].copies, each) for station in stations for each in demands(problem, plan, station))
    return max((each.in_steps(step * copies) for copies, each in found), default=0)


def squared_idle(
    problem: Tasks, plan: Solution, cycle: Fraction | int, only: Sequence[Workplace] | None = None
) -> Fraction:
    """Each of k copies has a k-th of its station's load."""
    layout, squares = problem.station_model, Fraction(0)
    for here in plan.workplaces if only is None else only:
        times = sum(own_time(problem, plan, task) for task in here.tasks)
        load = layout.with_allowances(times + layout.added(here, plan.machine))
        squares += Fraction((here.copies * cycle - load) ** 2, here.copies)
    return squares


def of_workplace(problem: Tasks, weights: Weights, plan: Solution, here: Workplace) -> int:
    """What counts for each copy of a workplace."""
    amount = weights.of_station(here.station)
    if weights.equipment or weights.at:
        amount += sum(weights.of_equipment(machine, here.station) for machine in here.kit)
    if weights.present:
        amount += weights.of_kinds("present", ((task, plan.machine[task]) for task in here.tasks), here.kit)
    if weights.operator and here.person is not None:
        origins = problem.station_model.origins
        wholes = {origins[task] for task in here.tasks} if origins else here.tasks
        amount += sum(weights.operator.get((task, here.person), 0) for task in wholes)
    return amount


def of_tasks(problem: Tasks, weights: Weights, plan: Solution, tasks: Iterable[int]) -> int:
    if not (weights.time or weights.task or weights.option or weights.at):
        return 0
    return sum(
        weights.of_option(task, plan.machine[task], own_time(problem, plan, task), plan.station[task]) for task in tasks
    )
