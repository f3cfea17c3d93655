"""Tables that were not read, although they hold what the line lacks."""

import itertools
from collections.abc import Callable, Sequence
from typing import Any

import attrs

from albcore.errors import InputError, remarks_collected
from albcore.extensions.filters import Filter
from albcore.extensions.registry import Registry
from albcore.reading.cells.ids import Ids
from albcore.reading.cells.values import text_of
from albcore.reading.line.precedence import has_loop, matrix_columns
from albcore.reading.line.precedence_tables import pair_choice, table_arcs
from albcore.reading.line.roles.claims import Context, labels
from albcore.reading.line.roles.ids import is_unknown, share_known
from albcore.reading.line.roles.links import listing
from albcore.reading.line.roles.times import candidates
from albcore.reading.line.tasks import Tasks
from albcore.reading.runfile.named import NO_MENTIONS, Mentions
from albcore.reading.sheets.headers import EQUIPMENT_KEYS, LINKS, TASK_KEYS, names_a_figure, names_a_station
from albcore.reading.sheets.profiles import Sample
from albcore.reading.sheets.tables import Choice, Column, Doubt, Table

_LEAST_SHARE_KNOWN = 0.8
_MOST_COLUMNS = 12


@attrs.frozen
class Rest:
    """What else a run holds. `place` starts its messages, `mentions` are the names that its rules use, and `tables`
    gives those in its files that were not read.
    """

    place: str
    registry: Registry
    filters: Sequence[Filter] = ()
    mentions: Mentions = NO_MENTIONS
    tables: Callable[[], Sequence[Table]] = tuple


def require_no_lost_arcs(main: Table, ids: Ids, rest: Rest) -> None:
    """Stop where the line has no precedence, or only a sequence, and an unused table looks like one."""
    if {*LINKS, "sequence"} & set(main.spec.columns):
        return
    for table in rest.tables():
        if choices := _as_precedence(table, ids):
            fault = f"{_place(table)} seems to hold the precedence, which the line would otherwise lack."
            raise InputError(Doubt(fault, [*choices, _ignoring(table, main, "predecessors")], table))


def require_no_lost_times(main: Table, tasks: Tasks, rest: Rest) -> None:
    """Stop where no header vouches for the tasks' times, and an unused table has times for the same tasks."""
    own = main.used_as("time")
    if "time" in main.spec.columns or any(each.heading.role for each in own) or len(own) > 1:
        return
    for table in rest.tables():
        sample = Sample(table)
        keys = [each for each in _task_columns(sample, tasks.ids) if 2 * len(set(each.cells)) >= len(tasks.ids.known)]
        found = candidates(sample, [each for each in table.unused if each not in keys], Context(mentions=rest.mentions))
        if keys and found and not _as_precedence(table, tasks.ids):
            fault = f"{_place(table)} seems to hold the tasks' times, in {labels(found)}."
            raise InputError(Doubt(fault, [*_as_times(table, main, keys[0]), _ignoring(table, main, "time")], table))


def ask_about_more_tasks(main: Table, tasks: Tasks, rest: Rest) -> None:
    """An unused table in the same columns may be more of the tasks, unless its times are only theirs again."""
    if len(main.neighbours) < 2 or main.spec.header_row is not None:
        return
    timed = {each.index for each in main.used_as("time")}
    work = sum(float(row.time or 0) for row in tasks.rows)
    for table in rest.tables():
        sample, times = Sample(table), [each for each in table.columns if each.index in timed]
        is_alike = any(each.heading.role == "time" for each in times) and table.with_role(*TASK_KEYS)
        is_unknown_below = table.span > main.span and not table.with_role(*EQUIPMENT_KEYS, "cost", "before", *LINKS)
        if table not in main.neighbours or table.layout == "pairs" or not (is_alike or is_unknown_below):
            continue
        total = sum(float(value) for each in times for value in sample[each].values)
        are_figures = all(names_a_figure(text, is_apart=True) for text in sample[table.columns[0]].texts)
        if abs(total - work) > work / 100 and total and not are_figures and not _as_precedence(table, tasks.ids):
            (top, _), (second, bottom) = sorted([table.span, main.span])
            both = str(main.area._replace(top=top, bottom=bottom))
            main.ask(
                f"the table at {table.area} has numbers below the tasks' times, and may hold more tasks.",
                main.choice("it does not count"),
                main.choice("it does", range=both, header_row=top, skip_rows=[second], keep_rows=table.rows),
                rows=table.rows[:2],
            )


def _place(table: Table) -> str:
    return f"{table.place}: the unused table from row {table.header_row or table.rows[0]}"


def _ignoring(table: Table, main: Table, role: str) -> Choice:
    if table.sheet.name and table.sheet is not main.sheet:
        return Choice("that table does not count", {"ignore": [table.sheet.name]})
    own = [main.name_for(each) for each in main.columns if each.used_as == role]
    return main.choice("that table does not count", columns={role: "".join(own[:1])})


def _task_columns(sample: Sample, ids: Ids) -> list[Column]:
    firsts = [each for each in sample.table.columns[:_MOST_COLUMNS] if not names_a_station(each.header)]
    named = [each for each in firsts if is_unknown(each) or each.heading.role not in ("time", "cost")]
    return [each for each in named if share_known(ids, sample[each].cells) >= _LEAST_SHARE_KNOWN]


def _as_precedence(table: Table, ids: Ids) -> list[Choice]:
    sample = Sample(table)
    ends = _task_columns(sample, ids)
    if any(names_a_station(each.header) for each in table.columns) and not table.with_role(*LINKS):
        return []  # It is a plan, and the stations' numbers would pass for tasks.
    if matrix_columns(table, ids) or table.with_role(*LINKS) or len(table.columns) == 1:
        choice = Choice("that table holds the precedence", {"precedence": table.keys()})
        return [choice] if _gives_arcs(table, ids) else []
    for left, right in itertools.permutations(ends, 2):
        owners = [ids.find(text_of(cell)) or "" for cell in left.cells]
        found = listing(sample, right, owners, ids) if 2 * owners.count("") < len(owners) else None
        if found and len(set(found.pairs)) > 1 and not set(sample[right].texts) <= {"0", "1"}:
            # Without an order to go by, a pair is read from left to right, and a list names predecessors.
            is_backward = found.role == "predecessors" and (found.is_one_way or len(found.pairs) != len(sample))
            choices = [pair_choice(table, left, right), pair_choice(table, right, left)]
            return choices[::-1] if is_backward else choices
    return []


def _gives_arcs(table: Table, ids: Ids) -> bool:
    trial = attrs.evolve(table, columns=[attrs.evolve(each) for each in table.columns], faults=[])
    with remarks_collected():
        try:
            arcs = table_arcs(trial, ids)
        except InputError:
            return True  # It holds arcs, and which way they run is a doubt of its own.
    return len(arcs) > len(trial.faults) and not has_loop(arcs)


def _as_times(table: Table, main: Table, key: Column) -> list[Choice]:
    """The unused table becomes the tasks, and the present one gives only its precedence."""
    keys: dict[str, Any] = {"tasks": table.keys(columns={"task": table.name_for(key)})}
    own = {each.used_as: main.name_for(each) for each in main.columns}
    if "task" in own and (role := next((each for each in LINKS if each in own), "")):
        keys["precedence"] = main.keys(columns={"task": own["task"], role: own[role]})
    return [] if main.spec.columns else [Choice("that table holds the times", keys)]
