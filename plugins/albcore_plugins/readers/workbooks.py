"""Excel and LibreOffice workbooks."""

import io
import zipfile
from pathlib import Path
from typing import Any, ClassVar

import attrs

import albcore
from albcore_plugins.readers.ods_scan import scan_ods
from albcore_plugins.readers.workbook_scan import Findings, Place, Span, scan_xls
from albcore_plugins.readers.xlsx_addresses import PACKED_WIDTH
from albcore_plugins.readers.xlsx_scan import scan_xlsx

MOST_UNPACKED_BYTES = 1_000_000_000


@attrs.frozen
class Workbook(albcore.Reader):
    """A spreadsheet workbook. Formulas count with their stored values, and no macro is run."""

    suffixes: ClassVar[tuple[str, ...]] = (".xlsx", ".xlsm", ".xltx", ".xls", ".ods")

    def read(self, path: Path) -> list[albcore.Sheet]:
        try:
            return _sheets(path)
        except (albcore.AlbcoreError, albcore.Notice, ImportError, KeyboardInterrupt, SystemExit):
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
    is_ods = False
    if data.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_BYTES:
                raise albcore.InputError(
                    f"{path} unpacks to more than {MOST_UNPACKED_BYTES:,} bytes, which is the limit. "
                    "Copy the line's tables into a new workbook."
                )
            is_ods = "content.xml" in archive.namelist()
            if is_ods:
                findings = scan_ods(archive, path)
            else:
                findings, replaced = scan_xlsx(archive, path)
                data = _with_members(archive, replaced) if replaced else data
    sheets = []
    with CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:
        worksheets = [about for about in book.sheets_metadata if about.typ == SheetTypeEnum.WorkSheet]
        findings = findings or dict(zip((about.name for about in worksheets), scan_xls(data), strict=False))
        for about in worksheets:
            # calamine has no merged cells for an .ods file, so there they come from the scan.
            sheet = book.get_sheet_by_name(about.name, load_merged_cells=not is_ods)
            rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
            found = findings.get(about.name, Findings())
            rows = _unpacked(rows, found.places) if found.places else rows
            for place, text in found.without_value.items():
                _put(rows, place, text)
            merged = found.merged if is_ods else sheet.merged_cell_ranges
            _fill_merged(rows, merged)
            sheets.append(
                albcore.Sheet(
                    about.name,
                    rows,
                    hidden=about.visible != SheetVisibleEnum.Visible,
                    hidden_rows=frozenset(found.hidden_rows),
                    struck=frozenset(found.struck),
                    partly_struck=found.partly_struck,
                    merged=tuple(merged),
                    units=found.units,
                )
            )
    return sheets


def _with_members(archive: zipfile.ZipFile, replaced: dict[str, bytes]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            copy.writestr(name, replaced.get(name) or archive.read(name))
    return content.getvalue()


def _unpacked(packed: list[list[Any]], places: list[Place]) -> list[list[Any]]:
    rows: list[list[Any]] = []
    for at, place in enumerate(places):
        row, column = divmod(at, PACKED_WIDTH)
        if row < len(packed) and column < len(packed[row]) and packed[row][column] != "":
            _put(rows, place, packed[row][column])
    return rows


def _put(rows: list[list[Any]], place: Place, value: object) -> None:
    row, column = place
    rows.extend([] for _ in range(row + 1 - len(rows)))
    rows[row].extend([""] * (column + 1 - len(rows[row])))
    rows[row][column] = value


def _fill_merged(rows: list[list[Any]], merged: list[Span]) -> None:
    """A merged cell holds for each of its rows. Only a number also holds for each column: text is a title there."""
    widest = max(map(len, rows), default=0) if merged else 0
    for (top, left), (bottom, right) in merged:
        if top >= len(rows) or left >= len(rows[top]):
            continue
        value = rows[top][left]
        last = left if isinstance(value, str) else max(left, min(right, widest - 1))
        for row in range(top, min(bottom + 1, len(rows))):
            if rows[row]:
                for column in range(left, last + 1):
                    _put(rows, (row, column), value)
