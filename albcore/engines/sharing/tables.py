"""A problem with shared tasks as the tables of a ledger, and a ledger's plan as a solution."""

import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from albcore.engines.problem import Cap, Detail, Presence, Problem, Solution, Weights
from albcore.engines.problem.feasibility import completions
from albcore.engines.search.arrays.graph import padded
from albcore.engines.search.kernels.basics import UNLIMITED, Array
from albcore.engines.sharing.kernels.ledger import BARRED, NOWHERE, OBJECTIVE, Ledger, Rules
from albcore.engines.sharing.seats import Seat, seats_of


class Mode(NamedTuple):
    seat: int
    task: int
    machine: int


class Tables:
    """A task here is one of the line's, and `parts` has its indices in the problem.

    A row of time has a `rate`: its limit is that many times the cycle. Any other has its limit in `most`.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, self.layout = problem, problem.station_model
        self.parts = list(problem.parts.values())
        self.task_of = [task for task, parts in enumerate(self.parts) for _ in parts]
        self.seats: Sequence[Seat] = seats_of(problem)
        self.most_stations = min(problem.last_station, sum(seat.stock for seat in self.seats))
        self.modes = [mode for seat in range(len(self.seats)) for mode in self._modes(seat)]
        self.index = {mode: index for index, mode in enumerate(self.modes)}
        self.most: list[int] = []
        self.rate: dict[int, Fraction] = {}
        self._use: list[dict[int, int]] = [{} for _ in self.modes]
        self._effects: dict[frozenset[int], dict[int, list[int]]] = {}
        self._able = [index for index, mode in enumerate(self.modes) if mode.machine != NOWHERE]
        self._by_task: list[list[int]] = [[] for _ in self.parts]
        self._by_machine: dict[int, list[int]] = {}
        for index in self._able:
            self._by_task[self.modes[index].task].append(index)
            for machine in self._kit({self.modes[index].machine}):
                self._by_machine.setdefault(machine, []).append(index)
        self.costs = [
            term.measures[0].mapped(term.factor.__mul__) for term in problem.objective.terms if term.kind == "total"
        ]
        self._add_line_rows()
        self.line_rows = len(self.most)
        self._add_station_rows()

    def rules(self, stations: int) -> Rules:
        """The tables for so many stations, with what differs between them."""
        return self.plain_rules._replace(by_station=self._by_station(stations))

    def first_mode(self, seat: int, task: int) -> int:
        return int(self.plain_rules.first_mode[seat * len(self.parts) + task])

    @cached_property
    def plain_rules(self) -> Rules:
        before = [[self.task_of[each] for each in self.problem.predecessors[parts[0]]] for parts in self.parts]
        after = [[self.task_of[each] for each in self.problem.successors[parts[-1]]] for parts in self.parts]
        slots = np.array([mode.seat * len(self.parts) + mode.task for mode in self.modes])
        # The moves read a mode's time from its first entry.
        use = [sorted(own.items(), key=lambda entry: entry[0] != self.line_rows) for own in self._use]
        kinds: list[list[int]] = [[] for _ in self.modes]
        for kind, modes in enumerate(self._effects):
            for mode in modes:
                kinds[mode].append(kind)
        effects = [[[row, *amounts] for row, amounts in own.items()] for own in self._effects.values()]
        return Rules(
            line_rows=self.line_rows,
            size=np.array([len(parts) for parts in self.parts]),
            before=padded(before),
            after=padded(after),
            first_mode=np.searchsorted(slots, np.arange(len(self.seats) * len(self.parts) + 1)),
            machine=np.array([mode.machine for mode in self.modes]),
            use_start=_starts(use),
            use=np.array([entry for own in use for entry in own], np.int64).reshape(-1, 2),
            kind_start=_starts(kinds),
            kind=np.array([kind for own in kinds for kind in own], np.int64),
            effect_start=_starts(effects),
            effect=np.array([entry for own in effects for entry in own], np.int64).reshape(-1, 5),
            by_station=np.zeros((0, 0, 0), np.int64),
        )

    def limits_at(self, cycle: Fraction) -> Array:
        """The limit of each row under a cycle in the problem's units."""
        most = np.array(self.most)
        most[list(self.rate)] = [min(UNLIMITED, math.floor(cycle * rate)) for rate in self.rate.values()]
        return most

    def empty_ledger(self, stations: int) -> Ledger:
        tasks = len(self.parts)
        return Ledger(
            seat=np.zeros(stations, np.int64),
            units=np.zeros((stations, tasks), np.int64),
            mode=np.zeros((stations, tasks), np.int64),
            held=np.zeros((stations, tasks), np.int64),
            tasks=np.zeros(stations, np.int64),
            first=np.full(tasks, stations),
            last=np.full(tasks, NOWHERE),
            amount=np.zeros((stations + 1, len(self.most)), np.int64),
            holders=np.zeros((stations + 1, len(self._effects)), np.int64),
            energy=np.zeros(1),
            broken=np.zeros(1, np.int64),
        )

    def solution(self, entries: Sequence[Sequence[int]]) -> Solution:
        """The plan of these entries of a station from 0, a task, a mode and its units."""
        used: dict[int, set[int]] = {}
        for station, _, mode, _ in entries:
            used.setdefault(station, set()).add(self.modes[mode].machine)
        needed = {station: tuple(sorted(self._kit(machines) - machines)) for station, machines in used.items()}
        stations, machines, details = [], [], []
        for station, _, mode, units in sorted(entries, key=lambda entry: (entry[1], entry[0])):
            seat, _, machine = self.modes[mode]
            stations += [station + 1] * units
            machines += [machine] * units
            details += [Detail(needed=needed[station], people=self.seats[seat].people)] * units
        plan = Solution(stations, machines, details)
        return plan if self.problem.stations and not self.problem.is_position_free else plan.without_gaps()

    def _modes(self, seat: int) -> Iterator[Mode]:
        """The fastest of a task's modes comes first."""
        for task, parts in enumerate(self.parts):
            times = self.seats[seat].options[parts[0]]
            yield from (Mode(seat, task, machine) for machine in sorted(times, key=times.__getitem__) or [NOWHERE])

    def _kit(self, machines: set[int]) -> frozenset[int]:
        return next(completions(self.problem.needs, frozenset(machines)), frozenset(machines))

    def _row(self, most: int) -> int:
        self.most.append(min(most, UNLIMITED))
        return len(self.most) - 1

    def _add_line_rows(self) -> None:
        self.most += [0, 0, 0]
        for cost in self.costs:
            self._weigh(OBJECTIVE, cost, over_line=True)
        for index, mode in enumerate(self.modes):
            if mode.machine == NOWHERE:
                self._use[index][BARRED] = 1
        tied = [Cap(Weights(present={Presence(frozenset(tasks)): 1}), 1) for tasks in self.problem.together]
        for cap in (*self.problem.line_caps, *tied):
            self._weigh(self._row(cap.most), cap.weights.flattened(min), over_line=True)

    def _add_station_rows(self) -> None:
        for case in range(max(1, len(self.layout.cases))):
            self._add_times(case)
        for cap in self.problem.station_caps:
            self._weigh(self._row(cap.most), cap.weights.flattened(min))
        for sides in self.problem.apart:
            self._weigh(self._row(1), Weights(present={Presence(frozenset(side)): 1 for side in sides}))

    def _add_times(self, case: int) -> None:
        """The row of the operator's time in a case, and one for each machine that runs on unattended."""
        layout = self.layout
        times = {index: self._time(self.modes[index], case) for index in self._able}
        steps = math.lcm(*{time.denominator for time in times.values()})
        rate = steps * (layout.cases[case].stretch if layout.cases else Fraction(1))
        row, machine_rows = self._row(0), dict[int, int]()
        self.rate[row] = rate
        for own in self._use:
            own[row] = 0
        if layout.overhead:
            self._weigh(row, layout.overhead.mapped(steps.__mul__))
        for index, time in times.items():
            _, task, machine = self.modes[index]
            self._use[index][row] += int(time * steps)
            if layout.unattended:
                unit = machine if layout.has_equipment else task
                if unit not in machine_rows:
                    machine_rows[unit] = self._row(0)
                    self.rate[machine_rows[unit]] = rate
                busy = time + layout.unattended[self.parts[task][0]][machine]
                self._use[index][machine_rows[unit]] = int(busy * steps)

    def _time(self, mode: Mode, case: int) -> Fraction | int:
        seat = self.seats[mode.seat]
        return (seat.cases[case].times if seat.cases else seat.options)[self.parts[mode.task][0]][mode.machine]

    def _weigh(self, row: int, weights: Weights, *, over_line: bool = False) -> None:
        """Add a measure to a row."""
        if weights.time or weights.task or weights.option:
            for index in self._able:
                seat, task, machine = self.modes[index]
                part = self.parts[task][0]
                if amount := weights.of_option(part, machine, self.seats[seat].options[part][machine]):
                    self._use[index][row] = self._use[index].get(row, 0) + amount
        self._affect(self._able, row, weights.station + weights.position)
        for machine, weight in weights.equipment.items():
            free = weights.free.get(machine, 0) if over_line else 0
            self._affect(self._by_machine.get(machine, ()), row, weight, free, weights.free_weight.get(machine, 0))
        for kind, weight in weights.present.items():
            self._affect(self._bringing(kind), row, weight)
        for kind, weight in weights.once.items():
            self._affect(self._bringing(kind), row, 0 if over_line else weight, first=weight if over_line else 0)
        for (part, person), weight in weights.operator.items():
            self._affect([n for n in self._by_task[self.task_of[part]] if self.modes[n].seat == person], row, weight)

    def _bringing(self, kind: Presence) -> list[int]:
        """The modes with which a kind is present."""
        modes = [index for task in {self.task_of[part] for part in kind.tasks} for index in self._by_task[task]]
        modes += [index for machine in kind.machines for index in self._by_machine.get(machine, ())]
        for task, machine in {(self.task_of[part], machine) for part, machine in kind.options}:
            modes += [index for index in self._by_task[task] if self.modes[index].machine == machine]
        return modes

    def _affect(
        self, modes: Sequence[int], row: int, amount: int, free: int = 0, if_free: int = 0, first: int = 0
    ) -> None:
        """Let a station that holds any of these modes add to a row."""
        if modes and (amount or first):
            effect = self._effects.setdefault(frozenset(modes), {}).setdefault(row, [0, 0, 0, 0])
            effect[:] = (
                effect[0] + amount,
                max(effect[1], free),
                effect[2] + (if_free if free else amount),
                effect[3] + first,
            )

    def _by_station(self, stations: int) -> Array:
        numbered: Mapping[int, frozenset[int]] = self.problem.task_stations
        if not (numbered or any(cost.at for cost in self.costs)):
            return np.zeros((0, 0, 0), np.int64)
        table = np.zeros((BARRED + 1, stations, len(self.parts)), np.int64)
        for number, extra in (each for cost in self.costs for each in cost.at.items() if each[0] <= stations):
            table[OBJECTIVE, number - 1] += [extra.task.get(parts[0], 0) for parts in self.parts]
        for part, allowed in numbered.items():
            table[BARRED, :, self.task_of[part]] = [number not in allowed for number in range(1, stations + 1)]
        return table


def _starts(rows: Sequence[Sequence[object]]) -> Array:
    return np.array([0, *accumulate(map(len, rows))], np.int64)
