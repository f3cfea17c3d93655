"""From a run file, or a data file by itself, to a run."""

import functools
import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import attrs

from albcore.errors import InputError, Remark, notify, remark, remarks_collected, suggest
from albcore.extensions.discovery import PluginSource
from albcore.extensions.filters import Filter
from albcore.extensions.readers import Sheet
from albcore.extensions.registry import Registry
from albcore.model.as_read import AsRead
from albcore.model.line import Line, with_remarks
from albcore.model.numbers import Number
from albcore.model.run import Run
from albcore.model.station_names import checked_stations
from albcore.reading import limits
from albcore.reading.line import skipped_tables, table_kinds
from albcore.reading.line.assembly import assemble, collector_paused
from albcore.reading.line.cycle_time import Order, Throughput, Timing
from albcore.reading.line.lost_data import Rest
from albcore.reading.line.python_rows import table_of
from albcore.reading.plans.files import with_plans_read
from albcore.reading.runfile.advice import Adviser
from albcore.reading.runfile.brought import merged_plugins
from albcore.reading.runfile.keys import RunFile, run_file_of
from albcore.reading.runfile.named import mentions_of, values_in
from albcore.reading.runfile.syntax import load_toml
from albcore.reading.runfile.wording import worded
from albcore.reading.sheets.files import read_file
from albcore.reading.sheets.tables import Spec, Table


@attrs.frozen
class Reading:
    """A run, with how it was read. `pace` is there if the run file states a demand."""

    run: Run
    tables: Mapping[str, Table]
    filters: tuple[Filter, ...]
    pace: Throughput | None


def read_input(
    path: str | os.PathLike[str],
    *,
    cycle_time: Number | None = None,
    stations: int | None = None,
    order: Order | None = None,
    plugins: Iterable[PluginSource] = (),
) -> Reading:
    """As `read_run`, with the tables that were found and the demand."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"a {type(path).__name__} is no file's path. Pass rows and data frames to build_line.")
    path, stations = Path(path), checked_stations(stations, "the number of stations")
    keys = load_toml(path) if is_run_file(path) else {"line": {"file": path.name}}
    if order not in (None, "ask") and isinstance(keys.setdefault("line", {}), dict):
        keys["line"]["order"] = order
    source = Source(path, keys, Registry.load(plugins), cycle_time, stations)
    asks_order = order == "ask" and not is_run_file(path)
    try:
        reading = source.read(keys.get("line", {}))
    except InputError as error:
        adviser = Adviser(keys.get("line", {}), source.totals_with)
        raise worded(error, adviser, has_run_file=is_run_file(path), asks_order=asks_order) from None
    if asks_order and is_order_open(reading.run.line, keys["line"]):
        question = (
            f"{path}: nothing states which task must come before which ({reading.run.line.as_read.totals}).\n"
            "If each row follows the one above, add --order rows. If the tasks may be done in any order, add "
            "--order any. Or add a column 'predecessors'."
        )
        raise InputError("\n".join([question, *reading.run.line.as_read.notes]))
    for note in reading.run.line.as_read.notes:
        notify(note)
    return reading


def is_order_open(line: Line, keys: Mapping[str, Any]) -> bool:
    """Whether the tasks are free only because neither the tables nor the keys of [line] say anything."""
    return line.as_read.order == "any" and "order" not in keys


def is_run_file(path: Path) -> bool:
    return path.name.casefold().endswith((".toml", ".toml.txt"))


@attrs.define
class Source:
    """A run file's keys, or those that stand for a data file. It opens each file once, however often it is read.

    `tables` are those of the last reading, as far as that got.
    """

    path: Path
    keys: Mapping[str, Any]
    registry: Registry
    cycle_time: Number | None = None
    stations: int | None = None
    tables: dict[str, Table] = attrs.field(factory=dict)
    opened: list[tuple[Spec, tuple[Sheet, ...] | Run, list[Remark]]] = attrs.field(factory=list)

    @collector_paused()
    def read(self, line_keys: Any) -> Reading:
        """The reading with these keys under [line]."""
        asked = run_file_of({**self.keys, "line": line_keys}, self.path, self.registry)
        place = asked.timing.place if is_run_file(self.path) else f"{self.path}: "
        stations = self.stations or asked.timing.stations
        timing = attrs.evolve(asked.timing, override=self.cycle_time, stations=stations, place=place)
        with remarks_collected() as remarks:
            line, whole = self._line(asked, timing)
        line = with_remarks(line, remarks, follows_rows=timing.order == "rows")
        layout, constraints, objectives = merged_plugins(whole, asked)
        named = values_in((*layout, *constraints, *objectives, *asked.filters))
        files = [*(spec.file for spec in asked.specs), *named]
        inputs = tuple(dict.fromkeys([self.path, *(each for each in files if isinstance(each, Path))]))
        objectives = tuple(with_plans_read(each, line, self.registry) for each in objectives)
        run = Run(line, constraints, objectives, asked.settings, layout=layout, inputs=inputs, **asked.sections)
        if pace := timing.pace_in(line.unit):
            run = attrs.evolve(run, available_time=pace.available_time, efficiency=pace.efficiency)
        return Reading(run, self.tables, asked.filters, pace)

    def totals_with(self, line_keys: Mapping[str, Any]) -> AsRead:
        """What a trial with other keys comes to."""
        with remarks_collected():
            return self.read(line_keys).run.line.as_read

    def _line(self, asked: RunFile, timing: Timing) -> tuple[Line, Run | None]:
        whole, rules = _open(asked, self), (*asked.layout, *asked.constraints, *asked.objectives)
        rest = Rest(str(self.path), self.registry, asked.filters)
        if whole:
            return _from_whole(whole.line, asked, self.tables, timing, rest), whole
        mentions = mentions_of((*rules, *asked.sections.values()), asked.filters)
        rest = attrs.evolve(rest, mentions=mentions, tables=functools.cache(lambda: self.unused_tables(asked)))
        return assemble(self.tables, timing, rest), None

    def contents(self, spec: Spec) -> tuple[Sheet, ...] | Run:
        assert spec.file is not None
        found = next((each for each in self.opened if (each[0].file, each[0].reader) == (spec.file, spec.reader)), None)
        if found is None:
            with remarks_collected() as remarks:
                found = spec, read_file(spec.file, self.registry, spec.reader), remarks
            self.opened.append(found)
        for each in found[2]:
            remark(each.kind, each.place, each.text)
        return found[1]

    def sheets(self, asked: RunFile) -> Iterator[tuple[Spec, list[Sheet]]]:
        """Each of the run's files once, with the sheets that are not to be ignored."""
        for spec in {spec.file: spec for spec in asked.specs}.values():
            if not isinstance(contents := self.contents(spec), Run):
                yield spec, asked.without_ignored(contents)

    def unused_tables(self, asked: RunFile) -> list[Table]:
        used = list(self.tables.values())
        with remarks_collected():
            return [each for pair in self.sheets(asked) for each in skipped_tables.unused_tables(*pair, used)]


def _open(asked: RunFile, files: Source) -> Run | None:
    """Find the tables by kind, and return the run of a file that holds a whole line."""
    tables = files.tables = {}
    whole, faults = None, list[str]()
    for spec in asked.specs:
        try:
            contents = files.contents(spec)
            if not isinstance(contents, Run):
                if spec is not asked.file:
                    tables[spec.kind] = table_kinds.named_table(spec, asked.without_ignored(contents))
                elif not faults:
                    tables = files.tables = table_kinds.discover(spec, asked.without_ignored(contents), tables)
            elif spec.kind != "tasks" or whole or "tasks" in tables:
                raise InputError(f'{spec.file} holds a whole line. Name it as file = "...", and no other tasks.')
            else:
                whole = contents
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(*dict.fromkeys(faults))
    first, second = tables.get("tasks"), tables.get("options")
    if first and second and table_kinds.identity(first) == table_kinds.identity(second):
        second.spec = attrs.evolve(second.spec, columns={**tables.pop("tasks").spec.columns, **second.spec.columns})
    names = [sheet.name for _, contents, _ in files.opened if not isinstance(contents, Run) for sheet in contents]
    if unknown := [name for name in asked.ignore if not name or name not in names]:
        hint = suggest(unknown[0], filter(None, names))
        raise InputError(f"{asked.timing.place}ignore names '{unknown[0]}', which is no sheet. {hint}")
    for spec, sheets in files.sheets(asked):
        is_shared = spec.file in list(values_in((*asked.layout, *asked.constraints, *asked.objectives)))
        skipped_tables.note_unused(spec, sheets, list(tables.values()), is_shared=is_shared)
    return whole


def _from_whole(line: Line, asked: RunFile, tables: dict[str, Table], timing: Timing, rest: Rest) -> Line:
    """The line of a file such as .alb, with what the run adds to it."""
    limits.require_at_most(len(line.tasks), limits.MOST_TASKS, "tasks", rest.place)
    source = asked.file or asked.tables["tasks"]
    unit = source.unit or line.unit
    if timing.cycle_time is None and timing.demand is None and timing.available_time is None:
        timing = attrs.evolve(timing, cycle_time=line.cycle_time)
    timing = attrs.evolve(timing, stations=timing.stations or line.stations, length=timing.length or line.length)
    timing = attrs.evolve(timing, currency=timing.currency or line.currency)
    if not tables and not asked.filters and not timing.variants and timing.order != "rows":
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
    return assemble({kind: each for kind, each in found.items() if each} | tables, timing, rest)
