"""`albcore sequence`: the launch order with the least overload."""

from argparse import ArgumentParser, Namespace
from functools import partial
from pathlib import Path

from albcore.cli import arguments, studies
from albcore.studies.api import sequence


def add_arguments(parser: ArgumentParser) -> None:
    studies.add_subject(parser)
    keys = parser.add_argument_group("in place of the keys of [sequence]")
    keys.add_argument("--units", type=int, metavar="N", help="launch N units, split by the shares")
    keys.add_argument("--orders", type=Path, metavar="FILE", help="or those of a table, with a row for each")
    keys.add_argument(
        "--drift", type=arguments.share, metavar="X", help="how far past the cycle an operator may work: 0.3 or 30%%"
    )
    arguments.add_settings(parser, limit="stop after S seconds, with the solve if there is no PLAN")


def run(args: Namespace) -> int:
    study = partial(sequence, units=args.units, orders=args.orders, drift=args.drift)
    return studies.study_plan(args, study, args.orders)
