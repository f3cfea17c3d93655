"""The addresses of the screens."""

from fastapi.responses import RedirectResponse
from nicegui import app, ui

from albcore.app.project.document import Document
from albcore.app.screens.errands import errand_note
from albcore.app.screens.importing import ImportScreen
from albcore.app.screens.parts import box, card, heading, text
from albcore.app.screens.shell import Shell, home_link, start_link
from albcore.app.screens.start import address_of, go_to, start_screen
from albcore.app.workspace import Workspace
from albcore.errors import AlbcoreError

_HEAD = '<link rel="stylesheet" href="static/screens.css"><script type="module" src="static/screens.js"></script>'


def add_pages(workspace: Workspace) -> None:
    app.colors(primary="#0b5c94", negative="#b3261e", positive="#00805d")
    ui.add_head_html(_HEAD, shared=True)

    @ui.page("/")
    def first() -> RedirectResponse | None:
        if workspace.asking is None:
            return RedirectResponse(address_of(workspace.first.project.name) if workspace.first else "start")
        importing, finish = workspace.asking

        def go_on(document: Document) -> None:
            go_to(workspace.first or finish(document))

        _top(workspace)
        workspace.errands.jobs.prepare()
        with box("screen"):
            ImportScreen(workspace.errands, importing, "Go on", go_on, asks_pace=True)
        return None

    @ui.page("/start")
    def start() -> None:
        _top(workspace)
        workspace.errands.jobs.prepare()
        start_screen(workspace)

    @ui.page("/project")
    def project(project: str = "", screen: str = "") -> None:
        try:
            desk = workspace.open(project)
        except AlbcoreError as error:
            _top(workspace)
            with box("screen"), card(classes="narrow"):
                heading("This project cannot be opened")
                text(str(error), "fault")
        else:
            errand_note(workspace.errands)
            Shell(workspace, desk, screen)


def _top(workspace: Workspace) -> None:
    errand_note(workspace.errands)
    with box("top", "header"):
        home_link()
        with box("tabs", "nav"):
            start_link()
