"""An options table of its own."""

from collections.abc import Sequence

from albcore.errors import suggest
from albcore.reading import limits
from albcore.reading.cells.ids import Ids
from albcore.reading.cells.values import Cell, text_of
from albcore.reading.line import options, precedence
from albcore.reading.line.equipment import Mention
from albcore.reading.line.id_columns import read_keys
from albcore.reading.line.option_lists import list_column, listed_options
from albcore.reading.line.options import Offers
from albcore.reading.line.roles.claims import Context
from albcore.reading.line.roles.decision import decide
from albcore.reading.line.task_columns import ask_about_repeats
from albcore.reading.line.tasks import Tasks, add_attributes
from albcore.reading.runfile.named import Mentions
from albcore.reading.sheets import columns
from albcore.reading.sheets.appearance import skipped_rows
from albcore.reading.sheets.attributes import further_columns, read_attributes
from albcore.reading.sheets.headers import LINKS, TASK_KEYS
from albcore.reading.sheets.other_rows import drop_other_rows, rows_with
from albcore.reading.sheets.row_judge import Parts
from albcore.reading.sheets.tables import Column, Table


def task_references(table: Table) -> list[Cell]:
    """The cells in which an options table names tasks."""
    found = columns.named(table, "task") or table.with_role(*TASK_KEYS)[:1] or table.columns[:1]
    return [cell for column in found for cell in dict.fromkeys(column.cells)]


def read_options(table: Table, tasks: Tasks, equipment: Ids | None, mentions: Mentions) -> Offers:
    """Read an options table of its own. Links that it holds are added to the tasks'."""
    headed = sum(bool(tasks.ids.find(column.header)) for column in table.columns[1:])
    if 2 * headed > len(table.columns) and table.columns[0].heading.role not in ("task", "task_id"):
        is_of_tasks = all(tasks.ids.find(text_of(cell)) for cell in table.columns[0].cells)
        if not is_of_tasks:
            options.turn(table)
    precedence.link_columns(table)
    lists = list_column(table, equipment)
    machine = None if lists else options.equipment_column(table, equipment)
    has_time = "time" in table.spec.columns or bool(table.with_role("time"))
    if machine and not has_time and columns.is_numeric(machine) and "equipment" not in table.spec.columns:
        machine = None  # It is a machine named "Robot", with its times.
    if machine:
        machine.used_as = "equipment"
    context = Context(
        references=list(tasks.ids.known),
        mentions=mentions,
        reads_time=bool(machine),
        needs_time=bool(machine) and not tasks.has_times,
        has_links=True,
    )
    key = decide(table, context)
    if key is None:
        raise columns.missing(table, "task")
    table.drop(skipped_rows(table))
    time = [column for column in table.columns if column.used_as == "time"]
    if not lists and not machine:
        ask_about_repeats(table, key)
    matrix = {} if lists or machine else options.matrix_columns(table, equipment, any_header=True)
    is_long_but_for_a_header = any(column.header.casefold() == "time" for column in table.free)
    if not lists and not machine and (not matrix or is_long_but_for_a_header):
        raise columns.missing(table, "equipment")
    needs_time = not tasks.has_times or any(map(columns.is_numeric, table.free))
    if machine and not time and needs_time and "time" not in table.spec.columns:
        raise columns.missing(table, "time")
    prices: dict[str, Mention] = options.split_off_prices(table, key, matrix)
    amounts = time or [*matrix, *table.variant_times]
    drop_other_rows(table, Parts(key, amounts, rows_with(table, key, tasks.ids.known), machine or lists))
    limits.require_at_most(len(table.rows), limits.MOST_OPTIONS, "options", table.place)
    owners = _known_tasks(table, key, read_keys(table, key, "task", fill_down=not matrix), tasks.ids)
    if any(column.used_as in LINKS for column in table.columns):
        tasks.arcs += precedence.listed_arcs(table, owners, tasks.ids)
    if machine:
        offers = options.long_options(table, owners, machine, equipment, tasks.types)
        if (further := further_columns(table, mentions)) or mentions.letters:
            add_attributes(offers, read_attributes(table, further, mentions))
        return offers
    offers = (
        listed_options(table, owners, lists, equipment)
        if lists
        else options.matrix_options(table, owners, matrix, tasks.has_times)
    )
    offers.mentions.update(prices)
    for column in further_columns(table):
        table.left_out(f"skipped column {column.label}, which holds no equipment's times")
    return offers


def _known_tasks(table: Table, key: Column, names: Sequence[str], ids: Ids) -> list[str]:
    found = {name: ids.find(name) or "" for name in set(names)}
    for at, name in enumerate(names):
        if name and not found[name]:
            hint = f" {suggest(name, ids.known)}" if len(table.faults) < 20 else ""
            table.faults.append(f"{table.at(at, key)}: unknown task '{name}'. Add it or correct the id.{hint}")
    return [found[name] for name in names]
