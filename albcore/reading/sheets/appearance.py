"""What a workbook shows of a table, and its values do not: rows struck through or hidden, units, merged times."""

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal

from albcore.errors import listed
from albcore.model.units import SECONDS_IN
from albcore.reading.cells.units import unit_named
from albcore.reading.cells.values import Cell, plain_text
from albcore.reading.sheets.tables import Column, Table, rows_in_words


def skipped_rows(table: Table) -> set[int]:
    """The numbers of the rows that the run leaves out. Those that it has not spoken of get a notice."""
    spec, sheet = table.spec, table.sheet
    if absent := sorted({*spec.skip_rows, *spec.keep_rows}.difference(table.rows)):
        raise table.refusal(f"skip_rows or keep_rows names {rows_in_words(absent)}, outside the table. Correct it.")
    hidden = (
        [] if table.is_turned or not sheet.hidden_rows else [row for row in table.rows if row - 1 in sheet.hidden_rows]
    )
    struck, partly = _struck_rows(table) if sheet.struck else ([], [])
    skipped = set(spec.skip_rows)
    for key, words, rows in (("hidden", "hidden", hidden), ("struck", "struck through", struck)):
        rows = [row for row in rows if row not in (*spec.skip_rows, *spec.keep_rows)]
        if getattr(spec, key) == "skip":
            skipped.update(rows)
        elif rows and not getattr(spec, key):
            table.guessed(
                f"what is {words} in {rows_in_words(rows)} was read all the same. "
                f'In a run file, {key} = "skip" leaves such rows out, and {key} = "read" ends this notice'
            )
    if partly and spec.struck != "read":
        table.guessed(f"single cells in {rows_in_words(partly)} are struck through, and were read all the same")
    return skipped


def _struck_rows(table: Table) -> tuple[list[int], list[int]]:
    """The rows whose first value, or most values, are struck through, and the other rows with such a cell."""
    touched = {place[table.is_turned] + 1 for place in table.sheet.struck}
    struck: list[int] = []
    partly: list[int] = []
    for at, row in enumerate(table.rows):
        filled = [each for each in table.columns if each.cells[at] != ""] if row in touched else []
        marks = [table.in_sheet(at, each) in table.sheet.struck for each in filled]
        if any(marks):
            (struck if marks[0] or 2 * sum(marks) >= len(marks) else partly).append(row)
    return struck, partly


def join_shown_units(table: Table, times: Sequence[Column]) -> None:
    """A number whose format shows a unit, such as 0.00 "min", gets that unit."""
    for column in times if table.sheet.units else ():
        shown = [table.sheet.units.get(table.in_sheet(at, column), "") for at in range(len(table.rows))]
        texts = Counter(text for text, cell in zip(shown, column.cells, strict=True) if isinstance(cell, Decimal))
        units = {text: unit for text in texts if (unit := unit_named(text)) in SECONDS_IN}
        if len(texts.keys() - {""}) > 1 and (unknown := sorted(texts.keys() - units.keys() - {""})):
            raise table.refusal(
                f"the formats in column {column.label} show different units, and {listed(unknown)} is unknown. "
                "Write all times in one unit."
            )
        column.cells = [_with_unit(cell, units.get(text)) for cell, text in zip(column.cells, shown, strict=True)]


def _with_unit(cell: Cell, unit: str | None) -> Cell:
    return f"{plain_text(cell)} {unit}" if unit and isinstance(cell, Decimal) else cell


def merged_cells(table: Table, times: Sequence[Column]) -> list[list[tuple[int, Column]]]:
    """The cells of each merged range that covers several of the times, as positions and columns."""
    if not table.sheet.merged:
        return []
    cells = {table.in_sheet(at, each): (at, each) for each in times for at, cell in enumerate(each.cells) if cell != ""}
    ranges = [
        [each for place, each in cells.items() if top <= place[0] <= bottom and left <= place[1] <= right]
        for (top, left), (bottom, right) in table.sheet.merged
        if (top, left) in cells
    ]
    return [each for each in ranges if len(each) > 1]
