"""`albcore edit`: the planner's application in the browser."""

import os
from argparse import ArgumentParser, Namespace
from contextlib import ExitStack, closing
from pathlib import Path

import platformdirs

from albcore.cli import arguments, console, status
from albcore.errors import InputError
from albcore.model.run import Settings, overridden
from albcore.reporting.json_form import to_json

_HIGHEST_PORT = 65535


def add_arguments(parser: ArgumentParser) -> None:
    arguments.add_input(parser, is_optional=True)
    parser.add_argument("plan", type=Path, nargs="?", metavar="PLAN", help="the plan to edit (default: solve first)")
    arguments.add_cycle_time(parser)
    arguments.add_out(parser, "save into this folder (default: NAME-edited, or the project's reports)")
    parser.add_argument(
        "--projects", type=Path, metavar="DIR", help="keep the projects here (default: Documents/albcore)"
    )
    parser.add_argument("--compare", type=Path, metavar="PLAN", help="set this plan beside the board's in the report")
    parser.add_argument("--port", type=int, default=0, metavar="N", help="the port to use (default: any free one)")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    arguments.add_settings(parser, "stop each solve after S seconds")


def run(args: Namespace) -> int:
    from albcore.app.browser import opened_in_browser
    from albcore.app.given import Given
    from albcore.app.guard import Door
    from albcore.app.jobs.queue import Jobs
    from albcore.app.project.model import Setup
    from albcore.app.project.run_file import typed
    from albcore.app.workspace import Workspace

    if not 0 <= args.port <= _HIGHEST_PORT:
        raise InputError(f"--port is {args.port}. Write a number up to {_HIGHEST_PORT}, or leave it out.")
    settings = {name: value for name, value in arguments.settings_of(args).items() if value is not None}
    overridden(Settings(), settings)  # A bad one is refused now, also without an input.
    setup, order = Setup(tuple(args.plugin), settings), args.order
    setup.registry  # noqa: B018  So is a plugin's file that is missing.
    flags = {"cycle_time": args.cycle_time and typed(args.cycle_time), "stations": args.stations, "order": order}
    line = {key: value for key, value in flags.items() if value}

    with ExitStack() as cleanup:
        door = cleanup.enter_context(closing(Door.at(args.port)))
        jobs = Jobs(compiles=args.engine != "cpsat")
        workspace = cleanup.enter_context(
            closing(Workspace(_projects(args), setup, jobs, line, args.out, args.compare))
        )
        if args.input:
            Given(
                workspace,
                args.input,
                args.plan and Path(args.plan),
                args.cycle_time,
                args.stations,
                order,
            ).open()

        def announce() -> None:
            console.show(door.address)
            console.tell(f"albcore runs at this address until Ctrl-C. Every edit is kept in {workspace.folder}.")
            if not args.no_browser:
                cleanup.enter_context(opened_in_browser(door.address))

        from albcore.app.server import serve

        serve(workspace, door, announce)
        desk = workspace.first or next(reversed(workspace.desks.values()), None)
        if args.json and desk and desk.project.checked:
            console.show(to_json(desk.project.checked))
    return status.PLAN


def _projects(args: Namespace) -> Path:
    """Who has named a folder for albcore's own state gets nothing put among their documents."""
    state = os.environ.get("ALBCORE_STATE")
    default = Path(state, "projects") if state else platformdirs.user_documents_path() / "albcore"
    return Path(args.projects or default).absolute()
