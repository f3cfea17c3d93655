"""The format of Battarra and others, for sewing lines whose workers share operations."""

import re
from pathlib import Path

import attrs

import albcore
from albcore_plugins.layouts import SharedTasks
from albcore_plugins.readers._draft import Draft, Entry, entries_of, equipped, require_few_times, start_of
from albcore_plugins.rules import EquipmentStock, MaxEquipmentPerStation

_COUNTS = re.compile(r"\s*(\d{1,9})\s+number of operations\s+(\d{1,9})\s+number of workers", re.IGNORECASE)
_TITLES = ("Standard production times", "Production times")


@attrs.frozen
class Garment(albcore.Reader):
    """The numbers of operations and of workers, the standard times, then a row of times for each worker.

    The operations form a chain and are shared. There are as many stations as workers, and each worker staffs one.
    The file has no batch, so set that of `shared_tasks` in a run file.
    """

    @classmethod
    def recognises(cls, path: Path) -> bool:
        return bool(_COUNTS.match(start_of(path)))

    def read(self, path: Path) -> albcore.Run:
        entries = entries_of(path)
        counts = _COUNTS.match("\n".join(text for _, text in entries[:2]))
        if not counts or not (operations := int(counts[1])) or not (workers := int(counts[2])):
            raise albcore.InputError(
                f"{path} does not start with its counts. Write lines such as '18 Number of operations' and "
                "'15 Number of workers'."
            )
        require_few_times(path, operations * workers)
        standard, *rows = _rows(path, entries[2:], operations, workers)
        draft = Draft(path)
        for task, time in enumerate(standard[1], 1):
            draft.add_task(str(task), (standard[0], time))
        for line, row in rows:
            for task, time in enumerate(row, 1):
                draft.number((line, time), f"the time of operation {task}")
        draft.columns["standard time"] = {task: time for task, time, _ in draft.times}
        chain = draft.line([(standard[0], f"{task},{task + 1}") for task in range(1, operations)], stations=workers)
        people = [albcore.Equipment(worker + 1, attributes={"stock": 1}) for worker in range(workers)]
        by_task = [(standard[0], times) for times in zip(*(row for _, row in rows), strict=True)]
        layout = SharedTasks()
        albcore.notify(
            f"{path} states no batch, so it is {layout.batch} unless a run file sets another, in a [[layout]] with "
            'use = "shared_tasks".'
        )
        rules = [EquipmentStock(), MaxEquipmentPerStation(max=1)]
        return albcore.Run(equipped(draft, chain, people, by_task), rules, layout=[layout])


def _rows(path: Path, entries: list[Entry], operations: int, workers: int) -> list[tuple[int, list[str]]]:
    """The standard times, and then each worker's, with the numbers of their lines."""
    for (line, text), title in zip(entries[:3:2], _TITLES, strict=False):
        if not text.casefold().startswith(title.casefold()):
            raise albcore.InputError(f"{path}, line {line}: '{text[:40]}' should be the title '{title}'. Correct it.")
    rows = [(line, text.split()) for line, text in [*entries[1:2], *entries[3:]]]
    if len(rows) != workers + 1:
        raise albcore.InputError(
            f"{path} announces {workers} workers and has times for {max(0, len(rows) - 1)}. "
            "Correct the count, or check that the file is complete."
        )
    for line, row in rows:
        if len(row) != operations:
            raise albcore.InputError(
                f"{path}, line {line}: there are {len(row)} times for {operations} operations. Write one for each."
            )
    return rows
