"""Opens what the command names. The input is copied into a project, which the same input finds again."""

import functools
import hashlib
import itertools
import json
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal

import attrs

from albcore.app.board.saving import PINNED
from albcore.app.project import run_file
from albcore.app.project.converting import cell_of, imported, picture_names
from albcore.app.project.document import Document
from albcore.app.project.importing import Importing
from albcore.app.project.merging import differences, merged
from albcore.app.project.old_drafts import DraftStep, draft_steps
from albcore.app.project.project import MAIN, PROJECT_FILE, Project, folder_name
from albcore.app.project.record import AS_READ, IMPORTED, record_of, remarks_of
from albcore.app.project.store import InUse
from albcore.app.workspace import Desk, Workspace
from albcore.checking.checker import assignment_faults
from albcore.errors import InputError, notify
from albcore.model.plan import Plan
from albcore.model.words import count
from albcore.reading.api import read_run
from albcore.reading.limits import MOST_FILE_BYTES
from albcore.reading.plans.files import read_plan
from albcore.reading.runfile.syntax import load_toml
from albcore.reading.runs import is_run_file
from albcore.reading.sheets.encodings import read_text
from albcore.reading.sheets.files import first_bytes
from albcore.solving.check import check
from albcore.solving.solve import compose, rulebook_of


@attrs.define
class Given:
    """The command's input and flags."""

    workspace: Workspace
    path: Path
    plan: Path | None = None
    cycle_time: str | None = None
    stations: int | None = None
    order: Literal["rows", "any"] | None = None
    _inputs: tuple[Path, ...] = ()
    _name: str = ""

    def open(self) -> None:
        """A spreadsheet that leaves a question open goes to the import screen first."""
        workspace, desk = self.workspace, self._earlier()
        if is_run_file(self.path):
            is_own = desk and desk.project.folder.resolve() == self.path.resolve().parent
            workspace.first = self._opened(desk, None if is_own else self._run_file())
            return
        importing = self._spreadsheet(desk)
        if importing.found.questions:
            workspace.asking = importing, functools.partial(self._opened, desk)
        else:
            workspace.first = self._opened(desk, self._document_of(importing))

    @property
    def _origin(self) -> str:
        return hashlib.sha256(os.fsencode(self.path.resolve())).hexdigest()[:24]

    def _earlier(self) -> Desk | None:
        workspace, path = self.workspace, self.path.resolve()
        if path.name == run_file.RUN_FILE and path.parent.parent == workspace.folder.resolve() and path.is_file():
            return workspace.open(path.parent.name)
        for name in workspace.made_from(self._origin):
            try:
                return workspace.open(name)
            except InUse:
                notify("another editor has this line open. Each keeps its own edits.")
        return None

    def _flags_into(self, keys: dict[str, Any]) -> dict[str, Any]:
        if self.cycle_time:
            run_file.set_cycle_time(keys, run_file.typed(self.cycle_time))
        keys["line"] |= {key: value for key, value in (("stations", self.stations), ("order", self.order)) if value}
        return keys

    def _run_file(self) -> Document:
        """The run file with its files, all by their new paths in the project."""
        setup, home = self.workspace.setup, self.path.parent
        run = read_run(
            self.path, cycle_time=self.cycle_time, stations=self.stations, order=self.order, plugins=setup.plugins
        )
        rulebook_of(compose(run, **setup.settings))
        self._inputs, self._name = run.inputs, _name_of(self.path)
        if self.path.name == PINNED:
            self._name = re.sub(r"-edited(-\d+)?$", "", self.path.resolve().parent.name)
        written, copies = load_toml(self.path), dict[Path, str]()
        # The studies' tables name their files only when a study runs.
        orders = written.get("sequence", {}).get("orders")
        inputs = {path.resolve() for path in [*run.inputs[1:], *([home / orders] if isinstance(orders, str) else [])]}

        def new_path(text: str) -> str:
            file = Path(os.path.realpath(home / text.replace("\\", "/").replace("\0", "")))
            if file in inputs and file not in copies and file.is_file():
                name = folder_name(file.stem) + file.suffix
                names = (f"{IMPORTED}/{f'{n} {name}' if n > 1 else name}" for n in itertools.count(1))
                copies[file] = next(each for each in names if each.casefold() not in map(str.casefold, copies.values()))
            return copies.get(file, text)

        keys = self._flags_into(run_file.with_texts(written, new_path))
        data = {name: file.read_bytes() for file, name in copies.items()}
        for name in picture_names(keys, run.line):
            if (picture := (home / name).resolve()).is_file() and picture.is_relative_to(home.resolve()):
                data[name] = picture.read_bytes()
        return imported(Document(run_file.text_of(keys, read_text(self.path).replace("\r\n", "\n")), data), setup)

    def _spreadsheet(self, desk: Desk | None) -> Importing:
        first_bytes(self.path, MOST_FILE_BYTES)
        importing = Importing(self.workspace.setup, earlier=desk.project.document_of(MAIN) if desk else None)
        self._flags_into(importing.keys)
        name, content = folder_name(self.path.stem) + self.path.suffix, self.path.read_bytes()
        importing.take(name, content)
        self._inputs, self._name = (self.path,), _name_of(self.path)
        return importing

    def _document_of(self, importing: Importing) -> Document:
        found = importing.found
        if not found.totals:
            doubts = [f"{each.place}: {each.text} Start albcore again to answer that." for each in found.questions]
            raise InputError(*(found.located(each, self.path) for each in [*found.faults, *doubts]))
        return importing.document()

    def _opened(self, desk: Desk | None, theirs: Document | None) -> Desk:
        workspace = self.workspace
        plan_bytes = self.plan.read_bytes() if self.plan and first_bytes(self.plan, MOST_FILE_BYTES) else None
        digest = plan_bytes and hashlib.sha256(plan_bytes).hexdigest()[:24]
        is_new = desk is None
        if desk is None:
            assert theirs is not None
            facts = json.dumps({"format": 1, "origin": self._origin}).encode()
            desk = workspace.create(self._name, {**theirs.files(), PROJECT_FILE: facts})
        project = desk.project
        project.open_scenario(MAIN)
        if is_new:
            project.said = " ".join(str(each) for each in remarks_of(project.document)[:20] if each.kind != "routine")
        else:
            project.said = f"Your earlier work is back. {self._merge(project, theirs) if theirs else ''}".strip()
        if self.plan and project.facts.get("plan") != digest:
            document = project.document.with_plan(self._plan_in(self.plan, project))
            project.edit(f"Open {self.plan.name}", document, replacing=is_new, facts={"plan": digest})
        if is_new:
            replay(project, draft_steps(self.path, plan_bytes, self.cycle_time, self.stations))
        files = (*self._inputs, *workspace.setup.plugins, *filter(None, [self.plan, workspace.compare]))
        desk.saver.stem, desk.saver.inputs = self._name, files
        if project.model.live:
            desk.saver.compared(project.model.live.run)  # A file that is no plan is refused now.
        desk.saver.require_writable()
        if theirs:
            project.watch(list(self._inputs))
            desk.refresh = lambda: self._refresh(desk)
        workspace.first, workspace.asking = desk, None
        return desk

    def _refresh(self, desk: Desk) -> str:
        """While the input cannot be read, it still counts as changed."""
        project = desk.project
        theirs = self._run_file() if is_run_file(self.path) else self._document_of(self._spreadsheet(desk))
        project.watch(list(self._inputs))
        return self._merge(project, theirs)

    def _merge(self, project: Project, theirs: Document) -> str:
        mine = project.document_of(MAIN)
        if mine.fault:
            return ""
        if all(record_of(mine)[key] == record_of(theirs)[key] for key in ("rules", "tables")) and all(
            mine.data.get(name) == content for name, content in theirs.data.items() if "/" in name and name != AS_READ
        ):
            return ""
        project.open_scenario(MAIN)
        document = merged(mine, theirs, project.setup.registry)
        changes = count(len(list(differences(mine, document))), "change")
        return (
            f"{self.path.name} was read again, with {changes}. {project.edit(f'Read {self.path.name} again', document)}"
        )

    def _plan_in(self, path: Path, project: Project) -> Plan:
        """The plan as `check` completes it. A task that it cannot place is left for the planner to place."""
        if project.model.live is None:
            raise InputError(f"{self.path}: {project.model.faults[0]}")
        run = project.model.live.run
        plan = check(run, read_plan(path, run, plugins=project.setup.plugins)).plan
        for fault in assignment_faults(run.line, plan):
            notify(f"{path}: {fault.message}.")
        return plan


def _name_of(path: Path) -> str:
    return path.resolve().parent.name if path.stem.lower() in ("run", "line", "tasks", "config") else path.stem


def replay(project: Project, steps: Sequence[DraftStep]) -> None:
    """Make the steps of an old draft the project's own."""
    start = project.document
    for step in steps:
        keys = start.keys()
        if step.cycle_time:
            run_file.set_cycle_time(keys, run_file.typed(cell_of(step.cycle_time)))
        project.edit(step.words, attrs.evolve(start.with_keys(keys), board=step.board))
    if steps:
        project.said = "Your earlier edits are back, and can be undone."
