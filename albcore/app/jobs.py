"""What the solver does for a board: solve around its pins, repair it, or find the pins that conflict."""

import threading
import time
from collections.abc import Callable, Sequence
from typing import Literal

import attrs

from albcore.app.board import Board, at_cycle_time, with_time_limit
from albcore.app.pins import Pin, pins_of, with_pins
from albcore.app.repair import Repair
from albcore.checking.result import Reason, Result, Score, Status
from albcore.model.plan import Plan
from albcore.model.run import Run
from albcore.solving.solve import rulebook_of
from albcore.solving.stages import solve_rulebook

Kind = Literal["solve", "repair", "bound"]

# That there is no plan is known by then, so the planner waits only this long to hear which pins conflict.
_SECONDS_FOR_CONFLICT = 15.0
_SECONDS_FOR_ONE_TEST = 3.0


@attrs.frozen
class Job:
    """A `bound` job ignores the pins. It gives the best plan and the bounds against which the board is shown."""

    number: int
    kind: Kind
    board: Board
    starts: tuple[Plan, ...] = ()

    @property
    def pins(self) -> tuple[Pin, ...]:
        return () if self.kind == "bound" else pins_of(self.board)


@attrs.frozen
class Outcome:
    """Where a job stands. A repair's only score is its number of moves.

    `conflict` holds pins that are proved to leave no plan. It is empty if there is none even without pins.
    """

    job: int
    status: Status = "unknown"
    plan: Plan | None = None
    scores: tuple[Score, ...] = ()
    reasons: tuple[Reason, ...] = ()
    conflict: tuple[Pin, ...] = ()
    is_last: bool = False
    error: str = ""


def work(run: Run, job: Job, stop: threading.Event, report: Callable[[Outcome], None]) -> Outcome:
    """Do the job, and report each better plan on the way."""
    run = at_cycle_time(run, job.board.cycle_time)
    pinned = with_pins(run, job.pins)

    def outcome(result: Result) -> Outcome:
        return Outcome(job.number, result.status, result.plan, result.objectives, result.reasons)

    def tell(result: Result) -> None:
        if result.status != "infeasible":
            report(outcome(result))

    if job.kind == "repair":
        result = Repair(pinned, job.board.plan, stop, tell).solve(job.starts, explain=not job.pins)
    else:
        book = rulebook_of(pinned)
        result = solve_rulebook(pinned, book, starts=job.starts, explain=not job.pins, on_progress=tell, stop=stop)
    if result.status != "infeasible" or not job.pins:
        return outcome(result)
    report(attrs.evolve(outcome(result), conflict=job.pins))
    conflict = _conflict(run, job, stop)
    fewer = with_time_limit(with_pins(run, conflict), _SECONDS_FOR_ONE_TEST)
    reasons = solve_rulebook(fewer, rulebook_of(fewer), stop=stop).reasons
    return attrs.evolve(outcome(result), conflict=conflict, reasons=reasons or result.reasons)


def _conflict(run: Run, job: Job, stop: threading.Event) -> tuple[Pin, ...]:
    """A deletion filter, which drops ever smaller runs of pins. A pin goes only if the rest is proved to conflict."""
    deadline = time.monotonic() + _SECONDS_FOR_CONFLICT
    pins = job.pins
    length = len(pins)
    while length:
        start = 0
        while start < len(pins) and not stop.is_set() and time.monotonic() < deadline:
            fewer = pins[:start] + pins[start + length :]
            if _has_no_plan(with_pins(run, fewer), job.starts, stop):
                pins = fewer
            else:
                start += length
        length = 0 if length == 1 else (length + 1) // 2
    return pins


def _has_no_plan(run: Run, starts: Sequence[Plan], stop: threading.Event) -> bool:
    enough = threading.Event()

    def on_progress(result: Result) -> None:
        if result.plan is not None or stop.is_set():
            enough.set()

    run = with_time_limit(run, _SECONDS_FOR_ONE_TEST)
    result = solve_rulebook(run, rulebook_of(run), starts=starts, explain=False, on_progress=on_progress, stop=enough)
    return result.status == "infeasible"
