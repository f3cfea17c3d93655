"""Looks for cheaper plans by local moves, where nothing reads a station's number. It proves nothing.

With many kinds of machines, the cost hangs on the order in which the kinds take turns along the line. Duals do not see
that order, so beams leave nearly empty stations at the end, and a beam on a window does the same again.
"""

import math
from collections.abc import Iterator

import numpy as np

from albcore.engines.problem import Solution
from albcore.engines.scheduler import Job
from albcore.engines.search import params
from albcore.engines.search.arrays.floats import dot
from albcore.engines.search.arrays.graph import links_of, members_of
from albcore.engines.search.arrays.instance import InstanceArrays
from albcore.engines.search.arrays.plans import loads_of, plan_of
from albcore.engines.search.colgen.duals import DualSolution
from albcore.engines.search.colgen.kits import as_kits, permitted
from albcore.engines.search.drivers.cooling import RISES, cooling, within
from albcore.engines.search.drivers.equipment import EquipmentSearch
from albcore.engines.search.drivers.totals import TotalSearch
from albcore.engines.search.kernels.basics import COST, STATIONS, Array
from albcore.engines.search.kernels.load_annealing import (
    IS_LATE,
    KIT,
    LAST_RANK,
    TASKS,
    Climate,
    Line,
    Rules,
    anneal_loads,
)

_FINEST_ROOM = 2**17  # Sums of up to 128 such rooms are exact in single precision.
_UNABLE = 4  # A task that a kit cannot do takes so many cycles.


def load_annealing_jobs(search: TotalSearch, workers: int) -> list[Job]:
    """There are none unless a load fits by its times alone, and its cost is that of its kit."""
    instance = search.instance
    is_plain = instance.tests is None and len(instance.channel_column) == 1 and not instance.machines.optimistic
    is_free = instance.problem.is_position_free and not instance.capacity.layout.return_leg
    is_in_range = params.FEWEST_TO_ANNEAL_LOADS <= instance.size <= params.LARGE_LINE
    if not (isinstance(search, EquipmentSearch) and is_plain and is_free and is_in_range):
        return []
    return LoadAnnealing(search, workers).jobs


class LoadAnnealing:
    """Heats the best plan and cools it, again and again. The runs grow longer, as far as the time allows."""

    def __init__(self, search: EquipmentSearch, workers: int) -> None:
        self.search, self.instance, self.random = search, search.instance, search.random
        weight = params.WINDOW_LOAD_WEIGHT if search.is_window else params.FIRST_LOAD_WEIGHT
        self.jobs = [Job(self._steps(), weight / workers) for _ in range(workers)]

    def _steps(self) -> Iterator[bool]:
        search, incumbent, size = self.search, self.search.incumbent, self.instance.size
        steps = params.LOAD_STEPS[0] * size
        while not search.is_over:
            start = incumbent.best or incumbent.infeasible_start
            if not (start and search.duals and search.is_priced):
                yield False
                continue
            began, least, is_best = search.clock.now(), math.inf, False
            for plan in self.run(start, search.duals, steps):
                if plan:
                    is_best |= incumbent.submit(plan)
                    least = incumbent.problem.value(plan)
                yield True
            is_near = least - search.cutoff < params.PROMISING * (search.cutoff - incumbent.bound)
            self._share_time(is_best or (is_near and search.is_far_from_proof))
            steps = within(search.next_width(steps, began, params.LOAD_STEP_GROWTH), params.LOAD_STEPS, size)

    def _share_time(self, is_promising: bool) -> None:
        """Beams should have the time where they find better plans, as with few machines, or may soon have a proof."""
        least, most = (weight / len(self.jobs) for weight in params.LOAD_WEIGHTS)
        for job in self.jobs:
            job.weight = min(most, max(least, job.weight * (2 if is_promising else 0.5)))

    def run(self, start: Solution, duals: DualSolution, steps: int) -> Iterator[Solution | None]:
        """After each stage, the run's best plan if that is new."""
        instance, random = self.instance, self.random
        count = random.choice(params.LOAD_KITS)
        listed = permitted(instance, [*instance.kits_of(start).values(), *as_kits(duals.kits[:count])])
        if not listed:
            return
        kits, unit = instance.kit_rows(listed), self._unit(start, duals)
        rules = self._rules(kits, duals, unit)
        line = self._line(rules, start, duals)
        penalty, relief = random.choice(params.LOAD_PENALTIES), random.choice(params.RELIEFS)
        stages = [
            (*each, relief)
            for each in cooling((random.choice(params.LOAD_HEATS), params.LOAD_COLD), params.LOAD_EASINGS)
        ]
        stages += [(params.LOAD_COLD / 2, 0.0, params.QUENCHED_RELIEF)] * params.MOST_QUENCHES
        for stage, (temperature, easing, relief) in enumerate(stages):
            if stage == 1:
                # So far the best is the start, which says nothing about what this run is worth.
                line.best_cost[0] = math.inf
            # Under a tight cap the multipliers raise all prices several times over, which would freeze the line.
            temperature *= max(1, dot(line.total, line.multiplier) / max(unit, dot(line.total, duals.multiplier)))
            climate = Climate(
                np.float32(relief), params.LEAST_STAKE * unit, penalty, easing, temperature * unit * RISES
            )
            with self.search.buffers.metered() as stop:
                anneal_loads(rules, line, climate, steps // params.ANNEALING_STAGES + 1, stop)
            yield _plan(instance, line, kits) if line.best[0, 0] >= 0 else None
            line.best[0, 0] = -1
            is_over_a_cap = ((line.total > rules.limit) & np.isinf(rules.surcharge))[COST + 1 :].any()
            if not (easing or is_over_a_cap or line.counts[:, IS_LATE].any()):
                return

    def _unit(self, plan: Solution, duals: DualSolution) -> float:
        """About the cost of a station under the multipliers."""
        return max(float(duals.dual.sum()) / len(plan.stations), 1e-3)

    def _rules(self, kits: Array, duals: DualSolution, unit: float) -> Rules:
        instance, precedence = self.instance, self.search.buffers.precedence
        use, room = (each[:, 0] for each in instance.describe(kits))
        # Rounding each time up and each room down lets no load fit that does not.
        grain = room.max() // _FINEST_ROOM + 1
        rooms = np.maximum(room // grain, 0.5)
        time = np.where(room >= use.T, -(-use.T // grain), _UNABLE * np.ceil(rooms))
        takes = instance.resources_of(kits)
        surcharge = np.full(len(instance.limit), math.inf)
        surcharge[instance.first_counter : instance.first_span] = instance.surcharge[:, COST]
        price = np.maximum(dot(takes, duals.multiplier), params.LEAST_STAKE * unit)
        return Rules(
            before=precedence.forward.before,
            after=precedence.forward.after,
            partners=links_of(self._partners(np.where(time <= rooms, time / rooms * price, math.inf))),
            clash=precedence.clash,
            time=np.vstack([time, 0 * rooms]).astype(np.float32, order="C"),
            room=rooms.astype(np.float32),
            takes=np.ascontiguousarray(takes),
            limit=instance.limit - instance.opening,
            surcharge=surcharge,
            step=self.random.choice(params.MULTIPLIER_STEPS) * unit / np.maximum(1, takes.max(axis=0)),
        )

    def _partners(self, cost: Array) -> list[list[int]]:
        """For each task, its neighbours and those with which it could share a kit that suits both."""
        instance = self.instance
        suits = (cost <= params.PARTNER_DOUBT * cost.min(axis=1, keepdims=True)).astype(np.float32)
        is_partner = (suits @ suits.T > 0) & ~members_of(
            self.search.buffers.precedence.relations.conflict, instance.size
        )
        for task, others in enumerate(instance.groups.predecessors):
            is_partner[task, others] = is_partner[others, task] = True
        # A task is its own partner, so that none is without one.
        np.fill_diagonal(is_partner, True)
        return [np.flatnonzero(row).tolist() for row in is_partner]

    def _line(self, rules: Rules, plan: Solution, duals: DualSolution) -> Line:
        instance, kits = self.instance, len(rules.room)
        numbers = plan.without_gaps().station
        station = np.array([numbers[members[0]] - 1 for members in instance.groups.members], np.int64)
        rows = max(max(numbers), min(max(numbers) + params.SPARE_LOADS, int(instance.limit[STATIONS])))
        counts = np.zeros((rows, 3), np.int64)
        members, counts[:, TASKS] = loads_of(station, rows, range(instance.size))
        counts[:, KIT] = -1
        return Line(
            station=station,
            members=members,
            counts=counts,
            rank=np.arange(1, rows + 1, dtype=np.int64) * (LAST_RANK // (rows + 1)),
            load=np.zeros((rows, kits), np.float32),
            energy=np.zeros(rows, np.float32),
            penalty=np.zeros(rows, np.float32),
            multiplier=duals.multiplier.copy(),
            price=np.zeros(kits, np.float32),
            stake=np.zeros(kits, np.float32),
            total=np.zeros(len(rules.limit), np.int64),
            seed=self.random.integers(2**62, size=1),
            best=np.full((instance.size, 3), -1, np.int64),
            best_cost=np.array([math.inf]),
        )


def _plan(instance: InstanceArrays, line: Line, kits: Array) -> Solution | None:
    stations = enumerate(sorted(set(map(tuple, line.best.tolist()))), 1)
    loads = ((number, kits[kit], np.flatnonzero(line.best[:, 1] == station)) for number, (_, station, kit) in stations)
    return plan_of(instance, loads)
