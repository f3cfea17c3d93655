"""The columns that could hold a table's ids."""

from collections.abc import Sequence

from albcore.reading.cells.ids import Ids
from albcore.reading.cells.values import Cell, text_of
from albcore.reading.line.roles.claims import Claim
from albcore.reading.sheets import columns
from albcore.reading.sheets.headers import EQUIPMENT_KEYS, TASK_KEYS, WEAK, names_a_station
from albcore.reading.sheets.profiles import LEAST_ROWS, Profile, Sample
from albcore.reading.sheets.tables import Column

_KNOWN_HEADERS = {
    "task": TASK_KEYS,
    "equipment": ("equipment_id", "id", *EQUIPMENT_KEYS[1:], "name", "equipment_type", "type"),
}
# What a column of ids may be known by, the surest first. A corner is that of a matrix, or a data frame's index.
_SIGNS = (
    *("the role as header", "a header for ids", "corner", "a known header", "codes", "repeated codes", "serial"),
    *("names", "rising", "position", "repeated names", "measures"),
)
_MOST_CLAIMS = 6
_MOST_REFERENCES = 300


def id_claims(sample: Sample, role: str) -> list[Claim]:
    """The likeliest first, before any references are weighed. A claim without a column numbers the rows."""
    table = sample.table
    if (given := columns.named(table, role)) is not None:
        return [Claim({role: given[:1]})]
    headed = table.with_role(*_KNOWN_HEADERS[role])
    headed = [each for each in headed if not each.is_blank] or headed[:1]
    signs = [(_by_header(sample, each, role), Claim({role: [each]}, _meaning(each, role))) for each in headed]
    for column in [each for each in table.unused if is_unknown(each) and len(table.columns) > 1][: 2 * _MOST_CLAIMS]:
        if sign := _by_cells(sample, column, role):
            is_weak = (sign == "measures" or len(sample) < LEAST_ROWS) and sign != "corner" and not headed
            doubt = f"there is no column '{role}', and {column.label} may hold its id." if is_weak else ""
            notice = f"column {column.label} was taken as the {role}'s id"
            signs.append((sign, Claim({role: [column]}, _meaning(column, role), doubt, notice)))
    if role == "task" and table.spec.kind == "tasks" and all(sample[each].holds_names for each in headed):
        notice = "the tasks have no ids, so they are numbered from 1 in the order of their rows"
        signs.append(("position", Claim({role: []}, "the tasks go by their position", notice=notice)))
    return [claim for _, claim in sorted(signs, key=lambda each: _SIGNS.index(each[0]))][:_MOST_CLAIMS]


def _meaning(column: Column, role: str) -> str:
    return f"{column.label} is the {role}'s id"


def is_unknown(column: Column) -> bool:
    """Whether the header says nothing. A lone letter such as "A" or "i" heads the end of a pair only among pairs."""
    meaning = column.heading
    return not meaning.role or (meaning.role in ("before", "after") and meaning.firmness == WEAK)


def _by_header(sample: Sample, column: Column, role: str) -> str:
    if column.header == role or (column.header.casefold() == role and not sample[column].holds_names):
        return "names" if _repeats(sample, sample[column]) == "repeated names" else "the role as header"
    return _repeats(sample, sample[column]) or ("a header for ids" if "id" in column.heading.role else "a known header")


def _by_cells(sample: Sample, column: Column, role: str) -> str:
    profile, is_first = sample[column], column is sample.table.columns[0]
    has_fractions = profile.is_numeric and not profile.is_whole
    if not profile.texts or ((profile.distinct < 1 or has_fractions or profile.filled < 0.8) and not is_first):
        return ""
    if profile.distinct < 1 and (has_fractions or (role == "task" and names_a_station(column.header))):
        return ""
    if not column.header and is_first and not sample.table.has_no_header:
        return _repeats(sample, profile) or "corner"
    if profile.is_numeric:
        return "serial" if profile.is_serial else "rising" if profile.is_whole and profile.is_rising else "measures"
    return _repeats(sample, profile) or ("names" if profile.holds_names else "codes")


def _repeats(sample: Sample, profile: Profile) -> str:
    """Among options, each task's id repeats. Elsewhere, a few names repeat because two tasks are called the same."""
    has_machines = sample.table.with_role(*EQUIPMENT_KEYS) and not (profile.holds_names and has_few_repeats(profile))
    if profile.distinct == 1 or sample.table.spec.kind == "options" or has_machines:
        return ""
    return "repeated names" if profile.holds_names else "repeated codes"


def has_few_repeats(profile: Profile) -> bool:
    """Whether too few cells repeat for the rows to be each task's options."""
    return len(profile.texts) == len(profile.cells) > LEAST_ROWS and 0.75 <= profile.distinct < 1


def owners_of(sample: Sample, claim: Claim) -> list[str]:
    """Each row's id under a claim."""
    if not claim.columns:
        return [str(number) for number in range(1, len(sample.table.rows) + 1)]
    text = {cell: text_of(cell) for cell in set(claim.columns[0].cells)}
    return [text[cell] for cell in claim.columns[0].cells]


def share_known(ids: Ids, references: Sequence[Cell]) -> float:
    """The share of the names in these cells that are among the ids."""
    cells = list(dict.fromkeys(cell for cell in references if cell != ""))[:_MOST_REFERENCES]
    names = [name for cell in cells for name in ids.split(cell) if name]
    return sum(name in ids.known for name in names) / max(len(names), 1)
