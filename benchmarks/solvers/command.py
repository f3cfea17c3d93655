"""The albcore command, as a user runs it. Its time is that of the whole command."""

import json
import subprocess
import sys
import time
from collections.abc import Mapping

from benchmarks.solvers import Answer, Job
from benchmarks.solvers.own import by_rank, read

_GRACE_SECONDS = 80


def command_of(job: Job) -> list[str]:
    flags = {"time-limit": job.limit, "workers": job.workers, "seed": job.seed}
    flags |= {name: given for name, given in {"cycle-time": job.cycle_time, "stations": job.stations}.items() if given}
    words = ["solve", job.file, "--json", *(f"--{name}={value}" for name, value in flags.items())]
    return [sys.executable, "-P", "-m", "albcore", *words]


def solve(job: Job, environment: Mapping[str, str] | None = None) -> Answer:
    command = command_of(job)
    began = time.monotonic()
    done = subprocess.run(command, capture_output=True, text=True, env=environment, timeout=job.limit + _GRACE_SECONDS)
    seconds = time.monotonic() - began
    if not done.stdout:
        raise RuntimeError(f"it ended with status {done.returncode}: {done.stderr.strip()[-300:]}")
    result = json.loads(done.stdout)
    scores = [(each.get("value"), each.get("bound")) for each in result["objectives"]]
    (value, bound), *later = by_rank(read(job), scores) if len(scores) > 1 else scores
    return Answer(result["status"], seconds, value, bound, later)
