"""Drives an editor by its command, through its page, or by the actions of a session."""

import http.client
import json
import signal
import subprocess
import sys
import tempfile
import time
from urllib.parse import urlsplit

from albcore.app import standing
from albcore.app.actions import perform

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
        return json.loads(self.request("GET", f"{self.path}state")[1])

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
    """Tasks are named by their ids."""

    def __init__(self, page):
        self.page = page

    @property
    def ids(self):
        return [task["id"] for task in json.loads(self.page.text_content("#line"))["tasks"]]

    def block(self, task):
        return self.page.locator(f"#board [data-task='{self.ids.index(task)}']").first

    def stations(self):
        """The tasks of each station as they are drawn, from the bottom up."""
        self.rest()
        script = "all => all.map((each) => [each.closest('[data-station]').dataset.station, each.dataset.task])"
        ids, found = self.ids, {}
        for station, task in self.page.eval_on_selector_all("#board [data-task]", script):
            found.setdefault(int(station), {})[ids[int(task)]] = None
        return [list(found.get(number, ())) for number in range(1, max(found, default=0) + 1)]

    def marked(self, name):
        self.rest()
        ids = self.ids
        found = self.page.eval_on_selector_all(f"#board .task.{name}", "all => all.map((each) => each.dataset.task)")
        return sorted({ids[int(task)] for task in found})

    def hold(self, task, over):
        """Drags a task to the top of what a selector finds, and keeps the button down."""
        self.block(task).hover()
        self.page.mouse.down()
        box = self.page.locator(over).first.bounding_box()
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
        self.page.click(selector)
        self.rest()

    def text(self, selector):
        self.rest()
        return self.page.inner_text(selector)

    def wait_for(self, selector, text):
        self.page.locator(selector, has_text=text).first.wait_for(timeout=90_000)

    def rest(self):
        """Waits until every edit has had its answer."""
        self.page.wait_for_selector("body:not([aria-busy='true'])", state="attached")


def do(session, action, **fields):
    return perform(session, action, {"revision": session.revision, **fields})


def position(session, task):
    return [each.id for each in session.source.run.line.tasks].index(task)


def move(session, task, station, new=False):
    return do(session, "move", task=position(session, task), station=station, new=new, before=None, place=None)["said"]


def pin(session, task, equipment=False):
    do(session, "pin", task=position(session, task), station=True, equipment=equipment)


def stations(session):
    return [[each.task for each in station.tasks] for station in session.checked.stations]


def finish(session):
    deadline = time.monotonic() + 90
    while session.activity.is_running:
        assert time.monotonic() < deadline
        time.sleep(0.02)
        session.poll()
    return standing.solver_words(session)
