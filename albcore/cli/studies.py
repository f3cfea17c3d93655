"""What `albcore pareto` and `albcore sweep` share."""

from argparse import Namespace

from albcore.cli import console, status
from albcore.model.run import Run
from albcore.model.words import count
from albcore.reporting.atomic_files import prepare_folder
from albcore.reporting.writing import file_names, installed_reports
from albcore.studies.outcomes import Study
from albcore.studies.views.files import own_files, view_of


def prepare(args: Namespace, job: Run) -> None:
    """Report a folder that cannot be written before the work starts."""
    if args.out:
        file_names(installed_reports(args.plugin))
        prepare_folder(args.out, own_files(args.command), [*job.inputs, *args.plugin])


def deliver(args: Namespace, study: Study, is_refuted: bool) -> int:
    """Print and write the study, and give the exit status."""
    view = view_of(study)
    try:
        console.show(view.json() if args.json else view.text(console.width()))
    finally:
        if args.out:
            names = own_files(args.command)
            folders = len(study.write(args.out, plugins=args.plugin)) - len(names)
            console.tell(f"Wrote {', '.join(names)} and the reports of {count(folders, 'plan')} in {args.out}")
    if any(result.plan for result in study):
        return status.PLAN
    if args.json:
        console.tell(" ".join(view.verdict()[1]))
    return status.INFEASIBLE if is_refuted else status.NO_PLAN_IN_TIME
