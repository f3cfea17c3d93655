"""The reader's messages, each with the cell or the rule that it is about, and without the names of files and keys."""

import os
import re
from pathlib import Path

import attrs

from albcore.app.project.run_file import RUN_FILE
from albcore.app.project.tables import KINDS

_AT_ROW = re.compile(rf"({'|'.join(KINDS)})\.csv(?:, row (\d+))?(?:, column '(.*?)'(?=[:,]))?[:,] ", re.DOTALL)
_AT_ENTRY = re.compile(r"\[\[(\w+)\]\] number (\d+)(?: \(\w+\))?:? ")
_AT_PLUGIN = re.compile(r"(layout|constraint|objective|filter) (\d+) \(\w+\):? ")
_AT_SECTION = re.compile(r"\[(\w+)[.\w]*\] ")
_COLUMN_OF_WORDS = {"precedence loop": "predecessors", "has no time": "time", "predecessor": "predecessors"}


@attrs.frozen
class Fault:
    """`where` is a table or a section of the run file, and `index` its row or entry, from 0."""

    text: str
    where: str = ""
    index: int | None = None
    column: str = ""

    @property
    def screen(self) -> str:
        return "tasks" if self.where == "tasks" else "equipment" if self.where in KINDS else "line"

    def __str__(self) -> str:
        if self.where in KINDS and self.index is not None:
            return f"{self.where.capitalize()}, row {self.index + 1}: {self.text}"
        return self.text


def fault_of(message: str, folder: Path) -> Fault:
    text = without_folder(message, folder).removeprefix(f"{RUN_FILE}: ")
    if found := _AT_ROW.match(text):
        rest = re.sub(
            r"\(first in \w+\.csv, row (\d+)\)", lambda at: f"(first in row {int(at[1]) - 1})", text[found.end() :]
        )
        named = re.search(r": '(.*?)' is ", rest)
        column = (
            found[3]
            or (named and named[1])
            or next((name for words, name in _COLUMN_OF_WORDS.items() if words in rest), "")
        )
        # The file's first row is its header.
        return Fault(sentence(rest), found[1], int(found[2]) - 2 if found[2] else None, column)
    if found := _AT_ENTRY.match(text):
        return Fault(sentence(text[found.end() :]), found[1], int(found[2]) - 1)
    if found := _AT_PLUGIN.match(text):
        section = "layout" if found[1] == "layout" else f"{found[1]}s"
        inner = fault_of(text[found.end() :], folder)
        # A rule that refuses a cell is best mended at that cell.
        return inner if inner.where in KINDS else Fault(inner.text, section, int(found[2]) - 1)
    if found := _AT_SECTION.match(text):
        return Fault(sentence(text[found.end() :]), found[1])
    return Fault(sentence(text))


def without_folder(message: str, folder: Path) -> str:
    return message.replace(f"{folder}{os.sep}", "").replace(f"imported{os.sep}", "")


def sentence(text: str) -> str:
    """The text with a capital, with keys spelled as the screens do, and without advice about run files."""
    first, *others = re.split(r"(?<=[.?])\s+", text)
    text = " ".join([first, *(each for each in others if not re.search(r"run file|\w = |--\w|\[\[", each))])
    text = re.sub(r"\b(cycle|available|time)_(time|limit|factor)\b", r"\1 \2", text.replace("the key '", "the field '"))
    return text[:1].upper() + text[1:] if re.match(r"[a-z]+ ", text) else text
