"""Runs each solve in a process of its own, so that its time and memory are its own. This is also that process."""

import importlib
import json
import re
import subprocess
import sys
import time
from pathlib import Path

import attrs

from benchmarks.case import Record
from benchmarks.solvers import SOLVERS, Answer, Job

_GRACE_SECONDS = 90


def measure(job: Job, *, warm: bool = False) -> Record:
    """The answer, with the wall time, the peak memory, and the time of each better plan since the launch."""
    job = attrs.evolve(job, launched=time.time())
    if warm:
        return {**_solved(job), "memory_mb": None, "wall": round(time.time() - job.launched, 3)}
    command = [sys.executable, "-m", "benchmarks.process", json.dumps(attrs.asdict(job))]
    try:
        done = subprocess.run(
            command,
            capture_output=True,
            text=True,
            timeout=2 * job.limit + _GRACE_SECONDS,
            cwd=Path(__file__).parents[1],
        )
    except subprocess.TimeoutExpired:
        record = _failure("it was stopped long after its time limit")
    else:
        cause = done.stderr.strip().rpartition("\n")[2] or f"it ended with status {done.returncode}"
        record = _failure(cause) if done.returncode else json.loads(done.stdout.splitlines()[-1])
    return {**record, "wall": round(time.time() - job.launched, 3)}


def _failure(cause: str) -> Record:
    return {**attrs.asdict(Answer("failed")), "cause": cause, "trace": [], "memory_mb": None}


def _peak_memory_mb() -> int | None:
    """`getrusage` would count the memory of the parent too. Only Linux has this file."""
    status = Path("/proc/self/status")
    found = re.search(r"VmHWM:\s*(\d+)", status.read_text()) if status.exists() else None
    return int(found[1]) // 1024 if found else None


def _solved(job: Job) -> Record:
    module, function, _ = SOLVERS[job.solver]
    answer = getattr(importlib.import_module(f"benchmarks.solvers.{module}"), function)(job)
    return {**attrs.asdict(answer), "trace": job.trace}


if __name__ == "__main__":
    print(json.dumps({**_solved(Job(**json.loads(sys.argv[1]))), "memory_mb": _peak_memory_mb()}))
