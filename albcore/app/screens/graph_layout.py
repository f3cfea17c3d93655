"""Lays out the precedence graph from left to right. An arc that spans several columns gets a lane through each."""

import graphlib
import itertools
import json
import statistics
from collections import deque
from collections.abc import Mapping, Sequence
from typing import Any

from albcore.model.words import shortened

Links = Mapping[str, Sequence[str]]
Arc = tuple[str, str]
# A task, or the lane of an arc in one column.
_Spot = str | tuple[Arc, int]
_WIDTH, _HEIGHT, _LANE, _GUTTER, _GAP, _MARGIN = 132, 42, 2, 42, 12, 16
_MOST_LANES = 20_000


def loops_of(links: Links) -> list[list[str]]:
    """Loops, each from a task back to that task, until there is none without their last arcs."""
    rest = {task: [each for each in before if each in links] for task, before in links.items()}
    row = {task: index for index, task in enumerate(links)}
    loops = []
    while True:
        try:
            graphlib.TopologicalSorter(rest).prepare()
        except graphlib.CycleError as error:
            tasks = error.args[1][:-1]
            # The loop closes where it leads back to its earliest row.
            first = min(range(len(tasks)), key=lambda at: row[tasks[at]])
            loops.append(loop := [*tasks[first:], *tasks[: first + 1]])
            rest[loop[-1]] = [each for each in rest[loop[-1]] if each != loop[-2]]
        else:
            return loops


def nearest(links: Links, task: str, most: int) -> dict[str, list[str]]:
    """The graph cut down to the tasks that are fewest arcs away from this one."""
    neighbours: dict[str, list[str]] = {each: [a for a in before if a in links] for each, before in links.items()}
    for after, before in links.items():
        for each in before:
            neighbours.get(each, []).append(after)
    found, waiting = {task}, deque([task])
    while waiting:
        for each in neighbours[waiting.popleft()]:
            if each not in found and len(found) < most:
                found.add(each)
                waiting.append(each)
    return {each: list(before) for each, before in links.items() if each in found}


def layout_of(links: Links, names: Mapping[str, str], times: Mapping[str, str]) -> str:
    """The JSON that graph.js draws."""
    loops = loops_of(links)
    closing = {(loop[-2], loop[-1]) for loop in loops}
    in_loop = {arc for loop in loops for arc in itertools.pairwise(loop)}
    arcs = list(dict.fromkeys((each, task) for task, before in links.items() for each in before if each in links))
    column = _columns(links, [arc for arc in arcs if arc not in closing])
    has_lanes = sum(column[after] - column[before] for before, after in arcs) < _MOST_LANES
    ways: dict[Arc, list[_Spot]] = {}
    for arc in arcs:
        lanes = [(arc, at) for at in range(column[arc[0]] + 1, column[arc[1]])] if has_lanes else []
        ways[arc] = [arc[0], *lanes, arc[1]]
    forward = [way for arc, way in ways.items() if arc not in closing]
    # The first pass finds the height of each task's successors, at which the second puts those without predecessors.
    first = _middles(column, forward, {})
    middle = _middles(column, forward, {way[0]: first[way[1]] for way in forward})
    bottom = max(middle.values(), default=0) + _HEIGHT

    def left(spot: _Spot) -> int:
        return _MARGIN + (column[spot] if isinstance(spot, str) else spot[1]) * (_WIDTH + _GUTTER)

    def drawn(arc: Arc) -> dict[str, Any]:
        points = [(left(spot), middle[spot]) for spot in (arc if arc in closing else ways[arc])]
        (x, y), (to_x, to_y) = points[:2]
        if arc in closing:
            x, to_x = x + _WIDTH // 2 + 8, to_x + _WIDTH // 2 - 8
            path = f"M{x} {y + _HEIGHT // 2}V{bottom}H{to_x}V{to_y + _HEIGHT // 2}"
            handle = (x + to_x) // 2, bottom
        else:
            path, handle = f"M{x + _WIDTH} {y}", (x + _WIDTH + _GUTTER // 2, (y + to_y) // 2)
            for (x, y), (to_x, to_y) in itertools.pairwise(points):
                path += f"H{x + _WIDTH}C{x + _WIDTH + 28} {y} {to_x - 28} {to_y} {to_x} {to_y}"
        ends = {"key": f"{arc[0]} → {arc[1]}", "before": arc[0], "after": arc[1]}
        return ends | {"path": path, "x": handle[0], "y": handle[1], "isInLoop": arc in in_loop}

    nodes = [
        {"id": task, "label": shortened(task, 10), "name": shortened(names[task], 19), "time": times.get(task, "")}
        | {"title": f"{task} {names[task]}", "x": left(task), "y": middle[task] - _HEIGHT // 2}
        | {"isInLoop": any(task in loop for loop in loops)}
        for task in links
    ]
    size = {"width": max(map(left, links), default=0) + _WIDTH + _MARGIN, "height": bottom + _MARGIN}
    return json.dumps({"nodes": nodes, "arcs": [drawn(arc) for arc in arcs], "nodeWidth": _WIDTH, **size})


def _columns(links: Links, arcs: Sequence[Arc]) -> dict[str, int]:
    """Each task stands right of its predecessors. One that has none stands just before its first successor."""
    before: dict[str, list[str]] = {task: [] for task in links}
    after: dict[str, list[str]] = {task: [] for task in links}
    for first, then in arcs:
        before[then].append(first)
        after[first].append(then)
    column: dict[str, int] = {}
    for task in graphlib.TopologicalSorter(before).static_order():
        column[task] = max((column[each] + 1 for each in before[task]), default=0)
    loose = [task for task in links if not before[task] and not after[task]]
    column |= {
        task: min(column[each] for each in after[task]) - 1 for task in links if after[task] and not before[task]
    }
    # Tasks without arcs fill a block, which one long column would not show at a glance.
    column |= {task: index % 6 for index, task in enumerate(loose)}
    return {task: column[task] for task in links}


def _middles(
    column: Mapping[str, int], ways: Sequence[Sequence[_Spot]], hints: Mapping[_Spot, int]
) -> dict[_Spot, int]:
    """Each spot goes as near to the height of its predecessors as the spots above it allow."""
    before: dict[_Spot, list[_Spot]] = {task: [] for task in column}
    for way in ways:
        for first, then in itertools.pairwise(way):
            before.setdefault(then, []).append(first)
    columns: dict[int, list[_Spot]] = {}
    for spot in before:
        columns.setdefault(column[spot] if isinstance(spot, str) else spot[1], []).append(spot)
    middle: dict[_Spot, int] = {}
    for _, spots in sorted(columns.items()):
        wish = {spot: statistics.median_low(middle[a] for a in before[spot]) for spot in spots if before[spot]}
        wish |= {spot: hints[spot] for spot in spots if spot in hints and spot not in wish}
        top = _MARGIN
        for spot in [*sorted(wish, key=wish.__getitem__), *(spot for spot in spots if spot not in wish)]:
            half = (_HEIGHT if isinstance(spot, str) else _LANE) // 2
            # Following every wish would let the graph drift ever further down.
            middle[spot] = max(top + half, min(wish.get(spot, 0), top + half + 2 * _HEIGHT))
            top = middle[spot] + half + _GAP
    return middle
