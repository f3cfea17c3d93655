"""Scoring whole readings of a table. One that clearly wins is taken, and otherwise the user is asked once."""

from collections.abc import Iterator, Sequence
from typing import Any

import attrs

from albcore.errors import InputError
from albcore.reading.cells.ids import Ids
from albcore.reading.cells.values import Cell
from albcore.reading.line import precedence
from albcore.reading.line.roles.claims import MARGIN, Claim, Context, labels
from albcore.reading.line.roles.ids import USED_BY_REFERENCES, id_claims, owners_of, share_known
from albcore.reading.line.roles.links import link_claims, sequence_claims
from albcore.reading.line.roles.times import candidates, staircase, time_claim
from albcore.reading.sheets import columns
from albcore.reading.sheets.headers import LINKS
from albcore.reading.sheets.profiles import Sample
from albcore.reading.sheets.tables import Choice, Column, Doubt, Table

_NOTHING = Claim({})


@attrs.frozen(eq=False)
class Casting:
    """One way to cast the roles: the ids, the readings of the precedence that go with them, and the times."""

    key: Claim
    links: Sequence[Claim]
    time: Claim
    is_referred_to: bool

    @property
    def claims(self) -> list[Claim]:
        return [self.key, *self.links[:1], self.time]

    @property
    def score(self) -> float:
        return sum(claim.score for claim in self.claims)


def readings(sample: Sample, context: Context, role: str = "task") -> list[Casting]:
    """The table's whole readings, the best first. Columns that have a role already keep it."""
    return sorted(_readings(sample, context, role), key=lambda reading: -reading.score)


def _readings(sample: Sample, context: Context, role: str) -> Iterator[Casting]:
    table = sample.table
    own = [each for each in table.columns if (each.used_as or each.heading.role) in LINKS]
    references: list[Cell] = [*(cell for each in own for cell in sample[each].cells), *context.references]
    is_open = not (own or context.has_links or {*LINKS, "sequence"} & set(table.spec.columns))
    seeks_time = role == "task" and context.reads_time and "time" not in table.spec.columns
    steps, is_settled = staircase(sample, table.unused) if seeks_time else [], False
    for key in id_claims(sample, role):
        if is_settled and key.notice:
            continue
        owners = owners_of(sample, key)
        ids = Ids(filter(None, dict.fromkeys(owners)))
        matrix = precedence.matrix_columns(table, ids)
        share = 1.0 if matrix else share_known(ids, references)
        is_settled = is_settled or (share == 1 and not key.notice)
        links = link_claims(sample, [*key.columns, *steps], owners, ids, context) if is_open and not matrix else []
        is_referred_to = share > 0.5 or bool(links and not links[0].doubt)
        key = attrs.evolve(key, score=key.score + USED_BY_REFERENCES * share, doubt="" if is_referred_to else key.doubt)
        taken = [*key.columns, *matrix, *(links[0].columns if links else ())]
        time = (time_claim(sample, taken, context) if seeks_time else None) or _NOTHING
        order = sequence_claims(sample, key, time.columns, context) if is_open and not (matrix or links) else []
        yield Casting(key, links or order, time, is_referred_to)


def decide(table: Table, context: Context, role: str = "task") -> Column | None:
    """Give the columns their roles, and return that of the ids, or None where the rows go by their position."""
    sample = Sample(table)
    found = readings(sample, context, role)
    if not found:
        raise columns.missing(table, role)
    best = found[0]
    near = [each for each in found[1:] if each.score > best.score - MARGIN]
    keys = list({id(each.key): each for each in near if _has_other_ids(sample, each, best)}.values())
    if keys or any(claim.doubt for claim in best.claims):
        raise InputError(*table.faults, _question(table, best, keys))
    if len(best.time.roles.get("time", ())) > 1 or table.spec.shape == "staircase":
        table.layout = "staircase"
    for claim in best.claims:
        for name, chosen in claim.roles.items():
            for column in chosen:
                column.used_as = column.used_as or name
                if name == "sequence":
                    table.sequence = column
        if claim.notice:
            table.guessed(claim.notice.removesuffix("."))
    key = next(iter(best.key.columns), None)
    if key and key.header != role and not best.key.notice and role not in table.spec.columns:
        numbered = table.with_role("id", f"{role}_id")
        if numbered and key.heading.role not in ("id", f"{role}_id"):
            table.routine(f"column {key.label} was taken as the {role}'s id")
    _note_unread_times(sample, context)
    return key


def _has_other_ids(sample: Sample, rival: Casting, best: Casting) -> bool:
    """Which column holds the ids matters only where references fit both, and then mean other rows."""
    if rival.key is best.key or not (rival.is_referred_to and best.is_referred_to):
        return False
    pairs = zip(owners_of(sample, rival.key), owners_of(sample, best.key), strict=True)
    return (bool(rival.key.notice) == bool(best.key.notice)) and any(a != b for a, b in pairs if a and b)


def _question(table: Table, best: Casting, keys: Sequence[Casting]) -> Doubt:
    """One doubt for the whole table. Each of its choices is a complete mapping."""
    key, link, time = best.key, best.links[0] if best.links else _NOTHING, best.time
    faults = [claim.doubt for claim in (key, link, time) if claim.doubt]
    if keys:
        named = [column for each in (best, *keys) for column in each.key.columns]
        faults.append(f"the columns {labels(named)} could each be the {next(iter(key.roles))}'s id.")
    said = [claim.meaning for claim in (key, link, time) if claim.doubt or (claim is key and keys)]
    choices = [_choice(table, " and ".join(said), [key, link, time])]
    choices += [_choice(table, each.meaning, [key, link, each]) for each in time.others]
    choices += [_choice(table, each.meaning, [key, each, time]) for each in best.links[1:] if link.doubt]
    choices += [_choice(table, each.key.meaning, each.claims) for each in keys]
    text = " ".join([faults[0], *(each[0].upper() + each[1:] for each in faults[1:])])
    has_favourite = time.has_favourite and not (link.doubt and "sequence" in link.roles)
    return Doubt(f"{table.place}: {text}", choices, table, has_favourite=has_favourite)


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
    timed = [each for each in table.columns if each.used_as == "time"]
    unread = [each for each in candidates(sample, table.unused, context) if not context.is_mentioned(each)]
    if any(each.heading.short == "time" for each in timed):
        unread = [each for each in unread if each.heading.role]
    if timed and unread:
        table.left_out(f"the numbers in {labels(unread)} do not count as time")
