"""The layout of the precedence graph: a column for each station, with its tasks from the top down."""

from collections.abc import Iterator, Sequence

import attrs

from albcore.checking.view.stations import Station, Step
from albcore.model.line import Line
from albcore.model.words import shortened, task_label

NODE_WIDTH, NODE_HEIGHT = 132, 34
PADDING = 14
STATIONS_ON_A_PAGE = 6
_GUTTER, _ROW_GAP, _TOP = 48, 16, 44
_COLUMN_PITCH, _ROW_PITCH = NODE_WIDTH + _GUTTER, NODE_HEIGHT + _ROW_GAP
_LEFT = _GUTTER // 2
_LETTERS = 15
Stop = tuple[str, Sequence[Step]]


@attrs.frozen
class Node:
    step: Step
    x: int
    y: int
    label: str


@attrs.frozen
class Column:
    title: str
    x: int
    height: int
    nodes: tuple[Node, ...]


@attrs.frozen
class Arc:
    """A precedence link. `is_far` marks one that passes other stations or leaves the picture."""

    before: str
    after: str
    path: str
    is_far: bool


@attrs.frozen
class Graph:
    columns: tuple[Column, ...]
    arcs: tuple[Arc, ...]
    width: int
    height: int


def stops_of(stations: Sequence[Station]) -> list[Stop]:
    """The title and the tasks of each column, along the way of a unit. On a U-line it passes a station twice."""
    if not any(step.leg for station in stations for step in station.steps):
        return [(f"Station {station.label}", station.steps) for station in stations]
    way = [*((station, "in") for station in stations), *((station, "out") for station in reversed(stations))]
    stops = [(f"Station {at.label}, {leg}", [step for step in at.steps if step.leg == leg]) for at, leg in way]
    return [(title, steps) for title, steps in stops if steps]


def graph(line: Line, stops: Sequence[Stop]) -> Graph:
    """Lay out neighbouring stations of a valid plan. A link to any other station runs to the picture's edge."""

    def column(index: int, title: str, steps: Sequence[Step]) -> Column:
        x = _LEFT + index * _COLUMN_PITCH
        nodes = tuple(
            Node(step, x, _TOP + row * _ROW_PITCH, task_label(line.task(step.task), _LETTERS))
            for row, step in enumerate(steps)
        )
        return Column(shortened(title, _LETTERS + 3), x, _TOP + len(nodes) * _ROW_PITCH, nodes)

    columns = tuple(column(index, *stop) for index, stop in enumerate(stops))
    nodes = [node for each in columns for node in each.nodes]
    width = len(columns) * _COLUMN_PITCH
    return Graph(columns, tuple(_arcs(line, nodes, width)), width, max(each.height for each in columns) + 4)


def pages_of(line: Line, stops: Sequence[Stop]) -> list[Graph]:
    """The graph cut into pieces that fit on paper. There are none where it fits as it is."""
    if len(stops) <= STATIONS_ON_A_PAGE:
        return []
    firsts = range(0, len(stops), STATIONS_ON_A_PAGE)
    return [graph(line, stops[first : first + STATIONS_ON_A_PAGE]) for first in firsts]


def _arcs(line: Line, nodes: Sequence[Node], width: int) -> Iterator[Arc]:
    """A link runs from the last part of a shared task to the first part of the next."""
    first, last = ({node.step.task: node for node in each} for each in (reversed(nodes), nodes))
    for index, (before, after) in enumerate(line.arcs):
        start, end = last.get(before), first.get(after)
        if start and end and end.x - start.x <= _COLUMN_PITCH:
            yield Arc(before, after, _near_path(start, end), is_far=False)
        elif anchor := start or end:
            # Far links run in the gap under a row, so that none seems to touch a task that it only passes.
            lane = anchor.y + NODE_HEIGHT + 4 + index % 3 * 4
            path = f"M{start.x + NODE_WIDTH} {_middle(start)}" if start else f"M0 {lane}"
            if start:
                path += _curve(start.x + NODE_WIDTH, _middle(start), min(start.x + _COLUMN_PITCH, width), lane)
            if end:
                turn = max(end.x - _GUTTER, 0)
                path += f"H{turn}" + _curve(turn, lane, end.x, _middle(end))
            yield Arc(before, after, path if end else f"{path}H{width}", is_far=True)


def _near_path(start: Node, end: Node) -> str:
    if start.x != end.x:
        x, y = start.x + NODE_WIDTH, _middle(start)
        return f"M{x} {y}" + _curve(x, y, end.x, _middle(end))
    if end.y - start.y == _ROW_PITCH:
        return f"M{start.x + NODE_WIDTH // 2} {start.y + NODE_HEIGHT}V{end.y}"
    x, leave, enter = start.x, start.y + NODE_HEIGHT - 6, end.y + 8
    return f"M{x} {leave}C{x - 16} {leave} {x - 20} {enter - 6} {x} {enter}"


def _curve(x: int, y: int, to_x: int, to_y: int) -> str:
    half = (x + to_x) // 2
    return f"C{half} {y} {half - 4} {to_y} {to_x} {to_y}"


def _middle(node: Node) -> int:
    return node.y + NODE_HEIGHT // 2
