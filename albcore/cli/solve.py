"""`albcore solve`: design the best line."""

import time
from argparse import ArgumentParser, Namespace
from pathlib import Path

from albcore.cli import arguments, console, signals, status
from albcore.cli.progress import showing_progress
from albcore.errors import notify
from albcore.model.plan import Plan
from albcore.model.run import Run, with_limit
from albcore.reading.plans.files import read_plan
from albcore.reporting.atomic_files import prepare_folder
from albcore.reporting.json_form import to_json
from albcore.reporting.output_folder import require_unlocked
from albcore.reporting.text import to_text
from albcore.reporting.writing import applying, file_names, installed_reports, write_result
from albcore.solving.check import CheckedPlan, check
from albcore.solving.solve import solve


def add_arguments(parser: ArgumentParser) -> None:
    arguments.add_input(parser)
    arguments.add_cycle_time(parser)
    arguments.add_out(parser)
    parser.add_argument("--compare", type=Path, metavar="PLAN", help="start from this plan, and show both side by side")
    arguments.add_settings(parser)


def run(args: Namespace) -> int:
    job = arguments.run_of(args)
    reports = applying(installed_reports(args.plugin), job) if args.out else []
    inputs = [*job.inputs, *args.plugin, *filter(None, [args.compare])]
    if args.out:
        prepare_folder(args.out, file_names(reports), inputs)
        require_unlocked(args.out, file_names(reports))
    compare = None
    if args.compare:
        checked, job = _checked_within_the_limit(job, read_plan(args.compare, job, plugins=args.plugin))
        compare = checked.plan
        if not checked.valid:
            notify(f"{args.compare} breaks a rule, so the search does not start from it.")
    signals.spare_the_plan(once_engines_run=True)
    with showing_progress() as on_progress:
        result = solve(job, start=compare, on_progress=on_progress)
    # The printed plan and the files each stand in for the other when one cannot be written.
    try:
        console.show(to_json(result, compare) if args.json else to_text(result, compare, console.width()))
    finally:
        if args.out:
            paths = write_result(result, args.out, reports, compare, inputs)
            console.tell(f"Wrote {', '.join(path.name for path in paths)} in {args.out}")
    if args.json and result.plan is None:
        console.tell(to_text(result, width=console.width()))
    return status.OF_RESULT[result.status]


def _checked_within_the_limit(job: Run, plan: Plan) -> tuple[CheckedPlan, Run]:
    """Filling in the plan may take half of the time, and the run gets the rest. A limit on work stays as it is."""
    if job.settings.work_limit is not None:
        return check(job, plan), job
    limit, began = job.settings.time_limit, time.monotonic()
    checked = check(with_limit(job, limit / 2), plan)
    return checked, with_limit(job, max(limit / 2, limit - int(time.monotonic() - began)))
