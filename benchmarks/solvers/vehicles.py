"""The plain peer for two-sided lines with crews and options: a start for each task in each case, on CP-SAT's defaults.

It reads the columns that `synthetic_plants.write_vehicles` writes, and seeks the fewest workplaces.
"""

import time
from collections.abc import Mapping
from decimal import Decimal
from itertools import combinations, pairwise, product

from ortools.sat.python import cp_model

import albcore
from albcore.solving.solve import compose, rulebook_of
from benchmarks.solvers import Answer, Job
from benchmarks.solvers.own import read
from benchmarks.solvers.peers import answer_of
from benchmarks.synthetic_plants import ALLOWANCE, OPERATORS_A_SIDE

_SCALE = 100  # The rates have two decimals.
_MOST_CHOICES = 300_000
_SIDES = {side: [f"{name} {n + 1}" for n in range(OPERATORS_A_SIDE)] for side, name in (("L", "left"), ("R", "right"))}
_PLACES = [*_SIDES["L"], *_SIDES["R"]]


def solve(job: Job) -> Answer:
    book, began = rulebook_of(compose(read(job))), time.monotonic()
    line, cycle = book.line, int(_SCALE * (book.line.cycle_time or 0))
    tasks = [line.task(task) for task in line.workable_order]
    full = {task.id: int(_SCALE * (task.time or 0)) for task in tasks}
    average = {task.id: int(full[task.id] * (task.number("take_rate") or 1)) for task in tasks}
    cases = [(average, cycle), (full, round(cycle * (1 + ALLOWANCE)))]
    # Stations that are filled one task after another limit the model, and are its hint. A best plan may have more.
    hinted = _in_a_row(tasks, cases)
    stations = range(1, max(number for number, _ in hinted.values()) + 1)
    if len(tasks) * len(stations) * len(_PLACES) > _MOST_CHOICES:
        return Answer("too large")
    cp = cp_model.CpModel()
    station = {task.id: cp.new_int_var(1, len(stations), "") for task in tasks}
    at = {(task.id, place): cp.new_bool_var("") for task in tasks for place in _PLACES}
    used = {key: cp.new_bool_var("") for key in product(stations, _PLACES)}
    here = {}
    for task in tasks:
        _add_crew(cp, task, {place: at[task.id, place] for place in _PLACES})
        for place in _PLACES:
            for number in stations:
                choice = here[task.id, number, place] = cp.new_bool_var("")
                cp.add(station[task.id] == number).only_enforce_if(choice)
                cp.add_implication(choice, used[number, place])
            cp.add(sum(here[task.id, number, place] for number in stations) == at[task.id, place])
    for (times, room), key in product(cases, used):
        cp.add(sum(duration * here[task, *key] for task, duration in times.items()) <= room * used[key])
    for number, side in product(stations, _SIDES.values()):
        for place, later in pairwise(side):
            cp.add_implication(used[number, later], used[number, place])
    # One clock runs along the line, with a stretch for each station.
    starts = [{task: cp.new_int_var(0, room * len(stations), "") for task in times} for times, room in cases]
    for (times, room), start in zip(cases, starts, strict=True):
        for task, duration in times.items():
            cp.add_linear_constraint(start[task] - room * (station[task] - 1), 0, room - duration)
        for before, after in line.arcs:
            cp.add(start[before] + times[before] <= start[after])
    # All cases share the order of the tasks that have a place in common.
    for one, other in _unordered(tasks):
        orders = [cp.new_bool_var(""), cp.new_bool_var("")]
        cp.add_hint(orders[0], True)
        cp.add_hint(orders[1], False)
        for holds, (before, after) in zip(orders, ((one, other), (other, one)), strict=True):
            for (times, _), start in zip(cases, starts, strict=True):
                cp.add(start[before] + times[before] <= start[after]).only_enforce_if(holds)
        for place in _PLACES:
            cp.add_bool_or([~at[one, place], ~at[other, place], *orders])
    cp.minimize(sum(used.values()))
    taken = {(task.id, hinted[task.id][0], place) for task in tasks for place in _first_places(task)}
    for task in tasks:
        number, loads = hinted[task.id]
        cp.add_hint(station[task.id], number)
        for (_, room), start, load in zip(cases, starts, loads, strict=True):
            cp.add_hint(start[task.id], room * (number - 1) + load)
        for place in _PLACES:
            cp.add_hint(at[task.id, place], place in _first_places(task))
    for key, choice in here.items():
        cp.add_hint(choice, key in taken)
    in_use = {key[1:] for key in taken}
    for key, choice in used.items():
        cp.add_hint(choice, key in in_use)

    def plan(solver: cp_model.CpSolver) -> albcore.Plan:
        where = {task: solver.value(each) for task, each in station.items()}
        number = {old: new for new, old in enumerate(sorted(set(where.values())), 1)}
        return albcore.Plan(
            albcore.Assignment(
                task,
                number[where[task]],
                places=[place for place in _PLACES if solver.value(at[task, place])],
                start=Decimal(solver.value(starts[0][task]) - cycle * (where[task] - 1)) / _SCALE,
            )
            for task in station
        )

    return answer_of(cp, 1, book, plan, job, began, is_guessed=True)


def _add_crew(cp: cp_model.CpModel, task: albcore.Task, at: Mapping[str, cp_model.IntVar]) -> None:
    side = task.text("side")
    cp.add(sum(at.values()) == (2 if side == "B" else int(task.number("crew") or 1)))
    for name, places in _SIDES.items():
        if side != name and side != "E":
            cp.add(sum(at[place] for place in places) == int(side == "B"))


def _first_places(task: albcore.Task) -> list[str]:
    if task.text("side") == "B":
        return [places[0] for places in _SIDES.values()]
    return _SIDES.get(task.text("side"), _SIDES["L"])[: int(task.number("crew") or 1)]


def _in_a_row(tasks: list[albcore.Task], cases: list[tuple[dict[str, int], int]]) -> dict[str, tuple[int, list[int]]]:
    """Each task's station, and its start in each case."""
    found, number, loads = {}, 1, [0] * len(cases)
    for task in tasks:
        if any(load + times[task.id] > room for load, (times, room) in zip(loads, cases, strict=True)):
            number, loads = number + 1, [0] * len(cases)
        found[task.id] = number, loads
        loads = [load + times[task.id] for load, (times, _) in zip(loads, cases, strict=True)]
    return found


def _unordered(tasks: list[albcore.Task]) -> list[tuple[str, str]]:
    ancestors: dict[str, set[str]] = {}
    for task in tasks:
        ancestors[task.id] = set(task.predecessors).union(*(ancestors[each] for each in task.predecessors))
    return [(one, other) for one, other in combinations(ancestors, 2) if one not in ancestors[other]]
