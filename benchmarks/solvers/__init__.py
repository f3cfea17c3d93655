"""The solvers. Each is a function from a job to its answer, and is imported only in the process that runs it."""

import time
from collections.abc import Mapping, Sequence
from typing import Any

import attrs


@attrs.define
class Job:
    """One solve. `launched` is when its process was started, on the clock of `time.time`."""

    function: str
    file: str
    cycle_time: int | None
    stations: int | None
    limit: float
    workers: int
    seed: int
    options: Mapping[str, Any] = attrs.field(factory=dict)
    launched: float = 0.0
    trace: list[tuple[float, float]] = attrs.field(factory=list)

    def note(self, value: float) -> None:
        """Record a plan's value, if it is the best so far."""
        if not self.trace or value < self.trace[-1][1]:
            self.trace.append((round(time.time() - self.launched, 3), value))


@attrs.frozen
class Answer:
    """`later` holds the value and bound of each further objective. With `is_guessed`, a proof may be false.

    `figures` are whatever else was measured, by name.
    """

    status: str
    seconds: float = 0.0
    value: float | None = None
    bound: float | None = None
    later: Sequence[tuple[float | None, float | None]] = ()
    is_guessed: bool = False
    figures: Mapping[str, float] = attrs.field(factory=dict)
