"""A project's board, and the solver's work on it."""

import functools
import time

import attrs

from albcore.app.board.moves import Trial, try_move
from albcore.app.board.solving import Kind, Order, Outcome, work
from albcore.app.jobs.process import News
from albcore.app.jobs.queue import Job, Jobs
from albcore.app.project.board import Board, Target
from albcore.app.project.live_check import LiveCheck
from albcore.app.project.model import Model
from albcore.app.project.pins import pins_of
from albcore.app.project.project import Project
from albcore.app.project.proofs import Records
from albcore.errors import InputError
from albcore.model.plan import Plan
from albcore.solving.check import CheckedPlan

_MOST_BOARDS_SHOWN = 50
_MOST_TRIALS_KEPT = 300
_STEPS_TO_START_FROM = 10
_SECONDS_OF_ATTENTION = 3.0
_TITLES = {"solve": "Solving", "repair": "Repairing", "bound": "Looking for the best plan"}


class Stale(Exception):
    """An edit was made on a board that another tab has changed since."""


@attrs.define(eq=False)
class Activity:
    """An order, the model that it belongs to, and its latest outcome. The board `follows` until the planner edits."""

    order: Order
    model: Model
    follows: bool
    job: Job = attrs.field(init=False)
    outcome: Outcome = attrs.field(factory=Outcome)
    error: str = ""
    has_step: bool = False
    is_running: bool = True
    is_stopped: bool = False


class Session:
    """`activity` is the solve or the repair that the planner has asked for, for as long as it speaks of this board."""

    def __init__(self, project: Project, jobs: Jobs) -> None:
        self.project, self.jobs = project, jobs
        self.activity: Activity | None = None
        self._background: Activity | None = None
        self._shown = {project.revision: project.document.board}
        self._watched_until = 0.0
        self._tried_on: object = None
        self._trials: dict[Target, Trial] = {}

    @property
    def board(self) -> Board:
        return self.project.document.board

    @property
    def live(self) -> LiveCheck:
        if self.project.model.live is None:
            raise InputError(f"The line is not ready for a plan. {self.project.model.faults[0]}")
        return self.project.model.live

    @property
    def records(self) -> Records:
        assert self.project.model.records is not None
        return self.project.model.records

    @property
    def checked(self) -> CheckedPlan:
        assert self.project.checked is not None
        return self.project.checked

    @property
    def running(self) -> Activity | None:
        return next((each for each in (self.activity, self._background) if each and each.is_running), None)

    def seen(self, revision: int) -> Board:
        """The board that a page showed. A planner's edit outranks the plans that the solver has put there since."""
        self.catch_up()
        if revision not in self._shown:
            raise Stale
        return self._shown[revision]

    def trial(self, board: Board, task: str, target: Target) -> Trial:
        """A move has mostly been tried while its task was held, so the drop needs no further check."""
        if self._tried_on != (self.project.revision, id(board), task) or len(self._trials) > _MOST_TRIALS_KEPT:
            self._tried_on, self._trials = (self.project.revision, id(board), task), {}
        if target not in self._trials:
            live = self.live
            known = self.project.breaches if board is self.board else live.breaches(live.check(board.plan))
            self._trials[target] = try_move(live, board, known, task, target)
        return self._trials[target]

    def edit(self, words: str, board: Board, checked: CheckedPlan | None = None) -> None:
        """Take a planner's edit. `checked` spares a second check."""
        checked = checked or self.live.check(board.plan)
        board = attrs.evolve(board, plan=checked.plan)
        self.project.edit(words, attrs.evolve(self.project.document, board=board), checked)
        self.catch_up()

    def catch_up(self) -> None:
        """After an edit on any screen, drop the work that was for other rules, pins or, if a repair, another plan."""
        project = self.project
        if project.revision in self._shown:
            return
        self._shown = {project.revision: self.board}
        if self._background and self._background.model is not project.model:
            self._end(self._background)
        if activity := self.activity:
            activity.follows = False
            is_same_question = activity.model is project.model and activity.order.pins == pins_of(self.board)
            if not (activity.is_running and is_same_question and activity.order.kind == "solve"):
                self._end(activity)
                self.activity = None

    def start(self, kind: Kind) -> None:
        """Start a job in place of this board's other one."""
        self.project.require_current()
        run, best = self.live.run, self.records.best
        plans = [self.board.plan, *self.project.earlier_plans(_STEPS_TO_START_FROM), *([best.plan] if best else [])]
        order = Order(kind, self.board, tuple(plan for plan in dict.fromkeys(plans) if plan.assignments))
        activity = Activity(order, self.project.model, follows=kind != "bound")
        if running := self.running:
            self._end(running)
        on_news = functools.partial(self._take, activity)
        title = f"{_TITLES[kind]} ({self.project.name})"
        activity.job = self.jobs.add(title, functools.partial(work, run, order), on_news, is_background=kind == "bound")
        if kind == "bound":
            self._background = activity
        else:
            self.activity = activity
        self.project.version += 1

    def stop(self) -> None:
        """The stop button. No other job starts by itself after it."""
        self.project.model.is_tried = True
        if running := self.running:
            self._end(running)

    def watch(self) -> None:
        """A page shows the board."""
        self._watched_until = time.monotonic() + _SECONDS_OF_ATTENTION
        self.poll()

    def poll(self) -> None:
        """While the board is shown, an empty one is filled, and an idle solver looks for the best plan and bounds."""
        self.catch_up()
        project = self.project
        is_due = project.model.live and not project.model.is_tried and not project.changed and not self.running
        # Filling the board is an edit, after which nothing could be redone.
        may_start = self.jobs.is_idle if self.board.assignments else not project.store.words_at(1)
        if is_due and may_start and time.monotonic() < self._watched_until:
            try:
                self.start("bound" if self.board.assignments else "solve")
            except InputError:  # A file has just changed, which the page now says.
                return

    def _end(self, activity: Activity) -> None:
        if activity.is_running:
            activity.is_running, activity.is_stopped = False, True
            self.jobs.cancel(activity.job)
            self.project.version += 1

    def _take(self, activity: Activity, news: News) -> None:
        self.catch_up()
        if not activity.is_running:
            return
        order, model, earlier = activity.order, activity.model, activity.outcome
        outcome = activity.outcome = news.value or earlier
        activity.is_running, activity.error = not news.is_last, news.error
        self.project.version += 1
        assert model.live and model.records
        if news.error or (news.is_last and news.value and order.kind != "repair" and not order.pins):
            model.is_tried = True
        if order.kind != "repair" and outcome.scores and outcome.status != "infeasible":
            model.records.note_proof(order.pins, activity.job.number, outcome.scores)
        if order.kind == "bound" and (news.error or outcome.status == "infeasible"):
            self.activity = self.activity or activity
        if outcome.plan is not None and outcome.plan != earlier.plan:
            checked = model.live.check(outcome.plan)
            model.records.offer(checked)
            if activity.follows and not model.live.looks_same(checked.plan, self.board.plan):
                self._follow(activity, checked.plan, checked)

    def _follow(self, activity: Activity, plan: Plan, checked: CheckedPlan) -> None:
        """A whole solve is one step to undo."""
        document = attrs.evolve(self.project.document, board=attrs.evolve(self.board, plan=plan))
        try:
            self.project.edit(activity.order.kind.capitalize(), document, checked, replacing=activity.has_step)
        except InputError as error:
            activity.follows, activity.error = False, str(error)
            return
        activity.has_step = True
        self._shown[self.project.revision] = self.board
        if len(self._shown) > _MOST_BOARDS_SHOWN:
            del self._shown[min(self._shown)]
