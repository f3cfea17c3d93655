"""Run the lines that have no result yet, then print each target beside its figure."""

import argparse
import shutil
import signal
import sys
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import albcore
from benchmarks import records, tables
from benchmarks.case import Case, Record
from benchmarks.solvers import Job
from benchmarks.suites import Folders
from benchmarks.targets import running, table
from benchmarks.targets.suites import TARGETS

_ROLES = ("albcore", "peer")


def main(arguments: Sequence[str]) -> int:
    """The exit status is 1 for a fault in the results, and 2 for bad input. A missed target is no fault."""
    args = _parser().parse_args(arguments)
    out = args.out or Path("build", "benchmarks", f"targets{'-side-by-side' * args.side_by_side}.jsonl")
    folders = Folders(args.data, out.with_suffix(".inputs"))
    try:
        if unknown := [name for name in args.suites if name not in TARGETS]:
            raise albcore.InputError(f"there is no suite '{unknown[0]}'. {albcore.suggest(unknown[0], TARGETS)}")
        cases = {name: list(TARGETS[name].cases(folders)) for name in args.suites or TARGETS}
        solves = [] if args.table else list(_missing(args, cases, _recorded(out, cases)))
        cores = running.two_cores() if args.side_by_side else [None]
        minutes = sum(each.job.limit for each in solves) / len(cores) / 60
        print(f"{len(solves)} solves are to do. Their limits come to {minutes:.1f} minutes.", file=sys.stderr)
        if not args.dry_run:
            try:
                running.fill_caches([each.job for each in solves], folders.work / "warm-up")
                running.work_through(solves, cores, out)
            except KeyboardInterrupt:
                print("Stopped. The same command goes on from here.", file=sys.stderr)
        results = _recorded(out, cases)
    except (albcore.InputError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    if args.each and results:
        print(tables.markdown([tables.solve_row(each) for each in results]), end="\n\n")
    print(table.report(cases, results))
    faults = list(records.faults(results))
    for fault in faults:
        print(f"\nFAULT: {fault}")
    return int(bool(faults))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("python -m benchmarks.targets", description=__doc__)
    add = parser.add_argument
    add("suites", nargs="*", metavar="SUITE", help=f"in this order; by default all of {', '.join(TARGETS)}")
    add("--data", type=Path, metavar="DIR", help="the folder of public data")
    add("--release", metavar="COMMAND", help="the albcore command of the installation to compare with")
    add("--only", choices=_ROLES, help="run only this of a suite's two solvers")
    add("--again", choices=_ROLES, help="run this one on the lines that have its result too")
    add("--side-by-side", action="store_true", help="two solves at once, each with one worker on a core of its own")
    add("--match", default="", metavar="TEXT", help="take the lines with this in their name")
    add("--time-limit", type=float, metavar="S", help="in place of each line's own limit; targets then stay open")
    add("--out", type=Path, metavar="FILE", help="the results (default: a file for each mode in build/benchmarks)")
    add("--table", action="store_true", help="run nothing, and print what there is")
    add("--dry-run", action="store_true", help="run nothing, and say how long the rest may take")
    add("--each", action="store_true", help="also print a row for every solve")
    return parser


def _recorded(out: Path, cases: Mapping[str, Sequence[Case]]) -> list[Record]:
    return [each for each in records.load([out] if out.exists() else []) if each["suite"] in cases]


def _missing(
    args: argparse.Namespace, cases: Mapping[str, Sequence[Case]], results: Sequence[Record]
) -> Iterator[running.Solve]:
    """A result stands if it has the same limit and workers, and did not fail."""
    workers = 1 if args.side_by_side else 2
    if any(each["workers"] != workers for each in results):
        raise albcore.InputError("the results file is from the other mode. Name another with --out.")
    done = {
        (each["suite"], each["case"], each["solver"], each["limit"]) for each in results if each["status"] != "failed"
    }
    for name, lines in cases.items():
        for case in (case for case in lines if args.match in case.name):
            limit = case.limit if args.time_limit is None else args.time_limit
            solvers = [
                solver
                for role, solver in zip(_ROLES, TARGETS[name].solvers, strict=False)
                if args.only in (None, role) and (args.again == role or (name, case.name, solver, limit) not in done)
            ]
            file = str(case.file().resolve()) if solvers and not args.dry_run else ""
            for solver in solvers:
                job = Job(solver, file, case.cycle_time, case.stations, limit, workers, 0, _program(solver, args))
                yield running.Solve(name, case, job)


def _program(solver: str, args: argparse.Namespace) -> str:
    if solver == "command":
        found = shutil.which("albcore", path=Path(sys.executable).parent)
    elif solver == "release":
        found = args.release and shutil.which(args.release)
    else:
        return ""
    if not found:
        raise albcore.InputError("an albcore command is missing. Install this tree, and name the other with --release.")
    return str(Path(found).absolute())


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    sys.exit(main(sys.argv[1:]))
