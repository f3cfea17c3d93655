"""Objectives of a later rank: the length of a line, and the moves of a rebalancing."""

from collections.abc import Iterator
from decimal import Decimal
from functools import partial
from pathlib import Path

import attrs

import albcore
from benchmarks import figures as by
from benchmarks.suite import Case, Folders, Suite, Target
from benchmarks.suites.classic import otto
from benchmarks.writing import Table, write_rows, write_run

_SHORTER = Decimal("0.95")


def _long_line(folders: Folders) -> list[Case]:
    return [Case("long", "150 tasks", partial(folders.public, "results", "long_two_sided_line", "run.toml"), 8)]


def _length(rows: by.Rows) -> float:
    return max(float(row["later"][0][0]) for row in rows)


def _write_renumbered(folder: Path, source: Case) -> Path:
    """Today's plan is solved under a limit on work, so every machine writes the same files."""
    line = albcore.read_run(source.file()).line
    today = albcore.solve(line, work_limit=1).plan
    assert today and line.cycle_time
    folder.mkdir(parents=True, exist_ok=True)
    write_rows(folder / "today.csv", [{"task": task, "station": number} for task, number in today.station_of.items()])
    longest = max(task.time or 0 for task in line.tasks)
    aims: list[Table] = [{"use": "station_count"}, {"use": "task_moves", "current": "today.csv", "renumber": True}]
    return write_run(folder, attrs.evolve(line, cycle_time=max(longest, int(line.cycle_time * _SHORTER))), [], aims)


def _renumbered(folders: Folders) -> Iterator[Case]:
    for tasks, every, limit in ((100, 15, 10), (1000, 10, 60)):
        for case in list(otto(folders, tasks))[::every]:
            file = partial(_write_renumbered, folders.work / "renumbered" / case.name, case)
            yield Case(case.name, case.group, file, limit)


SUITES = {
    "long-line": Suite(
        "a two-sided line whose fewest workers also fit a very long line; run it with one thread",
        _long_line,
        [
            Target("workplaces: 57", lambda rows: max(map(by.value, rows)), most=57),
            Target("stations: 34", _length, most=34),
        ],
    ),
    "renumbered": Suite(
        "Otto's lines rebalanced for a cycle that is 5% shorter: the fewest stations, then renumbered moves",
        _renumbered,
        [Target("mean gap of the moves", by.mean_later_gap, form=".1%"), Target("both proved", by.wholly_proved)],
    ),
}
