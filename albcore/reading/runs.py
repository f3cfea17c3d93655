"""From a run file, or a data file by itself, to a run."""

import functools
import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import attrs

from albcore.errors import InputError, suggest
from albcore.extensions.discovery import PluginSource
from albcore.extensions.filters import Filter
from albcore.extensions.readers import Sheet
from albcore.extensions.registry import Registry
from albcore.model.line import Line
from albcore.model.numbers import Number
from albcore.model.run import Run
from albcore.model.station_names import checked_stations
from albcore.reading import limits
from albcore.reading.line import skipped_tables, table_kinds
from albcore.reading.line.assembly import assemble, collector_paused
from albcore.reading.line.cycle_time import Pace, Timing
from albcore.reading.line.lost_data import Rest
from albcore.reading.line.python_rows import table_of
from albcore.reading.line.roles.claims import labels
from albcore.reading.plans.files import with_plans_read
from albcore.reading.runfile.advice import Adviser
from albcore.reading.runfile.brought import merged_plugins
from albcore.reading.runfile.keys import RunFile, read_run_file, run_file_of
from albcore.reading.runfile.named import values_in
from albcore.reading.sheets.files import read_file
from albcore.reading.sheets.tables import Spec, Table


@attrs.frozen
class Reading:
    """A run, with how it was read. `pace` is there if the run file states a demand."""

    run: Run
    tables: Mapping[str, Table]
    filters: tuple[Filter, ...]
    pace: Pace | None


@collector_paused()
def read_input(
    path: str | os.PathLike[str],
    *,
    cycle_time: Number | None = None,
    stations: int | None = None,
    plugins: Iterable[PluginSource] = (),
) -> Reading:
    """As `read_run`, with the tables that were found and the demand."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"a {type(path).__name__} is no file's path. Pass rows and data frames to build_line.")
    path, registry = Path(path), Registry.load(plugins)
    if is_run_file(path):
        asked = read_run_file(path, registry)
    else:
        file = Spec(kind="tasks", file=path, file_name=path.name)
        asked = RunFile(file=file, written={"line": {"file": path.name}}, timing=Timing(place=f"{path}: "))
    files, stations = _Files(registry), checked_stations(stations, "the number of stations")

    def read_with(line: Mapping[str, Any]) -> None:
        trial = _read(path, run_file_of({**asked.written, "line": line}, path, registry), files, cycle_time, stations)
        for table in trial.tables.values():
            if table.unread_times:
                raise table.refusal(f"the times in {labels(table.unread_times)} are left out. Name or ignore them.")

    try:
        return _read(path, asked, files, cycle_time, stations)
    except InputError as error:
        raise Adviser(asked.written["line"], read_with, is_run_file(path)).advised(error) from None


def _read(path: Path, asked: RunFile, files: "_Files", cycle_time: Number | None, stations: int | None) -> Reading:
    registry = files.registry
    timing = attrs.evolve(asked.timing, override=cycle_time, stations=stations or asked.timing.stations)
    tables, whole = _open(asked, files)
    if whole is None:
        plugins = (*asked.layout, *asked.constraints, *asked.objectives, *asked.filters)
        mentioned = {each.strip().casefold() for each in values_in(plugins) if isinstance(each, str)}
        rest = Rest(mentioned, functools.cache(lambda: files.unused_tables(asked, list(tables.values()))))
        line = assemble(tables, timing, asked.filters, registry, str(path), rest)
    else:
        line = _from_whole(whole.line, asked, tables, timing, registry, str(path))
    layout, constraints, objectives = merged_plugins(whole, asked)
    named = [each for each in values_in((*layout, *constraints, *objectives, *asked.filters)) if isinstance(each, Path)]
    objectives = tuple(with_plans_read(each, line, registry) for each in objectives)
    inputs = tuple(dict.fromkeys([path, *(spec.file for spec in _specs(asked) if spec.file), *named]))
    run = Run(line, constraints, objectives, asked.settings, layout=layout, inputs=inputs, **asked.sections)
    if pace := timing.pace_in(line.unit):
        run = attrs.evolve(run, available_time=pace.available_time, efficiency=pace.efficiency)
    return Reading(run, tables, asked.filters, pace)


def is_run_file(path: Path) -> bool:
    return path.name.casefold().endswith((".toml", ".toml.txt"))


@attrs.define
class _Files:
    """Reads each file once, however many tables it holds."""

    registry: Registry
    read: list[tuple[Spec, tuple[Sheet, ...] | Run]] = attrs.field(factory=list)

    def contents(self, spec: Spec) -> tuple[Sheet, ...] | Run:
        for other, contents in self.read:
            if (other.file, other.reader) == (spec.file, spec.reader):
                return contents
        assert spec.file is not None
        headers = [name for names in spec.columns.values() for name in names]
        self.read.append((spec, read_file(spec.file, self.registry, spec.reader, headers)))
        return self.read[-1][1]

    def sheets(self, asked: RunFile) -> Iterator[tuple[Spec, list[Sheet]]]:
        """Each of the run's files once, with the sheets that are not to be ignored."""
        for spec in {spec.file: spec for spec in _specs(asked)}.values():
            if not isinstance(contents := self.contents(spec), Run):
                yield spec, _without_ignored(contents, asked)

    def unused_tables(self, asked: RunFile, used: list[Table]) -> list[Table]:
        return [each for pair in self.sheets(asked) for each in skipped_tables.unused_tables(*pair, used)]


def _specs(asked: RunFile) -> list[Spec]:
    return [*asked.tables.values(), *([asked.file] if asked.file else [])]


def _without_ignored(sheets: Iterable[Sheet], asked: RunFile) -> list[Sheet]:
    return [sheet for sheet in sheets if sheet.name not in asked.ignore]


def _open(asked: RunFile, files: _Files) -> tuple[dict[str, Table], Run | None]:
    """The tables by kind, and the run of a file that holds a whole line."""
    tables: dict[str, Table] = {}
    whole, faults = None, list[str]()
    for spec in _specs(asked):
        try:
            contents = files.contents(spec)
            if not isinstance(contents, Run):
                if spec is not asked.file:
                    tables[spec.kind] = table_kinds.named_table(spec, _without_ignored(contents, asked))
                elif not faults:
                    tables = table_kinds.discover(spec, _without_ignored(contents, asked), tables)
            elif spec.kind != "tasks" or whole or "tasks" in tables:
                raise InputError(f'{spec.file} holds a whole line. Name it as file = "...", and no other tasks.')
            else:
                whole = contents
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(*dict.fromkeys(faults))
    if (
        "tasks" in tables
        and "options" in tables
        and len({table_kinds.identity(tables[each]) for each in ("tasks", "options")}) == 1
    ):
        both = tables.pop("tasks").spec
        tables["options"].spec = attrs.evolve(
            tables["options"].spec, columns={**both.columns, **tables["options"].spec.columns}
        )
    names = [sheet.name for _, contents in files.read if not isinstance(contents, Run) for sheet in contents]
    if unknown := [name for name in asked.ignore if not name or name not in names]:
        hint = suggest(unknown[0], filter(None, names))
        raise InputError(f"{asked.timing.place}ignore names '{unknown[0]}', which is no sheet. {hint}")
    for spec, sheets in files.sheets(asked):
        skipped_tables.note_unused(spec, sheets, list(tables.values()))
    return tables, whole


def _from_whole(
    line: Line, asked: RunFile, tables: dict[str, Table], timing: Timing, registry: Registry, place: str
) -> Line:
    """The line of a file such as .alb, with what the run adds to it."""
    limits.require_at_most(len(line.tasks), limits.MOST_TASKS, "tasks", place)
    source = asked.file or asked.tables["tasks"]
    unit = source.unit or line.unit
    if timing.cycle_time is None and timing.demand is None and timing.available_time is None:
        timing = attrs.evolve(timing, cycle_time=line.cycle_time)
    timing = attrs.evolve(timing, stations=timing.stations or line.stations, length=timing.length or line.length)
    timing = attrs.evolve(timing, currency=timing.currency or line.currency)
    if not tables and not asked.filters and not timing.variants:
        return attrs.evolve(
            line,
            cycle_time=timing.cycle_time_in(unit),
            stations=timing.stations,
            station_names=timing.station_names or line.station_names,
            length=timing.length,
            unit=unit,
            currency=timing.currency,
        )
    own = {"tasks": line.tasks, "equipment": line.equipment, "options": line.options}
    found = {kind: table_of(rows, Spec(kind=kind, unit=unit)) for kind, rows in own.items()}
    return assemble(
        {**{kind: each for kind, each in found.items() if each}, **tables}, timing, asked.filters, registry, place
    )
