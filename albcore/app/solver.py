"""The editor's end of the solver's process.

A solve in a thread would hold the interpreter's lock against every move. A process can give way to a move, and
can be ended at once.
"""

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from typing import IO

import cloudpickle  # type: ignore[import-untyped]

from albcore.app.jobs import Job, Outcome
from albcore.errors import PluginError
from albcore.model.run import Run

# A process that takes longer to stop a job is replaced, so that the next job need not wait for it.
_SECONDS_TO_STOP = 3.0
# Long enough to check and draw a move. A low priority alone does not free a core that two threads share.
_SECONDS_OF_PAUSE = 0.25


class Solver:
    """Runs one job at a time. The process stays between jobs, as loading the search takes a second or more."""

    def __init__(self, run: Run) -> None:
        try:
            # Unlike pickle, this sends the classes of a one-file plugin along.
            self._run: bytes = cloudpickle.dumps(run)
        except Exception as error:
            raise PluginError(f"a plugin of this run cannot be sent to the solver's process: {error}") from error
        self._process: _Process | None = None
        self._job: Job | None = None
        self._stopping: dict[int, float] = {}
        self._paused_until: float | None = None

    def start(self, job: Job) -> None:
        self.stop()
        self._job = job
        self._process = self._process or _Process(self._run)
        self._process.inbox.put(job)

    def stop(self) -> None:
        if self._job and self._process:
            self._stopping[self._job.number] = time.monotonic() + _SECONDS_TO_STOP
            self._process.inbox.put(None)
        self._job = None

    def give_way(self) -> None:
        """Pause the job for a moment, where the system can. `news` resumes it."""
        if self._job and self._process:
            self._paused_until = time.monotonic() + _SECONDS_OF_PAUSE
            self._process.set_paused(True)

    def news(self) -> Outcome | None:
        """The latest outcome of the current job, if there is a new one."""
        if self._process and self._paused_until and self._paused_until < time.monotonic():
            self._paused_until = None
            self._process.set_paused(False)
        latest = None
        while self._process and not self._process.outbox.empty():
            outcome = self._process.outbox.get()
            if outcome is None:
                self.close()
                if self._job and not (latest and latest.is_last):
                    cause = "the solver's process ended, perhaps for lack of memory. Try again."
                    latest = Outcome(self._job.number, is_last=True, error=cause)
            elif self._job and outcome.job == self._job.number:
                latest = outcome
            elif outcome.is_last:
                self._stopping.pop(outcome.job, None)
        if latest and latest.is_last:
            self._job = None
        if self._job and any(deadline < time.monotonic() for deadline in self._stopping.values()):
            job, self._job = self._job, None
            self.close()
            self.start(job)
        return latest

    def close(self) -> None:
        if self._process:
            self._process.kill()
        self._process = None
        self._stopping.clear()


class _Process:
    """Threads serve the pipes, so the editor never waits for them. None in the outbox says that the process is gone."""

    def __init__(self, run: bytes) -> None:
        self.inbox: queue.SimpleQueue[bytes | Job | None] = queue.SimpleQueue()
        self.outbox: queue.SimpleQueue[Outcome | None] = queue.SimpleQueue()
        command, pipe = [sys.executable, "-P", "-m", "albcore.app.worker"], subprocess.PIPE
        # In a group of its own, it does not get the terminal's Ctrl-C.
        if sys.platform == "win32":
            flags = subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.BELOW_NORMAL_PRIORITY_CLASS
            self._child = subprocess.Popen(command, stdin=pipe, stdout=pipe, creationflags=flags)
        else:
            self._child = subprocess.Popen(command, stdin=pipe, stdout=pipe, process_group=0)
        self.inbox.put(run)
        threading.Thread(target=self._write, args=(self._child.stdin,), daemon=True).start()
        threading.Thread(target=self._read, args=(self._child.stdout,), daemon=True).start()

    def set_paused(self, is_paused: bool) -> None:
        if sys.platform != "win32":
            with contextlib.suppress(OSError):
                os.killpg(self._child.pid, signal.SIGSTOP if is_paused else signal.SIGCONT)

    def kill(self) -> None:
        with contextlib.suppress(OSError):
            if sys.platform == "win32":
                self._child.kill()
            else:
                os.killpg(self._child.pid, signal.SIGKILL)  # The first solve compiles in processes of its own.
        self._child.wait()
        self.inbox.put(None)  # The write fails, which ends its thread.

    def _write(self, pipe: IO[bytes]) -> None:
        with contextlib.suppress(OSError), pipe:
            while True:
                pipe.write(pickle.dumps(self.inbox.get()))
                pipe.flush()

    def _read(self, pipe: IO[bytes]) -> None:
        with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError), pipe:
            while True:
                self.outbox.put(pickle.load(pipe))
        self.outbox.put(None)
