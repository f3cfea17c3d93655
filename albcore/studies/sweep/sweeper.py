"""Solves the points of a sweep, here or on an executor."""

import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing
from pathlib import Path

import attrs

from albcore.checking.checker import violations
from albcore.checking.result import Result
from albcore.errors import EngineError, notify
from albcore.model.numbers import plain
from albcore.model.run import Run
from albcore.model.words import count
from albcore.studies.sweep import executors
from albcore.studies.sweep.checkpoints import SavedPoints
from albcore.studies.sweep.points import Point, best_plan, first_bound, point_name, settled


class Sweeper:
    """The work on one sweep. A point that is given twice is solved once."""

    def __init__(
        self,
        run: Run,
        runs: Sequence[Run],
        folder: Path | None,
        on_progress: Callable[[int, int], None] | None,
    ) -> None:
        self.began = time.monotonic()
        self.names, self.on_progress = [point_name(each.line) for each in runs], on_progress
        self.points = [Point.of(each) for each in dict(zip(self.names, runs, strict=True)).values()]
        self.points.sort(key=lambda point: (point.cycle_time, point.run.line.stations or 0))
        self.store = None if folder is None else SavedPoints(folder, run, self.names)
        self.finished: set[str] = set()
        self.interrupted = False
        self.failure = ""
        self._pool: executors.Pool | None = None
        self._opened = ExitStack()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.began

    def solve(self, executor: object) -> tuple[Result, ...]:
        try:
            with self._opened:
                self._work(executor)
        except KeyboardInterrupt:
            self.interrupted = True
        except executors.SchedulerLostError as error:
            left = len(self.points) - len(self.finished)
            remedy = "Run the sweep again" + (", with the same folder, to solve only those." if self.store else ".")
            self.failure = f"{error}, with {left} of {count(len(self.points), 'point')} unfinished. {remedy}"
        results = {}
        for point in self.points:
            is_cut_short = self.interrupted and point.name not in self.finished
            results[point.name] = attrs.evolve(self._outcome(point), interrupted=is_cut_short)
        return tuple(results[name] for name in self.names)

    def _work(self, executor: object) -> None:
        waiting = [point for point in _from_the_ends_inward(self.points) if not self._restore(point)]
        if self.store:
            self.store.tell_what_was_restored()
        self._report()
        self._solve_all(waiting, executor)

    def _outcome(self, point: Point) -> Result:
        return settled(point, self.points)

    def _restore(self, point: Point) -> bool:
        """Take up what was saved of the point, and say whether it is finished."""
        if self.store and self.store.restore(point):
            self.finished.add(point.name)
        return point.name in self.finished

    def _solve_all(self, points: Sequence[Point], executor: object) -> None:
        if executor is None:
            for point in points:
                self._finish(point, self._job(point, point.run).solve())
        elif points:
            self._pool = self._pool or self._opened.enter_context(executors.opened(executor))
            jobs = [self._job(point, _on_one_core(point.run)) for point in points]
            with closing(self._pool.solve(jobs)) as outcomes:
                for index, outcome in outcomes:
                    if isinstance(outcome, Result):
                        self._finish(points[index], _checked(points[index], outcome))
                    else:
                        _note_loss(points[index], outcome)

    def _job(self, point: Point, run: Run) -> executors.PointJob:
        start = best_plan(point, self.points)
        return executors.PointJob(run, point.book, [start] if start else [], first_bound(point, self.points))

    def _finish(self, point: Point, result: Result) -> None:
        point.result = result
        if result.interrupted:
            raise KeyboardInterrupt
        if self.store:
            self.store.save(point, result)
        self.finished.add(point.name)
        self._report()

    def _report(self) -> None:
        if self.on_progress:
            self.on_progress(len(self.finished), len(self.points))


def _on_one_core(run: Run) -> Run:
    """The executor runs several points at once, so by default each takes one core."""
    return attrs.evolve(run, settings=attrs.evolve(run.settings, workers=run.settings.workers or 1))


def _from_the_ends_inward(points: Sequence[Point]) -> Iterator[Point]:
    """Each point after the first two then gets a plan from a shorter cycle, and a bound from a longer one."""
    yield from dict.fromkeys([points[0], points[-1]])
    gaps = deque([(0, len(points) - 1)])
    while gaps:
        low, high = gaps.popleft()
        if high - low > 1:
            middle = (low + high) // 2
            yield points[middle]
            gaps += [(low, middle), (middle, high)]


def _checked(point: Point, result: Result) -> Result:
    if result.plan is not None and (broken := violations(point.book, result.plan)):
        raise EngineError(f"a worker's plan fails the checker here ({broken[0]}). Give all the same plugin versions.")
    return attrs.evolve(result, run=point.run)


def _note_loss(point: Point, error: BaseException) -> None:
    which = f"cycle time {plain(point.cycle_time)}" if point.cycle_time else f"stations = {point.run.line.stations}"
    notify(
        f"the point with {which} was lost with its worker ({type(error).__name__}: "
        f"{str(error).rstrip('.')}). Run the sweep again to solve it."
    )
