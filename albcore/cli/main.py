"""Picks the command, prints its notices and errors, and sets the exit status."""

import argparse
import atexit
import gc
import importlib
import os
import signal
import sys
import traceback
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from albcore.cli import console, signals, status
from albcore.engines.search.jit.children import end_children
from albcore.engines.windows import missing_runtime
from albcore.errors import AlbcoreError, InputError, PluginError, suggest
from albcore.solving.interrupts import Abort
from albcore.version import __version__

_COMMANDS = {
    "solve": "design the best line",
    "check": "show how an input is read, or check a plan against it",
    "edit": "open the application in the browser: tables, rules, the board and what-if studies",
    "pareto": "find the trade-offs among the run's objectives",
    "sweep": "design the best line for each of several cycle times, demands or numbers of workplaces",
    "explain": "show what each rule adds to the objective",
    "simulate": "show what a plan really makes, with varying times, breakdowns and buffers",
    "sequence": "find the launch order with the least overload",
    "plugins": "list the rules, objectives, filters, readers and reports",
    "init": "write a run file and a workbook to start from",
}
_EPILOG = (
    "exit status: 0 a plan, 1 a fault in albcore or a plugin, 2 bad input, "
    "3 no plan exists or the checked plan breaks a rule, 4 no plan within the time limit"
)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line, and give its exit status."""
    console.prepare_streams()
    if argv is None:
        _collect_less_often()
    with signals.handling():
        try:
            return _reporting_errors(sys.argv[1:] if argv is None else argv)
        except KeyboardInterrupt:
            return _stopped()
        except Abort:
            end_children()
            # Engines are still at work, and Python's orderly exit could crash them or wait for them.
            os._exit(_stopped())


def _collect_less_often() -> None:
    """Loading the solvers makes a million lasting objects. Scanning them again and again, and at exit, is wasted."""
    gc.freeze()
    gc.set_threshold(100_000, 4, 4)
    gc.enable()
    atexit.register(gc.freeze)


def _stopped() -> int:
    number = signals.received() or signal.SIGINT
    console.tell(f"Stopped by {signals.name_of(number)}.")
    return status.SIGNALLED + number


def _reporting_errors(argv: Sequence[str]) -> int:
    try:
        with console.printing_notices():
            exit_status = _run(argv)
        console.flush()
        if (number := signals.received()) and number != signal.SIGINT:
            console.tell(f"{signals.name_of(number)} was taken as Ctrl-C.")
        return exit_status
    except (Exception, SystemExit) as error:
        if signals.has_cut_short():
            return _stopped()
        if os.environ.get("ALBCORE_TRACEBACK"):
            if isinstance(error, SystemExit):
                raise PluginError(_message(error)) from error
            raise
        if remedy := missing_runtime(error):
            error = InputError(remedy)
        console.tell(_message(error))
        return status.BAD_INPUT if isinstance(error, InputError) else status.FAULT


def _run(argv: Sequence[str]) -> int:
    parser = _parser(next((word for word in argv if word in _COMMANDS), None))
    if not argv:
        console.tell(parser.format_help().rstrip())
        return status.BAD_INPUT
    if not argv[0].startswith("-") and argv[0] not in _COMMANDS:
        remedy = f"Write: albcore solve {argv[0]}" if os.path.isfile(argv[0]) else suggest(argv[0], _COMMANDS)
        raise InputError(f"there is no command '{argv[0]}'. {remedy}")
    try:
        args, unknown = parser.parse_known_args(argv)
    except SystemExit:  # --help or --version has printed its answer.
        return status.PLAN
    if unknown and vars(args).get("plan", "") is None and not unknown[0].startswith("-"):
        # Before Python 3.12, argparse drops an optional positional that follows a flag.
        args.plan = Path(unknown.pop(0))
    if unknown:
        flags = args.parser._option_string_actions
        hint = suggest(unknown[0].partition("=")[0], flags) if unknown[0].startswith("-") else "Remove it."
        raise InputError(f"{args.parser.prog} does not take '{unknown[0]}'. {hint}")
    with console.guarding_results():
        exit_status: int = args.run(args)
    return exit_status


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See '{self.prog} --help'.")


def _parser(chosen: str | None) -> argparse.ArgumentParser:
    """Only the chosen command is imported, which keeps --help quick."""
    description = "Design assembly lines: choose the equipment and balance the tasks, with proved bounds."
    parser = _Parser(prog="albcore", description=description, epilog=_EPILOG)
    parser.add_argument("--version", action="version", version=f"albcore {__version__}")
    commands = parser.add_subparsers(title="commands", dest="command", metavar="COMMAND", required=True)
    for name, summary in _COMMANDS.items():
        # An abbreviation in a user's script would break when a later release adds a flag.
        command = commands.add_parser(name, help=summary, description=summary, epilog=_EPILOG, allow_abbrev=False)
        if name == chosen:
            module = importlib.import_module(f"albcore.cli.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run, parser=command)
    return parser


def _message(error: BaseException) -> str:
    if isinstance(error, InputError) and len(error.faults) > 1:
        return f"error: {len(error.faults)} things to mend:\n  " + str(error).replace("\n", "\n  ")
    if isinstance(error, AlbcoreError):
        return f"error: {error}"
    if isinstance(error, SystemExit):
        # albcore itself never calls it.
        place = traceback.extract_tb(error.__traceback__)[-1]
        return f"error: a plugin called sys.exit({error.code!r}) in {place.filename}, line {place.lineno}."
    if isinstance(error, MemoryError):
        return "error: the computer ran out of memory. Lower memory_mb under [solver], or use fewer workers."
    return (
        f"error: a fault in albcore {__version__}: {type(error).__name__}: {error}. "
        "Please report it, with the output of the same command under ALBCORE_TRACEBACK=1."
    )
