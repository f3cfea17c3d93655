"""What the cells of a workbook's tables say about their kinds, where the headers say too little."""

from collections.abc import Sequence

from albcore.reading.cells import vocabulary
from albcore.reading.cells.ids import Ids
from albcore.reading.cells.values import has_no_value, text_of
from albcore.reading.line import options
from albcore.reading.line.option_lists import list_column
from albcore.reading.line.roles.claims import Context
from albcore.reading.line.roles.decision import readings
from albcore.reading.line.roles.ids import share_known
from albcore.reading.sheets import columns
from albcore.reading.sheets.headers import EQUIPMENT_KEYS, has_word, names_a_station, stem_of
from albcore.reading.sheets.profiles import LEAST_ROWS, Sample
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
    """The tables that can surely be read as tasks, with the best reading first; or else all of them."""
    scores = {}
    for table in (
        each for each in tables if not any(_pairs_rows_of(each, other) for other in tables if other is not each)
    ):
        best = next(iter([] if table.spec.columns else readings(Sample(table), Context())), None)
        is_unique = best and all(len(set(each.cells)) > 0.8 * len(each.cells) for each in best.key.columns)
        if best and is_unique and (best.time.columns or best.links) and not best.key.doubt:
            scores[table] = best.score
    return sorted(scores, key=lambda each: -scores[each]) or tables


def _pairs_rows_of(table: Table, other: Table) -> bool:
    """Whether two columns of a table name the ids of another, some of them twice."""
    for key in other.columns[:2]:
        ids = Ids(map(text_of, key.cells))
        ends = [each for each in table.columns[:4] if not each.heading.role and share_known(ids, each.cells) == 1]
        ends = [each for each in ends if "" not in each.cells[:LEAST_ROWS]]
        if len(ids.known) == len(key.cells) and sum(len(set(each.cells)) < len(each.cells) for each in ends) > 1:
            return True
    return False
