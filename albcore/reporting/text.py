"""Results as tables and sentences for a terminal."""

from collections.abc import Collection, Iterable, Sequence
from itertools import zip_longest

from albcore.checking.result import Result
from albcore.checking.view.changes import Rebalancing
from albcore.checking.view.figures import Figures
from albcore.errors import harmless
from albcore.model.plan import Plan
from albcore.model.words import WIDTH, amount, count, percent, width_of
from albcore.reporting.lane_table import LaneTable
from albcore.reporting.summary import Fact, Summary, facts_of
from albcore.reporting.variants import by_variant
from albcore.solving.check import CheckedPlan, figures_of

_KIT_WIDTH = 28
_LEAST_TASKS_WIDTH = 24
_CHANGE_TITLE_WIDTH = 20


def to_text(result: Result, compare: Plan | None = None, width: int = WIDTH) -> str:
    """The table that `albcore solve` prints."""
    summary = Summary(result, compare)
    blocks = [_stations(summary.figures, width), _variants(summary.figures), _changes(summary.rebalancing, width)]
    shares = ", ".join(f"{each.name.lower()} {percent(each.share)}" for each in summary.value_shares)
    blocks += [_facts(summary.facts), sentences([f"Task time: {shares}."] if shares else [], width)]
    blocks += [sentences(summary.verdict, width)]
    for reason in result.reasons:
        blocks.append(sentences([reason.message, reason.remedy], width, indent="  "))
    if summary.compared is not None:
        rows = [[each.after.title, each.before.text, each.after.text, each.saving_text] for each in summary.changes]
        blocks.append(table([["", "Compared plan", "This plan", "Saving"], *rows], right={1, 2, 3}) if rows else [])
        blocks.append(sentences([summary.comparison_verdict], width) + _violations(summary.compared))
    return joined(blocks)


def checked_text(checked: CheckedPlan, width: int = WIDTH) -> str:
    """The table that `albcore check` prints for a plan."""
    figures = figures_of(checked)
    broken = f"The plan breaks the rules in {count(len(checked.violations), 'place')}:"
    verdict = ["The plan keeps every rule." if checked.valid else broken, *_violations(checked)]
    facts = _facts(facts_of(checked.run, checked.objectives, figures))
    return joined([_stations(figures, width), _variants(figures), facts, verdict])


def table(rows: Sequence[Sequence[str]], right: Collection[int] = ()) -> list[str]:
    """Lines with the cells in columns. Those in `right` are aligned to the right."""
    cells = [[harmless(cell) for cell in row] for row in rows]
    widths = [max(map(width_of, column)) for column in zip(*cells, strict=True)]

    def padded(column: int, cell: str) -> str:
        padding = " " * (widths[column] - width_of(cell))
        return padding + cell if column in right else cell + padding

    return ["  ".join(padded(column, cell) for column, cell in enumerate(row)).rstrip() for row in cells]


def _stations(figures: Figures, width: int) -> list[str]:
    if not figures.in_use:
        return []
    lanes = LaneTable(figures)
    columns = lanes.columns
    header = [column.title for column in columns]
    numbers = [[column.text(lane) for column in columns] for lane in figures.lanes]
    has_kits = bool(figures.line.equipment) and not any(lane.machine for lane in figures.lanes)
    kits = [wrapped(_with_commas(lanes.kit(lane) if has_kits else []), _KIT_WIDTH) for lane in figures.lanes]
    taken = len(table([header, *numbers], right=range(len(header)))[0]) + 2
    if has_kits:
        taken += max(width_of(line) for kit in [["Equipment"], *kits] for line in kit) + 2
    rows = [[*header, "Equipment", "Tasks (start-end)" if "start" in figures.parts else "Tasks"]]
    for lane, cells, kit in zip(figures.lanes, numbers, kits, strict=True):
        names = _with_commas(lanes.work(lane)) or ["(empty)"]
        lines = zip_longest(kit, wrapped(names, max(width - taken, _LEAST_TASKS_WIDTH)), fillvalue="")
        rows += [[*(cells if index == 0 else [""] * len(cells)), *line] for index, line in enumerate(lines)]
    shown = rows if has_kits else [[*row[:-2], row[-1]] for row in rows]
    right = [at for at, column in enumerate(columns) if not column.is_text]
    return table(shown, right) + sentences([figures.unlisted_note], width)


def _variants(figures: Figures) -> list[str]:
    variants = by_variant(figures) if figures.in_use else []
    if not variants:
        return []
    rows = [["Station", "Average", *(each.variant.name for each in variants)]]
    rows += [[str(each.number), *map(amount, (each.load, *each.variant_loads))] for each in figures.stations]
    rows.append(["Limit", amount(figures.cycle_time), *(amount(each.limit) for each in variants)])
    rows.append(["Share", "", *(percent(each.share) for each in variants)])
    title = "Load of each variant" + ", and the limit for each copy of a station" * ("copies" in figures.parts)
    return [f"{title}:", *table(rows, right=range(len(rows[0])))]


def _changes(changes: Rebalancing | None, width: int) -> list[str]:
    if changes is None:
        return []
    rows = [
        ["", "" if index else title, line]
        for title, items in changes.lines()
        for index, line in enumerate(wrapped(_with_commas(items), max(width - _CHANGE_TITLE_WIDTH, _LEAST_TASKS_WIDTH)))
    ]
    return [f"What changes: {changes.headline}.", *table(rows)]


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
