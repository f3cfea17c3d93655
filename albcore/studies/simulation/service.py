"""Draws how long each station takes for each unit."""

import math
import zlib
from collections import defaultdict
from collections.abc import Hashable, Sequence
from itertools import accumulate
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from albcore.studies.simulation import drawing
from albcore.studies.simulation.model import Launches, SimulatedLine

Floats: TypeAlias = NDArray[np.float64]
_NEGLIGIBLE_CV = 1e-6
_SECONDS_A_DRAW = 1.5e-8


class Service:
    """An endless stream of times.

    The line is part of the seed. Otherwise all the lines of a study would have the same luck, and err the same way.
    """

    def __init__(self, model: SimulatedLine, seed: Sequence[int]) -> None:
        operations = [each for station in model.stations for each in station.operations]
        numbers = model.buffers, [(each.times, each.deviations, each.breakdowns) for each in operations]
        random, lags = np.random.default_rng([*seed, zlib.crc32(repr(numbers).encode())]), _lags(model)
        self.seconds_a_unit = _SECONDS_A_DRAW * (len(operations) + len(model.stations))
        self._tables, self._units = _tables(model, lags, random), _Units(model.mix, max(map(max, lags)), random)
        self._state = random.integers(2**63, size=1, dtype=np.uint64)
        self._scratch = np.zeros((5, len(operations) + int(self._tables.stations[:, drawing.RESOURCES].max())))

    def draw(self, count: int) -> tuple[Floats, Floats, Floats]:
        """The next times by unit and station, each station's sum of what breakdowns have added, and the luck."""
        self._units.advance(count)
        stations, units = len(self._tables.stations) - 1, self._units
        drawn = np.empty((count, stations)), np.zeros(stations), np.zeros(2)
        drawing.draw_service(tuple(self._tables), units.variants, units.options, self._state, self._scratch, *drawn)
        return drawn


def _tables(model: SimulatedLine, lags: Sequence[tuple[int, int]], random: np.random.Generator) -> drawing.LineArrays:
    rows = defaultdict[str, list[Any]](list, stations=[(0, 0, 0, 0)], spans=[(0, 0, 0, 0)])
    for station, lag in zip(model.stations, lags, strict=True):
        resources: dict[Hashable, int] = {lane: lane for lane in range(len(station.extras))}
        for each in station.operations:
            rows["operators"] += [operator for operator, _ in each.operators]
            rows["setups"] += [setup for _, setup in each.operators]
            rows["predecessors"] += each.predecessors
            rows["exclusive"] += [resources.setdefault(("value", value), len(resources)) for value in each.exclusive]
            # Failures have no memory, so each task may count down by itself, whatever else its machine does.
            rows["breakdowns"] += [(one.mtbf, one.mttr, random.exponential(one.mtbf)) for one in each.breakdowns]
            rows["spans"].append([len(rows[name]) for name in ("operators", "predecessors", "exclusive", "breakdowns")])
            machine = -1 if each.machine is None else resources.setdefault(("machine", each.machine), len(resources))
            rows["numbers"].append((-1 if each.option is None else each.option, lag[each.is_on_return_leg], machine))
            rows["times"].append(list(map(_gamma_constants, each.times, each.deviations)))
            # A variant that skips a task does not start its machine, but a task may be all unattended.
            rows["unattended"].append([each.unattended if time or not any(each.times) else 0 for time in each.times])
        setups = sum(setup for each in station.operations for _, setup in each.operators)
        is_a_sum = len(resources) == 1 and not model.allowances
        rows["extras"] += [station.extras[0] + setups] if is_a_sum else station.extras
        rows["stations"].append((len(rows["numbers"]), len(rows["extras"]), len(resources), is_a_sum))
    variants = len(model.mix.shares)

    def table(name: str, kind: type, *shape: int) -> Any:
        return np.array(rows[name], dtype=kind).reshape(-1, *shape)

    return drawing.LineArrays(
        stations=table("stations", np.int64, 4),
        extras=table("extras", float),
        allowances=np.array(model.allowances, dtype=float).reshape(-1, 2),
        spans=table("spans", np.int64, 4),
        numbers=table("numbers", np.int64, 3),
        times=table("times", float, variants, 4),
        unattended=table("unattended", float, variants),
        operators=table("operators", np.int64),
        setups=table("setups", float),
        predecessors=table("predecessors", np.int64),
        exclusive=table("exclusive", np.int64),
        breakdowns=table("breakdowns", float, 3),
    )


def _gamma_constants(mean: float, deviation: float) -> tuple[float, float, float, float]:
    """A gamma distribution has the shape (mean / deviation)^2. One below 1 is drawn from that which is 1 larger."""
    if not mean or deviation <= _NEGLIGIBLE_CV * mean:
        return mean, 0, 0, 0
    shape = (mean / deviation) ** 2
    d = (shape + 1 if shape < 1 else shape) - 1 / 3
    return mean, shape, d, 1 / math.sqrt(9 * d)


def _lags(model: SimulatedLine) -> list[tuple[int, int]]:
    """For each station and leg, by how many units the one in hand is older than the newest that has been drawn.

    A paced line is simulated beat by beat, and a free one unit by unit. On the return leg of a U, a station has a unit
    that has been through all the later stations and buffers twice.
    """
    copies = [station.copies for station in model.stations]
    ahead = [0] * len(copies) if model.buffers is not None else list(accumulate(copies))
    lags = []
    for index, station in enumerate(model.stations):
        between = 0
        if any(each.is_on_return_leg for each in station.operations) and index < len(copies) - 1:
            between = station.copies + 2 * sum(copies[index + 1 : -1]) + copies[-1] + sum((model.buffers or ())[index:])
        lags.append((ahead[index], ahead[index] + between))
    return lags


class _Units:
    """The variants and options of the latest units, and of `history` before them."""

    def __init__(self, mix: Launches, history: int, random: np.random.Generator) -> None:
        self._mix, self._random = mix, random
        self._order = np.array([variant for variant, _ in mix.order], dtype=np.int64)
        self._ordered = np.zeros((len(mix.rates), len(mix.order)), dtype=bool)
        for position, (_, options) in enumerate(mix.order):
            self._ordered[list(options), position] = True
        self._launched = self._count = 0
        self.variants, self.options = self._launch(history)

    def advance(self, count: int) -> None:
        variants, options = self._launch(count)
        self.variants = np.concatenate([self.variants[self._count :], variants])
        self.options = np.concatenate([self.options[:, self._count :], options], axis=1)
        self.options, self._count = np.ascontiguousarray(self.options), count

    def _launch(self, count: int) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
        mix = self._mix
        if mix.order:
            positions = np.arange(self._launched, self._launched + count) % len(mix.order)
            self._launched += count
            return self._order[positions], self._ordered[:, positions]
        options = self._random.random((len(mix.rates), count)) < np.array(mix.rates).reshape(-1, 1)
        if len(mix.shares) == 1:
            return np.zeros(count, dtype=np.int64), options
        return self._random.choice(len(mix.shares), count, p=np.array(mix.shares) / sum(mix.shares)), options
