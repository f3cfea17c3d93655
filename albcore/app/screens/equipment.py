"""The screen Equipment and people: prices, who or what can do each task, and the tables that rules bring."""

import functools
from collections.abc import Callable, Mapping
from typing import Any

from nicegui import ui

from albcore.app.project import edits, rule_files
from albcore.app.project.converting import options_table
from albcore.app.project.document import Document
from albcore.app.project.importing import letter_of
from albcore.app.project.rule_files import SKILLS, RuleFile
from albcore.app.project.tables import csv_of
from albcore.app.screens.grid import Column, Grid, block_of, width_for
from albcore.app.screens.parts import Action, Pages, Part, box, button, card, choice, heading, in_turn, text
from albcore.app.screens.rules import open_form, replaced
from albcore.app.screens.tab import Tab
from albcore.app.screens.tables import TableEditor, table_of
from albcore.errors import InputError
from albcore.model.words import title_of

_MOST_PEOPLE_TO_START_WITH = 200


def equipment_screen(tab: Tab) -> Action:
    pages = {"Equipment": _equipment, "Options": _options, "People": _people, "Other tables": _other_tables}
    return Pages({name: functools.partial(build, tab) for name, build in pages.items()}).refresh


def _equipment(tab: Tab) -> Action:
    text("The machines and tools to choose from. A line that is worked by hand needs none.", "about")
    return TableEditor(tab, "equipment").refresh


def _options(tab: Tab) -> Action:
    def list_them(document: Document) -> Document:
        line = tab.project.model.line
        assert line is not None
        return document.with_tables(edits.tables_of(document) | {"options": options_table(line, {})})

    text(
        "Which equipment can do which task, and in what time. While this table is empty, equipment does every task of "
        "its types, in the task's time multiplied by its time factor.",
        "about",
    )
    editor = TableEditor(tab, "options")
    with editor.toolbar:
        fill = button(
            "List them all, to change single ones", lambda: tab.edit("List the options", list_them), kind="flat"
        )

    def refresh() -> None:
        line = tab.project.model.line
        fill.set_visibility(bool(line and line.equipment and not editor.table.rows))
        editor.refresh()

    return refresh


def _files(tab: Tab, *, of_skills: bool) -> list[RuleFile]:
    files = () if tab.document.fault else rule_files.rule_files(tab.document, tab.registry)
    return [each for each in files if (each.use == SKILLS) == of_skills]


def _people(tab: Tab) -> Action:
    refreshes: list[Action] = []

    def matrix() -> RuleFile | None:
        return next(iter(_files(tab, of_skills=True)), None)

    def draw() -> None:
        refreshes.clear()
        if matrix() is None:
            with card("No skill matrix yet", "Without one, anyone can do any task in its standard time.", "narrow"):
                text("A skill matrix says who can do what, and how fast. Each workplace then gets one of those people.")
                with box("buttons"):
                    button(
                        "Take it from a spreadsheet",
                        lambda: open_form(tab, "constraints", {"use": SKILLS}),
                        kind="unelevated",
                    )
                    button(
                        "Start a new one", lambda: tab.edit("Add a skill matrix", lambda old: _with_matrix(tab, old))
                    )
            return
        text("A cell holds a pace such as 85%, a level, or x. A blank means that the person cannot do it.", "about")
        with box("split"):
            with box("page-body"):
                refreshes.append(_sheet(tab, matrix))
            refreshes.append(_absences(tab, matrix))

    part = Part("page-body", lambda: matrix() is None, draw)
    return in_turn([part.refresh], refreshes)


def _with_matrix(tab: Tab, document: Document) -> Document:
    """As many people as the board has workplaces, who can all do everything."""
    tasks, path = table_of(tab, "tasks").column("task"), rule_files.free_path(document, "Skills (edited).csv")
    people = min(len(document.board.plan.workplaces) or len(tasks), _MOST_PEOPLE_TO_START_WITH)
    cells = [["Operator", *tasks], *([f"Person {number}", *["100%"] * len(tasks)] for number in range(1, people + 1))]
    return replaced(document, "constraints", None, {}, [{"use": SKILLS, "file": path}]).with_data({path: csv_of(cells)})


def _absences(tab: Tab, matrix: Callable[[], RuleFile | None]) -> Action:
    ticks: dict[str, ui.checkbox] = {}

    def entry() -> dict[str, Any]:
        file = matrix()
        return dict(tab.document.keys()["constraints"][file.index]) if file else {}

    def absent() -> list[str]:
        names = entry().get("absent", [])
        return [str(each) for each in (names if isinstance(names, list) else [names])]

    def people() -> list[str]:
        """While the line has a fault, those who were known before stay."""
        live = tab.project.model.live
        known = list(live.people if live else ticks)
        return [*known, *(name for name in absent() if name.casefold() not in map(str.casefold, known))]

    def is_absent(name: str) -> bool:
        return name.casefold() in map(str.casefold, absent())

    def tick(name: str, event: Any) -> None:
        if (file := matrix()) and event.value != is_absent(name):
            old = entry()
            names = [each for each in absent() if each.casefold() != name.casefold()]
            new = {**old, "absent": [*names, name] if event.value else names}
            edit = f"{name} is {'absent' if event.value else 'back'}"
            tab.edit(edit, lambda document: replaced(document, "constraints", file.index, old, [new]))

    def draw() -> None:
        names = people()
        ticks.clear()
        heading("Absent today", 3)
        if not names:
            text("The people are listed here once the line has nothing left to mend.", "muted")
        for name in names:
            ticks[name] = ui.checkbox(name, value=is_absent(name), on_change=functools.partial(tick, name)).props(
                "dense"
            )

    part = Part("side stack", people, draw)
    return in_turn([part.refresh, lambda: [each.set_value(is_absent(name)) for name, each in ticks.items()]])


def _other_tables(tab: Tab) -> Action:
    refreshes: list[Action] = []

    def titles() -> dict[int, str]:
        return {at: f"{title_of(each.use)}: {each.key}" for at, each in enumerate(_files(tab, of_skills=False))}

    def draw() -> None:
        refreshes.clear()
        if not titles():
            with card("No other tables yet", classes="narrow"):
                text("Some layouts and rules bring a table, such as set-up times. It is then edited here.")
                with box("buttons"):
                    button("Go to Line", lambda: tab.show("line"))
            return
        picker = choice("Table", titles(), 0, lambda _: refreshes[0]()).classes("picker")
        refreshes.append(_sheet(tab, lambda: _files(tab, of_skills=False)[picker.value]))

    part = Part("page-body", titles, draw)
    return in_turn([part.refresh], refreshes)


def _sheet(tab: Tab, chosen: Callable[[], RuleFile | None]) -> Action:
    """A rule's table as it is, with a spare row and a spare column."""

    def cells() -> list[list[str]]:
        file, project = chosen(), tab.project
        try:
            return rule_files.cells_of(file, project.folder_of(project.scenario), tab.registry) if file else []
        except InputError:  # The rule has the same fault, which is shown below.
            return []

    def write(event: Mapping[str, Any]) -> None:
        def change(document: Document) -> Document:
            file, old = chosen(), cells()
            if file is None or not old:
                raise InputError("This table cannot be read. Choose another file for its rule, under Line.")
            new = rule_files.with_block(old, event["row"], event["column"], block_of(event, old))
            return rule_files.with_cells(document, file, new)

        if not tab.edit("Edit a rule's table", change):
            refresh(anew=True)

    def faults() -> list[str]:
        file = chosen()
        return [
            each.text
            for each in tab.project.model.faults
            if file and (each.where, each.index) == (file.section, file.index)
        ]

    def refresh(*, anew: bool = False) -> None:
        rows = cells()
        columns = [
            Column(letter_of(at), width_for("", rows, at, 76), True) for at in range(len(rows[0]) + 1 if rows else 1)
        ]
        grid.show(columns, [*({"cells": row} for row in rows), {"cells": [], "kind": "fresh"}], anew=anew)
        below.refresh()

    grid = Grid(freezes=True).on("cells", lambda event: write(event.args))
    below = Part("below", faults, lambda: [text(each, "fault") for each in faults()[:10]])
    return refresh
