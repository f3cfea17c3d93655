"""CSV and TSV files, as spreadsheets save them and as people type them."""

import csv
import io
import itertools
import re
from collections import Counter
from pathlib import Path
from typing import ClassVar

import attrs

import albcore

MOST_ROWS = 5_000_000
MOST_CELLS = 50_000_000
# In order of trust: a comma also stands in numbers, lists and prose.
_SEPARATORS = ("\t", ";", "|", ",")
_SAMPLE_LINES = 300
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_BLANKS = " "


@attrs.frozen
class Csv(albcore.Reader):
    """A table as text. The separator and the encoding are found from the file, unless they are given."""

    suffixes: ClassVar[tuple[str, ...]] = (".csv", ".tsv", ".tab", ".txt", ".dat")

    separator: str = ""
    encoding: str = ""

    def read(self, path: Path) -> list[albcore.Sheet]:
        if len(self.separator) > 1 or self.separator in ('"', "\n", "\r"):
            raise albcore.InputError(f"{path}: the separator is {self.separator!r}. Write one character, such as ';'.")
        text = albcore.read_text(path, self.encoding)
        if text.count("\n") > MOST_ROWS:
            raise albcore.InputError(f"{path} has more than {MOST_ROWS:,} rows, which is the limit. Trim the file.")
        separator = self.separator
        if declared := _DECLARED.match(text):
            separator, text = separator or declared[1], text[declared.end() - 1 :]
        separator = separator or _separator(text)
        if text.count(separator) > MOST_CELLS:
            raise albcore.InputError(f"{path} has more than {MOST_CELLS:,} cells, which is the limit. Trim the file.")
        rows = _aligned_rows(text) if separator == _BLANKS else _rows(text, separator, path)
        return [albcore.Sheet("", rows, separator=separator)]


def _rows(text: str, separator: str, path: Path) -> list[list[str]]:
    try:
        return list(csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True))
    except (csv.Error, ValueError):
        pass
    # Text behind a closing quote is harmless, but a quote that is never closed swallows the rows below it.
    rows: list[list[str]] = []
    try:
        for row in csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True):
            if any("\n" in cell for cell in row):
                break
            rows.append(row)
        else:
            return rows
    except (csv.Error, ValueError):
        pass
    raise albcore.InputError(
        f'{path}, row {len(rows) + 1}: a quote (") is not closed, or a cell is longer than '
        f"{csv.field_size_limit():,} characters. Close the quote, or remove it."
    )


def _aligned_rows(text: str) -> list[list[str]]:
    """Cells between blanks. The last column takes the rest of its row, as it often holds a list."""
    lines = [line.strip() for line in text.split("\n")]
    first = next((line for line in lines if line and not line.startswith("#")), "")
    gap = re.compile(r" {2,}" if "  " in first else " +")
    splits = len(gap.findall(first))
    return [gap.split(line, splits) if splits and not line.startswith("#") else [line] for line in lines]


def _separator(text: str) -> str:
    lines = [line for line in itertools.islice(io.StringIO(text), _SAMPLE_LINES) if line.strip()]
    # A quoted cell may hold any separator.
    lines = re.sub(r'"[^"]*"', "q", "".join(line for line in lines if not line.startswith("# "))).splitlines()
    split = {each: sum(each in line for line in lines) for each in _SEPARATORS}
    most = max(split.values())
    usual = {each: _usual_count(lines, each) for each in _SEPARATORS if split[each] and 2 * split[each] >= most}

    def heads_a_table(line: str, separator: str) -> bool:
        rivals = [each for each in usual if split[each] > split[separator] and line.count(each) == usual[each]]
        is_words = not any(cell.strip()[:1].isdigit() for cell in line.split(separator))
        return line.count(separator) >= usual[separator] and is_words and not rivals

    for separator in usual:
        if any(heads_a_table(line, separator) for line in lines):
            return separator
    if 2 * most >= len(lines) or any(">" in line for line in lines):
        return max(_SEPARATORS, key=lambda each: split[each]) if most else ","
    return _BLANKS if all(" " in line.strip() for line in lines[:2]) else ","


def _usual_count(lines: list[str], separator: str) -> int:
    return Counter(line.count(separator) for line in lines if separator in line).most_common(1)[0][0]
