"""Who may talk to the server: only a page on this computer that has its token. Websockets are held to the same."""

import json
import secrets
import socket
from collections.abc import Awaitable, Callable, MutableMapping
from typing import Any

import attrs

from albcore.errors import InputError
from albcore.reading.limits import MOST_FILE_BYTES

LOOPBACK = "127.0.0.1"
MOST_REQUEST_BYTES = 1_000_000
MOST_MESSAGE_BYTES = 20_000_000
# An upload's form adds a little to its file.
MOST_UPLOAD_BYTES = MOST_FILE_BYTES + 10_000
Message = MutableMapping[str, Any]
Receive = Callable[[], Awaitable[Message]]
Send = Callable[[Message], Awaitable[None]]
Application = Callable[[Message, Receive, Send], Awaitable[None]]
_HEADERS = {
    "referrer-policy": "same-origin",
    "x-content-type-options": "nosniff",
    "cross-origin-resource-policy": "same-origin",
    "cache-control": "no-store",
    # NiceGUI needs inline scripts, and Vue compiles its templates. The board and the reports have stricter policies.
    "content-security-policy": "default-src 'self'; script-src 'self' 'unsafe-inline' 'unsafe-eval'; "
    "style-src 'self' 'unsafe-inline'; img-src 'self' data:; font-src 'self' data:; object-src 'none'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
}


@attrs.frozen
class Door:
    """The listening socket, and the token that every path starts with."""

    socket: socket.socket
    token: str = attrs.field(factory=lambda: secrets.token_urlsafe(24), repr=False)

    @classmethod
    def at(cls, port: int) -> "Door":
        """Port 0 is any free one."""
        try:
            return cls(socket.create_server((LOOPBACK, port)))
        except OSError as error:
            cause = str(error.strerror).partition(" (")[0]
            raise InputError(f"port {port} cannot be used: {cause}. Choose another, or leave --port out.") from None

    @property
    def port(self) -> int:
        return int(self.socket.getsockname()[1])

    @property
    def address(self) -> str:
        return f"http://{LOOPBACK}:{self.port}/{self.token}/"

    def close(self) -> None:
        self.socket.close()


class Guard:
    """Stands before the whole application, so that nothing of a refused request is read."""

    def __init__(self, application: Application, door: Door) -> None:
        self._application, self._token = application, door.token.encode()
        self._hosts = {f"{name}:{door.port}".removesuffix(":80").encode() for name in (LOOPBACK, "localhost")}

    async def __call__(self, scope: Message, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self._application(scope, receive, send)

        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                own = {name.lower() for name, _ in message["headers"]}
                more = [(name.encode(), value.encode()) for name, value in _HEADERS.items() if name.encode() not in own]
                message["headers"] = [*message["headers"], *more]
            await send(message)

        if not (refusal := self._refusal(scope)):
            await self._application(scope, receive, with_headers)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close"})  # Before the handshake, this answers 403.
        else:
            headers = [(b"content-type", b"application/json")]
            await with_headers({"type": "http.response.start", "status": refusal[0], "headers": headers})
            await send({"type": "http.response.body", "body": json.dumps({"error": refusal[1]}).encode()})

    def _refusal(self, scope: Message) -> tuple[int, str] | None:
        def values(header: bytes) -> list[bytes]:
            return [value for name, value in scope["headers"] if name == header]

        hosts, origins = values(b"host"), {b"http://" + host for host in self._hosts}
        token = scope["raw_path"].removeprefix(b"/").partition(b"/")[0]
        is_own = len(hosts) == 1 and hosts[0] in self._hosts and set(values(b"origin")) <= origins
        if not (is_own and secrets.compare_digest(token, self._token)):
            return 403, "This is not albcore's address. Use the one that 'albcore edit' printed last."
        if values(b"transfer-encoding"):
            return 411, "A request must state its length."
        most = MOST_REQUEST_BYTES
        if "/upload/" in scope["path"]:
            most = MOST_UPLOAD_BYTES
        elif "/socket.io" in scope["path"]:
            most = MOST_MESSAGE_BYTES
        if any(len(each) > len(str(most)) or int(each) > most for each in values(b"content-length")):
            return 413, f"This is larger than the limit of {most // 10**6} MB. Split or trim it."
        return None
