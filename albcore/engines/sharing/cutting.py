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

_SURELY_ABOVE_ONE = 1 + 1e-7  # Rounding errors in a sum of prices are far smaller.
Entries = list[tuple[int, int, int, int]]


class Cut(NamedTuple):
    """Without `entries`, an `is_complete` search has shown that the order has no such cut."""

    entries: Entries | None
    is_complete: bool
    shortfall: float = 1.0


class Cutter:
    """Cuts one order. Each task takes the fastest machine that a seat has for it."""

    def __init__(self, tables: Tables, order: Sequence[int], incumbent: Incumbent) -> None:
        self.tables, self.stop, self.rules = tables, incumbent.stop, tables.plain_rules
        self.set_order(order)
        self.modes = self.rules.first_mode[:-1].reshape(len(tables.seats), -1)
        self.prices = np.ones((3, len(tables.seats) + 1))
        self.rests = Rests(*(np.zeros(len(self.tasks) + 1, kind) for kind in (float, np.int64, float, np.int64)))
        self._is_warm = False

    def set_order(self, order: Sequence[int]) -> None:
        self.order = list(order)
        self.tasks = np.repeat(self.order, self.rules.size[self.order])

    def shortfall(self, cycle: Fraction, stations: int, width: int) -> float:
        """The share of the work that a beam leaves over. With 0 it has found a cut."""
        reach, stock = self._reach(cycle), self._stock(stations)
        self._price(reach, stock, stations, math.inf)
        return self._beam(reach, stock, stations, width, np.zeros_like(self.rests.least)).shortfall

    def cut(self, cycle: Fraction, stations: int, width: int) -> Cut:
        """Look for a cut with a beam of this width. With 0, only the prices are tried."""
        reach, stock = self._reach(cycle), self._stock(stations)
        is_too_tight = self._price(reach, stock, stations, _SURELY_ABOVE_ONE) > _SURELY_ABOVE_ONE
        if is_too_tight or not width:
            return Cut(None, is_too_tight)
        return self._beam(reach, stock, stations, width, self.rests.least)

    def _stock(self, stations: int) -> Array:
        return np.array([min(seat.stock, stations) for seat in self.tables.seats])

    def _price(self, reach: Array, stock: Array, stations: int, enough: float) -> float:
        self.prices[:2] = np.maximum(self.prices[0], params.LEAST_PRICE * self.prices[0].max()) * np.append(
            stock < stations, True
        )
        rounds, step = params.PRICE_ROUNDS[self._is_warm], params.PRICE_STEP[self._is_warm]
        self.stop.clock.charge(
            params.WORK_PER_CALL + reach.size * (params.WORK_PER_REACH + rounds * params.WORK_PER_PRICE)
        )
        self._is_warm = True
        return find_prices(reach, stock, stations, self.prices, self.rests, rounds, step, enough)

    def _reach(self, cycle: Fraction) -> Array:
        """By position and seat, how far one station gets."""
        most = self.tables.limits_at(cycle)
        most[BARRED + 1 : self.tables.line_rows] = UNLIMITED
        ones = np.ones(len(most))
        reach = np.empty((len(self.modes), len(self.tasks) + 1), np.int64)
        ledger = self.tables.empty_ledger(1)
        find_reach(self.rules, Limits(most, ones, ones, ones), ledger, self.tasks, self.modes, reach)
        return np.ascontiguousarray(reach.T)

    def _beam(self, reach: Array, stock: Array, stations: int, width: int, needed: Array) -> Cut:
        """A state is dropped if its credit is below what is `needed` at its position."""
        digits = np.cumprod([1, *np.where(stock < stations, stock + 1, 1)[:-1]]) * (stock < stations)
        price, rest = self.prices[0], self.rests.least
        layer, is_complete, farthest = _layer(1), True, 0
        layer.credit[0] = price[-1] * stations + (price[:-1] * stock).sum()
        ways: list[tuple[Array, Array]] = []
        while len(layer.key) and len(ways) < stations:
            if self.stop.is_set:
                return Cut(None, False)
            self.stop.clock.charge(params.WORK_PER_CALL + len(layer.key) * len(stock) * params.WORK_PER_CHILD)
            children, count = self._children(reach, stock, digits, layer, needed)
            kept, farthest = np.arange(count), max(farthest, children.position[:count].max(initial=0))
            if count > width:
                slack = children.credit[:count] - rest[children.position[:count]]
                kept, is_complete = np.sort(np.argsort(-slack, kind="stable")[:width]), False
            if len(ends := np.flatnonzero(children.position[:count] == len(self.tasks))):
                kept = ends[:1]
            layer = Layer(*(column[kept] for column in children))
            ways.append((layer.parent, layer.seat))
            if len(ends):
                return Cut(self._entries(reach, ways), is_complete, 0.0)
        return Cut(None, is_complete, 1 - int(farthest) / len(self.tasks))

    def _children(self, reach: Array, stock: Array, digits: Array, layer: Layer, needed: Array) -> tuple[Layer, int]:
        room = min(len(stock) * len(layer.key), 4 * len(layer.key) + 1000)
        while True:
            children, slots = _layer(room), np.full(1 << (2 * room).bit_length(), NOWHERE, np.int32)
            count = expand(reach, stock, digits, self.prices[0], needed, layer, children, slots)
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

    @staticmethod
    def applies(problem: Problem) -> bool:
        total = problem.objective.sole("total")
        is_counted = total and total.measures[0].counts_stations and problem.station_model.takt is not None
        return bool(problem.objective.sole("cycle") or is_counted)

    def steps(self, widest: int) -> Iterator[bool]:
        width = min(params.FIRST_WIDTH, widest)
        yield from self.bisect(width)
        yield from self.bisect(0, params.BOUND_PRECISION)
        while width < widest and self.incumbent.bound <= self.highest_of_interest():
            width = min(width * params.WIDENING, widest)
            if self.finds(self.highest_of_interest(), width):
                yield from self.bisect(width)
            yield True

    def highest_of_interest(self) -> int:
        problem, takt = self.problem, self.problem.station_model.takt
        if total := problem.objective.sole("total"):
            highest = problem.last_station * total.measures[0].station
        elif takt is None:
            return self._below(math.ceil(self._longest() / problem.cycle_step))
        else:
            highest = math.ceil(takt / problem.cycle_step)
        return self._below(highest)

    def _below(self, highest: int) -> int:
        known = [self.reached, self.incumbent.value]
        return min([highest, *(value - 1 for value in known if value is not None)])

    def _longest(self) -> int:
        """No station takes longer."""
        rules = self.cutter.rules
        return int(len(self.cutter.tasks) * rules.use[:, 1].max()) + int(np.abs(rules.effect[:, 1]).sum())

    def bisect(self, width: int, precision: float = 0.0) -> Iterator[bool]:
        low, high = self.incumbent.bound, self.highest_of_interest()
        while low * (1 + precision) <= high and not self.incumbent.stop.is_set:
            middle = (low + high) // 2 if self.reached or self.incumbent.best else min(high, max(1, 2 * low))
            is_found = self.finds(middle, width)
            if not width and self.incumbent.bound <= middle:
                high = middle - 1
            elif not is_found:
                low = middle + 1
            high = min(high, self.highest_of_interest())
            yield True

    def room_at(self, value: int) -> tuple[Fraction, int]:
        """The cycle and the stations of a plan with this value."""
        problem, takt = self.problem, self.problem.station_model.takt
        most = self.tables.most_stations
        if total := problem.objective.sole("total"):
            assert takt is not None
            return takt, max(0, min(most, value // total.measures[0].station))
        cycle = value * problem.cycle_step
        return cycle if takt is None else min(cycle, takt), most if value >= 0 else 0

    def finds(self, value: int, width: int) -> bool:
        """Look for a cut of at most this value."""
        problem, (cycle, stations) = self.problem, self.room_at(value)
        entries, is_complete, _ = self.cutter.cut(cycle, stations, width) if stations else Cut(None, True)
        if entries:
            plan = self.tables.solution(entries)
            self.reached = min(value, problem.value(plan))
            offer(self.incumbent, plan)
        elif is_complete and self.proves:
            is_highest = self.reached is None and self.incumbent.best is None and value >= self.highest_of_interest()
            self.incumbent.prove(None if is_highest else value + 1)
        return bool(entries)
