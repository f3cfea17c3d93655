"""The roles of a tasks table's columns, among them those that hold its options."""

import attrs

from albcore.errors import InputError
from albcore.reading.cells.ids import Ids
from albcore.reading.cells.values import text_of
from albcore.reading.line import options, precedence
from albcore.reading.line.option_lists import list_column
from albcore.reading.line.roles.claims import Context
from albcore.reading.line.roles.decision import decide
from albcore.reading.sheets.headers import TASK_KEYS
from albcore.reading.sheets.profiles import Sample
from albcore.reading.sheets.tables import Column, Doubt, Table


def assign_roles(
    table: Table, equipment: Ids | None, context: Context
) -> tuple[Column | None, Column | None, Column | None, dict[Column, str]]:
    """The columns of the ids, of lists of options, of each row's equipment, and of each equipment's times."""
    _require_two_columns_meant(table)
    precedence.link_columns(table)
    lists = None if context.has_options else list_column(table, equipment)
    machine = None if context.has_options or lists else options.equipment_column(table, equipment)
    seeks_matrix = not (context.has_options or lists)
    matrix = options.matrix_columns(table, equipment) if seeks_matrix else {}
    has_prices = any(map(options.has_price_row, table.with_role(*TASK_KEYS) or table.columns[:1]))
    must_be_matrix = seeks_matrix and ((table.spec.kind == "options" and not machine) or has_prices)
    for column in [*matrix, *([lists] if lists else [])]:
        column.used_as = "options"
    # Beside options, a task's own time matters little, and "Ergonomic time" is more likely for a rule to sum.
    has_options = bool(context.has_options or matrix or lists or must_be_matrix)
    needs_time = context.needs_time and not has_options
    key = decide(
        table, attrs.evolve(context, needs_time=needs_time, has_options=has_options, reads_time=not must_be_matrix)
    )
    if must_be_matrix and "options" not in table.spec.columns:
        for column in matrix:
            column.used_as = ""
    matrix = options.matrix_columns(table, equipment, any_header=must_be_matrix) if seeks_matrix else {}
    for column in matrix:
        column.used_as = "options"
    if matrix and equipment:
        options.note_absent_equipment(table, matrix, equipment)
    return key, lists, None if machine is key else machine, matrix


def _require_two_columns_meant(table: Table) -> None:
    """A bare list of times with decimal commas looks like two columns, of which the first holds no ids."""
    if table.has_no_header and table.sheet.separator == "," and len(table.columns) == 2 and not table.spec.columns:
        first, second = (Sample(table)[each] for each in table.columns)
        if first.is_whole and second.is_whole and not (first.is_serial or first.is_rising or table.spec.reader):
            raise table.refusal(
                f"{first.texts[0]},{second.texts[0]} could be one number or two.",
                table.choice("the comma is the decimal mark", separator=";", decimal=","),
                table.choice("it divides two columns", separator=","),
            )


def stand_in_key(table: Table) -> Column:
    """Where the tasks go by their position, their names tell them from totals and notes."""
    names = table.with_role(*TASK_KEYS) or [each for each in table.unused if Sample(table)[each].holds_names]
    if (
        len(table.columns) == 1
        and table.has_no_header
        and text_of(table.columns[0].cells[0]) == str(len(table.rows) - 1)
    ):
        first = table.rows[0]
        if first not in (*table.spec.skip_rows, *table.spec.keep_rows):
            fault = f"{table.place}: the number in row {first} is also the count of the rows below it."
            raise InputError(
                Doubt(
                    fault,
                    [
                        table.choice("it is that count", header_row=first),
                        table.choice("it is a time", keep_rows=[first]),
                    ],
                )
            )
    return names[0] if names else Column(0, "", [f"T{row}" for row in table.rows])


def refuse_repeats_of_options(table: Table, key: Column) -> None:
    """Where ids repeat and an unknown column tells their rows apart, that column may name the equipment."""
    if len(set(key.cells)) == len(key.cells) or "equipment" in table.spec.columns or not table.spec.file:
        return
    sample, above = Sample(table), ""
    owners = [above := text_of(cell) or above for cell in sample[key].cells]
    for column in table.unused if len(set(owners)) < 0.8 * len(owners) else ():
        profile = sample[column]
        is_choice = profile.filled == 1 > profile.distinct and not profile.is_numeric and not column.heading.role
        if is_choice and len(set(zip(owners, profile.cells, strict=True))) == len(owners):
            choice = table.choice(
                f"{column.label} is each row's equipment", columns={"equipment": table.name_for(column)}
            )
            raise table.refusal(f"the ids in column {key.label} repeat, each time with another {column.label}.", choice)
