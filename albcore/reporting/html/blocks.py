"""The blocks of which Yamazumi bars and Gantt rows are made, with as much of a label as fits."""

import attrs

from albcore.checking.view.lanes import TITLES, Span
from albcore.errors import listed
from albcore.model.line import Line
from albcore.model.words import brief, shortened, task_label, width_of

LETTER_WIDTH = 7
STRIP_WIDTH = 12
_LABEL_MARGIN = STRIP_WIDTH + 6
_SHORT_TITLES = {"margin": "Margin"}


@attrs.frozen
class Block:
    """A span, drawn from `at` for `size` along the axis of time.

    `label` is its first line. `time` stands behind that or, `is_tall`, on a second line, which has room for `letters`.
    """

    span: Span
    at: float
    size: float
    label: str
    time: str
    is_tall: bool
    letters: int
    hint: str


def letters_in(width: float) -> int:
    return max(0, int((width - _LABEL_MARGIN) / LETTER_WIDTH))


def block_of(line: Line, span: Span, at: float, size: float, letters: int, lines: int) -> Block:
    """A task's id comes first, then its time, and then its name."""
    task = line.task(span.step.task) if span.step and span.kind == "task" else None
    title = "" if task else title_of_span(span)
    hint = f"{title}: {brief(span.length, line.unit)}" if title else ""
    if not task and width_of(title) > letters:
        title = _SHORT_TITLES.get(span.kind, title)
    times = (brief(span.length, line.unit), brief(span.length))
    room = letters if lines > 1 else letters - (width_of(task.id) if task else min(width_of(title), 6)) - 2
    time = next((text for text in times[lines < 2 :] if len(text) <= room), "") if lines else ""
    left = letters - (len(time) + 2 if time and lines == 1 else 0)
    label = "" if not lines or left < 1 else task_label(task, left) if task else shortened(title, left) * (left > 3)
    return Block(span, at, size, label, time, lines > 1 and bool(time), letters, hint)


def title_of_span(span: Span) -> str:
    """What a span that is no task of the lane's own stands for."""
    if span.step and span.kind == "waiting" and span.step.waits_for:
        return f"Waits for {listed(span.step.waits_for)}"
    return f"Needed for {span.step.task}" if span.step and span.kind == "helping" else TITLES[span.kind]
