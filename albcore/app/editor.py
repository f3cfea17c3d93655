"""The editor behind the server: first perhaps a file to open, and then a session."""

from typing import Any

from albcore.app import views
from albcore.app.actions import ACTIONS, Fields, perform
from albcore.app.rows import Rows
from albcore.app.session import Session
from albcore.app.uploads import Uploads
from albcore.errors import InputError


class Editor:
    def __init__(self, session: Session | None, uploads: Uploads) -> None:
        self.session, self.uploads = session, uploads
        self._state: dict[str, Any] = {}
        self._rows = Rows()

    @property
    def actions(self) -> set[str]:
        """What may be posted now. Once a line is open, no request can open another."""
        return set(ACTIONS) if self.session else {"upload", "read", "open"}

    def page(self) -> str:
        return views.board_page(self.session) if self.session else views.opening_page(self.uploads.flags)

    def state(self) -> dict[str, Any]:
        assert self.session is not None
        if self._state.get("version") != self.session.version:
            self._state = views.state(self.session, self._rows)
        return self._state

    def act(self, name: str, data: object) -> dict[str, Any]:
        if self.session:
            answer = perform(self.session, name, data)
            return answer if name == "try" else answer | {"state": self.state()}
        if name == "read":
            fields = Fields(data, {"cycle_time": (str,), "stations": (int, type(None))})
            preview = self.uploads.read(fields["cycle_time"], fields["stations"])
            return {"html": views.preview(preview), "is_ready": preview.source is not None}
        Fields(data, {})
        if self.uploads.preview is None or self.uploads.preview.source is None:
            raise InputError("Choose a spreadsheet that can be read first.")
        self.session = Session(self.uploads.preview.source)
        self.uploads.keep()
        return {}

    def poll(self) -> None:
        if self.session:
            self.session.poll()

    def close(self) -> None:
        self.uploads.discard()
        if self.session:
            self.session.close()
