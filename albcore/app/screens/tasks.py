"""The screen Tasks: the table, and the precedence graph."""

from collections.abc import Mapping
from typing import Any

from nicegui import ui

from albcore.app.project import edits
from albcore.app.project.faults import sentence
from albcore.app.project.record import IMPORTED, remarks_of
from albcore.app.project.tables import predecessors_of
from albcore.app.screens.graph_layout import layout_of, loops_of, nearest
from albcore.app.screens.parts import Action, Pages, Part, box, button, choice, dialog, icon_button, text
from albcore.app.screens.tab import Tab
from albcore.app.screens.tables import TableEditor, table_of
from albcore.model.words import brief

_MOST_TASKS_DRAWN = 300


class _Drawing(ui.element, component="graph.js"):
    """Its events are "task" and "arc"."""


def tasks_screen(tab: Tab) -> Action:
    pages = Pages({"Table": lambda: TableEditor(tab, "tasks").refresh, "Precedence graph": lambda: _Graph(tab).refresh})
    with pages.bar:
        box("grow")
        totals = text("", "muted totals")
        if remarks_of(tab.document):
            button("How it was read", lambda: _show_notes(tab), kind="flat")
        was_imported = any(name.startswith(f"{IMPORTED}/") for name in tab.document.data)
        button(
            "Import again" if was_imported else "Import", lambda: tab.show("import"), icon="upload_file", kind="flat"
        )

    def refresh() -> None:
        line = tab.project.model.line
        totals.set_text(line.as_read.totals if line else "")
        pages.refresh()

    return refresh


def _show_notes(tab: Tab) -> None:
    with dialog("How the spreadsheet was read") as made:
        with box("dialog-body"):
            for remark in remarks_of(tab.document):
                text(sentence(str(remark)))
        with box("buttons end"):
            button("Close", made.close)


class _Graph:
    def __init__(self, tab: Tab) -> None:
        self.tab = tab
        self._links: dict[str, list[str]] = {}
        self._zoom = 1.0
        with box("buttons"):
            self._before = choice("First", {}, None, lambda _: self.refresh()).classes("picker")
            self._after = choice("Then", {}, None, lambda _: self.refresh()).classes("picker")
            for picker in (self._before, self._after):
                picker.props("use-input hide-selected fill-input input-debounce=0")
            self._add = button("Add arc", lambda: self._set_picked(True), icon="trending_flat")
            self._remove = button("Remove arc", lambda: self._set_picked(False))
            box("grow")
            icon_button("zoom_out", "Smaller", lambda: self._scale(0.8))
            icon_button("zoom_in", "Larger", lambda: self._scale(1.25))
        self._drawing = _Drawing()
        self._drawing.on("task", lambda event: self._before.set_value(event.args["task"]))
        self._drawing.on("arc", lambda event: self._set_arc(event.args))
        self._below = Part("below", lambda: (loops_of(self._links), len(self._links)), self._draw_loops)

    def refresh(self) -> None:
        table, line = table_of(self.tab, "tasks"), self.tab.project.model.line
        self._links = links = predecessors_of(table)
        names = dict(zip(table.column("task"), table.column("name"), strict=True))
        labels = {task: f"{task} {name}".strip() for task, name in names.items()}
        for picker in (self._before, self._after):
            if picker.options != labels:
                picker.set_options(labels)
        before, after = self._before.value, self._after.value
        self._add.set_enabled(bool(before and after and before != after and before not in links[after]))
        self._remove.set_enabled(bool(before and after and before in links[after]))
        if len(links) > _MOST_TASKS_DRAWN:
            loops = loops_of(links)
            links = nearest(links, before or (loops[0][0] if loops else next(iter(links))), _MOST_TASKS_DRAWN)
        times = {task.id: brief(task.time, line.unit) for task in line.tasks if task.time is not None} if line else {}
        self._drawing.props.update(layout=layout_of(links, names, times), current=before or "", zoom=self._zoom)
        self._below.refresh()

    def _scale(self, factor: float) -> None:
        self._zoom = min(max(self._zoom * factor, 0.2), 2)
        self._drawing.props["zoom"] = self._zoom

    def _set_picked(self, is_there: bool) -> None:
        self._set_arc({"before": self._before.value, "after": self._after.value, "isThere": is_there})

    def _set_arc(self, arc: Mapping[str, Any]) -> None:
        before, after, is_there = arc["before"], arc["after"], arc["isThere"]
        words = f"{'Add' if is_there else 'Remove'} the arc from {before} to {after}"
        self.tab.edit(words, lambda old: edits.with_arc(old, before, after, is_there))

    def _draw_loops(self) -> None:
        loops = loops_of(self._links)
        for loop in loops[:5]:
            with box("buttons fault"):
                text(f"These tasks wait for each other in a loop: {' → '.join(loop)}.")
                arc = {"before": loop[-2], "after": loop[-1], "isThere": False}
                button(f"Remove the arc from {loop[-2]} to {loop[-1]}", lambda arc=arc: self._set_arc(arc))  # type: ignore[misc]
        if len(self._links) > _MOST_TASKS_DRAWN:
            text(f"The graph shows the {_MOST_TASKS_DRAWN} tasks nearest to the one chosen under First.", "muted")
        elif not self._links:
            text("The line has no tasks yet. Add them under Table, and draw their order here.", "notice")
        elif not loops:
            text("Drag from a task to one that must come later. Click an arc to remove it.", "muted")
