"""The projects folder, and the projects in it that are open."""

import contextlib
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
from albcore.app.jobs.errands import Errands
from albcore.app.jobs.queue import Jobs
from albcore.app.project.document import Document
from albcore.app.project.importing import Importing
from albcore.app.project.model import Setup
from albcore.app.project.project import PROJECT_FILE, Project, facts_in, folder_name
from albcore.app.project.run_file import RUN_FILE
from albcore.app.project.store import Files, Store
from albcore.app.what_if import WhatIf
from albcore.errors import InputError

_SECONDS_BETWEEN_LOOKS = 0.5
# A deleted project is only moved here, into a folder that is named after that moment in nanoseconds.
DELETED = ".deleted"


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
    asking: tuple[Importing, Callable[[Document], Desk]] | None = None
    desks: dict[str, Desk] = attrs.field(factory=dict)
    errands: Errands = attrs.field(factory=Errands)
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
            project = Project(self._folder_of(name), self.setup)
            session = Session(project, self.jobs)
            saver = Saver(project, self.out, compare=self.compare)
            self.desks[name] = Desk(project, session, BoardView(session), saver, WhatIf(project, self.jobs))
        return self.desks[name]

    def create(self, name: str, files: Files) -> Desk:
        """A new project, under a name that no other has. It appears whole or not at all."""
        name = folder_name(name)
        scratch = self.folder / f".new-{time.time_ns()}"
        try:
            scratch.mkdir(parents=True)
            for path, content in files.items():
                (scratch / path).parent.mkdir(parents=True, exist_ok=True)
                (scratch / path).write_bytes(content)
            name = self._free(name)
            scratch.rename(self.folder / name)
        except OSError as error:
            shutil.rmtree(scratch, ignore_errors=True)
            raise InputError(
                f"No project can be made in {self.folder}: {error.strerror}. Name another folder with --projects."
            ) from None
        return self.open(name)

    def rename(self, old: str, new: str) -> None:
        folder, new = self._folder_of(old), folder_name(new)
        if new.casefold() != old.casefold() and self._free(new) != new:
            raise InputError(f"There is a project '{new}' already. Choose another name.")
        self._move(folder, self.folder / new)
        if old in self.desks:
            self.desks[new] = self.desks.pop(old)

    def delete(self, name: str) -> str:
        self._move(self._folder_of(name), self.folder / DELETED / str(time.time_ns()) / name)
        if desk := self.desks.pop(name, None):
            desk.session.stop()
            desk.project.close()
            self.first = None if self.first is desk else self.first
        return f"{name} is deleted. Restore brings it back, with all its work."

    def deleted(self) -> dict[Path, float]:
        """The folder of each deleted project with the time of its deletion, the newest first."""
        folders = (path.parent for path in self.folder.glob(f"{DELETED}/*/*/{RUN_FILE}"))
        found = {each: int(each.parent.name) / 1e9 for each in folders if each.parent.name.isdecimal()}
        return dict(sorted(found.items(), key=lambda pair: -pair[1]))

    def restore(self, folder: Path) -> str:
        if folder not in self.deleted():
            raise InputError(f"'{folder.name}' is no longer among the deleted projects.")
        name = self._free(folder.name)
        self._move(folder, self.folder / name)
        with contextlib.suppress(OSError):
            folder.parent.rmdir()
        return f"{folder.name} is back." if name == folder.name else f"{folder.name} is back, as {name}."

    def poll(self) -> None:
        self.jobs.poll()
        self.errands.jobs.poll()
        is_time_to_look = self._next_look < time.monotonic()
        if is_time_to_look:
            self._next_look = time.monotonic() + _SECONDS_BETWEEN_LOOKS
        for desk in self.desks.values():
            if is_time_to_look:
                desk.project.look_at_disk()
            desk.session.poll()

    def close(self) -> None:
        self.jobs.close()
        self.errands.close()
        for desk in self.desks.values():
            desk.project.close()
        self.desks.clear()

    def _folder_of(self, name: str) -> Path:
        if name not in self.recent():
            raise InputError(f"There is no project '{name}' in {self.folder}.")
        return self.folder / name

    def _free(self, name: str) -> str:
        """The name, with a number if it is taken. Some systems' folders ignore capitals."""
        taken = {each.casefold() for each in (*(path.name for path in self.folder.iterdir()), *self.desks)}
        names = itertools.chain([name], (f"{name} {number}" for number in itertools.count(2)))
        return next(each for each in names if each.casefold() not in taken)

    def _move(self, folder: Path, target: Path) -> None:
        desk = next((each for each in self.desks.values() if each.project.folder == folder), None)
        if desk is None:
            Store(folder).close()  # This refuses a project that another albcore has open.
        elif any(each.is_running for each in desk.what_if.latest.values()):
            raise InputError(f"A study of '{folder.name}' is running, and reads its files. Stop it under What if.")
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            if desk:
                desk.project.move_to(target)
            else:
                folder.rename(target)
        except OSError as error:
            raise InputError(
                f"'{folder.name}' cannot be moved: {error.strerror}. Close its files in other programs."
            ) from None
