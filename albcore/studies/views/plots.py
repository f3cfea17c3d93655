"""The layout of a plot of marks, with a staircase through them."""

import math
from collections.abc import Iterable, Sequence
from decimal import Decimal

import attrs

from albcore.model.words import amount, shortened, width_of

WIDTH, HEIGHT = 1080, 400
RIGHT, TOP, BOTTOM = WIDTH - 30, 34, HEIGHT - 50
_LETTER_WIDTH, _LINE_HEIGHT = 7, 15
_LONGEST_LABEL = 34
_MOST_TICKS = 7


@attrs.frozen
class Mark:
    """A point of the plot. One without `y` has no plan, and sits on the axis. `kind` is its result's status."""

    x: Decimal
    y: Decimal | None
    kind: str
    label: str
    hint: str


@attrs.frozen
class Dot:
    """A mark in its place. The label is empty where it would cover another."""

    mark: Mark
    x: float
    y: float
    label: str
    label_x: float


@attrs.frozen
class Plot:
    x_title: str
    y_title: str
    left: float
    x_ticks: tuple[tuple[float, str], ...]
    y_ticks: tuple[tuple[float, str], ...]
    dots: tuple[Dot, ...]
    path: str
    limit: tuple[float, str] | None = None


def plot(
    x_title: str,
    y_title: str,
    marks: Sequence[Mark],
    corners: Sequence[tuple[Decimal, Decimal]] = (),
    *,
    labels_left: bool = False,
    limit: tuple[Decimal, str] | None = None,
) -> Plot:
    """Lay out the marks, of which at least one has a `y`, and a line through the corners.

    `limit` is the x and the name of an upright line.
    """
    xs = _ticks([*(mark.x for mark in marks), *(x for x, _ in corners), *([limit[0]] if limit else [])])
    ys = _ticks(mark.y for mark in marks if mark.y is not None)
    left = 16 + _LETTER_WIDTH * max(len(amount(tick)) for tick in ys)

    def x_of(x: Decimal) -> float:
        return left + 20 + (RIGHT - left - 40) * float((x - xs[0]) / (xs[-1] - xs[0]))

    def y_of(y: Decimal | None) -> float:
        return BOTTOM if y is None else BOTTOM - 20 - (BOTTOM - TOP - 30) * float((y - ys[0]) / (ys[-1] - ys[0]))

    dots: list[Dot] = []
    taken: list[tuple[float, float, float]] = []
    for mark in marks:
        x, y, label = x_of(mark.x), y_of(mark.y), shortened(mark.label, _LONGEST_LABEL)
        width = _LETTER_WIDTH * width_of(label)
        start = min(max(x - width - 6 if labels_left else x + 6, left + 2), WIDTH - width)
        if any(start < end and begin < start + width and abs(y - level) < _LINE_HEIGHT for begin, end, level in taken):
            label = ""
        if label:
            taken.append((start, start + width + 4, y))
        dots.append(Dot(mark, x, y, label, start))
    path = "".join(f"{'L' if index else 'M'}{x_of(x):.1f} {y_of(y):.1f}" for index, (x, y) in enumerate(corners))
    x_ticks, y_ticks = (
        tuple((place(tick), amount(tick)) for tick in ticks) for place, ticks in ((x_of, xs), (y_of, ys))
    )
    return Plot(x_title, y_title, left, x_ticks, y_ticks, tuple(dots), path, limit and (x_of(limit[0]), limit[1]))


def _ticks(values: Iterable[Decimal]) -> list[Decimal]:
    """Round values that span all of these, and are whole if they all are."""
    found = list(values)
    low, high = min(found), max(found)
    span = high - low or high or Decimal(1)
    power = Decimal(10) ** (span.adjusted() - 1)
    step = next(power * factor for factor in (2, 5, 10, 20) if span <= _MOST_TICKS * power * factor)
    if all(value == int(value) for value in found):
        step = max(step, Decimal(1))
    first, last = math.floor(low / step), math.ceil(high / step)
    return [step * index for index in range(first, max(last, first + 1) + 1)]
