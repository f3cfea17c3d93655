"""Options that are listed in a cell."""

import re
from collections.abc import Sequence

import attrs

from albcore.reading.cells.ids import Ids
from albcore.reading.cells.values import Cell, has_no_value, shown, text_of
from albcore.reading.line.equipment import Mention
from albcore.reading.line.options import Candidate, Offers
from albcore.reading.sheets import columns
from albcore.reading.sheets.attributes import require_one_spelling
from albcore.reading.sheets.headers import EQUIPMENT_KEYS
from albcore.reading.sheets.tables import Column, Table
from albcore.reading.sheets.times import read_times

_TIME = r"[-+]?[\d.,:]*\d(?:\s*[^\W\d]+\.?)?"
_ENTRY = re.compile(
    r"""[\s,;|/]*['"]?(?P<name>[^,;|\n=:]{1,200}?)['"]?\s*"""
    rf"(?:[(\[]\s*(?P<inner>[-+]?[\d.,][^()\[\]]{{0,40}})[)\]](?=[\s,;|/]|$)(?!\s*[(\[=:]\s*\d)"
    rf"|[=:@]\s*(?P<behind>{_TIME})(?=\s*(?:[,;|/\n]|$))|[=:@]\s*(?P<bare>[\d.,]*\d)(?=\s)"
    rf"|\s(?:[-\u2013]\s)?(?P<spaced>{_TIME})(?=\s*(?:[,;|/\n]|$)))"
)


def list_column(table: Table, equipment: Ids | None) -> Column | None:
    """The column whose cells list each task's options."""
    if (given := columns.named(table, "options")) is not None:
        return given[0] if len(given) == 1 and not columns.is_numeric(given[0]) else None
    unknown = [each for each in table.unused if not each.heading.role] if table.has_no_header else []
    for column in [*table.with_role("options", *EQUIPMENT_KEYS, "time"), *unknown]:
        cells = [cell for cell in column.cells[:50] if not has_no_value(cell)]
        if columns.is_numeric(column) or not cells:
            continue
        has_times = (
            not [each for each in table.with_role("time") if each is not column] or column.heading.role == "options"
        )
        entries = [_entries(cell, equipment) or [] for cell in cells]
        is_marked = any(re.search(r"[(\[=:@]\s*\d", text_of(cell)) for cell in cells)
        timed = sum(bool(each) and all(time for _, time in each) for each in entries)
        is_known = equipment and any(name in equipment.known for each in entries for name, _ in each)
        if has_times and 2 * timed >= len(cells) and (is_marked or is_known):
            return column
        if is_known and (column.heading.role == "options" or any(len(each) > 1 for each in entries)):
            return column
    return None


def listed_options(table: Table, owners: Sequence[str], column: Column, equipment: Ids | None) -> Offers:
    """Options such as "Manual(65), Cobot(24.5)" or "Manual: 65; Cobot: 24,5", or names alone."""
    table.layout, column.used_as = "options listed in a cell", "options"
    found: list[tuple[int, str, str]] = []
    for position, cell in enumerate(column.cells):
        entries = _entries(cell, equipment)
        if entries is None:
            fault = f"{shown(cell)} is no list of options. Write one such as Manual(65), Cobot(24.5)."
            table.faults.append(f"{table.at(position, column)}: {fault}")
        found += [(position, name, time) for name, time in entries or ()]
    # The times go through a table of their own, to be read by the same rules as any column.
    inner = Column(column.index, column.header, [time for _, _, time in found], used_as="time")
    entries_table = attrs.evolve(table, columns=[inner], rows=[table.rows[position] for position, _, _ in found])
    times = read_times(entries_table, [inner])[0]
    table.unit = entries_table.unit or table.unit
    names = Column(column.index, column.header, [name for _, name, _ in found])
    if not equipment:
        require_one_spelling(table, names)
    sources, offers = table.sources(), Offers()
    for (position, _, _), name, time in zip(found, map(str, names.cells), times, strict=True):
        offers.mentions.setdefault(name, Mention(sources[position]))
        offers.candidates.append(Candidate(owners[position], name, time, {}, sources[position]))
    return offers


def _entries(cell: Cell, equipment: Ids | None) -> list[tuple[str, str]] | None:
    """Each option's equipment and time, or None where the cell is no such list."""
    text = text_of(cell)
    if has_no_value(cell):
        return []
    if equipment and all(name in equipment.known for name in equipment.split(cell)):
        return [(name, "") for name in equipment.split(cell)]
    if text[0] + text[-1] in ("[]", "{}"):
        text = text[1:-1]
    entries, at, text = [], 0, text.rstrip(" ,;|\n")
    while found := _ENTRY.match(text, at):
        name, time = found["name"].strip(), found["inner"] or found["behind"] or found["bare"] or found["spaced"]
        entries.append(((equipment.find(name) if equipment else None) or name, time.strip()))
        at = found.end()
    if entries or re.search(r"[(\[=:]", text):
        return entries if at == len(text) else None
    return [(name, "") for name in equipment.split(cell)] if equipment else None
