"""What was read: the record that every result shows, so that a wrong line does not pass unseen."""

from decimal import Decimal
from typing import Any, Literal

import attrs

from albcore.model.numbers import plain

RemarkKind = Literal["left_out", "guessed", "routine"]


@attrs.frozen
class Remark:
    """One thing that the reader did. `place` is the file, with its sheet, and `text` a sentence without its stop.

    Rows and columns that are `left_out`, and what is `guessed`, can change the line. What is `routine` cannot.
    """

    kind: RemarkKind
    place: str
    text: str

    def __str__(self) -> str:
        return f"{self.place}: {self.text}." if self.place else f"{self.text}."


@attrs.frozen(kw_only=True)
class AsRead:
    """`work` is the sum of the tasks' times: each one's fastest, if the line `has_choices` of equipment.

    The `order` comes from the table's "precedence" or from its "rows". It is "any" for a line without arcs.
    """

    tasks: int
    work: Decimal
    unit: str
    has_choices: bool
    arcs: int
    order: Literal["precedence", "rows", "any"]
    remarks: tuple[Remark, ...] = ()

    @property
    def totals(self) -> str:
        """Such as "12 tasks, 340 s of work, 14 arcs"."""
        tasks = "1 task" if self.tasks == 1 else f"{self.tasks:,} tasks"
        work = f"{plain(round(self.work, 6))} {self.unit}".strip() + " of work"
        if self.has_choices:
            work += " at the fastest"
        if self.order == "any":
            return f"{tasks}, {work}, in any order"
        if self.order == "rows":
            return f"{tasks}, {work}, in the order of the rows"
        return f"{tasks}, {work}, " + ("1 arc" if self.arcs == 1 else f"{self.arcs:,} arcs")

    @property
    def notes(self) -> tuple[str, ...]:
        """A line for each thing that was left out or guessed, and then one for all that is routine."""
        notes = [str(remark) for remark in self.remarks if remark.kind != "routine"]
        by_place: dict[str, list[str]] = {}
        for remark in self.remarks:
            if remark.kind == "routine":
                by_place.setdefault(remark.place, []).append(remark.text)
        if by_place:
            folded = (Remark("routine", place, "; ".join(texts)) for place, texts in by_place.items())
            notes.append(" ".join(map(str, folded)))
        return tuple(notes)

    def as_data(self) -> dict[str, Any]:
        """For a JSON file."""
        counts = {"tasks": self.tasks, "work": self.work, "arcs": self.arcs, "order": self.order}
        return {**counts, "remarks": [attrs.asdict(remark) for remark in self.remarks]}
