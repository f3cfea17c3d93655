"""Files that look like a table of tasks, and hold something else."""

import itertools
import re

from albcore.errors import InputError
from albcore.extensions.readers import Sheet
from albcore.reading.cells import vocabulary
from albcore.reading.cells.values import shown
from albcore.reading.line.precedence import has_loop
from albcore.reading.line.roles.claims import Context
from albcore.reading.runfile.syntax import toml_line
from albcore.reading.sheets.blocks import names_in
from albcore.reading.sheets.headers import LINKS, TASK_KEYS, has_word
from albcore.reading.sheets.profiles import Sample
from albcore.reading.sheets.tables import Spec, Table

# "param d :=" in AMPL, "time = [" in OPL and MiniZinc, or a section such as "@data".
_STATEMENT = re.compile(r"(param|set)\b.*:=|[A-Za-z_]\w* ?= ?([\[{]|[\d.]+ ?;)|@[A-Za-z]\w+$")
_MOST_ROWS_SEARCHED = 2_000


def require_no_program_input(sheet: Sheet, spec: Spec) -> None:
    """One block of such a file would pass for the tasks, and the precedence in another would be lost."""
    if not sheet.separator or spec.range:
        return
    rows = itertools.islice(sheet.rows, _MOST_ROWS_SEARCHED)
    texts = (sheet.separator.join(map(str, row)).strip() for row in rows)
    statements = [(number, text) for number, text in enumerate(texts, 1) if _STATEMENT.match(text)]
    if len(statements) > 1:
        number, text = statements[0]
        raise InputError(
            f"{spec.file}, row {number}: {shown(text)} shows that this is another program's input, and no table. "
            "Copy its data into the columns task, time and predecessors, or write an albcore.Reader for its format."
        )


def require_no_pairs(table: Table) -> None:
    """The second task of each pair would pass for a time."""
    if not table.spec.columns and not table.with_role(*TASK_KEYS, "cost") and holds_only_pairs(table):
        raise table.refusal(
            "the rows are pairs of tasks, so this is a precedence without times. In a run file, name it as "
            f'{toml_line("precedence", table.spec.file_name)}, and the table of the times as tasks = "...". '
            'If a column does hold the times, name it, as in columns = { time = "B" }.'
        )


def ask_about_orders(table: Table, context: Context) -> None:
    """Orders have no precedence, but due dates or customers, or a date or a number beside their quantities."""
    if not table.spec.file or table.spec.columns or table.spec.shape or context.has_links or table.with_role(*LINKS):
        return
    free = [each for each in table.free if not context.is_mentioned(each)]
    signs = [each for each in free if has_word(each.header, vocabulary.OF_ORDERS)]
    has_quantities = any(has_word(each.header, vocabulary.QUANTITY) for each in free)
    if has_quantities and not table.with_role("task", "task_id", "task_name"):
        signs += [each for each in free if has_word(each.header, vocabulary.DATE_OR_ORDER)]
    if signs:
        raise table.refusal(
            f"column {signs[0].label} suggests that the rows are orders. A line needs the tasks of one unit, each "
            "with its time and its predecessors, so give albcore that table.",
            table.choice("each row is such a task all the same", shape="list"),
            has_favourite=False,
        )


def holds_only_pairs(table: Table) -> bool:
    """Whether each row links two names, as in "1,3", many of which stand on both sides. A time is seldom an id too."""
    sample = Sample(table)
    ends = table.columns[-2:]
    if len(table.columns) > 2 + sample[table.columns[0]].is_serial or table.with_role("time"):
        return False
    pairs = [
        (row[0], row[1])
        for cells in zip(*(sample[each].cells for each in ends), strict=True)
        if len(row := names_in(cells)) == 2
    ]
    firsts, thens = {first for first, _ in pairs}, {then for _, then in pairs}
    return len(pairs) >= max(3, 0.9 * len(sample)) and 2 * len(firsts & thens) >= len(thens) and not has_loop(pairs)
