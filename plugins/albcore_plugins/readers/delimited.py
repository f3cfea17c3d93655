"""CSV and TSV files, as spreadsheets save them and as people type them."""

import contextlib
import csv
import functools
import io
import itertools
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, ClassVar

import attrs

import albcore

MOST_ROWS = 5_000_000
MOST_CELLS = 50_000_000
_SEPARATORS = ("\t", ";", "|", ",")
_SAMPLE_LINES, _SAMPLE_CHARACTERS = 60, 6_000
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_BLANKS = " "
_LONG_TEXT = 1_000_000
_PIECE = 100_000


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
        if text.startswith('"') and text.rstrip().endswith('"') and text.count('"') == 2:
            text = text.rstrip()[1:-1]  # A spreadsheet puts quotes around all that is copied from one cell.
        separator = self.separator
        if declared := _DECLARED.match(text):
            separator, text = separator or declared[1], text[declared.end() - 1 :]
        separator = separator or _separator(text)
        if text.count(separator) > MOST_CELLS:
            raise albcore.InputError(f"{path} has more than {MOST_CELLS:,} cells, which is the limit. Trim the file.")
        rows = _Rows(text, separator, path)
        return [albcore.Sheet("", rows if len(text) > _LONG_TEXT else list(rows), separator=separator)]


class _Rows(Sequence[list[str]]):
    """A text's rows, split as they are asked for. A table past a limit is then refused before its cells are held."""

    def __init__(self, text: str, separator: str, path: Path) -> None:
        self.text, self.separator = text, separator
        is_plain = separator == _BLANKS or '"' not in text
        self.length = text.count("\n") + (text[-1:] not in "\n") if is_plain else _row_count(text, separator, path)
        self.path = path

    def __len__(self) -> int:
        return self.length

    def __iter__(self) -> Iterator[list[str]]:
        if self.separator == _BLANKS:
            yield from _aligned_rows(self.text)
            return
        try:
            yield from _split(self.text, self.separator)
        except (csv.Error, ValueError):
            raise albcore.InputError(
                f"{self.path}: a cell is longer than {csv.field_size_limit():,} characters. Shorten it."
            ) from None

    def __getitem__(self, index: Any) -> Any:
        return self._all[index]

    @functools.cached_property
    def _all(self) -> list[list[str]]:
        return list(iter(self))


def _lines(text: str) -> Iterator[str]:
    """StringIO takes four bytes a character, so it gets the text in pieces."""

    def pieces() -> Iterator[io.StringIO]:
        start = 0
        while start < len(text):
            end = text.find("\n", start + _PIECE) + 1 or len(text)
            yield io.StringIO(text[start:end])
            start = end

    return itertools.chain.from_iterable(pieces())


def _split(text: str, separator: str, *, strict: bool = False) -> Iterator[list[str]]:
    return csv.reader(_lines(text), delimiter=separator, skipinitialspace=True, strict=strict)


def _row_count(text: str, separator: str, path: Path) -> int:
    with contextlib.suppress(csv.Error, ValueError):
        return sum(1 for _ in _split(text, separator, strict=True))
    # Text behind a closing quote is harmless, but a quote that is never closed swallows the rows below it.
    count = 0
    with contextlib.suppress(csv.Error, ValueError):
        for row in _split(text, separator):
            if any("\n" in cell for cell in row):
                break
            count += 1
        else:
            return count
    raise albcore.InputError(
        f'{path}, row {count + 1}: a quote (") is not closed, or a cell is longer than '
        f"{csv.field_size_limit():,} characters. Close the quote, or remove it."
    )


def _aligned_rows(text: str) -> Iterator[list[str]]:
    """Cells between blanks. The last takes the rest of its row, as it often holds a list.

    A semicolon that stands by itself in the first row ends such a list, and another follows.
    """
    first = next((line for line in map(str.strip, _lines(text)) if line and not line.startswith("#")), "")
    has_two_lists = ";" in first.split()
    gap = re.compile(r" {2,}" if "  " in first else " +")
    splits = len(gap.findall(first.partition(";")[0].strip() if has_two_lists else first))
    for line in map(str.strip, _lines(text)):
        front, _, back = line.partition(";") if has_two_lists else (line, "", "")
        cells = gap.split(front.strip(), splits) if splits and not line.startswith("#") else [front]
        yield [*cells, *[""] * (splits + 1 - len(cells)), back] if has_two_lists else cells


def _separator(text: str) -> str:
    import clevercsv

    sample = "".join(
        line for line in itertools.islice(_lines(text[:_SAMPLE_CHARACTERS]), _SAMPLE_LINES) if line.strip()
    )
    # Nobody types a tab inside a cell, but blanks stand in every name.
    candidates = _SEPARATORS if "\t" in sample else (*_SEPARATORS, _BLANKS)
    dialect = clevercsv.Detector().detect(sample, delimiters=candidates) if sample else None
    return str((dialect and dialect.delimiter) or ",")
