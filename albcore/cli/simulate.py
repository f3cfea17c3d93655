"""`albcore simulate`: what a plan really makes."""

from argparse import ArgumentParser, Namespace
from functools import partial
from pathlib import Path

from albcore.cli import arguments, studies
from albcore.studies.api import simulate


def add_arguments(parser: ArgumentParser) -> None:
    studies.add_subject(parser)
    line = parser.add_argument_group("in place of the keys of [simulation]")
    line.add_argument("--buffers", type=places, metavar="LIST", help="the places in every gap, or in each: 2 or 2,0,5")
    line.add_argument("--cv", type=arguments.share, metavar="X", help="how much every time varies: 0.1 or 10%%")
    line.add_argument("--shift", metavar="T", help="show the spread of a shift's output, such as '7.5 h'")
    line.add_argument("--precision", type=arguments.share, metavar="X", help="how near to run (default: 0.5%%)")
    parser.add_argument("--place-buffers", type=int, metavar="N", help="find the best gaps for N buffer places")
    parser.add_argument("--sequence", type=Path, metavar="FILE", help="launch the units in the order of this file")
    arguments.add_settings(parser, limit="stop after S seconds, with the solve if there is no PLAN")


def places(text: str) -> int | list[int]:
    numbers = [int(each) for each in text.strip("[]").replace(",", " ").replace(";", " ").split()]
    return numbers[0] if len(numbers) == 1 else numbers


def run(args: Namespace) -> int:
    keys = {name: getattr(args, name) for name in ("buffers", "cv", "shift", "precision", "place_buffers")}
    return studies.study_plan(args, partial(simulate, order=args.sequence, **keys), args.sequence)
