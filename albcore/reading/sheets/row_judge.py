"""Which rows are data. One with an amount is left out only if it clearly is not, and otherwise it is in doubt."""

import re
from collections.abc import Container, Iterable, Sequence
from decimal import Decimal
from typing import Literal

import attrs

from albcore.reading.cells import vocabulary
from albcore.reading.cells.units import written_time
from albcore.reading.cells.values import Cell, has_no_value, text_of, without_currency
from albcore.reading.sheets.amounts import unreadable
from albcore.reading.sheets.headers import is_total, names_a_figure
from albcore.reading.sheets.profiles import LEAST_ROWS, is_placeholder, is_wordy, kind_of
from albcore.reading.sheets.sums import count_summed, is_about, section_sums
from albcore.reading.sheets.tables import Column, Table

Verdict = Literal["data", "out", "ask", "no amount"]
_SUM = re.compile(r"(#\S+ )?=(SUM|SUBTOTAL)", re.IGNORECASE)
# A sum of fewer rows than this is too often another row's time by chance.
_LEAST_SUMMED = 5
_SAMPLE, _MOST_SUMMED_COLUMNS = 300, 12


@attrs.frozen
class Parts:
    """A table's columns by what they say about a row. The rows whose numbers are `linked` are surely data.

    A row without a key goes with the one above if it has a cell in `continued_by`.
    """

    key: Column | None
    amounts: Sequence[Column]
    linked: Container[int] = ()
    continued_by: Column | None = None
    needs_amount: bool = False


def _number(cell: Cell) -> Decimal | None:
    return cell if isinstance(cell, Decimal) else written_time(without_currency(cell)[0]).number.either


class Judge:
    """Goes down the rows. One that stands apart is held back, until the data go on or a total counts it."""

    def __init__(self, table: Table, parts: Parts) -> None:
        self.table, self.parts, count = table, parts, len(table.rows)
        self.others = [each for each in table.columns if each not in parts.amounts]
        self.labels = labels_in(parts.key.cells) if parts.key else [""] * count
        self.values = [_floats(column.cells) for column in parts.amounts[:_MOST_SUMMED_COLUMNS]]
        self.times = [sum(row) for row in zip(*self.values, strict=True)] or [0.0] * count
        timed = [at for at in range(min(count, _SAMPLE)) if self._has_amount(at) or not parts.amounts]
        timed = [at for at in timed if not is_total(self.labels[at])] or timed
        kinds = [kind_of(self.labels[at]) for at in timed if self.labels[at]]
        self.style = max(("number", "code", "word"), key=lambda kind: (kinds.count(kind), kind in kinds[:1]))
        # Machines go by names and by codes alike.
        self.has_codes = self.style != "word" and bool(kinds) and table.spec.kind != "equipment"
        self.has_digits = _share(any(map(str.isdigit, self.labels[at])) for at in timed) > 0.5
        self.usual = [each for each in self.others if _share(each.cells[at] != "" for at in timed) >= 0.8]
        self.usual = self.usual if len(timed) >= LEAST_ROWS else []
        wordy = (each for each in self.others if _share(kind_of(each.cells[at]) == "word" for at in timed) >= 0.8)
        varied = (each for each in wordy if 2 * len({each.cells[at] for at in timed}) > len(timed) > 1)
        names = labels_in(next((each.cells for each in varied), [""] * count))
        self.names = ["" if has_no_value(name) else name for name in names]
        self.has_names = any(self.names)
        self.found: list[Verdict] = []
        self.data: list[int] = []
        self.held: list[int] = []
        self.section = 0
        self.is_after_total = self.is_apart = False

    def verdicts(self) -> list[Verdict]:
        for at in range(len(self.labels)):
            if self.data and not self.has_codes and self.table.rows[at] - 1 > self.table.rows[at - 1]:
                self.is_apart = True
            self.found.append("data")
            if self._is_surely_data(at):
                self._take(at)
            elif self._is_total(at):
                self.found[at], self.section, self.is_after_total = "out", len(self.data), bool(self.data)
                self.is_apart = self.is_after_total and not self.has_codes
            elif self._has_amount(at):
                self._judge_timed(at)
            else:
                self.found[at] = self._untimed(at)
        self._settle_the_end()
        return self.found

    def caption(self, at: int) -> Cell:
        cells = (column.cells[at] for column in self.table.columns)
        return self.labels[at] or self.names[at] or next((cell for cell in cells if cell != ""), "")

    def is_sum_of_others(self, at: int) -> bool:
        return len(self.data) > 2 and is_about(
            self.times[at], sum(self.times[each] for each in self.data if each != at)
        )

    def _is_alone(self, at: int) -> bool:
        return sum(column.cells[at] != "" for column in self.table.columns) == 1

    def _is_note(self, at: int) -> bool:
        return bool(vocabulary.NOTE.match(self.labels[at])) and " " in self.labels[at]

    def _has_amount(self, at: int) -> bool:
        further = self.parts.amounts[_MOST_SUMMED_COLUMNS:]
        return bool(self.times[at]) or any(_number(column.cells[at]) for column in further)

    def _is_surely_data(self, at: int) -> bool:
        label, parts = self.labels[at], self.parts
        if self.table.rows[at] in self.table.spec.keep_rows:
            return True
        if self.table.rows[at] in parts.linked:
            # The same note may stand below each of the tables.
            return not (" " in label and self._is_alone(at) and (self._is_unlike(at) or self._is_note(at)))
        if parts.continued_by and not label and (option := text_of(parts.continued_by.cells[at])):
            return not is_total(option) and not (self._is_alone(at) and option.count(" ") > 1)
        if self.table.spec.file or not label:
            return False
        if is_total(label):
            return self._has_amount(at) and not (len(self.data) > 1 and self._adds_up(at, self.data))
        return self._has_amount(at) or " " not in label

    def _take(self, at: int) -> None:
        """The data go on, so what was held back is data too, unless it may be the sum of its neighbours."""
        for each in self.held:
            is_leading = not self.data
            if self.found[each] == "data" and self._is_odd(each) and (is_leading or self.sums_neighbours(each)):
                self.found[each] = "ask"
        self.data += [each for each in (*self.held, at) if self.found[each] == "data"]
        self.held, self.is_after_total, self.is_apart = [], False, False

    def _judge_timed(self, at: int) -> None:
        label = self.labels[at] or self.names[at]
        is_unlike, is_field = self._is_unlike(at), label.endswith(":") or label.startswith("# ")
        is_outside = self.is_after_total or self.is_apart or is_unlike or not self.data
        if self._is_in_several_steps(at):
            self.found[at] = "out" if self.data and is_outside else "ask"
        elif not label and self.parts.key:
            self.found[at] = "out" if self.is_after_total else "ask"
        elif is_field or names_a_figure(label, is_apart=self.is_after_total):
            is_figure = self.is_after_total or names_a_figure(label, is_apart=True)
            has_id = self.has_codes and not is_unlike
            self.found[at] = "out" if is_figure and not has_id and (is_outside or self._is_last(at)) else "ask"
        elif is_total(label) or is_total(self.names[at], only_sums=True):
            self.found[at] = "ask"
        elif self.is_apart or self._is_odd(at):
            self.held.append(at)
        else:
            self._take(at)

    def _is_last(self, at: int) -> bool:
        below = range(at + 1, min(at + 2, len(self.labels)))
        return all(not self._has_amount(each) or names_a_figure(self.labels[each], is_apart=True) for each in below)

    def _is_unlike(self, at: int) -> bool:
        """Whether the key is of another style than those of the data."""
        label = self.labels[at]
        if not self.has_codes:
            return bool(self.parts.key) and (not label or (self.style == "word" and kind_of(label) == "number"))
        is_text = self.has_digits and len(label) > 1 and not any(map(str.isdigit, label))
        return not label or is_wordy(label) or is_text or label.endswith(":") or label.startswith("# ")

    def _is_odd(self, at: int) -> bool:
        if self.has_codes:
            return self._is_unlike(at)
        return self.table.spec.kind != "equipment" and any(each.cells[at] == "" for each in self.usual)

    def _is_in_several_steps(self, at: int) -> bool:
        return (
            self.table.layout == "staircase" and sum(bool(_number(each.cells[at])) for each in self.parts.amounts) > 1
        )

    def _is_total(self, at: int) -> bool:
        """A total says so, or has no label, or sums many rows. One that adds up confirms the rows held back."""
        label, is_unlike = self.labels[at], self._is_unlike(at) or self._is_in_several_steps(at)
        beside = self.others if is_unlike or not label else self.others[:2]
        texts = [label, self.names[at], *(text_of(each.cells[at]) for each in beside)]
        says_so = any(is_total(text, only_sums=True) for text in texts[:_MOST_SUMMED_COLUMNS] if text)
        says_so = says_so or any(_SUM.match(text_of(each.cells[at])) for each in self.parts.amounts[:1])
        if not says_so and not is_unlike and (self.parts.key or self.names[at] or not self.has_names):
            return False
        above = [*self.data, *self.held]
        summed = next((len(rows) for rows in (above, above[self.section :]) if self._adds_up(at, rows)), 0)
        is_last = at + 1 == len(self.labels) or not self._has_amount(at + 1) or self._is_odd(at + 1)
        is_last = is_last or self._is_in_several_steps(at + 1)
        is_bare = not label and not self.names[at]
        if summed and (says_so or (summed > 1 and is_bare and is_last) or (summed >= _LEAST_SUMMED and is_last)):
            self.data, self.held = above, []
            return True
        if not says_so or (self.has_codes and not is_unlike):
            return False
        longest = max((self.times[each] for each in above), default=0)
        return is_unlike or not self._has_amount(at) or self.is_after_total or (is_last and self.times[at] > longest)

    def _adds_up(self, at: int, rows: Sequence[int]) -> bool:
        columns = (self.times, *self.values) if len(self.values) > 1 else (self.times,)
        matches = [is_about(each[at], sum(each[row] for row in rows)) for each in columns if each[at]]
        return bool(matches) and (matches[0] or 2 * sum(matches) > len(matches))

    def sums_neighbours(self, at: int) -> bool:
        sides = (range(at - 1, -1, -1), range(at + 1, len(self.labels)))
        return any(count_summed(self.times[at], (self.times[each] for each in side)) for side in sides)

    def _untimed(self, at: int) -> Verdict:
        label, cells = self.labels[at], [column.cells[at] for column in self.parts.amounts]
        is_note, is_alone = self._is_note(at), self._is_alone(at)
        if not self.parts.amounts:
            is_footer = self._is_unlike(at) and (self.is_after_total or is_total(label) or label.endswith(":"))
            is_remark = is_alone and " " in label and (self.has_codes or label.endswith((".", ":")))
            is_spare = self.has_names and is_alone and not self.names[at]
            is_blank = not label and (is_alone or not self.data or self.is_after_total or self.has_names)
            if is_footer or is_note or (is_remark and self._is_unlike(at)) or is_spare or (is_blank and self.parts.key):
                return "out"
            self._take(at)
            return "data"
        is_attempt = any(isinstance(cell, str) and (unreadable(cell) or re.search(r"\d", cell)) for cell in cells)
        is_attempt = is_attempt and not any(_number(cell) == 0 for cell in cells)
        if self._is_unlike(at) or is_note or label.endswith(":") or (not self.parts.key and not is_attempt):
            return "ask" if is_attempt and label and not self.is_after_total and not is_note else "out"
        is_unused = all(has_no_value(cell) or is_placeholder(cell) or _number(cell) == 0 for cell in cells)
        if (self.has_names and not self.names[at] and is_unused) or (self.is_apart and not is_attempt):
            return "out"
        if self.is_apart:
            return "ask"
        if is_alone and (label.endswith(".") or label.count(" ") > 5):
            return "out"
        is_blank = all(cell == "" for cell in cells)
        return "no amount" if is_blank and self.parts.needs_amount else "data"

    def _settle_the_end(self) -> None:
        # Below a gap, the tasks of a line that has no ids may just go on.
        goes_on = self.is_apart and not self.is_after_total and len(self.held) >= len(self.data)
        for at in self.held:
            if self.data and (self._is_odd(at) or not goes_on) and self.table.spec.kind != "equipment":
                self.found[at] = "ask"
        last = max((*self.data[-1:], *self.held[-1:]), default=0)
        self.data += [at for at in self.held if self.found[at] == "data"]
        spare = [at for at in range(last + 1, len(self.found)) if self.found[at] == "no amount"]
        if len(spare) > 1 and len(self.data) >= LEAST_ROWS and self.has_codes and not self.has_names:
            for at in spare:
                self.found[at] = "out"
        if self.table.spec.kind != "tasks" or not self.table.spec.file or len(self.data) <= _LEAST_SUMMED:
            return
        # A row that is labelled like a task may still be the sum of all the others, or of its section.
        longest = max(self.data, key=self.times.__getitem__)
        sums = [longest] if self.is_sum_of_others(longest) else []
        sums = sums or section_sums(self.data, self.times) or section_sums(self.data[::-1], self.times)
        if not any(map(self._is_surely_data, sums)):
            for at in sums:
                self.found[at] = "ask"


def labels_in(cells: Sequence[Cell]) -> list[str]:
    text = {cell: "" if is_placeholder(cell) else text_of(cell) for cell in set(cells)}
    return [text[cell] for cell in cells]


def _floats(cells: Sequence[Cell]) -> list[float]:
    value = {cell: min(abs(float(_number(cell) or 0)), 1e18) for cell in set(cells)}
    return [value[cell] for cell in cells]


def _share(truths: Iterable[bool]) -> float:
    found = list(truths)
    return sum(found) / max(len(found), 1)
