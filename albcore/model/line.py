"""The line to design."""

import graphlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from functools import cached_property
from typing import Literal, TypeVar

import attrs

from albcore.errors import InputError, notify, suggest
from albcore.model.as_read import AsRead, Remark
from albcore.model.numbers import (
    DECIMALS,
    EXACT,
    Id,
    Number,
    as_id,
    exact,
    rounded_down,
    share_a_grid,
    whole,
    without_fraction,
)
from albcore.model.ordering import topological_order
from albcore.model.rows import Equipment, Option, Row, Task, column_key
from albcore.model.station_names import MOST_STATIONS as MOST_STATIONS
from albcore.model.station_names import count_and_names, number_of
from albcore.model.variants import Fit, Variant, as_fit, as_variants, average, whole_shares

Table = Literal["tasks", "equipment", "options"]
_MOST_SUGGESTIONS = 50  # Each one reads every id, so a table full of faults would take quadratic time.
_R = TypeVar("_R", bound=Row)


def _rows(rows: Iterable[_R], kind: type[_R]) -> tuple[_R, ...]:
    found = tuple(rows)
    for row in found:
        if not isinstance(row, kind):
            raise InputError(f"{row!r} is no {kind.__name__}. Build one, or pass rows to albcore.build_line.")
    return found


def _tasks(rows: Iterable[Task]) -> tuple[Task, ...]:
    return _rows(rows, Task)


def _equipment(rows: Iterable[Equipment]) -> tuple[Equipment, ...]:
    return _rows(rows, Equipment)


def _options(rows: Iterable[Option]) -> tuple[Option, ...]:
    return _rows(rows, Option)


def _cycle_time(value: Number | None) -> Decimal | None:
    cycle_time = None if value is None else exact(value, "the cycle time")
    if cycle_time == 0:
        raise InputError("the cycle time is 0. Write a time above zero.")
    return cycle_time


def _stations(value: int | Sequence[Id] | None) -> int | None:
    # Names give two fields, so `Line._count_stations` takes them apart once the line is whole.
    return value  # type: ignore[return-value]


def _length(value: int | None) -> int | None:
    return None if value is None else whole(value, "the line's length", least=1)


@attrs.frozen
class Line:
    """Tasks, the equipment that can do them, and the pace.

    With `stations` the line is physical: it has that many stations, and some may stay empty. Under a layout it
    counts workplaces too. It may be given as the stations' names, which `station_names` then holds, while `stations`
    is their count. Each of those may have all the workplaces that the layouts allow.
    `length` limits the highest station number. `unit` is the unit of the times, and `currency` that of the prices,
    where they are known.

    With `variants` it is a mixed-model line. Their times stand in the options, or in the tasks if there is no
    equipment, and `time` there becomes their weighted average, rounded down to six decimals. The exact average must
    fit the cycle. If `variant_fit` is "every", so must each variant.
    """

    tasks: tuple[Task, ...] = attrs.field(converter=_tasks, repr=lambda rows: f"<{len(rows)}>")
    equipment: tuple[Equipment, ...] = attrs.field(default=(), converter=_equipment, repr=lambda rows: f"<{len(rows)}>")
    options: tuple[Option, ...] = attrs.field(default=(), converter=_options, repr=False)
    cycle_time: Decimal | None = attrs.field(default=None, kw_only=True, converter=_cycle_time)
    stations: int | None = attrs.field(default=None, kw_only=True, converter=_stations)
    station_names: tuple[str, ...] = attrs.field(default=(), kw_only=True, repr=False)
    length: int | None = attrs.field(default=None, kw_only=True, converter=_length)
    unit: str = attrs.field(default="", kw_only=True)
    currency: str = attrs.field(default="", kw_only=True, eq=False, repr=False)
    variants: tuple[Variant, ...] = attrs.field(default=(), kw_only=True, converter=as_variants, repr=False)
    variant_fit: Fit = attrs.field(default="average", kw_only=True, converter=as_fit, repr=False)
    _remarks: tuple[Remark, ...] = attrs.field(default=(), kw_only=True, eq=False, repr=False)
    _follows_rows: bool = attrs.field(default=False, kw_only=True, eq=False, repr=False)

    def __attrs_post_init__(self) -> None:
        if not self.tasks:
            raise InputError("the line has no tasks. Add at least one.")
        self._count_stations()
        if self.variants:
            self._average_times()
        self._round_unless_on_a_grid()
        faults = [*_duplicates(self.tasks), *_duplicates(self.equipment)]
        if sum(map(len, self._spaces.values())) != len(self.options):
            faults += _duplicates(self.options)
        faults += [*self._unknown_names(), *self._tasks_without_options(), *self._loop()]
        if faults:
            raise InputError(*faults)

    def task(self, task: Id) -> Task:
        """The task with this id."""
        return _look_up(self._task_by_id, as_id(task), "task")

    def machine(self, equipment: Id) -> Equipment:
        """The equipment with this id."""
        return _look_up(self._equipment_by_id, as_id(equipment), "equipment")

    def options_of(self, task: Id) -> Mapping[str | None, Option]:
        """A task's solution space, by equipment. On a line without equipment it holds one option, under None."""
        return _look_up(self._spaces, as_id(task), "task")

    def station_number(self, station: Id) -> int:
        """The number, from 1, of the station that a user names or numbers. A name that reads as a number wins."""
        return number_of(station, self.station_names, self.stations)

    @property
    def most_workplaces(self) -> int | None:
        """The limit that a number in `stations` sets. Names are of stations, and set none."""
        return None if len(self.station_names) == self.stations else self.stations

    def station_label(self, number: int) -> str:
        """What to call a station: its name, or else its number."""
        return self.station_names[number - 1] if 0 < number <= len(self.station_names) else str(number)

    @cached_property
    def as_read(self) -> AsRead:
        """The line's counts, and all that was left out or guessed when it was read."""
        work = Decimal(0)
        for options in self._spaces.values():
            work = EXACT.add(work, min(option.time for option in options.values()))
        is_free = not self.arcs and len(self.tasks) > 1
        return AsRead(
            tasks=len(self.tasks),
            work=work,
            unit=self.unit,
            has_choices=any(len(options) > 1 for options in self._spaces.values()),
            arcs=len(self.arcs),
            order="any" if is_free else "rows" if self._follows_rows else "precedence",
            remarks=self._remarks,
        )

    @cached_property
    def arcs(self) -> tuple[tuple[str, str], ...]:
        """The direct precedence pairs, as (before, after)."""
        return tuple((before, task.id) for task in self.tasks for before in task.predecessors)

    @cached_property
    def workable_order(self) -> tuple[str, ...]:
        """The task ids with each after its predecessors, and otherwise as listed."""
        position = {task.id: index for index, task in enumerate(self.tasks)}
        return tuple(topological_order({task.id: task.predecessors for task in self.tasks}, position))

    @property
    def has_prices(self) -> bool:
        """Whether any equipment has a cost."""
        return any(machine.cost is not None for machine in self.equipment)

    def columns(self, table: Table) -> tuple[str, ...]:
        """The columns of a table that rules can name."""
        rows: Sequence[Row] = getattr(self, table)
        own = [name for name in rows[0]._own_columns if any(row.get(name) is not None for row in rows)] if rows else []
        return tuple(dict.fromkeys([*own, *(name for row in rows for name in row.attributes)]))

    def require_column(self, table: Table, column: str) -> None:
        """Raise an input error unless the table has this column."""
        known = self.columns(table)
        if column_key(column) not in known:
            remedy = suggest(column, known) if known else "Add it."
            raise InputError(f"the {table} table has no column '{column}'. {remedy}")

    @cached_property
    def variant_times(self) -> Mapping[tuple[str, str | None], tuple[Decimal, ...]]:
        """For each task and equipment, the time of each variant."""
        rows: dict[tuple[str, str | None], Row] = {(each.task, each.equipment): each for each in self.options}
        rows = rows or {(task.id, None): task for task in self.tasks}
        return dict(zip(rows, self._times_by_variant(rows.values()), strict=True))

    def stretch(self, variant: Variant) -> Decimal | None:
        """The cycles that a variant's load may take at a station, or None if only the average counts."""
        is_free = variant.allowance is None and self.variant_fit == "average"
        return None if is_free else EXACT.add(1, variant.allowance or 0)

    def _count_stations(self) -> None:
        what = "stations" if isinstance(self.stations, Iterable) else "the number of stations"
        count, names = count_and_names(self.stations, what)
        object.__setattr__(self, "stations", count)
        object.__setattr__(self, "station_names", names or tuple(self.station_names)[:count])

    def _average_times(self) -> None:
        table = "options" if self.options else "tasks"
        rows: Sequence[Task | Option] = self.options or self.tasks
        known = dict.fromkeys(name for row in rows for name in row.attributes)
        for variant in self.variants:
            if column_key(variant.time) not in known:
                remedy = suggest(variant.time, known) if known else "Add it."
                raise InputError(f"variant {variant.name}: the {table} table has no column '{variant.time}'. {remedy}")
        shares = whole_shares(self.variants)
        times = [rounded_down(average(shares, each)) for each in self._times_by_variant(rows)]
        timed = (
            row if row.time == time else attrs.evolve(row, time=time) for row, time in zip(rows, times, strict=True)
        )
        object.__setattr__(self, table, tuple(timed))

    def _times_by_variant(self, rows: Iterable[Row]) -> list[tuple[Decimal, ...]]:
        times = [tuple(variant.time_in(row) for variant in self.variants) for row in rows]
        is_on_a_grid = share_a_grid(time for each in times for time in each)
        return times if is_on_a_grid else [tuple(map(without_fraction, each)) for each in times]

    def _round_unless_on_a_grid(self) -> None:
        """Times such as 10 / 0.93 and 10 / 0.97 have no common unit that the engines could count in."""
        table = "options" if self.options else "tasks"
        rows: Sequence[Task | Option] = self.options or self.tasks
        # A reader gives equal times the same object, so few need a look.
        times = list({id(row.time): row.time for row in rows}.values())
        if not share_a_grid(times):
            notify(f"the times have more than {DECIMALS} decimals and no common unit, and were rounded to {DECIMALS}.")
            rounded = (attrs.evolve(row, time=without_fraction(row.time)) if row.time else row for row in rows)
            object.__setattr__(self, table, rows := tuple(rounded))
            times = [row.time for row in rows]
        if self.cycle_time and not share_a_grid([self.cycle_time, *times]):
            object.__setattr__(self, "cycle_time", without_fraction(self.cycle_time))

    @cached_property
    def _task_by_id(self) -> Mapping[str, Task]:
        return {task.id: task for task in self.tasks}

    @cached_property
    def _equipment_by_id(self) -> Mapping[str, Equipment]:
        return {machine.id: machine for machine in self.equipment}

    @cached_property
    def _spaces(self) -> Mapping[str, Mapping[str | None, Option]]:
        spaces: dict[str, dict[str | None, Option]] = {task.id: {} for task in self.tasks}
        for option in self.options:
            if option.task in spaces:
                spaces[option.task][option.equipment] = option
        if not self.equipment:
            for task in self.tasks:
                if task.time is not None and not spaces[task.id]:
                    spaces[task.id][None] = Option(task.id, None, task.time, source=task.source)
        return spaces

    def _unknown_names(self) -> Iterator[str]:
        tasks, equipment = self._task_by_id, self._equipment_by_id
        unknown: list[tuple[Row, str, str, Iterable[str]]] = [
            (task, "predecessor", before, tasks)
            for task in self.tasks
            for before in task.predecessors
            if before not in tasks
        ]
        for option in self.options:
            if option.task not in tasks:
                unknown.append((option, "task", option.task, tasks))
            if option.equipment not in equipment and (equipment or option.equipment is not None):
                unknown.append((option, "equipment", option.equipment or "", equipment))
        for count, (row, kind, name, known) in enumerate(unknown):
            hint = f" {suggest(name, known)}" if count < _MOST_SUGGESTIONS else ""
            yield f"{row.place} names the unknown {kind} '{name}'. Add it or correct the id.{hint}"

    def _tasks_without_options(self) -> Iterator[str]:
        for task in self.tasks:
            if self._spaces[task.id]:
                continue
            if self.equipment:
                yield f"{task.place} has no equipment that can do it. Add an option for it, with equipment and time."
            else:
                yield f"{task.place} has no time. Give it one, or give the line equipment and options."

    def _loop(self) -> Iterator[str]:
        try:
            graphlib.TopologicalSorter({task.id: task.predecessors for task in self.tasks}).prepare()
        except graphlib.CycleError as error:
            loop = error.args[1]
            yield f"{self.task(loop[0]).place} is in a precedence loop: {' -> '.join(loop)}. Remove one of these links."


def with_remarks(line: Line, remarks: Iterable[Remark], *, follows_rows: bool) -> Line:
    """Complete a line that has just been read. Building it anew would check a million options again."""
    object.__setattr__(line, "_remarks", tuple(dict.fromkeys(remarks)))
    object.__setattr__(line, "_follows_rows", follows_rows)
    return line


_V = TypeVar("_V")


def _look_up(by_id: Mapping[str, _V], name: str, kind: str) -> _V:
    try:
        return by_id[name]
    except KeyError:
        raise InputError(f"the line has no {kind} '{name}'. {suggest(name, by_id)}") from None


def _duplicates(rows: Iterable[Task | Equipment | Option]) -> Iterator[str]:
    first: dict[object, Row] = {}
    for row in rows:
        key = (row.task, row.equipment) if isinstance(row, Option) else row.id
        if key in first:
            earlier = f" (first in {first[key].source})" if first[key].source else ""
            yield f"{row.place} is listed twice{earlier}. Remove one, or give it another id."
        else:
            first[key] = row
