"""The projects folder, and the projects in it that are open."""

import itertools
import shutil
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import attrs

from albcore.app.board.saving import Saver
from albcore.app.board.session import Session
from albcore.app.board.views import BoardView
from albcore.app.jobs.queue import Jobs
from albcore.app.project.importing import Importing
from albcore.app.project.model import Setup
from albcore.app.project.project import PROJECT_FILE, Project, facts_in, folder_name
from albcore.app.project.run_file import RUN_FILE
from albcore.app.project.store import Files
from albcore.app.what_if import WhatIf
from albcore.errors import InputError

_SECONDS_BETWEEN_LOOKS = 0.5


@attrs.define(eq=False)
class Desk:
    """All that goes with an open project. Every tab on the project shares it."""

    project: Project
    session: Session
    view: BoardView
    saver: Saver
    what_if: WhatIf
    # Reads the command's input again, for the project that was made from it.
    refresh: Callable[[], str] | None = None

    def board_state(self, in_view: range | None = None) -> dict[str, Any]:
        self.session.watch()
        return self.view.state(self.saver.saved == self.project.document and not self.project.changed, in_view)

    def read_again(self) -> str:
        said = self.project.read_again()
        return f"{said} {self.refresh() if self.refresh else ''}".strip()


@attrs.define
class Workspace:
    """`line` holds the command's keys for a new project, and `out` is where every Save goes, if it names a folder.
    `compare` is the plan that it sets beside the board's in reports.

    `first` is the project that the command has opened. `asking` is its input instead, while a question is open.
    """

    folder: Path
    setup: Setup
    jobs: Jobs
    line: Mapping[str, Any] = attrs.field(factory=dict)
    out: Path | None = None
    compare: Path | None = None
    first: Desk | None = None
    asking: tuple[Importing, Callable[[], Desk]] | None = None
    desks: dict[str, Desk] = attrs.field(factory=dict)
    _next_look: float = 0.0

    def recent(self) -> dict[str, float]:
        """Each project's name with the time of its last change, the newest first."""
        found = {}
        for path in self.folder.glob(f"*/{RUN_FILE}"):
            if not path.parent.name.startswith(".") and not path.parent.is_symlink():
                found[path.parent.name] = max(each.lstat().st_mtime for each in path.parent.glob("[!.]*"))
        return dict(sorted(found.items(), key=lambda pair: -pair[1]))

    def made_from(self, origin: str) -> list[str]:
        paths = {name: self.folder / name / PROJECT_FILE for name in self.recent()}
        return [
            name for name, at in paths.items() if at.is_file() and facts_in(at.read_bytes()).get("origin") == origin
        ]

    def open(self, name: str) -> Desk:
        """Only a name from the folder's own listing is opened, so no request can lead anywhere else."""
        if name not in self.desks:
            if name not in self.recent():
                raise InputError(f"There is no project '{name}' in {self.folder}.")
            project = Project(self.folder / name, self.setup)
            session = Session(project, self.jobs)
            saver = Saver(project, self.out, compare=self.compare)
            self.desks[name] = Desk(project, session, BoardView(session), saver, WhatIf(project, self.jobs))
        return self.desks[name]

    def create(self, name: str, files: Files) -> Desk:
        """A new project, under a name that no other has. It appears whole or not at all."""
        name = folder_name(name)
        names = itertools.chain([name], (f"{name} {number}" for number in itertools.count(2)))
        scratch = self.folder / f".new-{time.time_ns()}"
        try:
            scratch.mkdir(parents=True)
            for path, content in files.items():
                (scratch / path).parent.mkdir(parents=True, exist_ok=True)
                (scratch / path).write_bytes(content)
            taken = {each.casefold() for each in (*(path.name for path in self.folder.iterdir()), *self.desks)}
            name = next(each for each in names if each.casefold() not in taken)
            scratch.rename(self.folder / name)
        except OSError as error:
            shutil.rmtree(scratch, ignore_errors=True)
            raise InputError(
                f"No project can be made in {self.folder}: {error.strerror}. Name another folder with --projects."
            ) from None
        return self.open(name)

    def poll(self) -> None:
        self.jobs.poll()
        is_time_to_look = self._next_look < time.monotonic()
        if is_time_to_look:
            self._next_look = time.monotonic() + _SECONDS_BETWEEN_LOOKS
        for desk in self.desks.values():
            if is_time_to_look:
                desk.project.look_at_disk()
            desk.session.poll()

    def close(self) -> None:
        self.jobs.close()
        if self.asking:
            self.asking[0].close()
        for desk in self.desks.values():
            desk.project.store.close()
        self.desks.clear()
