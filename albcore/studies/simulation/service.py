"""Draws how long each station takes for each unit."""

import zlib
from collections.abc import Hashable, Sequence
from itertools import accumulate
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from albcore.studies.simulation.model import Breakdowns, LineModel, Mix, Operation, StationModel

Floats: TypeAlias = NDArray[np.float64]
_Repairs: TypeAlias = tuple[NDArray[np.int64], Floats]  # The units that meet a breakdown, and each repair's time.
_NEGLIGIBLE_CV = 1e-6
_SECONDS_A_DRAW = 3e-8


class Service:
    """An endless stream of times.

    The line is part of the seed. Otherwise all the lines of a study would have the same luck, and err the same way.
    """

    def __init__(self, model: LineModel, seed: Sequence[int]) -> None:
        self.model = model
        streams = np.random.SeedSequence([*seed, zlib.crc32(repr(_numbers(model)).encode())]).spawn(
            len(model.stations) + 1
        )
        first, *self._randoms = (np.random.Generator(np.random.SFC64(each)) for each in streams)
        self.seconds_a_unit = _SECONDS_A_DRAW * sum(len(each.operations) + 1 for each in model.stations)
        self._lags = _lags(model)
        self._units = _Units(model.mix, max(map(max, self._lags)), first)

    def draw(self, count: int) -> tuple[Floats, Floats, "Failures"]:
        """The next times by unit and station, each station's sum of what breakdowns have added, and those."""
        self._units.advance(count)
        service = np.empty((len(self.model.stations), count))
        down, failures = np.zeros(len(service)), Failures()
        for index, station in enumerate(self.model.stations):
            random, lags = self._randoms[index], self._lags[index]
            work = [self._work(each, lags[each.is_on_return_leg], random) for each in station.operations]
            running = [
                self._running(each, times, lags[each.is_on_return_leg])
                for each, times in zip(station.operations, work, strict=True)
            ]
            service[index], down[index] = _with_breakdowns(station, work, running, count, failures, random)
        return np.ascontiguousarray(service.T), down, failures

    def _running(self, operation: Operation, work: Floats, lag: int) -> Floats | None:
        """The unattended time, for the units that need the task."""
        if not operation.unattended:
            return None
        if any(operation.times):
            return np.where(work > 0, operation.unattended, 0.0)
        if operation.option is None:
            return np.full(len(work), operation.unattended)
        return np.where(self._units.has(operation.option, lag), operation.unattended, 0.0)

    def _work(self, operation: Operation, lag: int, random: np.random.Generator) -> Floats:
        """A gamma distribution with the mean m and the deviation d has the shape (m / d)^2."""
        means, count = np.array(operation.times), self._units.count
        variants = self._units.variants(lag) if len(means) > 1 else 0
        cvs = np.array(operation.deviations) / np.where(means > 0, means, np.inf)
        if cvs.max() > _NEGLIGIBLE_CV:
            shapes = np.maximum(np.where(means > 0, cvs, cvs.max()), _NEGLIGIBLE_CV) ** -2
            shape = shapes[0] if np.ptp(shapes) <= 1e-9 * shapes[0] else shapes[variants]
            work = random.standard_gamma(shape, count)
            work *= means[variants] / shape
            if shapes.min() < 1:
                # With a wide spread a draw may round to zero, which would read as a task that the unit skips.
                work += 1e-300 * means[variants]
        else:
            work = np.full(count, means[variants])
        if operation.option is not None:
            work *= self._units.has(operation.option, lag)
        return work


def _numbers(model: LineModel) -> object:
    operations = (each for station in model.stations for each in station.operations)
    return model.buffers, [(each.times, each.deviations, each.breakdowns) for each in operations]


def _lags(model: LineModel) -> list[tuple[int, int]]:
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

    def __init__(self, mix: Mix, history: int, random: np.random.Generator) -> None:
        self._mix, self._history, self._random = mix, history, random
        self._order = np.array([variant for variant, _ in mix.order], dtype=np.int64)
        self._ordered = np.zeros((len(mix.rates), len(mix.order)), dtype=bool)
        for position, (_, options) in enumerate(mix.order):
            self._ordered[list(options), position] = True
        self._launched = self.count = 0
        self._variants, self._options = self._launch(history)

    def advance(self, count: int) -> None:
        variants, options = self._launch(count)
        self._variants = np.concatenate([self._variants[self.count :], variants])
        self._options = np.concatenate([self._options[:, self.count :], options], axis=1)
        self.count = count

    def variants(self, lag: int) -> NDArray[np.int64]:
        return self._variants[self._history - lag :][: self.count]

    def has(self, option: int, lag: int) -> NDArray[np.bool_]:
        return self._options[option, self._history - lag :][: self.count]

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


class Failures:
    """Draws breakdowns. It keeps their `count`, and by how much their repairs have exceeded what was to be expected."""

    def __init__(self) -> None:
        self.count, self.excess = 0, 0.0

    def during(self, times: Floats | None, breakdowns: Sequence[Breakdowns], random: np.random.Generator) -> _Repairs:
        """Failures have no memory, so they are a Poisson process on the working time of each task."""
        units, repairs = [np.empty(0, dtype=np.int64)], [np.empty(0)]
        if times is not None and breakdowns:
            worked = np.cumsum(times)
            for each in breakdowns:
                expected = worked[-1] / each.mtbf
                if expected < len(times):
                    moments = random.random(random.poisson(expected)) * worked[-1]
                    units.append(np.searchsorted(worked, moments, side="right"))
                    repairs.append(random.exponential(each.mttr, len(moments)))
                else:
                    units.append(np.arange(len(times)))
                    repairs.append(random.gamma(random.poisson(times / each.mtbf), each.mttr))
                self.count += len(units[-1])
                self.excess += float(repairs[-1].sum() - expected * each.mttr)
        return np.concatenate(units), np.concatenate(repairs)


def _with_breakdowns(
    station: StationModel,
    work: Sequence[Floats],
    running: Sequence[Floats | None],
    count: int,
    failures: Failures,
    random: np.random.Generator,
) -> tuple[Floats, float]:
    """The station's time for each unit, and the sum of what breakdowns have added. Few units meet one."""
    loads = _loads(station, work, count)
    allowances: list[Any] = [
        sum(share * load * (load > above) for share, above in station.allowances) for load in loads
    ]
    service = _finished(station, loads, allowances, work, running)

    breakdowns = [each.breakdowns for each in station.operations]
    in_work = [failures.during(times, each, random) for times, each in zip(work, breakdowns, strict=True)]
    in_running = [failures.during(times, each, random) for times, each in zip(running, breakdowns, strict=True)]
    hit = np.unique(np.concatenate([np.empty(0, dtype=np.int64), *(units for units, _ in (*in_work, *in_running))]))
    if not len(hit):
        return service, 0.0

    def longer(times: Floats, repairs: _Repairs) -> Floats:
        added: Floats = np.bincount(np.searchsorted(hit, repairs[0]), repairs[1], len(hit)).astype(float)
        return added + times.take(hit)

    work = [longer(*pair) for pair in zip(work, in_work, strict=True)]
    running = [None if times is None else longer(times, each) for times, each in zip(running, in_running, strict=True)]
    # A repair earns no allowance.
    allowances = [each[hit] if station.allowances else 0 for each in allowances]
    delayed = _finished(station, _loads(station, work, len(hit)), allowances, work, running)
    down = float((delayed - service[hit]).sum())
    service[hit] = delayed
    return service, down


def _loads(station: StationModel, work: Sequence[Floats], count: int) -> list[Floats]:
    """When each operator is done with each unit, before any allowance. This is the checker's walk, for many units."""
    if len(station.extras) == 1:
        setups = sum(setup for each in station.operations for _, setup in each.operators)
        return [sum(work, np.full(count, station.extras[0] + setups))]
    zero = np.zeros(count)
    free: list[Floats] = [zero] * len(station.extras)
    taken: dict[Hashable, Floats] = {}
    ends: list[Floats] = []
    for operation, times in zip(station.operations, work, strict=True):
        for operator, setup in operation.operators:
            free[operator] = free[operator] + setup if setup else free[operator]
        ready = _latest([zero, *(ends[each] for each in operation.predecessors)])
        rivals = [taken.get(value, zero) for value in operation.exclusive]
        end = _latest([ready, *rivals, *(free[operator] for operator, _ in operation.operators)]) + times
        # A task that a unit skips holds nobody up, and passes on its predecessors' end.
        is_done = None if times.all() else times > 0
        for operator, _ in operation.operators:
            free[operator] = _where(is_done, end, free[operator])
        for value, before in zip(operation.exclusive, rivals, strict=True):
            taken[value] = _where(is_done, end, before)
        ends.append(_where(is_done, end, ready))
    return [each + extra for each, extra in zip(free, station.extras, strict=True)]


def _finished(
    station: StationModel,
    loads: Sequence[Floats],
    allowances: Sequence[Any],
    work: Sequence[Floats],
    running: Sequence[Floats | None],
) -> Floats:
    """A station is ready for the next unit when all its operators and all its machines are."""
    busy: dict[Hashable, Any] = {}
    for operation, times, more in zip(station.operations, work, running, strict=True):
        for machine in operation.machines:
            busy[machine] = busy.get(machine, 0) + (times if more is None else times + more)
    if station.allowances:
        loads = [load + allowance for load, allowance in zip(loads, allowances, strict=True)]
    return _latest([*loads, *busy.values()])


def _latest(times: Sequence[Floats]) -> Floats:
    latest = times[0]
    for each in times[1:]:
        latest = np.maximum(latest, each)
    return latest


def _where(is_done: NDArray[np.bool_] | None, done: Floats, skipped: Floats) -> Floats:
    return done if is_done is None else np.where(is_done, done, skipped)
