"""The layout of a capped measure: a bar for each workplace, under the line of the cap."""

from collections.abc import Sequence
from decimal import Decimal

import attrs

from albcore.checking.view.lanes import place_name
from albcore.model.line import Line
from albcore.model.plan import Place
from albcore.model.words import brief
from albcore.reporting.caps import Cap

LEFT, RIGHT, TOP, BASE, HEIGHT = 4, 70, 20, 110, 130
MOST_CHARTS = 12
_NARROW, _WIDE = 524, 1080
_MOST_BARS_IF_NARROW = 14
_LETTER_WIDTH = 7


@attrs.frozen
class CapBar:
    """The label and the name are empty where there is no room for them."""

    x: float
    y: float
    label: str
    name: str
    hint: str
    is_full: bool


@attrs.frozen
class CapChart:
    cap: Cap
    width: int
    bar_width: float
    cap_y: float
    bars: tuple[CapBar, ...]

    @property
    def is_wide(self) -> bool:
        return self.width == _WIDE


def cap_charts(caps: Sequence[Cap], line: Line) -> list[CapChart]:
    """Of more than fit a page, those that come nearest to their caps."""
    of_stations = [cap for cap in caps if cap.amounts]
    if len(of_stations) > MOST_CHARTS:
        of_stations = sorted(of_stations, key=lambda cap: -cap.share)[:MOST_CHARTS]
    return [_chart(cap, line) for cap in of_stations]


def _initials(place: Place | None) -> str:
    """Such as L1 for "left 1"."""
    if isinstance(place, str):
        return "".join(word[0] if word.isalpha() else word for word in place.upper().split())
    return f".{place}" if place else ""


def _chart(cap: Cap, line: Line) -> CapChart:
    amounts = cap.amounts or {}
    width = _NARROW if len(amounts) <= _MOST_BARS_IF_NARROW else _WIDE
    pitch = (width - LEFT - RIGHT) / len(amounts)
    bar_width, top = min(pitch * 0.8, 64), max(cap.most, cap.highest) or Decimal(1)
    names = [line.station_label(at) + _initials(place) for at, place in amounts]
    every = 1 + int((max(map(len, names)) + 1) * _LETTER_WIDTH / pitch)
    has_labels = max(len(brief(each)) for each in amounts.values()) * _LETTER_WIDTH <= pitch

    def y_of(amount: Decimal) -> float:
        return BASE - (BASE - TOP) * float(amount / top)

    bars = tuple(
        CapBar(
            LEFT + index * pitch + (pitch - bar_width) / 2,
            y_of(amount),
            brief(amount) if has_labels else "",
            "" if index % every else names[index],
            f"{brief(amount)} at station {line.station_label(at[0])} {place_name(at[1])}".rstrip(),
            amount >= cap.most > 0,
        )
        for index, (at, amount) in enumerate(amounts.items())
    )
    return CapChart(cap, width, bar_width, y_of(cap.most), bars)
