"""The screen Start: a spreadsheet, an example, an empty line or a recent project."""

import datetime
import functools
from pathlib import PurePosixPath
from urllib.parse import urlencode

from nicegui import ui

from albcore.app.given import replay
from albcore.app.project import archive
from albcore.app.project.examples import EMPTY, EXAMPLES, Example
from albcore.app.project.importing import Importing
from albcore.app.project.merging import words
from albcore.app.project.old_drafts import draft_steps, upload_path
from albcore.app.project.store import Files
from albcore.app.screens.importing import ImportScreen
from albcore.app.screens.parts import ask, attempt, box, card, field, heading, text, uploader
from albcore.app.workspace import Desk, Workspace

_MOST_RECENT = 200


def address_of(name: str, screen: str = "") -> str:
    return f"project?{urlencode({'project': name, **({'screen': screen} if screen else {})})}"


def go_to(desk: Desk, screen: str = "") -> None:
    ui.navigate.to(address_of(desk.project.name, screen))


def start_screen(workspace: Workspace) -> None:
    def create(name: str, files: Files, screen: str = "") -> None:
        go_to(workspace.create(name, files), screen)

    def take(name: str, content: bytes) -> None:
        if name.casefold().endswith((archive.SUFFIX, ".zip")):
            create(PurePosixPath(name).stem, archive.unpacked(content))
            return
        importing = Importing(workspace.setup, workspace.line)
        ui.context.client.on_delete(importing.close)
        importing.take(name, content)

        def finish() -> None:
            desk = workspace.create(title.value or "", importing.document().files())
            line = importing.keys["line"]
            cycle_time = words(line.get("cycle_time")) or None
            replay(desk.project, draft_steps(upload_path(name, content), None, cycle_time, line.get("stations")))
            go_to(desk)

        with body.clear():
            with box("buttons"):
                heading(f"Import {name}", 1).classes("import-title grow")
                title = field("The project's name", PurePosixPath(name).stem).classes("project-name")
            ImportScreen(importing, "Create the project", finish, asks_pace=True)

    def open_example(example: Example) -> None:
        attempt(lambda: create(example.name, example.document().files()))

    def start_empty() -> None:
        def named(name: str) -> bool:
            return attempt(lambda: create(name, EMPTY.document().files(), "tasks"))

        ask("An empty line", "Its name", "Create", named)

    with box("screen") as body, box("start"):
        with box("stack"):
            heading("Balance an assembly line", 1)
            with card(
                "From your spreadsheet", "It needs a row for each task, with its time. It stays on this computer."
            ):
                uploader(
                    "Choose a file", take, about="or drop it here: Excel, CSV, or a project that albcore has exported"
                )
            with card("Or start with"), box("tiles two"):
                for example in EXAMPLES:
                    with box("offer", "button").on("click", functools.partial(open_example, example), []):
                        text(f"Example: {example.name}", "strong")
                        text(example.about, "muted")
                with box("offer", "button").on("click", start_empty, []):
                    text("An empty line", "strong")
                    text("Type the tasks, or paste them.", "muted")
            text("The examples are synthetic.", "muted small")
        with card("Your projects", f"In {workspace.folder}", "recent"):
            recent = list(workspace.recent().items())
            for name, changed in recent[:_MOST_RECENT]:
                with box("offer", "a") as link:
                    link.props["href"] = address_of(name)
                    text(name, "strong")
                    text(f"Changed {datetime.datetime.fromtimestamp(changed):%d %b %Y, %H:%M}", "muted")
            if not recent:
                text("None yet. Each line that you open is kept here, with every edit.", "empty")
