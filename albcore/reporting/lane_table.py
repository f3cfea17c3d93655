"""The table with a row for each station or, where several work at once, for each of them."""

from collections.abc import Callable
from decimal import Decimal
from functools import cached_property

import attrs

from albcore.checking.view.figures import Figures
from albcore.checking.view.lanes import Lane
from albcore.model.words import amount, brief, percent
from albcore.reporting.plan_table import Value


@attrs.frozen
class Column:
    """A float among the values is a share. `in_words` writes out a time."""

    title: str
    value: Callable[[Lane], Value]
    in_words: Callable[[Decimal], str] | None = None
    is_text: bool = False

    @property
    def is_time(self) -> bool:
        return self.in_words is not None

    def text(self, lane: Lane) -> str:
        value = self.value(lane)
        if isinstance(value, Decimal) and self.in_words:
            return self.in_words(value)
        return percent(value) if isinstance(value, float) else "" if value is None else str(value)


@attrs.frozen
class LaneTable:
    """The terminal and the workbook show it. The layouts' columns are there only where they apply."""

    figures: Figures

    @cached_property
    def columns(self) -> list[Column]:
        figures = self.figures

        def part(title: str, name: str, in_words: Callable[[Decimal], str] | None = brief) -> list[Column]:
            return [Column(title, lambda lane: getattr(lane.station, name), in_words)] * (name in figures.parts)

        who = Column("Place" if "place" in figures.parts else "Equipment", lambda lane: lane.name, is_text=True)
        machine = Column("Machine time", lambda lane: max(lane.machine_times.values(), default=None), brief)
        return [
            Column("Station", lambda lane: lane.station.number),
            *[who] * any(lane.name for lane in figures.lanes),
            *part("Copies", "copies", None),
            Column("Load", lambda lane: lane.load, amount),
            *part("Overhead", "overhead"),
            *part("Set-up", "setup"),
            *part("Allowance", "allowance"),
            Column("Idle", figures.idle, amount),
            Column("Used", figures.utilisation),
            *part("Margin", "margin"),
            *[Column("On time", lambda lane: lane.on_time)] * ("on_time" in figures.parts),
            *[machine] * ("unattended" in figures.parts),
        ]

    def kit(self, lane: Lane) -> list[str]:
        return [f"{name} (needed)" if name in lane.needed else name for name in lane.equipment]

    def work(self, lane: Lane) -> list[str]:
        """The tasks in their order, with their starts and ends, and the leg before the first of each."""
        words, leg = [], None
        for step in lane.steps:
            when = "" if step.start is None or step.end is None else f" ({brief(step.start)}-{brief(step.end)})"
            words.append(f"{step.leg}: " * (step.leg not in (leg, None)) + step.task + when)
            leg = step.leg
        return words
