"""Giving columns their roles: as the run names them, or else as their headers say."""

import re
from collections.abc import Sequence

from albcore.errors import InputError, listed, suggest
from albcore.model.rows import column_key
from albcore.reading.cells import vocabulary
from albcore.reading.cells.units import written_time
from albcore.reading.cells.values import NO_NUMBER, has_no_value, readings, without_currency
from albcore.reading.sheets.headers import PLAIN, QUALIFIED, WEAK, has_word
from albcore.reading.sheets.profiles import Sample
from albcore.reading.sheets.tables import Choice, Column, Doubt, Table, index_of

ROLES = (
    *("task", "name", "type", "time", "predecessors", "successors", "options"),
    *("equipment", "cost", "types", "time_factor", "before", "after", "sequence"),
)


def reserve_named(table: Table) -> None:
    """Keep the columns that the run names from being taken for anything else."""
    for role in table.spec.columns:
        for column in named(table, role) or ():
            column.used_as = role if role in ROLES else f"attribute {role}"
    for column in (look_up(table, name) for name in table.spec.ignore):
        if column.used_as:
            raise table.refusal(f"column {column.label} is named in both columns and ignore. Remove one.")
        column.used_as = (
            f"attribute {column_key(column.heading.short or column.header)}" if column.header else "nothing"
        )


def named(table: Table, role: str) -> list[Column] | None:
    """The columns that the run names for a role, which may be none at all. None where it is silent."""
    if role not in table.spec.columns:
        return None
    return [column for name in table.spec.columns[role] for column in _run_of(table, name) or [look_up(table, name)]]


def _run_of(table: Table, name: str) -> list[Column]:
    """The filled columns that letters such as "D:H" stand for."""
    ends = re.fullmatch("([A-Z]{1,3}):([A-Z]{1,3})", name)
    if not ends or any(column.header == name for column in table.columns):
        return []
    first, last = map(index_of, ends.groups())
    return [column for column in table.columns if first <= column.index <= last and not column.is_blank]


def look_up(table: Table, name: str, *, by_letter: bool = True) -> Column:
    """The column with this header, or else with this letter."""
    wanted = " ".join(name.split())
    for found in (
        [column for column in table.columns if column.header == wanted],
        [column for column in table.columns if column.header.casefold() == wanted.casefold()],
        [column for column in table.columns if column.heading.short.casefold() == wanted.casefold()],
        [
            column
            for column in table.columns
            if by_letter and wanted in (column.letter, f"{column.letter}:{column.letter}")
        ],
    ):
        if len(found) == 1:
            return found[0]
        if found:
            letters = listed([column.letter for column in found])
            raise table.refusal(f"the columns {letters} are all headed '{name}'. Name one by its letter.")
    hint = suggest(name, [column.header for column in table.columns if column.header])
    raise table.refusal(f"there is no column '{name}' in the header (row {table.header_row}). {hint}")


def choose(table: Table, role: str, candidates: Sequence[Column]) -> Column | None:
    """The one column for a role. Two that claim it equally are refused."""
    if (given := named(table, role)) is not None:
        return given[0] if given else None
    filled = [column for column in candidates if not column.is_blank]
    if role in ("cost", "time_factor"):
        filled = [column for column in filled if column.heading.firmness == PLAIN or is_numeric(column)]
    candidates = filled or [column for column in candidates if column.heading.firmness == PLAIN][:1]
    if not candidates:
        return None
    rivals = [column for column in candidates if column.heading.firmness > WEAK] or candidates
    standard = [column for column in rivals if column.header == role]
    if len(standard) == 1 and all(each.heading.firmness == QUALIFIED for each in rivals if each is not standard[0]):
        if len(rivals) > 1:
            others = listed([each.label for each in rivals if each is not standard[0]])
            table.left_out(f"'{role}' is the {role}; {others} only count where a rule names them")
        rivals = standard
    if len(rivals) > 1:
        raise table.refusal(
            f"the columns {listed([f'{each.label} ({each.letter})' for each in rivals])} could each be the {role}.",
            *choices(table, role, rivals),
        )
    if rivals[0].heading.firmness < PLAIN and not rivals[0].is_blank:
        table.routine(f"column {rivals[0].label} was taken as the {role}")
    rivals[0].used_as = role
    return rivals[0]


def first(table: Table, role: str, candidates: Sequence[Column]) -> Column | None:
    """The first column for a role in which a wrong choice does no harm, such as the name."""
    given = named(table, role)
    found = sorted(candidates, key=lambda column: column.header.casefold() != role) if given is None else given
    for column in found[:1]:
        column.used_as = column.used_as or role
    return found[0] if found else None


def links(table: Table, role: str) -> list[Column]:
    """The columns of predecessors or successors. "Predecessor 1" and "Predecessor 2" add up."""
    if (given := named(table, role)) is not None:
        return given
    found = table.with_role(role)
    plain = [column for column in found if column.heading.firmness == PLAIN and not column.is_blank]
    if len(plain) > 1 and len({re.sub(r"\b\d\d?\b|(?<=\D)\d\d?$", "", each.header).strip() for each in plain}) == 1:
        for column in plain:
            column.used_as = role
        table.routine(f"the {role} are those of {listed([each.label for each in plain])} together")
        return plain
    if any(each.header.casefold() == role for each in found):
        found = [each for each in found if each.header.casefold() != "requires"]
    chosen = choose(table, role, found)
    return [chosen] if chosen else []


def is_numeric(column: Column) -> bool:
    """Whether most of the column's values are numbers, times or prices."""
    cells = [cell for cell in column.cells[:300] if not has_no_value(cell)]
    numbers = sum(
        written_time(cell).number != NO_NUMBER or readings(without_currency(cell)[0]) != NO_NUMBER for cell in cells
    )
    return 2 * numbers >= len(cells) > 0


def choices(table: Table, role: str, candidates: Sequence[Column]) -> list[Choice]:
    """The choice of each of these columns for a role."""
    return [table.choice(f"{each.label} is the {role}", columns={role: table.name_for(each)}) for each in candidates]


def missing(table: Table, role: str, hint: str = "") -> InputError:
    """The refusal of a table that lacks a column."""
    where = f"its header in row {table.header_row} has" if table.header_row else "it has"
    headers = "it has no header" if table.has_no_header else f"{where} {table.headers()}"
    remedy = f'Add it, or name it in a run file with columns = {{ {role} = "..." }}.' if table.spec.file else "Add it."
    if len(table.columns) == 1 and table.spec.file:
        remedy = "It has a single column. If several lists follow each other in it, put them side by side as columns."
        remedy += ' If a row has several cells, set separator = "...".' if table.sheet.separator else ""
    free = [each for each in table.unused if not each.is_blank and role == "equipment" and not is_numeric(each)]
    if role == "time":
        sample = Sample(table)
        free = [each for each in table.unused if sample[each].is_numeric and sample[each].filled > 0.5]
        free = [
            each for each in free if not (sample[each].is_serial or sample[each].is_rising or sample[each].is_constant)
        ]
        free = [each for each in free if not has_word(each.header, vocabulary.OTHER_QUANTITY | vocabulary.COST)]
    message = f"{table.place}: there is no column '{role}'; {headers}. {hint}{remedy}"
    return InputError(
        *table.faults, Doubt(message, choices(table, role, free[:4]), table, has_favourite=len(free) == 1)
    )
