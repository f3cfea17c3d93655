"""Where a number of buffer places give the most output.

Every spread of them is tried on one sample of the stations' times, so that differences far below the noise of a run
show. Places move from the gaps that miss them least to those that gain most, first on a short sample and then on a
long one. The outcome must beat an even spread on a fresh sample too.
"""

from collections.abc import Iterator
from itertools import islice
from typing import TypeAlias

import attrs
import numpy as np

from albcore.studies.budget import Budget
from albcore.studies.simulation import kernels
from albcore.studies.simulation.model import SimulatedLine
from albcore.studies.simulation.service import Service

Spread: TypeAlias = tuple[int, ...]

_SAMPLE_CELLS = 6_000_000  # Units times stations, which is 48 MB.
_MOST_UNITS, _LEAST_UNITS, _UNITS_AT_ONCE = 2**20, 2**13, 2**11
_SHORT_SAMPLE = 8  # The short sample is this part of the long one.
# Of the time, what must be left after the search, the thinning and the fresh sample. The rest is for the last run.
_SHARES_LEFT = (0.45, 0.38, 0.3)
_PAIRS_TRIED = 30
_CHART_STEPS = 8
_SECONDS_A_CELL = 4e-9


@attrs.frozen
class Placement:
    """The best spread found. The outputs of the `even` one and of the `smaller` ones are shares of its output."""

    best: Spread
    even: Spread
    even_output: float
    smaller: tuple[tuple[Spread, float], ...]
    is_finished: bool


class _OutOfTimeError(Exception):
    pass


class _Sample:
    """The times of some units, and how long the line takes for them under any spread."""

    def __init__(self, model: SimulatedLine, seed: list[int], units: int, budget: Budget, reserve: float) -> None:
        service, self._reserve = Service(model, seed), reserve
        self._budget, self._copies = budget, np.array([each.copies for each in model.stations], dtype=np.int64)
        self._parts = [service.draw(_UNITS_AT_ONCE)[0]]
        while len(self._parts) * _UNITS_AT_ONCE < units and (len(self._parts) < 2 or budget.remaining > reserve):
            self._parts.append(service.draw(_UNITS_AT_ONCE)[0])
            budget.charge(service.seconds_a_unit * _UNITS_AT_ONCE)
        self._known: dict[Spread, float] = {}

    def duration(self, spread: Spread) -> float:
        """Raises `_OutOfTimeError` once only the reserve is left."""
        if spread not in self._known:
            if self._budget.remaining <= self._reserve:
                raise _OutOfTimeError
            self._known[spread] = self.run(spread)
        return self._known[spread]

    def run(self, spread: Spread) -> float:
        buffers, top = np.array(spread, dtype=np.int64), int(self._copies.max()) + max(spread)
        table, waits = np.zeros((top + _UNITS_AT_ONCE, len(self._copies))), np.zeros((3, len(self._copies)))
        ends = []
        for part in self._parts:
            table[:top] = table[-top:]
            kernels.run_freely(part, self._copies, buffers, table, waits)
            ends.append(table[-self._copies[-1] :, -1].mean())
        self._budget.charge(_SECONDS_A_CELL * len(self._parts) * self._parts[0].size)
        return float(ends[-1] - ends[len(ends) // 32])


def even_spread(places: int, gaps: int) -> Spread:
    """The same number in each gap, with the places that are left over at equal distances."""
    marks = [(2 * places * gap + gaps) // (2 * gaps) for gap in range(gaps + 1)]
    return tuple(marks[gap + 1] - marks[gap] for gap in range(gaps))


def place_buffers(model: SimulatedLine, places: int, seed: int, budget: Budget) -> Placement:
    """The line has two stations or more."""
    gaps = len(model.stations) - 1
    best = even = even_spread(places, gaps)
    model = attrs.evolve(model, buffers=even)
    units = max(min(_SAMPLE_CELLS // len(model.stations), _MOST_UNITS), _LEAST_UNITS)
    after_search, after_thinning, after_sample = (share * budget.remaining for share in _SHARES_LEFT)
    is_finished = False
    try:
        stages = [(units // _SHORT_SAMPLE, max(1, places // gaps // 2)), (units, 1)]
        for stage, (length, step) in enumerate(stages, 1):
            budget.tell(f"placing buffers, round {stage} of 2")
            sample = _Sample(model, [seed, 1], length, budget, after_search)
            for better in _improvements(sample, best, step):
                best = better
                gain = sample.duration(even) / sample.duration(best) - 1
                budget.tell(f"placing buffers, round {stage} of 2: {gain:.1%} above an even spread")
            del sample
        is_finished = True
        budget.tell("trying fewer places")
    except _OutOfTimeError:
        pass
    except KeyboardInterrupt:
        budget.interrupted = True

    def compared(best: Spread) -> Placement:
        smaller = list(_thinned(_Sample(model, [seed, 1], units // _SHORT_SAMPLE, budget, after_thinning), best))
        fresh = _Sample(model, [seed, 2], units, budget, after_sample)
        durations = {spread: fresh.run(spread) for spread in {best, even, *smaller}}
        best = best if durations[best] < durations[even] else even
        shares = tuple((spread, durations[best] / durations[spread]) for spread in reversed(smaller))
        return Placement(best, even, durations[best] / durations[even], shares, is_finished)

    try:
        return compared(best)
    except KeyboardInterrupt:
        budget.interrupted = True
        return compared(best)


def _improvements(sample: _Sample, spread: Spread, step: int) -> Iterator[Spread]:
    """Each better spread, until no move that is tried gains. The number of places in a move halves down to one."""
    while step:
        start = spread
        for source, target in _promising_moves(sample, spread, step):
            if spread[source] >= step:
                moved = _changed(_changed(spread, source, -step), target, step)
                if sample.duration(moved) < sample.duration(spread):
                    spread = moved
                    yield spread
        if spread == start:
            step //= 2


def _promising_moves(sample: _Sample, spread: Spread, step: int) -> list[tuple[int, int]]:
    """Far gaps hardly affect each other, so a move is worth about the gain less the loss. Near ones are all tried."""
    gaps = range(len(spread))
    more = [sample.duration(_changed(spread, gap, step)) for gap in gaps]
    fewer = {gap: sample.duration(_changed(spread, gap, -step)) for gap in gaps if spread[gap] >= step}
    pairs = [(source, target) for source in fewer for target in gaps if source != target]
    pairs.sort(key=lambda pair: fewer[pair[0]] + more[pair[1]])
    near = (pair for pair in pairs[_PAIRS_TRIED:] if abs(pair[0] - pair[1]) == 1)
    return [*pairs[:_PAIRS_TRIED], *islice(near, 2 * _PAIRS_TRIED)]


def _thinned(sample: _Sample, spread: Spread) -> Iterator[Spread]:
    """Spreads of fewer and fewer places, down to none."""
    places = sum(spread)
    step = max(1, places // (6 * _CHART_STEPS))
    for wanted in sorted({places * part // _CHART_STEPS for part in range(_CHART_STEPS)} - {places}, reverse=True):
        while wanted and sum(spread) > wanted:
            spread = _least_missed(sample, spread, min(step, sum(spread) - wanted))
        yield spread if wanted else (0,) * len(spread)


def _least_missed(sample: _Sample, spread: Spread, most: int) -> Spread:
    """The spread without up to `most` places of one gap. Once time is short, that is the largest."""
    fewer = {gap: _changed(spread, gap, -min(most, count)) for gap, count in enumerate(spread) if count}
    try:
        base = sample.duration(spread)
        return min(fewer.values(), key=lambda each: (sample.duration(each) - base) / (sum(spread) - sum(each)))
    except _OutOfTimeError:
        return fewer[spread.index(max(spread))]


def _changed(spread: Spread, gap: int, change: int) -> Spread:
    return (*spread[:gap], spread[gap] + change, *spread[gap + 1 :])
