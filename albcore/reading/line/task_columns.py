"""The roles of a tasks table's columns, among them those that hold its options."""

import re

import attrs

from albcore.reading.cells import vocabulary
from albcore.reading.cells.ids import Ids
from albcore.reading.cells.values import shown, text_of
from albcore.reading.line import options, precedence
from albcore.reading.line.option_lists import list_column
from albcore.reading.line.other_contents import ask_about_orders
from albcore.reading.line.roles.claims import Context
from albcore.reading.line.roles.decision import decide
from albcore.reading.sheets.headers import TASK_KEYS, has_word
from albcore.reading.sheets.profiles import LEAST_ROWS, Sample, mostly
from albcore.reading.sheets.tables import Column, Table


def assign_roles(
    table: Table, equipment: Ids | None, context: Context
) -> tuple[Column | None, Column | None, Column | None, dict[Column, str]]:
    """The columns of the ids, of lists of options, of each row's equipment, and of each equipment's times."""
    _require_separator_meant(table)
    ask_about_orders(table, context)
    precedence.link_columns(table)
    shape = table.spec.shape
    may_hold_options = not context.has_options and (shape in ("", "options") or "options" in table.spec.columns)
    lists = list_column(table, equipment) if may_hold_options else None
    seeks_machine = (may_hold_options or "equipment" in table.spec.columns) and not (lists or context.has_options)
    machine = options.equipment_column(table, equipment, context.mentions.by_filters) if seeks_machine else None
    seeks_matrix = may_hold_options and not lists
    matrix = options.matrix_columns(table, equipment) if seeks_matrix else {}
    has_prices = any(map(options.has_price_row, table.with_role(*TASK_KEYS) or table.columns[:1]))
    must_be_matrix = seeks_matrix and (("options" in (table.spec.kind, shape) and not machine) or has_prices)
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


def _require_separator_meant(table: Table) -> None:
    """Another separator may stand in every row. Without a header, the first column must vouch for it by holding ids."""
    if not table.sheet.separator or "separator" in table.spec.reader or table.spec.file is None:
        return
    rows = zip(*([each.header, *each.cells[:LEAST_ROWS]][table.has_no_header :] for each in table.columns), strict=True)
    texts = ["".join(map(text_of, row)) for row in rows]
    if not table.has_no_header and not any(each.heading.role for each in table.columns):
        texts = texts[1:]  # A title with a comma passes for a header.
    for other, name in (("\t", "tabs"), (";", "semicolons")):
        if other != table.sheet.separator and len(texts) > 1 and all(other in text for text in texts):
            raise table.refusal(
                f"each row has {name} inside its cells.",
                table.choice("they separate the cells", separator=other),
                table.choice("they are part of the text", separator=table.sheet.separator),
            )
    if not table.has_no_header or table.spec.columns:
        return
    first, *rest = (Sample(table)[each] for each in table.columns)
    if table.sheet.separator == "," and len(rest) == 1 and first.is_whole and rest[0].is_whole:
        if not (first.is_serial or first.is_rising):
            raise table.refusal(
                f"{first.texts[0]},{rest[0].texts[0]} could be one number or two.",
                table.choice("the comma is the decimal mark", separator=";", decimal=","),
                table.choice("it divides two columns", separator=","),
            )
    elif mostly([bool(re.match(r"\w+ +\d", text)) for text in first.texts]) and not first.holds_names:
        raise table.refusal(
            f"{shown(first.texts[0])} could be one cell or several.",
            table.choice("blanks separate the cells", separator=" "),
            table.choice("it is one cell", separator=table.sheet.separator),
            has_favourite=False,
        )


def stand_in_key(table: Table) -> Column:
    """Where the tasks go by their position, their names tell them from totals and notes."""
    sample = Sample(table)
    names = table.with_role(*TASK_KEYS) or [
        each for each in table.unused if sample[each].holds_names and sample[each].distinct > 0.5
    ]
    return names[0] if names else Column(0, "", [f"T{row}" for row in table.rows])


def require_no_count(table: Table) -> None:
    """A bare list of times may start with their number."""
    if len(table.columns) > 1 or not table.has_no_header:
        return
    first = table.rows[0]
    is_count = text_of(table.columns[0].cells[0]) == str(len(table.rows) - 1)
    if is_count and first not in (*table.spec.skip_rows, *table.spec.keep_rows):
        raise table.refusal(
            f"the number in row {first} is also the count of the rows below it.",
            table.choice("it is that count", header_row=first),
            table.choice("it is a time", keep_rows=[first]),
        )


def ask_about_repeats(table: Table, key: Column) -> None:
    """Where the ids repeat, they may be no ids. Or another column, which tells their rows apart, names equipment."""
    if len(set(key.cells)) == len(key.cells) or "equipment" in table.spec.columns or not table.spec.file:
        return
    sample, above = Sample(table), ""
    owners = [above := text_of(cell) or above for cell in key.cells]
    is_sure = "task" in table.spec.columns or (
        key.heading.role in ("task_id", "id", "task") and not sample[key].holds_names
    )
    if len(set(owners)) == len(owners) or (is_sure and len(set(owners)) >= min(0.8 * len(owners), len(owners) - 1)):
        return
    choices = []
    if table.spec.kind == "tasks" and "task" not in table.spec.columns:
        choices.append(table.choice("each row is a task of its own", columns={"task": ""}))
    for column in table.unused:
        profile = sample[column]
        is_choice = profile.filled == 1 > profile.distinct and not profile.is_numeric and not column.heading.role
        is_class = any(has_word(text, vocabulary.CLASS) for text in {column.header, *profile.texts})
        if is_choice and not is_class and len(set(zip(owners, column.cells, strict=True))) == len(owners):
            meaning = f"such rows are one task's options, with the equipment in {column.label}"
            choices.append(table.choice(meaning, columns={"equipment": table.name_for(column)}))
    if choices:
        raise table.refusal(
            f"the ids in column {key.label} repeat.", *choices, has_favourite=len(choices) == 1 and bool(key.header)
        )
