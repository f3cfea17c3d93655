"""The time that a study of one plan may take, and the wish to stop it."""

import math
from collections.abc import Callable

import attrs

from albcore.engines.clock import Clock
from albcore.solving.interrupts import stop_request


@attrs.define
class Budget:
    """Work goes on in short steps until the `deadline` on the `clock`, or until Ctrl-C."""

    deadline: float = math.inf
    clock: Clock = attrs.field(factory=Clock)
    on_progress: Callable[[str], None] | None = None
    interrupted: bool = False
    began: float = attrs.field(default=attrs.Factory(lambda self: self.clock.wall(), takes_self=True), init=False)

    @property
    def seconds(self) -> float:
        return self.clock.wall() - self.began

    @property
    def remaining(self) -> float:
        self.interrupted |= stop_request.is_made
        return 0.0 if self.interrupted else max(0.0, self.deadline - self.clock.now())

    @property
    def is_spent(self) -> bool:
        return not self.remaining

    def charge(self, seconds: float) -> None:
        """Count work, in about the time that it takes on one core. A limit on work is measured by this."""
        self.clock.charge(seconds)

    def tell(self, words: str) -> None:
        if self.on_progress:
            self.on_progress(words)
