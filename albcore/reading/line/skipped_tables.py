"""The sheets and tables of a file that were not read."""

import contextlib
from collections.abc import Sequence

from albcore.errors import InputError, listed, remark
from albcore.extensions.readers import Sheet
from albcore.reading.sheets.blocks import find_tables
from albcore.reading.sheets.tables import Spec, Table


def unused_tables(spec: Spec, sheets: Sequence[Sheet], used: Sequence[Table]) -> list[Table]:
    """The tables of a file that no kind has taken."""
    plain = Spec(kind="tasks", file=spec.file, file_name=spec.file_name)
    mine = [table for table in used if table.spec.file == spec.file]
    found = list(dict.fromkeys(each for table in mine for each in table.neighbours))
    for sheet in sheets:
        if not any(table.sheet is sheet for table in mine):
            with contextlib.suppress(InputError):
                found += find_tables(sheet, plain)
    return [table for table in found if table.rows and table.corner not in [each.corner for each in mine]]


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
        for other in table.neighbours:
            if other.corner not in taken:
                table.left_out(f"skipped the table at {other.area}")
