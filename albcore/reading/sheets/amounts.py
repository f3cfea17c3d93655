"""Columns of prices and other numbers, in whichever style the file writes them."""

import datetime
import functools
import re
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from fractions import Fraction

from albcore.errors import listed
from albcore.model.numbers import DECIMALS, EXACT, LARGEST, plain
from albcore.reading.cells.units import written_time
from albcore.reading.cells.values import (
    NO_NUMBER,
    Cell,
    Readings,
    counted,
    fraction_of,
    has_no_value,
    readings,
    shown,
    was_rounded,
    without_currency,
)
from albcore.reading.sheets.tables import Column, Doubt, Table

_STEP = Decimal(1).scaleb(-DECIMALS)
# What stands for a faulty cell, so that the reading goes on and finds the other faults.
_STAND_IN = Decimal(1)
_SAME_CURRENCY = {"eur": "€", "euro": "€", "euros": "€", "usd": "$", "us$": "$", "dollars": "$", "gbp": "£"}
Amounts = list[Decimal | None]


def decimal_mark(table: Table, numbers: Iterable[Readings]) -> str:
    """The mark that the run sets, or that these numbers or else the line's times and prices prove."""
    if table.spec.decimal:
        return table.spec.decimal
    marks = {number.mark for number in numbers} - {""}
    for each in (table, *table.siblings):
        if marks:
            break
        for column in each.columns:
            if (column.used_as or column.heading.role) in ("time", "cost", "time_factor"):
                marks |= {written_time(without_currency(cell)[0]).number.mark for cell in set(column.cells)} - {""}
    return "".join(marks) if len(marks) < 2 else "both"


def settled(table: Table, number: Readings, mark: str, cell: Cell) -> Decimal | None:
    """The number's value, or None where it could be either of two. Commas between cells go with decimal points."""
    if not number.is_ambiguous:
        return number.either
    if not mark and table.sheet.separator == "," and "," not in str(cell):
        return number.point
    return {",": number.comma, ".": number.point}.get(mark)


def read_prices(table: Table, column: Column) -> Amounts:
    """The column's prices, without their currency."""
    split = {cell: without_currency(cell) for cell in set(column.cells) if not has_no_value(cell)}
    currencies = {_SAME_CURRENCY.get(sign.casefold(), sign.upper()) for _, sign in split.values() if sign}
    if len(currencies) > 1:
        table.faults.append(
            f"{table.place}: column {column.label} has prices in {listed(sorted(currencies))}. Use one currency."
        )
    numbers = {cell: readings(number) for cell, (number, _) in split.items()}
    doubtful = [cell for cell, number in numbers.items() if number.is_ambiguous]
    mark = decimal_mark(table, numbers.values()) if doubtful else ""
    marks = {"," if "," in str(cell) else "." for cell in doubtful}
    is_money = currencies or re.search(r"(?<![a-zA-Z])([€$£]|EUR|USD|GBP|CHF)(?! ?[a-zA-Z0-9'])", column.header)
    if is_money and len(marks) == 1 and not table.spec.decimal and not any(each.mark for each in numbers.values()):
        # No machine is priced to a tenth of a cent.
        mark = "." if "," in marks else ","
    # Even between commas, a price of 6.000 may be six thousand.
    return read_values(table, column, numbers, mark or "both")


def read_factors(table: Table, column: Column) -> Amounts:
    """The column's numbers, where 80% is 0.8."""
    cells = [cell for cell in set(column.cells) if not has_no_value(cell)]
    numbers = {cell: readings(cell.rstrip("%x\xd7 \xa0") if isinstance(cell, str) else cell) for cell in cells}

    def scale(cell: Cell, value: Decimal) -> Decimal:
        return value.scaleb(-2, EXACT) if str(cell).endswith("%") else value

    return read_values(table, column, numbers, decimal_mark(table, numbers.values()), scale)


def read_values(
    table: Table,
    column: Column,
    numbers: Mapping[Cell, Readings],
    mark: str,
    scale: Callable[[Cell, Decimal], Decimal | Fraction] = lambda _, value: value,
    known: dict[Cell, Decimal] | None = None,
) -> Amounts:
    """Each distinct cell is read once, which makes a long table quick. Columns of one unit share what is `known`."""
    known = {} if known is None else known
    values: dict[Cell, Decimal] = {}
    faults: dict[Cell, str] = {}
    rounded, grouped = [], []
    for cell, number in numbers.items():
        if (value := known.get(cell)) is not None:
            values[cell] = value
            continue
        value = settled(table, number, mark, cell)
        if value is not None and number.is_ambiguous and value == max(number.point or 0, number.comma or 0):
            grouped.append(f"{shown(cell)} was read as {plain(value)}")
        scaled = None if value is None else scale(cell, value)
        if scaled is None or not 0 <= scaled < LARGEST:
            faults[cell], values[cell] = _fault(cell, number, scaled), _STAND_IN
            continue
        values[cell] = _counted(scaled)
        if was_rounded(values[cell]):
            rounded.append(f"{shown(cell)} is {plain(values[cell])}")
        elif not number.is_ambiguous:
            known[cell] = values[cell]
    if rounded:
        table.routine(f"column {column.label} was rounded to {DECIMALS} decimals: {min(rounded)}")
    if grouped and not table.spec.decimal:
        table.guessed(f"column {column.label} has thousands separators: {min(grouped)}")
    if faults:
        marks = [
            table.choice(f"the {name} is the decimal mark", decimal=mark)
            for name, mark in (("point", "."), ("comma", ","))
        ]
        for position, cell in enumerate(column.cells):
            if cell in faults:
                fault = f"{table.at(position, column)}: {shown(cell)} {faults[cell]}"
                choices = marks if "," in str(cell) else marks[::-1]
                table.faults.append(Doubt(fault, choices if faults[cell].startswith("could be") else ()))
    return [values.get(cell) for cell in column.cells]


def _counted(number: Decimal | Fraction) -> Decimal:
    if isinstance(number, Fraction):
        return counted(number)
    # Most numbers have few decimals, and fractions are slow.
    is_short = type(number) is Decimal and number.quantize(_STEP, context=EXACT) == number
    return _tidy(number) if is_short else counted(fraction_of(number))


@functools.lru_cache(maxsize=20_000)
def _tidy(number: Decimal) -> Decimal:
    return Decimal(plain(number))


def _fault(cell: Cell, number: Readings, value: Decimal | Fraction | None) -> str:
    if value is not None:
        if value < 0:
            return "is negative. Write zero or more."
        return "has more than 15 digits before the point, which is the limit. Use a larger unit."
    if number != NO_NUMBER:
        return (
            f'could be {plain(number.point or 0)} (decimal = ".") or {plain(number.comma or 0)} (decimal = ","). '
            "Say which mark is the decimal one."
        )
    return unreadable(cell) or "is not a number. Write a number such as 12.5."


def unreadable(cell: Cell) -> str:
    """What a spreadsheet has done to a cell, where that can be told."""
    if isinstance(cell, datetime.date):
        return (
            "is a date; a spreadsheet makes dates of entries such as 1.2 or 1-2. Format the cell as text and retype it."
        )
    if isinstance(cell, str) and cell.startswith("#UNCALCULATED!"):
        return (
            "is a formula without a stored value. Open the workbook in a spreadsheet program, recalculate and save it."
        )
    if isinstance(cell, str) and cell[:1] in "#E" and re.fullmatch(r"#[¡¿]?[A-Z/0]+[!?]|#N/?[AVD]|Err:\d+", cell):
        return "is the error of a formula. Mend the formula."
    return ""
