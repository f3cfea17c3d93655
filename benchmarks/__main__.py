"""Runs the solves that have no current result, then prints each suite's figures and targets.

`python -m benchmarks generate` writes a synthetic line instead.
"""

import argparse
import signal
import sys
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import attrs

import albcore
from benchmarks import records, running, tables
from benchmarks.suite import CHECKOUT, Case, Folders, Record, Suite
from benchmarks.suites import all_suites
from benchmarks.synthetic import FAMILIES, synthetic_line
from benchmarks.writing import write_run


def main(arguments: Sequence[str]) -> int:
    """The exit status is 1 for a fault in the results, and 2 for bad input. A missed target is no fault."""
    try:
        if list(arguments[:1]) == ["generate"]:
            return _generate(arguments[1:])
        suites = all_suites()
        return _run(_parser(suites).parse_intermixed_args(arguments), suites)
    except (albcore.InputError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2


def _parser(suites: Mapping[str, Suite]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "python -m benchmarks",
        description=__doc__,
        epilog="suites:\n" + "\n".join(f"  {name:17} {suite.about}" for name, suite in suites.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("suites", nargs="*", default=["synthetic"], metavar="SUITE", help="in this order, or all (default: synthetic)")
    add("--data", type=Path, metavar="DIR", help="the folder of public data")
    add("--checkout", type=Path, metavar="DIR", help="compare with albcore from this checkout, in place of the peers")
    add("--solvers", type=lambda text: text.split(","), metavar="A,B", help="run only these, such as albcore")
    add("--sample", type=_count, metavar="N", help="take N lines of each group, evenly spread")
    add("--match", default="", metavar="TEXT", help="take the lines with this in their name")
    add("--time-limit", type=float, metavar="S", help="in place of each line's own limit; targets then stay open")
    add("--workers", type=_count, default=2, metavar="N", help="for each solver (default: 2)")
    add("--seed", type=int, default=0, metavar="N")
    add("--side-by-side", action="store_true", help="two solves at once, each with one worker on a core of its own")
    add("--again", action="store_true", help="also run what has a current result")
    add("--table", action="store_true", help="run nothing: print what there is, and how long the rest may take")
    add("--each", action="store_true", help="also print a row for every solve")
    add("--plot", type=Path, metavar="FILE", help="draw cost against time there")
    results = Path("build", "benchmarks", "results.jsonl")
    add("--out", type=Path, default=results, metavar="FILE", help=f"the results are added to it (default: {results})")
    return parser


def _count(text: str) -> int:
    if not text.isdecimal() or not int(text):
        raise argparse.ArgumentTypeError(f"'{text}' is no count. Write a whole number, 1 or more.")
    return int(text)


def _run(args: argparse.Namespace, known: Mapping[str, Suite]) -> int:
    if unknown := [name for name in args.suites if name not in (*known, "all")]:
        raise albcore.InputError(f"there is no suite '{unknown[0]}'. {albcore.suggest(unknown[0], known)}")
    if args.checkout and not (args.checkout / "albcore" / "__init__.py").is_file():
        raise albcore.InputError(f"{args.checkout} has no folder albcore. Name the root of a checkout.")
    suites = {name: known[name] for name in (known if "all" in args.suites else args.suites)}
    folders = Folders(args.data, args.out.with_suffix(".inputs"))
    cases = {name: list(suite.cases(folders)) for name, suite in suites.items()}
    wanted = [solve for name, suite in suites.items() for solve in _solves(args, name, suite, cases[name])]
    if not wanted:
        raise albcore.InputError("no line and solver of these suites is left. Change --match or --solvers.")
    done = {_key(each, wanted[0].settings()) for each in _recorded(args.out) if each["status"] != "failed"}
    missing = [each for each in wanted if args.again or _key(each.settings(), each.settings()) not in done]
    cores = running.two_cores() if args.side_by_side else [None]
    minutes = sum(each.limit for each in missing) / len(cores) / 60
    print(f"{len(missing)} solves are to do. Their limits come to {minutes:.1f} minutes.", file=sys.stderr)
    if missing and not args.table:
        try:
            running.work_through(missing, cores, args.out, folders.work)
        except KeyboardInterrupt:
            print("Stopped. The same command goes on from here.", file=sys.stderr)
    chosen = {(each.suite, each.case.name) for each in wanted}
    results = [each for each in _recorded(args.out) if (each["suite"], each["case"]) in chosen]
    for name, suite in suites.items():
        own = [each for each in results if each["suite"] == name]
        print(tables.report(name, suite, cases[name], own, each=args.each), end="\n\n")
    faults = list(records.faults(results))
    for fault in faults:
        print(f"FAULT: {fault}")
    if args.plot:
        from benchmarks.plots import plot

        plot(results, args.plot)
    return int(bool(faults))


def _solves(args: argparse.Namespace, name: str, suite: Suite, cases: Sequence[Case]) -> Iterator[running.Solve]:
    own, *peers = suite.solvers
    if args.checkout:
        peers = [attrs.evolve(own, name=CHECKOUT, checkout=args.checkout.resolve())]
    workers = 1 if args.side_by_side else args.workers
    for case in _sample([case for case in cases if args.match in case.name], args.sample):
        for solver in (own, *peers):
            if args.solvers is None or solver.name in args.solvers:
                limit = (case.limit if args.time_limit is None else args.time_limit) * solver.times_the_limit
                is_own = solver.name in (own.name, CHECKOUT)
                yield running.Solve(name, case, solver, is_own, suite.is_cold, limit, workers, args.seed)


def _sample(cases: Sequence[Case], size: int | None) -> list[Case]:
    """The middle line of each of `size` equal stretches of a group."""
    if size is None:
        return list(cases)
    groups = [[case for case in cases if case.group == group] for group in {case.group for case in cases}]
    taken = {group[(2 * index + 1) * len(group) // (2 * size)].name for group in groups for index in range(size)}
    return [case for case in cases if case.name in taken]


def _key(record: Record, settings: Record) -> tuple[object, ...]:
    return tuple(record.get(key) for key in settings)


def _recorded(out: Path) -> list[Record]:
    return records.load([out] if out.exists() else [])


def _generate(arguments: Sequence[str]) -> int:
    parser = argparse.ArgumentParser("python -m benchmarks generate", description="Writes CSV tables and run.toml.")
    parser.add_argument("family", choices=FAMILIES)
    parser.add_argument("tasks", type=_count)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--machines", type=_count, help="default 5 for flex, 110 for catalog")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args(arguments)
    if args.folder.exists() and any(args.folder.iterdir()):
        raise albcore.InputError(f"{args.folder} is not empty. Name a new folder.")
    print(write_run(args.folder, *synthetic_line(args.family, args.tasks, args.seed, args.machines)))
    return 0


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    sys.exit(main(sys.argv[1:]))
