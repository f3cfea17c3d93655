"""Columns of times, in one unit."""

import datetime
import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction

from albcore.errors import listed
from albcore.reading.cells import vocabulary
from albcore.reading.cells.units import CLOCK_FORMATS, Written, converted, unit_named, written_time
from albcore.reading.cells.values import (
    NO_NUMBER,
    Cell,
    counted,
    fraction_of,
    has_no_value,
    plain_text,
    readings,
    text_of,
)
from albcore.reading.sheets.amounts import Amounts, decimal_mark, read_values
from albcore.reading.sheets.appearance import join_shown_units, merged_cells
from albcore.reading.sheets.tables import Choice, Column, Table, rows_in_words

_SHORT_CLOCK = re.compile(r"(?!0+:00)\d{1,6}:[0-5]\d")


def read_times(table: Table, columns: Sequence[Column], *, unable: bool = False) -> list[Amounts]:
    """Each column's times in one unit, which becomes the table's. With `unable`, marks such as "x" are blanks."""
    join_shown_units(table, columns)
    _join_units(table, columns)
    clocks = [_clock_of(table, column) for column in columns]
    written = [
        {
            cell: written_time(cell, clock)
            for cell in set(column.cells)
            if not has_no_value(cell)
            and not (unable and isinstance(cell, str) and cell.casefold() in vocabulary.UNABLE)
        }
        for column, clock in zip(columns, clocks, strict=True)
    ]
    stated = [_stated_unit(table, column, times) for column, times in zip(columns, written, strict=True)]
    shared = set(stated) - {""}
    stated = [unit or (min(shared) if len(shared) == 1 else "") for unit in stated]
    units = {time.unit or unit for times, unit in zip(written, stated, strict=True) for time in _not_zero(times)}
    if "" in units and len(units) > 1:
        raise table.refusal(
            f"some times in {listed([each.label for each in columns])} have a unit, and others have none. "
            "Give the others theirs.",
            *_unit_choices(table, [max(units), "s", "min"]),
        )
    fallback = min(shared) if len(shared) == 1 else "s" if units else ""
    table.unit = min(units) if len(units) == 1 else fallback
    if len(units) > 1:
        table.routine(
            f"the times come in {listed(sorted(units))}. All are now in {table.unit}, as is a bare cycle time"
        )
    elif shared and table.unit not in shared:
        table.routine(f"the cells give their times in {table.unit}, so a bare cycle time is in {table.unit} too")
    numbers = [time.number for times in written for time in times.values()]
    mark = decimal_mark(table, numbers) if any(number.is_ambiguous for number in numbers) else ""
    known: dict[tuple[str, str], dict[Cell, Decimal]] = {}

    def column_of(column: Column, times: Mapping[Cell, Written], unit: str) -> Amounts:
        def scale(cell: Cell, value: Decimal) -> Decimal | Fraction:
            own = times[cell].unit or unit or table.unit
            return value if own == table.unit else converted(value, own, table.unit)

        own_numbers = {cell: time.number for cell, time in times.items()}
        return read_values(table, column, own_numbers, mark, scale, known.setdefault((unit, column.heading.unit), {}))

    return [column_of(*each) for each in zip(columns, written, stated, strict=True)]


def read_summed_times(table: Table, columns: Sequence[Column], *, unable: bool = False) -> Amounts:
    """Each row's time, which may be in several parts."""
    parts = dict(zip(columns, read_times(table, columns, unable=unable), strict=True))
    for cells in merged_cells(table, columns):
        positions = sorted({at for at, _ in cells})
        first, time = cells[0][1], parts[cells[0][1]][cells[0][0]]
        if time is not None and table.spec.merged == "shared":
            time = counted(fraction_of(time) / len(positions))
        elif len(positions) > 1 and not table.spec.merged:
            rows = [table.rows[at] for at in positions]
            table.ask(
                f"one time is merged over {rows_in_words(rows)}.",
                table.choice("the tasks share it evenly", merged="shared"),
                table.choice("each of them takes that time", merged="each"),
                rows=rows,
            )
        for at, column in cells:
            parts[column][at] = time if column is first else None
    if len(columns) == 1:
        return parts[columns[0]]
    timed = ([each for each in row if each is not None] for row in zip(*parts.values(), strict=True))
    return [counted(sum(map(fraction_of, row), Fraction(0))) if row else None for row in timed]


def _unit_choices(table: Table, units: Iterable[str]) -> list[Choice]:
    return [table.choice(f"the bare numbers are in {unit}", unit=unit) for unit in dict.fromkeys(units)]


def _join_units(table: Table, times: Sequence[Column]) -> None:
    """A column "Unit" gives each row's times their unit."""
    for column in table.free:
        if not vocabulary.UNIT_HEADER.fullmatch(" ".join(vocabulary.tokens(column.header))):
            continue
        units = {cell: unit_named(text_of(cell)) for cell in set(column.cells) - {""}}
        if not any(units.values()):
            continue
        column.used_as = "unit"
        for time in times:
            time.cells = [
                f"{plain_text(cell)} {text_of(unit)}" if unit != "" and readings(cell) != NO_NUMBER else cell
                for cell, unit in zip(time.cells, column.cells, strict=True)
            ]


def _clock_of(table: Table, column: Column) -> str:
    """Whether 1:04 is "m:ss" or "h:mm". A spreadsheet takes it for hours and minutes, whatever was meant."""
    cells, unit = set(column.cells), column.heading.unit
    stored = {cell for cell in cells if isinstance(cell, datetime.timedelta) and cell}
    stored = set() if any(cell.total_seconds() % 60 for cell in stored) else stored
    typed = {cell for cell in cells if isinstance(cell, str) and _SHORT_CLOCK.fullmatch(cell)}
    if table.spec.clock == "m:ss" and stored:
        column.cells = [cell / 60 if isinstance(cell, datetime.timedelta) else cell for cell in column.cells]
    unit = table.spec.unit or unit
    if table.spec.clock or not table.spec.file or unit in ("h", "h:mm"):
        return table.spec.clock or ("h:mm" if unit in ("h", "h:mm") else "m:ss")
    # Nobody writes decimals behind minutes.
    has_decimals = any(isinstance(cell, str) and re.fullmatch(r"\d+:\d\d[.,]\d+", cell) for cell in cells)
    if (stored and unit != "h:mm:ss") or (typed and unit not in ("s", "min", "m:ss") and not has_decimals):
        table.ask(
            f"a clock time such as {max(map(str, stored or typed))} in column {column.label} could be minutes and "
            "seconds, or hours and minutes." + (" A spreadsheet stores 1:04 as 1:04:00." if stored else ""),
            table.choice("minutes and seconds were meant", clock="m:ss"),
            table.choice("hours and minutes were meant", clock="h:mm"),
            has_favourite=not stored,
        )
    return "m:ss"


def _not_zero(times: Mapping[Cell, Written]) -> list[Written]:
    return [time for time in times.values() if time.number.either]


def _stated_unit(table: Table, column: Column, times: dict[Cell, Written]) -> str:
    """The unit of the column's bare numbers."""
    unit = column.heading.unit
    if table.spec.unit and unit and unit != table.spec.unit and unit not in CLOCK_FORMATS:
        table.guessed(f"the unit is {table.spec.unit}, as the run says, although the header is {column.label}")
    if unit in CLOCK_FORMATS and not table.spec.unit and any(not time.unit for time in _not_zero(times)):
        raise table.refusal(
            f"column {column.label} holds plain numbers, not clock times. Write times such as 0:01:04.",
            *_unit_choices(table, ["s", "min"]),
        )
    return table.spec.unit or ("" if unit in CLOCK_FORMATS else unit)
