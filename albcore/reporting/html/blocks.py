"""The blocks of which Yamazumi bars and Gantt rows are made, with as much of a label as fits."""

import attrs

from albcore.checking.view.lanes import TITLES, Span, Step
from albcore.errors import harmless, listed
from albcore.model.line import Line
from albcore.model.words import brief, shortened, task_label, width_of

LETTER_WIDTH = 7
STRIP_WIDTH = 12
_LABEL_MARGIN = STRIP_WIDTH + 6
_SHORT_TITLES = {"margin": "Margin", "walking": "Walk"}
_FEWEST_LETTERS_OF_A_NAME = 5


@attrs.frozen
class Block:
    """A span, drawn from `at` for `size` along the axis of time. A line of it has room for `letters`.

    `label` is its first line, and `more` the rest of a long name. `time` stands behind the label or, `is_tall`, on a
    last line, with the `detail` if that fits.
    """

    span: Span
    at: float
    size: float
    label: str
    more: str
    time: str
    detail: str
    is_tall: bool
    letters: int
    hint: str


def letters_in(width: float) -> int:
    return max(0, int((width - _LABEL_MARGIN) / LETTER_WIDTH))


def block_of(line: Line, span: Span, at: float, size: float, letters: int, lines: int) -> Block:
    """A task's id comes first, and then its name and its time, as far as they fit."""
    step = span.step if span.kind == "task" else None
    task = line.task(step.task) if step else None
    title = "" if task else title_of_span(span)
    hint = f"{title}: {brief(span.length, line.unit)}" if title else ""
    if not task and width_of(title) > letters:
        title = _SHORT_TITLES.get(span.kind, title)
    time, more = "", ""
    if lines > 1:
        time = next((text for text in (brief(span.length, line.unit), brief(span.length)) if len(text) <= letters), "")
    elif lines:
        first = width_of(task_label(task, letters)) if task else min(width_of(title), 6)
        time = text if len(text := brief(span.length)) <= letters - first - 2 else ""
    left = letters - len(time) - 2 if time and lines == 1 else letters
    if not lines or left < (1 if task else 4):
        label = ""
    elif task and lines > 2 and width_of(task.id) <= letters and letters > _FEWEST_LETTERS_OF_A_NAME:
        label, more = _on_two_lines(f"{task.id} {task.name}".rstrip(), letters)
    else:
        label = task_label(task, left) if task else shortened(title, left)
    return Block(
        span, at, size, label, more, time, _detail(step) if step else "", lines > 1 and bool(time), letters, hint
    )


def _on_two_lines(text: str, letters: int) -> tuple[str, str]:
    words = harmless(text).split(" ")
    fitting = max((n for n in range(1, len(words) + 1) if width_of(" ".join(words[:n])) <= letters), default=1)
    return " ".join(words[:fitting]), shortened(" ".join(words[fitting:]), letters)


def _detail(step: Step) -> str:
    if step.units != step.batch:
        return f"{step.units}/{step.batch}"
    return "crew" if step.places else step.leg or ""


def title_of_span(span: Span) -> str:
    """What a span that is no task of the lane's own stands for."""
    if span.step and span.kind == "waiting" and span.step.waits_for:
        return f"Waits for {listed(span.step.waits_for)}"
    return f"Needed for {span.step.task}" if span.step and span.kind == "helping" else TITLES[span.kind]
