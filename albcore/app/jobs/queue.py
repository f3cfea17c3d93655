"""The jobs of all open projects, in turn."""

import itertools
import threading
import time
from collections.abc import Callable
from typing import Any

import attrs
import cloudpickle  # type: ignore[import-untyped]

from albcore.app.jobs.process import News, Process
from albcore.errors import PluginError

# It runs in the solver's process, where it gets a signal to stop and a function that reports its progress.
Work = Callable[[threading.Event, Callable[[Any], None]], Any]
# A process that takes longer to stop a job is replaced, so that the next job need not wait for it.
_SECONDS_TO_STOP = 3.0
_SECONDS_TO_HAND_IN = 15.0
# Long enough to check and draw a move. A low priority alone does not free a core that two threads share.
_SECONDS_OF_PAUSE = 0.25


@attrs.define(eq=False)
class Job:
    """`on_news` gets what the job reports, and always a last word unless the job is cancelled.

    A job in the background is ended as soon as another one waits.
    """

    number: int
    title: str
    work: bytes
    on_news: Callable[[News], None] | None
    is_background: bool
    began: float | None = None
    deadline: float | None = None


class Jobs:
    """The process stays between jobs, as loading the search takes a second or more."""

    def __init__(self, *, compiles: bool = False) -> None:
        self._process: Process | None = Process(compiles=True) if compiles else None
        self._numbers = itertools.count(1)
        self._waiting: list[Job] = []
        self._paused_until: float | None = None
        self.running: Job | None = None

    @property
    def is_idle(self) -> bool:
        return self.running is None and not self._waiting

    def prepare(self) -> None:
        """Start the process now, so that the first job need not wait for it."""
        self._process = self._process or Process(compiles=False)

    def add(self, title: str, work: Work, on_news: Callable[[News], None], *, is_background: bool = False) -> Job:
        job = Job(next(self._numbers), title, pickled(work), on_news, is_background)
        if self.running and self.running.is_background:
            self._end(self.running, News(self.running.number, is_last=True))
            self.cancel(self.running)
        self._waiting.append(job)
        self._start_next()
        return job

    def stop(self, job: Job, seconds: float = _SECONDS_TO_HAND_IN) -> None:
        """The job may still hand in what it has."""
        if job in self._waiting:
            self._waiting.remove(job)
            self._end(job, News(job.number, is_last=True))
        elif job is self.running and self._process and job.deadline is None:
            job.deadline = time.monotonic() + seconds
            self._process.inbox.put(None)

    def cancel(self, job: Job) -> None:
        """Nothing more is heard of the job."""
        job.on_news = None
        self.stop(job, _SECONDS_TO_STOP)

    def give_way(self) -> None:
        """Pause the job for a moment, where the system can. `poll` resumes it."""
        if self.running and self._process:
            self._paused_until = time.monotonic() + _SECONDS_OF_PAUSE
            self._process.set_paused(True)

    def poll(self) -> None:
        """Pass on the latest news, and start the next job when one has ended."""
        if self._process and self._paused_until and self._paused_until < time.monotonic():
            self._paused_until = None
            self._process.set_paused(False)
        job, latest = self.running, None
        while self._process and not self._process.outbox.empty() and not (latest and latest.is_last):
            news = self._process.outbox.get()
            if news is None:
                self.close()
                news = News(0, error="its process ended, perhaps for lack of memory. Try again.", is_last=True)
            if job and latest and news.is_last and news.value is None and job.on_news:
                job.on_news(latest)
            latest = news
        if job and job.deadline and job.deadline <= time.monotonic() and not (latest and latest.is_last):
            self.close()
            latest = News(job.number, is_last=True)
        if job and latest and latest.is_last:
            self.running = None
            self._end(job, latest)
        elif job and latest and job.on_news:
            job.on_news(latest)
        self._start_next()

    def close(self) -> None:
        if self._process:
            self._process.kill()
        self._process = None

    def _end(self, job: Job, news: News) -> None:
        on_news, job.on_news = job.on_news, None
        if on_news:
            on_news(news)

    def _start_next(self) -> None:
        if self.running is None and self._waiting:
            job = self.running = self._waiting.pop(0)
            self._process = self._process or Process(compiles=False)
            self._process.inbox.put((job.number, job.work))
            job.began, job.work = time.monotonic(), b""


def pickled(value: object) -> bytes:
    try:
        # Unlike pickle, this sends the classes of a one-file plugin along.
        return bytes(cloudpickle.dumps(value))
    except Exception as error:
        raise PluginError(f"a plugin of this run cannot be sent to the solver's process: {error}") from error
