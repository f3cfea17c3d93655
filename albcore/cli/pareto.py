"""`albcore pareto`: the trade-offs among the run's objectives."""

from argparse import ArgumentParser, Namespace

from albcore.cli import arguments, signals, studies
from albcore.cli.progress import showing_status
from albcore.model.words import count
from albcore.studies.api import pareto
from albcore.studies.outcomes import Front


def add_arguments(parser: ArgumentParser) -> None:
    arguments.add_input(parser)
    arguments.add_cycle_time(parser)
    arguments.add_out(parser)
    arguments.add_settings(parser, limit="stop after S seconds for the whole front")


def run(args: Namespace) -> int:
    job = arguments.run_of(args)
    studies.prepare(args, job)
    signals.spare_the_plan()
    with showing_status("looking for a first plan") as show:
        front = pareto(job, on_progress=None if show is None else lambda so_far: show(_standing(so_far)))
    return studies.deliver(args, front, is_refuted=front.complete)


def _standing(front: Front) -> str:
    return f"{count(len(front), 'point')}, {sum(result.status == 'optimal' for result in front)} proved"
