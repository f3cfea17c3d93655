"""Compiles the search before anything is measured, which a user does once."""

from pathlib import Path

import albcore
from benchmarks.solvers import Answer, Job, command
from benchmarks.synthetic import synthetic_line
from benchmarks.synthetic_layouts import write_layout_run
from benchmarks.writing import write_run


def fill_cache(job: Job) -> Answer:
    """Kernels that only some lines need may still compile later. A solve's seconds leave that out."""
    folder = Path(job.file)
    plain = write_run(folder / "plain", *synthetic_line("flex", 30))
    for file in (plain, *(write_layout_run(folder / name, name, 20, 0) for name in ("setup_times", "two_sided"))):
        albcore.solve(albcore.read_run(file), engine="search", time_limit=0.1)
    return command.solve(Job("", str(plain), None, None, 0.1, 1, 0))
