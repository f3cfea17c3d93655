"""The layout of a standard work combination table: an operator's manual, machine and walking time against the takt."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

import attrs

from albcore.checking.view.figures import Figures
from albcore.checking.view.lanes import TITLES, Span, Step, Workplace
from albcore.model.numbers import exact_sum, shown, true_value
from albcore.reporting.html.yamazumi import round_steps


@attrs.frozen
class Stroke:
    """`kind` is manual, machine, walk or wait. It is drawn from `left` for `width`, in percent of the chart."""

    kind: str
    left: float
    width: float


@attrs.frozen
class Element:
    """A task, or else a part of the cycle with that `title`."""

    step: Step | None
    title: str
    manual: Decimal
    machine: Decimal | None
    walk: Decimal | None
    strokes: tuple[Stroke, ...]


@attrs.frozen
class Combination:
    """`waiting` is all of the `takt` that is neither manual work nor walking."""

    elements: tuple[Element, ...]
    takt: Decimal
    takt_at: float
    ticks: tuple[tuple[float, Decimal], ...]

    def total(self, part: str) -> Decimal:
        return exact_sum(getattr(each, part) or Decimal(0) for each in self.elements)

    @property
    def waiting(self) -> Decimal:
        return shown(true_value(self.takt) - true_value(self.total("manual")) - true_value(self.total("walk")))


def is_a_cell(figures: Figures) -> bool:
    """Whether operators walk, or leave machines running. On a U-line a set-up is the way from one task to the next."""
    return bool(figures.parts & {"unattended", "walking"}) or {"leg", "setup"} <= figures.parts


def combination(lane: Workplace, cycle_time: Decimal) -> Combination:
    """Each copy of a station has that many cycles for its unit."""
    takt = true_value(cycle_time) * lane.copies
    top = max([takt, true_value(lane.done), *map(true_value, lane.running.values())]) or Fraction(1)

    def stroke(kind: str, start: Fraction, length: Fraction) -> Stroke:
        return Stroke(kind, float(100 * start / top), float(100 * min(length, top - start) / top))

    def strokes(spans: list[Span], machine: Fraction) -> Iterator[Stroke]:
        for span in spans:
            kind = {"waiting": "wait", "walking": "walk", "setup": "walk"}.get(span.kind, "manual")
            yield stroke(kind, true_value(span.start), true_value(span.length))
            if kind == "manual" and machine:
                # What a machine does after the takt, it does at the start of the next.
                end = true_value(span.end)
                before_takt = min(machine, max(takt - end, Fraction(0)))
                yield stroke("machine", end, before_takt)
                yield stroke("machine", Fraction(0), machine - before_takt)

    def element(step: Step | None, spans: list[Span]) -> Element:
        if step is None:
            return Element(None, TITLES[spans[0].kind], spans[0].length, None, None, tuple(strokes(spans, Fraction(0))))
        machine = true_value(step.unattended or 0) * (step.units or 1) / (step.batch or 1)
        drawn = tuple(each for each in strokes(spans, machine) if each.width > 0)
        return Element(step, "", step.work, shown(machine), step.setup, drawn)

    elements = [element(step, [span for span in lane.spans if span.step is step]) for step in lane.steps]
    elements += [element(None, [span]) for span in lane.spans if span.kind in ("overhead", "allowance")]
    ticks = tuple((float(100 * Fraction(time) / top), time) for time in round_steps(shown(top)))
    return Combination(tuple(elements), shown(takt), float(100 * takt / top), ticks)
