"""What a limit is measured by: the wall, or a count of the work done, which is the same on every machine."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from albcore.model.run import Settings


class Clock:
    """Engines `charge` their work in about the seconds that it takes on one core. Only one thread may count it."""

    def __init__(self, counts_work: bool = False) -> None:
        self.counts_work = counts_work
        self._work = self._paused = 0.0

    @classmethod
    def of(cls, settings: Settings) -> "Clock":
        return cls(settings.work_limit is not None)

    def wall(self) -> float:
        return time.monotonic() - self._paused

    def now(self) -> float:
        return self._work if self.counts_work else self.wall()

    def charge(self, seconds: float) -> None:
        self._work += seconds

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Importing and compiling count neither against a limit nor as solving."""
        began = time.monotonic()
        yield
        self._paused += time.monotonic() - began
