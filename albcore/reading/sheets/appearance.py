"""What a workbook shows of a table, and its values do not: rows struck through or hidden, units, merged times."""

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal

from albcore.errors import listed
from albcore.model.units import SECONDS_IN
from albcore.reading.cells.units import unit_named
from albcore.reading.cells.values import Cell, clean, plain_text
from albcore.reading.sheets.tables import Column, Table, rows_in_words


def skipped_rows(table: Table) -> set[int]:
    """The numbers of the rows that the run leaves out. It is asked about those that are hidden or struck through."""
    spec, sheet = table.spec, table.sheet
    lifted = [each.from_row for each in table.columns]
    if absent := sorted({*spec.skip_rows, *spec.keep_rows}.difference(table.rows, lifted)):
        raise table.refusal(f"skip_rows or keep_rows names {rows_in_words(absent)}, outside the table. Correct it.")
    hidden = [row for row in table.rows if row - 1 in sheet.hidden_rows] if not table.is_turned else []
    struck, partly = _struck(table) if sheet.struck or sheet.partly_struck else ([], [])
    skipped = set(spec.skip_rows)
    for key, words, rows in (("hidden", "hidden", hidden), ("struck", "struck through", struck)):
        rows = [row for row in rows if row not in (*spec.skip_rows, *spec.keep_rows)]
        if getattr(spec, key) == "skip":
            skipped.update(rows)
        elif rows and not getattr(spec, key):
            table.marked.append((key, words, rows))
    cells = [(at, column, rest) for at, column, rest in partly if table.rows[at] not in skipped]
    if spec.struck == "skip":
        for at, column, rest in cells:
            column.cells[at] = clean(rest)
    elif not spec.struck:
        # What is struck through in a name or a remark changes no work.
        rows = [table.rows[at] for at, column, _ in cells if column.used_as not in ("", "name")]
        table.marked += [("struck", "struck through in part", sorted(set(rows)))] if rows else []
    if skipped:
        table.left_out(f"left out {rows_in_words(sorted(skipped))}, as the run says")
    return skipped


def ask_about_marks(table: Table) -> None:
    """Only the rows that turned out to be data matter: a form may well hide its spare ones."""
    for key, words, marked in table.marked:
        if rows := sorted(set(marked).intersection(table.rows)):
            table.ask(
                f"what stands in {rows_in_words(rows)} is {words}, so it may be cancelled.",
                table.choice("that does not count", **{key: "skip"}),
                table.choice("it counts all the same", **{key: "read"}),
                rows=rows,
            )


def _struck(table: Table) -> tuple[list[int], list[tuple[int, Column, str]]]:
    """The rows whose first value, or most values, are struck through; and other such cells, with what is left."""
    sheet = table.sheet
    touched = {place[table.is_turned] + 1 for place in (*sheet.struck, *sheet.partly_struck)}
    rows, cells = [], []
    for at, row in enumerate(table.rows):
        if row not in touched:
            continue
        places = {table.in_sheet(at, each): each for each in table.columns if each.cells[at] != ""}
        marks = [place in sheet.struck for place in places]
        if any(marks[:1]) or 2 * sum(marks) > len(marks):
            rows.append(row)
            continue
        for place, column in places.items():
            if place in sheet.struck or place in sheet.partly_struck:
                cells.append((at, column, sheet.partly_struck.get(place, "")))
    return rows, cells


def join_shown_units(table: Table, times: Sequence[Column]) -> None:
    """A number whose format shows a unit, such as 0.00 "min", gets that unit."""
    if not table.sheet.units:
        return
    for column in times:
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
