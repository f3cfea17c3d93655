"""Keeps the caller's thread free for Ctrl-C and for progress reports while engines work."""

import threading
from collections.abc import Callable

_POLL_SECONDS = 0.05  # On Windows a wait without an end cannot be interrupted.


class Abort(BaseException):
    """A second Ctrl-C at the command line. Unlike KeyboardInterrupt, it is not caught to give a plan."""


class _Request:
    """Whether every solve in this process is to stop. A signal's handler sets it, and must take no lock."""

    is_made = False
    has_begun = False  # Whether engines have been started, so that there may be a plan to spare.


stop_request = _Request()


def run_interruptibly(
    work: Callable[[], None], stop: threading.Event, changed: threading.Event, report: Callable[[], None]
) -> None:
    """Run `work` in a thread, and `report` in this one whenever `changed` is set. Ctrl-C sets `stop` and waits."""
    stop_request.has_begun = True
    failures: list[BaseException] = []
    finished = threading.Event()

    def guarded() -> None:
        try:
            work()
        except BaseException as error:
            failures.append(error)
        finally:
            finished.set()

    threading.Thread(target=guarded, name="albcore", daemon=True).start()
    try:
        is_over = False
        while not is_over:
            if stop_request.is_made:
                stop.set()
            is_over = finished.wait(_POLL_SECONDS)
            if changed.is_set() and not failures:
                changed.clear()
                report()
    except BaseException as error:
        stop.set()
        while not isinstance(error, Abort) and not finished.wait(_POLL_SECONDS):
            pass
        if not isinstance(error, KeyboardInterrupt):
            raise
    if failures:
        raise failures[0]
