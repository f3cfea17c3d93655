"""One line on a terminal that shows a long run's time, best value and bound."""

import shutil
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from albcore.checking.result import Result
from albcore.cli import console
from albcore.errors import harmless
from albcore.model.words import amount, percent, title_of

_QUIET_SECONDS = 0.5
_TICK_SECONDS = 0.2


@contextmanager
def showing_progress() -> Iterator[Callable[[Result], None] | None]:
    """Gives the `on_progress` of a solve, which is None where standard error is no terminal."""
    with showing_status(_standing(None)) as show:
        yield None if show is None else lambda result: show(_standing(result))


@contextmanager
def showing_status(latest: str) -> Iterator[Callable[[str], None] | None]:
    """Gives a function that sets the words behind the elapsed time, or None where standard error is no terminal."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield None
        return
    began = time.monotonic()
    finished = threading.Event()

    def show(words: str) -> None:
        nonlocal latest
        latest = words

    def tick() -> None:
        finished.wait(_QUIET_SECONDS)
        while not finished.wait(_TICK_SECONDS):
            line = f"{time.monotonic() - began:4.0f} s  {latest}  (Ctrl-C stops)"
            console.set_status(harmless(line)[: shutil.get_terminal_size().columns - 1])

    ticker = threading.Thread(target=tick, name="albcore-progress", daemon=True)
    ticker.start()
    try:
        yield show
    finally:
        finished.set()
        ticker.join()
        console.set_status("")


def _standing(result: Result | None) -> str:
    if result is None or result.plan is None:
        return "looking for a first plan"
    score = next((each for each in result.objectives if each.gap), result.objectives[-1])
    values = f"{amount(score.value)}, bound {amount(score.bound)}, gap {percent(score.gap or 0, up=True)}"
    return f"{title_of(score.name).lower()} {values}"
