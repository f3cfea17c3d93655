"""A column that says how often each task is done on a unit, as time studies have it."""

import re
from collections.abc import Sequence
from decimal import Decimal

from albcore.reading.cells.values import counted, fraction_of, readings
from albcore.reading.line.roles.claims import Context
from albcore.reading.sheets.amounts import read_factors
from albcore.reading.sheets.columns import look_up
from albcore.reading.sheets.tables import Column, Table

_HOW_OFTEN = re.compile(
    r"\b(freq(uency|\.)?|fr[eé]quence|frecuencia|frequ[eê]ncia|h[aä]ufigkeit|repeats|repetitions?|occurr?ences?)(?!\w)"
    r"|\btimes per (unit|piece|cycle)\b"
)
_OF_SOMETHING_ELSE = re.compile(r"hz\b|rpm|inspect|check|audit|sampl")


def repeated(
    table: Table, times: Sequence[Decimal | None], context: Context, *, are_the_only_times: bool
) -> Sequence[Decimal | None]:
    """The times of one unit. Nothing tells whether a time is for one repeat or for all, so the run must say."""
    if not table.spec.repeats:
        for column in (each for each in table.columns if _may_count_repeats(each, context)):
            name = table.name_for(column)
            choices = [table.choice("each time is for all of them", ignore=[*table.spec.ignore, name])]
            if are_the_only_times:
                choices.append(table.choice("each time is for one of them", repeats=name))
            remedy = "" if are_the_only_times else " If each time is for one of them, multiply the times in the file."
            table.ask(f"column {column.label} seems to say how often each task is done.{remedy}", *choices)
        return times
    if not are_the_only_times:
        raise table.refusal("repeats needs one time for each task. Multiply the times in the file, and remove it.")
    counts = read_factors(table, look_up(table, table.spec.repeats))
    return [
        time if time is None or count is None else counted(fraction_of(time) * fraction_of(count))
        for time, count in zip(times, counts, strict=True)
    ]


def _may_count_repeats(column: Column, context: Context) -> bool:
    header = column.header.casefold().replace("_", " ")
    if column.used_as or context.is_mentioned(column) or _OF_SOMETHING_ELSE.search(header):
        return False
    if not _HOW_OFTEN.search(header):
        return False
    cells = {cell.rstrip("%x\xd7 ") if isinstance(cell, str) else cell for cell in column.cells} - {""}
    return any(any(value not in (None, 1) for value in readings(cell)) for cell in cells)
