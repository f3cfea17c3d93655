"""Reads the drafts of release 0.2.0, whose steps become a project's history."""

import contextlib
import hashlib
import json
import os
import sqlite3
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import attrs
import platformdirs

from albcore.app.project.board import Board
from albcore.errors import InputError, notify
from albcore.model.numbers import shown
from albcore.model.plan import Assignment, Plan


@attrs.frozen
class DraftStep:
    """`cycle_time` is None while the run's own holds."""

    words: str
    board: Board
    cycle_time: Decimal | None


def upload_path(name: str, content: bytes) -> Path:
    """Where that release kept a spreadsheet that was opened in the browser."""
    return _state_folder() / "uploads" / hashlib.sha256(content).hexdigest()[:24] / name


def draft_steps(path: Path, plan: bytes | None, cycle_time: str | None, stations: int | None) -> list[DraftStep]:
    """The steps up to the current one of the newest draft for this command. The draft is left as it is."""
    key = hashlib.sha256(ascii((str(path.resolve()), plan, cycle_time, stations)).encode()).hexdigest()[:24]
    for draft in sorted((_state_folder() / "drafts").glob(f"{key}-*.sqlite"), key=_last_change, reverse=True):
        try:
            with contextlib.closing(sqlite3.connect(draft, timeout=0)) as file:
                query = "SELECT step FROM steps WHERE number <= (SELECT number FROM current) ORDER BY number"
                if steps := [_step(text) for (text,) in file.execute(query)]:
                    return steps
        except (sqlite3.Error, ValueError, TypeError, LookupError, ArithmeticError, InputError) as error:
            notify(f"the draft {draft} cannot be read, and is left as it is: {error}.")
    return []


def _step(text: str) -> DraftStep:
    words, data = json.loads(text)
    assignments = (
        Assignment(task, station, equipment, leg=leg, place=place, start=_time(start))
        for task, station, equipment, leg, place, start in data["assignments"]
    )
    needed = {(station, place): kit for (station, place), kit in data["needed"]}
    tasks, equipment, stations = data["pins"]
    pins = frozenset([*((task, "station") for task in tasks), *((task, "equipment") for task in equipment)])
    board = Board(Plan(assignments, copies=dict(data["copies"]), needed=needed), pins, frozenset(stations))
    return DraftStep(words, board, _time(data["cycle_time"]))


def _time(text: str | None) -> Decimal | None:
    return None if text is None else shown(Fraction(text))


def _state_folder() -> Path:
    return Path(os.environ.get("ALBCORE_STATE") or platformdirs.user_state_dir("albcore"))


def _last_change(path: Path) -> float:
    return max(each.stat().st_mtime for each in path.parent.glob(f"{path.name}*"))
