"""The evidence for the column that holds a table's ids: above all, that other cells use its values."""

from collections.abc import Sequence

from albcore.reading.cells.ids import Ids
from albcore.reading.cells.values import Cell, text_of
from albcore.reading.line.roles.claims import Claim
from albcore.reading.sheets import columns
from albcore.reading.sheets.headers import EQUIPMENT_KEYS, TASK_KEYS, WEAK, names_a_station
from albcore.reading.sheets.profiles import LEAST_ROWS, Profile, Sample
from albcore.reading.sheets.tables import Column

# For a column whose cells every reference names. It outweighs any header.
USED_BY_REFERENCES = 10.0
_ROLE_AS_HEADER = 6.0
_KNOWN_HEADERS = {
    "task": TASK_KEYS,
    "equipment": ("equipment_id", "id", *EQUIPMENT_KEYS[1:], "name", "equipment_type", "type"),
}
# For the first of those roles. Each further one gets a little less.
_BEST_HEADER, _HEADER_STEP = 4.0, 0.375
# The corner of a matrix, or the index that a data frame exports.
_BLANK_CORNER = 3.4
_CODES, _SERIAL, _NAMES, _MEASURES, _FIRST = 2.0, 1.5, 0.5, -0.5, 0.25
_REPEATED_NAMES, _REPEATED_CODES = -5.0, -1.5
_BY_POSITION = -1.0
_MOST_CLAIMS = 6
_MOST_REFERENCES = 300


def id_claims(sample: Sample, role: str) -> list[Claim]:
    """The columns that could hold the ids, before any references are weighed. A claim without one numbers the rows."""
    table = sample.table
    if (given := columns.named(table, role)) is not None:
        return [Claim({role: given[:1]})]
    headed = table.with_role(*_KNOWN_HEADERS[role])
    headed = [each for each in headed if not each.is_blank] or headed[:1]
    claims = [_by_header(sample, each, role) for each in headed]
    unknown = [each for each in table.unused if is_unknown(each) and len(table.columns) > 1]
    unknown = [
        each for each in unknown if role != "task" or not names_a_station(each.header) or sample[each].distinct == 1
    ]
    claims += filter(None, (_by_cells(sample, each, role, bool(headed)) for each in unknown[: 2 * _MOST_CLAIMS]))
    if role == "task" and table.spec.kind == "tasks" and all(sample[each].holds_names for each in headed):
        notice = "the tasks have no ids, so they are numbered from 1 in the order of their rows."
        claims.append(Claim({role: []}, _BY_POSITION, "the tasks go by their position", notice=notice))
    return sorted(claims, key=lambda claim: -claim.score)[:_MOST_CLAIMS]


def is_unknown(column: Column) -> bool:
    """Whether the header says nothing. A lone letter such as "A" or "i" heads the end of a pair only among pairs."""
    meaning = column.heading
    return not meaning.role or (meaning.role in ("before", "after") and meaning.firmness == WEAK)


def _by_header(sample: Sample, column: Column, role: str) -> Claim:
    profile = sample[column]
    score = _BEST_HEADER - _HEADER_STEP * _KNOWN_HEADERS[role].index(column.heading.role)
    if column.header == role or (column.header.casefold() == role and not profile.holds_names):
        score = _ROLE_AS_HEADER
    return Claim({role: [column]}, score + _repeats(sample, profile), f"{column.label} is the {role}'s id")


def _by_cells(sample: Sample, column: Column, role: str, has_rival: bool) -> Claim | None:
    profile, is_first = sample[column], column is sample.table.columns[0]
    is_measure = profile.is_numeric and not profile.is_serial and not (profile.is_whole and profile.is_rising)
    is_whole = profile.is_whole or not profile.is_numeric
    is_doubtful = (profile.distinct < 1 or not is_whole or profile.filled < 0.8) and not is_first
    if is_doubtful or not profile.texts or (not is_whole and profile.distinct < 1):
        return None
    if not column.header and is_first and not sample.table.has_no_header:
        score = _BLANK_CORNER
    elif profile.is_numeric:
        score = _MEASURES if is_measure else _SERIAL
    else:
        score = _NAMES if profile.holds_names else _CODES
    said = f"column {column.label} was taken as the {role}'s id."
    is_weak = (is_measure or len(sample) < LEAST_ROWS) and score < _BLANK_CORNER
    doubt = f"there is no column '{role}', and {column.label} may hold its id." if is_weak and not has_rival else ""
    score += (_FIRST if is_first else 0) + _repeats(sample, profile)
    return Claim({role: [column]}, score, f"{column.label} is the {role}'s id", doubt, said)


def _repeats(sample: Sample, profile: Profile) -> float:
    """Among options, each task's id repeats. Elsewhere, a few names repeat because two tasks are called the same."""
    if profile.distinct == 1 or sample.table.spec.kind == "options":
        return 0
    if not profile.holds_names:
        return 0 if sample.table.with_role(*EQUIPMENT_KEYS) else _REPEATED_CODES
    return 0 if sample.table.with_role(*EQUIPMENT_KEYS) and not has_few_repeats(profile) else _REPEATED_NAMES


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
