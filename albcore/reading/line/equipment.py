"""The equipment table, and equipment that only an options table names."""

import re
from collections.abc import Collection, Mapping
from decimal import Decimal

import attrs

from albcore.model.numbers import plain
from albcore.model.rows import Equipment
from albcore.reading import limits
from albcore.reading.cells.ids import Ids
from albcore.reading.cells.values import Cell, has_no_value, text_of
from albcore.reading.line.id_columns import read_keys
from albcore.reading.line.roles.claims import Context
from albcore.reading.line.roles.decision import decide
from albcore.reading.runfile.named import Mentions
from albcore.reading.sheets import columns
from albcore.reading.sheets.amounts import read_factors, read_prices
from albcore.reading.sheets.appearance import skipped_rows
from albcore.reading.sheets.attributes import further_columns, read_attributes
from albcore.reading.sheets.headers import EQUIPMENT_KEYS
from albcore.reading.sheets.other_rows import drop_other_rows, rows_with
from albcore.reading.sheets.profiles import Sample
from albcore.reading.sheets.row_judge import Parts
from albcore.reading.sheets.tables import Column, Table

# Beside known headers, only numbers this large are taken for prices that lack theirs.
_LEAST_PRICE = 1000
_ANY_TYPE = frozenset(["*", "all", "any", "alle", "tous", "toutes", "todos", "todas"])


def equipment_key(table: Table, references: list[Cell], mentions: Mentions) -> Column:
    """Settle the table's id column and drop its remarks, so that its ids are known before the tasks are read."""
    cells = {text_of(cell) for column in table.columns[:2] for cell in column.cells}
    references = [each for each in references if text_of(each) in cells] or references
    context = Context(references=references, mentions=mentions, has_links=True)
    key = decide(table, context, "equipment")
    if key is None:
        raise columns.missing(table, "equipment")
    cost = columns.choose(table, "cost", table.with_role("cost"))
    if not cost and "cost" not in table.spec.columns:
        _ask_for_prices(table, key, context)
    table.drop(skipped_rows(table))
    drop_other_rows(table, Parts(key, [cost] if cost else [], rows_with(table, key, set(map(text_of, references)))))
    limits.require_at_most(len(table.rows), limits.MOST_EQUIPMENT, "kinds of equipment", table.place)
    if not table.rows:
        raise table.refusal("the equipment table has no rows. Add equipment, or leave the table out.")
    return key


def _ask_for_prices(table: Table, key: Column, context: Context) -> None:
    """Where no header is known, the prices must not be lost among the attributes."""
    sample = Sample(table)
    numeric = [each for each in table.unused if not each.heading.role and columns.is_numeric(each)]
    if key.heading.role or "equipment" in table.spec.columns:
        open_ = (each for each in numeric if not context.is_mentioned(each) and not each.heading.has_remark)
        numeric = [each for each in open_ if max(sample[each].values, default=0) >= _LEAST_PRICE]
    numeric.sort(key=lambda each: -max(sample[each].values, default=0))
    if numeric and table.spec.file:
        raise table.refusal(
            f"no header says which column holds the prices of the equipment in {key.label}.",
            *columns.choices(table, "cost", numeric[:3]),
            table.choice("there are no prices", columns={"cost": ""}),
        )


def read_equipment(table: Table, key: Column, task_types: Collection[str], mentions: Mentions) -> list[Equipment]:
    """The table's equipment. Prices may still be missing, as the options can hold them."""
    ids = read_keys(table, key, "equipment")
    cost = next((column for column in table.columns if column.used_as == "cost"), None)
    costs = read_prices(table, cost) if cost else [None] * len(ids)
    types = read_types(table, task_types)
    # "Operators" or "Robots" above numbers counts them.
    names_in = table.with_role("name") + [e for e in table.with_role(*EQUIPMENT_KEYS[1:]) if not columns.is_numeric(e)]
    name = columns.first(table, "name", names_in)
    factor = columns.choose(table, "time_factor", table.with_role("time_factor"))
    attributes = read_attributes(table, further_columns(table, mentions), mentions)
    if factor:
        factors = read_factors(table, factor)
        attributes = [
            {**each, "time_factor": "" if by is None else by} for each, by in zip(attributes, factors, strict=True)
        ]
    names = [text_of(cell) for cell in name.cells] if name else [""] * len(ids)
    return [
        Equipment(each, cost, name=name, types=kinds, attributes=further, source=source)
        for each, cost, name, kinds, further, source in zip(
            ids, costs, names, types, attributes, table.sources(), strict=True
        )
        if each
    ]


def read_types(table: Table, task_types: Collection[str]) -> list[tuple[str, ...]]:
    """Each row's task types. "Type" may as well be the kind of machine, so it counts only if it names a task's type."""
    known = Ids(task_types)

    def names_task_types(column: Column) -> bool:
        is_plural = column.header.casefold() in ("types", "task types")
        return is_plural or any(name in known.known for cell in set(column.cells) for name in _types(cell, known))

    candidates = [each for each in table.with_role("type", "task_type", "equipment_type") if names_task_types(each)]
    standard = [column for column in candidates if column.header.casefold() == "types"]
    column = columns.choose(table, "types", standard or candidates)
    if column is None:
        return [()] * len(table.rows)
    types = {cell: _types(cell, known) for cell in set(column.cells)}
    return [types[cell] for cell in column.cells]


def _types(cell: Cell, known: Ids) -> tuple[str, ...]:
    text = text_of(cell)
    if has_no_value(cell) or (text.casefold() in _ANY_TYPE and not known.find(text)):
        return ()
    if isinstance(cell, tuple) or (re.search(r"[,;|\n]", text) and not known.find(text)):
        # Blanks do not divide here: "spot welding, gluing" does not offer "welding".
        items = cell if isinstance(cell, tuple) else re.split(r"[,;|\n]", text.strip("[](){}"))
        names = [item.strip(" '\"") for item in items]
        return tuple(known.find(name) or name for name in names if name)
    return tuple(word for name in known.split(text) for word in ([name] if name in known.known else name.split()))


@attrs.define
class Mention:
    """What the rows of an options table say about one kind of equipment."""

    source: str
    cost: Decimal | None = None
    types: tuple[str, ...] = ()


def with_mentions(
    equipment: list[Equipment] | None, mentions: Mapping[str, Mention], faults: list[str]
) -> list[Equipment]:
    """The line's equipment: that of its table, or else all that is mentioned. Either all of it has a price or none."""
    if equipment is None:
        limits.require_at_most(len(mentions), limits.MOST_EQUIPMENT, "kinds of equipment", "the options")
        equipment = [Equipment(name, source=mention.source) for name, mention in mentions.items()]
    merged = []
    for each in equipment:
        mention = mentions.get(each.id) or Mention("")
        if each.cost is not None and mention.cost not in (None, each.cost):
            faults.append(
                f"{each.place} costs {plain(each.cost)}, and {plain(mention.cost or 0)} in {mention.source}. "
                "Keep one price. If the options' column is a running cost, name it otherwise, such as 'unit_cost'."
            )
        cost = mention.cost if each.cost is None else each.cost
        merged.append(attrs.evolve(each, cost=cost, types=each.types or mention.types))
    if any(each.cost is not None for each in merged):
        faults += [f"{each.place} has no price. Write one, or 0 if it is free." for each in merged if each.cost is None]
    return merged
