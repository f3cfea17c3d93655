"""Published models on CP-SAT with its default settings. They share no modelling with albcore's engine."""

import math
import time
from collections.abc import Sequence

from ortools.sat.python import cp_model

from albcore.engines.problem.model import Problem, Solution
from albcore.model.rules.rulebook import Rulebook
from benchmarks.solvers import Answer, Job
from benchmarks.solvers.peers import aims_at, checked_value, problem_of

_MOST_VARIABLES = 1_000_000


class _Assignment:
    """x[task][machine, station], with assignment, precedence and earliest and latest stations."""

    def __init__(self, problem: Problem, count: int) -> None:
        self.cp = cp = cp_model.CpModel()
        self.problem, self.stations = problem, range(1, count + 1)
        tasks = range(problem.size)
        heads = _stations_with(problem, tasks, problem.predecessors)
        tails = _stations_with(problem, tasks[::-1], problem.successors)
        self.x = [
            {
                (machine, station): cp.new_bool_var("")
                for machine in problem.options[task]
                for station in range(heads[task], count + 2 - tails[task])
            }
            for task in tasks
        ]
        self.place = [cp_model.LinearExpr.weighted_sum(list(x.values()), [key[1] for key in x]) for x in self.x]
        for task in tasks:
            cp.add_exactly_one(self.x[task].values())
            for before in problem.predecessors[task]:
                cp.add(self.place[before] <= self.place[task])

    def busy(self, machine: int, station: int) -> cp_model.LinearExprT:
        times = zip(self.problem.options, self.x, strict=True)
        return sum(space[machine] * x[machine, station] for space, x in times if (machine, station) in x)

    def solve(self, job: Job, book: Rulebook, began: float, *, is_guessed: bool) -> Answer:
        """Building the model counts as solving, but not against the limit."""
        unit = float(self.problem.objective.unit)

        class Notes(cp_model.CpSolverSolutionCallback):
            def on_solution_callback(self) -> None:
                job.note(round(round(self.objective_value) * unit, 6))

        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds = job.limit
        solver.parameters.num_workers = job.workers
        solver.parameters.random_seed = job.seed
        status = solver.solve(self.cp, Notes())
        seconds, name = time.monotonic() - began, solver.status_name(status).lower()
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return Answer(name, seconds, is_guessed=is_guessed)
        machines, stations = zip(*(next(key for key in x if solver.value(x[key])) for x in self.x), strict=True)
        value = checked_value(book, self.problem, Solution(stations, machines))
        return Answer(name, seconds, value, round(round(solver.best_objective_bound) * unit, 6), is_guessed=is_guessed)


def paper(job: Job) -> Answer:
    """Albus and Seeber, Procedia CIRP 104 (2021): the price of all machines, with one station to spare."""
    book, problem = problem_of(job)
    uses = {rule.constraint.use for rule in book.rules}
    if aims_at(book) != ["investment_cost"] or uses - {"same_station", "same_station_by_type"} or problem.stations:
        return Answer("unsupported")
    began = time.monotonic()
    count = math.ceil(sum(min(space.values()) for space in problem.options) / problem.cycle) + 1
    if count * sum(map(len, problem.options)) > _MOST_VARIABLES:
        return Answer("too large")
    model = _Assignment(problem, count)
    cp, machines = model.cp, range(len(problem.machine_ids))
    y = {(machine, station): cp.new_bool_var("") for machine in machines for station in model.stations}
    for station in model.stations:
        times = [model.busy(machine, station) for machine in machines]
        cp.add(sum(times) <= problem.cycle)
        for machine in machines:
            cp.add(times[machine] <= problem.cycle * y[machine, station])
    for space, x in zip(problem.options, model.x, strict=True):
        # The paper ties a task to its machine only through its time, which would give these tasks theirs for free.
        for key in (key for key in x if not space[key[0]]):
            cp.add_implication(x[key], y[key])
    for first, *others in problem.together:
        for other in others:
            cp.add(model.place[first] == model.place[other])
    prices = problem.objective.terms[0].measures[0]
    cp.minimize(sum(prices.of_equipment(machine) * bought for (machine, _), bought in y.items()))
    return model.solve(job, book, began, is_guessed=True)


def plain(job: Job) -> Answer:
    """The fewest stations, up to those of a first-fit plan, or the shortest cycle."""
    book, problem = problem_of(job)
    if book.rules or book.line.equipment or aims_at(book) != ["cycle_time" if problem.stations else "station_count"]:
        return Answer("unsupported")
    began = time.monotonic()
    times = [space[0] for space in problem.options]
    count = problem.stations or _first_fit(problem, times)
    model = _Assignment(problem, count)
    cp = model.cp
    if problem.stations:
        goal = cp.new_int_var(max(*times, math.ceil(sum(times) / count)), problem.cycle, "")
    else:
        goal = cp.new_int_var(math.ceil(sum(times) / problem.cycle), count, "")
        for task in (task for task, after in enumerate(problem.successors) if not after):
            cp.add(model.place[task] <= goal)
    for station in model.stations:
        cp.add(model.busy(0, station) <= (goal if problem.stations else problem.cycle))
    cp.minimize(goal)
    return model.solve(job, book, began, is_guessed=False)


def _first_fit(problem: Problem, times: Sequence[int]) -> int:
    loads = [0] * problem.size
    places: list[int] = []
    for task, duration in enumerate(times):
        station = max((places[before] for before in problem.predecessors[task]), default=0)
        while loads[station] + duration > problem.cycle:
            station += 1
        loads[station] += duration
        places.append(station)
    return max(places) + 1


def _stations_with(problem: Problem, order: range, earlier: Sequence[Sequence[int]]) -> dict[int, int]:
    """The stations that each task fills with all those before it."""
    fastest = [min(space.values()) for space in problem.options]
    closure: dict[int, set[int]] = {}
    for task in order:
        closure[task] = {task}.union(*(closure[other] for other in earlier[task]))
    return {task: max(1, math.ceil(sum(fastest[each] for each in closure[task]) / problem.cycle)) for task in order}
