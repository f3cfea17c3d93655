"""Lays synthetic zones, strain and floor space over a line, with rules that bind and still leave a plan."""

import math
from pathlib import Path
from random import Random

import attrs

import albcore
from albcore import Line
from albcore_plugins.rules import ColumnTotal, InvestmentCost, StationCount
from benchmarks.writing import Table, write_run

_COST: Table = {"use": "investment_cost"}
_SECONDS_TO_SET_A_LIMIT = 5


def write_variant(folder: Path, source: Path, variant: str, seconds: float) -> Path:
    """Some limits come from short solves. The files are therefore kept, so that all solvers get the same ones."""
    if (folder / "run.toml").exists():
        return folder / "run.toml"
    run = albcore.read_run(source)
    line = with_columns(run.line, has_zones=variant in ("zoned", "zoned-line-cap"))
    rules = rules_of(run)
    if variant in ("zoned", "zoned-line-cap"):
        rules += [{"use": "zoning"}, {"use": "max_equipment_per_station", "max": 2}]
    if variant == "zoned":
        return write_run(folder, line, [*rules, {"use": "station_limit", "sum": "space", "max": 12}], [_COST])
    probe = albcore.read_run(write_run(folder / "probe", line, rules))

    def solved(objective: albcore.Objective) -> albcore.Result:
        result = albcore.solve(probe, objectives=[objective], time_limit=min(seconds, _SECONDS_TO_SET_A_LIMIT))
        if result.plan is None:
            raise albcore.InputError(f"{source}: no plan was found from which to set the limits. Allow more time.")
        return result

    if variant == "peak":
        stations = math.ceil(1.1 * len(solved(StationCount()).stations))
        return write_run(folder, attrs.evolve(line, stations=stations), rules, [{"use": "peak_strain"}])
    cheapest = solved(InvestmentCost())
    if variant == "raw":
        strain = sum(task.number("strain") or 0 for task in line.tasks)
        most = max(24, math.ceil(2.4 * float(strain) / len(cheapest.stations)))
        return write_run(folder, line, [*rules, {"use": "spread_strain", "max": most}], [_COST])
    return write_run(folder, line, [*rules, halfway_cap(line, cheapest, solved(ColumnTotal("space")))], [_COST])


def rules_of(run: albcore.Run) -> list[Table]:
    return [{"use": rule.use, **attrs.asdict(rule)} for rule in run.constraints]  # type: ignore[arg-type]


def halfway_cap(line: Line, *ends: albcore.Result) -> Table:
    """A cap on the floor space, halfway between that of two plans."""
    machines = (each for result in ends for station in result.stations for each in station.equipment)
    both = sum(int(line.machine(each).number("space") or 0) for each in machines)
    return {"use": "line_limit", "sum": "space", "max": (both + 1) // 2}


def with_columns(line: Line, *, has_zones: bool) -> Line:
    """Only joining tasks, or untyped ones, get a zone: the others may be tied to each other."""
    rng = Random(len(line.options))
    tasks = []
    for task in line.tasks:
        zone = rng.choice(["wet", "dry", "", ""]) if task.type in ("", "joining") else ""
        tasks.append(
            attrs.evolve(task, attributes={"strain": rng.randint(0, 6), **({"zone": zone} if has_zones else {})})
        )
    equipment = [attrs.evolve(machine, attributes={"space": rng.randint(3, 9)}) for machine in line.equipment]
    return attrs.evolve(line, tasks=tasks, equipment=equipment)
