"""The plain peer for shared tasks: each person has a station, and some units of each task, on CP-SAT's defaults."""

import math
import time
from typing import Any

from ortools.sat.python import cp_model

import albcore
from albcore.model.numbers import true_value
from albcore.model.rules.rulebook import Rulebook
from albcore.solving.solve import compose, rulebook_of
from albcore_plugins.rules import EquipmentStock, MaxEquipmentPerStation
from benchmarks.solvers import Answer, Job
from benchmarks.solvers.own import read
from benchmarks.solvers.peers import answer_of

_SCALE = 10**6  # Times are rounded down, so the bound stays true.


def solve(job: Job) -> Answer:
    return solve_run(read(job), job)


def solve_run(run: albcore.Run, job: Job) -> Answer:
    book, began = rulebook_of(compose(run)), time.monotonic()
    line, sharing, times = book.line, book.sharing, _times(run, book)
    limits = [rule for rule in run.constraints if _is_limit(rule)]
    people = dict.fromkeys(person for person, _ in times)
    is_all_shared = sharing and not sharing.max and len(sharing.tasks or ()) == len(line.tasks)
    if not (sharing and is_all_shared and times) or line.cycle_time or (line.stations or 0) < len(people):
        return Answer("unsupported")
    cp, batch, count = cp_model.CpModel(), sharing.batch, len(people)
    units = {pair: cp.new_int_var(0, batch, "") for pair in times}
    does = {pair: cp.new_bool_var("") for pair in times}
    station = {person: cp.new_int_var(1, count, "") for person in people}
    first, last = ({task.id: cp.new_int_var(1, count, "") for task in line.tasks} for _ in range(2))
    cp.add_all_different(station.values())
    for (person, task), choice in does.items():
        cp.add(units[person, task] <= batch * choice)
        cp.add(first[task] <= station[person]).only_enforce_if(choice)
        cp.add(station[person] <= last[task]).only_enforce_if(choice)
    for task in first:
        cp.add(sum(units.get((person, task), 0) for person in station) == batch)
    for before, after in line.arcs:
        cp.add(last[before] <= first[after])
    bundle = cp.new_int_var(0, batch * sum(times.values()), "")
    for person in station:
        own = [task for task in first if (person, task) in times]
        cp.add(sum(times[person, task] * units[person, task] for task in own) <= bundle)
        for limit in limits:
            values = {task: value for task in own if (value := line.task(task).text(limit.by))}  # type: ignore[attr-defined]
            has = {value: cp.new_bool_var("") for value in values.values()}
            for task, value in values.items():
                cp.add_implication(does[person, task], has[value])
            cp.add(sum(has.values()) <= limit.max)  # type: ignore[attr-defined]
    cp.minimize(bundle)

    def named(person: str) -> dict[str, Any]:
        return {"operators": [person]} if book.people else {"equipment": person}

    def plan(solver: cp_model.CpSolver) -> albcore.Plan:
        return albcore.Plan(
            albcore.Assignment(task, solver.value(station[person]), units=done, **named(person))
            for task in line.workable_order
            for person in station
            if (done := solver.value(units.get((person, task), 0)))
        )

    return answer_of(cp, _SCALE * batch, book, plan, job, began)


def _is_limit(rule: albcore.Constraint) -> bool:
    return rule.use == "max_distinct" and getattr(rule, "per", "") == "station"


def _times(run: albcore.Run, book: Rulebook) -> dict[tuple[str, str], int]:
    """Each person's time for each task, whether people are in a skill matrix or the equipment. Else there are none."""
    line, people = book.line, book.people
    others = [rule for rule in run.constraints if not _is_limit(rule)]
    times = {}
    if len(run.layout) > 1:
        return {}
    if people and len(others) == 1 and not line.equipment:
        pairs = ((person, task) for person in people.present for task in people.rates[person])
        times = {(person, task): book.timing.own(task, None, people.pace(task, [person])) for person, task in pairs}
    elif others == [EquipmentStock(), MaxEquipmentPerStation(max=1)]:
        times = {(each.equipment, each.task): each.time for each in line.options}
    return {pair: math.floor(_SCALE * true_value(each)) for pair, each in times.items()}
