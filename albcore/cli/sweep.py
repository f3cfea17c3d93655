"""`albcore sweep`: the best line for each of several cycle times, demands or numbers of workplaces."""

import re
import warnings
from argparse import ArgumentParser, Namespace

from albcore.cli import arguments, signals, studies
from albcore.cli.progress import showing_status
from albcore.errors import InputError, notify
from albcore.reading.api import read_run
from albcore.studies.api import Unfinished, sweep


def add_arguments(parser: ArgumentParser) -> None:
    arguments.add_input(parser, with_stations=False)
    points = parser.add_argument_group("points")
    points.add_argument(
        "--cycle-time", action="append", metavar="LIST", help="cycle times, such as 14,16.5,20 or 40:60:5"
    )
    points.add_argument("--demand", action="append", metavar="LIST", help="or demands, such as 1200,1500,1800")
    points.add_argument(
        "--stations",
        action="append",
        metavar="LIST",
        help="or numbers of workplaces, such as 3,4,5. Beside another list: the one number that the line has",
    )
    points.add_argument("--available-time", metavar="T", help="the time for a demand (default: the run file's)")
    points.add_argument("--efficiency", metavar="E", help="the share of that time which is worked: 0.9 or 90%%")
    points.add_argument("--keep-bought", action="store_true", help="each point owns what lower outputs have bought")
    points.add_argument("--simulate", action="store_true", help="add each point's real output, by [simulation]")
    arguments.add_out(parser, "write the reports here, save each finished point, and resume from those saved")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="solve on the Dask scheduler at this address")
    arguments.add_settings(parser, limit="stop after S seconds for each point")


def run(args: Namespace) -> int:
    counts = _items(args.stations, "--stations")
    stations = None
    if counts and (args.cycle_time or args.demand) and re.fullmatch(r"-?[0-9]{1,18}", ",".join(counts)):
        stations = int(counts[0])
        counts = None
    job = read_run(args.input, stations=stations, order=args.order or "ask", plugins=args.plugin)
    studies.prepare(args, job)
    warnings.simplefilter("ignore", Unfinished)
    steps = "solves and simulations" if args.simulate else "points"
    signals.spare_the_plan()
    with showing_status("starting") as show:
        found = sweep(
            job,
            cycle_times=_items(args.cycle_time, "--cycle-time"),
            demands=_items(args.demand, "--demand"),
            stations=counts,
            available_time=args.available_time,
            efficiency=args.efficiency,
            executor=args.scheduler,
            resume=args.out,
            keep_bought=args.keep_bought,
            simulate=args.simulate,
            on_progress=None if show is None else lambda done, points: show(f"{done} of {points} {steps} finished"),
            **arguments.settings_of(args),
        )
    exit_status = studies.deliver(args, found, is_refuted=all(result.status == "infeasible" for result in found))
    if found.failure:
        raise InputError(found.failure)
    return exit_status


def _items(lists: list[str] | None, flag: str) -> list[str] | None:
    """Commas part the items, unless semicolons do, as they must beside decimal commas."""
    if lists is None:
        return None
    items = [item.strip() for text in lists for item in text.split(";" if ";" in text else ",") if item.strip()]
    if any(re.fullmatch(r"0\d\d", item) for item in items):
        raise InputError(f"{flag} is '{' '.join(lists)}'. Commas part the items, so write 1000 for a thousand.")
    if (
        flag == "--demand"
        and ";" not in "".join(lists)
        and (found := re.search(r"(?<![\d.])(\d{1,2}),(\d{3})\b", " ".join(lists)))
    ):
        notify(f"{found[0]} was read as two demands. For one, write {found[1]}{found[2]}.")
    return items
