"""The output in the steady state, by batch means on one long run.

The run is cut into 32 to 63 batches, and neighbours merge as it grows. The first two are the warm-up, which so grows
with the run. Batches that are long beside the line's memory are nearly independent and normal, which gives Student's
interval. What correlation is left between neighbours widens it.

Most of the noise is luck with the breakdowns, whose mean is known. It is taken out by regression, as a control variate.
"""

import math
import operator
from collections.abc import Callable
from functools import reduce
from statistics import NormalDist

import attrs
import numpy as np

from albcore.studies.budget import Budget
from albcore.studies.simulation.flow import Flow, Stretch
from albcore.studies.simulation.model import SimulatedLine

_LEAST_BATCHES, _WARM_UP_BATCHES = 32, 2
_FIRST_BATCH = 256
_MOST_DRAWS_AT_ONCE = 2**19  # Units times stations. More would only fall out of the processor's cache.
_MOST_UNITS_AT_ONCE = 2**14
_LEAST_UNITS = 30_000
_LEAST_FILLS = 300  # The line's whole content is then a small part of a batch, and of the warm-up.
_LEAST_FAILURES = 100
_FAILURES_FOR_REGRESSION = 3000  # With fewer in a batch, the repairs are too far from normal.
_LEAST_SHIFTS = 2000  # The chance of meeting the demand is then known within two points.
_MOST_DRAWS_FOR_SHIFTS = 30_000_000
_MOST_CORRELATION = 0.35  # Of 30 independent batches, about one run in forty shows more.
_Z = NormalDist().inv_cdf(0.975)


@attrs.frozen
class Estimate:
    """`kept` is the run after its warm-up, and `error` half the 95% interval of its time, as a share of that.

    Unless the run `is_long_enough` for the line's buffers and rarest breakdowns, the interval may be too narrow.
    """

    kept: Stretch
    discarded: int
    error: float
    is_long_enough: bool
    is_precise: bool


def estimate(
    model: SimulatedLine,
    seed: int,
    precision: float,
    shift: float | None,
    budget: Budget,
    on_progress: Callable[[Estimate], None] = lambda _: None,
) -> Estimate:
    """Run until the interval is within `precision`, or the budget is spent. The first few thousand units always run."""
    flow, size = Flow(model, seed, shift), _FIRST_BATCH
    batches = [flow.run(size) for _ in range(_LEAST_BATCHES)]
    least = _least_units(model, precision, sum(each.duration for each in batches) / (size * len(batches)), shift)
    found = _estimate(batches, least, precision)
    try:
        while not found.is_precise:
            on_progress(found)
            if len(batches) == 2 * _LEAST_BATCHES:
                batches, size = list(map(operator.add, batches[::2], batches[1::2])), 2 * size
            if (batch := _batch(flow, size, budget)) is None:
                break
            batches.append(batch)
            found = _estimate(batches, least, precision)
    except KeyboardInterrupt:
        budget.interrupted = True
    return found


def _batch(flow: Flow, size: int, budget: Budget) -> Stretch | None:
    stations = flow.model.stations
    at_once = max(_FIRST_BATCH, 1 << (_MOST_DRAWS_AT_ONCE // len(stations)).bit_length() >> 1)
    at_once = min(size, at_once, _MOST_UNITS_AT_ONCE)
    batch = None
    for _ in range(size // at_once):
        if budget.is_spent:
            return None
        budget.charge(flow.service.seconds_a_unit * at_once)
        stretch = flow.run(at_once)
        batch = stretch if batch is None else batch + stretch
    return batch


def _estimate(batches: list[Stretch], least: float, precision: float) -> Estimate:
    kept = batches[_WARM_UP_BATCHES:]
    durations = np.array([each.duration for each in kept])
    whole, offsets = reduce(operator.add, kept), durations - durations.mean()
    freedom, leverage = len(kept) - 1, 1 / len(kept)
    if whole.failures >= _FAILURES_FOR_REGRESSION:
        luck = np.array([each.bad_luck for each in kept])
        centred = luck - luck.mean()
        weights = centred / (centred @ centred)
        slope, slopes = float(weights @ durations), np.tensordot(weights, [each.times for each in kept], 1)
        times = np.maximum(whole.times - slopes * whole.bad_luck, 0)
        whole = attrs.evolve(whole, duration=whole.duration - slope * whole.bad_luck, times=times)
        offsets -= slope * centred
        freedom, leverage = freedom - 1, leverage + float(luck.mean() ** 2 / (centred @ centred))
    squares = float(offsets @ offsets)
    error = _student(freedom) * math.sqrt(squares / freedom * leverage) / (whole.duration / len(kept))
    correlation = 0.0
    # Below this, the batches of a line without any chance in it differ only by the rounding of floats.
    if error > 1e-9:
        correlation = min(max(float(offsets[1:] @ offsets[:-1]) / squares, 0), 0.95)
        error *= math.sqrt((1 + correlation) / (1 - correlation))
    else:
        error = 0.0
    is_long_enough = whole.count >= least
    is_settled = correlation <= _MOST_CORRELATION or error <= precision / 10
    # The interval of the output is that of the time turned over, so its upper arm is the longer.
    is_precise = is_long_enough and is_settled and error <= precision / (1 + precision)
    return Estimate(whole, sum(each.count for each in batches[:_WARM_UP_BATCHES]), error, is_long_enough, is_precise)


def _least_units(model: SimulatedLine, precision: float, pace: float, shift: float | None) -> float:
    """A run that has seen few of a machine's failures cannot know their spread, so that is taken from the model.

    It must see enough of them, unless their spread is small beside the precision even with no buffer to absorb it.
    """
    least = max(_LEAST_UNITS, _LEAST_FILLS * model.capacity)
    operations = [each for station in model.stations for each in station.operations]
    if shift is not None:
        affordable = _MOST_DRAWS_FOR_SHIFTS // (len(operations) + len(model.stations))
        least = max(least, min(math.ceil(_LEAST_SHIFTS * shift / pace), affordable))
    for operation in operations:
        worked = model.mix.mean(operation.times, operation.option) + operation.unattended
        if not worked:
            continue
        for each in operation.breakdowns:
            variance = 2 * (each.mttr / pace) ** 2 * worked / each.mtbf
            needed = min(_LEAST_FAILURES * each.mtbf / worked, variance * (2 * _Z / precision) ** 2)
            least = max(least, math.ceil(needed))
    return least


def _student(freedom: int) -> float:
    """The 97.5% point of Student's t, by its series in 1 / freedom. From 28 on it is right to three decimals."""
    return _Z + (_Z**3 + _Z) / (4 * freedom) + (5 * _Z**5 + 16 * _Z**3 + 3 * _Z) / (96 * freedom**2)
