"""Results as tables and sentences for a terminal."""

from collections.abc import Collection, Iterable, Sequence
from itertools import zip_longest

from albcore.checking.result import Result
from albcore.checking.view.figures import Figures
from albcore.errors import harmless
from albcore.model.breakdown import Figure
from albcore.model.plan import Plan
from albcore.model.words import WIDTH, amount, count, percent, width_of
from albcore.reporting.breakdowns import breakdowns_of
from albcore.reporting.facts import Fact, facts_of
from albcore.reporting.lane_table import lane_table, mix_table, people_table
from albcore.reporting.summary import Summary, reading_of
from albcore.reporting.tables import Table
from albcore.reporting.verdicts import order_verdict
from albcore.solving.check import CheckedPlan, figures_of

_KIT_WIDTH = 28
_LEAST_TASKS_WIDTH = 24


def to_text(result: Result, compare: Plan | None = None, width: int = WIDTH) -> str:
    """The table that `albcore solve` prints."""
    summary = Summary(result, compare)
    blocks = [*_tables(summary.figures, width), _changes(summary.change_table, width), _facts(summary.facts)]
    blocks += map(_breakdown, summary.breakdowns)
    if shares := ", ".join(f"{each.name.lower()} {percent(each.share)}" for each in summary.value_shares):
        blocks.append(sentences([f"Task time: {shares}."], width))
    blocks.append(sentences(summary.verdict, width))
    for reason in result.reasons:
        blocks.append(sentences([reason.message, reason.remedy], width, indent="  "))
    if summary.compared is not None:
        rows = [[each.after.title, each.before.text, each.after.text, each.saving_text] for each in summary.changes]
        blocks.append(table([["", "Compared plan", "This plan", "Saving"], *rows], right={1, 2, 3}) if rows else [])
        blocks.append(sentences([summary.comparison_verdict], width) + _violations(summary.compared))
    return joined([*blocks, _reading(summary.as_read, width)])


def checked_text(checked: CheckedPlan, width: int = WIDTH) -> str:
    """The table that `albcore check` prints for a plan."""
    run, figures = checked.run, figures_of(checked)
    broken = f"The plan breaks the rules in {count(len(checked.violations), 'place')}:"
    verdict = ["The plan keeps every rule.", *order_verdict(run.line)] if checked.valid else [broken]
    blocks = [*_tables(figures, width), _facts(facts_of(run, checked.objectives, figures))]
    blocks += map(_breakdown, breakdowns_of(run, checked.plan, figures))
    return joined([*blocks, sentences(verdict, width) + _violations(checked), _reading(reading_of(run), width)])


def table(rows: Sequence[Sequence[str]], right: Collection[int] = ()) -> list[str]:
    """Lines with the cells in columns. Those in `right` are aligned to the right."""
    cells = [[harmless(cell) for cell in row] for row in rows]
    widths = [max(map(width_of, column)) for column in zip(*cells, strict=True)]

    def padded(column: int, cell: str) -> str:
        padding = " " * (widths[column] - width_of(cell))
        return padding + cell if column in right else cell + padding

    return ["  ".join(padded(column, cell) for column, cell in enumerate(row)).rstrip() for row in cells]


def _tables(figures: Figures, width: int) -> list[list[str]]:
    found = (lane_table(figures), mix_table(figures), people_table(figures)) if figures.in_use else ()
    return [_drawn(each, width) for each in found if each]


def _drawn(source: Table, width: int) -> list[str]:
    """A list of names runs on over several lines. The one in the last column gets what is left of the width."""
    values = source.rows()
    cells = [[[text] for text in row] for row in source.texts()]
    header = [column.heading for column in source.columns]
    for at in (at for at, value in enumerate(values[0]) if isinstance(value, tuple)):
        taken = sum(2 + max(width_of(line) for row in cells for line in [header[n], *row[n]]) for n in range(at))
        room = max(width - taken, _LEAST_TASKS_WIDTH) if at == len(header) - 1 else _KIT_WIDTH
        for row, own in zip(cells, values, strict=True):
            row[at] = wrapped(_with_commas(names), room) if isinstance(names := own[at], tuple) else []
    rows = [line for row in cells for line in zip_longest(*row, fillvalue="")]
    right = [at for at, is_number in enumerate(source.are_numbers()) if is_number]
    title = [f"{harmless(source.title)}:"] if source.title else []
    return [*title, *table([header, *rows], right), *sentences([source.note], width)]


def _changes(changes: Table | None, width: int) -> list[str]:
    if changes is None:
        return []
    grouped: dict[str, list[str]] = {}
    for row in changes.items:
        grouped.setdefault(row.heading, []).append(row.words)
    room = max(width - 4 - max(map(width_of, grouped), default=0), _LEAST_TASKS_WIDTH)
    rows = [
        ["", "" if index else heading, line]
        for heading, items in grouped.items()
        for index, line in enumerate(wrapped(_with_commas(items), room))
    ]
    return [*sentences([f"{changes.title}: {changes.note}."], width), *table(rows)]


def _breakdown(parts: Sequence[Figure]) -> list[str]:
    return table([[part.title, amount(part.value, part.unit), part.note] for part in parts], right={1})


def _reading(lines: Sequence[str], width: int) -> list[str]:
    return [*sentences(lines[:1], width), *sentences(map(harmless, lines[1:]), width, indent="  ")]


def _facts(facts: Sequence[Fact]) -> list[str]:
    return table([[fact.title, f"{fact.text} {fact.note}"] for fact in facts])


def _violations(checked: CheckedPlan) -> list[str]:
    return [f"  {harmless(str(violation))}" for violation in checked.violations]


def sentences(texts: Iterable[str], width: int, indent: str = "") -> list[str]:
    # Line breaks are kept, since a remedy may end with lines to paste.
    parts = (part for text in texts for part in text.split("\n"))
    return [indent + line for part in parts for line in wrapped(part.split(), width - len(indent))]


def _with_commas(names: Sequence[str]) -> list[str]:
    return [f"{name}," for name in names[:-1]] + list(names[-1:])


def wrapped(words: Iterable[str], width: int) -> list[str]:
    """Unlike textwrap, this keeps an id with spaces whole, and knows wide characters."""
    lines: list[str] = []
    for word in map(harmless, words):
        if lines and width_of(lines[-1]) + width_of(word) < width:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines


def joined(blocks: Iterable[list[str]]) -> str:
    return "\n\n".join("\n".join(block) for block in blocks if block)
