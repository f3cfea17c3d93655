"""Simulation, buffer placement, the launch order and the cost of ownership."""

import math
import shutil
import time
import tracemalloc
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from random import Random
from typing import Any

import albcore
from benchmarks import figures as by
from benchmarks.solvers import Answer, Job
from benchmarks.suite import Case, Folders, Solver, Suite, Target

_PLACED_LINE, _PLACES = "unequal-3", 18


def _write(folder: Path, columns: Sequence[str], stations: Sequence[Sequence[Sequence[object]]], keys: str) -> Path:
    """A chain of tasks with these columns, the plan that puts them at these stations, and the run file."""
    tasks, plan = [",".join(["task", "predecessors", *columns])], ["task,station"]
    for number, rows in enumerate(stations, 1):
        for row in rows:
            plan.append(f"{len(tasks)},{number}")
            tasks.append(",".join(map(str, [len(tasks), len(tasks) - 1 or "", *row])))
    folder.mkdir(parents=True, exist_ok=True)
    files = {"tasks.csv": tasks, "plan.csv": plan, "run.toml": ["[line]", 'tasks = "tasks.csv"', keys]}
    for name, lines in files.items():
        (folder / name).write_text("\n".join(lines) + "\n", encoding="utf-8")
    return folder / "run.toml"


def _serial_line(folders: Folders, row: dict[str, str]) -> Path:
    columns = {
        name: row[key].split() for name, key in [("time", "mean_times"), ("mtbf", "mtbf"), ("mttr", "mttr")] if row[key]
    }
    stations = [[cells] for cells in zip(*columns.values(), strict=True)]
    return _write(folders.work / "serial-lines" / row["case"], list(columns), stations, "cycle_time = 2")


def _thirty_stations(folders: Folders, seed: int) -> Path:
    """Synthetic: three tasks a station, which is loaded to 80 to 100% and available for 90 to 99% of the time."""
    rng, stations = Random(seed), []
    for _ in range(30):
        load, availability, mttr = rng.uniform(48, 60), rng.uniform(0.9, 0.99), rng.choice([180, 300, 720])
        mtbf = round(mttr * availability / (1 - availability))
        stations.append([(round(load * share - 0.05, 1), mtbf, mttr) for share in (0.5, 0.3, 0.2)])
    return _write(folders.work / f"thirty-{seed}", ["time", "mtbf", "mttr"], stations, "cycle_time = 60")


def _simulation(job: Job, **keys: Any) -> albcore.Simulation:
    given = {key: job.options[key] for key in ("cv", "buffers", "place_buffers") if key in job.options}
    settings = {"time_limit": job.limit, "seed": job.seed}
    return albcore.simulate(albcore.read_run(job.file), Path(job.file).with_name("plan.csv"), **given | settings | keys)


def _serial_lines(folders: Folders) -> Iterator[Case]:
    for row in folders.rows("serial-lines", "reference.csv"):
        options = {"cv": 1, "buffers": list(map(int, row["buffers"].split())), "exact": float(row["throughput"])}
        yield Case(row["case"], "exact chains", partial(_serial_line, folders, row), 60, options=options)


def against_the_chain(job: Job) -> Answer:
    found, exact = _simulation(job), job.options["exact"]
    figures = {"error": abs(found.output.mean / exact - 1), "covers": found.output.low <= exact <= found.output.high}
    return Answer("done", found.seconds, figures={name: float(figure) for name, figure in figures.items()})


def _long_lines(folders: Folders) -> Iterator[Case]:
    for seed, buffers in enumerate([1, 2, 10]):
        options = {"cv": 0.2, "buffers": buffers, "simpy_units": 42_000}
        yield Case(f"thirty-{seed}", "30 stations", partial(_thirty_stations, folders, seed), 60, options=options)


def timed(job: Job) -> Answer:
    """The kernels are loaded first. Memory is that of a run to 0.2% beside one with about four times the units."""
    _simulation(job, time_limit=0)
    began = time.process_time()
    found = _simulation(job)
    figures = {"units_a_second": (found.units + found.warm_up) / (time.process_time() - began)}
    peaks = []
    for precision in (0.002, 0.001):
        tracemalloc.start()
        _simulation(job, precision=precision)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    figures |= {"low": found.output.low, "high": found.output.high, "growth": peaks[1] / peaks[0]}
    return Answer("done", found.seconds, figures=figures | {"seconds": found.seconds if found.precise else 1e9})


def _apart(own: by.Rows, peers: by.Rows) -> int:
    pairs = ((mine["figures"], theirs["figures"]) for mine, theirs in zip(own, peers, strict=True))
    return sum(mine["low"] > theirs["high"] or theirs["low"] > mine["high"] for mine, theirs in pairs)


def _speed_up(own: by.Rows, peers: by.Rows) -> float:
    pairs = zip(own, peers, strict=True)
    return float(min(mine["figures"]["units_a_second"] / theirs["figures"]["units_a_second"] for mine, theirs in pairs))


def _placings(folders: Folders) -> Iterator[Case]:
    row = next(row for row in folders.rows("serial-lines", "reference.csv") if row["case"] == _PLACED_LINE)
    options = {"cv": 1, "place_buffers": _PLACES, "times": list(map(float, row["mean_times"].split()))}
    yield Case(_PLACED_LINE, "3 stations", partial(_serial_line, folders, row), 60, options=options)
    for seed in range(2):
        file = partial(_thirty_stations, folders, seed)
        yield Case(f"thirty-{seed}", "30 stations", file, 60, options={"cv": 0.2, "place_buffers": 40})


def placed(job: Job) -> Answer:
    """The buffers are judged by the exact chain or, on a long line, by runs with other random numbers."""
    found = _simulation(job)
    assert found.placing is not None and found.buffers is not None
    if times := job.options.get("times"):
        exact = [_three_stations(times, first, _PLACES - first) for first in range(_PLACES + 1)]
        figures = {"loss": 1 - exact[found.buffers[0]] / max(exact)}
    else:
        again = partial(_simulation, job, place_buffers=None, seed=job.seed + 1, precision=0.002)
        figures = {
            "loss": 1 - again(buffers=found.buffers).output.mean / again(buffers=found.placing.even.buffers).output.mean
        }
    return Answer("done", found.seconds, figures=figures | {"seconds": found.seconds})


def _three_stations(times: Sequence[float], first: int, second: int) -> float:
    """The exact output. A state counts the units that each of the first two stations has finished and the next has not.

    A station is blocked when its last finished unit has no place. A blocked second station takes up one of the first's.
    """
    import numpy as np

    states = [(a, b) for a in range(first + 3) for b in range(second + 3) if (a, b) != (first + 2, second + 2)]
    index, balance = {state: at for at, state in enumerate(states)}, np.zeros((len(states) + 1, len(states)))
    for a, b in states:
        moves = [(a + 1, b), (a - 1, b + 1), (a, b - 1)]
        for then, mean in zip(moves, times, strict=True):
            if then in index:
                balance[index[then], index[a, b]] += 1 / mean
                balance[index[a, b], index[a, b]] -= 1 / mean
    balance[-1] = 1
    shares = np.linalg.lstsq(balance, np.eye(len(balance))[-1], rcond=None)[0]
    return float(sum(shares[at] for (_, b), at in index.items() if b) / times[-1])


def _small_orders(folders: Folders, sizes: Sequence[tuple[int, int]]) -> Iterator[Case]:
    def written(variants: int, workplaces: int, seed: int) -> Path:
        rng, names = Random(seed), [f"v{at}" for at in range(variants)]
        stations = [[[rng.randint(35, 82) for _ in names]] for _ in range(workplaces)]
        keys = ["cycle_time = 60", "[line.variants]", *(f'{name} = {{ time = "{name}", share = 1 }}' for name in names)]
        keys += ["[sequence]", "units = 12", f"drift = {rng.choice([0.2, 0.3, 0.5])}"]
        return _write(folders.work / f"launch-{variants}-{workplaces}-{seed}", names, stations, "\n".join(keys))

    for variants, workplaces in sizes:
        for seed in range(3):
            file = partial(written, variants, workplaces, seed)
            yield Case(f"launch-{variants}-{workplaces}-{seed}", "12 units", file, 60, options={"plan": "plan.csv"})


def _car(folders: Folders) -> Iterator[Case]:
    def written() -> Path:
        folder = Path(shutil.copytree(folders.public("plants", "car"), folders.work / "launch-car", dirs_exist_ok=True))
        if not (folder / "plan.json").exists():
            result = albcore.solve(albcore.read_run(folder / "run.toml"), work_limit=20)
            (folder / "plan.json").write_text(result.to_json(), encoding="utf-8")
        return folder / "run.toml"

    yield Case("car", "480 units", written, 30, options={"plan": "plan.json"})


def sequenced(job: Job) -> Answer:
    plan = Path(job.file).with_name(job.options["plan"])
    found = albcore.sequence(albcore.read_run(job.file), plan, time_limit=job.limit, seed=job.seed)
    of_levelled = float(found.overload / found.levelled_overload) if found.levelled_overload else 1.0
    return Answer(
        found.status, found.seconds, float(found.overload), float(found.bound), figures={"of_levelled": of_levelled}
    )


def _investment(folders: Folders) -> Iterator[Case]:
    yield Case("investment", "60 tasks", partial(folders.public, "plants", "investment", "run.toml"), 30)


def _unlike(own: by.Rows, peers: by.Rows) -> int:
    return sum(not math.isclose(by.value(a), by.value(b)) for a, b in zip(own, peers, strict=True))


def _of_peers(own: by.Rows, peers: by.Rows) -> float:
    """It is 0 where the peer has no order."""
    return max(by.value(mine) / by.value(theirs) for mine, theirs in zip(own, peers, strict=True))


def _covered(rows: by.Rows) -> float:
    return float(sum(row["figures"].get("covers", 0) for row in rows))


def _unproved(rows: by.Rows) -> int:
    return len(rows) - by.wholly_proved(rows)


_SEQUENCED = Solver("albcore", f"{__name__}:sequenced")
SUITES = {
    "serial-lines": Suite(
        "the simulation against exact Markov chains",
        _serial_lines,
        [
            Target("worst error: 1%", by.worst("error"), most=0.01, form=".2%"),
            Target("covered: 35", _covered, least=35),
        ],
        (Solver("albcore", f"{__name__}:against_the_chain"),),
    ),
    "simulation-speed": Suite(
        "30 stations with breakdowns and buffers, beside SimPy; needs no data",
        _long_lines,
        [
            Target("intervals apart: 0", _apart, most=0, against="simpy"),
            Target("units a second / SimPy's: 50", _speed_up, least=50, against="simpy"),
            Target("slowest to 0.5%: 3 s", by.worst("seconds"), most=3, form=".1f"),
            Target("memory at four times the units: 1.1", by.worst("growth"), most=1.1, form=".2f"),
        ],
        (Solver("albcore", f"{__name__}:timed"), Solver("simpy", "benchmarks.solvers.simpy_line:solve")),
    ),
    "buffers": Suite(
        "placing 18 buffer places on 3 stations, and 40 on 30",
        _placings,
        [
            Target("loss to the exact best: 0.2%", by.worst("loss"), most=0.002, form=".2%", group="3 stations"),
            Target("loss to an even spread: 0", by.worst("loss"), most=0, form=".2%", group="30 stations"),
            Target("slowest: 60 s", by.worst("seconds"), most=60, form=".1f"),
        ],
        (Solver("albcore", f"{__name__}:placed"),),
    ),
    "launch-small": Suite(
        "launch orders of 12 units of 3 to 6 variants, beside an enumeration; needs no data",
        partial(_small_orders, sizes=[(3, 40), (4, 20), (6, 5)]),
        [Target("unproved: 0", _unproved, most=0), Target("unlike the enumeration: 0", _unlike, most=0, against="all")],
        (_SEQUENCED, Solver("all", "benchmarks.solvers.launch_order:enumeration")),
    ),
    "launch-unlike": Suite(
        "launch orders of 12 units that all differ; needs no data",
        partial(_small_orders, sizes=[(12, 10), (12, 40)]),
        [Target("unproved: 0", _unproved, most=0)],
        (_SEQUENCED,),
    ),
    "launch-car": Suite(
        "480 cars, beside the levelled order and plain CP-SAT with ten times the time",
        _car,
        [
            Target("overload / the levelled order's: below 1", by.worst("of_levelled"), most=0.999999, form=".3f"),
            Target("overload / CP-SAT's: below 1", _of_peers, most=0.999999, form=".4f", against="plain"),
            Target("gap", by.mean_gap, form=".2%"),
        ],
        (_SEQUENCED, Solver("plain", "benchmarks.solvers.launch_order:cpsat", times_the_limit=10)),
    ),
    "ownership": Suite("the cost of ownership of 60 tasks on 40 machines", _investment, [by.gap_of(0.03)]),
}
