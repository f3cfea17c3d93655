"""The public ways to a line. They import the rest late, which keeps `import albcore` quick."""

import os
from collections.abc import Iterable, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any, Literal

from albcore.errors import InputError, notify
from albcore.extensions.discovery import PluginSource
from albcore.extensions.filters import Filter
from albcore.extensions.readers import Sheet
from albcore.model.line import Line
from albcore.model.numbers import Number
from albcore.model.run import Run
from albcore.model.station_names import checked_stations, count_and_names
from albcore.model.variants import Fit, Variant, as_variants
from albcore.reading.line.cycle_time import Order, Timing, time_in


def read_run(
    path: str | os.PathLike[str],
    *,
    cycle_time: Number | None = None,
    stations: int | None = None,
    order: Order | None = None,
    plugins: Iterable[PluginSource] = (),
) -> Run:
    """The run in a TOML file, or that of a data file by itself.

    `cycle_time`, which may be text such as "54 s", `stations` and `order` override the file. Tasks without
    precedence keep the order of their "rows", or may take "any". "ask" refuses a data file that leaves it open.
    `plugins` are one-file plugins, as paths, modules or classes.
    """
    from albcore.reading.layout_hints import note_layout_columns
    from albcore.reading.runs import read_input

    run = read_input(path, cycle_time=cycle_time, stations=stations, order=order, plugins=plugins).run
    note_layout_columns(run)
    return run


def read_line(
    path: str | os.PathLike[str],
    *,
    cycle_time: Number | None = None,
    stations: int | None = None,
    order: Order | None = None,
    plugins: Iterable[PluginSource] = (),
) -> Line:
    """The line of a run file or a data file, without the run's rules. The arguments are those of `read_run`."""
    from albcore.reading.runs import is_run_file, read_input

    run = read_input(path, cycle_time=cycle_time, stations=stations, order=order, plugins=plugins).run
    if (run.constraints or run.layout) and not is_run_file(Path(path)):
        raise InputError(f"{path} states rules, which a line alone would lose. Read it with read_run.")
    if run.objectives and not is_run_file(Path(path)):
        notify(f"{path} states an objective, which a line alone does not hold. Read it with read_run to keep that.")
    return run.line


def read_sheets(path: str | os.PathLike[str]) -> tuple[Sheet, ...]:
    """The raw cells of a CSV file, or of each sheet in a workbook, for a plugin that brings a table of its own."""
    from albcore.extensions.registry import Registry
    from albcore.reading.sheets.files import read_grids

    return read_grids(Path(path), Registry.load())


def read_time(value: object, line: Line, what: str = "a time") -> Decimal:
    """A time of zero or more in the unit of the line's times, from a number, text such as "4 s", or a row's cell.

    A cell keeps the unit that it or its header names. `what` is how an input error names the value.
    """
    return time_in(value, line.unit, what, may_be_zero=True)


def build_line(
    tasks: Any = None,
    equipment: Any = None,
    options: Any = None,
    precedence: Any = None,
    *,
    cycle_time: Number | None = None,
    demand: Number | None = None,
    available_time: Number | None = None,
    efficiency: Number | None = None,
    stations: int | Sequence[str] | None = None,
    length: int | None = None,
    unit: str = "",
    filters: Iterable[Filter] = (),
    variants: Iterable[Variant] = (),
    variant_fit: Fit = "average",
    order: Literal["rows", "any"] = "any",
) -> Line:
    """A line from tables in memory, read by the same rules as tables in files.

    Each table is a data frame, or rows as dicts, as `Task`, `Equipment` or `Option` objects, or as tuples:
    (task, time, predecessors), (equipment, cost), (task, equipment, time) and (before, after).
    `variants` make it a mixed-model line, and name columns of the tasks or the options.
    """
    from albcore.reading.line.python_rows import line_from_rows

    given = {"tasks": tasks, "equipment": equipment, "options": options, "precedence": precedence}
    if order not in ("rows", "any"):
        raise InputError(f'order is {order!r}. Write "rows" or "any".')
    count, names = count_and_names(stations, "stations")
    timing = Timing(
        cycle_time=cycle_time,
        demand=demand,
        available_time=available_time,
        efficiency=efficiency,
        stations=count,
        station_names=names,
        length=checked_stations(length, "length"),
        variants=as_variants(variants),
        variant_fit=variant_fit,
        order="rows" if order == "rows" else "",
    )
    return line_from_rows(given, timing, unit, filters)
