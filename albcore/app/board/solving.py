"""What the solver does for a board: solve around its pins, repair it, or find the pins that conflict."""

import threading
import time
from collections.abc import Callable, Sequence
from typing import Literal

import attrs

from albcore.app.board.repair import Repair
from albcore.app.project.board import Board
from albcore.app.project.pins import Pin, pins_of, with_pins
from albcore.checking.result import Reason, Result, Score, Status
from albcore.model.plan import Plan
from albcore.model.run import Run, limit_of, with_limit
from albcore.solving.solve import rulebook_of
from albcore.solving.stages import solve_rulebook

Kind = Literal["solve", "repair", "bound"]

# That there is no plan is known by then, so the planner waits only this long to hear which pins conflict.
_SECONDS_FOR_CONFLICT = 15.0
_SECONDS_FOR_ONE_TEST = 3.0


@attrs.frozen
class Order:
    """A `bound` order ignores the pins. It gives the best plan and the bounds against which the board is shown."""

    kind: Kind
    board: Board
    starts: tuple[Plan, ...] = ()

    @property
    def pins(self) -> tuple[Pin, ...]:
        return () if self.kind == "bound" else pins_of(self.board)


@attrs.frozen
class Outcome:
    """Where a job stands. A repair's scores begin with its moves and its changes.

    `conflict` holds pins that are proved to leave no plan. It is empty if there is none even without pins.
    The `reasons` speak of the run with just those pins.
    """

    status: Status = "unknown"
    plan: Plan | None = None
    scores: tuple[Score, ...] = ()
    reasons: tuple[Reason, ...] = ()
    conflict: tuple[Pin, ...] = ()


def work(run: Run, order: Order, stop: threading.Event, report: Callable[[Outcome], None]) -> Outcome:
    """Carry out the order, and report each better plan on the way."""
    pinned = with_pins(run, order.pins)

    def outcome(result: Result) -> Outcome:
        return Outcome(result.status, result.plan, result.objectives, result.reasons)

    def tell(result: Result) -> None:
        if result.status != "infeasible":
            report(outcome(result))

    if order.kind == "repair":
        result = Repair(pinned, order.board.plan, stop, tell).solve(order.starts, explain=not order.pins)
    else:
        book = rulebook_of(pinned)
        result = solve_rulebook(pinned, book, starts=order.starts, explain=not order.pins, on_progress=tell, stop=stop)
    if result.status != "infeasible" or not order.pins:
        return outcome(result)
    report(attrs.evolve(outcome(result), conflict=order.pins, reasons=()))
    conflict = _conflict(run, order, stop)
    fewer = _for_one_test(with_pins(run, conflict))
    reasons = solve_rulebook(fewer, rulebook_of(fewer), stop=stop).reasons
    return attrs.evolve(outcome(result), conflict=conflict, reasons=reasons)


def _conflict(run: Run, order: Order, stop: threading.Event) -> tuple[Pin, ...]:
    """A deletion filter, which drops ever smaller runs of pins. A pin goes only if the rest is proved to conflict."""
    deadline = time.monotonic() + _SECONDS_FOR_CONFLICT
    pins = order.pins
    length = len(pins)
    while length:
        start = 0
        while start < len(pins) and not stop.is_set() and time.monotonic() < deadline:
            fewer = pins[:start] + pins[start + length :]
            if _has_no_plan(with_pins(run, fewer), order.starts, stop):
                pins = fewer
            else:
                start += length
        length = 0 if length == 1 else (length + 1) // 2
    return pins


def _for_one_test(run: Run) -> Run:
    return with_limit(run, min(_SECONDS_FOR_ONE_TEST, limit_of(run)))


def _has_no_plan(run: Run, starts: Sequence[Plan], stop: threading.Event) -> bool:
    enough = threading.Event()

    def on_progress(result: Result) -> None:
        if result.plan is not None or stop.is_set():
            enough.set()

    run = _for_one_test(run)
    result = solve_rulebook(run, rulebook_of(run), starts=starts, explain=False, on_progress=on_progress, stop=enough)
    return result.status == "infeasible"
