"""The grid on one of the project's tables, with its buttons and its faults."""

from collections.abc import Mapping
from typing import Any

from albcore.app.project import edits
from albcore.app.project.converting import cell_of
from albcore.app.project.document import Document
from albcore.app.project.faults import Fault
from albcore.app.project.tables import ROLES, Table
from albcore.app.screens.grid import Column, Grid, block_of, width_for
from albcore.app.screens.parts import Part, ask, box, button, field, labelled, text
from albcore.app.screens.tab import Tab
from albcore.errors import InputError
from albcore.model.rows import column_key
from albcore.model.words import count, title_of

_MOST_FAULTS = 20
_HELP = {
    "task": "Any id: A, 10 or OP/001.",
    "type": "Equipment with types does only tasks of those types.",
    "predecessors": "The tasks that must come first, such as 40; 50.",
    "cost": "Paid once for each station that uses it.",
    "types": "The types of task that it can do. Blank: all.",
    "time_factor": "0.5 is twice as fast as the task's time. Blank: 1.",
}
_LEAST_WIDTHS = {"name": 240, "predecessors": 170, "types": 180}
_NOUNS = {"tasks": "task", "equipment": "equipment", "options": "option"}


class TableEditor:
    def __init__(self, tab: Tab, kind: str) -> None:
        self.tab, self.kind = tab, kind
        self._chosen: list[tuple[int, str]] = []
        self._column = 0
        with box("buttons") as self.toolbar:
            search = labelled(field("", hint="Find"), "Find a row").props("clearable").classes("search")
            self._add = button(f"Add {_NOUNS[kind]}", self._add_row, icon="add")
            self._remove = button("Remove", self._remove_rows, icon="delete_outline")
            self._add_column = button("Add column", self._ask_for_column, icon="view_week")
            self._remove_column = button("Remove column", self._drop_column, kind="flat")
        self.grid = Grid(selects=True)
        self.grid.on("cells", lambda event: self._write(event.args))
        self.grid.on("chosen", lambda event: self._note(chosen=event.args["rows"]))
        self.grid.on("column", lambda event: self._note(column=event.args["column"]))
        search.on_value_change(lambda event: self.grid.props.update(search=event.value or ""))
        self._below = Part("below", lambda: (self._faults(), self._is_editable), self._draw_faults)

    @property
    def _is_editable(self) -> bool:
        return not self.tab.document.fault and self.tab.document.tables() is not None

    @property
    def table(self) -> Table:
        return table_of(self.tab, self.kind)

    def refresh(self, *, anew: bool = False) -> None:
        table, is_editable = self.table, self._is_editable
        line = {} if self.tab.document.fault else self.tab.document.keys()["line"]
        units = {"time": line.get("unit"), "cost": line.get("currency")}
        columns = []
        for at, header in enumerate(table.headers):
            title = title_of(header) if header in ROLES[self.kind] else header
            title += f" ({units[header]})" if units.get(header) else ""
            width = width_for(title, table.rows, at, _LEAST_WIDTHS.get(header, 100))
            columns.append(Column(title, width, is_editable, header in (*units, "time_factor"), _HELP.get(header, "")))
        rows: list[dict[str, Any]] = [{"cells": row} for row in table.rows]
        for fault in self._faults():
            if fault.index is not None and 0 <= fault.index < len(rows):
                rows[fault.index].setdefault("faults", {})[_column_of(fault, table)] = fault.text
        if is_editable:
            rows.append({"cells": [""] * len(columns), "kind": "fresh"})
        self.grid.show(columns, rows, anew=anew)
        self._below.refresh()
        self._note()

    def _note(self, *, chosen: list[tuple[int, str]] | None = None, column: int | None = None) -> None:
        self._chosen = self._chosen if chosen is None else chosen
        self._column = self._column if column is None else column
        is_editable, table = self._is_editable, self.table
        self._remove.set_text(f"Remove {count(len(self._chosen), 'row')}" if self._chosen else "Remove")
        self._remove.set_enabled(is_editable and bool(self._chosen))
        header = table.headers[self._column] if self._column < len(table.headers) else ""
        self._remove_column.set_text(f"Remove column {header}")
        self._remove_column.set_visibility(is_editable and header in table.further)
        for each in (self._add, self._add_column):
            each.set_enabled(is_editable)

    def _faults(self) -> list[Fault]:
        return [each for each in self.tab.project.model.faults if each.where == self.kind]

    def _draw_faults(self) -> None:
        faults = self._faults()
        if not self._is_editable:
            text(
                "This line's file says more than a table can hold. To edit it, change the file and import it again.",
                "notice",
            )
        elif not faults:
            text("Type into a cell, or paste a block from a spreadsheet. The last row adds a new one.", "muted")
        for fault in faults[:_MOST_FAULTS]:
            words = fault.text if fault.index is None else f"Row {fault.index + 1}: {fault.text}"
            button(words, lambda fault=fault: self._go_to(fault), kind="flat").props(remove="no-wrap").classes("fault")  # type: ignore[misc]
        if len(faults) > _MOST_FAULTS:
            text(f"and {len(faults) - _MOST_FAULTS:,} more", "muted")

    def _go_to(self, fault: Fault) -> None:
        self.grid.run_method("goTo", fault.index or 0, _column_of(fault, self.table))

    def _write(self, event: Mapping[str, Any]) -> None:
        def change(document: Document) -> Document:
            table = edits.tables_of(document)[self.kind]
            block = block_of(event, table.rows)
            if len(block) > 1 and _is_header(block[0], table.headers[event["column"] :]):
                del block[0]
            return edits.with_cells(document, self.tab.registry, self.kind, event["row"], event["column"], block)

        words = (
            f"Paste into the {self.kind}" if "pasted" in event else f"Edit row {event['row'] + 1} of the {self.kind}"
        )
        if not self.tab.edit(words, change):
            self.refresh(anew=True)

    def _add_row(self) -> None:
        row = len(self.table.rows)
        if self.kind != "options":
            self.tab.edit(
                f"Add {_NOUNS[self.kind]}",
                lambda old: edits.with_cells(old, self.tab.registry, self.kind, row, 0, [[""]]),
            )
        self.grid.run_method("goTo", row, 0 if self.kind == "options" else 1)

    def _remove_rows(self) -> None:
        chosen = self._chosen

        def remove() -> str:
            old, rows = self.tab.document, self.table.rows
            if any(at >= len(rows) or rows[at][0] != first for at, first in chosen):
                raise InputError("The table was changed elsewhere first. Choose the rows again.")
            new = edits.without_rows(old, self.tab.registry, self.kind, [at for at, _ in chosen])
            said = self.tab.project.edit(f"Remove {count(len(chosen), 'row')} of the {self.kind}", new)
            if _rules(new) != _rules(old):
                said += " The rules that named them were changed or removed."
            return said.strip()

        self.grid.run_method("unchoose")
        self.tab.do(remove)

    def _ask_for_column(self) -> None:
        def add(header: str) -> bool:
            return self.tab.edit(f"Add the column {header}", lambda old: edits.with_column(old, self.kind, header))

        ask("Add a column", "Its name, such as Zone or Weight (kg)", "Add", add)

    def _drop_column(self) -> None:
        header = self.table.headers[self._column]
        self._column = 0
        self.tab.edit(f"Remove the column {header}", lambda old: edits.without_column(old, self.kind, header))


def table_of(tab: Tab, kind: str) -> Table:
    """A line that has no tables of its own is shown as it was read."""
    if not tab.document.fault and (tables := tab.document.tables()):
        return tables[kind]
    line, rows = tab.project.model.line, list[tuple[str, ...]]()
    if line and kind == "tasks":
        rows = [(a.id, a.name, a.type, cell_of(a.time), "; ".join(a.predecessors)) for a in line.tasks]
    elif line and kind == "equipment":
        rows = [(a.id, a.name, cell_of(a.cost), "; ".join(a.types), a.text("time_factor")) for a in line.equipment]
    elif line:
        rows = [(a.task, a.equipment or "", cell_of(a.time)) for a in line.options]
    return Table(kind, ROLES[kind], tuple(rows))


def _rules(document: Document) -> object:
    return {**document.keys(), "line": None}


def _column_of(fault: Fault, table: Table) -> int:
    keys = [column_key(header) for header in table.headers]
    return keys.index(column_key(fault.column)) if column_key(fault.column) in keys else 0


def _is_header(cells: list[str], headers: tuple[str, ...]) -> bool:
    """Whether a pasted block brings the table's own header along."""
    names = [[column_key(each).partition(" (")[0].replace("_", " ") for each in row] for row in (cells, headers)]
    return len(cells) > 1 and names[0] == names[1][: len(cells)]
