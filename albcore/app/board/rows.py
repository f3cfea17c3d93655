"""The board's rows: the report's Yamazumi chart, with the strips on which a task can be dropped."""

import itertools
from collections.abc import Mapping, Sequence
from decimal import Decimal

import attrs

from albcore.app.rendering import part_macros
from albcore.checking.view.figures import Figures
from albcore.model.plan import Place
from albcore.reporting.html import yamazumi
from albcore.reporting.html.palette import Style

# The heights of the chart, in cycles. With a few steps, most overloads leave the scale of every other bar as it is.
_HEIGHTS = (Decimal("1.2"), Decimal("1.6"), Decimal(2), Decimal(3))


@attrs.frozen
class Column:
    """The strip of a row in which a station's bars stand, or that of one `place`, in percent of the row's width."""

    station: int
    left: float
    width: float
    place: Place | None = None


class Rows:
    """Most moves change one or two rows, so the others are not drawn again. `kinds` are what the legend must show."""

    def __init__(self) -> None:
        self.kinds: set[str] = set()
        self._laid_out: tuple[object, yamazumi.Yamazumi] | None = None
        self._drawn: dict[int, tuple[yamazumi.Yamazumi, str]] = {}

    def draw(
        self, figures: Figures, styles: Mapping[str | None, Style], position: Mapping[str, int], in_view: range | None
    ) -> list[str | None]:
        """A row that has changed and is not `in_view` is left for later, as None."""
        if not figures.stations:
            return []
        tops = (figures.cycle_time * height for height in _HEIGHTS)
        highest = max(map(yamazumi.reach_of, figures.lanes))
        top = next((each for each in tops if each >= highest), Decimal(0))
        if self._laid_out is None or self._laid_out[0] != (figures.line, figures.stations, figures.cycle_time):
            chart = yamazumi.yamazumi(figures.line, figures.stations, figures.cycle_time, top)
            self._laid_out = (figures.line, figures.stations, figures.cycle_time), chart
        chart, rows = self._laid_out[1], list[str | None]()
        self.kinds = chart.kinds
        for index, row in enumerate(chart.rows):
            alone = attrs.evolve(chart, rows=(row,))
            if index not in self._drawn or self._drawn[index][0] != alone:
                if in_view is not None and index not in in_view:
                    rows.append(None)
                    continue
                stations = itertools.groupby(row, lambda bar: bar.station.number)
                columns = [_column(list(bars), chart.bar_width) for _, bars in stations]
                places = [_column([bar], chart.bar_width, bar.lane.place) for bar in row if bar.lane.place]
                html = part_macros().row(alone, columns, places, styles, position, figures.line)
                self._drawn[index] = alone, str(html)
            rows.append(self._drawn[index][1])
        return rows


def _column(bars: Sequence[yamazumi.Bar], bar_width: float, place: Place | None = None) -> Column:
    left, right = bars[0].x, bars[-1].x + bar_width
    return Column(bars[0].station.number, 100 * left / yamazumi.WIDTH, 100 * (right - left) / yamazumi.WIDTH, place)
