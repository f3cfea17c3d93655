"""A look into the sheets of an .xlsx file."""

import html
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

import attrs

import albcore
from albcore_plugins.readers.workbook_scan import MOST_CELLS, UNCALCULATED, Findings, Place, fair_area, too_far
from albcore_plugins.readers.xlsx_addresses import column_number, is_compact, packed, with_addresses

MOST_NUMBERS = 3_000_000
# A narrower sheet may hold a row for each option, with ids, a price and the like beside each time.
_LEAST_NUMBERS_IN_A_MATRIX_ROW = 30
_CHUNK_BYTES = 4_000_000
_SUSPECT = (b't="e"', b"<f>", b"<f ", b"<f/", b":f>", b":f ", b":f/")
_CELL = re.compile(rb'<(?:\w+:)?c ((?:[^>]*? )?r="([A-Z]+)(\d+)"[^>]*)(?<!/)>(.{0,9000}?)</(?:\w+:)?c>', re.DOTALL)
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]+)")
_FORMULA = re.compile(rb"<(?:\w+:)?f(?:[ /][^>]*)?>([^<]*)")
_STYLE = re.compile(rb'\bs="(\d+)"')
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row (?=[^>]*\bhidden="(?:1|true)")[^>]*?\br="(\d+)"')
# The parts of a number format: text in quotes, an escaped letter, text as a currency, and what shows no text.
_FORMAT_PART = re.compile(r'"([^"]*)"|\\(.)|\[\$([^]-]*)[^]]*\]|[_*].|\[[^]]*\]|General|(.)', re.DOTALL)
_SHARED_STRING = re.compile(rb"<(?:\w+:)?si(?:/>|>(.*?)</(?:\w+:)?si>)", re.DOTALL)
_RUN = re.compile(rb"<(?:\w+:)?r>(.*?)</(?:\w+:)?r>", re.DOTALL)
_RUN_TEXT = re.compile(rb"<(?:\w+:)?t(?: [^>]*)?>([^<]*)")
_STRIKE = re.compile(rb'<(?:\w+:)?strike(?! val="(?:0|false)")')


@attrs.frozen
class _Styles:
    """The styles that strike a cell through, and those that show a text beside its number.

    `rich_texts` are the shared strings with several fonts, by their number, in a workbook that strikes anything.
    """

    struck: set[bytes]
    units: dict[bytes, str]
    rich_texts: dict[bytes, bytes] = attrs.field(factory=dict)


def scan_xlsx(archive: zipfile.ZipFile, path: Path) -> tuple[dict[str, Findings], dict[str, bytes]]:
    """The findings for each sheet by its name, and the archive's members that calamine must get in another form."""
    members = {name.replace("\\", "/").casefold(): name for name in archive.namelist()}
    if "xl/workbook.xml" not in members:
        raise albcore.InputError(f"{path} is a binary workbook or no workbook at all. Save it as .xlsx.")
    book = archive.read(members["xl/workbook.xml"])
    relations = ElementTree.fromstring(archive.read(members["xl/_rels/workbook.xml.rels"]))
    targets = {each.get("Id"): each.get("Target", "").lstrip("/").removeprefix("xl/") for each in relations}
    styles = _styles(archive.read(members["xl/styles.xml"]) if "xl/styles.xml" in members else b"<none/>")
    strings = archive.read(members["xl/sharedstrings.xml"]) if "xl/sharedstrings.xml" in members else b""
    if styles.struck or _STRIKE.search(strings):
        texts = enumerate(_SHARED_STRING.findall(strings))
        styles.rich_texts.update((b"%d" % at, text) for at, text in texts if b"rPr" in text)
    awaits_calculation = bool(re.search(rb'fullCalcOnLoad="(1|true)"', book))
    findings, replaced, values = {}, {}, 0
    for sheet in ElementTree.fromstring(book).iterfind(".//{*}sheet"):
        relation = next(value for key, value in sheet.items() if key.endswith("}id"))
        name, member = sheet.get("name", ""), members[f"xl/{targets[relation]}".casefold()]
        _require_few_numbers(archive, member, f"{path}, sheet '{name}'")
        xml = archive.read(member)
        own = xml.count(b"</c>") or xml.count(b":c>")
        if (values := values + own) > MOST_CELLS:
            raise albcore.InputError(f"{path} has more than {MOST_CELLS:,} cells, which is the limit. Trim it.")
        found = findings[name] = Findings()
        if not is_compact(xml, fair_area(own)):
            xml = with_addresses(xml)
            replaced[member] = packed(xml, found.places)
            _require_room(found.places, path, name)
        if b"hidden=" in xml:
            found.hidden_rows.update(int(number) - 1 for number in _HIDDEN_ROW.findall(xml))
        marks = [*_SUSPECT, b"strike", *(b' s="%b"' % style for style in (*styles.struck, *styles.units))]
        if styles.rich_texts or any(mark in xml for mark in marks):
            _scan_cells(xml, found, styles, awaits_calculation)
    return findings, replaced


def _require_few_numbers(archive: zipfile.ZipFile, member: str, place: str) -> None:
    """Count while unpacking, so that a sheet far past the limit is never held. Marks such as 0 and 1 are no times."""
    if archive.getinfo(member).file_size < 10 * MOST_NUMBERS:
        return
    numbers = rows = 0
    with archive.open(member) as xml:
        while chunk := xml.read(_CHUNK_BYTES):
            marks = chunk.count(b"<v>0<") + chunk.count(b"<v>1<")
            numbers += chunk.count(b"<v>") - max(chunk.count(b't="s"'), marks)
            rows += chunk.count(b"</row>")
            if numbers - rows > max(MOST_NUMBERS, _LEAST_NUMBERS_IN_A_MATRIX_ROW * rows):
                raise albcore.InputError(
                    f"{place} has more than {MOST_NUMBERS:,} options, which is the limit. Trim it."
                )


def _require_room(places: list[Place], path: Path, sheet: str) -> None:
    """Each row is a list up to its last value, so many rows that each end far to the right would fill the memory."""
    widths: dict[int, int] = {}
    for row, column in places:
        widths[row] = max(widths.get(row, 0), column + 1)
    height, limit = max(widths, default=0) + 1, 4 * fair_area(len(places))
    if height + sum(widths.values()) > limit:
        raise too_far(path, sheet, height, max(widths.values()), limit)


def _styles(xml: bytes) -> _Styles:
    root = ElementTree.fromstring(xml)
    strikes = [font.find("{*}strike") for font in root.iterfind("{*}fonts/{*}font")]
    fonts = {str(at) for at, mark in enumerate(strikes) if mark is not None and mark.get("val") not in ("0", "false")}
    texts = {each.get("numFmtId"): _text_in(each.get("formatCode", "")) for each in root.iterfind("{*}numFmts/*")}
    texts |= dict.fromkeys(["9", "10"], "%")  # These formats are built in.
    styles = {b"%d" % at: each for at, each in enumerate(root.iterfind("{*}cellXfs/{*}xf"))}
    return _Styles(
        {key for key, each in styles.items() if each.get("fontId") in fonts},
        {key: text for key, each in styles.items() if (text := texts.get(each.get("numFmtId")))},
    )


def _text_in(code: str) -> str:
    """The text that a format shows beside a positive number. A format of dates or clock times has none."""
    text = ""
    for quoted, escaped, currency, other in _FORMAT_PART.findall(code):
        if other == ";":
            break
        if other and other in "dmyhs@":
            return ""
        text += (
            quoted or escaped or currency or (other if other == "%" or (other.isalpha() and other not in "Ee") else "")
        )
    return text.strip(" ()[]/")


def _left_of(rich_text: bytes, is_struck: bool) -> str | None:
    """What is not struck through of a text with several fonts, or None where all is as the cell's style says."""
    runs = _RUN.findall(rich_text)
    marks = [bool(_STRIKE.search(run)) if b"rPr" in run else is_struck for run in runs]
    if all(mark == is_struck for mark in marks):
        return None
    kept = (text for run, mark in zip(runs, marks, strict=True) if not mark for text in _RUN_TEXT.findall(run))
    return html.unescape(b"".join(kept).decode(errors="replace")).strip(" ,;")


def _cells(xml: bytes) -> Iterator[tuple[Place, bytes, bytes]]:
    for found in _CELL.finditer(xml):
        yield (int(found[3]) - 1, column_number(found[2]) - 1), found[1], found[4]


def _scan_cells(xml: bytes, found: Findings, styles: _Styles, awaits_calculation: bool) -> None:
    has_styles = bool(styles.struck or styles.units)
    for place, attributes, content in _cells(xml):
        if has_styles and (style := _STYLE.search(attributes)):
            if style[1] in styles.struck:
                found.struck.add(place)
            if style[1] in styles.units:
                found.units[place] = styles.units[style[1]]
        if styles.rich_texts or b"rPr" in content:
            number = _VALUE.search(content) if b't="s"' in attributes else None
            left = _left_of(styles.rich_texts.get(number[1], b"") if number else content, place in found.struck)
            if left:
                found.struck.discard(place)
                found.partly_struck[place] = left
            elif left is not None:
                found.struck.add(place)
        formula, is_error = _FORMULA.search(content), b't="e"' in attributes
        if not formula and not is_error:
            continue
        value = _VALUE.search(content)
        # Some libraries store 0 for a formula, and leave the calculation to the program that opens the file.
        is_missing = (value[1] == b"0" and awaits_calculation) if value else b't="str"' not in attributes
        if is_error:
            found.without_value[place] = value[1].decode(errors="replace") if value else "#VALUE!"
        elif formula and is_missing:
            found.without_value[place] = f"{UNCALCULATED} =" + html.unescape(formula[1].decode(errors="replace"))
