"""Plans as data frames. To add a column, add a line to one of the tables below."""

import importlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any, Generic, NamedTuple, TypeVar

import attrs

from albcore.checking.view.figures import Figures
from albcore.checking.view.stations import Station, Step
from albcore.errors import InputError, suggest
from albcore.model.line import Line
from albcore.model.numbers import true_value
from albcore.model.plan import Place
from albcore.reading.plans.layout_cells import written_list
from albcore.reporting.plan_table import PlanTable

_Row = TypeVar("_Row")
_LIBRARIES = ("pandas", "polars")


@attrs.frozen
class Column(Generic[_Row]):
    """`kind` is str, int, float or list. A column that `is_optional` is left out where no row has a value."""

    name: str
    kind: type
    value: Callable[[_Row], object]
    is_optional: bool = False

    def through(self, part: Callable[[Any], _Row]) -> "Column[Any]":
        """The same column for rows that hold this one's rows as a part."""
        return Column(self.name, self.kind, lambda row: self.value(part(row)), self.is_optional)


class TaskRow(NamedTuple):
    """A task or, without a `step`, equipment that a workplace needs and that does no task."""

    line: Line
    station: Station
    place: Place | None
    equipment: str | None
    step: Step | None


class StationRow(NamedTuple):
    figures: Figures
    station: Station


def _station_column(line: Line) -> Column[Any]:
    if line.station_names:
        return Column("station", str, lambda row: row.station.label)
    return Column("station", int, lambda row: row.station.number)


def task_columns(line: Line) -> list[Column[TaskRow]]:
    def of_step(name: str, kind: type, is_optional: bool = True) -> Column[TaskRow]:
        return Column(name, kind, lambda row: row.step and getattr(row.step, name), is_optional)

    def of_variant(index: int, name: str) -> Column[TaskRow]:
        return Column(f"time_{name}", float, lambda row: row.step and row.step.variant_times[index])

    return [
        of_step("task", str, is_optional=False),
        _station_column(line),
        Column("equipment", str, lambda row: row.equipment),
        of_step("time", float, is_optional=False),
        Column("name", str, lambda row: row.step and row.line.task(row.step.task).name),
        *(of_variant(index, variant.name) for index, variant in enumerate(line.variants)),
        of_step("leg", str),
        Column("place", str, lambda row: row.place, is_optional=True),
        *(of_step(name, float) for name in ("start", "end", "setup", "unattended")),
        Column("copies", int, lambda row: row.station.copies, is_optional=True),
        Column("places", str, lambda row: written_list(row.step.places if row.step else ()) or None, is_optional=True),
        Column(
            "operator", str, lambda row: written_list(row.step.operators if row.step else ()) or None, is_optional=True
        ),
        of_step("units", int),
        of_step("take_rate", float),
    ]


def station_columns(line: Line) -> list[Column[StationRow]]:
    def of_layout(name: str, kind: type) -> Column[StationRow]:
        return Column(name, kind, lambda row: getattr(row.station, name), is_optional=True)

    def of_variant(index: int, name: str) -> Column[StationRow]:
        return Column(f"load_{name}", float, lambda row: row.station.variant_loads[index])

    return [
        _station_column(line),
        Column("load", float, lambda row: row.station.load),
        Column("idle", float, lambda row: row.figures.idle(row.station)),
        Column("utilisation", float, lambda row: row.figures.utilisation(row.station)),
        Column("equipment", list, lambda row: row.station.equipment),
        Column("tasks", list, lambda row: [option.task for option in row.station.tasks]),
        *(of_variant(index, variant.name) for index, variant in enumerate(line.variants)),
        of_layout("copies", int),
        *(of_layout(name, float) for name in ("overhead", "setup", "allowance", "margin", "on_time")),
        *(of_layout(name, float) for name in ("average", "worst", "over_cycle")),
        Column("operators", list, lambda row: row.station.operators or None, is_optional=True),
    ]


def task_rows(figures: Figures) -> Iterator[TaskRow]:
    for station in figures.in_use:
        for step in PlanTable(figures).steps(station):
            yield TaskRow(figures.line, station, step.place, step.equipment, step)
        for each in station.workplaces:
            yield from (TaskRow(figures.line, station, each.place, machine, None) for machine in each.needed)


def station_rows(figures: Figures) -> Iterator[StationRow]:
    return (StationRow(figures, station) for station in figures.stations)


TABLES: Mapping[str, tuple[Callable[[Line], Sequence[Column[Any]]], Callable[[Figures], Iterable[Any]]]] = {
    "tasks": (task_columns, task_rows),
    "stations": (station_columns, station_rows),
}


def plan_frame(figures: Figures, rows: str, library: str) -> Any:
    require_choice("rows", rows, TABLES)
    columns_of, rows_of = TABLES[rows]
    return frame_of(columns_of(figures.line), list(rows_of(figures)), library)


def require_choice(what: str, given: object, choices: Iterable[str]) -> None:
    if given not in (known := list(choices)):
        raise InputError(f"to_frame has no {what} {given!r}. {suggest(str(given), known)}")


def frame_of(columns: Sequence[Column[_Row]], rows: Sequence[_Row], library: str) -> Any:
    """Each column has its type also where it is empty, so that frames can be joined and stacked."""
    require_choice("library", library, _LIBRARIES)
    try:
        module = importlib.import_module(library)
    except ImportError:
        raise InputError(f"{library} is not installed. Run: pip install {library}") from None
    filled = [(column, [_converted(column.kind, column.value(row)) for row in rows]) for column in columns]
    filled = [(each, cells) for each, cells in filled if not each.is_optional or cells.count(None) < len(cells)]
    if library == "polars":
        types = {str: module.String, int: module.Int64, float: module.Float64, list: module.List(module.String)}
        return module.DataFrame([module.Series(each.name, cells, dtype=types[each.kind]) for each, cells in filled])

    def series(kind: type, cells: list[object]) -> Any:
        whole = "Int64" if None in cells else "int64"
        return module.Series(cells, dtype={int: whole, float: "float64", str: "string"}.get(kind, object))

    return module.DataFrame({each.name: series(each.kind, cells) for each, cells in filled})


def _converted(kind: type, value: object) -> object:
    return None if value is None else kind(true_value(value) if isinstance(value, Decimal) else value)
