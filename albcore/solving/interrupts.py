"""Keeps the caller's thread free for Ctrl-C and for progress reports while engines work."""

import threading
from collections.abc import Callable

_POLL_SECONDS = 0.05


def run_interruptibly(
    work: Callable[[], None], stop: threading.Event, changed: threading.Event, report: Callable[[], None]
) -> None:
    """Run `work` in a thread, and `report` in this one whenever `changed` is set. Ctrl-C sets `stop` and waits."""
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
            is_over = finished.wait(_POLL_SECONDS)
            if changed.is_set() and not failures:
                changed.clear()
                report()
    except KeyboardInterrupt:
        stop.set()
        finished.wait()
    except BaseException:
        stop.set()
        finished.wait()
        raise
    if failures:
        raise failures[0]
