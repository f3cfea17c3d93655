"""Run files whose tables are CSV with the standard headers."""

from collections.abc import Iterable
from decimal import Decimal
from pathlib import Path
from typing import Any

import attrs
import tomli

from albcore.data.line import Line
from albcore.data.rows import Equipment, Option, Task
from albcore.extensions.registry import Registry
from albcore.reading.grids import read_file, read_grids
from albcore.results.run import Run, Settings
from albcore.rules.base import Constraint, Objective


def read_run(path: Any, *, cycle_time: Any = None, stations: Any = None, plugins: Iterable[Any] = ()) -> Run:
    path, registry = Path(path), Registry.load(plugins)
    if path.suffix != ".toml":
        run: Any = read_file(path, registry)
        line = attrs.evolve(run.line, cycle_time=cycle_time or run.line.cycle_time, stations=stations)
        return attrs.evolve(run, line=line, inputs=(path,))
    data = tomli.loads(path.read_text(), parse_float=Decimal)
    keys = data["line"]

    def rows(name: str) -> list[dict[Any, Any]]:
        grid = read_grids(path.parent / keys[name], registry)[0].rows if name in keys else [[]]
        return [dict(zip(grid[0], row, strict=False)) for row in grid[1:] if row]

    line = Line(
        [
            Task(
                r.pop("task"),
                r.pop("time", None),
                r.pop("predecessors", "").replace(",", " ").replace(";", " ").split(),
                name=r.pop("name", ""),
                type=r.pop("type", ""),
                attributes=r,
            )
            for r in rows("tasks")
        ],
        [
            Equipment(
                r.pop("equipment"),
                r.pop("cost", None),
                name=r.pop("name", ""),
                types=r.pop("types", "").split(),
                attributes=r,
            )
            for r in rows("equipment")
        ],
        [Option(r.pop("task"), r.pop("equipment"), r.pop("time"), attributes=r) for r in rows("options")],
        cycle_time=cycle_time or keys.get("cycle_time"),
        stations=stations or keys.get("stations"),
    )
    constraints = [
        registry.build(Constraint, r.pop("use"), r, str(path), path.parent) for r in data.get("constraints", [])
    ]
    objectives = [
        registry.build(Objective, r.pop("use"), r, str(path), path.parent) for r in data.get("objectives", [])
    ]
    return Run(line, constraints, objectives, Settings(**data.get("solver", {})), inputs=(path,))


def read_line(path: Any, **keys: Any) -> Line:
    return read_run(path, **keys).line
