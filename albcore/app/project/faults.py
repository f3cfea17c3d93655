"""The reader's messages, each with the cell or the rule that it is about, and without the names of files and keys."""

import os
import re
from collections.abc import Collection
from pathlib import Path

import attrs

from albcore.app.project.run_file import RUN_FILE
from albcore.app.project.tables import KINDS
from albcore.model.words import title_of

_AT_ROW = re.compile(rf"({'|'.join(KINDS)})\.csv(?:, row (\d+))?(?:, column '(.*?)'(?=[:,]))?[:,] ", re.DOTALL)
_AT_ENTRY = re.compile(r"\[\[(\w+)\]\] number (\d+)(?: \(\w+\))?:? ")
_AT_PLUGIN = re.compile(r"(layout|constraint|objective|filter) (\d+) \(\w+\):? ")
_AT_FILTER = re.compile(r"filter \w+ \(.*?\): ")
# What stands in quotes is the user's own. Anything else may be a plugin's name, with its options behind it.
_QUOTED_OR_NAME = re.compile(r"(?<!\w)'.*?'(?!\w)|(\w+)(?: \((\w+ = (?:[^()]|\([^()]*\))*)\))?")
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


def fault_of(message: str, folder: Path, plugins: Collection[str]) -> Fault:
    """`plugins` are the names of those that the screens offer."""
    fault = _placed(without_folder(message, folder))
    return attrs.evolve(fault, text=sentence(titled(fault.text, plugins)))


def titled(text: str, plugins: Collection[str]) -> str:
    """The text with plugins named as on the screens: `station_limit (max = 3)` is “Station limit” (max: 3)."""

    def title(found: re.Match[str]) -> str:
        name, options = found[1], found[2]
        # Without options, a name of one word may be just that word, such as "total".
        if name not in plugins or not (options or "_" in name):
            return found[0]
        if not options:
            return f"“{title_of(name)}”"
        options = re.sub(r"(^|, )(\w+) = ", lambda key: f"{key[1]}{key[2].replace('_', ' ')}: ", options)
        return f"“{title_of(name)}” ({options.replace(' = ', ': ')})"

    return _QUOTED_OR_NAME.sub(title, text)


def _placed(message: str) -> Fault:
    text = message.removeprefix(f"{RUN_FILE}: ")
    if (found := _AT_FILTER.match(text)) and _AT_ROW.match(text, found.end()):
        text = text[found.end() :]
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
        return Fault(rest, found[1], int(found[2]) - 2 if found[2] else None, column)
    if found := _AT_ENTRY.match(text):
        return Fault(text[found.end() :], found[1], int(found[2]) - 1)
    if found := _AT_PLUGIN.match(text):
        section = "layout" if found[1] == "layout" else f"{found[1]}s"
        inner = _placed(text[found.end() :])
        # A rule that refuses a cell is best mended at that cell.
        return inner if inner.where in KINDS else Fault(inner.text, section, int(found[2]) - 1)
    if found := _AT_SECTION.match(text):
        return Fault(text[found.end() :], found[1])
    return Fault(text)


def without_folder(message: str, folder: Path) -> str:
    return message.replace(f"{folder}{os.sep}", "").replace(f"imported{os.sep}", "")


def sentence(text: str) -> str:
    """The text with a capital, with keys spelled as the screens do, and without advice about run files."""
    first, *others = re.split(r"(?<=[.?])\s+", text)
    text = " ".join([first, *(each for each in others if not re.search(r"run file|\w = |--\w|\[\[", each))])
    text = re.sub(r"\b(cycle|available|time)_(time|limit|factor)\b", r"\1 \2", text.replace("the key '", "the field '"))
    return text[:1].upper() + text[1:] if re.match(r"[a-z]+ ", text) else text
