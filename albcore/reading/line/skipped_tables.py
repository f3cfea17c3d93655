"""The sheets and tables of a file that were not read."""

import contextlib
from collections.abc import Sequence

from albcore.errors import InputError, listed, remark
from albcore.extensions.readers import Sheet
from albcore.reading.sheets.table_bounds import find_tables
from albcore.reading.sheets.tables import Spec, Table


def unused_tables(spec: Spec, sheets: Sequence[Sheet], used: Sequence[Table]) -> list[Table]:
    """The tables of a file that no kind has taken."""
    plain = Spec(kind="tasks", file=spec.file, file_name=spec.file_name)
    mine = [table for table in used if table.spec.file == spec.file]
    found = []
    for sheet in sheets:
        own = [table for table in mine if table.sheet is sheet]
        if not own or len(own[0].neighbours) > len(own):
            with contextlib.suppress(InputError):
                found += [table for table in find_tables(sheet, plain) if table.rows]
    return [table for table in found if not any(_overlap(table, other) for other in mine)]


def _overlap(one: Table, other: Table) -> bool:
    shares_rows = one.sheet is other.sheet and one.span[0] <= other.span[1] and other.span[0] <= one.span[1]
    return shares_rows and (not other.columns or one.corner[2] == other.corner[2])


def note_unused(spec: Spec, sheets: Sequence[Sheet], used: Sequence[Table], *, is_shared: bool) -> None:
    """Say which sheets and further tables were not read. A file that `is_shared` has sheets that a rule reads."""
    mine = [table for table in used if table.spec.file == spec.file]
    names = {table.sheet.name for table in mine}
    skipped = [
        f"'{sheet.name}' (hidden)" if sheet.hidden else f"'{sheet.name}'"
        for sheet in sheets
        if sheet.name not in names and any(cell not in ("", None) for row in sheet.rows for cell in row)
    ]
    words = f"the sheets {listed(skipped)}" if len(skipped) > 1 else f"the sheet {listed(skipped)}"
    if skipped and is_shared:
        remark("routine", spec.file, f"only rules may read {words}")
    elif skipped:
        remark("left_out", spec.file, f"skipped {words}")
    taken = {table.corner for table in mine}
    for table in mine:
        for _, row, letter in (each for each in table.neighbours if each not in taken):
            table.left_out(f"skipped the table that starts at {letter}{row}")
