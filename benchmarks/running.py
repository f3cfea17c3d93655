"""Works through a list of solves, one at a time or two side by side, and records each at once."""

import os
import sys
import threading
from collections import deque
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import attrs

import albcore
from benchmarks import records, tables
from benchmarks.process import Worker
from benchmarks.solvers import Job
from benchmarks.suite import ROOT, Case, Record, Solver


@attrs.frozen
class Solve:
    """`is_own` says that the solver is albcore's and no peer."""

    suite: str
    case: Case
    solver: Solver
    is_own: bool
    is_cold: bool
    limit: float
    workers: int
    seed: int

    def settings(self) -> Record:
        """A result stands for as long as these stay the same."""
        names = {"suite": self.suite, "case": self.case.name, "solver": self.solver.name}
        source = records.source_of(self.solver.checkout) if self.is_own else ""
        return {**names, "limit": self.limit, "workers": self.workers, "seed": self.seed, "source": source}

    def described(self) -> Record:
        """All of a record but the answer."""
        known = {key: getattr(self.case, key) for key in ("group", "reference", "lower_bound", "tolerance", "tasks")}
        own_limit = self.case.limit * self.solver.times_the_limit
        return {**self.settings(), **known, "own_limit": own_limit, "machine": records.machine()}

    def job(self) -> Job:
        case, file = self.case, str(self.case.file().resolve())
        function = self.solver.function
        return Job(function, file, case.cycle_time, case.stations, self.limit, self.workers, self.seed, case.options)


def two_cores() -> list[int | None]:
    cores = sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else range(os.cpu_count() or 1)
    if len(cores) < 2:
        raise albcore.InputError("--side-by-side needs two cores, and there is one. Leave the flag out.")
    return [cores[0], cores[-1]]


def work_through(solves: Sequence[Solve], cores: Sequence[int | None], out: Path, work: Path) -> None:
    """Each core takes the next solve as soon as it is free. The solvers of a line are neighbours in the list."""
    # Some inputs take a solve to write, which must not run beside one that is measured.
    queue = deque((solve, solve.job()) for solve in solves)
    environments = _environments({solve.solver.checkout for solve in solves}, work)
    for checkout in {solve.solver.checkout for solve in solves if solve.is_own}:
        _warm_up(checkout, Worker(environments[checkout]), work)
    lock, stopped = threading.Lock(), threading.Event()
    lanes = [{checkout: Worker(each, core) for checkout, each in environments.items()} for core in cores]

    def serve(workers: dict[Path, Worker]) -> None:
        while not stopped.is_set():
            with lock:
                if not queue:
                    return
                solve, job = queue.popleft()
            worker = workers[solve.solver.checkout]
            if solve.is_cold:
                worker.close()
            record = solve.described() | worker.measure(job)
            if not solve.is_cold:
                record["memory_mb"] = None
            # A solve that Ctrl-C cut short is no result, and the signal may reach the solver first.
            if stopped.wait(0.01):
                return
            with lock:
                records.append(out, record)
                print(f"{len(queue)} left: {tables.progress(record)}", file=sys.stderr)

    with ThreadPoolExecutor(len(cores)) as pool:
        try:
            for lane in [pool.submit(serve, workers) for workers in lanes]:
                lane.result()
        finally:
            stopped.set()
            for worker in (each for workers in lanes for each in workers.values()):
                worker.close()


def _warm_up(checkout: Path, worker: Worker, work: Path) -> None:
    job = Job("benchmarks.solvers.warming:fill_cache", str(work.resolve() / "warm-up"), None, None, 600, 1, 0)
    with closing(worker):
        if cause := worker.measure(job).get("cause"):
            raise albcore.InputError(f"albcore does not run from {checkout}: {cause}")


def _environments(checkouts: Iterable[Path], work: Path) -> dict[Path, dict[str, str]]:
    shared = dict(os.environ)
    if set(checkouts) - {ROOT}:
        # Both then start from bytecode, whether or not their own folders have it or can take it.
        shared |= {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(work.resolve() / "bytecode")}
    return {each: shared | {"PYTHONPATH": f"{each}{os.pathsep}{each / 'plugins'}"} for each in checkouts}
