"""Reading alone."""

import csv
import time
from pathlib import Path

from benchmarks.solvers import Answer, Job


def albcore_reader(job: Job) -> Answer:
    from benchmarks.solvers.own import read

    began = time.monotonic()
    options = len(read(job).line.options)
    return Answer("read", time.monotonic() - began, figures={"options": options})


def csv_module(job: Job) -> Answer:
    began, tables = time.monotonic(), {}
    for path in Path(job.file).parent.glob("*.csv"):
        with path.open(newline="", encoding="utf-8") as file:
            tables[path.stem] = list(csv.DictReader(file))
    return Answer("read", time.monotonic() - began, figures={"options": len(tables["options"])})
