"""What a beam may prune by, besides its duals. Each deduction states what it assumes, and is off where that fails."""

from collections.abc import Sequence
from functools import cached_property

import attrs
import numpy as np

from albcore.engines.problem import Problem
from albcore.engines.problem.workload import Workload, workloads
from albcore.engines.search import params
from albcore.engines.search.arrays.graph import PrecedenceGraph, members_of, words_for
from albcore.engines.search.arrays.instance import InstanceArrays
from albcore.engines.search.bounds.bin_packing import packing_shares, tightened_times
from albcore.engines.search.kernels.basics import COST, NEVER, NO_CUTOFF, STATIONS, Array
from albcore.engines.search.kernels.graph import mark_dominators
from albcore.engines.search.scope import is_known
from albcore.model.rules.properties import Property


@attrs.frozen
class Reductions:
    """One flag for each reduction. None changes the value of a proved plan, and tests switch them one by one."""

    maximal_loads: bool = True
    jackson: bool = True
    packing_bounds: bool = True
    tightening: bool = True
    tails: bool = True

    def valid_for(self, problem: Problem, properties: Property | None = None) -> "Reductions":
        """Each stays on only if the properties that it needs are declared, by default by the problem."""
        declared = (problem.properties if properties is None else properties) if is_known(problem) else Property(0)
        return attrs.evolve(self, **{name: False for name, needed in _NEEDS.items() if needed not in declared})


_NEEDS = {
    "maximal_loads": Property.PARTS_FIT,
    "jackson": Property.FIT_BY_TIMES | Property.ONE_WAY,
    "packing_bounds": Property.LOAD_WITHIN_CYCLE,
    "tightening": Property.FIT_BY_TIMES,
    "tails": Property.LOAD_WITHIN_CYCLE | Property.ONE_WAY,
}


@attrs.frozen
class Pruning:
    """`times`, if given, replace those of the only kit. With a `pace`, squared idle times add to the cost."""

    is_maximal: bool
    dominators: Array
    last: int  # No plan below the cutoff has a later station.
    latest: Array
    shares: tuple[Array, Array, Array]
    times: Array | None
    pace: int = 0


class Preprocessing:
    def __init__(self, instance: InstanceArrays, precedence: PrecedenceGraph, reductions: Reductions) -> None:
        self.instance, self.precedence = instance, precedence
        self.reductions = reductions = reductions.valid_for(instance.problem, instance.properties)
        self.is_maximal = reductions.maximal_loads and instance.fills_stations
        # Assumes one kit that does each task at its fastest. It holds under any further rule.
        has_fixed_times = instance.sole_kit is not None and instance.is_exact
        is_tightened = reductions.tightening and has_fixed_times and instance.size <= params.LARGE_LINE
        time, cycle = instance.fastest, instance.cycle
        time = tightened_times(time, cycle, precedence.relations.conflict) if is_tightened else time
        self.times = time if is_tightened else None
        # Each column adds up to at most 1 in a station. That rests on the cycle time alone.
        count = params.PACKING_BOUNDS if reductions.packing_bounds else 1
        self.station_shares = packing_shares(time, cycle, count)
        # The same for a workplace, unless it has several machines that work at the same time.
        layout, self.workplace_shares = instance.capacity.layout, None
        self.case_shares = list(map(instance.by_group, instance.capacity.case_shares)) if len(layout.cases) > 1 else []
        if not (instance.problem.has_one_workplace or layout.occupies):
            shares = _workplace_shares(instance, time, count)
            self.workplace_shares = np.column_stack([shares, *self.case_shares])
        elif not layout.occupies:
            self.station_shares = np.column_stack([self.station_shares, *self.case_shares])
        if layout.places and reductions.packing_bounds:
            self.station_shares = np.column_stack([self.station_shares, *_shares_of_resources(instance)])
        self._time = time
        self._tails: dict[bool, Array] = {}
        self._dominators: dict[bool, Array] = {}

    @cached_property
    def station_cost(self) -> int:
        """What every station in use costs at least."""
        instance = self.instance
        return int(instance.resources_of(instance.sole_row)[0, COST])

    def least_cost(self) -> int:
        """A bound on the cost, from the stations and the workplaces that the work needs."""
        instance = self.instance
        stations = workplaces = self.fewest_stations()
        if self.workplace_shares is not None:
            workplaces = max(stations, int(np.ceil(self.workplace_shares.sum(axis=0).max() - 1e-7)))
        further = (workplaces - stations) * int(instance.resources.of_workplace[COST])
        taken = instance.opening + stations * instance.resources.of_position
        taken += workplaces * instance.resources.of_workplace
        is_possible = (taken <= instance.limit)[STATIONS : instance.first_counter].all()
        return int(instance.opening[COST]) + stations * self.station_cost + further if is_possible else NO_CUTOFF

    def learn(self, shares: Array, of_workplace: Array | None = None) -> None:
        """Take further shares that add up to at most 1 in every station, and others that do so at every workplace."""
        self.station_shares = np.column_stack([shares, self.station_shares])
        if of_workplace is not None and self.workplace_shares is not None:
            self.workplace_shares = np.column_stack([of_workplace, self.workplace_shares])
        self._tails = {}

    def fewest_stations(self) -> int:
        """A bound on the stations in use: the work before a task and the work after it share only its own station."""
        by_shares = int(np.ceil(self.station_shares.sum(axis=0).max() - 1e-7))
        return max(by_shares, int((self.tails(False) + self.tails(True)).max()) - 1)

    def tails(self, reverse: bool) -> Array:
        known, size = self._tails, self.instance.size
        if reverse not in known:
            is_cheap = self.reductions.tails and size <= params.HUGE_LINE
            shares = self.station_shares[
                :, : params.TAIL_BOUNDS if size <= params.LARGE_LINE else params.LARGE_TAIL_BOUNDS
            ]
            least = self._chain_tails(reverse)
            known[reverse] = self.precedence.side(reverse).tails(shares, least) if is_cheap else least
        return known[reverse]

    def _chain_tails(self, reverse: bool) -> Array:
        """Under a schedule a station has more time than a chain of tasks can use."""
        problem, capacity, tails = self.instance.problem, self.instance.capacity, np.ones(self.instance.size, np.int64)
        if self.reductions.tails and capacity.layout.has_schedules:
            for workload in workloads(problem):
                counts = workload.chains(capacity.takt, reverse=not reverse)
                np.maximum.at(tails, self.instance.machines.group_of[list(counts)], list(counts.values()))
        return tails

    def limits(self, cutoff: int, reverse: bool) -> Pruning:
        instance = self.instance
        last = int(instance.limit[STATIONS])
        if self.station_cost and not (instance.problem.stations and instance.positions.matter):
            # Without empty stations, the cutoff pays for only so many.
            last = min(last, (cutoff - 1 - int(instance.opening[COST])) // self.station_cost)
        latest = np.minimum(self._deadlines, last + 1 - self.tails(reverse))
        if self.precedence.has_return_leg:
            # A task that is due could be placed on either leg, which the beam cannot demand.
            latest = np.full(instance.size, NEVER)
        rows = [*self._position_shares, *self._average_shares]
        for index, each in enumerate(instance.resources.of_workplace[: instance.first_counter].tolist()):
            if self.workplace_shares is not None and each:
                rows += [(column * each, index, float(instance.limit[index])) for column in self.workplace_shares.T]
        is_implied = instance.sole_kit is not None and not instance.positions.matter and last < instance.limit[STATIONS]
        if instance.limit[STATIONS] < NEVER and not is_implied:
            rows += [(column, STATIONS, float(instance.limit[STATIONS])) for column in self.station_shares.T]
        if self.station_cost and (instance.sole_kit is not None or not instance.machine_resources[:, COST].any()):
            rows += [(column * self.station_cost, COST, 0.0) for column in self.station_shares.T]
        amounts = np.array([row[0] for row in rows], float).reshape(len(rows), instance.size).T
        columns, bounds = np.array([row[1] for row in rows], np.int64), np.array([row[2] for row in rows], float)
        shares = np.ascontiguousarray(amounts), columns, bounds
        return Pruning(self.is_maximal, self._jackson(reverse), last, latest, shares, self.times)

    @property
    def urgency(self) -> Array:
        """For each task, the share of the stations up to its deadline that the work due by then will fill."""
        urgency = np.zeros(self.instance.size)
        for amounts, _, limit in self._position_shares:
            if limit > 0:
                urgency = np.maximum(urgency, (amounts > 0) * amounts.sum() / limit)
        return urgency

    @cached_property
    def _deadlines(self) -> Array:
        latest, is_one_way = self.instance.positions.latest.copy(), Property.ONE_WAY in self.instance.properties
        if self.instance.groups.stations and is_one_way:
            for task in reversed(range(self.instance.size)):
                latest[task] = latest[[task, *self.instance.groups.successors[task]]].min()
        return latest

    @cached_property
    def _position_shares(self) -> Sequence[tuple[Array, int, float]]:
        """Work that is due by a station must fit before it. And only a physical line has empty stations."""
        instance = self.instance
        deadlines = np.unique(self._deadlines[self._deadlines < NEVER])
        rows = [
            (self._time / max(1, instance.cycle) * (self._deadlines <= deadline), STATIONS, float(deadline))
            for deadline in deadlines[:: 1 + len(deadlines) // params.POSITION_BOUNDS]
        ]
        releases = sorted(((min(allowed), task) for task, allowed in instance.groups.stations.items()), reverse=True)
        if instance.problem.stations is not None or Property.ONE_WAY not in instance.properties:
            return rows
        for first, task in releases[: params.POSITION_BOUNDS]:
            fillers = ~members_of(self.precedence.forward.ahead[task], instance.size)
            fillers[task] = False
            if first > 1:
                rows.append((fillers.astype(float), STATIONS, 1.0 - first))
        return rows

    @cached_property
    def _average_shares(self) -> Sequence[tuple[Array, int, float]]:
        """The work that is left must keep each average cap as a whole."""
        capacity, rows = self.instance.capacity, []
        for cap in self.instance.problem.average_caps:
            excess = np.where(capacity.able, capacity.table(cap) * capacity.times, np.inf).min(axis=0) * capacity.crew
            rows.append((self.instance.by_group(excess / max(1, np.abs(excess).sum())), STATIONS, 0.0))
        return rows

    def _jackson(self, reverse: bool) -> Array:
        """Assumes that two tasks can swap stations at no cost: one kit, no rule on either task, no numbered station."""
        instance, side = self.instance, self.precedence.side(reverse)
        if reverse not in self._dominators:
            applies = self.reductions.jackson and self.is_maximal and instance.sole_kit is not None
            applies = applies and not instance.positions.matter and len(instance.channel_column) == 1
            applies = applies and instance.size <= params.HUGE_LINE
            dominators = np.zeros((instance.size if applies else 0, words_for(instance.size)), np.int64)
            if applies:
                clash = self.precedence.clash
                is_free = np.ones(instance.size, bool)
                is_free[: len(clash)] = ~clash.any(axis=1)
                mark_dominators(side.after, side.ahead, self._time, is_free, dominators)
            self._dominators[reverse] = dominators
        return self._dominators[reverse]


def _shares_of_resources(instance: InstanceArrays) -> list[Array]:
    """For the busiest sides and exclusive groups, the work that only they can do."""
    resources = Workload(instance.problem).resources(instance.capacity.takt)[1:]
    columns = [[work.get(task, 0) / room for task in range(instance.problem.size)] for work, room in resources]
    return [instance.by_group(np.array(each)) for each in sorted(columns, key=sum)[-params.RESOURCE_BOUNDS :]]


def _workplace_shares(instance: InstanceArrays, time: Array, count: int) -> Array:
    """Copies share their tasks, so only the plain share holds for them. A crew is as many tasks as it has members."""
    capacity, layout = instance.capacity, instance.capacity.layout
    if layout.places and not layout.extra_copies and instance.size == instance.problem.size:
        crew = instance.by_group(capacity.crew)
        if (time // crew <= capacity.workplace_cycle).all():
            return np.asarray(packing_shares(time // crew, capacity.workplace_cycle, count) * crew[:, None])
    return packing_shares(time, capacity.workplace_cycle, 1)
