"""One line under edit: its board, the history, and the solver's work on it. All of it runs in one thread."""

import itertools
import time
from decimal import Decimal

import attrs

from albcore.app.board import Board, at_cycle_time
from albcore.app.draft import Draft
from albcore.app.jobs import Job, Kind, Outcome
from albcore.app.live_check import LiveCheck
from albcore.app.records import Records
from albcore.app.saving import Saver
from albcore.app.solver import Solver
from albcore.app.source import Source, suited
from albcore.app.steps import Step
from albcore.solving.check import CheckedPlan

_MOST_BOARDS_SHOWN = 50
_STEPS_TO_START_FROM = 10


class Stale(Exception):
    """An edit was made on a board that another tab has changed since."""


@attrs.define
class Activity:
    """A job and its latest outcome. The board `follows` its plans until the planner edits it."""

    job: Job
    outcome: Outcome
    follows: bool
    has_step: bool
    began: float = attrs.field(factory=time.monotonic)
    is_stopped: bool = False

    @property
    def is_running(self) -> bool:
        return not self.outcome.is_last


class Session:
    """`revision` counts the changes of the board, and `version` those of anything on the page."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.revision = self.version = 0
        self.activity: Activity | None = None
        self.saved: Board | None = None
        self._background: Activity | None = None
        self._by_cycle_time: dict[Decimal | None, tuple[LiveCheck, Records]] = {}
        self._bounded: set[Decimal | None] = set()
        self._shown: dict[int, Board] = {}
        self._job_numbers = itertools.count(1)
        self.at(None)
        self.saver = Saver(source)
        self.solver = Solver(source.run)
        self.draft = Draft(source.key)
        self.is_resumed = self.draft.has_edits
        if self.is_resumed:
            self.travel(0)
        else:
            self.start_over(replacing=True)

    def at(self, cycle_time: Decimal | None) -> tuple[LiveCheck, Records]:
        """The checker and the records for a board's cycle time."""
        if cycle_time not in self._by_cycle_time:
            live = LiveCheck(at_cycle_time(self.source.run, cycle_time))
            self._by_cycle_time[cycle_time] = live, Records(live.book)
        return self._by_cycle_time[cycle_time]

    @property
    def live(self) -> LiveCheck:
        return self.at(self.board.cycle_time)[0]

    @property
    def records(self) -> Records:
        return self.at(self.board.cycle_time)[1]

    @property
    def running(self) -> Activity | None:
        return next((each for each in (self.activity, self._background) if each and each.is_running), None)

    def seen(self, revision: int) -> Board:
        """The board that a page showed. A planner's edit outranks the plans that the solver has put there since."""
        if revision not in self._shown:
            raise Stale
        return self._shown[revision]

    def edit(self, words: str, board: Board, checked: CheckedPlan | None = None, *, replacing: bool = False) -> None:
        """Take a planner's edit. `checked` spares a second check."""
        self._show(board, checked, by_planner=True)
        self.draft.add(Step(words, self.board), replacing=replacing)

    def travel(self, offset: int) -> None:
        """Undo or redo. The input may have changed since a step was made."""
        if step := self.draft.step(offset):
            self._show(suited(self.source.run, step.board), None, by_planner=True)
            self.draft.go(offset)

    def start_over(self, *, replacing: bool = False) -> None:
        self.edit("Start over", self.source.start, replacing=replacing)
        if not self.board.plan.assignments:
            self.start("solve", has_step=True)

    def start(self, kind: Kind, *, has_step: bool = False) -> None:
        """Start a job in place of any other. With `has_step`, its plans replace the current step and add none."""
        earlier = (self.draft.step(-offset) for offset in range(1, _STEPS_TO_START_FROM))
        plans = [self.board.plan, *(step.board.plan for step in earlier if step), self.source.compare]
        plans += [self.records.best.plan] if self.records.best else []
        job = Job(next(self._job_numbers), kind, self.board, tuple(dict.fromkeys(filter(None, plans))))
        activity = Activity(job, Outcome(job.number), follows=kind != "bound", has_step=has_step)
        self._end_running()
        if kind == "bound":
            self._background = activity
        else:
            self.activity = activity
        self.solver.start(job)
        self.version += 1

    def stop(self) -> None:
        """The stop button. No other job starts by itself after it."""
        self._bounded.add(self.board.cycle_time)
        self._end_running()

    def save(self) -> str:
        words = self.saver.save(self.board, self.checked.run, self.records)
        self.saved = self.board
        self.version += 1
        return words

    def poll(self) -> None:
        """Take the solver's news. An idle solver looks for the best plan and the bounds at the board's cycle time."""
        activity, outcome = self.running, self.solver.news()
        if activity and outcome:
            self._take(activity, outcome)
        activity, cycle_time = self.running, self.board.cycle_time
        is_idle = activity is None or (activity.job.kind == "bound" and activity.job.board.cycle_time != cycle_time)
        if is_idle and cycle_time not in self._bounded:
            self.start("bound")

    def close(self) -> None:
        self.solver.close()
        self.draft.close()

    def _end_running(self) -> None:
        if activity := self.running:
            activity.outcome, activity.is_stopped = attrs.evolve(activity.outcome, is_last=True), True
            self.solver.stop()
            self.version += 1

    def _take(self, activity: Activity, outcome: Outcome) -> None:
        job, earlier = activity.job, activity.outcome
        activity.outcome = attrs.evolve(earlier, is_last=True, error=outcome.error) if outcome.error else outcome
        self.version += 1
        live, records = self.at(job.board.cycle_time)
        if outcome.is_last and (outcome.error or (job.kind != "repair" and not job.pins)):
            self._bounded.add(job.board.cycle_time)
        if job.kind != "repair" and outcome.scores and outcome.status != "infeasible":
            records.note_proof(job.pins, job.number, outcome.scores)
        if job.kind == "bound" and (outcome.error or outcome.status == "infeasible"):
            self.activity = self.activity or activity
        if outcome.plan is None or outcome.plan == earlier.plan:
            return
        checked = live.check(outcome.plan)
        records.offer(checked)
        if activity.follows and not is_same(checked, self.checked):
            self._show(attrs.evolve(job.board, plan=outcome.plan), checked, by_planner=False)
            self.draft.add(Step(job.kind.capitalize(), self.board), replacing=activity.has_step)
            activity.has_step = True

    def _show(self, board: Board, checked: CheckedPlan | None, *, by_planner: bool) -> None:
        live, records = self.at(board.cycle_time)
        self.checked: CheckedPlan = checked or live.check(board.plan)
        self.board: Board = attrs.evolve(board, plan=self.checked.plan)
        self.breaches = live.breaches(self.checked)
        records.offer(self.checked)
        if by_planner:
            self._shown.clear()
            if self.activity and self.activity.is_running:
                self.activity.follows = False
            else:
                self.activity = None
        self.revision += 1
        self.version += 1
        self._shown[self.revision] = self.board
        if len(self._shown) > _MOST_BOARDS_SHOWN:
            del self._shown[min(self._shown)]


def is_same(one: CheckedPlan, other: CheckedPlan) -> bool:
    """Whether two plans look the same. They may list their tasks in another order where that means nothing."""
    return [each.steps for each in one.stations] == [each.steps for each in other.stations]
