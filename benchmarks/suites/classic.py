"""The public sets of lines without equipment."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import attrs

from benchmarks import figures as by
from benchmarks.suite import ALBCORE, COMMAND, Case, Folders, Solver, Suite, Target
from benchmarks.writing import Table, write_run_file

_PLAIN = Solver("plain", "benchmarks.solvers.textbook:plain")
_DIDPPY = Solver("didppy", "benchmarks.solvers.dynamic:solve")


def _scholl(folders: Folders, table: str, given: str, sought: str) -> Iterator[Case]:
    for row in folders.rows("scholl", table):
        file = partial(folders.public, "scholl", f"{row['graph']}.IN2")
        case = Case(f"{row['graph']}-{row[given]}", "Scholl", file, 10, reference=int(row[sought]))
        case = attrs.evolve(case, lower_bound=int(row["lower_bound"]))
        amount = int(row[given])
        yield attrs.evolve(case, stations=amount) if given == "stations" else attrs.evolve(case, cycle_time=amount)


def otto(folders: Folders, tasks: int) -> Iterator[Case]:
    """Of the 1,000-task lines, those that branch, bound and remember was run on."""
    for row in folders.rows("otto", "reference.csv"):
        name = row["instance"]
        if name.startswith(f"n{tasks}_") and (tasks < 1000 or row["bbr_stations"]):
            best = min(int(row[column]) for column in ("stations_2013", "bbr_stations") if row[column])
            bound = best if row["bbr_proved"] == "1" else int(row["lower_bound_2013"])
            file = partial(folders.public, "otto", f"{name}.alb")
            yield Case(name, f"{tasks} tasks", file, 10 if tasks < 1000 else 60, reference=best, lower_bound=bound)


def _smoothness(folders: Folders) -> Iterator[Case]:
    def run_file(case: Case) -> Path:
        aims: list[Table] = [{"use": "station_count"}, {"use": "smoothness"}]
        return write_run_file(folders.work / f"{case.name}.toml", {"file": str(case.file().resolve())}, [], aims)

    for case in [*list(otto(folders, 100))[::10], *list(otto(folders, 1000))[::5]]:
        yield attrs.evolve(case, file=partial(run_file, case), limit=4)


def _evenness(most: float, group: str) -> Target:
    return Target(f"mean gap of the smoothness: {most:.1%}", by.mean_later_gap, most=most, form=".1%", group=group)


SUITES = {
    "salbp1": Suite(
        "Scholl's 269 lines, for the fewest stations",
        partial(_scholl, table="salbp1.csv", given="cycle_time", sought="stations"),
        [by.proofs_of(269)],
        (ALBCORE, _PLAIN, _DIDPPY),
    ),
    "salbp2": Suite(
        "Scholl's 302 lines, for the shortest cycle",
        partial(_scholl, table="salbp2.csv", given="stations", sought="cycle_time"),
        [by.known_of(302)],
        (ALBCORE, _PLAIN),
    ),
    "otto100": Suite(
        "105 of Otto's lines of 100 tasks", partial(otto, tasks=100), [by.known_of(105)], (ALBCORE, _PLAIN, _DIDPPY)
    ),
    "otto1000": Suite(
        "21 of Otto's lines of 1,000 tasks",
        partial(otto, tasks=1000),
        [by.known_of(21)],
        (ALBCORE, _DIDPPY),
        is_cold=True,
    ),
    "smoothness": Suite(
        "16 of Otto's lines: the fewest stations, then even loads",
        _smoothness,
        [_evenness(0.055, "100 tasks"), _evenness(0.11, "1000 tasks")],
        (COMMAND,),
    ),
}
