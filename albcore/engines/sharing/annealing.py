"""Runs of annealing, each from a cut or from the best plan, and each longer than the last."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from fractions import Fraction

import numpy as np

from albcore.engines.incumbent import Incumbent
from albcore.engines.problem import Solution
from albcore.engines.search.kernels.basics import UNLIMITED, Array
from albcore.engines.sharing import params
from albcore.engines.sharing.cutting import Entries
from albcore.engines.sharing.kernels.annealing import Annealer, anneal
from albcore.engines.sharing.kernels.ledger import BARRED, OBJECTIVE, PIECES, Limits, book
from albcore.engines.sharing.offering import offer
from albcore.engines.sharing.tables import Mode, Tables

_NO_ENTRIES = np.zeros((0, 4), np.int64)


def annealing_steps(
    incumbent: Incumbent, tables: Tables, random: np.random.Generator, fresh_start: Callable[[], Entries]
) -> Iterator[bool]:
    moves: float = params.MOVES_PER_TASK[0]
    while True:
        known = incumbent.best or incumbent.infeasible_start
        is_fresh = known is None or random.random() < 0.5
        entries = fresh_start() if known is None or is_fresh else entries_of(tables, known)
        yield from Annealing(incumbent, tables, random, entries).steps(int(moves * len(tables.parts)))
        moves = min(moves * params.GROWTH, params.MOVES_PER_TASK[1])


def entries_of(tables: Tables, plan: Solution) -> Entries:
    """A station that does a task on two machines does it all on the first."""
    seat_of = {mode.machine: mode.seat for mode in tables.modes}
    units, modes = Counter[tuple[int, int]](), dict[tuple[int, int], int]()
    for task, station, machine, detail in zip(tables.task_of, plan.station, plan.machine, plan.detail, strict=True):
        seat = detail.people[0] if detail.people else seat_of.get(machine, 0)
        slot = tables.index.get(Mode(seat, task, machine))
        units[station - 1, task] += 1
        modes.setdefault((station - 1, task), tables.first_mode(seat, task) if slot is None else slot)
    return [(station, task, modes[station, task], count) for (station, task), count in units.items()]


class Annealing:
    """One run. For the shortest cycle the limit falls with each plan, and for a total the limit is the line's.

    A run that `tidies` keeps the value of its start, and counts the pieces of the tasks in place of the objective.
    """

    def __init__(
        self,
        incumbent: Incumbent,
        tables: Tables,
        random: np.random.Generator,
        entries: Entries,
        *,
        tidies: bool = False,
    ) -> None:
        self.incumbent, self.tables, self.random, self.tidies = incumbent, tables, random, tidies
        has_cycle = tables.layout.takt is None or any(term.kind == "cycle" for term in tables.problem.objective.terms)
        self.seeks_cycle = has_cycle and not tidies
        stations, entries = (1 + max(entry[0] for entry in entries), entries) if tidies else self._spread(entries)
        self.rules, self.ledger = tables.rules(stations), tables.empty_ledger(stations)
        rows = len(tables.most)
        self.limits = Limits(np.array(tables.most), np.ones(rows), np.full(rows, math.inf), np.ones(rows))
        self.run = Annealer(
            random=random.integers(1, 2**32, size=1),
            seats_left=self._take_seats(entries),
            log=np.zeros((4 * len(tables.parts) + 4, 4), np.int64),
            logged=np.zeros(1, np.int64),
            best_value=np.full(2, UNLIMITED),
            best_seat=self.ledger.seat.copy(),
            best_units=self.ledger.units.copy(),
            best_mode=self.ledger.mode.copy(),
        )
        book(self.rules, self.limits, self.ledger, np.array(entries, np.int64))
        self.cycle = tables.layout.takt or self._own_cycle()
        if has_cycle:
            self.cycle = min(self.cycle, self._own_cycle())
        self._weigh_rows()

    def steps(self, moves: int) -> Iterator[bool]:
        choice = self.random.choice
        if self.seeks_cycle:
            heats = np.geomspace(choice(params.HEATS), params.COLD, params.STAGES)
            slopes = np.full(params.STAGES, choice(params.HARD_SLOPES))
        else:
            heats = np.geomspace(choice(params.COST_HEATS), params.COST_COLD, params.STAGES)
            slopes = np.geomspace(*params.COST_SLOPES, params.STAGES)
        for heat, slope in zip(heats.tolist(), slopes.tolist(), strict=True):
            self.limits.hard[list(self.tables.rate)] = slope
            self._set_cycle()
            left = moves // params.STAGES
            while left > 0:
                left -= self._anneal(heat, min(left, params.MOVES_PER_CALL))
                yield True

    def _anneal(self, heat: float, moves: int) -> int:
        run, left, has_plan = self.run, moves, False
        while left > 0:
            done = anneal(self.rules, self.limits, self.ledger, run, heat, left)
            is_better = done < left
            left, has_plan = left - done - is_better, has_plan or is_better
            if is_better and self.seeks_cycle:
                self.cycle, run.best_value[0] = self._own_cycle() - self.tables.problem.cycle_step, UNLIMITED
                self._set_cycle()
        self.incumbent.stop.clock.charge(moves * params.WORK_PER_MOVE)
        if has_plan and (self.seeks_cycle or self.incumbent.value is None or run.best_value[0] <= self.incumbent.value):
            stations, tasks = np.nonzero(run.best_units)
            entries = np.column_stack(
                [stations, tasks, run.best_mode[stations, tasks], run.best_units[stations, tasks]]
            )
            offer(self.incumbent, self.tables.solution(entries.tolist()))
        return moves

    def _own_cycle(self) -> Fraction:
        amounts = self.ledger.amount[:-1].max(axis=0)
        return max(int(amounts[row]) / rate for row, rate in self.tables.rate.items())

    def _set_cycle(self) -> None:
        incumbent, problem, rows = self.incumbent, self.tables.problem, list(self.tables.rate)
        if self.seeks_cycle and problem.objective.sole("cycle") and incumbent.cutoff is not None:
            self.cycle = min(self.cycle, incumbent.cutoff * problem.cycle_step)
        self.limits.most[:] = self.tables.limits_at(self.cycle)
        self.limits.typical[rows] = np.maximum(1, self.limits.most[rows])
        book(self.rules, self.limits, self.ledger, _NO_ENTRIES)

    def _weigh_rows(self) -> None:
        """A row counts in its largest step, and the objective in its typical one."""
        rules, limits = self.rules, self.limits
        of_task = np.repeat(rules.size[[mode.task for mode in self.tables.modes]], np.diff(rules.use_start))
        rows = np.concatenate([rules.use[:, 0], rules.effect[:, 0]])
        steps = np.concatenate([rules.use[:, 1] * of_task, np.maximum(rules.effect[:, 1], rules.effect[:, 4])])
        np.maximum.at(limits.typical, rows, steps)
        own = steps[(rows == OBJECTIVE) & (steps > 0)]
        limits.typical[OBJECTIVE] = np.median(own) if len(own) else 1
        limits.typical[BARRED] = max(1, rules.size.mean() / 2)
        limits.hard[:] = 1.0 if self.seeks_cycle else params.COST_SLOPES[1]
        limits.hard[OBJECTIVE] = 0.0 if self.seeks_cycle else params.COST_SLOPES[1] if self.tidies else 1.0
        limits.hard[PIECES] = 1.0 if self.tidies else params.PIECE_COSTS[self.seeks_cycle]
        limits.soft[list(self.tables.rate)] = self.random.choice(params.SOFT_LOADS) if self.seeks_cycle else 1.0

    def _spread(self, entries: Entries) -> tuple[int, Entries]:
        """The stations of this run. Some are empty at first, or one is gone if fewer would be better."""
        tables, problem = self.tables, self.tables.problem
        used = 1 + max(station for station, _, _, _ in entries)
        most = max(used, tables.most_stations)
        stations = min(most, used + params.SPARE_STATIONS)
        if not problem.is_position_free:
            return max(stations, min(most, problem.last_named_station)), entries
        if used > 1 and any(cost.station for cost in tables.costs) and self.random.random() < 0.7:
            return used - 1, self._without(entries, int(self.random.integers(1, used)))
        numbers = np.sort(self.random.choice(stations, used, replace=False)).tolist()
        return stations, [(numbers[station], task, mode, units) for station, task, mode, units in entries]

    def _without(self, entries: Entries, gone: int) -> Entries:
        """The station before takes over the work of this one."""
        tables = self.tables
        kept = {task: mode for station, task, mode, _ in entries if station == gone - 1}
        seat = next((tables.modes[mode].seat for mode in kept.values()), None)
        merged = []
        for station, task, mode, units in entries:
            if station == gone and seat is not None:
                mode = kept.get(task, tables.first_mode(seat, task))
            merged.append((station - (station >= gone), task, mode, units))
        return merged

    def _take_seats(self, entries: Entries) -> Array:
        """Give each station its seat, and return how many of each are left."""
        seat_at = {station: self.tables.modes[mode].seat for station, _, mode, _ in entries}
        left = np.array([seat.stock for seat in self.tables.seats])
        np.subtract.at(left, list(seat_at.values()), 1)
        for station in range(len(self.ledger.seat)):
            if station not in seat_at:
                seat_at[station] = int(np.argmax((left > 0) + self.random.random(len(left))))
                left[seat_at[station]] -= 1
            self.ledger.seat[station] = seat_at[station]
        return np.asarray(np.maximum(0, left))
