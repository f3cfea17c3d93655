"""From the tables of a line to the line, with all their faults reported at once."""

import gc
import itertools
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import attrs

from albcore.errors import InputError, listed
from albcore.model.line import Line
from albcore.model.rows import Task
from albcore.reading.cells.ids import Ids
from albcore.reading.cells.units import converted
from albcore.reading.cells.values import Cell, counted, text_of
from albcore.reading.line.currency import currency_of
from albcore.reading.line.cycle_time import Timing
from albcore.reading.line.equipment import equipment_key, read_equipment, with_mentions
from albcore.reading.line.lost_data import Rest, ask_about_more_tasks, require_no_lost_arcs, require_no_lost_times
from albcore.reading.line.odd_times import note_odd_times, unit_doubts
from albcore.reading.line.option_tables import read_options, task_references
from albcore.reading.line.precedence import without_tasks
from albcore.reading.line.precedence_tables import table_arcs
from albcore.reading.line.roles.claims import Context
from albcore.reading.line.solution_spaces import Sieve
from albcore.reading.line.tasks import Tasks, read_tasks
from albcore.reading.line.variants import mixed_options, reserve_times
from albcore.reading.sheets import columns
from albcore.reading.sheets.appearance import ask_about_marks
from albcore.reading.sheets.headers import EQUIPMENT_KEYS, LINKS
from albcore.reading.sheets.tables import Table


@contextmanager
def collector_paused() -> Iterator[None]:
    """Reading makes many objects that stay, and the garbage collector would walk them again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def assemble(tables: Mapping[str, Table], timing: Timing, rest: Rest) -> Line:
    """The line that the tables describe. They are keyed by kind, and hold tasks or options at least."""
    faults: list[str] = []
    try:
        line = _line(tables, timing, rest, faults)
    except InputError as error:
        faults += error.faults
    for table in tables.values():
        ask_about_marks(table)
    faults = list(dict.fromkeys([*(fault for table in tables.values() for fault in table.faults), *faults]))
    if faults:
        raise InputError(*faults)
    note_odd_times(line, rest.place)
    return line


def _line(tables: Mapping[str, Table], timing: Timing, rest: Rest, faults: list[str]) -> Line:
    for table in tables.values():
        table.siblings = [each for each in tables.values() if each.sheet.separator == table.sheet.separator]
        columns.reserve_named(table)
        _note_place(table)
    main = tables.get("tasks") or tables["options"]
    options_table = tables.get("options") if "tasks" in tables else None
    catalog, pairs = tables.get("equipment"), tables.get("precedence")
    if timing.variants:
        reserve_times(main, options_table, timing.variants)
    key = equipment_key(catalog, _equipment_references(options_table or main), rest.mentions) if catalog else None
    machines = Ids(text_of(cell) for cell in key.cells if cell != "") if key else None
    context = Context(
        references=[*(task_references(options_table) if options_table else ()), *_pair_references(pairs)],
        mentions=rest.mentions,
        cycle_time=timing.bare_cycle_time,
        order=timing.order,
        needs_time=not rest.filters,
        has_options=bool(options_table),
        has_links=bool(pairs or (options_table and options_table.with_role(*LINKS))),
    )
    tasks = read_tasks(main, machines, context)
    offers = read_options(options_table, tasks, machines, rest.mentions) if options_table else tasks.offers
    if offers is None and not timing.variants:
        require_no_lost_times(main, tasks, rest)
        if not tasks.has_times and not rest.filters:
            raise columns.missing(main, "time", "Without options, each task needs its time. ")
    ask_about_more_tasks(main, tasks, rest)
    rows = _with_predecessors(tasks, main, pairs, timing, rest)
    unit = (options_table and options_table.unit) or main.unit or main.spec.unit
    rows = _in_unit(rows, main, unit)
    equipment = read_equipment(catalog, key, tasks.types, rest.mentions) if catalog and key else None
    equipment = with_mentions(equipment, offers.mentions if offers else {}, faults)
    if catalog and all(each.cost is None for each in equipment) and "cost" not in catalog.spec.columns:
        catalog.guessed("there is no column 'cost', so the equipment has no prices")
    has_own_times = any(row.time is not None for row in rows)
    if offers and has_own_times and all(each.time is not None for each in offers.candidates):
        main.left_out("the options' times count, not the tasks' own")
    if respelled := {**tasks.ids.respelled, **(machines.respelled if machines else {})}:
        spellings = listed([f"'{written}' is '{known}'" for written, known in respelled.items()])
        main.routine(f"ids were matched despite their spelling: {spellings}")
    if rest.filters and not equipment:
        raise InputError(
            f"{rest.place}: filters choose among equipment, and the line has none. Add it, or remove them."
        )
    if offers and not equipment:
        raise InputError(f"{rest.place}: the options table has no rows. Add each task's options, or leave it out.")
    sieve = Sieve({each.id: each for each in equipment}, rest.filters, rest.registry, rest.place, faults)
    if timing.variants and equipment:
        rows, options = mixed_options(rows, offers, timing.variants, sieve)
    else:
        options = sieve.options(rows, offers) if equipment else []
    try:
        cycle_time = timing.cycle_time_in(unit)
    except InputError as error:
        faults += error.faults if unit else unit_doubts(error, options_table or main, timing, options or rows)
        cycle_time = None
    return Line(
        rows,
        equipment,
        options,
        cycle_time=cycle_time,
        stations=timing.stations,
        station_names=timing.station_names,
        length=timing.length,
        unit=unit,
        currency=timing.currency or currency_of(tables.values()),
        variants=timing.variants,
        variant_fit=timing.variant_fit,
    )


def _with_predecessors(tasks: Tasks, main: Table, pairs: Table | None, timing: Timing, rest: Rest) -> list[Task]:
    arcs = without_tasks([*tasks.arcs, *(table_arcs(pairs, tasks.ids) if pairs else ())], tasks.cancelled)
    if not pairs and (main.sequence or not arcs):
        require_no_lost_arcs(main, tasks.ids, rest)
    if timing.order == "rows" and arcs:
        raise InputError(
            f'{timing.place}order is "rows", and the tables state a precedence of their own. Remove one of the two.'
        )
    if timing.order and arcs:
        main.guessed('the precedence in the tables holds, although order is "any"')
    before: dict[str, list[str]] = {}
    for first, then in itertools.pairwise(row.id for row in tasks.rows) if timing.order == "rows" else arcs:
        before.setdefault(then, []).append(first)
    return [attrs.evolve(row, predecessors=before[row.id]) if row.id in before else row for row in tasks.rows]


def _in_unit(rows: list[Task], main: Table, unit: str) -> list[Task]:
    """The options' unit is the line's, as their times are the ones that count."""
    if main.unit in ("", unit):
        return rows
    if main.variant_times:
        raise main.refusal(f"the variants' times are in {main.unit} here, and in {unit} in the options. Use one unit.")
    main.routine(f"the times were converted from {main.unit} to {unit}, the unit of the options")
    return [attrs.evolve(row, time=row.time and counted(converted(row.time, main.unit, unit))) for row in rows]


def _equipment_references(table: Table) -> list[Cell]:
    found = columns.named(table, "equipment") or table.with_role(*EQUIPMENT_KEYS, "options")[:1]
    cells = [cell for column in found for cell in dict.fromkeys(column.cells)]
    return cells if found and not columns.is_numeric(found[0]) else [*cells, *(each.header for each in table.free)]


def _pair_references(table: Table | None) -> list[Cell]:
    ends = table.columns[:3] if table else []
    cells = (cell for column in ends for cell in dict.fromkeys([column.header, *column.cells]))
    return [re.sub("->|[>→]", ";", cell) if isinstance(cell, str) else cell for cell in cells]


def _note_place(table: Table) -> None:
    if table.is_turned:
        table.routine("the tasks stand in columns, so in messages its columns count as rows")
    if table.has_no_header and table.rows and table.spec.header_row is None and table.spec.kind != "precedence":
        table.guessed(f"there is no header, as row {table.rows[0]} is like the rest")
    if table.rows_above and table.has_no_header and table.rows:
        table.left_out(f"left out what stands above row {table.rows[0]}")
    elif table.rows_above:
        table.routine(f"the header is in row {table.header_row}")
