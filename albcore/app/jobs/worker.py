"""The process for long jobs. It reads numbered jobs from standard input, and writes back what they report."""

import os
import pickle
import queue
import sys
import threading
import warnings
from typing import IO, Any

import cloudpickle  # type: ignore[import-untyped]

# On Windows, importing numpy hangs for good while another thread waits on piped standard input (numpy issue 24290).
import numpy  # noqa: F401

from albcore.app.jobs.process import News
from albcore.engines.windows import missing_runtime
from albcore.errors import AlbcoreError, Notice
from albcore.solving.interrupts import stop_request

_NICENESS = 3


def main() -> None:
    # What a plugin prints must not end up among the news.
    pipe = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    # The screens show the run's notices already.
    warnings.simplefilter("ignore", Notice)
    # The same hang awaits any library with code of its own in C, so the listener reads from a copy of the pipe, and
    # the standard input that those libraries look at is empty.
    jobs = os.fdopen(os.dup(sys.stdin.fileno()), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), sys.stdin.fileno())

    def send(news: News) -> None:
        content = cloudpickle.dumps(news)
        try:
            pipe.write(content)
            pipe.flush()
        except OSError:
            os._exit(0)

    waiting: queue.SimpleQueue[tuple[int, bytes, threading.Event]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(jobs, waiting), daemon=True).start()
    if "--compile" in sys.argv:
        from albcore.engines.search.jit.loading import must_compile

        must_compile()
    while True:
        number, work, stop = waiting.get()
        stop_request.is_made = False
        try:
            result = None if stop.is_set() else pickle.loads(work)(stop, lambda each, at=number: send(News(at, each)))
            send(News(number, result, is_last=True))
        except (Exception, SystemExit) as error:
            cause = str(error) if isinstance(error, AlbcoreError) else f"{type(error).__name__}: {error}"
            send(News(number, error=missing_runtime(error) or cause, is_last=True))


def _listen(source: IO[bytes], waiting: "queue.SimpleQueue[Any]") -> None:
    """A message is a job, or None to stop the last one."""
    try:
        stop = threading.Event()
        while True:
            if (job := pickle.load(source)) is None:
                stop.set()
                stop_request.is_made = True
            else:
                stop = threading.Event()
                waiting.put((*job, stop))
    finally:
        # The pipe ends with the editor, also with one that was killed.
        os._exit(0)


if __name__ == "__main__":
    main()
