"""Ctrl-C, SIGTERM and SIGHUP. The first ends the search and spares its plan, and the second ends the process."""

import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from albcore.solving.interrupts import Abort, stop_request
from albcore.starting import stop_at_once

# Windows has no SIGHUP, and only Windows has SIGBREAK, which is Ctrl-Break.
_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
# A closing terminal sends SIGHUP twice, and `timeout` sends SIGTERM twice. Neither means "drop the plan".
_SECONDS_OF_ONE_REQUEST = 5.0
_USUAL_HANDLERS = (signal.SIG_DFL, signal.default_int_handler, stop_at_once)


class _Handler:
    def __init__(self) -> None:
        self.first: int | None = None
        self.when = 0.0
        self.is_sparing = False
        self.has_raised = False

    def __call__(self, number: int, _: object) -> None:
        if self.first is None:
            self.first, self.when = number, time.monotonic()
            # The request outlives a KeyboardInterrupt that a library swallows.
            stop_request.is_made = True
            if not (self.is_sparing and stop_request.has_begun):
                self.has_raised = True
                raise KeyboardInterrupt
        elif number == signal.SIGINT or time.monotonic() - self.when > _SECONDS_OF_ONE_REQUEST:
            raise Abort


_handler = _Handler()


@contextmanager
def handling() -> Iterator[None]:
    """Let each of the signals raise KeyboardInterrupt. One that is ignored, as SIGHUP is under nohup, stays so."""
    _handler.first, _handler.is_sparing, _handler.has_raised, before = None, False, False, {}
    hook = sys.unraisablehook
    # Python prints what is raised in a destructor, and each import runs one.
    sys.unraisablehook = lambda lost: None if lost.exc_type is KeyboardInterrupt else hook(lost)
    try:
        if threading.current_thread() is threading.main_thread():
            for number in (getattr(signal, name) for name in _NAMES if hasattr(signal, name)):
                if signal.getsignal(number) in _USUAL_HANDLERS:
                    before[number] = signal.signal(number, _handler)
        yield
    finally:
        stop_request.is_made, sys.unraisablehook = False, hook
        for number, handler in before.items():
            signal.signal(number, handler)


def spare_the_plan(*, once_engines_run: bool = False) -> None:
    """From here on, the first signal only asks the search to stop, and so cannot land between a plan and its files.

    A long line takes seconds to prepare. With `once_engines_run`, a signal meanwhile still ends the command at once.
    """
    if _handler.has_raised:
        raise KeyboardInterrupt
    _handler.is_sparing, stop_request.has_begun = True, not once_engines_run


def has_cut_short() -> bool:
    """Whether a signal has raised KeyboardInterrupt, which a library may have turned into an error of its own."""
    return _handler.has_raised


def received() -> int | None:
    """The number of the first signal, if there was one."""
    return _handler.first


def name_of(number: int) -> str:
    return "Ctrl-C" if number == signal.SIGINT else signal.Signals(number).name
