"""What the cells of a workbook's tables say about their kinds, where the headers say too little."""

from collections.abc import Sequence

from albcore.reading.cells import vocabulary
from albcore.reading.cells.values import has_no_value, text_of
from albcore.reading.line import options
from albcore.reading.line.option_lists import list_column
from albcore.reading.line.other_contents import holds_only_pairs
from albcore.reading.line.roles.claims import Context
from albcore.reading.line.roles.decision import claims_on
from albcore.reading.sheets import columns
from albcore.reading.sheets.headers import EQUIPMENT_KEYS, LINKS, has_word, names_a_station, stem_of
from albcore.reading.sheets.profiles import Sample
from albcore.reading.sheets.tables import Table

_MEANS = vocabulary.EQUIPMENT | vocabulary.MEANS_OF_WORK


def lists_equipment(table: Table, others: Sequence[Table]) -> bool:
    """Whether the table's first column has the names that head the columns of a longer table, or fill one of them."""
    if any(each.heading.role not in ("", "cost") for each in table.columns) or len(table.columns) < 2:
        return False
    names = {text_of(cell) for cell in table.columns[0].cells}
    if len(names) < max(2, len(table.rows)) or columns.is_numeric(table.columns[0]):
        return False
    for other in (each for each in others if len(each.rows) > len(table.rows)):
        first, *rest = other.columns
        cells = [{text_of(cell) for cell in each.cells} for each in (first, *rest[:3])]
        is_named = len(names & {each.header for each in rest}) > 1 or any(
            len(each) > 1 and each <= names for each in cells
        )
        if is_named and names.isdisjoint(cells[0]):
            return True
    return False


def offers_equipment(table: Table) -> bool:
    """Without an equipment table, whether a table's columns are machines to choose from, not stations or products."""
    if table.with_role(*EQUIPMENT_KEYS) or list_column(table, None) or options.has_price_row(table.columns[0]):
        return True
    matrix = [each for each in options.matrix_columns(table, None, any_header=True) if each is not table.columns[0]]
    sample = Sample(table)
    rows = list(zip(*(sample[each].cells for each in matrix), strict=True))
    counts = [sum(not has_no_value(cell) and text_of(cell) != "0" for cell in row) for row in rows]
    if any(names_a_station(each.header) or has_word(each.header, vocabulary.PRODUCT) for each in matrix):
        return False
    is_named = has_word(table.sheet.name, _MEANS) or any(has_word(each.header, _MEANS) for each in matrix)
    is_series = any(len(stem_of(each.header)) > 1 for each in matrix)
    if max(counts, default=0) < 2:
        return is_named and not is_series
    is_choice = has_word(table.sheet.name, vocabulary.OPTION - {"solution"})
    # A product skips a task now and then. Machines are each unable to do many.
    is_sparse = 2 * counts.count(len(matrix)) <= len(counts) and all(sample[each].filled < 1 for each in matrix)
    return is_named or is_choice or (is_sparse and not is_series)


def likeliest_tasks(tables: Sequence[Table]) -> Sequence[Table]:
    """The tables that have ids with times or precedence, first those with both; or else all of them."""
    parts = {}
    for table in (each for each in tables if not holds_only_pairs(each)):
        key, link, time, _ = claims_on(Sample(table), Context())
        is_unique = all(len(set(each.cells)) > 0.8 * len(each.cells) for each in key.columns) and not key.doubt
        is_timed = bool(time.roles or table.spec.columns.get("time"))
        is_linked = bool(link.roles or table.with_role(*LINKS))
        if is_unique and (is_timed or is_linked):
            parts[table] = is_timed + is_linked
    return sorted(parts, key=parts.__getitem__, reverse=True) or tables
