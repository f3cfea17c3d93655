"""The results file, and the faults in it."""

import functools
import hashlib
import json
import os
import platform
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from albcore import InputError
from benchmarks.suite import Record


def machine() -> str:
    return f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}"


@functools.cache
def source_of(checkout: Path) -> str:
    """A digest of albcore's code, which tells a current result from an outdated one."""
    files = sorted(path for folder in ("albcore", "plugins") for path in (checkout / folder).rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()[:8]


def append(path: Path, record: Record) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a", encoding="utf-8") as file:
        file.write(json.dumps(record) + "\n")


def load(paths: Iterable[Path]) -> list[Record]:
    """The last record of each suite, case and solver."""
    latest = {}
    for path in paths:
        for number, text in enumerate(path.read_text(encoding="utf-8").splitlines(), 1):
            try:
                record = json.loads(text)
                latest[record["suite"], record["case"], record["solver"]] = record
            except (ValueError, KeyError, TypeError):
                raise InputError(f"{path}, line {number}: this is no benchmark result. Remove the line.") from None
    return list(latest.values())


def grouped(records: Iterable[Record], *keys: str) -> dict[tuple[str, ...], list[Record]]:
    groups = defaultdict(list)
    for record in records:
        groups[tuple(record[key] for key in keys)].append(record)
    return groups


def faults(records: Sequence[Record]) -> Iterator[str]:
    """Crashes, and claims that the published figures or another solver's checked plan contradict."""
    for rivals in grouped(records, "suite", "case").values():
        known = [value for each in rivals for value in (each["value"], each["reference"]) if value is not None]
        for record in rivals:
            who = f"{record['solver']} on {record['case']}"
            value, bound, floor = record["value"], record["bound"], record["lower_bound"]
            if record["status"] == "failed":
                yield f"{who} failed: {record['cause']}"
            if value is not None and floor is not None and value < floor - record["tolerance"]:
                yield f"{who} has the value {value:.12g}, below the published lower bound of {floor:.12g}"
            if known and not record["is_guessed"]:
                if record["status"] == "infeasible":
                    yield f"{who} found no plan possible, yet one of value {min(known):.12g} is known"
                elif bound is not None and bound > min(known) + record["tolerance"]:
                    yield f"{who} has the bound {bound:.12g}, above a known plan of value {min(known):.12g}"
