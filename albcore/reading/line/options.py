"""Options from a long table, or from a matrix of tasks by equipment."""

import difflib
import functools
import itertools
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

import attrs

from albcore.errors import listed
from albcore.model.numbers import plain
from albcore.model.rows import Value, column_key
from albcore.reading import limits
from albcore.reading.cells import vocabulary
from albcore.reading.cells.ids import Ids
from albcore.reading.cells.values import has_no_value, text_of
from albcore.reading.line.equipment import Mention, read_types
from albcore.reading.line.id_columns import read_keys
from albcore.reading.line.roles.ids import share_known
from albcore.reading.sheets import columns
from albcore.reading.sheets.amounts import read_prices
from albcore.reading.sheets.attributes import require_one_spelling
from albcore.reading.sheets.headers import EQUIPMENT_KEYS, PLAIN, WEAK, heading, is_total
from albcore.reading.sheets.tables import Column, Doubt, Table, rows_in_words
from albcore.reading.sheets.times import read_summed_times, read_times

_SAMPLE = 300
_NO_ATTRIBUTES: Mapping[str, Value] = {}
_CAN = frozenset(["x", "yes", "ja", "oui", "si", "sí", "true", "✓"])


class Candidate(NamedTuple):
    """An option before the filters have seen it. Without a time, it gets one from the task's."""

    task: str
    equipment: str
    time: Decimal | None
    attributes: Mapping[str, Value]
    source: str


def candidates_of(
    tasks: Iterable[str], equipment: Iterable[str], times: Iterable[Decimal | None], sources: Iterable[str]
) -> list[Candidate]:
    """Candidates without attributes. There may be millions, and their own constructor is slow."""
    rows = zip(tasks, equipment, times, itertools.repeat(_NO_ATTRIBUTES), sources, strict=False)
    return list(map(functools.partial(tuple.__new__, Candidate), rows))


@attrs.define
class Offers:
    """What an options table holds."""

    candidates: list[Candidate] = attrs.field(factory=list)
    mentions: dict[str, Mention] = attrs.field(factory=dict)


def equipment_column(table: Table, equipment: Ids | None, joined: Collection[str] = ()) -> Column | None:
    """The column that names each row's equipment, not yet given its role. Filters read those that are `joined`."""
    if (given := columns.named(table, "equipment")) is not None:
        return given[0] if given else None
    found = table.with_role(*EQUIPMENT_KEYS) or table.with_role("equipment_type")
    found = [each for each in found if each.header == "equipment" or column_key(each.header) not in joined]
    found = [each for each in found if not each.is_blank and not (equipment and equipment.find(each.header))]
    if not equipment:
        return found[0] if found else None
    # Among several, or under an unknown header, it is the column whose cells are the equipment's ids.
    unknown = [each for each in table.unused if not each.heading.role and not columns.is_numeric(each)]
    shares = {each: share_known(equipment, each.cells[:_SAMPLE]) for each in found or unknown}
    best = max(shares, key=lambda each: shares[each], default=None)
    if found or not best or 2 * shares[best] <= 1:
        return best if found else None
    if shares[best] == 1 and (table.spec.kind == "options" or not table.with_role("time")):
        return best
    if table.spec.file and column_key(best.header) not in joined:
        is_list = any(len(equipment.split(cell)) > 1 for cell in best.cells[:_SAMPLE])
        role = "options" if is_list else "equipment"
        table.ask(
            f"column {best.label} names equipment.",
            table.choice("each task needs what it names", columns={role: table.name_for(best)}),
            table.choice("any equipment may do any task", columns={"equipment": ""}),
            has_favourite=True,
        )
    return None


def matrix_columns(table: Table, equipment: Ids | None, *, any_header: bool = False) -> dict[Column, str]:
    """The columns of one equipment's times each, with its id. `any_header` is for a table that must be a matrix."""
    if chosen := [each for each in table.columns if each.used_as == "options"]:
        return {column: _equipment_in(column.header or column.letter, equipment) for column in chosen}
    named = {column: _equipment_in(column.header, equipment) for column in table.free}
    if equipment:
        found = {column: name for column, name in named.items() if name in equipment.known}
        if not found or not any_header:
            return found
    elif not any_header:
        return {}
    skipped = ("name", "task_name", "type", "task_type", "id", "task", "task_id", "predecessors", "successors")
    return {
        column: name
        for column, name in named.items()
        if (equipment and name in equipment.known)
        or (
            column.heading.role not in skipped
            and not _sums_up(column.header)
            and not column.is_blank
            and (columns.is_numeric(column) or _is_marks(column))
        )
    }


def _sums_up(header: str) -> bool:
    return is_total(header) or heading(header).short.casefold() in ("min", "minimum", "maximum", "best", "fastest")


def note_absent_equipment(table: Table, matrix: Mapping[Column, str], equipment: Ids) -> None:
    """Among the tasks' own columns, the times of a misspelt equipment would pass for an attribute."""
    absent = [name for name in equipment.known if name not in matrix.values()]
    for column in filter(columns.is_numeric, table.free):
        if near := difflib.get_close_matches(column.heading.short, absent, 1, cutoff=0.75):
            table.faults.append(
                f"{table.place}: the header {column.label} is unknown equipment. Did you mean '{near[0]}'?"
            )
    if absent:
        table.left_out(f"there is no column for {listed(absent)}, which will not be used")


def _is_marks(column: Column, *, with_ones: bool = False) -> bool:
    marks = vocabulary.UNABLE | _CAN | ({"0", "1"} if with_ones else set())
    return all(has_no_value(cell) or text_of(cell).casefold() in marks for cell in set(column.cells))


def _equipment_in(header: str, equipment: Ids | None) -> str:
    """ "Cobot", "Cobot (s)", "Time Cobot" and "time_Cobot" all head the times of "Cobot"."""
    meaning = heading(header)
    short = meaning.short if meaning.unit else header
    parts = [
        part
        for part in re.split(r"[\s_]+", short)
        if not vocabulary.is_in(part.casefold(), vocabulary.TIME | {"durée"})
    ]
    inside = re.findall(r"[(\[]([^()\[\]]+)[)\]]", header) if meaning.role == "time" else []
    bare = " ".join(parts).strip(":- ") if meaning.role == "time" and meaning.firmness > WEAK else short
    spellings = [header, short, bare, bare.replace(" ", "_"), bare.removeprefix("on "), *inside]
    return next((found for each in spellings if equipment and (found := equipment.find(each))), bare or header)


def long_options(
    table: Table, owners: Sequence[str], machine: Column, equipment: Ids | None, task_types: Collection[str]
) -> Offers:
    """One option a row. The caller adds the further columns."""
    machine.used_as = "equipment"
    if not equipment:
        require_one_spelling(table, machine)
    names = read_keys(table, machine, "equipment")
    if equipment:
        spelled = {name: equipment.find(name) or name for name in set(names)}
        names = [spelled[name] for name in names]
    timed = [column for column in table.columns if column.used_as == "time"]
    times = read_summed_times(table, timed, unable=True) if timed else [None] * len(names)
    sources, offers = table.sources(), Offers()
    first_source = dict(zip(names[::-1], sources[::-1], strict=True))
    offers.mentions = {name: Mention(first_source[name]) for name in dict.fromkeys(names) if name}
    # Beside an equipment table, a cost of any other kind is what the option adds, such as a cost per unit.
    prices = [
        each
        for each in table.with_role("cost")
        if each.heading.firmness == PLAIN
        or (not equipment and (each.heading.firmness > WEAK or "cost" not in each.header.casefold()))
    ]
    if cost := columns.choose(table, "cost", prices):
        _note_prices(table, names, read_prices(table, cost), offers.mentions)
    for name, types in dict.fromkeys(zip(names, read_types(table, task_types), strict=True)):
        if name and types:
            offers.mentions[name].types = tuple(dict.fromkeys(offers.mentions[name].types + types))
    offers.candidates = candidates_of(owners, names, times, sources)
    unable = [at for at, each in enumerate(times) if each is None and any(part.cells[at] != "" for part in timed)]
    if unable:
        table.left_out(f"no time in {rows_in_words(table.rows[at] for at in unable)} was read as: cannot do the task")
    for at in unable:
        offers.candidates[at] = offers.candidates[at]._replace(equipment="")
    return offers


def _note_prices(
    table: Table, names: Sequence[str], prices: Sequence[Decimal | None], mentions: Mapping[str, Mention]
) -> None:
    refused: set[str] = set()
    for name, price, source in zip(names, prices, table.sources(), strict=True):
        if not name or price is None:
            continue
        mention = mentions[name]
        if mention.cost is None:
            mention.cost, mention.source = price, source
        elif mention.cost != price and name not in refused:
            refused.add(name)
            fault = (
                f"{source}: equipment {name} costs {plain(price)} here, and {plain(mention.cost)} in {mention.source}. "
                "Give each kind of equipment one price."
            )
            table.faults.append(Doubt(fault, [table.choice("the column is not its price", columns={"cost": ""})]))


def matrix_options(table: Table, owners: Sequence[str], matrix: Mapping[Column, str], tasks_have_times: bool) -> Offers:
    """One option for each cell with a time. A matrix of crosses, or of ones, only says who can do what."""
    table.layout = "matrix of tasks by equipment"
    for column in matrix:
        column.used_as = "time"
    sources = table.sources()
    offers = Offers(mentions={name: Mention(f"{table.place}, column {each.letter}") for each, name in matrix.items()})
    has_times = not all(_is_marks(column, with_ones=True) for column in matrix)
    if not has_times and not tasks_have_times and not all(map(_is_marks, matrix)):
        if len(matrix) > 1 and len(table.rows) > 2:
            raise table.refusal("the matrix holds only 0 and 1. Write each time there, or give the tasks their times.")
        has_times = True
    if has_times:
        times = read_times(table, list(matrix), unable=True)
        able = [[time is not None for time in column] for column in times]
        if _zero_means_unable(table, times):
            able = [[bool(time) for time in column] for column in times]
    else:
        times = [[None] * len(owners) for _ in matrix]
        able = [[text_of(cell).casefold() in _CAN | {"1"} for cell in column.cells] for column in matrix]
        table.routine("a mark in the matrix was read as: the equipment can do the task")
    limits.require_at_most(sum(map(sum, able)), limits.MOST_OPTIONS, "options", table.place)
    for owner, source, own, can in zip(owners, sources, zip(*times, strict=True), zip(*able, strict=True), strict=True):
        names, own_times = itertools.compress(matrix.values(), can), itertools.compress(own, can)
        offers.candidates += candidates_of(itertools.repeat(owner), names, own_times, itertools.repeat(source))
    return offers


def _zero_means_unable(table: Table, times: Sequence[Sequence[Decimal | None]]) -> bool:
    if table.spec.zero:
        return table.spec.zero == "unable"
    mixed = [number for number, *row in zip(table.rows, *times, strict=True) if 0 in row and any(row)]
    if mixed:
        table.ask(
            f"a 0 in {rows_in_words(mixed)} could mean two things.",
            table.choice("it means that the equipment cannot do the task", zero="unable"),
            table.choice("it means that the task takes no time", zero="time"),
            rows=mixed,
            has_favourite=True,
        )
    return False


def split_off_prices(table: Table, key: Column, matrix: Mapping[Column, str]) -> dict[str, Mention]:
    """Take a row of prices out of a matrix."""
    rows = [at for at, cell in enumerate(key.cells) if isinstance(cell, str) and _says_price(cell)]
    if not rows or not matrix:
        return {}
    if len(rows) > 1:
        raise table.refusal(f"{rows_in_words(table.rows[at] for at in rows)} could each hold the prices. Keep one.")
    (at,) = rows
    row = Column(key.index, text_of(key.cells[at]), [column.cells[at] for column in matrix], used_as="cost")
    prices = read_prices(attrs.evolve(table, columns=[row], rows=[table.rows[at]] * len(matrix)), row)
    source = f"{table.place}, row {table.rows[at]}"
    table.routine(f"row {table.rows[at]} was taken as the prices of {listed(list(matrix.values()))}")
    table.keep([each for each in range(len(table.rows)) if each != at])
    return {name: Mention(source, price) for name, price in zip(matrix.values(), prices, strict=True)}


def has_price_row(key: Column) -> bool:
    """Whether the first or one of the last rows is labelled as prices."""
    return any(isinstance(cell, str) and _says_price(cell) for cell in key.cells[:1] + key.cells[-3:])


def _says_price(label: str) -> bool:
    return (
        len(label) > 3
        and not label[-1].isdigit()
        and heading(label).role == "cost"
        and heading(label).firmness == PLAIN
    )


def turn(table: Table) -> None:
    """Turn a matrix of equipment by tasks, so that its rows are the tasks."""
    corner, *rest = table.columns
    turned = [Column(0, "task", [column.header for column in rest])]
    turned += [
        Column(at + 1, text_of(name), [column.cells[at] for column in rest]) for at, name in enumerate(corner.cells)
    ]
    table.turned_rows = [table.header_row or 1, *table.rows]
    table.columns, table.rows = turned, [column.index + 1 for column in rest]
