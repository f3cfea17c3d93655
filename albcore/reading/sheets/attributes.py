"""A table's further columns, as the attributes that rules and filters name."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from decimal import Decimal

from albcore.errors import listed
from albcore.model.numbers import EXACT, plain
from albcore.model.rows import Value, column_key
from albcore.model.units import SECONDS_IN
from albcore.reading.cells.units import InUnit, written_time
from albcore.reading.cells.values import NO_NUMBER, Cell, has_no_value, readings, shown, text_of, without_currency
from albcore.reading.runfile.named import NO_MENTIONS, Mentions
from albcore.reading.sheets.amounts import decimal_mark, settled, unreadable
from albcore.reading.sheets.tables import Column, Table
from albcore.reading.sheets.times import read_times

_WITH_UNIT = re.compile(
    r"[±]?\s*([-+]?[\d.,][\d.,'\s]{0,40}?)\s*(%|[kmµμc]?m[23²³]?|[km]?g|t|lbs?|k?N|Nm|k?Wh?|bar|ft2?|qm|sqm|dB|°C?)"
)
_NUMBER_LIST = re.compile(r"[\d.]+(\s*[,;|]\s*[\d.]+)+")


def further_columns(table: Table, mentions: Mentions = NO_MENTIONS) -> list[Column]:
    """The columns without a role. Those without a header are skipped, with a notice."""
    unheaded = [each.letter for each in table.columns if not each.header and not each.used_as and not each.is_blank]
    if unheaded := [letter for letter in unheaded if letter not in mentions.letters]:
        table.left_out(f"skipped column {listed(unheaded)}, which has no header")
    return [
        each for each in table.columns if each.used_as.startswith("attribute") or (each.header and not each.used_as)
    ]


def read_attributes(table: Table, columns: Sequence[Column], mentions: Mentions) -> list[dict[str, Value]]:
    """Each row's attributes. "Space (m2)" is there under that name, as "space", and by its letter if a rule says so."""
    taken = Counter(name for column in columns for name in _names(column))
    # "Space" keeps its name beside "Space (old)".
    own = Counter(_names(column)[0] for column in columns)
    by_name: dict[str, list[Value]] = {}
    timed = [column for column in columns if column in table.variant_times]
    times = dict(zip(timed, read_times(table, timed), strict=True)) if timed else {}
    if blank := [column.label for column, values in times.items() if None in values]:
        table.routine(f"where {listed(blank)} is blank and no other time is given, the variant skips the task")
    for column in columns:
        names = [name for name in _names(column) if taken[name] == 1 or (name == _names(column)[0] and own[name] == 1)]
        if not names:
            names = [column_key(f"{column.header} {column.letter}")]
            table.routine(
                f"the header {column.label} is there twice, so rules name column {column.letter} '{names[0]}'"
            )
        require_one_spelling(table, column, matters=not mentions.names.isdisjoint([*names, column.header.casefold()]))
        if column in times:
            # Under a second name, a rule would get the time before any equipment's factor.
            names = [column.used_as.removeprefix("attribute ")]
        values = ["" if time is None else time for time in times[column]] if column in times else _values(table, column)
        by_name.update(dict.fromkeys(names, values))
        column.used_as = column.used_as or f"attribute {min(names, key=len)}"
    headers = {column.header for column in table.columns}
    for column in table.columns:
        is_further = column.used_as in ("", "nothing") or column.used_as.startswith("attribute")
        if is_further and column.letter in mentions.letters and column.letter not in headers:
            require_one_spelling(table, column)
            by_name.setdefault(column_key(column.letter), _values(table, column))
            column.used_as = column.used_as if column.header else f"attribute {column_key(column.letter)}"
    if not by_name:
        return [{}] * len(table.rows)
    return [dict(zip(by_name, row, strict=True)) for row in zip(*by_name.values(), strict=True)]


def as_typed(table: Table, columns: Sequence[Column]) -> list[dict[str, str]]:
    """Each row's cells as they are shown, with their units, for the work instructions to print."""
    rows: list[dict[str, str]] = [{} for _ in table.rows]
    for column in columns:
        names = _names(column)
        bracket = "".join(re.findall(r"[(\[]([^()\[\]]+)[)\]]$", column.header))
        is_unit = _WITH_UNIT.fullmatch(f"1 {bracket}") or column.heading.unit in SECONDS_IN
        for at, cell in enumerate(column.cells):
            unit = table.sheet.units.get(table.in_sheet(at, column), "") if isinstance(cell, Decimal) else ""
            text = f"{plain(cell * 100)}%" if isinstance(cell, Decimal) and unit == "%" else f"{text_of(cell)} {unit}"
            rows[at].update(dict.fromkeys(names, text.strip()))
            if is_unit and bracket and not unit and readings(cell) != NO_NUMBER:
                rows[at][column_key(column.heading.short)] = f"{text_of(cell)} {bracket}"
    return rows


def _names(column: Column) -> list[str]:
    names = [column.used_as.partition("attribute ")[2], column.header, column.heading.short]
    return list(dict.fromkeys(column_key(name) for name in names if name))


def _values(table: Table, column: Column) -> list[Value]:
    cells = {cell for cell in column.cells if not has_no_value(cell)}
    values: dict[Cell, Value] = {cell: cell if isinstance(cell, Decimal) else text_of(cell) for cell in cells}
    if spoiled := [cell for cell in cells if isinstance(cell, str) and unreadable(cell)]:
        table.guessed(f"{shown(min(spoiled))} in column {column.label} {unreadable(min(spoiled))}")
    split = {cell: _number_and_unit(cell) for cell in cells}
    numbers = {cell: number for cell, (text, _) in split.items() if (number := readings(text)) != NO_NUMBER}
    has_one_unit = len({split[cell][1] for cell in numbers} - {""}) < 2
    if numbers and not _holds_lists(cells, numbers):
        mark = decimal_mark(table, numbers.values()) if any(each.is_ambiguous for each in numbers.values()) else ""
        doubts = []
        for cell, number in numbers.items():
            is_code = isinstance(cell, str) and re.match(r"0\d|\d+[eE]\d+$", cell)
            if is_code or (split[cell][1] and not has_one_unit):
                continue
            value = settled(table, number, mark, cell)
            if value is None:
                # The doubt matters only if a rule reads the column, and then this text makes that rule refuse it.
                values[cell] = f"{cell!s} ({plain(number.point or 0)} or {plain(number.comma or 0)}?)"
                doubts.append(shown(cell))
            elif (unit := split[cell][1] or column.heading.unit) in SECONDS_IN and type(value) is Decimal:
                values[cell] = InUnit(value, unit)
            else:
                values[cell] = value.scaleb(-2, EXACT) if split[cell][1] == "%" else value
        if doubts:
            table.guessed(
                f"{min(doubts)} in column {column.label} could be either of two numbers, so no rule can use it. "
                'Set decimal = "." or "," in the run file'
            )
    return [values.get(cell, "") for cell in column.cells]


def require_one_spelling(table: Table, column: Column, *, matters: bool = True) -> None:
    """Rules tell "Wet" from "wet", which is rarely meant. Where it `matters` to the run, that is refused."""
    first: dict[str, str] = {}
    for text in dict.fromkeys(column.cells):
        if not isinstance(text, str) or has_no_value(text):
            continue
        other = first.setdefault(" ".join(text.casefold().split()).rstrip("."), text)
        if other == text:
            continue
        both = f"{shown(other)} and {shown(text)} in column {column.label}"
        if matters and table.spec.file:
            remedy = "If they are the same, spell them alike. If not, rename one."
            table.faults.append(f"{table.place}: {both} differ only in their spelling. {remedy}")
        else:
            table.guessed(f"{both} count as different. If they are the same, spell them alike")
        return


def _number_and_unit(cell: Cell) -> tuple[Cell, str]:
    if isinstance(cell, Decimal) or readings(cell) != NO_NUMBER:
        return cell, ""
    if isinstance(cell, str) and (found := _WITH_UNIT.fullmatch(cell)):
        return found[1].strip(), found[2].replace("²", "2").replace("³", "3")
    number, unit = written_time(cell)
    if number.either is not None and not number.is_ambiguous and str(cell)[-1] not in "'\"":
        return number.either, unit
    return without_currency(cell.removeprefix("±") if isinstance(cell, str) else cell)


def _holds_lists(cells: set[Cell], numbers: Mapping[Cell, object]) -> bool:
    """Beside "1,2,3", "1,2" is a list too. Beside "400", so is "230 400"."""
    texts = {text_of(cell) for cell in cells}
    if any(" " in text and not texts.isdisjoint(text.split()[1:]) for text in map(text_of, numbers)):
        return True
    return any(len(text) < 500 and _NUMBER_LIST.fullmatch(text) for text in map(text_of, cells - set(numbers)))
