"""The HTTP server. It listens on loopback, and answers only the page that has its token."""

import asyncio
import contextlib
import gc
import json
import logging
import secrets
import signal
from collections.abc import Callable
from importlib import resources
from typing import Any

import tornado.httpserver
import tornado.ioloop
import tornado.netutil
import tornado.web

from albcore.app.editor import Editor
from albcore.app.session import Stale
from albcore.errors import AlbcoreError, InputError
from albcore.reading.limits import MOST_FILE_BYTES

LOOPBACK = "127.0.0.1"
MOST_REQUEST_BYTES = 100_000
_POLL_MILLISECONDS = 50
_TYPES = {"js": "text/javascript", "css": "text/css"}
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; "
    "connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
}


def serve(editor: Editor, port: int, on_ready: Callable[[str], None]) -> None:
    """Serve until Ctrl-C. Port 0 is any free one, and `on_ready` gets the address."""
    try:
        sockets = tornado.netutil.bind_sockets(port, LOOPBACK)
    except OSError as error:
        raise InputError(
            f"port {port} cannot be used: {error.strerror}. Choose another, or leave --port out."
        ) from None
    port, token = sockets[0].getsockname()[1], secrets.token_urlsafe(24)
    hosts = {f"{name}:{port}".removesuffix(":80") for name in (LOOPBACK, "localhost")}
    files = {each.name: each.read_bytes() for each in (resources.files(__package__) / "static").iterdir()}
    # The log of requests would print the token.
    logging.getLogger("tornado.access").disabled = logging.getLogger("tornado.general").disabled = True

    async def start() -> None:
        routes: list[Any] = [(r".*", _Handler, {"editor": editor, "token": token, "hosts": hosts, "files": files})]
        application = tornado.web.Application(routes)
        tornado.httpserver.HTTPServer(application, max_body_size=MOST_REQUEST_BYTES).add_sockets(sockets)
        tornado.ioloop.PeriodicCallback(editor.poll, _POLL_MILLISECONDS).start()

    # The line lives as long as the editor. Scanning it for garbage would stall a move now and then.
    gc.freeze()
    # Under asyncio.run, Ctrl-C would have to wait for the request that is under way, such as reading a large file.
    loop = asyncio.new_event_loop()
    if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:  # A script's background job inherits this.
        signal.signal(signal.SIGINT, signal.default_int_handler)
    with contextlib.suppress(KeyboardInterrupt):
        loop.run_until_complete(start())
        on_ready(f"http://{LOOPBACK}:{port}/{token}/")
        loop.run_forever()
    logging.getLogger("asyncio").disabled = True  # It would report the request that Ctrl-C cut short.


@tornado.web.stream_request_body
class _Handler(tornado.web.RequestHandler):
    """Every request comes here. The body is streamed, so that the guards run before any of it is read."""

    def initialize(self, editor: Editor, token: str, hosts: set[str], files: dict[str, bytes]) -> None:
        self.editor, self.token, self.hosts, self.files = editor, token, hosts, files
        self.body = bytearray()

    def set_default_headers(self) -> None:
        for name, value in _HEADERS.items():
            self.set_header(name, value)

    def prepare(self) -> None:
        headers = self.request.headers
        token, slash, self.name = self.request.path.removeprefix("/").partition("/")
        origins = {f"http://{host}" for host in self.hosts}
        is_own = headers.get("Host") in self.hosts and set(headers.get_list("Origin")) <= origins
        if not (is_own and secrets.compare_digest(token.encode(), self.token.encode())):
            self._refuse(403, "This is not the editor's address. Use the one that 'albcore edit' printed last.")
        elif not slash:
            self.redirect(f"/{self.token}/")
        elif self.request.method == "POST":
            most = MOST_FILE_BYTES if self.name == "upload" else MOST_REQUEST_BYTES
            length = headers.get("Content-Length", "0")
            if self.name not in self.editor.actions:
                self._refuse(404, "The editor cannot do that now. Reload the page.")
            elif not length.isascii() or not length.isdigit():
                self._refuse(400, "The request's length is no number.")
            elif len(length) > len(str(most)) or int(length) > most:
                self._refuse(413, f"This is larger than the limit of {most:,} bytes. Split or trim it.")
            else:
                self.request.connection.set_max_body_size(most)  # type: ignore[union-attr]

    def data_received(self, chunk: bytes) -> None:
        self.body += chunk

    def get(self) -> None:
        if not self.name:
            self.write(self.editor.page().encode("utf-8", "backslashreplace"))
        elif self.name in self.files:
            self.set_header("Content-Type", f"{_TYPES[self.name.rpartition('.')[2]]}; charset=utf-8")
            self.write(self.files[self.name])
        elif self.name != "state" or self.editor.session is None:
            self._refuse(404, "The editor has no such page.")
        elif self.get_query_argument("version", "") == str(self.editor.session.version):
            self.set_status(204)
        else:
            self.write(self.editor.state())

    def post(self) -> None:
        try:
            if self.name not in self.editor.actions:
                self._refuse(404, "Another tab has opened a line. Reload the page.")
            elif self.name == "upload":
                self.editor.uploads.receive(self.get_query_argument("name"), bytes(self.body))
                self.write({})
            else:
                self.write(self.editor.act(self.name, _parsed(self.body)))
        except Stale:
            message = "Another tab changed the board first, so this edit was not made. The board is now up to date."
            self._refuse(409, message, state=self.editor.state())
        except AlbcoreError as error:
            self._refuse(400 if isinstance(error, InputError) else 500, str(error))

    def write_error(self, status_code: int, **kwargs: Any) -> None:
        fault = "A fault in albcore. The terminal shows it; please report it."
        self.finish({"error": fault if status_code >= 500 else self._reason})

    def compute_etag(self) -> None:
        return None

    def _refuse(self, status: int, message: str, **more: Any) -> None:
        self.set_status(status)
        self.finish({"error": message, **more})


def _parsed(body: bytearray) -> object:
    try:
        return json.loads(body)
    except (ValueError, RecursionError):
        raise InputError("The request is not valid JSON.") from None
