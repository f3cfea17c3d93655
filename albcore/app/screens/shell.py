"""The frame around a project's screens: the way to each of them, undo, and how the project stands."""

import functools
from collections.abc import Callable, Mapping

from nicegui import ui

from albcore.app.project.faults import Fault
from albcore.app.screens.equipment import equipment_screen
from albcore.app.screens.export import export_screen
from albcore.app.screens.line import line_screen
from albcore.app.screens.parts import Action, Part, box, button, card, icon_button, labelled, say, text
from albcore.app.screens.reimport import reimport_screen
from albcore.app.screens.start import address_of
from albcore.app.screens.tab import Tab
from albcore.app.screens.tasks import tasks_screen
from albcore.app.screens.what_if import what_if_screen
from albcore.app.workspace import Desk, Workspace
from albcore.errors import listed
from albcore.model.words import count

_SECONDS_BETWEEN_LOOKS = 0.15
_TITLES = {
    "tasks": "Tasks",
    "equipment": "Equipment and people",
    "line": "Line",
    "board": "Board",
    "what-if": "What if",
    "export": "Export",
}


def board_screen(tab: Tab) -> Action:
    """The board is a page of its own, whose moves go straight to the server."""

    def faults() -> tuple[Fault, ...]:
        return tab.project.model.faults[:8]

    def draw() -> None:
        if not faults():
            frame = labelled(box("board", "iframe"), "The board").props("id=board title=Board")
            frame.props["src"] = tab.address("board/")
            return
        with box("padded"), card("The line is not ready for a plan", classes="narrow"):
            for fault in faults():
                with box("entry"):
                    text(str(fault), "grow")
                    button(f"Go to {_TITLES[fault.screen]}", functools.partial(tab.show, fault.screen))

    return Part("page-body", faults, draw).refresh


_SCREENS: Mapping[str, Callable[[Tab], Action]] = {
    "tasks": tasks_screen,
    "equipment": equipment_screen,
    "line": line_screen,
    "board": board_screen,
    "what-if": what_if_screen,
    "export": export_screen,
    "import": reimport_screen,
}


def home_link() -> None:
    with box("brand", "a").props('href=start title="Open another line"'):
        box("", "img").props('src=static/icon.svg alt=""')
        text("albcore")


def start_link() -> None:
    button("Start", kind="flat").props("href=start")


class Shell:
    def __init__(self, workspace: Workspace, desk: Desk, screen: str) -> None:
        self.tab, self.project = Tab(workspace, desk, self.show, self.refresh), desk.project
        self._name, self._screen, self._is_broken = desk.project.name, "", False
        self._refresh_screen: Action = lambda: None
        self._shown: object = None
        with box("top", "header"):
            home_link()
            with box("project"):
                text(self.project.name, "strong").props("role=heading aria-level=1")
                self._scenario = text("", "small")
            with labelled(box("tabs", "nav"), "Screens"):
                start_link()
                self._tabs = {
                    key: button(title, functools.partial(self.show, key), kind="flat") for key, title in _TITLES.items()
                }
            box("grow")
            self._standing = text("", "standing").props("role=status")
            self._undo = icon_button("undo", "Undo", lambda: self._travel(-1)).props("id=undo")
            self._redo = icon_button("redo", "Redo", lambda: self._travel(1)).props("id=redo")
        self._banner = Part("", lambda: self.project.changed, self._draw_banner)
        self._body = box("screen", "main")
        ui.on("shortcut", lambda event: self._shortcut(event.args))
        self._timer = ui.timer(_SECONDS_BETWEEN_LOOKS, self._look)
        faults = self.project.model.faults
        self.show(screen if screen in _SCREENS else faults[0].screen if faults else "board")

    def show(self, screen: str) -> None:
        self._screen, self._is_broken = screen, bool(self.project.document.fault)
        for key, each in self._tabs.items():
            each.props["aria-current"] = "page" if key == screen else "false"
        self._body.classes(replace="screen bare" if screen == "board" else "screen")
        with self._body.clear():
            if self._is_broken:
                self._refresh_screen = lambda: None
                text(self.project.document.fault, "fault")
            else:
                self._refresh_screen = _SCREENS[screen](self.tab)
            ui.navigate.history.replace(address_of(self.project.name, screen))
        self.refresh()

    def refresh(self) -> None:
        project = self.project
        if self._is_broken != bool(project.document.fault):
            self.show(self._screen)
            return
        self._shown = self._news()
        self._scenario.set_text(project.scenario if len(project.scenarios) > 1 else "")
        for made, words, edit in (
            (self._undo, "Undo", project.undo_words),
            (self._redo, "Redo", project.store.words_at(1)),
        ):
            made.set_enabled(bool(edit))
            made.props["title"] = f"{words}: {edit}" if edit else words
        words, kind = self._how_it_stands()
        self._standing.set_text(words)
        self._standing.classes(replace=f"standing {kind}")
        faulty = {fault.screen for fault in project.model.faults}
        for key, each in self._tabs.items():
            each.classes(**{"add" if key in faulty else "remove": "faulty"})
        self._banner.refresh()
        self._refresh_screen()

    def _news(self) -> object:
        return self.project.version, self.tab.workspace.jobs.running

    def _look(self) -> None:
        """Another tab, the board, the solver or the disk may have changed the project."""
        if self.project.is_closed or self.project.name != self._name:
            self._timer.deactivate()
            ui.navigate.to("start" if self.project.is_closed else address_of(self.project.name, self._screen))
            return
        if self.project.said:
            say(self.project.said)
            self.project.said = ""
        if self._shown != self._news():
            self.refresh()

    def _how_it_stands(self) -> tuple[str, str]:
        project = self.project
        if project.changed:
            return "Not checked", "open"
        if project.checked is None:
            return f"{count(len(project.model.faults), 'thing')} to mend", "bad"
        if not project.document.board.assignments:
            return "No plan yet", "open"
        if project.breaches:
            return count(len(project.breaches), "broken rule"), "bad"
        return ("Plan keeps every rule", "fine") if project.checked.valid else ("Tasks to place", "open")

    def _draw_banner(self) -> None:
        if self.project.changed:
            with box("buttons banner").props("role=alert"):
                text(f"{listed(self.project.changed)} changed on the disk. Nothing can be edited until that is read.")
                button("Read it again", lambda: self.tab.do(self.tab.desk.read_again), kind="unelevated")
                text("Undo then brings back what you see now.", "muted")

    def _travel(self, offset: int) -> None:
        with self._body:
            self.tab.do(lambda: self.project.travel(offset))

    def _shortcut(self, name: object) -> None:
        if name == "save":
            self.tab.save()
        elif name in ("undo", "redo"):
            self._travel(-1 if name == "undo" else 1)
