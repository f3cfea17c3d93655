"""The command line. Each command is a module with `add_arguments(parser)` and `run(args) -> int`."""

from albcore.cli.main import main

__all__ = ["main"]
