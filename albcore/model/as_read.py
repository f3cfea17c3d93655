"""What was read: the record that every result shows, so that a wrong line does not pass unseen."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any, Literal

import attrs

from albcore.errors import Remark as Remark
from albcore.model.words import brief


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
        work = f"{brief(self.work, self.unit)} of work"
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
        return folded(self.remarks)

    def as_data(self) -> dict[str, Any]:
        """For a JSON file."""
        counts = {"tasks": self.tasks, "work": self.work, "arcs": self.arcs, "order": self.order}
        return {**counts, "remarks": [attrs.asdict(remark) for remark in self.remarks]}


def folded(remarks: Iterable[Remark]) -> tuple[str, ...]:
    """The remarks as lines. The routine ones share the last, so that they do not bury the others."""
    lines, routine = [], dict[str, list[str]]()
    for remark in dict.fromkeys(remarks):
        if remark.kind == "routine":
            routine.setdefault(remark.place, []).append(remark.text)
        else:
            lines.append(str(remark))
    if routine:
        lines.append(" ".join(str(Remark("routine", place, "; ".join(texts))) for place, texts in routine.items()))
    return tuple(lines)
