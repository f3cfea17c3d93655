"""The tables that rules bring, such as a skill matrix. An edit goes into a copy, so an imported file never changes."""

import itertools
import re
from collections.abc import Iterator, Sequence
from pathlib import Path, PurePosixPath

import attrs

from albcore.app.project.document import Document
from albcore.app.project.marked import schema_for
from albcore.app.project.model import caught_notices
from albcore.app.project.run_file import KIND_OF_SECTION
from albcore.app.project.tables import csv_of
from albcore.extensions.registry import Registry
from albcore.reading.cells.values import clean, text_of
from albcore.reading.sheets.files import read_grids

FILES = "files"
SKILLS = "skill_matrix"
_SHEET_OF_SKILLS = re.compile("skill|matri|qualif|poly|comp[eé]t", re.IGNORECASE)


@attrs.frozen
class RuleFile:
    """The option `key` of a run file's entry, which names the project's file `path`."""

    section: str
    index: int
    use: str
    key: str
    path: str
    sheet: str


def rule_files(document: Document, registry: Registry) -> Iterator[RuleFile]:
    keys = document.keys()
    for section in KIND_OF_SECTION:
        for index, entry in enumerate(keys.get(section, [])):
            fields = schema_for(registry, section, entry).get("properties", {})
            for key, path in entry.items():
                if key in fields and isinstance(path, str) and path in document.data and not path.endswith(".json"):
                    yield RuleFile(section, index, entry["use"], key, path, str(entry.get("sheet", "")))


def cells_of(file: RuleFile, folder: Path, registry: Registry) -> list[list[str]]:
    """The sheet that the rule reads, as a rectangle of text."""
    with caught_notices():
        sheets = read_grids(folder / file.path, registry)
    named = [each for each in sheets if file.sheet and each.name.casefold() == file.sheet.casefold()]
    likely = [each for each in sheets if file.use == SKILLS and not each.hidden and _SHEET_OF_SKILLS.search(each.name)]
    rows = [[text_of(clean(cell)) for cell in row] for row in [*named, *likely, *sheets][0].rows] if sheets else []
    width = max(map(len, rows), default=0)
    return [row + [""] * (width - len(row)) for row in rows]


def with_block(
    cells: Sequence[Sequence[str]], row: int, column: int, block: Sequence[Sequence[str]]
) -> list[list[str]]:
    width = max([column + len(each) for each in block] + [len(each) for each in cells])
    rows = [[*each, *[""] * (width - len(each))] for each in [*cells, *[[]] * (row + len(block) - len(cells))]]
    for index, each in enumerate(block, row):
        rows[index][column : column + len(each)] = [cell.strip() for cell in each]
    return rows


def with_cells(document: Document, file: RuleFile, cells: Sequence[Sequence[str]]) -> Document:
    path, keys = file.path, document.keys()
    if not (path.startswith(f"{FILES}/") and path.endswith(" (edited).csv")):
        path = free_path(document, f"{file.sheet or PurePosixPath(path).stem} (edited).csv")
        keys[file.section][file.index] |= {file.key: path}
        keys[file.section][file.index].pop("sheet", None)
    return document.with_keys(keys).with_data({path: csv_of(cells)})


def free_path(document: Document, name: str) -> str:
    taken, name = set(map(str.casefold, document.data)), re.sub(r'[/\\:*?"<>|]|^\.', "_", name)
    paths = (f"{FILES}/{name}" if number == 1 else f"{FILES}/{number} {name}" for number in itertools.count(1))
    return next(path for path in paths if path.casefold() not in taken)
