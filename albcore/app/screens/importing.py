"""The screen Import: the sheet as a grid with the reading drawn on it, and the reader's questions."""

import asyncio
import functools
from collections.abc import Callable, Mapping
from typing import Any

from albcore.app.jobs.errands import Errands
from albcore.app.project.document import Document
from albcore.app.project.importing import MORE_TIME, TABLE_KINDS, VARIANT, Importing, letter_of
from albcore.app.project.merging import words
from albcore.app.project.run_file import PACE_KEYS, typed
from albcore.app.screens.grid import Column, Grid, width_for
from albcore.app.screens.parts import Entry, Part, attempt, box, button, choice, heading, text, uploader
from albcore.errors import AlbcoreError
from albcore.model.units import SECONDS_IN
from albcore.reading.survey import Grid as Sheet

_KINDS = {"tasks": "Tasks", "equipment": "Equipment", "options": "Options", "precedence": "Precedence"}
_TIMES = {
    "time": "Time",
    MORE_TIME: "Add to the time",
    VARIANT: "A variant's time",
    "options": "Time on this equipment",
}
_ROLES: Mapping[str, Mapping[str, str]] = {
    "tasks": {"task": "Task id", "name": "Name", **_TIMES, "predecessors": "Predecessors", "successors": "Successors"}
    | {"sequence": "Sequence number", "type": "Type", "equipment": "Equipment", "cost": "Equipment's price"},
    "equipment": {
        "equipment": "Equipment id",
        "name": "Name",
        "cost": "Price",
        "types": "Types",
        "time_factor": "Time factor",
    },
    "options": {"task": "Task id", "equipment": "Equipment id", **_TIMES, "cost": "Equipment's price"},
    "precedence": {"before": "First", "after": "Then", "task": "Task id", "predecessors": "Predecessors"},
}
_SHAPES = {
    "": "As found",
    "list": "A row for each task",
    "options": "Times by equipment",
    "staircase": "Times under today's stations",
    "matrix": "Tasks against tasks",
    "across": "A column for each task",
}
_ORDERS = {"": "As the precedence says", "rows": "Each row follows the one above", "any": "Any order"}
_SEPARATORS = {"": "As found", ",": "Comma", ";": "Semicolon", "\t": "Tab", "|": "Bar"}
_ENCODINGS = {
    "": "As found",
    "utf-8": "Unicode",
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1257": "Baltic",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1256": "Arabic",
    "cp874": "Thai",
    "cp1258": "Vietnamese",
    "gb18030": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp932": "Japanese",
    "cp949": "Korean",
}
_MOST_ROWS_SHOWN, _MOST_COLUMNS_SHOWN = 20_000, 300


async def first_reading(errands: Errands, importing: Importing, name: str, content: bytes) -> Importing:
    return await errands.run(f"Reading {name}", lambda _: importing.after(Importing.take, name, content))


class ImportScreen:
    """`finish` takes what was read, and raises an input error if it cannot. `asks_pace` adds the cycle time."""

    def __init__(
        self,
        errands: Errands,
        importing: Importing,
        words_to_finish: str,
        finish: Callable[[Document], object],
        *,
        asks_pace: bool,
    ) -> None:
        self.importing, self._kind, self._errands = importing, "tasks", errands
        # Each step reads on from the one before it, however quickly they are asked for.
        self._turn, self._is_finishing, self._refusals = asyncio.Lock(), False, 0
        with box("split") as self._body:
            with box("page-body"):
                self._top = Part("buttons", lambda: (self._place(), self._refusals), self._draw_top)
                self._grid = Grid(ticks=True)
                self._no_grid = text("This file has no sheet to show.", "placeholder")
                self._hint = text("", "muted")
            with box("card side wide-side"):
                with box("dialog-body stack"):
                    self._verdict = Part("stack", lambda: importing.readings, self._draw_verdict)
                    self._settings(asks_pace)
                    self._notes = Part("stack", lambda: importing.readings, self._draw_notes)
                with box("buttons"):
                    self._undo = button("Undo", lambda: self._do(Importing.undo), icon="undo", kind="flat")
                    box("grow")
                    self._finish = button(
                        words_to_finish, lambda: attempt(lambda: self._end(finish)), kind="unelevated"
                    )
        self._grid.on(
            "role",
            lambda event: self._do(Importing.set_role, self._kind, letter_of(event.args["column"]), event.args["role"]),
        )
        self._grid.on(
            "tick", lambda event: self._do(Importing.set_row, self._kind, event.args["row"] + 1, event.args["isRead"])
        )
        self._refresh()

    def _do(self, step: Callable[..., object], *arguments: Any, **keys: Any) -> None:
        importing = self.importing

        async def in_turn() -> None:
            async with self._turn:
                try:
                    after = await self._errands.run(
                        "Reading the file", lambda _: importing.after(step, *arguments, **keys)
                    )
                    vars(importing).update(vars(after))
                except AlbcoreError:
                    self._refusals += 1  # The lists are drawn anew, so that they show what still holds.
                    raise
                finally:
                    if not self._body.is_deleted:
                        self._refresh()

        attempt(in_turn)

    async def _end(self, finish: Callable[[Document], object]) -> None:
        if self._is_finishing:
            return
        self._is_finishing, importing = True, self.importing
        try:
            async with self._turn:
                document = await self._errands.run("Making the tables", lambda _: importing.document())
            if not self._body.is_deleted and asyncio.iscoroutine(rest := finish(document)):
                await rest
        finally:
            self._is_finishing = False

    def _refresh(self) -> None:
        importing, kind = self.importing, self._kind
        grid, table, roles = importing.grid(kind), importing.table(kind), importing.roles(kind)
        rows = [row[:_MOST_COLUMNS_SHOWN] for row in grid.rows[:_MOST_ROWS_SHOWN]] if grid else []
        first, last = importing.rows_in_range(kind)
        read = set(table.rows) if table else set()
        columns = []
        for at in range(max(map(len, rows), default=0)):
            role = roles.get(letter_of(at), "")
            role = "" if role == "nothing" else role
            offered = {
                "": "Other column",
                **_ROLES[kind],
                **({} if role in ("", *_ROLES[kind]) else {role: role.capitalize()}),
            }
            width = width_for("", rows[max(first - 1, 0) :], at, 144)
            columns.append(Column(letter_of(at), width, role=role, roles=list(offered.items())))

        def kind_of(number: int) -> str:
            if table and number == table.header_row:
                return "header"
            return "" if number in read else "left-out" if first <= number <= last else "outside"

        asked = (
            each for each in importing.found.questions if grid and (each.file, each.sheet) == (grid.file, grid.sheet)
        )
        doubted = {row for each in asked for row in each.rows}
        shown = ({"cells": row, "kind": kind_of(at), "isInDoubt": at in doubted} for at, row in enumerate(rows, 1))
        self._grid.show(columns, shown, anew=True)
        if doubted:
            self._grid.run_method("reveal", min(doubted) - 1)
        self._grid.set_visibility(grid is not None)
        self._no_grid.set_visibility(grid is None)
        self._hint.set_text(_hint(grid, table is not None or kind == "tasks"))
        line = importing.keys["line"]
        self._header.show(str(table.header_row) if table else "")
        self._range.show(table.range if table else "")
        if self._cycle:
            self._cycle.show(words(line.get("cycle_time")))
        self._finish.set_enabled(bool(importing.found.totals))
        self._undo.set_enabled(importing.can_undo)
        for part in (self._top, self._verdict, self._choices, self._notes):
            part.refresh()

    def _place(self) -> object:
        grid, found = self.importing.grid(self._kind), self.importing.found
        return self._kind, grid and (grid.file, grid.sheet), [each.kind for each in found.tables], len(found.grids)

    def _draw_top(self) -> None:
        importing, kind = self.importing, self._kind
        grids, shown = importing.found.grids, importing.grid(kind)
        is_used = importing.table(kind) is not None or kind == "tasks" or kind in importing.keys["line"]

        def show(chosen: str) -> None:
            self._kind = chosen
            self._refresh()

        def choose(at: int) -> None:
            keys = {"file": grids[at].file, **({"sheet": grids[at].sheet} if grids[at].sheet else {})}
            self._do(Importing.set_line, **{kind: keys})

        with box("subtabs"):
            for each in TABLE_KINDS:
                made = button(
                    _KINDS[each],
                    functools.partial(show, each),
                    icon="check" if importing.table(each) else None,
                    kind="flat",
                )
                made.props["aria-pressed"] = str(each == kind).lower()
        box("grow")
        names = {at: each.sheet or each.file.rpartition("/")[2] for at, each in enumerate(grids)}
        choice("Sheet", names, grids.index(shown) if shown and is_used else None, choose).classes("picker short")
        uploader("Another file", lambda name, content: self._do(Importing.add, kind, name, content))

    def _settings(self, asks_pace: bool) -> None:
        def set_cycle(written: str) -> None:
            self._do(
                Importing.set_line, **dict.fromkeys(PACE_KEYS) | {"cycle_time": typed(written) if written else None}
            )

        def set_header(written: str) -> None:
            self._do(Importing.set_table, self._kind, header_row=typed(written) if written else None, range=None)

        def set_range(written: str) -> None:
            self._do(Importing.set_range, self._kind, written)

        self._cycle = Entry("Cycle time", set_cycle, hint="such as 60 or 54 s, or set it later") if asks_pace else None
        with box("form-row"):
            self._header = Entry("Header in row", set_header, hint="0: none")
            self._range = Entry("Block of cells", set_range, hint="such as B7:K48")
        self._choices = Part("stack", lambda: (self._chosen(), self._refusals), self._draw_choices)

    def _chosen(self) -> dict[str, str]:
        """Only a text file has a separator and an encoding."""
        table, keys = self.importing.table(self._kind), self.importing.table_keys(self._kind)
        chosen = {"unit": table.unit if table else "", "order": self.importing.keys["line"].get("order", "")}
        is_text = "file" in keys and "sheet" not in keys
        return chosen | {key: keys.get(key, "") for key in ("shape", *(("separator", "encoding") if is_text else ()))}

    def _draw_choices(self) -> None:
        chosen = self._chosen()

        def offer(label: str, key: str, options: Mapping[str, str]) -> None:
            def choose(value: str) -> None:
                self._do(Importing.set_table, self._kind, **{key: value or None})

            choice(label, options, chosen[key], choose)

        def set_order(value: str) -> None:
            self._do(Importing.set_line, order=value or None)

        with box("form-row"):
            offer("Unit of the times", "unit", {"": "Not stated", **{each: each for each in SECONDS_IN}})
            offer("Shape", "shape", _SHAPES)
        choice("Order of the tasks", _ORDERS, chosen["order"], set_order)
        if "encoding" in chosen:
            with box("form-row"):
                offer("Between the cells", "separator", _SEPARATORS)
                offer("Letters", "encoding", _ENCODINGS)

    def _draw_verdict(self) -> None:
        found = self.importing.found
        if found.totals:
            with box("good").props("role=status"):
                text("Read as", "small")
                text(found.totals, "strong")
        for question in found.questions:
            with box("question"):
                heading("A question", 3)
                text(found.words(question.text))
                for answer in question.answers:
                    choose = functools.partial(self._do, Importing.answer, question.text, answer.meaning)
                    with box("offer", "button").on("click", choose, []):
                        text(found.words(answer.meaning), "strong")
                        if answer.totals or answer.has_sequel:
                            text(answer.totals or "One more question follows.", "muted")
                        elif answer.fault:
                            text(found.words(answer.fault), "error clamped")
        for fault in found.faults[:10]:
            text(found.words(fault), "fault").props("role=alert")
        if len(found.faults) > 10:
            text(f"and {len(found.faults) - 10:,} more", "muted")

    def _draw_notes(self) -> None:
        found = self.importing.found
        if found.notes:
            heading("Left out or guessed", 3)
            for note in found.notes[:30]:
                text(found.words(note), "muted small")


def _hint(grid: Sheet | None, has_table: bool) -> str:
    if grid is None:
        return ""
    if not has_table:
        return "No such table is read. If the line has one, choose its sheet or add its file."
    if len(grid.rows) > _MOST_ROWS_SHOWN:
        return f"The first {_MOST_ROWS_SHOWN:,} rows are shown, and all are read."
    return "Give each column its role, and untick the rows that do not belong. Your file is not changed."
