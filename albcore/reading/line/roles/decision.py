"""Scoring whole readings of a table. One that clearly wins is taken, and otherwise the user is asked once."""

from collections.abc import Iterator, Sequence
from typing import Any

import attrs

from albcore.errors import InputError
from albcore.reading.cells.ids import Ids
from albcore.reading.cells.values import Cell, text_of
from albcore.reading.layout_hints import machine_time_advice
from albcore.reading.line import precedence
from albcore.reading.line.roles.claims import MARGIN, Claim, Context, labels
from albcore.reading.line.roles.ids import USED_BY_REFERENCES, id_claims, owners_of, share_known
from albcore.reading.line.roles.links import link_claims, sequence_claims
from albcore.reading.line.roles.times import time_claims, time_scores, ways_to_read
from albcore.reading.sheets import columns
from albcore.reading.sheets.headers import LINKS, PLAIN
from albcore.reading.sheets.profiles import Sample, kind_of
from albcore.reading.sheets.tables import Choice, Column, Doubt, Table

_NOTHING = Claim({})


@attrs.frozen(eq=False)
class Reading:
    """A column for the ids, the readings of the precedence that go with it, and one reading of the times."""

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


def readings(sample: Sample, context: Context, role: str = "task") -> list[Reading]:
    """The table's whole readings, the best first. Columns that have a role already keep it."""
    return sorted(_readings(sample, context, role), key=lambda reading: -reading.score)


def _readings(sample: Sample, context: Context, role: str) -> Iterator[Reading]:
    table = sample.table
    own = [each for each in table.columns if (each.used_as or each.heading.role) in LINKS]
    references: list[Cell] = [*(cell for each in own for cell in sample[each].cells), *context.references]
    is_open = not (own or context.has_links or {*LINKS, "sequence"} & set(table.spec.columns))
    seeks_time = role == "task" and context.reads_time and "time" not in table.spec.columns
    is_settled = False
    for key in id_claims(sample, role):
        if is_settled and key.notice:
            continue
        owners = owners_of(sample, key)
        ids = Ids(filter(None, dict.fromkeys(owners)))
        matrix = precedence.matrix_columns(table, ids)
        share = 1.0 if matrix else share_known(ids, references)
        is_settled = is_settled or (share == 1 and not key.notice)
        links = link_claims(sample, key, owners, ids, context) if is_open and not matrix else []
        is_referred_to = share > 0.5 or bool(links and not links[0].doubt)
        key = attrs.evolve(key, score=key.score + USED_BY_REFERENCES * share, doubt=key.doubt * (not is_referred_to))
        taken = [*key.columns, *matrix, *(links[0].columns if links else ())]
        times = time_claims(sample, taken, context) if seeks_time else []
        for time in times or [_NOTHING]:
            order = sequence_claims(sample, key, time.columns, context) if is_open and not (matrix or links) else []
            yield Reading(key, links or order, time, is_referred_to)


def decide(table: Table, context: Context, role: str = "task") -> Column | None:
    """Give the columns their roles, and return that of the ids, or None where the rows go by their position."""
    sample = Sample(table)
    found = readings(sample, context, role)
    if not found:
        raise columns.missing(table, role)
    best = found[0]
    near = [each for each in found[1:] if each.score > best.score - MARGIN]
    keys = list({id(each.key): each for each in near if _has_other_ids(sample, each, best)}.values())
    times = [each.time for each in near if each.key is best.key and not _has_same_times(sample, each.time, best.time)]
    _require_a_header(table, best)
    if keys or times or any(claim.doubt for claim in best.claims):
        less_likely = [each.time for each in found[1:] if each.key is best.key]
        raise InputError(*table.faults, _question(sample, best, keys, times, less_likely))
    for claim in best.claims:
        for name, chosen in claim.roles.items():
            for column in chosen:
                column.used_as = column.used_as or name
        if claim.notice:
            table.guessed(claim.notice.removesuffix("."))
    key = next(iter(best.key.columns), None)
    if key and key.header != role and not best.key.notice and role not in table.spec.columns:
        numbered = table.with_role("id", f"{role}_id")
        if numbered and key.heading.role not in ("id", f"{role}_id"):
            table.routine(f"column {key.label} was taken as the {role}'s id")
    for column in best.links[0].roles.get("sequence", ()) if best.links else ():
        table.sequence = column
    _note_unread_times(sample, context)
    return key


def _require_a_header(table: Table, best: Reading) -> None:
    """A number above the only column of times is more likely the first task's time than a header."""
    if len(best.time.columns) == 1 and table.spec.header_row is None and table.spec.file:
        (column,) = best.time.columns
        if kind_of(column.header) == "number":
            raise table.refusal(
                f"row {table.header_row} has the number {column.label} above the times, so it may be no header.",
                table.choice(f"row {table.header_row} is a task", header_row=0),
                table.choice("it is the header", header_row=table.header_row),
            )


def _has_other_ids(sample: Sample, rival: Reading, best: Reading) -> bool:
    """Which column holds the ids matters only where references fit both, and then mean other rows."""
    if rival.key is best.key or not (rival.is_referred_to and best.is_referred_to):
        return False
    pairs = zip(owners_of(sample, rival.key), owners_of(sample, best.key), strict=True)
    return (bool(rival.key.notice) == bool(best.key.notice)) and any(a != b for a, b in pairs if a and b)


def _has_same_times(sample: Sample, one: Claim, other: Claim) -> bool:
    """Whether two columns are copies of each other."""
    if len(one.columns) != 1 or len(other.columns) != 1:
        return False
    a, b = one.columns[0], other.columns[0]
    return a.heading.unit == b.heading.unit and list(map(text_of, a.cells)) == list(map(text_of, b.cells))


def _question(
    sample: Sample, best: Reading, keys: Sequence[Reading], times: Sequence[Claim], less_likely: Sequence[Claim]
) -> Doubt:
    """One doubt for the whole table. Each of its choices is a complete mapping."""
    table, link = sample.table, best.links[0] if best.links else _NOTHING
    faults = [claim.doubt for claim in (best.key, link) if claim.doubt]
    ways, has_favourite = [best.time], not link.doubt or "sequence" not in link.roles
    rivals = sorted({each for claim in (best.time, *times) for each in claim.columns}, key=lambda each: each.index)
    if times:
        faults.append(f"the columns {labels(rivals)} could each be the time.")
        faults += machine_time_advice(each.header for each in rivals)
        ways, is_likely = [best.time, *times], True
        if all(len(claim.columns) == 1 for claim in ways):
            ways, is_likely = ways_to_read(sample, rivals)
            if "time" in ways[0].roles and len(ways[0].columns) == 1:
                ways.sort(key=lambda way: way.roles != best.time.roles)
        has_favourite = has_favourite and is_likely
    elif best.time.doubt:
        faults.append(best.time.doubt)
        ways += less_likely[:2]
        rivals = [each for claim in ways for each in claim.columns]
    if keys:
        named = [column for each in (best, *keys) for column in each.key.columns]
        faults.append(f"the columns {labels(named)} could each be the {next(iter(best.key.roles))}'s id.")
    others = best.links[1:] if link.doubt else ()
    said = [
        claim.meaning for claim, is_open in ((best.key, keys), (link, ()), (ways[0], times)) if claim.doubt or is_open
    ]
    choices = [_choice(table, " and ".join(said) or ways[0].meaning, [best.key, link, ways[0]], rivals)]
    choices += [_choice(table, each.meaning, [best.key, link, each], rivals) for each in ways[1:4]]
    choices += [_choice(table, each.meaning, [best.key, each, ways[0]], rivals) for each in others]
    choices += [_choice(table, each.key.meaning, each.claims, each.time.columns) for each in keys]
    text = " ".join([faults[0], *(each[0].upper() + each[1:] for each in faults[1:])])
    return Doubt(f"{table.place}: {text}", choices, table, has_favourite=has_favourite)


def _choice(table: Table, meaning: str, claims: Sequence[Claim], times: Sequence[Column]) -> Choice:
    """The mapping with these claims. Each of the columns of `times` is either read or said to be ignored."""
    mapping: dict[str, Any] = {}
    for role, chosen in (pair for claim in claims for pair in claim.roles.items()):
        names = [table.name_for(each) for each in chosen]
        mapping[role] = names if len(names) > 1 else "".join(names)
    products = mapping.pop("variants", ())
    read = [each for claim in claims for each in claim.columns]
    ignored = [table.name_for(each) for each in times if each not in read]
    choice = table.choice(meaning, columns=mapping, **({"ignore": ignored} if ignored else {}))
    variants = {name: {"time": name, "share": 1} for name in products}
    return attrs.evolve(choice, keys={**choice.keys, "variants": variants}) if variants else choice


def _note_unread_times(sample: Sample, context: Context) -> None:
    """Where the run names the times, the columns that have as good a claim."""
    table = sample.table
    named = [each for role in ("time", "options") for each in columns.named(table, role) or ()]
    if not named or table.variant_times or any(each.heading.firmness == PLAIN and each.heading.role for each in named):
        return
    scores = time_scores(sample, [each for each in table.columns if each in named or not each.used_as], context)
    least = max(scores.get(each, 0) for each in named) - MARGIN
    table.unread_times = [each for each, score in scores.items() if each not in named and score > least]
    if table.unread_times:
        table.left_out(
            f"the times in column {labels(table.unread_times)} do not count. If that is meant, list it in ignore"
        )
