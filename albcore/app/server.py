"""The server: the board's own requests, the files to download, and behind those the screens."""

import asyncio
import contextlib
import gc
import json
import re
import signal
import traceback
from collections.abc import AsyncIterator, Callable
from pathlib import Path
from urllib.parse import quote

import uvicorn
from fastapi import APIRouter, FastAPI, Request, Response
from fastapi.staticfiles import StaticFiles
from nicegui import core, ui

from albcore.app.board.actions import ACTIONS, fields_of, perform
from albcore.app.board.session import Stale
from albcore.app.guard import MOST_MESSAGE_BYTES, Door, Guard
from albcore.app.project import archive
from albcore.app.screens.pages import add_pages
from albcore.app.workspace import Desk, Workspace
from albcore.errors import AlbcoreError, InputError
from albcore.reporting.atomic_files import encoded

_POLL_SECONDS = 0.05
# Opening a large project holds up the server, and the page must not give up on it meanwhile.
_SECONDS_TO_RECONNECT = 120
_BOARD_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; connect-src 'self'; img-src data:; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'self'"
)
# A plugin may write any page, so a report runs apart from the application, and can load nothing.
_REPORT_POLICY = (
    "sandbox allow-scripts allow-modals; default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; "
    "img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'self'"
)


def serve(workspace: Workspace, door: Door, on_ready: Callable[[], None]) -> None:
    """Serve until Ctrl-C. Everything that touches a project runs in the one thread of the event loop."""

    @contextlib.asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        polling = asyncio.create_task(_poll(workspace))
        # What is loaded by now lives as long as the server. Scanning it for garbage would stall a move now and then.
        gc.freeze()
        on_ready()
        yield
        polling.cancel()

    root = f"/{door.token}"
    application = FastAPI(lifespan=lifespan, openapi_url=None)
    application.include_router(_routes(workspace), prefix=root)
    application.mount(f"{root}/static", StaticFiles(directory=Path(__file__).with_name("static")))
    application.add_exception_handler(AlbcoreError, _refused)
    add_pages(workspace)
    core.sio.eio.max_http_buffer_size = MOST_MESSAGE_BYTES
    ui.run_with(
        application,
        mount_path=root,
        title="albcore",
        favicon=Path(__file__).with_name("static") / "icon.svg",
        language="en-US",
        tailwind=False,
        binding_refresh_interval=None,
        reconnect_timeout=_SECONDS_TO_RECONNECT,
        gzip_middleware_factory=None,
        show_welcome_message=False,
    )
    # The log of requests, and of refused websockets, would print the token.
    config = uvicorn.Config(
        Guard(application, door),
        log_level="error",
        access_log=False,
        proxy_headers=False,
        ws_max_size=MOST_MESSAGE_BYTES,
        ws_ping_interval=None,
        ws_per_message_deflate=False,
        timeout_graceful_shutdown=2,
    )
    # uvicorn raises the signal again once it has shut down. By then there is nothing left to interrupt.
    for each in (signal.SIGINT, signal.SIGTERM):
        signal.signal(each, lambda *_: None)
    uvicorn.Server(config).run(sockets=[door.socket])


async def _poll(workspace: Workspace) -> None:
    while True:
        await asyncio.sleep(_POLL_SECONDS)
        try:
            workspace.poll()
        except Exception:  # A plugin that fails on one plan must not end the work on all others.
            traceback.print_exc()


def _routes(workspace: Workspace) -> APIRouter:
    router = APIRouter()

    def desk_of(request: Request) -> Desk:
        """Without a name, the project that the command has opened."""
        if "project" not in request.query_params and workspace.first:
            return workspace.first
        return workspace.open(request.query_params.get("project", ""))

    @router.get("/board/")
    async def board(request: Request) -> Response:
        return _page(desk_of(request).view.page(), _BOARD_POLICY)

    @router.get("/board/state")
    async def state(request: Request) -> Response:
        desk = desk_of(request)
        desk.session.watch()
        is_known = request.query_params.get("version") == str(desk.project.version)
        return Response(status_code=204) if is_known else _json(desk.board_state())

    @router.post("/board/{name}")
    async def act(request: Request, name: str) -> Response:
        desk, rows = desk_of(request), re.fullmatch(r"([0-9]{1,6})-([0-9]{1,6})", request.query_params.get("rows", ""))
        in_view = range(int(rows[1]), int(rows[2]) + 1) if rows else None
        try:
            data = json.loads(await request.body())
        except (ValueError, RecursionError):
            raise InputError("The request is not valid JSON.") from None
        try:
            if name == "save":
                desk.session.seen(fields_of(data, {"revision": (int,)})["revision"])
                answer = {"said": await desk.saver.save(workspace.errands)}
            elif name in ACTIONS:
                answer = perform(desk.session, name, data)
            else:
                return _json({"error": "The board has no such action."}, 404)
        except Stale:
            message = "The board was changed elsewhere first, so this edit was not made. It is now up to date."
            return _json({"error": message, "state": desk.board_state()}, 409)
        return _json(answer if name == "try" else answer | {"state": desk.board_state(in_view)})

    @router.get("/files/{kind}")
    async def file(request: Request, kind: str) -> Response:
        desk, name = desk_of(request), request.query_params.get("name", "")
        if kind == "report":
            content = await desk.saver.report(workspace.errands, name)
        else:
            name, content = await _file(workspace, desk, kind, name)
        if name.endswith(".html") and "download" not in request.query_params:
            return _page(content, _REPORT_POLICY)
        headers = {"content-disposition": f"attachment; filename*=UTF-8''{quote(encoded(name), safe='')}"}
        return Response(encoded(content), media_type="application/octet-stream", headers=headers)

    return router


async def _file(workspace: Workspace, desk: Desk, kind: str, name: str) -> tuple[str, str | bytes]:
    """The name and the content of the project as one file, or of a study's page."""
    project = desk.project
    if kind == "project":
        project.require_current()
        files = project.store.files
        content = await workspace.errands.run("Packing the project", lambda _: archive.packed(files))
        return project.name + archive.SUFFIX, content
    if kind == "study" and (inquiry := desk.what_if.latest.get(name)) and inquiry.finding:
        return f"{name}.html", inquiry.finding.page
    raise InputError("There is no such file.")


def _page(content: str | bytes, policy: str) -> Response:
    return Response(encoded(content), media_type="text/html", headers={"content-security-policy": policy})


def _json(data: object, status: int = 200) -> Response:
    return Response(json.dumps(data), status, media_type="application/json")


async def _refused(request: Request, error: Exception) -> Response:
    status = 400 if isinstance(error, InputError) else 500
    if "text/html" in request.headers.get("accept", ""):
        return Response(encoded(str(error)), status, media_type="text/plain")
    return _json({"error": str(error)}, status)
