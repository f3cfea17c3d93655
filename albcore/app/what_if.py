"""A project's studies. Each keeps the document that it was made from, so that no later edit can falsify it."""

import contextlib
import datetime
import functools
import itertools
from collections.abc import Mapping
from typing import Any

import attrs

from albcore.app.board.remedies import remedied
from albcore.app.jobs.process import News
from albcore.app.jobs.queue import Job, Jobs
from albcore.app.jobs.studies import Finding, Point, study
from albcore.app.project.board import Board
from albcore.app.project.document import Document
from albcore.app.project.faults import fault_of
from albcore.app.project.project import Project, folder_name
from albcore.app.project.store import REPORTS
from albcore.errors import InputError
from albcore.model.run import Run
from albcore.reporting.atomic_files import prepare_folder, write_atomically

TITLES = {
    "sweep": "Sweep",
    "front": "Trade-offs",
    "rule_costs": "Rule costs",
    "simulation": "Simulation",
    "sequence": "Launch order",
}
STUDIES_OF_A_PLAN = ("simulation", "sequence")


@attrs.define(eq=False)
class Inquiry:
    """A study that was asked for. `progress` is its latest word."""

    kind: str
    scenario: str
    document: Document
    run: Run
    options: Mapping[str, Any]
    job: Job = attrs.field(init=False)
    progress: str = ""
    finding: Finding | None = None
    error: str = ""
    is_running: bool = True

    def is_outdated(self, project: Project) -> bool:
        is_same_plan = self.kind not in STUDIES_OF_A_PLAN or self.document.board.plan == project.document.board.plan
        return bool(project.changed) or self.document.inputs != project.document.inputs or not is_same_plan


@attrs.define
class WhatIf:
    """`latest` holds the last inquiry of each kind."""

    project: Project
    jobs: Jobs
    latest: dict[str, Inquiry] = attrs.field(factory=dict)

    def obstacle(self, kind: str) -> str:
        """Why the study cannot start, if it cannot."""
        model = self.project.model
        if model.live is None:
            return f"The line is not ready for a study. {model.faults[0]}"
        if kind == "front" and len(model.live.run.objectives) < 2:
            return "Trade-offs need two or three objectives. Add them under Line."
        if kind == "rule_costs" and not model.live.run.constraints:
            return "The line has no rules yet. Add some under Line."
        return ""

    def start(self, kind: str, options: Mapping[str, Any]) -> None:
        project = self.project
        project.require_current()
        if obstacle := self.obstacle(kind):
            raise InputError(obstacle)
        assert project.model.live
        run, plan = project.model.live.run, project.document.board.plan
        if earlier := self.latest.get(kind):
            self.jobs.cancel(earlier.job)
        inquiry = Inquiry(kind, project.scenario, project.document, run, options)
        work = functools.partial(study, kind, run, plan if plan.assignments else None, options)
        inquiry.job = self.jobs.add(f"{TITLES[kind]} ({project.name})", work, functools.partial(self._take, inquiry))
        self.latest[kind] = inquiry
        project.version += 1

    def open_point(self, inquiry: Inquiry, point: Point) -> None:
        """The point becomes a scenario of its own, so it replaces no work."""
        document = attrs.evolve(inquiry.document, board=Board(point.plan))
        if point.change:
            document = remedied(document, inquiry.run, (), point.change)
        taken, name = set(map(str.casefold, self.project.scenarios)), folder_name(point.name[:50])
        names = itertools.chain([name], (f"{name} ({number})" for number in itertools.count(2)))
        self.project.add_scenario(next(each for each in names if each.casefold() not in taken), document)

    def _take(self, inquiry: Inquiry, news: News) -> None:
        self.project.version += 1
        if not news.is_last:
            inquiry.progress = str(news.value)
            return
        folder = self.project.folder_of(inquiry.scenario)
        inquiry.is_running, inquiry.finding = False, news.value
        plugins = self.project.setup.plugin_names
        inquiry.error = " ".join(fault_of(line, folder, plugins).text for line in news.error.splitlines())
        if inquiry.finding:
            name = f"{TITLES[inquiry.kind]}, {inquiry.scenario}, {datetime.datetime.now():%Y-%m-%d %H.%M.%S}.html"
            with contextlib.suppress(
                InputError
            ):  # The page shows the finding all the same, and offers it for download.
                write_atomically(prepare_folder(self.project.folder / REPORTS, [name], [])[0], inquiry.finding.page)
