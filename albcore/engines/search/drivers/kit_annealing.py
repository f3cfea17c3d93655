"""Looks for cheaper plans by local moves, where costs depend on the station. It proves nothing.

A beam cannot foresee which owned machines the rest of the line will have no use for, and annealing sees the whole plan.
"""

from collections.abc import Iterator

import numpy as np

from albcore.engines.problem import Solution
from albcore.engines.scheduler import Job
from albcore.engines.search import params
from albcore.engines.search.arrays.graph import links_of
from albcore.engines.search.arrays.instance import InstanceArrays
from albcore.engines.search.arrays.plans import loads_of, plan_of
from albcore.engines.search.drivers.cooling import cooling
from albcore.engines.search.drivers.totals import TotalSearch
from albcore.engines.search.kernels.basics import COST, FORBIDDEN, NO_CUTOFF, STATIONS, Array
from albcore.engines.search.kernels.kit_annealing import MACHINES, SPARE_ROWS, TASKS, Line, Rules, anneal_kits
from albcore.engines.search.scope import may_anneal_kits


def kit_annealing_jobs(search: TotalSearch, workers: int) -> list[Job]:
    """There are none where more than the time depends on a task's option."""
    instance = search.instance
    if not (may_anneal_kits(instance.problem) and instance.is_exact and len(instance.channel_column) == 1):
        return []
    search.annealing_weight = weight = params.KIT_ANNEALING_WEIGHT
    return [Job(cheaper_kits(search), weight / workers, params.KIT_ANNEALING_DELAY) for _ in range(workers)]


def cheaper_kits(search: TotalSearch) -> Iterator[bool]:
    """Heat the best plan and cool it, again and again. The runs grow longer, as far as the time allows."""
    incumbent, instance, random = search.incumbent, search.instance, search.random
    steps, scale = params.KIT_STEPS[0] * instance.size, _scale(instance)
    while not search.is_over:
        if incumbent.best is None:
            yield False
            continue
        rules, began = _rules(search, max(incumbent.best.station)), search.clock.now()
        line = _line(instance, rules, incumbent.best, random.integers(2**62, size=1))
        hot = random.choice(params.KIT_HEATS)
        penalty = random.choice(params.LEAST_PENALTIES) * scale / max(1, instance.cycle)
        stages = cooling((hot, params.KIT_COLD), params.EASING)
        for temperature, easing in [*stages, *((each, params.EASING[1]) for each in params.QUENCHING)]:
            with search.buffers.metered() as stop:
                anneal_kits(
                    rules, line, temperature * scale, penalty, easing, steps // params.ANNEALING_STAGES + 1, stop
                )
            if line.best_station[0] >= 0 and (plan := _plan(instance, line)):
                incumbent.submit(plan)
            line.best_station[0] = -1
            yield True
        steps = min(search.next_width(steps, began, params.KIT_STEP_GROWTH), params.KIT_STEPS[1] * instance.size)


def _scale(instance: InstanceArrays) -> float:
    """About the cost of a station, but enough for tasks to move where stations cost little."""
    prices = np.concatenate([instance.machine_resources[:, COST], instance.surcharge[:, COST]])
    station = instance.station_resources[COST] + np.median([*prices[prices > 0]] or [0])
    extra = instance.positions.task
    return float(max(station, params.MOVES_PER_SCALE * np.median(extra[extra > 0]) if (extra > 0).any() else 1))


def _rules(search: TotalSearch, in_use: int) -> Rules:
    instance, precedence = search.instance, search.buffers.precedence
    problem, positions, machines = instance.problem, instance.positions, instance.machines
    stations = min(max(in_use, positions.last_named) + params.SPARE_STATIONS, int(instance.limit[STATIONS]))
    rows = np.minimum(np.arange(1, stations + 2), len(positions.task) - 1)
    own = machines.use[:, 0].T
    time = np.minimum(own, own[:, -1:])
    columns = [COST, *range(STATIONS + 1, instance.first_counter)]
    counters = slice(instance.first_counter, instance.first_span)
    free = np.minimum(instance.limit[counters], stations)
    is_bought = np.arange(free.max(initial=0) + 1)[:, None] >= free
    surcharge = (instance.machine_resources[:, None, counters] * is_bought) @ instance.surcharge[:, columns]
    kit_extra = [positions.equipment[:, instance.paid], np.zeros_like(positions.station), positions.station]
    return Rules(
        before=precedence.forward.before,
        after=precedence.forward.after,
        parts=links_of(instance.groups.members),
        options=links_of([np.flatnonzero(row <= instance.cycle).tolist() for row in own]),
        clash=precedence.clash,
        time=np.ascontiguousarray(np.where(time <= instance.cycle, time, 2 * instance.cycle + 1)),
        takes=np.ascontiguousarray(instance.machine_resources[:, None, columns] + surcharge),
        of_station=instance.station_resources[columns],
        limit=(instance.limit - instance.opening)[columns],
        weight=np.ascontiguousarray(machines.weight[:, :-1]),
        cap_room=machines.cap_room[:-1].copy(),
        extra=positions.task[rows],
        kit_extra=np.ascontiguousarray(np.column_stack(kit_extra)[rows]),
        home=np.where(positions.task[1:] == FORBIDDEN, np.inf, positions.task[1:]).argmin(axis=0),
        cycle=int(instance.cycle),
        first_gap=0 if problem.stations else problem.last_named_station,
    )


def _line(instance: InstanceArrays, rules: Rules, plan: Solution, seed: Array) -> Line:
    station = np.array([plan.station[members[0]] - 1 for members in instance.groups.members], np.int64)
    rows, kits, none = len(rules.extra) - 1 + SPARE_ROWS, instance.kits_of(plan), len(instance.paid)
    kit, counts = np.zeros((rows, max(map(len, kits.values())) + 2), np.int64), np.zeros((rows, 4), np.int64)
    members, counts[:, TASKS] = loads_of(station, rows, range(instance.size))
    for number, held in kits.items():
        kit[number - 1, : len(held) or 1] = held or none
        counts[number - 1, MACHINES] = len(held) or 1
    return Line(
        station=station,
        members=members,
        kit=kit,
        counts=counts,
        copies=np.zeros(none + 1, np.int64),
        total=np.zeros(len(rules.limit), np.int64),
        penalty=np.zeros(rows),
        loads=np.zeros(none + 1, np.int64),
        seed=seed,
        best_station=np.full_like(station, -1),
        best_kit=np.full_like(kit, -1),
        best_cost=np.array([NO_CUTOFF], np.int64),
    )


def _plan(instance: InstanceArrays, line: Line) -> Solution | None:
    kits: Array = np.where(line.best_kit == len(instance.paid), -1, line.best_kit)
    in_use = sorted(set(line.best_station.tolist()))
    plan = plan_of(instance, ((each + 1, kits[each], np.flatnonzero(line.best_station == each)) for each in in_use))
    return plan if plan is None or instance.problem.stations else plan.without_gaps()
