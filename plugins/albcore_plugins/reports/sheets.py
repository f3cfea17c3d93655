"""Tables on the sheets of a workbook, in which text stays text and numbers are numbers."""

from collections.abc import Sequence
from decimal import ROUND_FLOOR, Context, Decimal
from functools import cache
from typing import Any

Cell = str | int | Decimal | float | tuple[str, ...] | None
"""A float is a share, and is shown in percent. A tuple is a list of names."""

_WIDEST_COLUMN = 60
_MARGIN = 6
_INDENTS = {"left": 1, "right": 2}  # On the right, this keeps a header clear of its filter button.
_LINE_HEIGHT, _MOST_LINES = 15, 20
_MOST_DIGITS, _MOST_DECIMALS = 15, 6
_LONGEST_TEXT = 32_767
_HEADER = {"bold": True, "font_color": "#FFFFFF", "bg_color": "#0B5C94"}


class Sheets:
    """Adds sheets to an XlsxWriter workbook."""

    def __init__(self, workbook: Any) -> None:
        self.workbook = workbook
        self.format = cache(lambda **properties: workbook.add_format({"valign": "top", **properties}))

    def add(self, name: str, header: Sequence[str], rows: Sequence[Sequence[Cell]], *, sortable: bool = True) -> Any:
        """A sheet with a frozen header and fitted columns, which prints one page wide."""
        sheet = self.workbook.add_worksheet(name)
        rows = [[", ".join(cell) if isinstance(cell, tuple) else cell for cell in row] for row in rows]
        for column, title in enumerate(header):
            cells = [row[column] for row in rows]
            filled = [cell for cell in cells if cell is not None]
            align = "right" if filled and not isinstance(filled[0], str) else "left"
            self._write_text(sheet, 0, column, title, self.format(**_HEADER, align=align, indent=_INDENTS[align]))
            decimals = _decimals_of_all(cells)
            for row, cell in enumerate(cells, 1):
                self._write(sheet, row, column, cell, decimals if sortable else _decimals(cell))
            widest = max([len(title), *(_length(cell, decimals) for cell in cells)])
            sheet.set_column(column, column, min(widest + _MARGIN, _WIDEST_COLUMN))
        for row, row_cells in enumerate(rows, 1):
            if (lines := max(map(_lines, row_cells))) > 1:
                sheet.set_row(row, min(lines, _MOST_LINES) * _LINE_HEIGHT)
        if sortable:
            sheet.autofilter(0, 0, len(rows), len(header) - 1)
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        return sheet

    def add_table(self, table: Any) -> None:
        """One of a summary's tables, with its title and its note to the right."""
        sheet = self.add(table.name, [column.heading for column in table.columns], table.rows())
        remark = f"{table.title}. {table.note}"
        sheet.insert_textbox(1, len(table.columns) + 1, remark, {"width": 340, "height": 60 + len(remark) // 2})

    def _write(self, sheet: Any, row: int, column: int, cell: Cell, decimals: int) -> None:
        if isinstance(cell, Decimal) and len(f"{cell:f}".partition(".")[2].rstrip("0")) > _MOST_DIGITS + _MOST_DECIMALS:
            cell = f"{cell:f}"  # A spreadsheet's number would lose the digits that give a fraction back.
        if isinstance(cell, str) and cell:
            # The text format keeps an id such as 1.10 or =A as it is when a planner edits the cell.
            style = self.format(num_format="@", align="left", indent=_INDENTS["left"], text_wrap=_lines(cell) > 1)
            self._write_text(sheet, row, column, cell, style)
        elif isinstance(cell, int | float | Decimal):
            pattern = "0.0%" if isinstance(cell, float) else f"#,##0.{'0' * decimals}".rstrip(".")
            style = self.format(num_format=pattern, align="right", indent=_INDENTS["right"])
            sheet.write_number(row, column, cell, style)

    def _write_text(self, sheet: Any, row: int, column: int, text: str, style: Any) -> None:
        text = text.encode("utf-8", "backslashreplace").decode()[:_LONGEST_TEXT]
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would copy such a string into the file as XML. In pieces it is escaped.
            sheet.write_rich_string(row, column, text[0], text[1], text[2:], style)
        else:
            sheet.write_string(row, column, text, style)


def _decimals(cell: Cell) -> int:
    """How many are shown: two, or for a small number enough for three digits. The cell keeps them all."""
    if not isinstance(cell, Decimal):
        return 0
    return min(len(f"{cell:f}".partition(".")[2].rstrip("0")), max(2, 2 - cell.adjusted()), _MOST_DECIMALS)


def _decimals_of_all(cells: Sequence[Cell]) -> int:
    is_small = all(abs(cell) < 1 for cell in cells if isinstance(cell, Decimal))
    return min(max(map(_decimals, cells), default=0), 3 if is_small else 2)


def shown_or_less(bound: Decimal) -> Decimal:
    """A bound with no more decimals than are shown, since a spreadsheet would round those up."""
    return bound.quantize(Decimal(1).scaleb(-_decimals(bound)), ROUND_FLOOR, Context(prec=100))


def _lines(cell: Cell) -> int:
    return 1 + _length(cell, 0) // (_WIDEST_COLUMN - _MARGIN) if isinstance(cell, str) else 1


def _length(cell: Cell, decimals: int) -> int:
    if isinstance(cell, int | float | Decimal):
        return len(f"{cell:.1%}" if isinstance(cell, float) else f"{cell:,.{decimals}f}")
    return sum(1 if letter < "\u1100" else 2 for letter in cell or "")
