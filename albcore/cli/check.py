"""`albcore check`: how an input is read or, with a plan, what that plan breaks."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from albcore.cli import arguments, console, describe, status
from albcore.reading.plans.files import read_plan
from albcore.reporting.json_form import to_json
from albcore.reporting.text import checked_text
from albcore.solving.check import check


def add_arguments(parser: ArgumentParser) -> None:
    arguments.add_input(parser)
    parser.add_argument(
        "plan",
        type=Path,
        nargs="?",
        metavar="PLAN",
        help="plan.json, plan.xlsx, plan.csv or a table of task and station",
    )
    arguments.add_cycle_time(parser)
    parser.add_argument("--time-limit", type=float, metavar="S", help="the most seconds for filling in the plan")


def run(args: Namespace) -> int:
    if args.plan is None:
        return describe.run(args)
    job = arguments.run_of(args)
    checked = check(job, read_plan(args.plan, job, plugins=args.plugin))
    console.show(to_json(checked) if args.json else checked_text(checked, console.width()))
    return status.PLAN if checked.valid else status.INFEASIBLE
