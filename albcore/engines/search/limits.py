"""What a beam may prune by, besides its prices. Each deduction states what it assumes, and is off where that fails."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import attrs
import numpy as np

from albcore.engines.search.kernels.basics import Array
from albcore.engines.search.kernels.graph import mark_dominators
from albcore.engines.search.kernels.layout import COST, NEVER, STATIONS
from albcore.engines.search.network import Network, members_of, words_for
from albcore.engines.search.packing import packing_shares, tightened_times
from albcore.engines.search.shop import Shop

_MOST_FOR_PAIRWISE_RULES = 2500
_MOST_FOR_TIGHTENING = 400
_MOST_POSITION_SHARES = 12


@attrs.frozen
class Reasoning:
    """Switches for the deductions, so that each can be tested alone. None changes the value of a proved plan."""

    maximal_loads: bool = True
    jackson: bool = True
    packing_bounds: bool = True
    tightening: bool = True


class Shares(NamedTuple):
    amounts: Array
    column: Array
    limit: Array


@attrs.frozen
class Limits:
    """`times`, if given, replace those of the only kit. With a `pace`, squared idle times add to the cost."""

    is_maximal: bool
    dominators: Array
    latest: Array
    shares: Shares
    times: Array | None
    pace: int = 0


class Deductions:
    def __init__(self, shop: Shop, network: Network, reasoning: Reasoning) -> None:
        self.shop, self.network, self.reasoning = shop, network, reasoning
        self.is_maximal = reasoning.maximal_loads and shop.fills_stations
        # Assumes one kit that does each task at its fastest. It holds under any further rule.
        has_fixed_times = shop.sole_kit is not None and shop.is_exact
        is_tightened = reasoning.tightening and has_fixed_times and shop.size <= _MOST_FOR_TIGHTENING
        self.times = tightened_times(shop.fastest, shop.cycle, network.relations.conflict) if is_tightened else None
        time = shop.fastest if self.times is None else self.times
        # Each column adds up to at most 1 in a station. That rests on the cycle time alone.
        self.station_shares = packing_shares(time, shop.cycle, 10 if reasoning.packing_bounds else 1)
        self._time = time
        self._tails: dict[bool, Array] = {}
        self._dominators: dict[bool, Array] = {}

    @cached_property
    def station_cost(self) -> int:
        """What every station in use costs at least."""
        shop = self.shop
        return int(shop.ledgers(shop.kit_rows([shop.sole_kit or ()]))[0, COST])

    def learn(self, shares: Array) -> None:
        """Take further shares that add up to at most 1 in every station."""
        self.station_shares = np.column_stack([shares, self.station_shares])
        self._tails = {}

    def fewest_stations(self) -> int:
        """A bound on the stations in use: the work before a task and the work after it share only its own station."""
        by_shares = int(np.ceil(self.station_shares.sum(axis=0).max() - 1e-7))
        return max(by_shares, int((self.tails(False) + self.tails(True)).max()) - 1)

    def tails(self, reverse: bool) -> Array:
        known = self._tails
        if reverse not in known:
            is_cheap = self.reasoning.tightening and self.shop.size <= _MOST_FOR_PAIRWISE_RULES
            shares = self.station_shares[:, : 12 if self.shop.size <= _MOST_FOR_TIGHTENING else 2]
            known[reverse] = self.network.side(reverse).tails(shares) if is_cheap else np.ones(self.shop.size, np.int64)
        return known[reverse]

    def limits(self, cutoff: int, reverse: bool) -> Limits:
        shop = self.shop
        last = int(shop.limit[STATIONS])
        if self.station_cost and not (shop.problem.stations and shop.positions.matter):
            # Without empty stations, the cutoff pays for only so many.
            last = min(last, (cutoff - 1 - int(shop.opening[COST])) // self.station_cost)
        latest = np.minimum(self._deadlines, last + 1 - self.tails(reverse))
        rows = list(self._position_shares)
        if shop.limit[STATIONS] < NEVER and (
            shop.sole_kit is None or shop.positions.matter or last == shop.limit[STATIONS]
        ):
            rows += [(column, STATIONS, float(shop.limit[STATIONS])) for column in self.station_shares.T]
        if self.station_cost and (shop.sole_kit is not None or not shop.machine_ledger[:, COST].any()):
            rows += [(column * self.station_cost, COST, 0.0) for column in self.station_shares.T]
        amounts = np.array([row[0] for row in rows], float).reshape(len(rows), shop.size).T
        shares = Shares(
            np.ascontiguousarray(amounts),
            np.array([row[1] for row in rows], np.int64),
            np.array([row[2] for row in rows], float),
        )
        return Limits(self.is_maximal, self._jackson(reverse), latest, shares, self.times)

    @property
    def urgency(self) -> Array:
        """For each task, the share of the stations up to its deadline that the work due by then will fill."""
        urgency = np.zeros(self.shop.size)
        for amounts, _, limit in self._position_shares:
            if limit > 0:
                urgency = np.maximum(urgency, (amounts > 0) * amounts.sum() / limit)
        return urgency

    @cached_property
    def _deadlines(self) -> Array:
        latest = self.shop.positions.latest.copy()
        for task in reversed(range(self.shop.size)) if self.shop.groups.stations else ():
            latest[task] = latest[[task, *self.shop.groups.successors[task]]].min()
        return latest

    @cached_property
    def _position_shares(self) -> Sequence[tuple[Array, int, float]]:
        """Work that is due by a station must fit before it. And only a physical line has empty stations."""
        shop = self.shop
        deadlines = np.unique(self._deadlines[self._deadlines < NEVER])
        rows = [
            (self._time / max(1, shop.cycle) * (self._deadlines <= deadline), STATIONS, float(deadline))
            for deadline in deadlines[:: 1 + len(deadlines) // _MOST_POSITION_SHARES]
        ]
        releases = sorted(((min(allowed), task) for task, allowed in shop.groups.stations.items()), reverse=True)
        for first, task in releases[:_MOST_POSITION_SHARES] if shop.problem.stations is None else ():
            fillers = ~members_of(self.network.forward.ahead[task], shop.size)
            fillers[task] = False
            if first > 1:
                rows.append((fillers.astype(float), STATIONS, 1.0 - first))
        return rows

    def _jackson(self, reverse: bool) -> Array:
        """Assumes that two tasks can swap stations at no cost: one kit, no rule on either task, no numbered station."""
        shop, side = self.shop, self.network.side(reverse)
        if reverse not in self._dominators:
            applies = self.reasoning.jackson and self.is_maximal and shop.sole_kit is not None
            applies = applies and not shop.positions.matter and len(shop.channel_column) == 1
            applies = applies and shop.size <= _MOST_FOR_PAIRWISE_RULES
            dominators = np.zeros((shop.size if applies else 0, words_for(shop.size)), np.int64)
            if applies:
                clash = self.network.clash
                is_free = np.ones(shop.size, bool)
                is_free[: len(clash)] = ~clash.any(axis=1)
                mark_dominators(side.after, side.ahead, self._time, is_free, dominators)
            self._dominators[reverse] = dominators
        return self._dominators[reverse]
