"""Columns under unknown headers that may hold the precedence: they name other rows' ids, and make no loop."""

import re
from collections.abc import Sequence

import attrs

from albcore.reading.cells import vocabulary
from albcore.reading.cells.ids import Ids
from albcore.reading.line.precedence import Arc, has_loop, word_for_none
from albcore.reading.line.roles.claims import Claim, Context, labels
from albcore.reading.line.roles.ids import is_unknown
from albcore.reading.sheets.headers import LINKS, PLAIN, has_word, names_a_station, stem_of
from albcore.reading.sheets.profiles import LEAST_ROWS, Sample, mostly
from albcore.reading.sheets.tables import Column

# A few single numbers may be among the ids by chance, so they say less about which column holds the ids.
_SINGLE_NUMBERS = 0.3


@attrs.frozen
class Listing:
    """A column that lists tasks. Each of its `pairs` is a row's task and one that it names.

    Its `role` is "predecessors" unless it looks ahead. One that `is_telling` is more than a few counts.
    """

    column: Column
    pairs: list[Arc]
    fit: float
    role: str
    is_one_way: bool
    is_telling: bool


def listing(sample: Sample, column: Column, owners: Sequence[str], ids: Ids) -> Listing | None:
    """What the column lists, if it could be precedence."""
    none = word_for_none(column, ids)
    rows = [(owners[at], column.cells[at]) for at in sample.positions if owners[at] in ids.known]
    lists = [(owner, [] if cell == none else ids.split(cell)) for owner, cell in rows]
    named = [(owner, name) for owner, names in lists for name in names]
    pairs = [pair for pair in named if pair[1] in ids.known]
    if not mostly([name in ids.known for _, name in named]) or has_loop(pairs):
        return None
    # Ids that count up show the direction even where the rows run backwards. Names give no order of their own.
    are_names = mostly([len(owner) > 2 and not any(map(str.isdigit, owner)) for owner, _ in pairs])
    orders = [list(ids.known)] if are_names else [sorted(ids.known, key=_natural), list(ids.known)]
    ranks = [{task: at for at, task in enumerate(order)} for order in orders]
    ways = [way for rank in ranks if len(way := {rank[name] < rank[owner] for owner, name in pairs}) == 1]
    names = {name for _, name in pairs}
    is_plain = _says_order(column) or any(len(each) > 1 for _, each in lists) or not any(map(str.isdigit, names))
    is_dense = len(pairs) >= LEAST_ROWS and 2 * len(names) >= len(dict(lists))
    is_exact = len(pairs) == len(named)
    is_varied = (len(names) > 1 or none is not None) and (bool(ways) or (is_dense and is_exact))
    # Some task has no predecessor, and some no successor.
    has_blank = not all(each for _, each in lists) or len(sample) < len(owners)
    fit = len(pairs) / len(named) * (1 if is_plain or is_dense else _SINGLE_NUMBERS)
    role = "successors" if ways[:1] == [{False}] else "predecessors"
    return Listing(column, pairs, fit, role, bool(ways), has_blank and (is_plain or is_varied))


def _natural(task: str) -> list[tuple[int, str]]:
    """A key that puts 9 before 10, and Z before AA."""
    return [(len(part.lstrip("0")), part.lstrip("0")) for part in re.findall(r"\d+|\D+", task)]


def link_claim(
    sample: Sample, taken: Sequence[Column], owners: Sequence[str], ids: Ids, context: Context
) -> Claim | None:
    """The likeliest reading of the columns that list tasks.

    Only a header such as "After" settles it, or two columns of which one looks back and the other mirrors it.
    """
    free = [each for each in sample.table.unused if each not in taken and _may_list(each, context)]
    listings = [each for column in free if (each := listing(sample, column, owners, ids))]
    telling = [each for each in listings if each.is_telling]
    if not telling:
        return None
    lead = max(telling, key=lambda each: (each.role == "predecessors", len(each.pairs)))
    stem = stem_of(lead.column.header)
    group = [each for each in listings if each.is_telling or (stem and stem_of(each.column.header) == stem)]
    roles = {role: found for role in LINKS if (found := [each.column for each in group if each.role == role])}
    meaning = " and ".join(f"the {role} are in {labels(found)}" for role, found in roles.items())
    is_mirrored = len(group) == 2 and set(group[0].pairs) == {(name, owner) for owner, name in group[1].pairs}
    if lead.is_one_way and (is_mirrored or (group == [lead] and _says_order(lead.column))):
        return Claim(roles, meaning, notice=meaning, fit=lead.fit)
    others = [Claim({each.role: [each.column]}, f"only {each.column.label} lists tasks") for each in telling[:2]]
    if group == [lead]:
        (role,) = set(LINKS) - {lead.role}
        others = [Claim({role: [lead.column]}, f"the {role} are in {labels([lead.column])}")]
    doubt = f"column {lead.column.label} seems to list tasks, and no header says in what sense."
    return Claim(roles, meaning, doubt, others=[*others, Claim({LINKS[0]: []}, "it is no precedence")], fit=lead.fit)


def _may_list(column: Column, context: Context) -> bool:
    is_other = names_a_station(column.header) or has_word(column.header, vocabulary.OTHER_QUANTITY)
    return (is_unknown(column) and not is_other and not context.is_mentioned(column)) or _says_order(column)


def _says_order(column: Column) -> bool:
    return column.heading.role in ("before", "after") and column.heading.firmness == PLAIN


def sequence_claim(sample: Sample, key: Claim, taken: Sequence[Column], context: Context) -> Claim | None:
    """On a line without precedence, a column that numbers the tasks. Only a header such as "Sequence" settles it."""
    if context.order == "rows" or not sample.table.spec.file:
        return None
    beside = vocabulary.SEQUENCE | vocabulary.ID | vocabulary.TASK | vocabulary.FILLERS
    for column in sample.table.unused:
        profile, words = sample[column], vocabulary.tokens(column.header)
        if not column.header or column in taken or context.is_mentioned(column) or not profile.is_whole:
            continue
        is_named = has_word(column.header, vocabulary.SEQUENCE) and len(set(profile.values)) > 2
        is_named = is_named and all(vocabulary.is_in(word, beside) for word in words)
        meaning = f"the tasks keep the order of column {column.label}"
        if is_named and (profile.is_serial or profile.is_rising):
            remedy = 'If they need not, set columns = { sequence = "" }'
            return Claim({"sequence": [column]}, notice=f"{meaning}, as nothing else states the precedence. {remedy}")
        # "No." only counts the rows, but "Step" beside the ids may well say when.
        is_open = (is_unknown(column) or column.heading.role == "task") and not names_a_station(column.header)
        is_numbering = is_open and column not in key.columns and profile.is_serial and len(sample) > LEAST_ROWS
        if (is_named or is_numbering) and not context.order:
            doubt = f"nothing states the precedence, but column {column.label} numbers the tasks."
            others = [Claim({"sequence": []}, "they need not keep it")]
            return Claim({"sequence": [column]}, meaning, doubt, others=others, has_favourite=False)
    return None
