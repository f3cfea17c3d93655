"""A clock that other threads can stop."""

import time
from collections.abc import Callable

import attrs

from albcore.errors import AlbcoreError


class TimeUpError(AlbcoreError):
    """Ends the building of a model. It passes through plugins without being blamed on them."""


@attrs.frozen
class Clock:
    """A deadline on `time.monotonic`, and a test for any other reason to stop."""

    deadline: float
    is_stopped: Callable[[], bool]

    @property
    def remaining(self) -> float:
        return max(0.0, self.deadline - time.monotonic())

    @property
    def is_over(self) -> bool:
        return not self.remaining or self.is_stopped()

    def check(self) -> None:
        if self.is_over:
            raise TimeUpError

    def within(self, seconds: float) -> "Clock":
        return Clock(min(self.deadline, time.monotonic() + seconds), self.is_stopped)
