"""The best way to cut one order of the tasks into stations. On a chain that is the whole problem.

Each station goes as far as it can, so a state is the seats that are taken and the position that they reach. A price
for each seat bounds what the rest of the sequence costs, which drops most states and ranks the others.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from albcore.engines.incumbent import Incumbent
from albcore.engines.problem import Problem
from albcore.engines.search.kernels.basics import UNLIMITED, Array
from albcore.engines.sharing import params
from albcore.engines.sharing.kernels.cuts import Layer, Rests, expand, find_prices, find_reach
from albcore.engines.sharing.kernels.ledger import BARRED, NOWHERE, Limits
from albcore.engines.sharing.offering import offer
from albcore.engines.sharing.tables import Tables

Entries = list[tuple[int, int, int, int]]


class Cut(NamedTuple):
    """Without `entries`, an `is_complete` search has shown that the order has no such cut."""

    entries: Entries | None
    is_complete: bool


class Cutter:
    """Cuts one order. Each task takes the fastest machine that a seat has for it."""

    def __init__(self, tables: Tables, order: Sequence[int], incumbent: Incumbent) -> None:
        self.tables, self.stop = tables, incumbent.stop
        self.rules = tables.plain_rules
        self.tasks = np.repeat(order, self.rules.size[list(order)])
        self.modes = self.rules.first_mode[:-1].reshape(len(tables.seats), -1)
        self.prices = np.ones((3, len(tables.seats) + 1))
        self.rests = Rests(*(np.zeros(len(self.tasks) + 1, kind) for kind in (float, np.int64, float, np.int64)))
        self._is_warm = False

    def cut(self, cycle: Fraction, stations: int, width: int) -> Cut:
        """Look for a cut with a beam of this width. With 0, only the prices are tried."""
        reach = self._reach(cycle)
        stock = np.array([min(seat.stock, stations) for seat in self.tables.seats])
        is_scarce = stock < stations
        self.prices[:2] = np.maximum(self.prices[0], 1e-4 * self.prices[0].max()) * np.append(is_scarce, True)
        rounds, step = params.PRICE_ROUNDS[self._is_warm], params.PRICE_STEP[self._is_warm]
        ratio = find_prices(reach, stock, stations, self.prices, self.rests, rounds, step)
        self.stop.clock.charge(reach.size * (params.WORK_PER_REACH + rounds * params.WORK_PER_PRICE))
        self._is_warm = True
        if ratio > 1 + 1e-7 or not width:
            return Cut(None, ratio > 1 + 1e-7)
        digits = np.cumprod([1, *np.where(is_scarce, stock + 1, 1)[:-1]]) * is_scarce
        return self._beam(reach, stock, digits, stations, width)

    def _reach(self, cycle: Fraction) -> Array:
        """By position and seat, how far one station gets."""
        most = self.tables.limits_at(cycle)
        most[BARRED + 1 : self.tables.line_rows] = UNLIMITED
        ones = np.ones(len(most))
        reach = np.empty((len(self.modes), len(self.tasks) + 1), np.int64)
        ledger = self.tables.empty_ledger(1)
        find_reach(self.rules, Limits(most, ones, ones, ones), ledger, self.tasks, self.modes, reach)
        return np.ascontiguousarray(reach.T)

    def _beam(self, reach: Array, stock: Array, digits: Array, stations: int, width: int) -> Cut:
        price, rest = self.prices[0], self.rests.least
        layer, is_complete = _layer(1), True
        layer.credit[0] = price[-1] * stations + (price[:-1] * stock).sum()
        ways: list[tuple[Array, Array]] = []
        while len(layer.key) and len(ways) < stations:
            if self.stop.is_set:
                return Cut(None, False)
            self.stop.clock.charge(params.WORK_PER_CALL + len(layer.key) * len(stock) * params.WORK_PER_CHILD)
            children, count = self._children(reach, stock, digits, layer)
            kept = np.arange(count)
            if count > width:
                slack = children.credit[:count] - rest[children.position[:count]]
                kept, is_complete = np.sort(np.argsort(-slack, kind="stable")[:width]), False
            if len(ends := np.flatnonzero(children.position[:count] == len(self.tasks))):
                kept = ends[:1]
            layer = Layer(*(column[kept] for column in children))
            ways.append((layer.parent, layer.seat))
            if len(ends):
                return Cut(self._entries(reach, ways), is_complete)
        return Cut(None, is_complete)

    def _children(self, reach: Array, stock: Array, digits: Array, layer: Layer) -> tuple[Layer, int]:
        room = min(len(stock) * len(layer.key), 4 * len(layer.key) + 1000)
        while True:
            children, slots = _layer(room), np.full(1 << (2 * room).bit_length(), NOWHERE, np.int32)
            count = expand(reach, stock, digits, self.prices[0], self.rests.least, layer, children, slots)
            if count != NOWHERE:
                return children, count
            room *= 2

    def _entries(self, reach: Array, ways: Sequence[tuple[Array, Array]]) -> Entries:
        seats, state = [], 0
        for parent, seat in reversed(ways):
            seats.append(int(seat[state]))
            state = parent[state]
        entries, start = [], 0
        for station, taken in enumerate(reversed(seats)):
            units = Counter(self.tasks[start : reach[start, taken]].tolist())
            entries += [(station, task, int(self.modes[taken, task]), count) for task, count in units.items()]
            start = reach[start, taken]
        return entries


def _layer(size: int) -> Layer:
    return Layer(*(np.zeros(size, kind) for kind in (np.int64, np.int32, float, np.int32, np.int8)))


def can_cut(tables: Tables) -> bool:
    """Whether the seats that are taken fit one key."""
    stocks = [seat.stock + 1 for seat in tables.seats if seat.stock < tables.problem.size]
    return len(tables.seats) < 128 and math.prod(stocks) < 2**62


def is_chain(tables: Tables) -> bool:
    """Whether every plan is a cut of the tasks' own order. Rules that a cut leaves out only make its proofs weaker."""
    problem = tables.problem
    has_one_order = all(parts[0] - 1 in problem.predecessors[parts[0]] for parts in tables.parts[1:])
    return has_one_order and len(tables.modes) == len(tables.seats) * len(tables.parts) and not problem.needs


class CutSearch:
    """Bisects the cycle or the number of stations, with ever wider beams."""

    def __init__(self, incumbent: Incumbent, tables: Tables, cutter: Cutter, *, proves: bool) -> None:
        self.incumbent, self.problem, self.tables = incumbent, tables.problem, tables
        self.cutter, self.proves = cutter, proves
        self.reached: int | None = None  # The best value of a cut, though it may break rules that cuts leave out.
        self.entries: Entries | None = None
        self._floor = 0

    @staticmethod
    def applies(problem: Problem) -> bool:
        total = problem.objective.sole("total")
        is_counted = total and total.measures[0].counts_stations and problem.station_model.takt is not None
        return bool(problem.objective.sole("cycle") or is_counted)

    def steps(self, widest: int) -> Iterator[bool]:
        width = min(params.FIRST_WIDTH, widest)
        yield from self.bisect(width)
        yield from self.bisect(0, params.BOUND_PRECISION)
        while width < widest and self._low() <= self._high():
            width = min(width * params.WIDENING, widest)
            if self._try(self._high(), width):
                yield from self.bisect(width)
            yield True

    def _low(self) -> int:
        return max(self.incumbent.bound, self._floor)

    def _high(self) -> int:
        """The highest value that is still of interest."""
        problem, takt = self.problem, self.problem.station_model.takt
        if total := problem.objective.sole("total"):
            highest = problem.last_station * total.measures[0].station
        elif takt is None:
            return self._below(math.ceil(self._longest() / problem.cycle_step))
        else:
            highest = math.ceil(takt / problem.cycle_step)
        return self._below(highest)

    def _below(self, highest: int) -> int:
        known = [self.reached, self.incumbent.value if self.proves else None]
        return min([highest, *(value - 1 for value in known if value is not None)])

    def _longest(self) -> int:
        """No station takes longer."""
        rules = self.cutter.rules
        return int(len(self.cutter.tasks) * rules.use[:, 1].max()) + int(np.abs(rules.effect[:, 1]).sum())

    def bisect(self, width: int, precision: float = 0.0) -> Iterator[bool]:
        low, high = self._low(), self._high()
        while low * (1 + precision) <= high and not self.incumbent.stop.is_set:
            middle = (low + high) // 2 if self.reached is not None else min(high, max(1, 2 * low))
            is_found = self._try(middle, width)
            if not width and self._floor <= middle:
                high = middle - 1
            elif not is_found:
                low = middle + 1
            high = min(high, self._high())
            yield True

    def _try(self, value: int, width: int) -> bool:
        """Look for a cut of at most this value."""
        problem, takt = self.problem, self.problem.station_model.takt
        if total := problem.objective.sole("total"):
            assert takt is not None
            cycle, stations = takt, value // total.measures[0].station
        else:
            cycle, stations = min(value * problem.cycle_step, takt or math.inf), problem.last_station
        stations = min(stations, sum(seat.stock for seat in self.tables.seats))
        entries, is_complete = self.cutter.cut(Fraction(cycle), stations, width) if stations else Cut(None, True)
        if entries:
            plan = self.tables.solution(entries)
            self.reached, self.entries = min(value, problem.value(plan)), entries
            offer(self.incumbent, plan)
        elif is_complete:
            self._floor = max(self._floor, value + 1)
            if self.proves:
                is_highest = self.reached is None and self.incumbent.best is None and value >= self._high()
                self.incumbent.prove(None if is_highest else value + 1)
        return bool(entries)
