"""Excel and LibreOffice workbooks."""

import io
import zipfile
from pathlib import Path
from typing import Any, ClassVar

import attrs

import albcore
from albcore_plugins.readers.workbook_scan import Findings, Span, scan, scan_xls

MOST_UNPACKED_BYTES = 1_000_000_000


@attrs.frozen
class Workbook(albcore.Reader):
    """A spreadsheet workbook. Formulas count with their stored values, and no macro is run."""

    suffixes: ClassVar[tuple[str, ...]] = (".xlsx", ".xlsm", ".xltx", ".xls", ".ods")

    def read(self, path: Path) -> list[albcore.Sheet]:
        try:
            return _sheets(path)
        except (albcore.AlbcoreError, albcore.Notice, KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # A panic in calamine is no Exception.
            if type(error).__name__ == "PasswordError":
                raise albcore.InputError(f"{path} is locked with a password. Save a copy without one.") from None
            raise albcore.InputError(
                f"{path} is damaged or is no workbook ({str(error)[:100] or type(error).__name__}). "
                "Open it in a spreadsheet program and save it again as .xlsx."
            ) from None


def _sheets(path: Path) -> list[albcore.Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    data = path.read_bytes()
    findings: dict[str, Findings] = {}
    if data.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_BYTES:
                raise albcore.InputError(
                    f"{path} unpacks to more than {MOST_UNPACKED_BYTES:,} bytes, which is the limit. "
                    "Copy the line's tables into a new workbook."
                )
            findings = scan(archive, path)
    sheets = []
    with CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:
        worksheets = [about for about in book.sheets_metadata if about.typ == SheetTypeEnum.WorkSheet]
        findings = findings or dict(zip((about.name for about in worksheets), scan_xls(data), strict=False))
        for about in worksheets:
            sheet = book.get_sheet_by_name(about.name)
            rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
            found = findings.get(about.name, Findings())
            for (row, column), text in found.without_value.items():
                _put(rows, row, column, text)
            _fill_merged(rows, sheet.merged_cell_ranges or found.merged)
            sheets.append(albcore.Sheet(about.name, rows, hidden=about.visible != SheetVisibleEnum.Visible))
    return sheets


def _put(rows: list[list[Any]], row: int, column: int, value: object) -> None:
    rows.extend([] for _ in range(row + 1 - len(rows)))
    rows[row].extend([""] * (column + 1 - len(rows[row])))
    rows[row][column] = value


def _fill_merged(rows: list[list[Any]], merged: list[Span]) -> None:
    """A merged cell holds for each of its rows. Only a number also holds for each column: text is a title there."""
    for (top, left), (bottom, right) in merged:
        if top >= len(rows) or left >= len(rows[top]):
            continue
        value = rows[top][left]
        for row in rows[top : bottom + 1]:
            for column in range(left, min(len(row), (left if isinstance(value, str) else right) + 1)):
                row[column] = value
