"""Runs a line for a number of units at a time, in memory that does not grow with them."""

from collections import Counter

import attrs
import numpy as np

from albcore.studies.simulation import drawing, kernels
from albcore.studies.simulation.model import SimulatedLine, SimulatedStation
from albcore.studies.simulation.service import Floats, Service

WORKING, DOWN, STARVED, BLOCKED, CRITICAL = range(5)  # The rows of a stretch's `times`.


@attrs.frozen
class Stretch:
    """Some units or bundles in a row: how long they took, what each station did, and the shifts that have ended.

    `shifts` counts the shifts by their output. `bad_luck` is the time of the repairs less what was to be expected.
    """

    count: int
    duration: float
    times: Floats
    shifts: Counter[int]
    failures: int
    bad_luck: float

    def __add__(self, other: "Stretch") -> "Stretch":
        return Stretch(
            self.count + other.count,
            self.duration + other.duration,
            self.times + other.times,
            self.shifts + other.shifts,
            self.failures + other.failures,
            self.bad_luck + other.bad_luck,
        )


class Flow:
    """A line that starts empty."""

    def __init__(self, model: SimulatedLine, seed: int, shift: float | None = None) -> None:
        self.model, self.service, self._shift = model, Service(model, [seed]), shift
        self._copies = np.array([station.copies for station in model.stations], dtype=np.int64)
        self._buffers = np.array(model.buffers or (), dtype=np.int64)
        history = int(self._copies.max()) + max(model.buffers or (), default=0)
        self._history = np.zeros(history if model.buffers is None else (history, len(self._copies)))
        self._now = 0.0
        self._open_shifts: Counter[int] = Counter()

    def run(self, count: int) -> Stretch:
        service, down, luck = self.service.draw(count)
        busy, waits, top = service.sum(axis=0), np.zeros((3, len(down))), len(self._history)
        table = np.concatenate([self._history, np.empty((count, *self._history.shape[1:]))])
        if self.model.buffers is None:
            kernels.run_paced(service, self._copies, self.model.cycle, table, waits)
            finished, latest = table[top:], table[-1:]
            stays = np.array([table[-copies:].sum() - table[top - copies : top].sum() for copies in self._copies])
            waits[kernels.BLOCKED] = np.maximum(stays - busy, 0)
        else:
            kernels.run_freely(service, self._copies, self._buffers, table, waits)
            kernels.trace_critical_path(service, self._copies, self._buffers, table, waits)
            # The copies of the last station are never blocked, so they do not wait for each other.
            finished, latest = table[top:, -1], table[-self._copies[-1] :, -1]
        self._history = table[-top:].copy()
        before, self._now = self._now, float(latest.mean())
        times = np.vstack([busy - down, down, waits])
        shifts = self._ended_shifts(finished, float(latest.min()))
        return Stretch(
            count, self._now - before, times, shifts, int(luck[drawing.FAILURES]), float(luck[drawing.BAD_LUCK])
        )

    def _ended_shifts(self, finished: Floats, until: float) -> Counter[int]:
        """A unit that is finished with the bell counts for the shift that ends, whatever the rounding of floats."""
        if self._shift is None:
            return Counter()
        first = min(self._open_shifts, default=0)
        numbers, counts = np.unique(self._shift_of(finished), return_counts=True)
        self._open_shifts.update(dict(zip(numbers.tolist(), counts.tolist(), strict=True)))
        current = int(self._shift_of(np.array(until)))
        outputs = [self._open_shifts.pop(number) for number in list(self._open_shifts) if number < current]
        return Counter(outputs) + Counter({0: current - first - len(outputs)})

    def _shift_of(self, times: Floats) -> np.typing.NDArray[np.int64]:
        return (np.maximum(times - 1e-3 * self.model.cycle, 0) // self._shift).astype(np.int64)


def warm_up() -> None:
    """Compile the kernels, or load them."""
    Service(SimulatedLine((SimulatedStation(()),), 1.0), [0]).draw(1)
    service, copies, waits = np.ones((1, 1)), np.ones(1, dtype=np.int64), np.zeros((3, 1))
    kernels.run_paced(service, copies, 1.0, np.zeros(2), waits)
    kernels.run_freely(service, copies, copies, np.zeros((2, 1)), waits)
    kernels.trace_critical_path(service, copies, copies, np.zeros((2, 1)), waits)
