"""From the tables of a line to the line, with all their faults reported at once."""

import gc
import itertools
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from albcore.errors import InputError, listed
from albcore.extensions.filters import Filter
from albcore.extensions.registry import Registry
from albcore.model.line import Line
from albcore.model.rows import Equipment, Option, Task
from albcore.reading.cells.ids import Ids
from albcore.reading.cells.units import converted
from albcore.reading.cells.values import Cell, counted, text_of
from albcore.reading.line.currency import currency_of
from albcore.reading.line.cycle_time import Timing
from albcore.reading.line.equipment import equipment_key, read_equipment, with_mentions
from albcore.reading.line.lost_data import (
    NO_REST,
    Rest,
    ask_about_more_tasks,
    require_no_lost_arcs,
    require_no_lost_times,
)
from albcore.reading.line.odd_times import note_odd_times, unit_doubts
from albcore.reading.line.option_tables import read_options, task_references
from albcore.reading.line.options import Offers
from albcore.reading.line.precedence import without_tasks
from albcore.reading.line.precedence_tables import table_arcs
from albcore.reading.line.roles.claims import Context
from albcore.reading.line.solution_spaces import solution_spaces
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


def assemble(
    tables: Mapping[str, Table],
    timing: Timing,
    filters: Sequence[Filter],
    registry: Registry,
    place: str,
    rest: Rest = NO_REST,
) -> Line:
    """The line that the tables describe. They are keyed by kind, and hold tasks or options at least."""
    faults: list[str] = []
    try:
        line = _line(tables, timing, filters, registry, place, rest, faults)
    except InputError as error:
        faults += error.faults
    for table in tables.values():
        ask_about_marks(table)
    faults = list(dict.fromkeys([*(fault for table in tables.values() for fault in table.faults), *faults]))
    if faults:
        raise InputError(*faults)
    return line


def _line(
    tables: Mapping[str, Table],
    timing: Timing,
    filters: Sequence[Filter],
    registry: Registry,
    place: str,
    rest: Rest,
    faults: list[str],
) -> Line:
    for table in tables.values():
        table.siblings = [each for each in tables.values() if each.sheet.separator == table.sheet.separator]
        columns.reserve_named(table)
    main = tables.get("tasks") or tables["options"]
    options_table = tables.get("options") if "tasks" in tables else None
    if timing.variants:
        reserve_times(main, options_table, timing.variants)
    equipment_table, pairs = tables.get("equipment"), tables.get("precedence")
    key = (
        equipment_key(equipment_table, _equipment_references(options_table or main), rest.mentions)
        if equipment_table
        else None
    )
    machines = Ids(text_of(cell) for cell in key.cells if cell != "") if key else None
    references = [
        *(task_references(options_table) if options_table else ()),
        *(_pair_references(pairs) if pairs else ()),
    ]
    context = Context(
        references=references,
        mentions=rest.mentions,
        cycle_time=timing.bare_cycle_time,
        order=timing.order,
        needs_time=not filters,
        has_options=bool(options_table),
        has_links=bool(pairs or (options_table and options_table.with_role(*LINKS))),
    )
    tasks = read_tasks(main, machines, context)
    offers = read_options(options_table, tasks, machines, rest.mentions) if options_table else tasks.offers
    if offers is None and not timing.variants:
        require_no_lost_times(main, tasks, rest)
        if not tasks.has_times and not filters:
            raise columns.missing(main, "time", "Without options, each task needs its time. ")
    ask_about_more_tasks(main, tasks, rest)
    if pairs:
        tasks.arcs += table_arcs(pairs, tasks.ids)
    tasks.arcs = without_tasks(tasks.arcs, tasks.cancelled)
    if not pairs:
        require_no_lost_arcs(main, tasks, rest)
    _apply_order(main, tasks, timing)
    unit = _common_unit(main, options_table, tasks)
    equipment = read_equipment(equipment_table, key, tasks.types, rest.mentions) if equipment_table and key else None
    equipment = with_mentions(equipment, offers.mentions if offers else {}, faults)
    if filters and not equipment:
        raise InputError(f"{place}: filters choose among equipment, and the line has none. Add it, or remove them.")
    rows = _task_rows(tasks)

    def options_of(tasks: list[Task], offers: Offers | None) -> list[Option]:
        return _options(tasks, equipment, offers, filters, registry, faults, place)

    if timing.variants and equipment:
        rows, options = mixed_options(rows, offers, timing.variants, options_of, place)
    else:
        options = options_of(rows, offers)
    _give_notices(tables, tasks, machines, equipment, offers)
    try:
        cycle_time = timing.cycle_time_in(unit)
    except InputError as error:
        faults += error.faults if unit else unit_doubts(error, options_table or main, timing, rows, options)
        cycle_time = None
    line = Line(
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
    note_odd_times(line, place)
    return line


def _apply_order(main: Table, tasks: Tasks, timing: Timing) -> None:
    if timing.order == "rows" and tasks.arcs:
        raise InputError(
            f'{timing.place}order is "rows", and the tables state a precedence of their own. Remove one of the two.'
        )
    if timing.order == "rows":
        tasks.arcs = list(itertools.pairwise(row.id for row in tasks.rows))
    elif timing.order and tasks.arcs:
        main.guessed('the precedence in the tables holds, although order is "any"')


def _options(
    rows: list[Task],
    equipment: list[Equipment],
    offers: Offers | None,
    filters: Sequence[Filter],
    registry: Registry,
    faults: list[str],
    place: str,
) -> list[Option]:
    if offers and not equipment:
        raise InputError(f"{place}: the options table has no rows. Add each task's options, or leave the table out.")
    if not equipment:
        return []
    distinct = list({task.id: task for task in rows}.values())
    return solution_spaces(distinct, equipment, offers.candidates if offers else None, filters, registry, faults, place)


def _equipment_references(table: Table) -> list[Cell]:
    found = columns.named(table, "equipment") or table.with_role(*EQUIPMENT_KEYS, "options")[:1]
    cells = [cell for column in found for cell in dict.fromkeys(column.cells)]
    return cells if found and not columns.is_numeric(found[0]) else [*cells, *(each.header for each in table.free)]


def _pair_references(table: Table) -> list[Cell]:
    cells = [cell for column in table.columns[:3] for cell in dict.fromkeys([column.header, *column.cells])]
    return [
        cell.replace("->", ";").replace(">", ";").replace("→", ";") if isinstance(cell, str) else cell for cell in cells
    ]


def _common_unit(main: Table, options: Table | None, tasks: Tasks) -> str:
    """The options' unit is the line's, as their times are the ones that count."""
    if options and main.variant_times and "" not in (main.unit, options.unit) and main.unit != options.unit:
        raise main.refusal(
            f"the variants' times are in {main.unit} here, and in {options.unit} in the options. Use one unit."
        )
    if options and options.unit and main.unit not in ("", options.unit) and tasks.has_times:
        main.routine(f"the times were converted from {main.unit} to {options.unit}, the unit of the options")
        for row in tasks.rows:
            row.time = row.time and counted(converted(row.time, main.unit, options.unit))
    return (options and options.unit) or main.unit or main.spec.unit


def _task_rows(tasks: Tasks) -> list[Task]:
    before: dict[str, list[str]] = {}
    for first, then in tasks.arcs:
        before.setdefault(then, []).append(first)
    return [
        Task(
            row.id,
            row.time,
            before.get(row.id, ()),
            name=row.name,
            type=row.type,
            attributes=row.attributes,
            as_typed=row.as_typed,
            source=row.source,
        )
        for row in tasks.rows
    ]


def _give_notices(
    tables: Mapping[str, Table],
    tasks: Tasks,
    machines: Ids | None,
    equipment: Sequence[Equipment],
    offers: Offers | None,
) -> None:
    main = tables.get("tasks") or tables["options"]
    for table in tables.values():
        if table.is_turned:
            table.routine("the tasks stand in columns, so in messages its columns count as rows")
        if table.has_no_header and table.columns and table.rows and table.spec.header_row is None:
            table.guessed(f"there is no header, as row {table.rows[0]} is like the rest")
        if table.rows_above and table.has_no_header and table.rows:
            table.left_out(f"left out what stands above row {table.rows[0]}")
        elif table.rows_above:
            table.routine(f"the header is in row {table.header_row}")
    respelled = {**tasks.ids.respelled, **(machines.respelled if machines else {})}
    if respelled:
        pairs = listed([f"'{a}' is '{b}'" for a, b in respelled.items()])
        main.routine(f"ids were matched despite their spelling: {pairs}")
    if (
        "equipment" in tables
        and all(each.cost is None for each in equipment)
        and "cost" not in tables["equipment"].spec.columns
    ):
        tables["equipment"].guessed("there is no column 'cost', so the equipment has no prices")
    if (
        offers
        and any(row.time is not None for row in tasks.rows)
        and all(each.time is not None for each in offers.candidates)
    ):
        main.left_out("the options' times count, not the tasks' own")
