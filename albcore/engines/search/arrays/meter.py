"""How a kernel learns that it should stop, and how its work is counted."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from albcore.engines.search import params
from albcore.engines.search.kernels.basics import NANOSECONDS_LEFT, RAISED, Array
from albcore.engines.stopping import StopSignal


class Meter:
    def __init__(self, stop: StopSignal) -> None:
        self._stop = flag = np.array([0, stop.clock.counts_work, 0], np.int64)
        self._signal = stop.within()
        self._signal.when_set(lambda: flag.put(RAISED, 1))

    @property
    def is_stopped(self) -> bool:
        """Whether a kernel may have ended early."""
        return bool(self._stop[RAISED])

    @contextmanager
    def metered(self, seconds: float = params.WORK_PER_CALL, most: float = math.inf) -> Iterator[Array]:
        """The flag for a kernel to watch. Under a limit on work, the kernel counts down what is left of that.

        `seconds` is the work in Python around the call. A call that may take at `most` so long has a flag of its own.
        """
        signal, stop = self._signal, self._stop
        if most < math.inf:
            signal, stop = signal.within(most), stop.copy()
            signal.when_set(lambda: stop.put(RAISED, 1))
        clock = signal.clock
        if not clock.counts_work:
            yield stop
            return
        clock.charge(seconds)
        stop[RAISED] |= signal.is_set
        stop[NANOSECONDS_LEFT] = budget = int(min(signal.remaining, 1e9) / params.WORK_PER_NANOSECOND)
        yield stop
        clock.charge((budget - int(stop[NANOSECONDS_LEFT])) * params.WORK_PER_NANOSECOND)
