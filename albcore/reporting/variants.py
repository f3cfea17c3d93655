"""A plan as each variant sees it, or the unit that has every option."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

import attrs

from albcore.checking.view.figures import Figures
from albcore.model.numbers import rounded_down, true_value
from albcore.model.plan import Plan
from albcore.model.rules.rulebook import Rulebook
from albcore.model.variants import Variant, whole_shares
from albcore.model.words import brief, percent
from albcore.reporting.facts import cycle_text


@attrs.frozen
class CaseLoads:
    """The stations with the times of one kind of unit. `limit` is the most that such a unit may take."""

    title: str
    share: float | None
    limit: Decimal | None
    figures: Figures

    @property
    def note(self) -> str:
        unit = self.figures.line.unit
        longest = max(true_value(lane.done) / lane.copies for lane in self.figures.lanes)
        parts = [] if self.share is None else [f"{percent(self.share)} of the units"]
        parts.append(f"longest {brief(longest, unit)}")
        parts.append("only the average is limited" if self.limit is None else f"limit {brief(self.limit, unit)}")
        return ", ".join(parts)


def by_case(book: Rulebook, plan: Plan, cycle_time: Decimal) -> Iterator[CaseLoads]:
    for index, (case, share) in enumerate(zip(book.timing.cases[1:], _shares(book.line.variants), strict=False), 1):
        limit = None if case.stretch is None else rounded_down(true_value(cycle_time) * case.stretch)
        title = case.name if book.line.variants else "a unit with every option"
        yield CaseLoads(title, share, limit, Figures.of(book, plan, index))


def mix_note(figures: Figures) -> str:
    """What the times of the variants or options are to be held against."""
    line = figures.line
    room = f"the cycle of {cycle_text(line, figures.cycle_time)}"
    room += " times the station's copies" if "copies" in figures.parts else ""
    sentences = [f"Over cycle is the share of units that take longer than {room}."]
    parts = []
    for variant, share in zip(line.variants, _shares(line.variants), strict=False):
        parts.append(f"{variant.name} {percent(share or 0)}")
        if stretch := line.stretch(variant):
            parts[-1] += f" (limit {brief(true_value(figures.cycle_time) * Fraction(stretch), line.unit)})"
    sentences.append(f"Shares of the units: {', '.join(parts)}." if parts else "The worst unit has every option.")
    return " ".join(sentences)


def _shares(variants: tuple[Variant, ...]) -> list[float | None]:
    weights = whole_shares(variants) if variants else []
    return [weight / sum(weights) for weight in weights] or [None]
