"""Editors, in this process or their own, and a browser's tabs on them."""

from pathlib import Path

import pytest

import albcore
from albcore.app.session import Session
from albcore.app.source import Flags, Source
from tests.app.driving import Server, Tab
from tests.reporting.conftest import browser  # noqa: F401


@pytest.fixture(autouse=True)
def own_folders(tmp_path, monkeypatch):
    """Drafts and saved files stay out of the user's folders and the repository."""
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
        pages.append(page := browser.new_page(viewport={"width": 1280, "height": 800}))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda message: "Failed to load resource" in message.text or faults.append(message.text))
        page.on("request", lambda request: request.url.startswith(tuple(addresses)) or faults.append(request.url))
        page.goto(server.address)
        return Tab(page)

    yield visited
    for page in pages:
        page.close()
    assert faults == []


@pytest.fixture
def open_session():
    """Opens a session in this process, without a server."""
    sessions = []

    def opened(run, plan=None, **flags):
        flags = Flags(**{"settings": {"engine": "cpsat", "workers": 1}} | flags)
        read = albcore.read_run(run, cycle_time=flags.cycle_time, stations=flags.stations, plugins=flags.plugins)
        sessions.append(Session(Source.of(read, flags, plan and Path(plan))))
        return sessions[-1]

    yield opened
    for session in sessions:
        session.close()
