"""Runs solves in another process, so that their time and memory are their own. This is also that process."""

import json
import os
import pkgutil
import re
import subprocess
import sys
import threading
import time
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from benchmarks.solvers import Answer, Job

_GRACE_SECONDS = 90
# The benchmarks come from this checkout, and albcore from the one on the path.
_START = (
    f"import sys; sys.path.insert(0, {str(Path(__file__).parents[1])!r}); import benchmarks; del sys.path[0]; "
    "from benchmarks.process import serve; serve(sys.argv[1:])"
)


class Worker:
    """A process that does one job after another. It starts with its first job, and keeps to its `core`."""

    def __init__(self, environment: Mapping[str, str], core: int | None = None) -> None:
        self._environment, self._core = environment, core
        self._process: subprocess.Popen[str] | None = None

    def measure(self, job: Job) -> dict[str, Any]:
        """The answer, with the wall time, the process's peak memory, and the time of each better plan."""
        job = attrs.evolve(job, launched=time.time())
        process = self._process = self._process or self._start()
        assert process.stdin and process.stdout
        timer = threading.Timer(2 * job.limit + _GRACE_SECONDS, process.kill)
        timer.daemon = True
        timer.start()
        try:
            print(json.dumps(attrs.asdict(job)), file=process.stdin, flush=True)
            reply = process.stdout.readline()
        except OSError:
            reply = ""
        finally:
            is_late = timer.finished.is_set()
            timer.cancel()
        if reply:
            record = json.loads(reply)
        else:
            cause = f"it ended with status {process.wait()}"
            record = _failure("it was stopped long after its time limit" if is_late else cause)
            self.close()
        return {**record, "wall": round(time.time() - job.launched, 3)}

    def close(self) -> None:
        process, self._process = self._process, None
        if process:
            process.kill()
            process.wait()

    def _start(self) -> subprocess.Popen[str]:
        command = [sys.executable, "-P", "-c", _START, *([] if self._core is None else [str(self._core)])]
        return subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=self._environment
        )


def _failure(cause: str) -> dict[str, Any]:
    return {**attrs.asdict(Answer("failed")), "cause": cause, "trace": [], "memory_mb": None}


def _peak_memory_mb() -> int | None:
    """`getrusage` would count the memory of the parent too. Only Linux has this file."""
    status = Path("/proc/self/status")
    found = re.search(r"VmHWM:\s*(\d+)", status.read_text()) if status.exists() else None
    return int(found[1]) // 1024 if found else None


def _solved(job: Job) -> dict[str, Any]:
    answer = pkgutil.resolve_name(job.function)(job)
    return {**attrs.asdict(answer), "trace": job.trace}


def serve(cores: list[str]) -> None:
    if cores and hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, map(int, cores))
    warnings.simplefilter("ignore")
    # A solver's own output must not pass for a reply.
    replies = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    for text in sys.stdin:
        try:
            record = {**_solved(Job(**json.loads(text))), "memory_mb": _peak_memory_mb()}
        except Exception as error:
            record = _failure(f"{type(error).__name__}: {error}")
        print(json.dumps(record), file=replies, flush=True)
