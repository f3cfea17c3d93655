"""A look into a workbook before calamine reads it.

calamine returns a cell with an error, or a formula without a stored value, as blank, which would pass for "no
predecessors". It also allocates the whole rectangle around a sheet's values, and aborts the process if that fails.
"""

import html
import re
import struct
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import attrs

import albcore

MOST_CELLS = 50_000_000
Span = tuple[tuple[int, int], tuple[int, int]]

_UNCALCULATED = "#UNCALCULATED!"
_FILLED = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Za-z]+)(\d+)"[^>]*(?<!/)>(?!</)')
_SUSPECT = (b't="e"', b"<f>", b"<f ", b":f>", b":f ")
_CELL = re.compile(rb'<(?:\w+:)?c ([^>]*?\br="([A-Z]+)(\d+)"[^>]*)(?<!/)>(.{0,9000}?)</(?:\w+:)?c>', re.DOTALL)
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]+)")
_FORMULA = re.compile(rb"<(?:\w+:)?f(?:[ /][^>]*)?>([^<]*)")
# BIFF8: the BOF record of a worksheet, then a BOOLERR or a FORMULA record with an error as its value.
_XLS_SHEET = b"\x09\x08\x10\x00\x00\x06\x10\x00"
_XLS_ERROR = re.compile(
    rb"\x05\x02\x08\x00(...\x00)...\x01|\x06\x00..(...\x00)..\x02\x00.\x00\x00\x00\xff\xff", re.DOTALL
)
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"


@attrs.frozen
class Findings:
    """What calamine leaves out of a sheet. Rows and columns count from 0."""

    without_value: dict[tuple[int, int], str] = attrs.field(factory=dict)
    merged: list[Span] = attrs.field(factory=list)


def scan(archive: zipfile.ZipFile, path: Path) -> dict[str, Findings]:
    """The findings for each sheet, by name. A workbook that spans too many cells is refused."""
    members = {name.replace("\\", "/").casefold(): name for name in archive.namelist()}
    if "content.xml" in members:
        return _scan_ods(archive, path)
    if "xl/workbook.xml" not in members:
        raise albcore.InputError(f"{path} is a binary workbook or no workbook at all. Save it as .xlsx.")
    book = archive.read(members["xl/workbook.xml"])
    relations = ElementTree.fromstring(archive.read(members["xl/_rels/workbook.xml.rels"]))
    targets = {each.get("Id"): each.get("Target", "").lstrip("/").removeprefix("xl/") for each in relations}
    findings, cells = {}, 0
    for sheet in ElementTree.fromstring(book).iterfind(".//{*}sheet"):
        relation = next(value for key, value in sheet.items() if key.endswith("}id"))
        name, xml = sheet.get("name", ""), archive.read(members[f"xl/{targets[relation]}".casefold()])
        filled = _FILLED.findall(xml)
        height = max(map(int, {row for _, row in filled}), default=0)
        width = max(map(_column_number, {letters for letters, _ in filled}), default=0)
        cells += height * width
        _require_room(cells, height, width, path, name)
        findings[name] = Findings(
            _without_value(xml, b'fullCalcOnLoad="1"' in book) if any(mark in xml for mark in _SUSPECT) else {}
        )
    return findings


def scan_xls(data: bytes) -> list[Findings]:
    """The errors in each worksheet of an .xls file, in order, from the records that hold them."""
    findings = []
    for records in data.split(_XLS_SHEET)[1:]:
        cells = (struct.unpack("<HH", plain or formula) for plain, formula in _XLS_ERROR.findall(records))
        findings.append(Findings(dict.fromkeys(cells, "#ERROR!")))
    return findings


def _require_room(cells: int, height: int, width: int, path: Path, sheet: str) -> None:
    if cells > MOST_CELLS:
        raise albcore.InputError(
            f"{path}, sheet '{sheet}': values reach row {height:,} and column {width:,}, and the limit is "
            f"{MOST_CELLS:,} cells in a workbook. Delete stray values far from the table (Ctrl+End finds them)."
        )


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper():
        number = number * 26 + letter - ord("A") + 1
    return number


def _without_value(xml: bytes, awaits_calculation: bool) -> dict[tuple[int, int], str]:
    found, zeros, is_calculated = {}, {}, not awaits_calculation
    for attributes, letters, row, content in _CELL.findall(xml):
        formula, is_error = _FORMULA.search(content), b't="e"' in attributes
        if not formula and not is_error:
            continue
        value, cell = _VALUE.search(content), (int(row) - 1, _column_number(letters) - 1)
        written = f"{_UNCALCULATED} =" + html.unescape(formula[1].decode(errors="replace")) if formula else ""
        if is_error:
            found[cell] = value[1].decode(errors="replace") if value else "#VALUE!"
        elif not value and b't="str"' not in attributes:
            found[cell] = written
        elif value and value[1] == b"0":
            zeros[cell] = written
        else:
            is_calculated = True
    # Some libraries store 0 for every formula, and leave the calculation to the program that opens the file.
    return found if is_calculated else found | zeros


def _scan_ods(archive: zipfile.ZipFile, path: Path) -> dict[str, Findings]:
    findings: dict[str, Findings] = {}
    found, row, height, width, cells = Findings(), 0, 0, 0, 0
    with archive.open("content.xml") as content:
        for _, element in ElementTree.iterparse(content):
            if element.tag == f"{_TABLE}table-row":
                repeats = int(element.get(f"{_TABLE}number-rows-repeated", 1))
                if filled := _scan_ods_row(element, row, found):
                    height, width = row + repeats, max(width, filled)
                row += repeats
                element.clear()
            elif element.tag == f"{_TABLE}table":
                name = element.get(f"{_TABLE}name", "")
                cells += height * width
                _require_room(cells, height, width, path, name)
                findings[name], found, row, height, width = found, Findings(), 0, 0, 0
    return findings


def _scan_ods_row(cells: ElementTree.Element, row: int, found: Findings) -> int:
    """Add a row's findings, and return how many columns its values span."""
    column = filled = 0
    for cell in cells:
        formula, has_value = cell.get(f"{_TABLE}formula"), f"{_OFFICE}value-type" in cell.attrib
        if formula:
            shown = "".join(cell.itertext())
            if shown.startswith(("#", "Err:")) or not (has_value or len(cell)):
                found.without_value[row, column] = shown or f"{_UNCALCULATED} {formula.removeprefix('of:')}"
        rows, columns = (int(cell.get(f"{_TABLE}number-{each}-spanned", 1)) for each in ("rows", "columns"))
        if rows * columns > 1:
            found.merged.append(((row, column), (row + rows - 1, column + columns - 1)))
        column += int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        if has_value or formula:
            filled = column
    return filled
