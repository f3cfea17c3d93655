"""Reading a file and writing reports, which the planner waits for. They have a process, so they wait for no solve."""

import asyncio
import functools
import tempfile
import threading
from collections.abc import Callable
from typing import Any, TypeVar

from albcore.app.jobs.process import News
from albcore.app.jobs.queue import Jobs
from albcore.errors import AlbcoreError, InputError

T = TypeVar("T")
# It takes a few words on how far the work has come.
Tell = Callable[[str], None]


class Errands:
    """An errand only computes a value, so ending its process at any moment leaves nothing half done.

    `progress` is the latest word of the one that runs.
    """

    def __init__(self) -> None:
        self.jobs, self.progress = Jobs(), ""
        self._scratch: tempfile.TemporaryDirectory[str] | None = None

    async def run(self, title: str, work: Callable[[Tell], T]) -> T:
        """What the work returns or raises, in the other process. A stop is an input error too."""
        ended: asyncio.Future[News] = asyncio.get_running_loop().create_future()

        def take(news: News) -> None:
            self.progress = "" if news.is_last else news.value
            if news.is_last and not ended.cancelled():
                ended.set_result(news)

        self._scratch = self._scratch or tempfile.TemporaryDirectory(prefix="albcore-", ignore_cleanup_errors=True)
        self.jobs.add(title, functools.partial(_outcome, work, self._scratch.name), take)
        news = await ended
        if news.error:
            raise AlbcoreError(f"{title} failed: {news.error}")
        if news.value is None:
            raise InputError(f"{title} was stopped, and nothing was changed.")
        value: T
        value, error = news.value
        if error:
            raise error
        return value

    def stop(self) -> None:
        if self.jobs.running:
            self.jobs.stop(self.jobs.running, seconds=0)

    def close(self) -> None:
        self.jobs.close()
        if self._scratch:
            self._scratch.cleanup()


def _outcome(work: Callable[[Tell], Any], scratch: str, _: threading.Event, tell: Tell) -> tuple[Any, Exception | None]:
    # A process that is ended cannot remove its copies of the planner's files. The server removes this folder.
    tempfile.tempdir = scratch
    try:
        return work(tell), None
    except InputError as error:
        return None, InputError(*map(str, error.faults))
    except AlbcoreError as error:
        return None, AlbcoreError(str(error))
