"""`albcore explain`: what each rule adds to the objective."""

from argparse import ArgumentParser, Namespace

from albcore.cli import arguments, console, status
from albcore.cli.progress import showing_status
from albcore.studies.rule_costs.explain import explain
from albcore.studies.rule_costs.views import explanation_json, explanation_text


def add_arguments(parser: ArgumentParser) -> None:
    arguments.add_input(parser)
    arguments.add_cycle_time(parser)
    arguments.add_settings(parser, limit="stop after S seconds for all the solves")


def run(args: Namespace) -> int:
    job = arguments.run_of(args)
    with showing_status("solving with every rule") as show:
        found = explain(job, on_progress=None if show is None else lambda n, solves: show(f"{n} of {solves} solves"))
    console.show(explanation_json(found) if args.json else explanation_text(found, console.width()))
    return status.OF_RESULT[found.status]
