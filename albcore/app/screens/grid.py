"""The data grid: the AG Grid that NiceGUI brings, set up in grid.js."""

import csv
import io
import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import attrs
from nicegui import ui
from nicegui.elements import aggrid  # noqa: F401  It registers the module that grid.js imports.

from albcore.errors import InputError

_PIXELS_A_LETTER = 8.2
_ROWS_MEASURED = 200


@attrs.frozen
class Column:
    """With `roles`, which are pairs of a key and its words, the header has a list to choose the `role` from."""

    title: str
    width: int
    is_editable: bool = False
    is_number: bool = False
    help: str = ""
    role: str = ""
    roles: Sequence[tuple[str, str]] = ()


class Grid(ui.element, component="grid.js"):
    """Its events are "cells", "chosen", "column", "role" and "tick".

    With `freezes`, the first row and the first column stay in view.
    """

    def __init__(self, *, selects: bool = False, ticks: bool = False, freezes: bool = False) -> None:
        super().__init__()
        self.props.update({"columns": "[]", "rows": "[]", "turn": 0, "search": ""})
        self.props.update({"selects": selects, "ticks": ticks, "freezes": freezes})

    def show(self, columns: Iterable[Column], rows: Iterable[Mapping[str, Any]], *, anew: bool = False) -> None:
        """A row has `cells`, and may have `faults` by column and a `kind`. `anew` also takes back a refused entry."""
        shown = {
            "columns": json.dumps([attrs.asdict(each) for each in columns]),
            "rows": json.dumps([{"index": index, **row} for index, row in enumerate(rows)]),
        }
        if anew or any(self.props[key] != value for key, value in shown.items()):
            self.props.update(shown | {"turn": self.props["turn"] + 1})


def width_for(title: str, rows: Sequence[Sequence[str]], at: int, least: int = 90) -> int:
    letters = max([len(title) + 3, *(len(row[at]) for row in rows[:_ROWS_MEASURED] if at < len(row))])
    return min(max(least, round(30 + _PIXELS_A_LETTER * letters)), 340)


def block_of(event: Mapping[str, Any], rows: Sequence[Sequence[str]]) -> list[list[str]]:
    """What was typed or pasted, provided that the page has shown these `rows` at that cell."""
    row, column = event["row"], event["column"]
    cells = rows[row] if 0 <= row < len(rows) else ()
    if 0 <= column < len(cells) and (event["first"] not in ("", cells[0]) or event["old"] != cells[column]):
        raise InputError(
            "That row was changed elsewhere first, so this edit was not made. The table is now up to date."
        )
    if "value" in event:
        return [[str(event["value"])]]
    try:
        block = list(csv.reader(io.StringIO(event["pasted"], newline=""), delimiter="\t", strict=True))
    except csv.Error:  # A spreadsheet quotes only some cells, so a cell may well begin with a lone quote.
        block = [line.split("\t") for line in event["pasted"].splitlines()]
    while block and not any(block[-1]):
        block.pop()
    if len(block) > 1 and event["isSearching"]:
        raise InputError("The search hides rows that this would be pasted into. Clear the search first.")
    return [each or [""] for each in block]
