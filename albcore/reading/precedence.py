"""Precedence from lists in cells, from pairs and from a matrix."""

import datetime
import re
from collections.abc import Iterator, Sequence
from decimal import Decimal

from albcore.errors import listed, suggest
from albcore.reading import columns
from albcore.reading.amounts import unreadable
from albcore.reading.cells import Cell, has_no_value, shown, text_of
from albcore.reading.finding import filled_rows
from albcore.reading.headers import LINKS, PLAIN, TASK_KEYS, heading
from albcore.reading.ids import Ids
from albcore.reading.tables import Column, Table, rows_in_words

Arc = tuple[str, str]
_ARROW = re.compile(r"\s*(<-+|←|<|[-=\u2013]*>|→|⟶|⇒)\s*")
_YES = frozenset(["1", "1.0", "1,0", "x", "true", "yes", "ja", "oui", "si", "sí", "wahr", "✓"])
_NO = frozenset(["0", "0.0", "0,0", ".", "false", "no", "nein", "non", "falsch"])
_MOST_SUGGESTIONS = 20


def link_columns(table: Table) -> list[Column]:
    """The table's columns of predecessors and successors, each with its role."""
    return [column for role in LINKS for column in columns.links(table, role)]


def listed_arcs(table: Table, owners: Sequence[str], ids: Ids) -> list[Arc]:
    """The arcs in the lists of each row's task."""
    _adopt_spilled_lists(table, ids)
    arcs: dict[str, list[Arc]] = {role: [] for role in LINKS}
    for column in table.columns:
        if column.used_as in LINKS:
            for owner, others in zip(owners, _lists(table, column, ids, column.used_as[:-1]), strict=True):
                is_forward = column.used_as == "successors"
                arcs[column.used_as] += ((owner, other) if is_forward else (other, owner) for other in others if owner)
    if all(arcs.values()) and set(arcs["predecessors"]) != set(arcs["successors"]):
        table.notify("the predecessors and the successors do not mirror each other. The links of both were kept.")
    return [*arcs["predecessors"], *arcs["successors"]]


def _lists(table: Table, column: Column, ids: Ids, noun: str) -> Iterator[list[str]]:
    for position, cell in enumerate(column.cells):
        names = ids.split(cell) if cell != "" else []
        unknown = [name for name in names if name not in ids.known]
        if ids.is_also_a_list(cell):
            fault = f"{shown(cell)} is one task's id, and also a list of others. Write the list with semicolons."
            table.faults.append(f"{table.at(position, column)}: {fault}")
        elif unknown:
            fault = _unknown(cell, unknown, noun, ids, len(table.faults) < _MOST_SUGGESTIONS)
            table.faults.append(f"{table.at(position, column)}: {fault}")
        yield [name for name in names if name in ids.known]


def _unknown(cell: Cell, unknown: list[str], noun: str, ids: Ids, with_suggestion: bool) -> str:
    text = text_of(cell)
    if cause := unreadable(cell):
        return f"{shown(cell)} {cause}"
    is_mangled = isinstance(cell, datetime.timedelta) or re.fullmatch(r"\d+\.\d+|\d+[-. ]+[^\W\d]{3}\.?", text)
    if is_mangled or (isinstance(cell, Decimal) and len(text) > 3 and ids.find(text[:-3]) and ids.find(text[-3:])):
        return (
            f"{shown(cell)} is an unknown {noun}. It looks like a list that a spreadsheet turned into a number or a "
            "date, which may have lost digits. Format the column as text, and type the list again, as in 1; 2."
        )
    hint = f" {suggest(unknown[0], ids.known)}" if with_suggestion else ""
    if re.fullmatch(r"\w+ ?[-\u2013] ?\w+", text) and all(ids.find(end.strip()) for end in re.split("[-\u2013]", text)):
        hint = " If this is a range or a list, name each task, as in 1, 2, 3."
    return f"unknown {noun} {listed([shown(name) for name in unknown])}. Add the task or correct the id.{hint}"


def _adopt_spilled_lists(table: Table, ids: Ids) -> None:
    """A list may go on in the columns behind its own, under no header or a merged one."""
    for left, column in zip(table.columns, table.columns[1:], strict=False):
        if left.used_as in LINKS and not column.header and not column.used_as and column.index == left.index + 1:
            lists = [ids.split(cell) for cell in column.cells if cell != ""]
            if lists and 2 * sum(all(name in ids.known for name in names) for names in lists) >= len(lists):
                column.used_as = left.used_as
                table.notify(f"column {column.letter} has no header, and was read as more {left.used_as}.")


def adopt_vague_links(table: Table, owners: Sequence[str], ids: Ids) -> None:
    """In a table without links, take up a column that holds them under a header that does not say which way."""
    if any(role in table.spec.columns for role in LINKS):
        return
    rank = {task: position for position, task in enumerate(ids.known)}
    for column in table.free:
        filled = [(owner, cell) for owner, cell in zip(owners, column.cells, strict=True) if cell != ""]
        pairs = [(owner, name) for owner, cell in filled[:500] for name in ids.split(cell) if owner]
        known = [(owner, name) for owner, name in pairs if name in rank]
        backward = {rank[name] < rank[owner] for owner, name in known}
        says_order = column.heading.role in ("before", "after") and column.heading.firmness == PLAIN
        if says_order and len(backward) == 1:
            column.used_as = "predecessors" if True in backward else "successors"
            table.notify(f"column {column.label} was taken as the {column.used_as}, as the order of the rows suggests.")
            return
        is_ids = len(known) == len(pairs) > 0 and all(owner != name for owner, name in known)
        has_lists = any(len(ids.split(cell)) > 1 for _, cell in filled[:500]) and len(backward) == 1
        if (says_order and pairs) or (is_ids and (has_lists or not any(name.isdigit() for _, name in known))):
            raise table.refusal(
                f"column {column.label} seems to list tasks, and its header does not say whether they are predecessors "
                f'or successors. If they are neither, set predecessors = "". '
                + table.settle(columns={"predecessors": table.name_for(column)})
            )


def matrix_columns(table: Table, ids: Ids) -> list[Column]:
    """The columns that are headed by tasks, if they form a precedence matrix."""
    found = [column for column in table.columns[1:] if not column.used_as and ids.find(column.header)]
    cells = [cell for column in found for cell in set(column.cells)]
    marks = sum(has_no_value(cell) or text_of(cell).casefold() in _YES | _NO | {"-1"} for cell in cells)
    is_square = len(found) >= max(2, len(ids.known) - 1 if len(ids.known) < 5 else 3) and 2 * len(found) >= len(
        table.rows
    )
    return found if is_square and 4 * marks >= 3 * len(cells) else []


def matrix_arcs(table: Table, owners: Sequence[str], matrix: Sequence[Column], ids: Ids) -> list[Arc]:
    """The arcs of a 0/1 matrix. A mark puts its row's task before its column's, unless the run says otherwise."""
    marked: list[Arc] = []
    mirrored: list[Arc] = []
    for column in matrix:
        column.used_as, other = "precedence matrix", ids.find(column.header) or ""
        texts = {cell: text_of(cell).casefold() for cell in set(column.cells) if not has_no_value(cell)}
        marks = {cell: text for cell, text in texts.items() if text not in _NO}
        for position, cell in enumerate(column.cells):
            if cell not in marks or owners[position] in (other, ""):
                continue
            if marks[cell] in _YES:
                marked.append((owners[position], other))
            elif marks[cell] == "-1":
                mirrored.append((other, owners[position]))
            else:
                table.faults.append(
                    f"{table.at(position, column)}: {shown(cell)} is neither 0 nor 1. Write one of these."
                )
    arcs = list(dict.fromkeys([*marked, *mirrored]))
    return arcs if _rows_come_first(table, arcs, ids) else [(after, before) for before, after in arcs]


def _rows_come_first(table: Table, arcs: list[Arc], ids: Ids) -> bool:
    if table.spec.matrix:
        return table.spec.matrix == "row_before_column"
    rank = {task: position for position, task in enumerate(ids.known)}
    if 2 * sum(rank[row] > rank[column] for row, column in arcs) > len(arcs):
        raise table.refusal(
            "the matrix has its marks below the diagonal, so a row may list a task's predecessors "
            '("column_before_row") or its successors ("row_before_column"). ' + table.settle(matrix="column_before_row")
        )
    table.notify("a mark in the matrix was read as: the row's task comes before the column's.")
    return True


def table_arcs(table: Table, ids: Ids) -> list[Arc]:
    """The arcs of a precedence table in any layout."""
    if matrix := matrix_columns(table, ids):
        table.layout = "matrix"
        table.columns[0].used_as = "task"
        for column in table.columns:
            if column.header and not column.used_as and column not in matrix and column.heading.role == "":
                table.faults.append(f"{table.place}: the header {column.label} is an unknown task. Correct the id.")
        owners = [names[0] if names else "" for names in _lists(table, table.columns[0], ids, "task")]
        return matrix_arcs(table, owners, matrix, ids)
    table.layout = "pairs"
    ends = _ends(table)
    if ends is None:
        return _bare_pairs(table, ids)
    (before, after), arcs = ends, []
    before.used_as, after.used_as = "before", "after"
    _drop_notes(table, before, after, ids)
    previous: list[str] = []
    owner_side = 0 if before.heading.role in TASK_KEYS else 1 if after.heading.role in TASK_KEYS else None
    for position, pair in enumerate(
        zip(_lists(table, before, ids, "task"), _lists(table, after, ids, "task"), strict=True)
    ):
        sides = list(pair)
        if owner_side is not None:
            sides[owner_side] = previous = previous if ends[owner_side].cells[position] == "" else sides[owner_side]
        elif (before.cells[position] == "") != (after.cells[position] == ""):
            table.notify(f"skipped row {table.rows[position]}, which names one task only.")
        arcs += [(first, then) for first in sides[0] for then in sides[1]]
    return arcs


def _drop_notes(table: Table, before: Column, after: Column, ids: Ids) -> None:
    texts = [[text_of(cell) for cell in pair if cell != ""] for pair in zip(before.cells, after.cells, strict=True)]
    notes = {
        at
        for at, row in enumerate(texts)
        if len(row) == 1 and " " in row[0] and ids.split(row[0]) == row and not ids.find(row[0])
    }
    if notes:
        table.notify(f"skipped the note in {rows_in_words(table.rows[at] for at in sorted(notes))}.")
        table.keep([at for at in range(len(table.rows)) if at not in notes])


def _ends(table: Table) -> tuple[Column, Column] | None:
    def end(*roles: str) -> Column | None:
        given = [column for role in roles for column in columns.named(table, role) or ()]
        return given[0] if given else columns.choose(table, roles[0], table.with_role(*roles))

    before, after = end("before", "predecessors"), end("after", "successors")
    task = columns.first(table, "task", table.with_role(*TASK_KEYS)) if not (before and after) else None
    only = before or after
    if before and after:
        tasks = table.with_role("task", "task_id")
        if tasks and before.heading.role in LINKS and after.heading.role in LINKS:
            table.notify(f"column {after.label} was skipped, as the predecessors say it all.")
            return before, tasks[0]
        return before, after
    if not task or not only or only.heading.firmness < PLAIN and only.heading.role not in LINKS:
        return None
    if only.heading.role in ("before", "after") and not table.spec.columns:
        raise table.refusal(
            f"the header does not say whether {task.label} or {only.label} comes first. "
            + table.settle(columns={"before": table.name_for(only), "after": table.name_for(task)})
        )
    return (only, task) if before else (task, only)


def _bare_pairs(table: Table, ids: Ids) -> list[Arc]:
    """Pairs under no known header: "1,3", "1 3", "1 -> 3" or "1 -> 3 -> 5"."""
    table.faults.clear()
    table.columns, table.rows, table.header_row, table.rows_above = [], [], 0, 0
    arcs: list[Arc] = []
    skipped = []
    for number, cells in filled_rows(table.sheet, table.spec):
        texts = [text_of(cell) for cell in cells if cell != ""]
        parts = _ARROW.split(";".join(texts))
        groups = [ids.split(part) for part in parts[::2]]
        if len(groups) == 1:
            groups = [ids.split(text) for text in texts] if len(texts) > 1 else [[name] for name in groups[0]]
        names = [name for group in groups for name in group]
        unknown = [name for name in names if name not in ids.known]
        is_heading = (
            not table.rows
            and len(unknown) == len(names)
            and not all(name[-1].isdigit() and len(name) < 5 for name in names)
        )
        if is_heading or texts[0].startswith(("#", "//")) and unknown or set(names) <= {"-1", "-1 -1"}:
            skipped.append(number)
            if (
                any(heading(text).role in (*LINKS, "before", "after") for text in texts[:1] + texts[-1:])
                and len(texts) > 1
            ):
                raise table.refusal(columns.missing(table, "before", "Head the pairs 'before' and 'after'. "))
            continue
        table.rows.append(number)
        if unknown or len(groups) < 2 or (len(parts) == 1 and len(groups) > 2):
            fault = f"names the unknown task {shown(unknown[0])}" if unknown else "is no pair of tasks"
            remedy = "Write two known ids, such as 1,2 or 1 -> 2."
            table.faults.append(f"{table.place}, row {number}: {shown(', '.join(texts))} {fault}. {remedy}")
            continue
        for arrow, left, right in zip(parts[1::2] or [">"], groups, groups[1:], strict=False):
            # "1 < 2" is the mathematicians' way to say that 1 comes first.
            firsts, thens = (right, left) if arrow.startswith(("<-", "←")) else (left, right)
            arcs += [(first, then) for first in firsts for then in thens]
    if skipped:
        table.notify(f"skipped {rows_in_words(skipped)}. In each pair, the first task comes before the second.")
    return arcs
