"""A look into the sheets of an .ods file."""

import re
import zipfile
from pathlib import Path
from xml.etree import ElementTree

from albcore_plugins.readers.workbook_scan import UNCALCULATED, Findings, fair_area, too_far

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_NUMBER_WITH_TEXT = re.compile(r"[-\d.,\s]*\d\s*([^\d\s%][^\d]*)")
# No sheet is larger, and a damaged file may claim any number of repeats.
_MOST_COLUMNS = 16_384


def scan_ods(archive: zipfile.ZipFile, path: Path) -> dict[str, Findings]:
    """The findings for each sheet, by name. A sheet with few values far apart is refused."""
    findings: dict[str, Findings] = {}
    struck_styles: set[str | None] = set()
    found, row, height, width, values = Findings(), 0, 0, 0, 0
    with archive.open("content.xml") as content:
        for _, element in ElementTree.iterparse(content):
            if element.tag == f"{_STYLE}style":
                if any(each.get(f"{_STYLE}text-line-through-style", "none") != "none" for each in element):
                    struck_styles.add(element.get(f"{_STYLE}name"))
            elif element.tag == f"{_TABLE}table-row":
                repeats = int(element.get(f"{_TABLE}number-rows-repeated", 1))
                filled, own = _scan_row(element, row, found, struck_styles)
                if filled:
                    height, width, values = row + repeats, max(width, filled), values + own
                    if element.get(f"{_TABLE}visibility", "visible") != "visible":
                        found.hidden_rows.add(row)
                row += repeats
                element.clear()
            elif element.tag == f"{_TABLE}table":
                name = element.get(f"{_TABLE}name", "")
                if height * width > (limit := 3 * fair_area(values)):
                    raise too_far(path, name, height, width, limit)
                findings[name], found, row, height, width, values = found, Findings(), 0, 0, 0, 0
    return findings


def _scan_row(cells: ElementTree.Element, row: int, found: Findings, struck: set[str | None]) -> tuple[int, int]:
    """Add a row's findings. Return how many columns its values span, and how many there are."""
    column = filled = values = 0
    for cell in cells:
        formula, kind = cell.get(f"{_TABLE}formula"), cell.get(f"{_OFFICE}value-type")
        shown = "".join(cell.itertext())
        if formula and (shown.startswith(("#", "Err:")) or not (kind or len(cell))):
            found.without_value[row, column] = shown or f"{UNCALCULATED} {formula.removeprefix('of:')}"
        rows, columns = (int(cell.get(f"{_TABLE}number-{each}-spanned", 1)) for each in ("rows", "columns"))
        if rows * columns > 1:
            found.merged.append(((row, column), (row + rows - 1, column + columns - 1)))
        repeats = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        if kind or formula:
            places = [(row, column + each) for each in range(min(repeats, _MOST_COLUMNS))]
            if cell.get(f"{_TABLE}style-name") in struck:
                found.struck.update(places)
            elif any(each.get(f"{_TEXT}style-name") in struck for each in cell.iter(f"{_TEXT}span")):
                found.partly_struck.update(dict.fromkeys(places, _unstruck(cell, struck).strip(" ,;")))
            if kind == "float" and (unit := _NUMBER_WITH_TEXT.fullmatch(shown)):
                found.units.update(dict.fromkeys(places, unit[1].strip()))
            filled, values = column + repeats, values + len(places)
        column += repeats
    return filled, values


def _unstruck(element: ElementTree.Element, struck: set[str | None]) -> str:
    if element.get(f"{_TEXT}style-name") in struck or element.tag == f"{_OFFICE}annotation":
        return ""
    return (element.text or "") + "".join(_unstruck(each, struck) + (each.tail or "") for each in element)
