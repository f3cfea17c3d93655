"""Giving a table's columns their roles: first the ids that other cells use, then the precedence, then the times."""

from collections.abc import Sequence
from typing import Any

import attrs

from albcore.errors import InputError
from albcore.reading.cells.ids import Ids
from albcore.reading.line import precedence
from albcore.reading.line.roles.claims import Claim, Context, labels
from albcore.reading.line.roles.ids import id_claims, owners_of, share_known
from albcore.reading.line.roles.links import link_claim, sequence_claim
from albcore.reading.line.roles.times import candidates, staircase, time_claim
from albcore.reading.sheets import columns
from albcore.reading.sheets.headers import LINKS
from albcore.reading.sheets.profiles import Sample
from albcore.reading.sheets.tables import Choice, Column, Doubt, Table

_NOTHING = Claim({})
# A few references that miss may be slips, and so do not speak against a column of ids.
_SLIPS = 0.2


def decide(table: Table, context: Context, role: str = "task") -> Column | None:
    """Give the columns their roles, and return that of the ids, or None where the rows go by their position."""
    sample = Sample(table)
    key, link, time, rivals = claims_on(sample, context, role)
    if not key.roles:
        raise columns.missing(table, role)
    if rivals or key.doubt or link.doubt or time.doubt:
        raise InputError(*table.faults, _question(table, key, link, time, rivals))
    if len(time.roles.get("time", ())) > 1 or table.spec.shape == "staircase":
        table.layout = "staircase"
    table.sequence = next(iter(link.roles.get("sequence", ())), None)
    for claim in (key, link, time):
        for name, chosen in claim.roles.items():
            for column in chosen:
                column.used_as = column.used_as or name
        if claim.notice:
            table.guessed(claim.notice)
    _note_unread_times(sample, context)
    return next(iter(key.columns), None)


def claims_on(sample: Sample, context: Context, role: str = "task") -> tuple[Claim, Claim, Claim, list[Claim]]:
    """The ids, the precedence and the times, and the rivals for the ids. Columns that have a role already keep it."""
    table = sample.table
    own = [each for each in table.columns if (each.used_as or each.heading.role) in LINKS]
    references = [*(cell for each in own for cell in sample[each].cells), *context.references]
    is_open = not (own or context.has_links or {*LINKS, "sequence"} & set(table.spec.columns))
    seeks_time = role == "task" and context.reads_time and "time" not in table.spec.columns
    steps = staircase(sample, table.unused) if seeks_time else []
    found: list[tuple[Claim, Claim, list[Column]]] = []
    for key in id_claims(sample, role):
        if key.notice and any(each.fit == 1 and not each.notice for each, _, _ in found):
            continue
        owners = owners_of(sample, key)
        ids = Ids(filter(None, dict.fromkeys(owners)))
        matrix = precedence.matrix_columns(table, ids)
        link = link_claim(sample, [*key.columns, *steps], owners, ids, context) if is_open and not matrix else None
        fit = 1.0 if matrix else link.fit if link else share_known(ids, references)
        found.append((attrs.evolve(key, fit=fit, doubt="" if fit > 0.5 else key.doubt), link or _NOTHING, matrix))
    best = max((key.fit for key, _, _ in found), default=0)
    (key, link, matrix), *near = [each for each in found if each[0].fit > best - _SLIPS] or [(_NOTHING, _NOTHING, [])]
    linked = attrs.evolve(context, has_links=bool(not is_open or matrix or link.roles))
    time = (time_claim(sample, [*key.columns, *matrix, *link.columns], linked) if seeks_time else None) or _NOTHING
    if is_open and not (matrix or link.roles):
        link = sequence_claim(sample, key, time.columns, context) or _NOTHING
    return key, link, time, [rival for rival, _, _ in near if _has_other_ids(sample, rival, key, role)]


def _has_other_ids(sample: Sample, rival: Claim, key: Claim, role: str) -> bool:
    """Which column holds the ids matters only where references fit both, and then mean other rows."""
    is_named = any(each.header.casefold() == role for each in key.columns) and key.fit >= rival.fit
    if min(rival.fit, key.fit) <= 0.5 or is_named or bool(rival.notice) != bool(key.notice) or not rival.columns:
        return False
    return any(a != b for a, b in zip(owners_of(sample, rival), owners_of(sample, key), strict=True) if a and b)


def _question(table: Table, key: Claim, link: Claim, time: Claim, rivals: Sequence[Claim]) -> Doubt:
    """One doubt for the whole table. Each of its choices is a complete mapping."""
    if rivals:
        named = labels([column for each in (key, *rivals) for column in each.columns])
        key = attrs.evolve(key, doubt=f"the columns {named} could each be the {next(iter(key.roles))}'s id.")
    doubted = [claim for claim in (key, link, time) if claim.doubt]
    readings = [
        (key, link, time),
        *((key, link, each) for each in time.others),
        *((key, each, time) for each in link.others),
        *((each, link, time) for each in rivals),
    ]
    choices = []
    for claims in readings:
        meanings = [claim.meaning for claim, first in zip(claims, readings[0], strict=True) if first.doubt]
        # A column that lists no tasks may hold times after all, so the other roles are then found anew.
        frees_a_column = claims[1] in link.others and not claims[1].columns and "sequence" not in link.roles
        if frees_a_column:
            choices.append(_choice(table, claims[1].meaning, claims[1:2]))
        else:
            choices.append(_choice(table, " and ".join(meanings), claims))
    text = " ".join([doubted[0].doubt, *(each.doubt[0].upper() + each.doubt[1:] for each in doubted[1:])])
    return Doubt(f"{table.place}: {text}", choices, table, has_favourite=time.has_favourite and link.has_favourite)


def _choice(table: Table, meaning: str, claims: Sequence[Claim]) -> Choice:
    mapping: dict[str, Any] = {}
    for role, chosen in (pair for claim in claims for pair in claim.roles.items()):
        names = [table.name_for(each) for each in chosen]
        mapping[role] = names if len(names) > 1 else "".join(names)
    variants = {name: {"time": name, "share": 1} for name in mapping.pop("variants", ())}
    choice = table.choice(meaning, columns=mapping)
    return attrs.evolve(choice, keys={**choice.keys, "variants": variants}) if variants else choice


def _note_unread_times(sample: Sample, context: Context) -> None:
    """Numbers that could have been times are said to be left out. Beside the header `time`, only other times are."""
    table = sample.table
    timed = table.used_as("time")
    unread = [each for each in candidates(sample, table.unused, context) if not context.is_mentioned(each)]
    if any(each.heading.short == "time" for each in timed):
        unread = [each for each in unread if each.heading.role]
    if timed and unread:
        table.left_out(f"the numbers in {labels(unread)} do not count as time")
