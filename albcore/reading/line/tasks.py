"""The tasks table, which may hold the options too."""

import itertools
from collections.abc import Collection, Mapping, Sequence

import attrs

from albcore.model.rows import Task, Value
from albcore.reading import limits
from albcore.reading.cells.ids import Ids
from albcore.reading.cells.values import Cell, has_no_value, shown, text_of
from albcore.reading.line import options, precedence
from albcore.reading.line.id_columns import read_keys
from albcore.reading.line.option_lists import listed_options
from albcore.reading.line.options import Offers
from albcore.reading.line.repeats import repeated
from albcore.reading.line.roles.claims import Context
from albcore.reading.line.roles.ids import has_few_repeats
from albcore.reading.line.task_columns import ask_about_repeats, assign_roles, require_no_count, stand_in_key
from albcore.reading.sheets import columns
from albcore.reading.sheets.amounts import unreadable
from albcore.reading.sheets.appearance import skipped_rows
from albcore.reading.sheets.attributes import as_typed, further_columns, read_attributes, require_one_spelling
from albcore.reading.sheets.headers import LINKS
from albcore.reading.sheets.other_rows import drop_other_rows
from albcore.reading.sheets.profiles import Sample, kind_of
from albcore.reading.sheets.row_judge import Parts
from albcore.reading.sheets.tables import Column, Table
from albcore.reading.sheets.times import read_summed_times


@attrs.define
class Tasks:
    """What a tasks table holds. The `rows` lack their predecessors. `offers` is there if it holds the options too.

    `cancelled` are the tasks that the run leaves out. They are still among the ids, as other cells may name them.
    """

    rows: list[Task]
    ids: Ids
    arcs: list[precedence.Arc]
    offers: Offers | None
    has_times: bool
    cancelled: Collection[str] = ()

    @property
    def types(self) -> list[str]:
        return list(dict.fromkeys(row.type for row in self.rows if row.type))


def read_tasks(table: Table, equipment: Ids | None, context: Context) -> Tasks:
    """Read the tasks."""
    key, lists, machine, matrix = assign_roles(table, equipment, context)
    by_number = key is None
    if by_number:
        require_no_count(table)
    key = key or stand_in_key(table)
    # Telling notes from tasks takes time, which a table far past the limit is not worth.
    if (count := len(set(key.cells))) > 2 * limits.MOST_TASKS:
        limits.require_at_most(count, limits.MOST_TASKS, "tasks", table.place)
    skipped = skipped_rows(table)
    prices = options.split_off_prices(table, key, matrix)
    time, links = ([each for each in table.columns if each.used_as in roles] for roles in (["time"], LINKS))
    parts = Parts(
        key if key in table.columns else None,
        time or [*matrix, *table.variant_times],
        _linked(table, key, links, context, by_number),
        machine,
        needs_amount=bool(time) and context.needs_time and not (matrix or lists or context.has_options),
    )
    drop_other_rows(table, parts if not lists else attrs.evolve(parts, amounts=[]), skipped)
    if not by_number and skipped:
        # A row that only gives way to another with its id, or that has none, cancels no task.
        others = {"", *(cell for row, cell in zip(table.rows, key.cells, strict=True) if row not in skipped)}
        table.drop({row for row, cell in zip(table.rows, key.cells, strict=True) if row in skipped and cell in others})
    if not set(table.rows) - skipped:
        raise table.refusal("the line has no tasks. Add a row for each below the header.")
    is_long = machine is not None and not matrix and _is_solution_space(table, key, machine, equipment, by_number)
    if table.layout == "staircase" and not time:
        raise table.refusal('shape is "staircase", and no columns hold its times. Name them, as in time = "D:H".')
    if by_number:
        owners = [str(number) for number in range(1, len(table.rows) + 1)]
    else:
        if not (is_long or matrix or lists):
            ask_about_repeats(table, key)
        owners = read_keys(table, key, "task", fill_down=is_long)
    ids = Ids(filter(None, owners))
    limits.require_at_most(len(ids.known), limits.MOST_TASKS, "tasks", table.place)
    unheaded = [key] if by_number and parts.key and not key.header else []
    name = columns.first(table, "name", table.with_role("task_name", "name") or _spare_names(table) or unheaded)
    arcs = _arcs(table, owners, ids, looks_further=not links and not context.has_links)
    listed_owners, owners = owners, [owner for owner, row in zip(owners, table.rows, strict=True) if row not in skipped]
    table.drop(skipped)
    groups = _groups(table, owners, key, name) if is_long else [[at] for at, owner in enumerate(owners) if owner]
    kinds = [each for each in table.with_role("task_type", "type") if not is_long or _is_of_task(each, groups)]
    kind = columns.first(table, "type", [each for each in kinds if not is_long or each.header.casefold() != "types"])
    if kind:
        require_one_spelling(table, kind, matters=bool(equipment or context.mentions.names))
        spoiled = [(at, cell) for at, cell in enumerate(kind.cells) if unreadable(cell)]
        table.faults += [f"{table.at(at, kind)}: {shown(cell)} {unreadable(cell)}" for at, cell in spoiled]
    times = read_summed_times(table, time) if time and not is_long else [None] * len(owners)
    is_plain = bool(time) and not (is_long or matrix or lists or table.variant_times or context.has_options)
    times = list(repeated(table, times, context, are_the_only_times=is_plain))
    offers, task_unit = None, table.unit
    if machine and is_long:
        table.layout = "tasks with their options"
        offers = options.long_options(
            table, owners, machine, equipment, {_label(cell) for cell in kind.cells} - {""} if kind else ()
        )
    elif matrix or lists:
        offers = (
            listed_options(table, owners, lists, equipment)
            if lists
            else options.matrix_options(table, owners, matrix, bool(time or table.variant_times))
        )
        offers.mentions.update(prices)
        if task_unit and table.unit not in ("", task_unit):
            raise table.refusal(f"the tasks' times are in {task_unit}, and the options' in {table.unit}. Use one unit.")
        table.unit = table.unit or task_unit
    # A rule may still name a column such as "Operation", which gave the names.
    further = further_columns(table, context.mentions) + [
        each for each in (name, kind) if each and each.heading.role == "task"
    ]
    further += [machine] if is_long and machine and context.is_mentioned(machine) else []
    of_option = [
        column for column in further if is_long and (column in table.variant_times or not _is_of_task(column, groups))
    ]
    attributes = read_attributes(table, [each for each in further if each not in of_option], context.mentions)
    if offers and of_option:
        add_attributes(offers, read_attributes(table, of_option, attrs.evolve(context.mentions, letters=frozenset())))
    sources, typed = table.sources(), as_typed(table, [each for each in further if each not in of_option])
    rows = [
        Task(
            owners[at],
            times[at],
            name=_first(name, group),
            type=_first(kind, group),
            attributes=attributes[at],
            as_typed=typed[at],
            source=sources[at],
        )
        for group, at in zip(groups, (group[0] for group in groups), strict=True)
    ]
    return Tasks(
        rows, ids, arcs, offers, bool(time or table.variant_times), sorted(set(listed_owners).difference(owners))
    )


def _linked(table: Table, key: Column, links: Sequence[Column], context: Context, by_number: bool) -> set[int]:
    """The numbers of the rows that name a task, or that are named by one, by another table or by a rule."""
    owners = [str(at) for at in range(1, len(table.rows) + 1)] if by_number else list(map(text_of, key.cells))
    ids = Ids(filter(None, owners))
    cells = {*(cell for column in links for cell in column.cells), *context.references} - {""}
    names = {cell: [name for name in ids.split(cell) if name in ids.known] for cell in cells}
    named = {name for each in names.values() for name in each}
    rows = {table.rows[at] for column in links for at, cell in enumerate(column.cells) if names.get(cell)}
    for column in precedence.matrix_columns(table, ids):
        marked = [at for at, cell in enumerate(column.cells) if cell != "" and precedence.is_mark(cell)]
        marked = [at for at in marked if kind_of(owners[at]) == kind_of(column.header)]
        rows.update(table.rows[at] for at in marked)
        named.update([column.header] if marked else [])
    if by_number:  # A heading would be numbered too.
        return rows
    is_named = (owner in named or owner.casefold() in context.mentions.names for owner in owners)
    return rows.union(itertools.compress(table.rows, is_named))


def _spare_names(table: Table) -> list[Column]:
    """Beside "No.", a column "Task" holds the names. "Process" more likely holds what a filter asks for."""
    return [each for each in table.with_role("task") if each.header.casefold() not in ("process", "prozess", "proceso")]


def _arcs(table: Table, owners: Sequence[str], ids: Ids, *, looks_further: bool) -> list[precedence.Arc]:
    if looks_further and (matrix := precedence.matrix_columns(table, ids)):
        return precedence.matrix_arcs(table, owners, matrix, ids)
    if table.spec.shape == "matrix":
        raise table.refusal(
            'shape is "matrix", and no columns are headed by the tasks\' ids. Correct it, or the range.'
        )
    order = next(iter(columns.named(table, "sequence") or ()), table.sequence)
    arcs = precedence.sequence_arcs(table, order, owners) if order else []
    return [*arcs, *precedence.listed_arcs(table, owners, ids)]


def _is_solution_space(table: Table, key: Column, machine: Column, equipment: Ids | None, by_number: bool) -> bool:
    """Whether the rows are options. A "Machine" beside each task may only say where it is done today."""
    if table.spec.kind == "options" or "equipment" in table.spec.columns:
        return True
    if equipment:
        is_choice = any(equipment.find(text_of(cell)) for cell in set(machine.cells))
    else:
        repeats = not by_number and ("" in key.cells or len(set(key.cells)) < len(key.cells))
        names = Sample(table)[key]
        if repeats and names.holds_names and has_few_repeats(names) and machine.header != "equipment":
            twice = next(text for text in names.texts if names.texts.count(text) > 1)
            raise table.refusal(
                f"{shown(twice)} stands in several rows, each with its {machine.label}.",
                table.choice("each row is a task of its own", columns={"task": "", "equipment": ""}),
                table.choice("such rows are one task's options", columns={"equipment": table.name_for(machine)}),
            )
        is_choice = repeats or (
            "" not in machine.cells and (machine.header == "equipment" or _has_prices(table, machine))
        )
    if is_choice and machine.header != "equipment":
        table.guessed(f"each row was read as an option, with its equipment in column {machine.label}")
    return is_choice


def _has_prices(table: Table, machine: Column) -> bool:
    """Whether a column of costs has one value for each machine."""
    machines = len(set(machine.cells))
    return any(len(set(zip(machine.cells, each.cells, strict=True))) == machines for each in table.with_role("cost"))


def _groups(table: Table, owners: Sequence[str], key: Column, name: Column | None) -> list[list[int]]:
    groups: dict[str, list[int]] = {}
    for at, owner in enumerate(owners):
        group = groups.setdefault(owner, [])
        if group and name and name.cells[at] not in ("", name.cells[group[0]]) and name.heading.role != "name":
            fault = "has no id" if key.cells[at] == "" else f"has the id of row {table.rows[group[0]]} and another name"
            table.faults.append(f"{table.at(at, key)}: the task {fault}. Give it an id of its own.")
        group.append(at)
    return [group for owner, group in groups.items() if owner]


def _is_of_task(column: Column, groups: Sequence[Sequence[int]]) -> bool:
    """Whether each task has one value, in its first row or in all its rows."""
    return all({column.cells[at] for at in group[1:]} in (set(), {""}, {column.cells[group[0]]}) for group in groups)


def _label(cell: Cell) -> str:
    return "" if has_no_value(cell) else text_of(cell)


def _first(column: Column | None, group: Sequence[int]) -> str:
    return next((text for at in group if (text := _label(column.cells[at]))), "") if column else ""


def add_attributes(offers: Offers, attributes: Sequence[Mapping[str, Value]]) -> None:
    """Give each option its row's further columns."""
    offers.candidates = [
        each._replace(attributes=more) for each, more in zip(offers.candidates, attributes, strict=True)
    ]
