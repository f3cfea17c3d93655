"""The evidence for a column of precedence under an unknown header: it names other rows' ids, and makes no loop."""

import graphlib
import re
from collections.abc import Iterable, Sequence

import attrs

from albcore.reading.cells import vocabulary
from albcore.reading.cells.ids import Ids
from albcore.reading.line.precedence import Arc, word_for_none
from albcore.reading.line.roles.claims import Claim, Context, labels
from albcore.reading.line.roles.ids import USED_BY_REFERENCES, is_unknown
from albcore.reading.sheets.headers import LINKS, PLAIN, has_word, names_a_station, stem_of
from albcore.reading.sheets.profiles import LEAST_ROWS, Sample, mostly
from albcore.reading.sheets.tables import Column

# Single numbers may be among the ids by chance, so they say less about which column holds the ids.
_SINGLE_NUMBERS = 3.0


@attrs.frozen
class Listing:
    """A column that lists tasks. Each of its `pairs` is a row's task and one that it names."""

    column: Column
    pairs: list[Arc]
    share_known: float
    role: str
    is_one_way: bool
    is_unmistakable: bool
    is_dense: bool
    has_word_for_none: bool
    has_blank: bool


def listing(sample: Sample, column: Column, owners: Sequence[str], ids: Ids) -> Listing | None:
    """What the column lists, if it could be precedence. `role` is "predecessors" unless it looks ahead."""
    none = word_for_none(column, ids)
    rows = [(owners[at], column.cells[at]) for at in sample.positions if owners[at] in ids.known]
    lists = [(owner, [] if cell == none else ids.split(cell)) for owner, cell in rows]
    named = [(owner, name) for owner, names in lists for name in names]
    pairs = [pair for pair in named if pair[1] in ids.known]
    if not mostly([name in ids.known for _, name in named]) or has_loop(pairs):
        return None
    rank = {task: at for at, task in enumerate(ids.known)}
    orders = [{rank[name] < rank[owner] for owner, name in pairs}]
    if not mostly([_is_name(owner) for owner, _ in pairs]):
        orders.insert(0, {_natural(name) < _natural(owner) for owner, name in pairs})
    ways = [order for order in orders if len(order) == 1]
    is_unmistakable = any(len(names) > 1 for _, names in lists) or not any(name.isdigit() for _, name in pairs)
    return Listing(
        column,
        pairs,
        len(pairs) / len(named),
        "successors" if ways[:1] == [{False}] else "predecessors",
        # Names give no order of their own, and rows that run backwards look the same as successors.
        bool(ways) and ways[0] == ways[-1] and (len(orders) > 1 or ways[0] == {True}),
        is_unmistakable,
        len(pairs) >= LEAST_ROWS and 2 * len({name for _, name in pairs}) >= len(set(dict(lists))),
        none is not None,
        not all(names for _, names in lists) or len(sample) < len(owners),
    )


def has_loop(pairs: Iterable[Arc]) -> bool:
    sorter: graphlib.TopologicalSorter[str] = graphlib.TopologicalSorter()
    for pair in pairs:
        sorter.add(*pair)
    try:
        sorter.prepare()
    except graphlib.CycleError:
        return True
    return False


def _is_name(task: str) -> bool:
    return len(task) > 2 and not any(map(str.isdigit, task))


def _natural(task: str) -> list[tuple[int, str]]:
    """A key that puts 9 before 10, and Z before AA."""
    return [(len(part.lstrip("0")), part.lstrip("0")) for part in re.findall(r"\d+|\D+", task)]


def link_claims(
    sample: Sample, taken: Sequence[Column], owners: Sequence[str], ids: Ids, context: Context
) -> list[Claim]:
    """The readings of the columns that list tasks, the likeliest first. The last is that they are no precedence."""
    free = [each for each in sample.table.unused if each not in taken and _may_list(each, context)]
    listings = [each for column in free if (each := listing(sample, column, owners, ids))]
    telling = [each for each in listings if _is_telling(each)]
    if not telling:
        return []
    lead = max(telling, key=lambda each: (each.role == "predecessors", len(each.pairs)))
    stem = stem_of(lead.column.header)
    group = [each for each in listings if each in telling or (stem and stem_of(each.column.header) == stem)]
    roles = {role: found for role in LINKS if (found := [each.column for each in group if each.role == role])}
    is_one_list = all(
        len({stem_of(each.header) or each.header for each in found} - {""}) < 2 for found in roles.values()
    )
    arcs = [
        {pair[:: 1 if role == LINKS[0] else -1] for each in group if each.role == role for pair in each.pairs}
        for role in roles
    ]
    is_strong = _says_order(lead.column) or (lead.is_dense and (lead.is_unmistakable or len(lead.pairs) > LEAST_ROWS))
    is_sure = is_strong and is_one_list and arcs[0] == arcs[-1] and all(each.is_one_way for each in group)
    score = lead.share_known * (USED_BY_REFERENCES if is_strong or lead.is_unmistakable else _SINGLE_NUMBERS)
    meaning = " and ".join(f"the {role} are in {labels(found)}" for role, found in roles.items())
    found = [each.column for each in group]
    doubt = "" if is_sure else f"column {lead.column.label} seems to list tasks, and no header says in what sense."
    notice = f"{meaning}, as the cells name other tasks and the order of the rows suggests."
    others = [Claim({each.role: [each.column]}, score, f"only {each.column.label} counts") for each in telling]
    if len(group) == 1:
        (role,) = set(LINKS) - {lead.role}
        others = [Claim({role: found}, score, f"the {role} are in {labels(found)}")]
    return [Claim(roles, score, meaning, doubt, notice), *others[:2], Claim({LINKS[0]: []}, 0, "it is no precedence")]


def _may_list(column: Column, context: Context) -> bool:
    is_other = names_a_station(column.header) or has_word(column.header, vocabulary.OTHER_QUANTITY)
    return (is_unknown(column) and not is_other and not context.is_mentioned(column)) or _says_order(column)


def _says_order(column: Column) -> bool:
    return column.heading.role in ("before", "after") and column.heading.firmness == PLAIN


def _is_telling(found: Listing) -> bool:
    """A few single numbers may as well be counts."""
    if not found.has_blank:
        return False  # Some task has no predecessor, and some no successor.
    names = {name for _, name in found.pairs}
    is_varied = len(names) > (1 if found.is_one_way else 2) or found.has_word_for_none
    return _says_order(found.column) or found.is_unmistakable or (is_varied and (found.is_one_way or found.is_dense))


def sequence_claims(sample: Sample, key: Claim, taken: Sequence[Column], context: Context) -> list[Claim]:
    """On a line without precedence, the readings of a column that numbers the tasks."""
    if context.order == "rows" or not sample.table.spec.file:
        return []
    for column in sample.table.unused:
        if not column.header or column in taken or context.is_mentioned(column) or not sample[column].is_whole:
            continue
        profile, words = sample[column], vocabulary.tokens(column.header)
        beside = vocabulary.SEQUENCE | vocabulary.ID | vocabulary.TASK | vocabulary.FILLERS
        is_named = has_word(column.header, vocabulary.SEQUENCE) and all(
            vocabulary.is_in(word, beside) for word in words
        )
        # "No." only counts the rows, but "Step" beside the ids may well say when.
        is_open = is_unknown(column) or column.heading.role == "task"
        is_unnamed = is_open and column not in key.columns and not names_a_station(column.header)
        is_numbering = profile.is_serial and len(sample) > LEAST_ROWS
        if (is_named and len(set(profile.values)) > 2) or (is_unnamed and is_numbering):
            doubt = f"nothing states the precedence, but column {column.label} numbers the tasks."
            notice = (
                f"the tasks keep the order of column {column.label}, as nothing else states the precedence. "
                'If they need not, set columns = { sequence = "" }.'
            )
            is_sure = is_named and (profile.is_serial or profile.is_rising)
            meaning = f"the tasks must keep the order of {column.label}"
            if is_sure:
                return [Claim({"sequence": [column]}, 0, meaning, notice=notice)]
            if not context.order:
                return [Claim({"sequence": [column]}, 0, meaning, doubt), Claim({"sequence": []}, 0, "they need not")]
    return []
