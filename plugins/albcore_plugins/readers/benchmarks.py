"""The formats without tags: Scholl's .IN2, and the files of unlike workers by Chaves, Miralles and Lorena."""

import re
from pathlib import Path
from typing import ClassVar

import attrs

import albcore
from albcore_plugins.readers._draft import Draft, entries_of, equipped, require_few_times, start_of
from albcore_plugins.rules import EquipmentStock, MaxEquipmentPerStation

_END_MARK = re.compile(r"-1[\s,;]+-1\b(?!\s+[-\d])")
_TIMES = re.compile(r"(?:(?:[\d.]+|-1|[Ii]nf)(?:\s+|$))+")


@attrs.frozen
class In2(albcore.Reader):
    """Scholl's format: the number of tasks, a time on each line, then pairs up to -1,-1. It has no cycle time.

    With several times on each line, each column is a kind of equipment that goes by its number. Inf means unable.
    """

    suffixes: ClassVar[tuple[str, ...]] = (".in2",)

    @classmethod
    def recognises(cls, path: Path) -> bool:
        return _is_untagged(path) and not _has_workers(path)

    def read(self, path: Path) -> albcore.Line:
        line = _line(path)
        if line.equipment:
            albcore.notify(
                f"{path}: the {len(line.equipment)} columns of times were read as equipment, named by their numbers. "
                "Unless a rule says otherwise, a station may hold several kinds, and a kind serve several stations. "
                'If each staffs one station, set reader = "workers".'
            )
        return line


@attrs.frozen
class Workers(albcore.Reader):
    """The number of tasks, a row for each with every worker's time, then pairs up to -1 -1. Inf means unable.

    There are as many stations as workers, and each worker staffs one. A text file in this form is read so if it has
    an Inf.
    """

    @classmethod
    def recognises(cls, path: Path) -> bool:
        return _is_untagged(path) and _has_workers(path)

    def read(self, path: Path) -> albcore.Run:
        line = _line(path, may_lack_end=True)
        if not line.equipment:
            raise albcore.InputError(f'{path} has one time for each task, and so no workers. Set reader = "in2".')
        workers = [albcore.Equipment(each.id, attributes={"stock": 1}) for each in line.equipment]
        line = albcore.Line(line.tasks, workers, line.options, stations=len(workers))
        return albcore.Run(line, [EquipmentStock(), MaxEquipmentPerStation(max=1)])


def _has_workers(path: Path) -> bool:
    (_, count), *rest = entries_of(path)
    return any("inf" in text.casefold().split() for _, text in rest[: int(count)])


def _is_untagged(path: Path) -> bool:
    if not re.match(r"\s*[0-9]{1,9}[ \t]*\n", start_of(path)):
        return False
    (_, count), *rest = entries_of(path)
    times, below = rest[: int(count)], rest[int(count) :]
    is_ended = any(_END_MARK.match(text) for _, text in below)
    pairs = [re.fullmatch(r"(\d{1,9})[\s,;]+(\d{1,9})", text) for _, text in below]
    has_pairs = bool(pairs) and all(pair and max(map(int, pair.groups())) <= int(count) for pair in pairs)
    return is_ended or (has_pairs and all(_TIMES.fullmatch(text) for _, text in times))


def _line(path: Path, *, may_lack_end: bool = False) -> albcore.Line:
    """Some published files of workers have no end mark. They pass if their pairs name every task."""
    entries, draft = entries_of(path), Draft(path)
    if not entries or not re.fullmatch("[0-9]{1,9}", entries[0][1]):
        raise albcore.InputError(f"{path} does not start with the number of tasks. Write it on the first line.")
    count = int(entries[0][1])
    end = next((index for index, (_, text) in enumerate(entries) if _END_MARK.match(text)), None)
    body = entries[1:end]
    width = len(body[0][1].split()) if body else 1
    # Without this test, a missing time would make the pair 1,2 a time of 1.2.
    times = next(
        (at for at, (_, text) in enumerate(body) if re.search("[,;]", text) or len(text.split()) != width),
        len(body),
    )
    if times != count and not (width == 2 and times > count):
        raise albcore.InputError(
            f"{path} announces {count} tasks and lists {times} times before the first pair. "
            "Correct the count or the times, and write decimals with a point."
        )
    require_few_times(path, count * width)
    linked = {task for _, text in body[count:] for task in re.findall(r"\d+", text)}
    if end is None and not (may_lack_end and len(linked) == count and path.read_bytes()[-1:].isspace()):
        raise albcore.InputError(
            f"{path} lacks the end mark -1,-1, so it may be cut short. If it is complete, add that line."
        )
    rows = [(line, text.split()) for line, text in body[:count]]
    if width > 1 and count > 2 and all(row[0] == str(task) for task, (_, row) in enumerate(rows, 1)):
        rows, width = [(line, row[1:]) for line, row in rows], width - 1
    for task, (line, row) in enumerate(rows, 1):
        draft.add_task(str(task), (line, row[0] if width == 1 else "0"))
    bare = draft.line(body[count:])
    return bare if width == 1 else equipped(draft, bare, [albcore.Equipment(at + 1) for at in range(width)], rows)
