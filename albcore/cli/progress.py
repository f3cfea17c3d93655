"""One line on a terminal that shows a long run's time, best value and bound."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from decimal import ROUND_FLOOR
from typing import TextIO, cast

from albcore.checking.result import Result
from albcore.cli import console
from albcore.errors import harmless
from albcore.model.words import brief, percent, title_of

_QUIET_SECONDS = 0.5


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

    def show(words: str) -> None:
        nonlocal latest
        latest = words

    def start() -> None:
        from rich.console import Console
        from rich.live import Live
        from rich.text import Text

        def line() -> Text:
            words = f"{time.monotonic() - began:4.0f} s  {latest}  (Ctrl-C stops)"
            return Text(harmless(words), no_wrap=True, overflow="ellipsis")

        terminal = Console(file=cast(TextIO, console.Aside()), soft_wrap=True, highlight=False)
        stack.enter_context(Live(console=terminal, get_renderable=line, transient=True))

    with ExitStack() as stack:
        # A short run shows nothing, and is spared the import.
        timer = threading.Timer(_QUIET_SECONDS, start)
        timer.start()
        try:
            yield show
        finally:
            timer.cancel()
            timer.join()


def _standing(result: Result | None) -> str:
    if result is None or result.plan is None:
        return "looking for a first plan"
    score = next((each for each in result.objectives if each.gap), result.objectives[-1])
    value, bound = brief(score.value or 0), brief(score.bound or 0, rounding=ROUND_FLOOR)
    values = f"{value}, bound {bound}, gap {percent(score.gap or 0, up=True)}"
    return f"{title_of(score.name).lower()} {values}"
