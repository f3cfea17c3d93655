"""The compiled loop that draws each task's time and breakdowns, and walks through its station with them.

The random numbers are made here, as NumPy's take twice as long, and most of a run is spent on them.
"""

import math
from typing import NamedTuple

import numpy as np

from albcore.engines.search.kernels.basics import Array, inlined, inner, kernel

OPERATORS, PREDECESSORS, EXCLUSIVE, BREAKDOWNS = range(4)  # The columns of `spans`.
OPTION, LAG, MACHINE = range(3)  # The columns of `numbers`, where -1 is none.
OPERATIONS, LANES, RESOURCES, IS_A_SUM = range(4)  # The columns of `stations`.
MTBF, MTTR, TO_FAILURE = range(3)  # The columns of `breakdowns`.
WORK, RUNNING, END, FREE, ALLOWANCE = range(5)  # The rows of `scratch`.
FAILURES, BAD_LUCK = range(2)  # The entries of `luck`.


class LineArrays(NamedTuple):
    """A line's stations and their operations. A row of `stations` or `spans` says where its entries end.

    A station's resources are its operators, then its exclusive values and its machines. `times` has a mean, a shape and
    the two constants of Marsaglia and Tsang for each operation and variant. The shape is 0 where nothing varies.
    """

    stations: Array
    extras: Array
    allowances: Array
    spans: Array
    numbers: Array
    times: Array
    unattended: Array
    operators: Array
    setups: Array
    predecessors: Array
    exclusive: Array
    breakdowns: Array


def _ziggurat() -> Array:
    """The right ends of 128 layers of equal area under the normal density."""
    area, ends = 9.91256303526217e-3, [3.442619855899]
    while len(ends) < 127:
        ends.append(math.sqrt(-2 * math.log(area / ends[-1] + math.exp(-(ends[-1] ** 2) / 2))))
    return np.array([area / math.exp(-(ends[0] ** 2) / 2), *ends, 0.0])


_LAYERS = _ziggurat()


@inlined
def _bits(state: Array) -> int:
    """63 bits of SplitMix64."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = (state[0] ^ (state[0] >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(1))  # type: ignore[return-value]


@inlined
def _uniform(state: Array) -> float:
    return ((_bits(state) >> 11) + 0.5) / 2**52


@inlined
def _normal(state: Array) -> float:
    """Marsaglia and Tsang's ziggurat: a point in a random layer, which nearly always is under the density."""
    while True:
        bits = _bits(state)
        layer = bits & 127
        outer, core = _LAYERS[layer], _LAYERS[layer + 1]
        x: float = ((bits >> 10) / 2**52 - 1) * outer
        if abs(x) < core:
            return x
        if layer == 0:
            beyond = -math.log(_uniform(state)) / core
            while -2 * math.log(_uniform(state)) < beyond * beyond:
                beyond = -math.log(_uniform(state)) / core
            return math.copysign(core + beyond, x)
        low, high = math.exp((x * x - outer * outer) / 2), math.exp((x * x - core * core) / 2)
        if low + _uniform(state) * (high - low) < 1:
            return x


@inlined
def _gamma(state: Array, shape: float, d: float, c: float) -> float:
    """Marsaglia and Tsang's method, with a mean of 1. It is never 0, which would read as a task that is skipped."""
    while True:
        x = _normal(state)
        root = 1 + c * x
        cube, square, chance = root * root * root, x * x, _uniform(state)
        if root > 0 and (
            chance < 1 - 0.0331 * square * square or math.log(chance) < square / 2 + d * (1 - cube + math.log(cube))
        ):
            if shape < 1:
                cube *= math.exp(max(math.log(_uniform(state)) / shape, -500.0))
            return d * cube / shape


@inlined
def _repairs(breakdowns: Array, first: int, end: int, time: float, state: Array, luck: Array) -> float:
    """The repairs that fall due in this much working time."""
    repairs = 0.0
    for row in range(first, end):
        breakdowns[row, TO_FAILURE] -= time
        while breakdowns[row, TO_FAILURE] < 0:
            to_failure, repair = -math.log(_uniform(state)), -math.log(_uniform(state))
            breakdowns[row, TO_FAILURE] += breakdowns[row, MTBF] * to_failure
            repairs += breakdowns[row, MTTR] * repair
            luck[FAILURES] += 1
            luck[BAD_LUCK] += breakdowns[row, MTTR] * (repair - to_failure)
    return repairs


@inner
def _finished(line: LineArrays, station: int, scratch: Array, has_repairs: bool) -> float:
    """When all the station's operators and machines are done. This is the checker's walk.

    A repair earns no allowance, so that of the walk before is kept.
    """
    first, spans, free = line.stations[station, OPERATIONS], line.spans, scratch[FREE]
    for resource in range(line.stations[station + 1, RESOURCES]):
        free[resource] = 0
    finished = 0.0
    for at in range(first, line.stations[station + 1, OPERATIONS]):
        time, start = scratch[WORK, at - first], 0.0
        for link in range(spans[at, OPERATORS], spans[at + 1, OPERATORS]):
            free[line.operators[link]] += line.setups[link]
        for link in range(spans[at, PREDECESSORS], spans[at + 1, PREDECESSORS]):
            start = max(start, scratch[END, line.predecessors[link]])
        if time > 0:
            for link in range(spans[at, OPERATORS], spans[at + 1, OPERATORS]):
                start = max(start, free[line.operators[link]])
            for link in range(spans[at, EXCLUSIVE], spans[at + 1, EXCLUSIVE]):
                start = max(start, free[line.exclusive[link]])
            for link in range(spans[at, OPERATORS], spans[at + 1, OPERATORS]):
                free[line.operators[link]] = start + time
            for link in range(spans[at, EXCLUSIVE], spans[at + 1, EXCLUSIVE]):
                free[line.exclusive[link]] = start + time
        scratch[END, at - first] = start + time
        machine = line.numbers[at, MACHINE]
        if machine >= 0:
            free[machine] += time + scratch[RUNNING, at - first]
            finished = max(finished, free[machine])
    for lane in range(line.stations[station + 1, LANES] - line.stations[station, LANES]):
        load = free[lane] + line.extras[line.stations[station, LANES] + lane]
        if not has_repairs:
            scratch[ALLOWANCE, lane] = 0
            for row in range(len(line.allowances)):
                if load > line.allowances[row, 1]:
                    scratch[ALLOWANCE, lane] += line.allowances[row, 0] * load
        finished = max(finished, load + scratch[ALLOWANCE, lane])
    return finished


@kernel
def draw_service(
    arrays: tuple[Array, ...],
    variants: Array,
    options: Array,
    state: Array,
    scratch: Array,
    service: Array,
    down: Array,
    luck: Array,
) -> None:
    """Fill `service[unit, station]`, and add up each station's time that is lost to breakdowns.

    `variants` and `options` end with those of these units. Bad luck is the repair time beyond what was to be expected.
    """
    # numba's cache names the class of each argument, and fails to load once a release has renamed one.
    line = LineArrays(*arrays)
    units, spans, times, numbers, breakdowns = len(service), line.spans, line.times, line.numbers, line.breakdowns
    for unit in range(units):
        for station in range(service.shape[1]):
            first, end = line.stations[station, OPERATIONS], line.stations[station + 1, OPERATIONS]
            total = lost = 0.0
            for at in range(first, end):
                which = len(variants) - units + unit - numbers[at, LAG]
                variant, time, running = variants[which], 0.0, 0.0
                if numbers[at, OPTION] < 0 or options[numbers[at, OPTION], which]:
                    time, running = times[at, variant, 0], line.unattended[at, variant]
                    if times[at, variant, 1] > 0:
                        time *= _gamma(state, times[at, variant, 1], times[at, variant, 2], times[at, variant, 3])
                scratch[WORK, at - first], scratch[RUNNING, at - first] = time, running
                total += time
            if line.stations[station + 1, IS_A_SUM]:
                for at in range(first, end):
                    own, time = (spans[at, BREAKDOWNS], spans[at + 1, BREAKDOWNS]), scratch[WORK, at - first]
                    lost += _repairs(breakdowns, own[0], own[1], time, state, luck)
                total += line.extras[line.stations[station, LANES]]
            else:
                # A constant for the last argument would compile the walk twice.
                total = _finished(line, station, scratch, lost > 0)
                for at in range(first, end):
                    for row in (WORK, RUNNING):
                        own, time = (spans[at, BREAKDOWNS], spans[at + 1, BREAKDOWNS]), scratch[row, at - first]
                        repairs = _repairs(breakdowns, own[0], own[1], time, state, luck)
                        scratch[row, at - first] += repairs
                        lost += repairs
                if lost > 0:
                    lost = _finished(line, station, scratch, lost > 0) - total
            service[unit, station] = total + lost
            down[station] += lost
