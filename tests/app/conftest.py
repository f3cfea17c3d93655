"""Editors, in this process or their own, and a browser's tabs on them."""

from pathlib import Path

import pytest

from albcore.app.given import Given
from albcore.app.jobs.queue import Jobs
from albcore.app.project.model import Setup
from albcore.app.workspace import Workspace
from tests.app.driving import Server, Tab
from tests.reporting.conftest import browser  # noqa: F401

_CLIPBOARD = ["clipboard-read", "clipboard-write"]


@pytest.fixture(autouse=True)
def own_folders(tmp_path, monkeypatch):
    """Projects and saved files stay out of the user's folders and the repository."""
    monkeypatch.setenv("ALBCORE_STATE", str(tmp_path / "state"))
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def launch():
    """Starts `albcore edit` with these arguments. The test fails if an editor prints a traceback."""
    servers = []

    def launched(*arguments):
        servers.append(Server(*arguments))
        return servers[-1]

    yield launched
    errors = [server.end() for server in servers]
    assert [text for text in errors if "Traceback" in text] == []


@pytest.fixture
def visit(browser):  # noqa: F811
    """Opens a tab. The test fails if its script fails, or if it asks any other server for anything."""
    faults, addresses, pages = [], [], []

    def visited(server):
        addresses.append(server.address)
        # A tab behind another is drawn only once a second, so each has a window of its own.
        pages.append(page := browser.new_page(viewport={"width": 1280, "height": 720}, permissions=_CLIPBOARD))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda message: _is_harmless(message.text) or faults.append(message.text))
        page.on("request", lambda request: request.url.startswith(tuple(addresses)) or faults.append(request.url))
        page.goto(server.address)
        return Tab(page).ready()

    yield visited
    for page in pages:
        page.close()
    assert faults == []


def _is_harmless(message):
    """A refused edit and a server that a test has killed are logged by the browser itself."""
    return "Failed to load resource" in message or "WebSocket connection to" in message


@pytest.fixture(scope="module")
def jobs():
    """One solver's process for all the tests of a file."""
    jobs = Jobs()
    yield jobs
    jobs.close()


@pytest.fixture
def edit(jobs, tmp_path):
    """Opens an input as the command does, in this process and without a server. `edit.close()` ends that editor."""
    workspaces = []

    def opened(path, plan=None, *, out=None, plugins=(), settings=None, **flags):
        setup = Setup(plugins, settings or {"engine": "cpsat", "workers": 1})
        workspaces.append(workspace := Workspace(tmp_path / "projects", setup, jobs, out=out))
        Given(workspace, Path(path), plan and Path(plan), **flags).open()
        return workspace.first

    def close():
        while workspaces:
            for desk in workspaces.pop().desks.values():
                desk.session.stop()
                desk.project.store.close()

    opened.close = close
    yield opened
    close()
