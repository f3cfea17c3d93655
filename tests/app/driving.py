"""Drives an editor by its command, through its page, or by the actions of a session."""

import http.client
import json
import re
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from albcore.app.board import standing
from albcore.app.board.actions import perform

PATIENCE = 120_000  # Milliseconds, for a loaded machine.
QUICK = ("--engine", "cpsat", "--workers", "1")


class Server:
    def __init__(self, *arguments):
        self._errors = tempfile.TemporaryFile("w+")  # noqa: SIM115
        command = [sys.executable, "-m", "albcore", "edit", "--no-browser", *map(str, arguments)]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=self._errors, text=True)
        self.address = self.process.stdout.readline().strip()
        assert self.address.startswith("http://127.0.0.1:"), self.end()
        self.port, self.path = urlsplit(self.address).port, urlsplit(self.address).path

    def request(self, method, path, body=None, headers=None):
        """The status and the text. It goes to this editor's port, whatever the headers say."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=30)
        try:
            connection.request(method, path, body, headers or {})
            response = connection.getresponse()
            return response.status, response.read().decode()
        finally:
            connection.close()

    def state(self):
        return json.loads(self.request("GET", f"{self.path}board/state")[1])

    def settled(self):
        """The state once the solver is idle. It may begin a job by itself, so it must be found idle twice."""
        idle, deadline = 0, time.monotonic() + 90
        while idle < 2:
            assert time.monotonic() < deadline
            time.sleep(0.06)
            state = self.state()
            idle = 0 if state["job"] else idle + 1
        return state

    def end(self, by=signal.SIGINT):
        """What it wrote to standard error."""
        if self.process.poll() is None:
            self.process.send_signal(by)
        try:
            self.process.wait(20)
        finally:
            self.process.kill()
        self._errors.seek(0)
        return self._errors.read()


class Tab:
    """A browser's tab on the screens. Every step waits for what it needs, and controls are found by their words."""

    def __init__(self, page):
        self.page = page
        page.set_default_timeout(PATIENCE)

    def ready(self):
        self.page.wait_for_function("window.did_handshake")
        return self

    def button(self, words, within=None):
        return (within or self.page).get_by_role("button", name=words, exact=True).first

    def press(self, words):
        """The button with these words, in the dialog if one is open."""
        self.button(words, self.dialog if self.dialog.count() else None).click()

    def go(self, screen, page=None):
        nav = self.page.get_by_role("navigation")
        self.button(screen, nav).click()
        nav.locator("[aria-current=page]", has_text=screen).wait_for()
        if page:
            self.press(page)
            self.page.locator("[aria-pressed=true]", has_text=page).wait_for()

    @property
    def dialog(self):
        return self.page.locator(".dialog").last

    def see(self, words, selector="body"):
        self.page.locator(selector).get_by_text(words).first.wait_for()

    def stands(self, words):
        self.page.locator(".standing", has_text=words).wait_for()

    def until(self, is_done):
        deadline = time.monotonic() + PATIENCE / 1000
        while not is_done():
            assert time.monotonic() < deadline
            self.page.wait_for_timeout(50)

    def field(self, label):
        return self.page.get_by_label(re.compile(f"^{re.escape(label)}( \\*)?$")).last

    def enter(self, label, text):
        self.field(label).fill(text)
        self.field(label).press("Enter")

    def pick(self, label, *options):
        self.page.locator(".q-select", has=self.field(label)).last.click()
        for option in options:
            self.page.locator(".q-menu").get_by_role("option", name=option, exact=True).click()
        if self.page.locator(".q-select--multiple.q-field--focused").count():
            self.page.keyboard.press("Tab")
        self.page.locator(".q-menu").wait_for(state="detached")

    def upload(self, path):
        self.page.locator("input[type=file]").last.set_input_files(path)

    def fill(self, fields):
        """A tuple is picked from a list, a path is uploaded, and text is typed."""
        for label, value in fields.items():
            if isinstance(value, tuple):
                self.pick(label, *value)
            elif isinstance(value, Path):
                self.page.locator(".form-field", has=self.field(label)).locator("input[type=file]").set_input_files(
                    value
                )
                self.see(value.name, ".dialog")
            elif value is True:
                self.page.get_by_role("checkbox", name=label, exact=True).click()
            else:
                self.field(label).fill(value)

    def confirm(self, words):
        self.button(words, self.dialog).click()
        self.page.locator(".dialog").wait_for(state="detached")

    def open_form(self, noun, title):
        self.press(f"Add {noun}")
        self.dialog.locator(".offer", has=self.page.get_by_text(title, exact=True)).click()
        self.page.locator(".offers").wait_for(state="detached")
        self.dialog.get_by_role("heading", name=title).wait_for()

    def add(self, noun, title, fields=None):
        """Adds a layout, a rule or an objective on the screen Line."""
        self.open_form(noun, title)
        self.fill(fields or {})
        self.confirm("Add")

    def cell(self, row, column):
        return self.page.locator(f".ag-row[row-id='{row}'] [col-id='c{column}']")

    def type(self, row, column, text):
        self.cell(row, column).dblclick()
        self.page.locator(".ag-cell-inline-editing input").fill(text)
        self.page.keyboard.press("Enter")

    def paste(self, row, column, text):
        self.cell(row, column).click()
        self.page.evaluate("text => navigator.clipboard.writeText(text)", text)
        self.page.keyboard.press("Control+v")

    def role(self, letter, words):
        self.page.get_by_label(f"Role of column {letter}", exact=True).select_option(label=words)

    def board(self):
        return Board(self.page)


class Board:
    """The board within its tab. Tasks are named by their ids."""

    def __init__(self, page):
        self.page, self.frame = page, page.frame_locator("#board")
        self.find("#cards div").first.wait_for()

    def find(self, selector):
        return self.frame.locator(selector)

    @property
    def ids(self):
        return [task["id"] for task in json.loads(self.find("#line").text_content())["tasks"]]

    def block(self, task):
        return self.find(f"#board [data-task='{self.ids.index(task)}']").first

    def stations(self):
        """The tasks of each station as they are drawn, from the bottom up."""
        self.rest()
        script = "all => all.map((each) => [each.closest('[data-station]').dataset.station, each.dataset.task])"
        ids, found = self.ids, {}
        for station, task in self.find("#board [data-task]").evaluate_all(script):
            found.setdefault(int(station), {})[ids[int(task)]] = None
        return [list(found.get(number, ())) for number in range(1, max(found, default=0) + 1)]

    def marked(self, name):
        self.rest()
        ids = self.ids
        found = self.find(f"#board .task.{name}").evaluate_all("all => all.map((each) => each.dataset.task)")
        return sorted({ids[int(task)] for task in found})

    def hold(self, task, over):
        """Drags a task to the top of what a selector finds, and keeps the button down."""
        self.block(task).hover()
        self.page.mouse.down()
        box = self.find(over).first.bounding_box()
        self.page.mouse.move(box["x"] + box["width"] / 2, box["y"] + 30, steps=3)

    def drag(self, task, station):
        self.hold(task, f"[data-column='{station}']" if isinstance(station, int) else station)
        self.page.mouse.up()
        self.rest()

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
        self.rest()

    def click(self, selector):
        self.find(selector).first.click()
        self.rest()

    def text(self, selector):
        self.rest()
        return self.find(selector).first.inner_text()

    def wait_for(self, selector, text):
        self.find(selector).filter(has_text=text).first.wait_for()

    def rest(self):
        """Waits until every edit has had its answer."""
        self.find("body:not([aria-busy='true'])").wait_for(state="attached")


def do(desk, action, **fields):
    at = {"at": None} if "task" in fields else {}
    return perform(desk.session, action, {"revision": desk.project.revision, **at, **fields})


def move(desk, task, station, **more):
    return do(desk, "move", task=task, station=station, **{"new": False, "before": None, "place": None} | more)["said"]


def pin(desk, task, *parts):
    do(desk, "pin", task=task, parts=["station", *parts])


class _OnTheSpot:
    """Does errands in this process, which spares each test the start of another."""

    async def run(self, title, work):
        return work(lambda words: None)


def save(desk):
    with pytest.raises(StopIteration) as ended:
        desk.saver.save(_OnTheSpot()).send(None)
    return ended.value.value


def stations(desk):
    return [[each.task for each in station.tasks] for station in desk.project.checked.stations]


def wait(desk, is_done):
    deadline = time.monotonic() + PATIENCE / 1000
    while not is_done():
        assert time.monotonic() < deadline
        time.sleep(0.02)
        desk.session.jobs.poll()


def finish(desk):
    wait(desk, lambda: not desk.session.activity.is_running)
    return standing.solver_words(desk.session)
