"""The flags that commands share, and the run that they describe."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any, get_args

from albcore.model.run import Engine, Run
from albcore.reading.api import read_run
from albcore.solving.solve import compose

_SETTINGS = ("time_limit", "work_limit", "workers", "seed", "gap", "engine")


def add_input(parser: ArgumentParser, *, is_optional: bool = False, with_stations: bool = True) -> None:
    what = "a run's TOML file, or a data file by itself"
    parser.add_argument("input", type=Path, nargs="?" if is_optional else None, metavar="INPUT", help=what)
    if with_stations:
        purpose = "the line has N stations, and some may stay empty"
        parser.add_argument("--stations", type=int, metavar="N", help=purpose)
    orders = "for tasks without precedence: each row follows the one above, or they are free"
    parser.add_argument("--order", choices=("rows", "any"), help=orders)
    parser.add_argument(
        "--plugin", type=Path, action="append", default=[], metavar="FILE", help="load a one-file plugin (repeatable)"
    )
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")


def add_cycle_time(parser: ArgumentParser) -> None:
    parser.add_argument("--cycle-time", metavar="X", help="the cycle time, such as 16.5 or '54 s'")


def add_out(parser: ArgumentParser, purpose: str = "write the report and the plan files into this folder") -> None:
    parser.add_argument("--out", type=Path, metavar="DIR", help=purpose)


def add_settings(parser: ArgumentParser, limit: str = "stop after S seconds") -> None:
    group = parser.add_argument_group("solver")
    group.add_argument("--time-limit", type=float, metavar="S", help=f"{limit} (default: 60)")
    group.add_argument(
        "--work-limit",
        type=float,
        metavar="W",
        help="a repeatable limit in its place: W units of work, each a second or two",
    )
    group.add_argument("--gap", type=share, metavar="G", help="stop once proved this near the best: 0.02 or 2%%")
    group.add_argument("--workers", type=int, metavar="N", help="the threads to use (default: every core)")
    group.add_argument("--seed", type=int, metavar="N", help="the seed of all random choices (default: 0)")
    group.add_argument("--engine", choices=get_args(Engine), help="run one engine alone, for research (default: auto)")


def share(text: str) -> float:
    """A share, written as a fraction of one or in percent."""
    return float(text.removesuffix("%")) / 100 if text.endswith("%") else float(text)


def run_of(args: Namespace) -> Run:
    """The input with the flags laid over it."""
    run = read_run(args.input, **reading_of(args))
    if run.instructions is not None:
        from albcore.reporting.instructions.settings import instructions_of

        instructions_of(run)  # A fault in that table is better found before the solve.
    return compose(run, (), (), **settings_of(args))


def reading_of(args: Namespace) -> dict[str, Any]:
    """The flags that decide how the input is read. Without --order, a table that has no precedence asks for it."""
    flags = {"cycle_time": args.cycle_time, "stations": args.stations}
    return {**flags, "plugins": args.plugin, "order": args.order or "ask"}


def settings_of(args: Namespace) -> dict[str, Any]:
    """The solver's flags, with None for those that were not given."""
    return {name: getattr(args, name, None) for name in _SETTINGS}
