"""`albcore solve`: design the best line."""

from argparse import ArgumentParser, Namespace

from albcore.cli import arguments, console, status
from albcore.cli.progress import showing_progress
from albcore.reporting.json_form import to_json
from albcore.solving.solve import solve


def add_arguments(parser: ArgumentParser) -> None:
    arguments.add_input(parser)
    arguments.add_cycle_time(parser)
    arguments.add_settings(parser)


def run(args: Namespace) -> int:
    with showing_progress() as on_progress:
        result = solve(arguments.run_of(args), on_progress=on_progress)
    console.show(to_json(result))
    return status.OF_RESULT[result.status]
