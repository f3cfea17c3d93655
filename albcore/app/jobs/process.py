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
from typing import IO, Any

import attrs


@attrs.frozen
class News:
    """What a job has reported, or has ended with."""

    job: int
    value: Any = None
    error: str = ""
    is_last: bool = False


class Process:
    """Threads serve the pipes, so the editor never waits for them. None in the outbox says that the process is gone."""

    def __init__(self, compiles: bool) -> None:
        self.inbox: queue.SimpleQueue[tuple[int, bytes] | None] = queue.SimpleQueue()
        self.outbox: queue.SimpleQueue[News | None] = queue.SimpleQueue()
        command, pipe = [sys.executable, "-P", "-m", "albcore.app.jobs.worker"], subprocess.PIPE
        if compiles:
            command.append("--compile")
        # In a group of its own, it does not get the terminal's Ctrl-C.
        if sys.platform == "win32":
            flags = subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.BELOW_NORMAL_PRIORITY_CLASS
            self._child = subprocess.Popen(command, stdin=pipe, stdout=pipe, creationflags=flags)
        else:
            self._child = subprocess.Popen(command, stdin=pipe, stdout=pipe, process_group=0)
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
