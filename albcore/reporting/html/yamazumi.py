"""The layout of a Yamazumi chart: a stacked bar for each station, operator or side, in rows that fit a page."""

import math
from collections.abc import Iterator, Sequence
from decimal import Decimal

import attrs

from albcore.checking.view.lanes import Workplace
from albcore.checking.view.stations import Station
from albcore.model.line import Line
from albcore.model.words import amount, brief, percent, shortened, width_of
from albcore.reporting.facts import cycle_text
from albcore.reporting.html.blocks import LETTER_WIDTH, Block, block_of, letters_in

WIDTH = 1080
LEFT, RIGHT, TOP = 64, 76, 30
LINE_HEIGHT = 14
MACHINE_WIDTH = 9
_FEWEST_BARS_IN_A_ROW, _MOST_BARS_IN_A_ROW = 9, 16
_BARS_WITH_NAMES_IN_A_ROW, _MOST_BARS_WITH_NAMES = 7, 35
_BAR_SHARE = 0.86
_WIDEST_BAR = 170
_GAP_IN_A_STATION = 3
_MOST_KIT_LINES = 4
_MOST_MACHINES = 3
_LEAST_HEIGHTS_FOR_LINES = (11, 27, 41)
_ROUNDING = Decimal("0.000001")  # A margin is a root, and is rounded up.


@attrs.frozen
class MachineTime:
    """A slim bar beside the operator's: how long a machine that runs on by itself is busy."""

    x: float
    y: float
    hint: str


@attrs.frozen
class Bar:
    """A lane. Heights are those of one of its station's copies, so that every bar has the cycle as its limit.

    `y` is the top of its blocks, and `reach` the time there or, if that is higher, at the top of a machine's bar.
    `kit` is the part of its equipment that fits under it. The first bar of a station has its `number`,
    or its name, with the middle at `number_x`, and a `bracket` of that width under several bars.
    `worst_y` is the height of the longest unit, as far as the chart reaches.
    """

    lane: Workplace = attrs.field(eq=False)
    station: Station
    x: float
    y: float
    reach: Decimal
    width: float
    blocks: tuple[Block, ...]
    machines: tuple[MachineTime, ...]
    load: str
    captions: tuple[str, ...]
    kit: tuple[str, ...]
    more: int
    worst_y: float | None
    number: str = ""
    number_x: float | None = None
    bracket: float = 0


@attrs.frozen
class Yamazumi:
    """Rows of bars on one scale. `base` and `cycle_y` are the heights of zero and of the cycle time."""

    rows: tuple[tuple[Bar, ...], ...]
    bar_width: float
    base: float
    cycle_time: Decimal
    cycle_label: str
    cycle_y: float
    ticks: tuple[tuple[float, str], ...]

    def y_of(self, time: Decimal) -> float:
        return self.base - (self.base - self.cycle_y) * float(time / (self.cycle_time or 1))

    def height_of(self, row: Sequence[Bar]) -> float:
        return self.base + 30 + max(len(bar.captions) + len(bar.kit) + bool(bar.more) for bar in row) * LINE_HEIGHT

    @property
    def kinds(self) -> set[str]:
        """What the bars show, for the legend."""
        bars = [bar for row in self.rows for bar in row]
        kinds = {str(block.span.kind) for bar in bars for block in bar.blocks}
        kinds |= {"worst" for bar in bars if bar.worst_y is not None}
        return kinds | {"machine" for bar in bars if bar.machines}


def yamazumi(
    line: Line,
    stations: Sequence[Station],
    cycle_time: Decimal,
    top: Decimal = Decimal(0),
    beside: Sequence[Workplace] = (),
) -> Yamazumi:
    """Lay out the stations. Charts with the same `top`, `beside` the lanes of the longest one, have the same scale."""
    groups = [list(station.lanes) for station in stations]
    by_number = {station.number: station for station in stations}
    lanes = [lane for group in groups for lane in group]
    top = max(cycle_time, top, *map(reach_of, lanes)) or Decimal(1)
    most = max(beside, lanes, key=len)
    row_count = math.ceil(len(most) / _bars_in_a_row(line, most))
    per_row = math.ceil(len(most) / row_count)
    if (largest := max(map(len, groups))) <= per_row < len(most):
        per_row += largest - 1  # A row may end early, to keep a station's bars together.
    grouped = list(_rows(groups, per_row))
    columns = per_row if len(most) > len(lanes) else max(sum(map(len, row)) for row in grouped)
    pitch = (WIDTH - LEFT - RIGHT) / columns
    scale = _Scale(line, top, 300 if row_count == 1 else 220, min(pitch * _BAR_SHARE, _WIDEST_BAR))

    def bars(row: list[list[Workplace]]) -> Iterator[Bar]:
        column = 0
        for group in row:
            middle, step = LEFT + (column + len(group) / 2) * pitch, scale.bar_width + _GAP_IN_A_STATION
            first = middle - (len(group) * step - _GAP_IN_A_STATION) / 2
            station = by_number[group[0].station]
            label = shortened(station.label, int(len(group) * pitch / (LETTER_WIDTH + 2)))
            own = [scale.bar(lane, station, first + at * step) for at, lane in enumerate(group)]
            bracket = 2 * (middle - first) if len(group) > 1 else 0
            yield attrs.evolve(own[0], number=label, number_x=middle, bracket=bracket)
            yield from own[1:]
            column += len(group)

    rows = tuple(tuple(bars(row)) for row in grouped)
    ticks = tuple((scale.y_of(value), amount(value)) for value in round_steps(top))
    label = cycle_text(line, cycle_time)
    return Yamazumi(rows, scale.bar_width, scale.y_of(Decimal(0)), cycle_time, label, scale.y_of(cycle_time), ticks)


def reach_of(lane: Workplace) -> Decimal:
    """The time at the top of a lane's bar, or of a machine's beside it."""
    added = lane.margin or Decimal(0)
    return max([lane.done + added - min(added, _ROUNDING), *lane.running.values()]) / lane.copies


@attrs.frozen
class _Scale:
    line: Line
    top: Decimal
    height: int
    bar_width: float

    def y_of(self, time: Decimal, copies: int = 1) -> float:
        return TOP + self.height * (1 - float(time) / copies / float(self.top))

    def bar(self, lane: Workplace, station: Station, x: float) -> Bar:
        longest = sorted(lane.running.items(), key=lambda each: -each[1])[:_MOST_MACHINES]
        width = self.bar_width - len(longest) * (MACHINE_WIDTH + 2)
        whose = "" if self.line.equipment else "The machine of task "
        machines = tuple(
            MachineTime(
                x + width + 2 + at * (MACHINE_WIDTH + 2),
                self.y_of(time, lane.copies),
                f"{whose}{name} is busy for {brief(time, self.line.unit)}",
            )
            for at, (name, time) in enumerate(longest)
        )
        blocks = tuple(self._blocks(lane, width))
        kit = () if lane.machine else lane.equipment
        shown = kit if len(kit) <= _MOST_KIT_LINES else kit[: _MOST_KIT_LINES - 1]
        return Bar(
            lane,
            station,
            x,
            min((block.at for block in blocks), default=self.y_of(Decimal(0))),
            reach_of(lane),
            width,
            blocks,
            machines,
            self._load(lane),
            tuple(shortened(text, int(self.bar_width / 6.2)) for text in _captions(lane)),
            shown,
            len(kit) - len(shown),
            worst_y=self.y_of(min(lane.worst / lane.copies, self.top))
            if lane.worst and lane.worst > lane.done
            else None,
        )

    def _blocks(self, lane: Workplace, width: float) -> Iterator[Block]:
        for span in lane.spans:
            if span.length or not (self.line.variants and lane.load):
                y = self.y_of(span.end, lane.copies)
                height = self.y_of(span.start, lane.copies) - y
                lines = sum(height >= least for least in _LEAST_HEIGHTS_FOR_LINES)
                yield block_of(self.line, span, y, height, letters_in(width), lines)

    def _load(self, lane: Workplace) -> str:
        if lane.copies == 1:
            return brief(lane.load)
        each = brief(lane.load / lane.copies)
        whole = f"{brief(lane.load)} ÷ {lane.copies} = {each}"
        return whole if len(whole) * LETTER_WIDTH <= self.bar_width else each


def _captions(lane: Workplace) -> Iterator[str]:
    if lane.name:
        yield lane.name
    if lane.operator:
        yield lane.operator
    if lane.copies > 1:
        yield f"{lane.copies} copies"
    if lane.worst is not None and lane.over_cycle is not None:
        yield f"worst {brief(lane.worst)}"
        yield f"{percent(lane.over_cycle)} over"
    if lane.on_time is not None:
        yield f"{percent(lane.on_time)} on time"


def _rows(groups: Sequence[list[Workplace]], per_row: int) -> Iterator[list[list[Workplace]]]:
    """A station's bars stay in one row, unless they are more than a row holds."""
    row: list[list[Workplace]] = []
    for part in (group[at : at + per_row] for group in groups for at in range(0, len(group), per_row)):
        if sum(map(len, row)) + len(part) > per_row:
            yield row
            row = []
        row.append(part)
    yield row


def _bars_in_a_row(line: Line, lanes: Sequence[Workplace]) -> int:
    """Long ids and long numbers get wider bars, and so do names unless the rows would be many."""
    if len(lanes) <= _MOST_BARS_WITH_NAMES and any(task.name for task in line.tasks):
        return _BARS_WITH_NAMES_IN_A_ROW
    labels = (width_of(step.task) + len(brief(step.work)) + 2 for lane in lanes for step in lane.steps)
    captions = (len(text) - 3 for lane in lanes for text in (brief(lane.load), *_captions(lane)))
    fitting = int((WIDTH - LEFT - RIGHT) * _BAR_SHARE / ((max([*labels, *captions]) + 3) * LETTER_WIDTH))
    return min(max(fitting, _FEWEST_BARS_IN_A_ROW), _MOST_BARS_IN_A_ROW)


def round_steps(top: Decimal) -> list[Decimal]:
    """Up to seven round values from zero to `top`, for an axis. `top` is above zero."""
    power = Decimal(10) ** (top.adjusted() - 1)
    step = next(power * factor for factor in (2, 5, 10, 20) if top <= 6 * power * factor)
    return [step * index for index in range(int(top / step) + 1)]
