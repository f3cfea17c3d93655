"""The solver's process. It reads a pickled run and then jobs from standard input, and writes back their outcomes."""

import os
import pickle
import queue
import sys
import threading
import warnings
from typing import IO, Any

import attrs

# On Windows, importing numpy hangs for good while another thread waits on piped standard input (numpy issue 24290).
import numpy  # noqa: F401

from albcore.app.jobs import Job, Outcome, work
from albcore.errors import AlbcoreError, Notice

_NICENESS = 3


def main() -> None:
    # What a plugin prints must not end up among the outcomes.
    outcomes = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    # The editor has shown the run's notices already.
    warnings.simplefilter("ignore", Notice)

    def report(outcome: Outcome) -> None:
        try:
            pickle.dump(outcome, outcomes)
            outcomes.flush()
        except OSError:
            os._exit(0)

    waiting: queue.SimpleQueue[tuple[bytes, Job, threading.Event]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(sys.stdin.buffer, waiting), daemon=True).start()
    run = None
    while True:
        pickled_run, job, stop = waiting.get()
        try:
            run = run or pickle.loads(pickled_run)
            last = Outcome(job.number) if stop.is_set() else work(run, job, stop, report)
        except Exception as error:
            cause = str(error) if isinstance(error, AlbcoreError) else f"{type(error).__name__}: {error}"
            last = Outcome(job.number, error=cause)
        report(attrs.evolve(last, is_last=True))


def _listen(source: IO[bytes], waiting: "queue.SimpleQueue[Any]") -> None:
    """Each message stops the job before it, and None is no more than that."""
    try:
        pickled_run, stop = pickle.load(source), threading.Event()
        while True:
            job = pickle.load(source)
            stop.set()
            if job is not None:
                stop = threading.Event()
                waiting.put((pickled_run, job, stop))
    finally:
        # The pipe ends with the editor, also with one that was killed.
        os._exit(0)


if __name__ == "__main__":
    main()
