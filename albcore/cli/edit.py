"""`albcore edit`: the line editor in the browser."""

from argparse import ArgumentParser, Namespace
from contextlib import ExitStack, closing
from pathlib import Path

from albcore.cli import arguments, console, describe, status
from albcore.errors import InputError
from albcore.model.run import Settings
from albcore.reading.api import read_run
from albcore.reporting.json_form import to_json

_HIGHEST_PORT = 65535


def add_arguments(parser: ArgumentParser) -> None:
    arguments.add_input(parser, is_optional=True)
    parser.add_argument("plan", type=Path, nargs="?", metavar="PLAN", help="the plan to edit (default: solve first)")
    arguments.add_cycle_time(parser)
    arguments.add_out(parser, "save into this folder (default: NAME-edited)")
    parser.add_argument("--compare", type=Path, metavar="PLAN", help="set this plan beside the board's in the report")
    parser.add_argument("--port", type=int, default=0, metavar="N", help="the port to use (default: any free one)")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    arguments.add_settings(parser, "stop each solve after S seconds")


def run(args: Namespace) -> int:
    from albcore.app.browser import opened_in_browser
    from albcore.app.editor import Editor
    from albcore.app.server import serve
    from albcore.app.session import Session
    from albcore.app.source import Flags, Source
    from albcore.app.uploads import Uploads

    if not 0 <= args.port <= _HIGHEST_PORT:
        raise InputError(f"--port is {args.port}. Write a number up to {_HIGHEST_PORT}, or leave it out.")
    settings = {name: value for name, value in arguments.settings_of(args).items() if value is not None}
    Settings(**settings)  # A bad one is refused now, also without an input.
    flags = Flags(
        cycle_time=args.cycle_time,
        stations=args.stations,
        plugins=tuple(args.plugin),
        settings=settings,
        compare=args.compare,
        out=args.out,
    )
    session = None
    if args.input:
        read = read_run(args.input, cycle_time=args.cycle_time, stations=args.stations, plugins=args.plugin)
        session = Session(Source.of(read, flags, args.plan))

    def announce(address: str) -> None:
        console.show(address)
        console.tell("The editor runs at this address until Ctrl-C. Edits are kept as you make them.")
        if not args.no_browser:
            cleanup.enter_context(opened_in_browser(address))

    with ExitStack() as cleanup, closing(Editor(session, Uploads(flags, describe.text_of))) as editor:
        serve(editor, args.port, announce)
    if args.json and editor.session:
        console.show(to_json(editor.session.checked))
    return status.PLAN
