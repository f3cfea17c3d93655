"""A precedence table of its own: pairs, lists or a matrix."""

import re
from collections.abc import Collection

from albcore.errors import listed
from albcore.reading.cells.ids import Ids
from albcore.reading.cells.values import shown, text_of
from albcore.reading.line.precedence import Arc, link_columns, listed_arcs, matrix_arcs, matrix_columns, read_lists
from albcore.reading.sheets import columns
from albcore.reading.sheets.appearance import skipped_rows
from albcore.reading.sheets.grid import filled_rows
from albcore.reading.sheets.headers import LINKS, PLAIN, TASK_KEYS, heading
from albcore.reading.sheets.other_rows import drop_other_rows, rows_with
from albcore.reading.sheets.row_judge import Parts
from albcore.reading.sheets.tables import Choice, Column, Table, rows_in_words

_ARROW = re.compile(r"(<-+|←|<|[-=\u2013]{0,9}>|→|⟶|⇒)")


def table_arcs(table: Table, ids: Ids) -> list[Arc]:
    """The arcs of a precedence table in any layout."""
    skipped = skipped_rows(table)
    table.drop(skipped)
    if matrix := matrix_columns(table, ids):
        table.layout = "matrix"
        drop_other_rows(table, Parts(table.columns[0], matrix, rows_with(table, table.columns[0], ids.known)))
        table.columns[0].used_as = "task"
        for column in table.columns:
            if column.header and not column.used_as and column not in matrix and column.heading.role == "":
                table.faults.append(f"{table.place}: the header {column.label} is an unknown task. Correct the id.")
        owners = [names[0] if names else "" for names in read_lists(table, table.columns[0], ids, "task")]
        return matrix_arcs(table, owners, matrix, ids)
    table.layout = "pairs"
    if table.with_role("task", "task_id") and all(map(table.with_role, LINKS)) and not table.spec.columns:
        key = table.with_role("task", "task_id")[0]
        key.used_as = "task"
        link_columns(table)
        owners = [names[0] if names else "" for names in read_lists(table, key, ids, "task")]
        return listed_arcs(table, owners, ids)
    ends = _ends(table)
    if ends is None:
        return _bare_pairs(table, ids, skipped)
    (before, after), arcs = ends, []
    owner_side = next((side for side in (0, 1) if (ends[side].used_as or ends[side].heading.role) in TASK_KEYS), None)
    owner_side = 0 if before.heading.role in TASK_KEYS else 1 if after.heading.role in TASK_KEYS else owner_side
    before.used_as, after.used_as = "before", "after"
    if table.free:
        table.left_out(f"of this table only the precedence was read, not {listed([each.label for each in table.free])}")
    _drop_notes(table, before, after, ids)
    lists_each_task = any(set(map(text_of, each.cells)) == set(ids.known) for each in ends)
    previous: list[str] = []
    for position, pair in enumerate(
        zip(read_lists(table, before, ids, "task"), read_lists(table, after, ids, "task"), strict=True)
    ):
        sides = list(pair)
        if owner_side is not None:
            sides[owner_side] = previous = previous if ends[owner_side].cells[position] == "" else sides[owner_side]
        elif not lists_each_task and (before.cells[position] == "") != (after.cells[position] == ""):
            row = table.rows[position]
            choice = table.choice("it states no link", skip_rows=[row])
            table.ask(
                f"row {row} names one task only, so the other may be lost. Complete the pair.", choice, rows=[row]
            )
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
        table.left_out(f"skipped the note in {rows_in_words(table.rows[at] for at in sorted(notes))}")
        table.keep([at for at in range(len(table.rows)) if at not in notes])


def _ends(table: Table) -> tuple[Column, Column] | None:
    def end(*roles: str) -> Column | None:
        given = [column for role in roles for column in columns.named(table, role) or ()]
        return given[0] if given else columns.choose(table, roles[0], table.with_role(*roles))

    before, after = end("before", "predecessors"), end("after", "successors")
    task = columns.first(table, "task", table.with_role(*TASK_KEYS)) if not (before and after) else None
    only = before or after
    if before and after:
        return before, after
    if not task or not only or (only.heading.firmness < PLAIN and only.heading.role not in LINKS):
        return None
    if only.heading.role in ("before", "after") and not table.spec.columns:
        raise table.refusal(
            f"the header does not say whether {task.label} or {only.label} comes first.",
            *(pair_choice(table, *ends) for ends in ((only, task), (task, only))),
        )
    return (only, task) if before else (task, only)


def pair_choice(table: Table, before: Column, after: Column) -> Choice:
    """The choice of reading two columns of a table as the precedence."""
    keys = table.keys(columns={"before": table.name_for(before), "after": table.name_for(after)})
    return Choice(f"the task in column {before.label} comes before that in {after.label}", {"precedence": keys})


def _bare_pairs(table: Table, ids: Ids, left_out: Collection[int]) -> list[Arc]:
    """Pairs under no known header: "1,3", "1 3", "1 -> 3" or "1 -> 3 -> 5"."""
    table.faults.clear()
    table.columns, table.rows, table.header_row, table.rows_above = [], [], 0, 0
    first, last = table.span
    rows = [row for row in filled_rows(table.sheet, table.spec) if first <= row[0] <= last and row[0] not in left_out]
    if len(rows) == len(ids.known) > 2 and all(len(cells) == len(rows) for _, cells in rows):
        grid = zip(ids.known, zip(*(cells for _, cells in rows), strict=True), strict=True)
        matrix = [Column(index, task, list(cells)) for index, (task, cells) in enumerate(grid)]
        if all(text_of(cell) in ("0", "1") for column in matrix for cell in set(column.cells)):
            table.columns, table.rows, table.layout = matrix, [number for number, _ in rows], "matrix"
            table.guessed("the matrix has no ids, so its rows and columns are the tasks in their order")
            return matrix_arcs(table, list(ids.known), matrix, ids)
    arcs: list[Arc] = []
    skipped = []
    for number, cells in rows:
        texts = [text_of(cell) for cell in cells if cell != ""]
        groups, arrows = _chain(texts, ids)
        names = [name for group in groups for name in group]
        unknown = [name for name in names if name not in ids.known]
        is_title = (len(texts) == 1 and len(re.findall(r"[^\W\d_]{4,} ", texts[0])) > 1 and len(unknown) > 0) or (
            not table.rows and re.search(r"[^\W\d_]{3}", " ".join(unknown)) and len(unknown) * 2 > len(names)
        )
        if is_title or (unknown and texts[0].startswith(("#", "//"))) or set(names) <= {"-1", "-1 -1"}:
            skipped.append(number)
            if len(texts) > 1 and any(heading(text).role in (*LINKS, "before", "after") for text in texts):
                raise table.refusal(f"row {number} does not say which task comes first. Head the pairs before, after.")
            continue
        table.rows.append(number)
        if unknown or len(groups) != len(arrows) + 1:
            fault = f"names the unknown task {shown(unknown[0])}" if unknown else "is no pair of tasks"
            remedy = "Write two known ids, such as 1,2 or 1 -> 2."
            table.faults.append(f"{table.place}, row {number}: {shown(', '.join(texts))} {fault}. {remedy}")
            continue
        for arrow, left, right in zip(arrows, groups, groups[1:], strict=False):
            # "1 < 2" is the mathematicians' way to say that 1 comes first.
            firsts, thens = (right, left) if arrow.startswith(("<-", "←")) else (left, right)
            arcs += [(first, then) for first in firsts for then in thens]
    if skipped:
        table.left_out(f"skipped {rows_in_words(skipped)}. In each pair, the first task comes before the second")
    return arcs


def _chain(texts: list[str], ids: Ids) -> tuple[list[list[str]], list[str]]:
    """A row's groups of tasks, and the arrows between them."""
    if len(texts) == 2 and all(text in ids.known for text in texts):
        return [texts[:1], texts[1:]], [">"]
    text = (" " if any(_ARROW.fullmatch(each) for each in texts) else ";").join(texts)
    parts = _ARROW.split(text)
    if len(parts) > 1:
        return [ids.split(part.strip()) for part in parts[::2]], parts[1::2]
    if len(texts) > 1 and text[0] + text[-1] not in ("()", "[]"):
        return [ids.split(each) for each in texts], [">"]
    names = ids.split(text)
    ends = [ids.find(end.strip()) or "" for end in text.split("-")]
    return [[name] for name in (ends if len(ends) == 2 and all(ends) else names)], [">"]
