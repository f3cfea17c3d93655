"""Makes the change that a remedy for "no plan" stands for."""

from decimal import Decimal
from typing import Any

import attrs

from albcore.app.project.board import Board
from albcore.app.project.converting import cell_of
from albcore.app.project.document import Document
from albcore.app.project.pins import Pin
from albcore.app.project.run_file import set_cycle_time, typed
from albcore.errors import InputError
from albcore.model.remedy import Remedy
from albcore.model.run import Run


def remedied(document: Document, run: Run, pins: tuple[Pin, ...], remedy: Remedy) -> Document:
    """`run` is the document's, and the remedy counts its rules, and then the `pins`."""
    keys = document.keys()
    changes = {key: _written(value) for key, value in remedy.keys.items()}
    if remedy.part == "line":
        if "cycle_time" in changes:
            set_cycle_time(keys, None)
        if (names := document.station_names) and isinstance(count := changes.get("stations"), int):
            changes["stations"] = [*names, *(f"New {number}" for number in range(len(names) + 1, count + 1))][:count]
        _change(keys["line"], changes)
    elif remedy.part == "variants":
        variants = keys["line"]["variants"]
        name = list(variants)[remedy.index or 0]
        if changes:
            _change(variants[name], changes)
        else:
            del variants[name]
    elif remedy.index is None:
        keys.setdefault(str(remedy.part), []).append(changes)
    elif remedy.part == "constraints" and remedy.index >= len(run.constraints):
        return attrs.evolve(document, board=without_pin(document.board, pins[remedy.index - len(run.constraints)]))
    else:
        entries = keys.setdefault(str(remedy.part), [])
        # What a data file brings comes before the run file's own.
        index = remedy.index - (len(getattr(run, str(remedy.part))) - len(entries))
        if index < 0:
            raise InputError("That rule stands in the line's own file. Change it there, and import the file again.")
        if changes:
            _change(entries[index], changes)
        else:
            del entries[index]
    return document.with_keys(keys)


def without_pin(board: Board, pin: Pin) -> Board:
    if pin.only:
        return attrs.evolve(board, pinned_stations=board.pinned_stations - {pin.station})
    return attrs.evolve(board, pins=frozenset(each for each in board.pins if each[0] not in pin.held))


def _change(keys: dict[str, Any], changes: dict[str, Any]) -> None:
    for key, value in changes.items():
        if value is None:
            keys.pop(key, None)
        else:
            keys[key] = value


def _written(value: Any) -> Any:
    return typed(cell_of(value)) if isinstance(value, Decimal) else list(value) if isinstance(value, tuple) else value
