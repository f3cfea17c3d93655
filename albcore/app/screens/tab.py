"""One browser tab on a project, as its screens see it."""

from collections.abc import Callable
from urllib.parse import urlencode

import attrs

from albcore.app.project.document import Document
from albcore.app.project.project import Project
from albcore.app.screens.parts import Action, attempt
from albcore.app.workspace import Desk, Workspace
from albcore.extensions.registry import Registry


@attrs.define
class Tab:
    """`show` goes to another screen, and `refresh` brings the shown one up to date."""

    workspace: Workspace
    desk: Desk
    show: Callable[[str], None]
    refresh: Callable[[], None]

    @property
    def project(self) -> Project:
        return self.desk.project

    @property
    def document(self) -> Document:
        return self.desk.project.document

    @property
    def registry(self) -> Registry:
        return self.workspace.setup.registry

    def do(self, action: Action) -> bool:
        """Whether it was done. The screen shows the project as it is afterwards, either way."""
        self.workspace.jobs.give_way()
        is_done = attempt(action)
        self.refresh()
        return is_done

    def edit(self, words: str, change: Callable[[Document], Document]) -> bool:
        return self.do(lambda: self.project.edit(words, change(self.document)))

    def save(self) -> None:
        self.do(lambda: self.desk.saver.save(self.workspace.errands))

    def address(self, path: str, **query: str) -> str:
        return f"{path}?{urlencode({'project': self.project.name, **query})}"
