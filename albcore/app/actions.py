"""What a page may ask of a session. A request names tasks and equipment by position, and never a file."""

import time
from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any, TypeVar

import attrs

from albcore.app.board import Board, Target
from albcore.app.moves import Trial, try_move
from albcore.app.session import Session, is_same
from albcore.errors import InputError, listed
from albcore.model.line import MOST_STATIONS
from albcore.model.words import amount
from albcore.reading.line.cycle_time import time_in
from albcore.reporting.summary import objective_titles

_T = TypeVar("_T")
# A drop has to wait for the trials that are under way, so they are done a few at a time.
_SECONDS_FOR_TRIALS = 0.01
_MOST_LETTERS = 100


class Fields:
    """A request's JSON object, which must have exactly these keys, with values of these types."""

    def __init__(self, data: object, types: Mapping[str, tuple[type, ...]]) -> None:
        if not isinstance(data, dict) or set(data) != set(types):
            raise InputError(f"The request must be an object with the keys: {', '.join(types) or 'none'}.")
        for key, allowed in types.items():
            if type(data[key]) not in allowed or (isinstance(data[key], str) and len(data[key]) > _MOST_LETTERS):
                raise InputError(f"The request's '{key}' has the wrong type or length.")
        self._data = data

    def __getitem__(self, key: str) -> Any:
        return self._data[key]

    def one_of(self, key: str, choices: tuple[_T, ...]) -> _T:
        position: int = self._data[key]
        if not 0 <= position < len(choices):
            raise InputError(f"The line has no {key} at position {position}.")
        return choices[position]


def perform(session: Session, name: str, data: object) -> dict[str, Any]:
    """Do the action, and give its answer. Nothing changes before the whole request is known to be good."""
    action, types = ACTIONS[name]
    fields = Fields(data, types)
    if "task" in types:
        session.solver.give_way()
    answer = action(session, fields)
    return answer if isinstance(answer, dict) else {"said": answer}


def _move(session: Session, fields: Fields) -> str:
    board, task = session.seen(fields["revision"]), _task(session, fields)
    target = _target(session, board, fields)
    if fields["before"] is not None:
        target = attrs.evolve(target, before=fields.one_of("before", session.source.run.line.tasks).id)
        if target.new or target.before == task or board.plan.station_of.get(target.before or "") != target.station:
            raise InputError("The task to go before must be another one of that station.")
    trial = _trial(session, board, task, target)
    stays = not target.new and board.plan.station_of.get(task) == target.station
    if is_same(trial.checked, session.live.check(board.plan)) if stays else trial.board == board:
        is_free = session.live.book.has_order or session.live.book.has_schedules
        return f"Task {task} stays where it is." + " On this line the order at a station changes nothing." * (
            stays and not is_free
        )
    station, equipment = trial.board.plan.station_of[task], trial.board.plan.equipment_of[task]
    session.edit(f"Move task {task}", trial.board, trial.checked)
    change = f", on {equipment}" if equipment != board.plan.equipment_of.get(task) else ""
    is_loose = trial.caused and task not in board.pinned_tasks
    advice = " That breaks a rule. To keep the task here, pin it (P) before you repair or solve." * bool(is_loose)
    return f"Task {task} is now at {'the new ' * target.new}station {station}{change}.{advice}"


def _try(session: Session, fields: Fields) -> dict[str, Any]:
    """What a move to each of the targets would do, for as many of the first ones as there is time."""
    board, task = session.seen(fields["revision"]), _task(session, fields)
    targets = [_target(session, board, Fields(each, _TARGET)) for each in fields["targets"]]
    deadline, trials = time.monotonic() + _SECONDS_FOR_TRIALS, []
    before = session.checked if board is session.board else session.live.check(board.plan)
    titles = objective_titles(before.run, before.objectives)
    for target in targets:
        trial = _trial(session, board, task, target)
        effects = [
            f"{title} {'+' if new.value > old.value else '-'}{amount(abs(new.value - old.value))}"
            for title, old, new in zip(titles, before.objectives, trial.checked.objectives, strict=True)
            if old.value is not None and new.value is not None and old.value != new.value
        ]
        caused = sorted((each.violation for each in trial.caused), key=lambda each: each.rule == "cycle_time")
        trials.append({"verdict": trial.verdict, "breaks": [each.message for each in caused[:2]], "effects": effects})
        if time.monotonic() > deadline:
            break
    return {"trials": trials}


def _equip(session: Session, fields: Fields) -> str:
    line, board = session.source.run.line, session.seen(fields["revision"])
    task, equipment = _placed_task(session, board, fields), fields.one_of("equipment", line.equipment).id
    if equipment not in line.options_of(task):
        raise InputError(f"Task {task} cannot be done on {equipment}.")
    session.edit(f"Equip task {task}", board.with_parts(task, equipment=equipment))
    return f"Task {task} is now done on {equipment}."


def _arrange(session: Session, fields: Fields) -> str:
    """Sets a task's leg, place or start. Blank text leaves the choice to the checker."""
    board, book = session.seen(fields["revision"]), session.live.book
    task, part, text = _placed_task(session, board, fields), fields["part"], fields["text"].strip()
    choices = session.live.choices.get(part)
    if choices is None:
        raise InputError("The line's layout gives its tasks nothing of that name.")
    value: object = None
    if text and part == "start":
        value = Decimal(0) if set(text) <= set("0.,") else time_in(text, book.line.unit, "The start")
    elif text and (value := next((each for each in choices if str(each) == text), None)) is None:
        raise InputError(f"The {part} must be one of: {listed(choices)}.")
    session.edit(f"Change the {part} of task {task}", board.with_parts(task, **{part: value}))
    return f"Task {task} has the {part} {text}." if text else f"Task {task} has the best {part}."


def _pin(session: Session, fields: Fields) -> str:
    board = session.seen(fields["revision"])
    task = _placed_task(session, board, fields)
    tasks = _switched(board.pinned_tasks, task, fields["station"])
    equipment = _switched(board.pinned_equipment, task, fields["equipment"] and bool(board.plan.equipment_of[task]))
    held = ["its station"] * (task in tasks) + ["its equipment"] * (task in equipment)
    pinned = attrs.evolve(board, pinned_tasks=tasks, pinned_equipment=equipment)
    session.edit(f"{'Pin' if held else 'Unpin'} task {task}", pinned)
    return f"Task {task} is pinned to {' and '.join(held)}." if held else f"Task {task} is free."


def _pin_station(session: Session, fields: Fields) -> str:
    board, station, is_on = session.seen(fields["revision"]), fields["station"], fields["on"]
    if station not in board.plan.stations:
        raise InputError(f"Station {station} has no tasks to pin.")
    pinned = attrs.evolve(board, pinned_stations=_switched(board.pinned_stations, station, is_on))
    session.edit(f"{'Pin' if is_on else 'Unpin'} station {station}", pinned)
    return f"Station {station} is {'pinned: the solver leaves it as it is' if is_on else 'free'}."


def _unpin_all(session: Session, fields: Fields) -> str:
    board = session.seen(fields["revision"])
    session.edit("Remove all pins", Board(board.plan, board.cycle_time))
    return "Nothing is pinned."


def _set_cycle_time(session: Session, fields: Fields) -> str:
    board, line = session.seen(fields["revision"]), session.source.run.line
    cycle_time = time_in(fields["text"], line.unit, "The cycle time") if fields["text"].strip() else line.cycle_time
    own = None if cycle_time == line.cycle_time else cycle_time
    if own != board.cycle_time:
        session.edit("Change the cycle time", board.with_cycle_time(own))
    return f"The cycle time is {amount(cycle_time, line.unit) if cycle_time else 'open'}."


def _undo(session: Session, fields: Fields) -> str:
    session.seen(fields["revision"])
    words = session.draft.edit_at(-1) and session.draft.edit_at(0)
    session.travel(-1)
    return f"Undone: {words}." if words else "There is nothing to undo."


def _redo(session: Session, fields: Fields) -> str:
    session.seen(fields["revision"])
    words = session.draft.edit_at(1)
    session.travel(1)
    return f"Redone: {words}." if words else "There is nothing to redo."


def _start_over(session: Session, fields: Fields) -> str:
    session.seen(fields["revision"])
    session.start_over()
    return "Started over. Undo brings your edits back."


def _take_best(session: Session, fields: Fields) -> str:
    board, best = session.seen(fields["revision"]), session.records.best
    if best is None:
        raise InputError("No valid plan is known at this cycle time.")
    session.edit("Take the best plan", board.with_plan(best.plan))
    return "This is the best plan found. Any pins that it breaks were removed."


def _take_solved(session: Session, fields: Fields) -> str:
    session.seen(fields["revision"])
    activity = session.activity
    if activity is None or activity.outcome.plan is None:
        raise InputError("The solver has no plan to offer.")
    session.edit("Take the solver's plan", attrs.evolve(activity.job.board, plan=activity.outcome.plan))
    session.activity, activity.follows, activity.has_step = activity, True, True
    return "This is the solver's plan."


def _solve(session: Session, fields: Fields) -> str:
    session.seen(fields["revision"])
    session.start("solve")
    return ""


def _repair(session: Session, fields: Fields) -> str:
    session.seen(fields["revision"])
    if session.checked.valid:
        return "The plan keeps every rule, so there is nothing to repair."
    session.start("repair" if session.board.plan.assignments else "solve")
    return ""


def _stop(session: Session, _: Fields) -> str:
    session.stop()
    return ""


def _save(session: Session, fields: Fields) -> str:
    session.seen(fields["revision"])
    return session.save()


def _task(session: Session, fields: Fields) -> str:
    return fields.one_of("task", session.source.run.line.tasks).id


def _placed_task(session: Session, board: Board, fields: Fields) -> str:
    if (task := _task(session, fields)) not in board.plan.station_of:
        raise InputError(f"Task {task} has no station yet. Give it one first.")
    return task


def _target(session: Session, board: Board, fields: Fields) -> Target:
    station, is_new = fields["station"], fields["new"]
    place = None if fields["place"] is None else fields.one_of("place", session.live.choices.get("place", ()))
    fixed, used = session.source.run.line.stations, max(board.plan.stations, default=0)
    if is_new and fixed:
        raise InputError(f"This line has {fixed} stations, and no new one can be opened.")
    last = min(max(used + is_new, fixed or 0), MOST_STATIONS)
    if not 1 <= station <= last:
        raise InputError(f"There is no station {station}. Choose one from 1 to {last}.")
    return Target(station, is_new, place=place)


def _trial(session: Session, board: Board, task: str, target: Target) -> Trial:
    live = session.live
    known = session.breaches if board is session.board else live.breaches(live.check(board.plan))
    return try_move(live, board, known, task, target)


def _switched(members: frozenset[_T], member: _T, is_in: bool) -> frozenset[_T]:
    return members | {member} if is_in else members - {member}


_WHOLE, _MAYBE_WHOLE, _FLAG = (int,), (int, type(None)), (bool,)
_TARGET: dict[str, tuple[type, ...]] = {"station": _WHOLE, "new": _FLAG, "place": _MAYBE_WHOLE}
_BOARD: dict[str, tuple[type, ...]] = {"revision": _WHOLE}
_TASK = _BOARD | {"task": _WHOLE}
ACTIONS: dict[str, tuple[Callable[[Session, Fields], str | dict[str, Any]], dict[str, tuple[type, ...]]]] = {
    "move": (_move, _TASK | _TARGET | {"before": _MAYBE_WHOLE}),
    "arrange": (_arrange, _TASK | {"part": (str,), "text": (str,)}),
    "try": (_try, _TASK | {"targets": (list,)}),
    "equip": (_equip, _TASK | {"equipment": _WHOLE}),
    "pin": (_pin, _TASK | {"station": _FLAG, "equipment": _FLAG}),
    "pin-station": (_pin_station, _BOARD | {"station": _WHOLE, "on": _FLAG}),
    "unpin-all": (_unpin_all, _BOARD),
    "cycle-time": (_set_cycle_time, _BOARD | {"text": (str,)}),
    "undo": (_undo, _BOARD),
    "redo": (_redo, _BOARD),
    "start-over": (_start_over, _BOARD),
    "take-best": (_take_best, _BOARD),
    "take-solved": (_take_solved, _BOARD),
    "solve": (_solve, _BOARD),
    "repair": (_repair, _BOARD),
    "stop": (_stop, _BOARD),
    "save": (_save, _BOARD),
}
