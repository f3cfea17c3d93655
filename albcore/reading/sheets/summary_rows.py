"""Telling a table's data from its totals, notes and section headings."""

import itertools
import re
from collections.abc import Container, Sequence
from decimal import Decimal

from albcore.errors import listed
from albcore.model.numbers import EXACT
from albcore.reading.cells import vocabulary
from albcore.reading.cells.units import written_time
from albcore.reading.cells.values import Cell, has_no_value, shown, text_of, without_currency
from albcore.reading.sheets.headers import is_total
from albcore.reading.sheets.profiles import is_wordy
from albcore.reading.sheets.tables import Column, Doubt, Table

_SUM = re.compile(r"(#\S+ )?=(SUM|SUBTOTAL)", re.IGNORECASE)
# A sum of fewer rows than this is too often another row's time by chance.
_LEAST_SUMMED = 5


def drop_remarks(
    table: Table,
    key: Column,
    amounts: Sequence[Column],
    links: Sequence[Column] = (),
    known: Container[str] = (),
    continued_by: Column | None = None,
) -> None:
    """Drop the rows that hold no data, with a notice. In doubt a row stays, to be read or refused.

    A row stays if it has `links`, if its key is `known` from elsewhere, or if it has no key but a cell in
    `continued_by`, as a further option of the task above has.
    """
    label_of = {cell: text_of(cell) for cell in set(key.cells)}
    labels = [label_of[cell] for cell in key.cells]
    doubtful = [
        at
        for at, label in enumerate(labels)
        if label not in known
        and table.rows[at] not in table.spec.keep_rows
        and (not label or all(has_no_value(column.cells[at]) for column in links))
    ]
    judge = _Judge(table, labels, amounts, links, continued_by) if doubtful else None
    dropped = [at for at in doubtful if judge and judge.is_remark(at)]
    if dropped:
        rows = [f"row {table.rows[at]} ({shown(_first_cell(table, at))})" for at in dropped]
        table.left_out(f"skipped as a total, a note or a heading: {listed(rows)}")
        table.keep(sorted(set(range(len(labels))).difference(dropped)))
    if len(amounts) > 0 and table.spec.file and table.spec.kind == "tasks":
        _ask_about_sums(table, key, amounts, links, known)


def _ask_about_sums(
    table: Table, key: Column, amounts: Sequence[Column], links: Sequence[Column], known: Container[str]
) -> None:
    """A row that is labelled like a task may still be the sum of all the others."""
    if len(table.rows) <= _LEAST_SUMMED or len(amounts) > _LEAST_SUMMED:
        return
    times = [
        sum(float(_number(cell) or 0) for cell in row) for row in zip(*(each.cells for each in amounts), strict=True)
    ]
    longest = max(times)
    at = times.index(longest)
    row, label = table.rows[at], text_of(key.cells[at])
    is_linked = label in known or not all(has_no_value(each.cells[at]) for each in links)
    is_sum = longest > 0 and abs(sum(times) - 2 * longest) <= longest / 1000 and len(set(times)) > 2
    if is_sum and not is_linked and row not in (*table.spec.keep_rows, *table.spec.skip_rows):
        fault = f"{table.place}, row {row}: the time of {shown(_first_cell(table, at))} is the sum of all the others."
        choices = [table.choice("it is a total", skip_rows=[row]), table.choice("it is a task", keep_rows=[row])]
        table.faults.append(Doubt(fault, choices))


def _first_cell(table: Table, at: int) -> Cell:
    return next((column.cells[at] for column in table.columns if column.cells[at] != ""), "")


def _number(cell: Cell) -> Decimal | None:
    return written_time(without_currency(cell)[0]).number.either


class _Judge:
    """Judges rows in their order, as a total changes what the rows below it may be."""

    def __init__(
        self,
        table: Table,
        labels: list[str],
        amounts: Sequence[Column],
        links: Sequence[Column],
        continued_by: Column | None,
    ) -> None:
        self.table, self.labels, self.amounts, self.links = table, labels, amounts, links
        self.continued_by = continued_by
        self.others = list(set(table.columns).difference(amounts))
        data = [*amounts, *links]
        sample = [
            label for at, label in enumerate(labels[:500]) if label and any(each.cells[at] != "" for each in data)
        ]
        sample = [label for label in sample or labels[:500] if not is_total(label)]
        self.has_codes = 2 * sum(map(is_wordy, sample)) < len(sample)
        self.marks_are_ids = 2 * sum(bool(vocabulary.NOTE.match(label)) for label in sample) > len(sample)
        self.last_code = max((at for at, label in enumerate(labels) if label and not is_wordy(label)), default=-1)
        gaps = (at for at in range(self.last_code + 1, len(labels)) if at and table.rows[at] - 1 > table.rows[at - 1])
        # Machines go by names and by codes alike, so there a name below a gap says nothing.
        is_strict = table.spec.kind != "equipment" and not any(
            is_wordy(labels[at]) and self._has_amount(at) and not is_total(labels[at]) for at in range(self.last_code)
        )
        self.footer = next(gaps, len(labels)) if is_strict else len(labels)
        self.last_gap = max((at for at in range(1, len(labels)) if table.rows[at] - 1 > table.rows[at - 1]), default=0)
        self.sums = [[Decimal(0)] for _ in amounts]
        self.section = 0
        self.totals: set[int] = set()

    def is_remark(self, at: int) -> bool:
        label = self.labels[at]
        if not label and self.continued_by and (option := self.continued_by.cells[at]) != "":
            return is_total(text_of(option))
        if self._is_total(at):
            self.totals.add(at)
            self.section = at + 1
            self.footer = min(self.footer, at) if at >= self.last_code and (at or self.has_codes) else self.footer
            return True
        if not label:
            has_links = any(not has_no_value(column.cells[at]) for column in self.links)
            has_amount = any(_number(column.cells[at]) for column in self.amounts)
            return not has_links and (not has_amount or at - 1 in self.totals or self._is_below_total(at))
        if self.table.spec.file is None and (self._has_amount(at) or " " not in label):
            return False
        if vocabulary.NOTE.match(label) and not self.marks_are_ids:
            return not self._has_amount(at) or label.startswith("# ") or label.endswith(":")
        if not is_wordy(label) and not label.endswith(":"):
            return not any(map(str.isalnum, label)) and not self._has_amount(at)
        is_alone = sum(column.cells[at] != "" for column in self.table.columns) == 1
        if self.has_codes:
            is_caption = label.endswith(":") and not self._has_amount(at)
            return at >= self.footer or (is_alone and (bool(self.amounts) or " " in label)) or is_caption
        is_sentence = label.endswith((":", ".")) or label.count(" ") > 5
        is_set_off = self._is_below_total(at) or 0 < self.last_gap <= at
        return is_alone and (is_sentence or (bool(self.amounts) and is_set_off))

    def _has_amount(self, at: int) -> bool:
        return any(_number(column.cells[at]) is not None for column in self.amounts)

    def _is_below_total(self, at: int) -> bool:
        return bool(self.totals) and at > self.footer

    def _is_total(self, at: int) -> bool:
        label = self.labels[at]
        if label and is_total(label):
            # Among tasks that go by their names, one may be called "Sum" or "Cycle".
            is_amid_tasks = not self.has_codes and not self.totals and self._goes_on(at)
            return not (is_amid_tasks or self.table.spec.file is None) or not self._has_amount(at) or self._adds_up(at)
        others = [each.cells[at] for each in self.others if each.cells[at] != ""]
        says_total = any(isinstance(cell, str) and is_total(cell) for cell in others)
        # In any language, a total is labelled unlike the tasks, and equals the rows above it or those below.
        is_unlike = self.has_codes and is_wordy(label) and self.table.spec.kind != "equipment"
        if label:
            is_sum = is_unlike and self.table.spec.file is not None and (self._adds_up(at) or self._heads_its_sum(at))
            return is_sum or (says_total and ((is_wordy(label) and self.has_codes) or self._adds_up(at)))
        is_formula = any(_SUM.match(text_of(column.cells[at])) for column in self.amounts)
        has_text = any(_number(cell) is None for cell in others)
        is_sum = self._adds_up(at) and (not self._goes_on(at) or (has_text and at - self.section > 2))
        return says_total or is_formula or is_sum or self._heads_its_sum(at)

    def _heads_its_sum(self, at: int) -> bool:
        """Whether an amount is the sum of the section below it, or of all the tasks below it."""
        if not self._has_amount(at):
            return False
        below = range(at + 1, len(self.labels))
        section = list(itertools.takewhile(self._is_task, below))
        for rows in (section, list(filter(self._is_task, below)) if at < _LEAST_SUMMED else []):
            for column in self.amounts if len(rows) > 1 else ():
                value, total = _number(column.cells[at]), sum(_number(column.cells[each]) or 0 for each in rows)
                if value and abs(total - value) <= value / 200:
                    return True
        return False

    def _is_task(self, at: int) -> bool:
        label = self.labels[at]
        return bool(label) and not (self.has_codes and is_wordy(label)) and not is_total(label)

    def _goes_on(self, at: int) -> bool:
        """Whether the very next row holds data."""
        is_next = at + 1 < len(self.labels) and self.table.rows[at + 1] == self.table.rows[at] + 1
        label = self.labels[at + 1] if is_next else ""
        is_alike = bool(label) and not (self.has_codes and is_wordy(label))
        return is_alike and not is_total(label) and self._has_amount(at + 1)

    def _adds_up(self, at: int) -> bool:
        """Whether an amount is the sum of its column, or of its section, but for the rounding of what is shown."""
        for column, sums in zip(self.amounts, self.sums, strict=True):
            for above in range(len(sums) - 1, at):
                sums.append(EXACT.add(sums[-1], 0 if above in self.totals else _number(column.cells[above]) or 0))
            value = _number(column.cells[at])
            for start in {0, self.section}:
                if value and at - start > 1 and abs(sums[at] - sums[start] - value) <= value / 200:
                    return True
        return False
