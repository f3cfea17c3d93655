"""The tasks in groups by one of their columns, with each group's share of the task time."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping
from decimal import Decimal
from typing import Literal

import attrs

from albcore.checking.view.figures import Figures
from albcore.model.line import Line
from albcore.model.numbers import exact_sum
from albcore.model.rows import column_key
from albcore.model.words import brief

VALUE_CLASSES = ("Value-added", "Necessary", "Waste")
BLANK, OTHERS = "(blank)", "(others)"
MOST_GROUPS = 16
_MOST_NUMBERS, RANGES = 8, 5
_SPELLINGS = (
    "va valueadded valueadding value wertschopfend valeurajoutee valoranadido valoragregado",
    "nnva enva bva bnva rnva nvan nvar nvabn sva semivalueadded necessary required incidental auxiliary "
    "necessarynonvalueadded nonvalueaddednecessary nonvalueaddedbutnecessary businessvalueadded "
    "notwendig unterstutzend necessaire necesario",
    "nva waste muda nonvalueadded nonvalueadding verschwendung nichtwertschopfend gaspillage desperdicio",
)
_CLASS_OF = {word: name for name, words in zip(VALUE_CLASSES, _SPELLINGS, strict=True) for word in words.split()}


@attrs.frozen
class Group:
    name: str
    time: Decimal
    share: float


@attrs.frozen
class Grouping:
    """`group_of` has the name of each task's group. Numbers with many values are grouped in rising ranges."""

    column: str
    kind: Literal["value", "numbers", "names"]
    groups: tuple[Group, ...]
    group_of: Mapping[str, str]


def grouping(figures: Figures, column: str) -> Grouping:
    line = figures.line
    cells = {task.id: task.get(column) for task in line.tasks}
    texts = {task.id: task.text(column) for task in line.tasks if cells[task.id] is not None}
    numbers = {task: cell for task, cell in cells.items() if isinstance(cell, Decimal)}
    kind: Literal["value", "numbers", "names"] = "names"
    if column_key(column) == value_column(line):
        kind, names, group_of = "value", list(VALUE_CLASSES), {task: _class_of(text) for task, text in texts.items()}
    elif len(numbers) == len(texts) and len(set(numbers.values())) > _MOST_NUMBERS:
        kind, (names, group_of) = "numbers", _in_ranges(numbers)
    else:
        common = {text for text, _ in Counter(texts.values()).most_common(MOST_GROUPS)}
        order = sorted(numbers, key=numbers.__getitem__) if len(numbers) == len(texts) else texts
        names = list(dict.fromkeys(texts[task] for task in order if texts[task] in common))
        group_of = {task: text if text in common else OTHERS for task, text in texts.items()}
    group_of = dict.fromkeys(cells, BLANK) | group_of
    times: dict[str, list[Decimal]] = {name: [] for name in names}
    for step in (step for station in figures.stations for step in station.steps):
        times.setdefault(group_of[step.task], []).append(step.work)
    sums = {name: exact_sum(each) for name, each in times.items()}
    total = float(sum(sums.values())) or 1
    return Grouping(
        column, kind, tuple(Group(name, time, float(time) / total) for name, time in sums.items()), group_of
    )


def value_column(line: Line) -> str | None:
    """The first task column that says nothing but whether tasks are value-added, necessary or waste."""
    for column in line.columns("tasks"):
        classes = {_class_of(text) for text in {task.text(column) for task in line.tasks} if text}
        # A column that only says "required" is about something else.
        if "" not in classes and classes - {"Necessary"}:
            return column
    return None


def _class_of(text: str) -> str:
    return _CLASS_OF.get(re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKD", text).casefold()), "")


def _in_ranges(numbers: Mapping[str, Decimal]) -> tuple[list[str], dict[str, str]]:
    """Each range holds about as many of the values."""
    values = sorted(set(numbers.values()))
    ranges = [values[len(values) * at // RANGES : len(values) * (at + 1) // RANGES] for at in range(RANGES)]
    name_of = {value: " to ".join(dict.fromkeys(map(brief, (each[0], each[-1])))) for each in ranges for value in each}
    return list(dict.fromkeys(name_of.values())), {task: name_of[number] for task, number in numbers.items()}
