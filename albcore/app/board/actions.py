"""What the board's page may ask. A request names tasks and equipment by id, and never a file."""

import time
from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any

import attrs

from albcore.app.board.remedies import remedied
from albcore.app.board.session import Session
from albcore.app.board.views import remedies_of
from albcore.app.project.board import PINNABLE, Board, Target, held, merged, reopened
from albcore.app.project.edits import MOST_CELL_LETTERS
from albcore.app.project.faults import sentence, titled
from albcore.app.project.pins import pins_of
from albcore.app.project.run_file import set_cycle_time, typed
from albcore.errors import InputError, listed
from albcore.model.line import MOST_STATIONS
from albcore.model.plan import Assignment
from albcore.model.words import brief, count
from albcore.reading.line.cycle_time import time_in
from albcore.reporting.facts import objective_titles, objective_units

# A drop has to wait for the trials that are under way, so they are done a few at a time.
_SECONDS_FOR_TRIALS = 0.01
Fields = Mapping[str, Any]
Types = Mapping[str, tuple[type, ...]]


def fields_of(data: object, types: Types) -> Fields:
    """A request's JSON object, which must have exactly these keys, with values of these types."""
    if not isinstance(data, dict) or set(data) != set(types):
        raise InputError(f"The request must be an object with the keys: {', '.join(types) or 'none'}.")
    for key, allowed in types.items():
        if type(data[key]) not in allowed or (isinstance(data[key], str) and len(data[key]) > MOST_CELL_LETTERS):
            raise InputError(f"The request's '{key}' has the wrong type or length.")
    return data


def perform(session: Session, name: str, data: object) -> dict[str, Any]:
    """Do the action, and give its answer. Nothing changes before the whole request is known to be good."""
    action, types = ACTIONS[name]
    fields = fields_of(data, {"revision": _WHOLE, **types})
    board = session.board if name == "stop" else session.seen(fields["revision"])
    if "task" in types:
        session.live.book.line.task(fields["task"])
        session.jobs.give_way()
    answer = action(session, board, fields)
    session.catch_up()
    return answer if isinstance(answer, dict) else {"said": answer}


def _move(session: Session, board: Board, fields: Fields) -> str:
    task, live = fields["task"], session.live
    target = _target(session, board, task, fields["at"], fields)
    trial = session.trial(board, task, target)
    stays = not target.new and (target.source or board.plan.station_of.get(task)) == target.station
    if live.looks_same(trial.checked.plan, board.plan) if stays else trial.board == board:
        if stays and not live.book.has_order and not live.book.has_schedules:
            return f"Task {task} stays where it is. On this line the order at a station changes nothing."
        return f"Task {task} stays where it is."
    session.edit(f"Move task {task}", trial.board, trial.checked)
    stations = sorted({each.station for each in trial.board.plan.parts[task]})
    said = f"Task {task} is now at {'the new station' if target.new else 'station'} "
    said += " and ".join(map(live.book.line.station_label, stations))
    if (equipment := trial.board.plan.equipment_of[task]) != board.plan.equipment_of.get(task):
        said += f", on {equipment}"
    if trial.caused and (task, "station") not in board.pins:
        return f"{said}. That breaks a rule. To keep the task here, pin it (P) before you repair or solve."
    return f"{said}."


def _try(session: Session, board: Board, fields: Fields) -> dict[str, Any]:
    """What a move to each of the targets would do, for as many of the first ones as there is time."""
    task = fields["task"]
    targets = [_target(session, board, task, fields["at"], fields_of(each, _TARGET)) for each in fields["targets"]]
    deadline, trials = time.monotonic() + _SECONDS_FOR_TRIALS, []
    before = session.checked if board is session.board else session.live.check(board.plan)
    titles, units = objective_titles(before.run, before.objectives), objective_units(before.run, before.objectives)
    for target in targets:
        trial = session.trial(board, task, target)
        effects = [
            f"{title} {'+' if new.value > old.value else '-'}{brief(abs(new.value - old.value), unit)}"
            for title, unit, old, new in zip(titles, units, before.objectives, trial.checked.objectives, strict=True)
            if old.value is not None and new.value is not None and old.value != new.value
        ]
        caused = sorted((each.violation for each in trial.caused), key=lambda each: each.rule == "cycle_time")
        breaks = [titled(each.message, session.project.setup.plugin_names) for each in caused[:2]]
        trials.append({"verdict": trial.verdict, "breaks": breaks, "effects": effects})
        if time.monotonic() > deadline:
            break
    return {"trials": trials}


def _equip(session: Session, board: Board, fields: Fields) -> str:
    part, equipment = _part(board, fields), fields["equipment"]
    if equipment not in session.live.book.line.options_of(part.task):
        raise InputError(f"Task {part.task} cannot be done on {equipment}.")
    session.edit(f"Equip task {part.task}", board.with_parts(part.task, part.station, equipment=equipment))
    return f"Task {part.task} is now done on {equipment}."


def _arrange(session: Session, board: Board, fields: Fields) -> str:
    """Sets a task's leg, place, start or operator. Blank text leaves the choice to the checker."""
    own, part, text = _part(board, fields), fields["part"], fields["text"].strip()
    task, choices = own.task, session.live.choices.get(part)
    if choices is None:
        raise InputError("The line's layout gives its tasks nothing of that name.")
    value: object = None
    if text and part == "start":
        value = Decimal(0) if set(text) <= set("0.,") else time_in(text, session.live.book.line.unit, "The start")
    elif (text or part == "operator") and (value := next((a for a in choices if str(a) == text), None)) is None:
        raise InputError(f"The {part} must be one of: {listed(choices)}.")
    if part == "operator":
        session.edit(f"Seat {value}", board.with_operator(own.station, own.place, str(value)))
        return f"{value} now works here. Whoever did before has changed seats."
    # The crew's other places, and the people, follow from the place.
    changes = {"place": value, "places": (), "operators": ()} if part == "place" else {part: value}
    session.edit(f"Change the {part} of task {task}", board.with_parts(task, own.station, **changes))
    return f"Task {task} has the {part} {text}." if text else f"Task {task} has the best {part}."


def _hand_over(session: Session, board: Board, fields: Fields) -> str:
    """Gives some of a shared task's units to another station."""
    part, units, station = _part(board, fields), fields["units"], fields["station"]
    if not session.live.batch:
        raise InputError("Stations share no tasks on this line.")
    here = part.units or session.live.batch
    if not 0 < units <= here:
        raise InputError(f"Enter from 1 to {here} units.")
    target = _target(session, board, part.task, part.station, {"station": station, "new": False, "before": None})
    if units == here:
        return _move(session, board, {**fields, "new": False, "before": None, "place": None})
    plan = reopened(board.plan, {part.station, target.station})
    rows = [attrs.evolve(each, units=here - units) if each == part else each for each in plan.assignments]
    rows.append(Assignment(part.task, target.station, part.equipment, units=units))
    session.edit(f"Share task {part.task}", board.with_plan(attrs.evolve(plan, assignments=merged(rows))))
    label = session.live.book.line.station_label(station)
    return f"Station {label} does {count(units, 'more unit')} of task {part.task}."


def _pin(session: Session, board: Board, fields: Fields) -> str:
    """Pins exactly these parts of a task."""
    task, parts = fields["task"], fields["parts"]
    if not all(isinstance(part, str) and part in PINNABLE for part in parts):
        raise InputError(f"A pin can hold: {listed(list(PINNABLE))}.")
    if "station" in parts and not held(board.plan, task, "station"):
        raise InputError(f"Task {task} must be at one station to be pinned. Move all of it there first.")
    parts = [part for part in PINNABLE if part in parts and held(board.plan, task, part)]
    pins = frozenset([*(pin for pin in board.pins if pin[0] != task), *((task, part) for part in parts)])
    session.edit(f"{'Pin' if parts else 'Unpin'} task {task}", attrs.evolve(board, pins=pins))
    return f"Task {task} is pinned to its {' and its '.join(parts)}." if parts else f"Task {task} is free."


def _pin_station(session: Session, board: Board, fields: Fields) -> str:
    station, is_on = fields["station"], fields["on"]
    if station not in board.plan.stations:
        raise InputError(f"Station {station} has no tasks to pin.")
    label = session.live.book.line.station_label(station)
    if is_on and not all(held(board.plan, each.task, "station") for each in board.plan.stations[station]):
        raise InputError(f"Station {label} shares a task with another, so it cannot be pinned. Pin its other tasks.")
    stations = board.pinned_stations | {station} if is_on else board.pinned_stations - {station}
    session.edit(f"{'Pin' if is_on else 'Unpin'} station {label}", attrs.evolve(board, pinned_stations=stations))
    return f"Station {label} is {'pinned: the solver leaves it as it is' if is_on else 'free'}."


def _unpin_all(session: Session, board: Board, _: Fields) -> str:
    session.edit("Remove all pins", Board(board.plan))
    return "Nothing is pinned."


def _set_cycle_time(session: Session, board: Board, fields: Fields) -> str:
    project, line, text = session.project, session.live.book.line, fields["text"].strip()
    if not text and not line.stations:
        raise InputError("Enter a cycle time. To get the shortest one, set the number of stations under Line.")
    cycle_time = time_in(text, line.unit, "The cycle time") if text else None
    said = ""
    if cycle_time != line.cycle_time:
        keys = project.document.keys()
        set_cycle_time(keys, typed(text) if text else None)
        said = project.edit("Change the cycle time", attrs.evolve(project.document.with_keys(keys), board=board))
    return f"The cycle time is {brief(cycle_time, line.unit) if cycle_time else 'open'}. {said}".strip()


def _remedy(session: Session, _: Board, fields: Fields) -> str:
    remedy = next((each for each in remedies_of(session) if each.words == fields["words"]), None)
    if remedy is None or session.activity is None:
        raise InputError("That is no longer on offer. Press Solve.")
    project = session.project
    words = titled(remedy.words, project.setup.plugin_names)
    document = remedied(project.document, session.live.run, session.activity.outcome.conflict, remedy)
    said = project.edit(sentence(words), document)
    session.catch_up()
    if project.model.live:
        session.start("solve")
    return f"Done: {words}. {said}".strip()


def _start_over(session: Session, _: Board, __: Fields) -> str:
    session.edit("Start over", Board())
    session.start("solve")
    return "Started over. Undo brings your edits back."


def _take_best(session: Session, board: Board, _: Fields) -> str:
    if not session.live or (best := session.records.best) is None:
        raise InputError("No valid plan is known for this line.")
    session.edit("Take the best plan", board.with_plan(best.plan))
    return "This is the best plan found. Any pins that it breaks were removed."


def _take_solved(session: Session, board: Board, _: Fields) -> str:
    activity = session.activity
    if activity is None or activity.outcome.plan is None or activity.order.pins != pins_of(board):
        raise InputError("The solver has no plan to offer.")
    session.edit("Take the solver's plan", attrs.evolve(board, plan=activity.outcome.plan))
    session.activity, activity.follows, activity.has_step = activity, True, True
    return "This is the solver's plan."


def _solve(session: Session, *_: object) -> str:
    session.start("solve")
    return ""


def _repair(session: Session, *_: object) -> str:
    session.project.require_current()
    if session.live and session.checked.valid:
        return "The plan keeps every rule, so there is nothing to repair."
    session.start("repair" if session.board.assignments else "solve")
    return ""


def _stop(session: Session, *_: object) -> str:
    session.stop()
    return ""


def _part(board: Board, fields: Fields) -> Assignment:
    """The task's assignment: that `at` a station, if stations share it."""
    parts = [each for each in board.plan.parts.get(fields["task"], ()) if fields["at"] in (None, each.station)]
    if not parts:
        raise InputError(f"Task {fields['task']} is not at that station. Give it one first.")
    return parts[0]


def _target(session: Session, board: Board, task: str, source: int | None, fields: Fields) -> Target:
    station, is_new, before = fields["station"], fields["new"], fields["before"]
    places = {str(each): each for each in session.live.choices.get("place", ())}
    if fields.get("place") not in (None, *places):
        raise InputError(f"The line has no place '{fields['place']}'.")
    fixed, used = session.live.book.line.stations, max(board.plan.stations, default=0)
    if is_new and fixed:
        raise InputError(f"This line has {fixed} stations, and no new one can be opened.")
    last = min(max(used + is_new, fixed or 0), MOST_STATIONS)
    if not 1 <= station <= last:
        raise InputError(f"There is no station {station}. Choose one from 1 to {last}.")
    others = {each.task for each in board.plan.stations.get(station, ())} - {task}
    if before is not None and (is_new or before not in others):
        raise InputError("The task to go before must be another one of that station.")
    if source is not None:
        _part(board, {"task": task, "at": source})
    if not session.live.book.has_order:
        before = None
    return Target(station, is_new, before, places.get(fields.get("place", "")), source)


_WHOLE, _FLAG, _TEXT, _MAYBE_TEXT = (int,), (bool,), (str,), (str, type(None))
_TARGET: Types = {"station": _WHOLE, "new": _FLAG, "place": _MAYBE_TEXT, "before": _MAYBE_TEXT}
_TASK: Types = {"task": _TEXT, "at": (int, type(None))}
ACTIONS: dict[str, tuple[Callable[[Session, Board, Fields], str | dict[str, Any]], Types]] = {
    "move": (_move, {**_TASK, **_TARGET}),
    "try": (_try, {**_TASK, "targets": (list,)}),
    "arrange": (_arrange, {**_TASK, "part": _TEXT, "text": _TEXT}),
    "equip": (_equip, {**_TASK, "equipment": _TEXT}),
    "hand-over": (_hand_over, {**_TASK, "units": _WHOLE, "station": _WHOLE}),
    "pin": (_pin, {**_TASK, "parts": (list,)}),
    "pin-station": (_pin_station, {"station": _WHOLE, "on": _FLAG}),
    "unpin-all": (_unpin_all, {}),
    "cycle-time": (_set_cycle_time, {"text": _TEXT}),
    "remedy": (_remedy, {"words": _TEXT}),
    "undo": (lambda session, *_: session.project.travel(-1), {}),
    "redo": (lambda session, *_: session.project.travel(1), {}),
    "start-over": (_start_over, {}),
    "take-best": (_take_best, {}),
    "take-solved": (_take_solved, {}),
    "solve": (_solve, {}),
    "repair": (_repair, {}),
    "stop": (_stop, {}),
}
