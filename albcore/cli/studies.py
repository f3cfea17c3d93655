"""What the commands of the studies share."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from pathlib import Path

import attrs

from albcore.cli import arguments, console, signals, status
from albcore.cli.progress import showing_status
from albcore.model.run import Run
from albcore.model.words import count
from albcore.reading.plans.files import read_plan
from albcore.reporting.atomic_files import prepare_folder
from albcore.reporting.json_form import to_json
from albcore.reporting.output_folder import require_unlocked
from albcore.reporting.text import to_text
from albcore.reporting.writing import file_names, installed_reports
from albcore.studies.outcomes import Series
from albcore.studies.study import PlanStudy, Study
from albcore.studies.subject import NoPlanError
from albcore.studies.views.files import own_files, view_of


def prepare(args: Namespace, job: Run) -> None:
    """Report a folder that cannot be written before the work starts."""
    if args.out:
        reports = file_names(installed_reports(args.plugin))
        prepare_folder(args.out, own_files(args.command), [*job.inputs, *args.plugin])
        require_unlocked(args.out, [*own_files(args.command), *reports])


def deliver(args: Namespace, study: Series, is_refuted: bool) -> int:
    """Print and write the study, and give the exit status."""
    _show_and_write(args, study)
    if any(result.plan for result in study):
        return status.PLAN
    if args.json:
        console.tell(" ".join(view_of(study).verdict()[1]))
    return status.INFEASIBLE if is_refuted else status.NO_PLAN_IN_TIME


def add_subject(parser: ArgumentParser) -> None:
    arguments.add_input(parser)
    parser.add_argument("plan", type=Path, nargs="?", metavar="PLAN", help="a plan file (default: solve first)")
    arguments.add_cycle_time(parser)
    arguments.add_out(parser, "write the page, the table and the JSON into this folder")


def study_plan(args: Namespace, study: Callable[..., PlanStudy], orders: Path | None) -> int:
    """Run a study of one plan, and give the exit status."""
    job = arguments.run_of(args)
    job = attrs.evolve(job, inputs=(*job.inputs, *filter(None, [args.plan, orders])))
    prepare(args, job)
    plan = args.plan and read_plan(args.plan, job, plugins=args.plugin)
    signals.spare_the_plan()
    try:
        with showing_status("starting") as show:
            found = study(job, plan, on_progress=show)
    except NoPlanError as error:
        words = to_text(error.result, width=console.width())
        console.show(to_json(error.result) if args.json else words)
        if args.json:
            console.tell(words)
        return status.OF_RESULT[error.result.status]
    _show_and_write(args, found)
    return status.PLAN


def _show_and_write(args: Namespace, study: Study) -> None:
    view = view_of(study)
    try:
        console.show(view.json() if args.json else view.text(console.width()))
    finally:
        if args.out:
            names = own_files(args.command)
            folders = len(study.write(args.out, plugins=args.plugin)) - len(names)
            reports = f" and the reports of {count(folders, 'plan')}" if folders else ""
            console.tell(f"Wrote {', '.join(names)}{reports} in {args.out}")
