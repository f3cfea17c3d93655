"""The layout of a station's schedule: a row for each who works there, with time running to the right."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import groupby

import attrs

from albcore.checking.view.figures import Figures
from albcore.checking.view.lanes import Workplace
from albcore.model.words import amount, shortened
from albcore.reporting.html.blocks import Block, block_of, letters_in
from albcore.reporting.html.yamazumi import WIDTH, reach_of, round_steps

LEFT, RIGHT, TOP = 112, WIDTH - 40, 24
ROW_HEIGHT, _ROW_GAP = 34, 12
_NAME_LETTERS = 15


@attrs.frozen
class Row:
    name: str
    y: int
    blocks: tuple[Block, ...]


@attrs.frozen
class Gantt:
    """`arrows` lead from the end of a task to one in another row that had to wait for it."""

    station: str
    rows: tuple[Row, ...]
    arrows: tuple[str, ...]
    height: int
    cycle_x: float
    ticks: tuple[tuple[float, str], ...]


def gantt_charts(figures: Figures) -> list[Gantt]:
    """One for each station in use, all on one scale. There are none without schedules."""
    if "start" not in figures.parts:
        return []
    lanes = [lane for lane in figures.lanes if lane.steps]
    top = max(figures.cycle_time, *map(reach_of, lanes)) or Decimal(1)

    def x_of(time: Decimal) -> float:
        return LEFT + (RIGHT - LEFT) * float(time) / float(top)

    def row(index: int, lane: Workplace) -> Row:
        places = ((span, x_of(span.start), x_of(span.length) - LEFT) for span in lane.spans)
        blocks = tuple(block_of(figures.line, span, x, width, letters_in(width), 2) for span, x, width in places)
        return Row(
            shortened(" ".join(filter(None, [lane.name, lane.operator])), _NAME_LETTERS),
            TOP + index * (ROW_HEIGHT + _ROW_GAP),
            blocks,
        )

    ticks = tuple((x_of(value), amount(value)) for value in round_steps(top))
    charts = []
    for number, here in groupby(lanes, lambda lane: lane.station):
        rows = tuple(row(index, lane) for index, lane in enumerate(here))
        height = rows[-1].y + ROW_HEIGHT + 6
        charts.append(
            Gantt(
                figures.line.station_label(number), rows, tuple(_arrows(rows)), height, x_of(figures.cycle_time), ticks
            )
        )
    return charts


def _arrows(rows: Sequence[Row]) -> Iterator[str]:
    blocks = [(row, block, block.span.step) for row in rows for block in row.blocks if block.span.step]
    row_of = {step.task: row for row, block, step in reversed(blocks) if block.span.kind == "task"}
    for row, block, step in blocks:
        for cause in (row_of[task] for task in step.waits_for if block.span.kind == "waiting" and task in row_of):
            if cause is not row:
                end = row.y if cause.y < row.y else row.y + ROW_HEIGHT
                yield f"M{block.at + block.size:.2f} {cause.y + ROW_HEIGHT // 2}V{end}"
