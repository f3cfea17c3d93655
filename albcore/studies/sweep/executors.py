"""Sends the points of a sweep to an executor, which may be a Dask cluster."""

import logging
import pickle
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Executor, Future, wait
from contextlib import contextmanager, suppress
from decimal import Decimal
from typing import Any, cast

import attrs

from albcore.checking.result import Result
from albcore.errors import AlbcoreError, InputError, notify
from albcore.model.plan import Plan
from albcore.model.rules.rulebook import Rulebook
from albcore.model.run import Run
from albcore.solving.interrupts import stop_request
from albcore.solving.stages import solve_rulebook
from albcore.version import __version__

_SECONDS_TO_CONNECT, _SECONDS_TO_CLOSE = 10, 2
_TRIES = 2
_POLL_SECONDS = 0.2  # On Windows a wait without an end cannot be interrupted.


@attrs.frozen
class PointJob:
    """One point. Its rules are compiled already, so a worker needs none of the run's files."""

    run: Run
    book: Rulebook
    starts: Sequence[Plan]
    known_bound: Decimal | None

    def solve(self) -> Result:
        return solve_rulebook(self.run, self.book, starts=self.starts, known_bound=self.known_bound)


class Parcel:
    """A job that is unpacked only inside the task, so that a worker without the right packages says so."""

    def __init__(self, content: PointJob | bytes, version: str = __version__) -> None:
        self.content, self.version = content, version

    def __reduce__(self) -> tuple[Any, ...]:
        return Parcel, (self.content if isinstance(self.content, bytes) else _packed(self.content), self.version)


def work(parcel: Parcel) -> dict[str, Any]:
    """What a worker runs. It gives the result's fields, without the run that the caller has."""
    if parcel.version != __version__:
        raise InputError(f"a worker has albcore {__version__}, not {parcel.version}. Install one version on all.")
    try:
        job = pickle.loads(parcel.content) if isinstance(parcel.content, bytes) else parcel.content
    except (ImportError, AttributeError) as error:
        raise InputError(f"a worker cannot load the run's rules: {error}. Install their package on each.") from None
    result = job.solve()
    return {field.name: getattr(result, field.name) for field in attrs.fields(Result) if field.name != "run"}


def _packed(job: PointJob) -> bytes:
    try:
        # It sends the classes of one-file plugins and notebooks by value.
        from cloudpickle import dumps  # type: ignore[import-untyped]
    except ImportError:
        from pickle import dumps
    try:
        return bytes(dumps(job))
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise InputError(
            f"the run's rules cannot be sent to another process: {error}. Install them as a package, "
            "or install cloudpickle."
        ) from None


class SchedulerLostError(Exception):
    """No further point can be solved. The message says so in the user's words."""


@attrs.frozen
class Pool:
    """An executor, with its client if it is Dask's."""

    executor: Executor
    client: Any = None
    address: str = ""

    def solve(self, jobs: Sequence[PointJob]) -> Generator[tuple[int, Result | BaseException], None, None]:
        """The position of each job as it ends, with its result or with the error by which it was lost."""
        running: dict[Future[dict[str, Any]], tuple[int, int]] = {}
        waiting = [(index, 1) for index in range(len(jobs))]
        try:
            while waiting or running:
                for index, tries in waiting:
                    try:
                        running[self.executor.submit(work, Parcel(jobs[index]))] = index, tries
                    except BrokenExecutor as error:
                        yield index, error
                    except Exception:
                        self._require_scheduler()
                        raise
                waiting, failed = [], []
                for future in wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
                    index, tries = running.pop(future)
                    if future.cancelled() or future.exception():
                        failed.append((future, index, tries))
                    else:
                        yield index, Result(run=jobs[index].run, **future.result())
                if running or failed:
                    if stop_request.is_made:
                        raise KeyboardInterrupt
                    self._require_scheduler(has_dropped_work=any(each.cancelled() for each, _, _ in failed))
                for future, index, tries in failed:
                    cause = CancelledError("it was cancelled") if future.cancelled() else future.exception()
                    assert cause is not None
                    if isinstance(cause, AlbcoreError | KeyboardInterrupt):
                        raise cause
                    if tries < _TRIES and not future.cancelled():
                        waiting.append((index, tries + 1))
                    else:
                        yield index, cause
        finally:
            if self._has_scheduler():
                for future in running:
                    future.cancel()

    def _has_scheduler(self) -> bool:
        # After a scheduler has said goodbye, the client still counts as running.
        stream = getattr(self.client, "scheduler_comm", None)
        return self.client is None or (self.client.status == "running" and not (stream and stream.closed()))

    def _require_scheduler(self, *, has_dropped_work: bool = False) -> None:
        """Dask cancels all work when its connection breaks, also if it has connected again since."""
        if not self._has_scheduler():
            raise SchedulerLostError(f"the connection to the Dask scheduler{self.address} was lost")
        if has_dropped_work and self.client is not None:
            raise SchedulerLostError(f"the Dask scheduler{self.address} was lost or restarted, and dropped its work")


@contextmanager
def opened(executor: object) -> Iterator[Pool]:
    """An executor as it is, that of a Dask client, or that of a new client of the scheduler at an address."""
    if isinstance(executor, str):
        client = _connected(executor)
        try:
            yield Pool(client.get_executor(pure=False), client, f" at {executor}")
        finally:
            _close(client)
    elif hasattr(executor, "get_executor"):
        yield Pool(executor.get_executor(pure=False), executor)
    elif hasattr(executor, "submit"):
        client = getattr(executor, "_client", None)
        yield Pool(cast(Executor, executor), client if hasattr(client, "scheduler_comm") else None)
    else:
        raise InputError(f"{executor!r} is no executor. Pass one of concurrent.futures, or a Dask scheduler's address.")


def _close(client: Any) -> None:
    """Dask logs a traceback when it is closed while it tries to reconnect, which would bury albcore's own message."""
    logger = logging.getLogger("distributed.client")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        with suppress(OSError):
            client.close(timeout=_SECONDS_TO_CLOSE)
    finally:
        logger.setLevel(level)


def _connected(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "a scheduler needs Dask, which is not installed. Run: pip install 'dask[distributed]'"
        ) from None
    remedy = "Give the address that 'dask scheduler' prints, such as tcp://host:8786."
    if not address.strip():
        raise InputError(f"the scheduler's address is empty. {remedy}")
    try:
        client: Any = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {str(error).rstrip('.')}. {remedy}") from None
    if not client.nthreads():
        notify(f"the scheduler at {address} has no workers yet, so the sweep waits for one.")
    return client
