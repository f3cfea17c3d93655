"""The screen Start: a spreadsheet, an example, an empty line or a recent project."""

import datetime
import functools
from pathlib import PurePosixPath
from urllib.parse import urlencode

from nicegui import ui

from albcore.app.given import replay
from albcore.app.project import archive
from albcore.app.project.document import Document
from albcore.app.project.examples import EMPTY, EXAMPLES, Example
from albcore.app.project.importing import Importing
from albcore.app.project.merging import words
from albcore.app.project.old_drafts import draft_steps, upload_path
from albcore.app.project.store import Files
from albcore.app.screens.importing import ImportScreen, first_reading
from albcore.app.screens.parts import (
    Action,
    Part,
    ask,
    attempt,
    box,
    button,
    card,
    field,
    heading,
    icon_button,
    labelled,
    text,
    uploader,
)
from albcore.app.workspace import DELETED, Desk, Workspace

_MOST_RECENT = 200


def address_of(name: str, screen: str = "") -> str:
    return f"project?{urlencode({'project': name, **({'screen': screen} if screen else {})})}"


def go_to(desk: Desk, screen: str = "") -> None:
    ui.navigate.to(address_of(desk.project.name, screen))


def start_screen(workspace: Workspace) -> None:
    def create(name: str, files: Files, screen: str = "") -> None:
        go_to(workspace.create(name, files), screen)

    async def take(name: str, content: bytes) -> None:
        errands = workspace.errands
        if name.casefold().endswith((archive.SUFFIX, ".zip")):
            create(PurePosixPath(name).stem, await errands.run(f"Reading {name}", lambda _: archive.unpacked(content)))
            return
        importing = await first_reading(errands, Importing(workspace.setup, workspace.line), name, content)

        def finish(document: Document) -> None:
            desk = workspace.create(title.value or "", document.files())
            line = importing.keys["line"]
            cycle_time = words(line.get("cycle_time")) or None
            replay(desk.project, draft_steps(upload_path(name, content), None, cycle_time, line.get("stations")))
            go_to(desk)

        with body.clear():
            with box("buttons"):
                heading(f"Import {name}", 1).classes("import-title grow")
                title = field("The project's name", PurePosixPath(name).stem).classes("project-name")
            ImportScreen(errands, importing, "Create the project", finish, asks_pace=True)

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
            _projects(workspace)


def _projects(workspace: Workspace) -> None:
    def do(action: Action) -> bool:
        is_done = attempt(action)
        listing.refresh()
        return is_done

    def rename(name: str) -> None:
        ask("Rename the project", "Its name", "Rename", lambda new: do(lambda: workspace.rename(name, new)), name)

    def draw() -> None:
        recent, deleted = list(workspace.recent().items()), list(workspace.deleted().items())
        for name, changed in recent[:_MOST_RECENT]:
            with box("listed"):
                with box("offer grow", "a") as link:
                    link.props["href"] = address_of(name)
                    text(name, "strong")
                    text(f"Changed {_moment(changed)}", "muted")
                icon_button("edit", f"Rename {name}", functools.partial(rename, name))
                delete = functools.partial(workspace.delete, name)
                icon_button("delete_outline", f"Delete {name}", functools.partial(do, delete))
        if not recent:
            text("None yet. Each line that you open is kept here, with every edit.", "empty")
        if deleted:
            heading("Deleted", 3)
            text(f"These are kept until you remove the folder {DELETED} yourself.", "muted small")
        for folder, when in deleted[:_MOST_RECENT]:
            with box("entry"):
                with box("grow"):
                    text(folder.name, "strong")
                    text(f"Deleted {_moment(when)}", "muted")
                restore = functools.partial(workspace.restore, folder)
                labelled(button("Restore", functools.partial(do, restore), kind="flat"), f"Restore {folder.name}")

    listing = Part("stack", lambda: (workspace.recent(), workspace.deleted()), draw)
    listing.refresh()


def _moment(seconds: float) -> str:
    return f"{datetime.datetime.fromtimestamp(seconds):%d %b %Y, %H:%M}"
