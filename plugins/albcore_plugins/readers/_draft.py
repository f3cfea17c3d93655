"""What the readers of the benchmark sets' formats share."""

import re
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from pathlib import Path

import attrs

import albcore

# A line's number and its text.
Entry = tuple[int, str]
MOST_OPTIONS = 3_000_000
_NUMBER = re.compile(r"[0-9]{1,15}(?:[.,][0-9]{1,30})?")
_EITHER_NUMBER = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}")
_UNABLE = ("inf", "-1")


@attrs.define
class Draft:
    """A line in the making, with every fault that was found on the way."""

    path: Path
    times: list[tuple[str, Decimal, int]] = attrs.field(factory=list)
    predecessors: dict[str, list[str]] = attrs.field(factory=dict)
    types: Mapping[str, str] = attrs.field(factory=dict)
    columns: dict[str, Mapping[str, Decimal | str]] = attrs.field(factory=dict)
    faults: list[str] = attrs.field(factory=list)

    def fault(self, line: int, text: str) -> None:
        self.faults.append(f"{self.path}, line {line}: {text}")

    def number(self, entry: Entry, what: str) -> Decimal:
        line, text = entry
        if _EITHER_NUMBER.fullmatch(text):
            either = f"{text.replace(',', '')} or {text.replace(',', '.')}"
            self.fault(line, f"{what} is '{text}', which could be {either}. Write one of these.")
        elif _NUMBER.fullmatch(text):
            return Decimal(text.replace(",", "."))
        else:
            self.fault(line, f"{what} is '{text[:40]}'. Write a number, zero or more, of up to 15 digits.")
        return Decimal(1)

    def add_task(self, task: str, time: Entry) -> None:
        self.times.append((task, self.number(time, f"the time of task {task}"), time[0]))
        self.predecessors[task] = []

    def pairs(self, entries: list[Entry]) -> Iterator[list[str]]:
        for line, text in entries:
            pair = re.split(r"\s*[,;]\s*|\s+", text)
            if len(pair) != 2:
                self.fault(line, f"'{text[:40]}' is no pair of tasks. Write one such as 1,2.")
            elif unknown := [task for task in pair if task not in self.predecessors]:
                self.fault(line, f"'{text[:40]}' names the unknown task '{unknown[0]}'. Correct the pair.")
            else:
                yield pair

    def line(self, arcs: list[Entry], cycle_time: Decimal | None = None, stations: int | None = None) -> albcore.Line:
        for before, after in self.pairs(arcs):
            self.predecessors[after].append(before)
        try:
            tasks = [
                albcore.Task(
                    task,
                    time,
                    self.predecessors[task],
                    type=self.types.get(task, ""),
                    attributes={name: cells[task] for name, cells in self.columns.items() if task in cells},
                    source=f"{self.path}, line {line}",
                )
                for task, time, line in self.times
            ]
            built = albcore.Line(tasks, cycle_time=cycle_time, stations=stations)
        except albcore.InputError as error:
            raise albcore.InputError(*self.faults, *error.faults) from None
        self.require_no_faults()
        return built

    def require_no_faults(self) -> None:
        if self.faults:
            raise albcore.InputError(*self.faults)


def entries_of(path: Path) -> list[Entry]:
    lines = albcore.read_text(path).split("\n")
    return [(number, line.strip()) for number, line in enumerate(lines, 1) if line.strip()]


def start_of(path: Path) -> str:
    with path.open(encoding="utf-8-sig", errors="replace") as file:
        return file.read(200)


def require_few_times(path: Path, count: int) -> None:
    if count > MOST_OPTIONS:
        raise albcore.InputError(f"{path} has more than {MOST_OPTIONS:,} times, which is the limit. Trim it.")


def equipped(
    draft: Draft,
    bare: albcore.Line,
    equipment: Sequence[albcore.Equipment],
    rows: Sequence[tuple[int, Sequence[str]]],
    unable: str = "",
) -> albcore.Line:
    """The line with a row of times for each task, one on each equipment. Inf, -1 and `unable` are no options."""
    options = [
        albcore.Option(task.id, each.id, draft.number((line, time), f"a time of task {task.id}"), source=task.source)
        for task, (line, row) in zip(bare.tasks, rows, strict=True)
        for each, time in zip(equipment, row, strict=True)
        if time.casefold() not in (*_UNABLE, unable)
    ]
    draft.require_no_faults()
    tasks = [attrs.evolve(task, time=None) for task in bare.tasks]
    return albcore.Line(tasks, equipment, options, cycle_time=bare.cycle_time, stations=bare.stations)
