"""Simulated annealing that evens out the loads of a plan, within the kits that it has."""

import math
from typing import NamedTuple

from albcore.engines.search.kernels.basics import Array, has, inlined, is_raised, kernel
from albcore.engines.search.kernels.graph import Links
from albcore.engines.search.kernels.layout import FORBIDDEN


class Floor(NamedTuple):
    """A plan. Its stations in use are counted from 0, and `row` is each one's row in `extra`."""

    before: Links
    after: Links
    clash: Array
    extra: Array
    row: Array
    is_movable: Array
    use: Array
    room: Array
    kit: Array
    station: Array
    members: Array
    filled: Array
    used: Array


@inlined
def _window(floor: Floor, task: int) -> tuple[int, int]:
    first, last = 0, len(floor.filled) - 1
    for link in range(floor.before.start[task], floor.before.start[task + 1]):
        first = max(first, floor.station[floor.before.task[link]])
    for link in range(floor.after.start[task], floor.after.start[task + 1]):
        last = min(last, floor.station[floor.after.task[link]])
    return first, last


@inlined
def _change(floor: Floor, station: int, channel: int, coming: int, going: int) -> int:
    use = floor.use[floor.kit[station], channel]
    return int((use[coming] if coming >= 0 else 0) - (use[going] if going >= 0 else 0))


@inlined
def _permits(floor: Floor, station: int, coming: int, going: int) -> bool:
    for channel in range(floor.used.shape[1]):
        after = floor.used[station, channel] + _change(floor, station, channel, coming, going)
        if after > floor.room[floor.kit[station], channel]:
            return False
    if coming < 0:
        return bool(floor.filled[station] > 1)
    for position in range(floor.filled[station] if len(floor.clash) else 0):
        if floor.members[station, position] != going and has(floor.clash, coming, floor.members[station, position]):
            return False
    has_place = going >= 0 or floor.filled[station] < floor.members.shape[1]
    return bool(has_place and floor.is_movable[coming] and floor.extra[floor.row[station], coming] != FORBIDDEN)


@inlined
def _exchange(floor: Floor, station: int, coming: int, going: int) -> None:
    for channel in range(floor.used.shape[1]):
        floor.used[station, channel] += _change(floor, station, channel, coming, going)
    members = floor.members[station]
    for position in range(floor.filled[station]):
        if members[position] == going:
            floor.filled[station] -= 1
            members[position] = members[floor.filled[station]]
            break
    if coming >= 0:
        members[floor.filled[station]], floor.station[coming] = coming, station
        floor.filled[station] += 1


@inlined
def _draw(seed: int) -> int:
    return seed * 6364136223846793005 + 1442695040888963407


@inlined
def _below(seed: int, count: int) -> int:
    return ((seed >> 32) & 0xFFFFFFFF) * count >> 32


@kernel
def anneal(floor: Floor, pace: float, hot: float, cold: float, steps: int, seed: int, stop: Array) -> None:
    """Move and swap tasks to lower the sum of squared idle times."""
    heat, cooling = hot, (cold / hot) ** (1 / steps)
    for _ in range(steps):
        if is_raised(stop):
            return
        heat *= cooling
        seed = _draw(seed)
        task = _below(seed, len(floor.station))
        first, last = _window(floor, task)
        if first == last:
            continue
        seed = _draw(seed)
        source, target = floor.station[task], first + _below(seed, last - first)
        target += target >= source
        seed = _draw(seed)
        position = _below(seed, floor.filled[target] + 1)
        other = floor.members[target, position] if position < floor.filled[target] else -1
        here, there = _change(floor, source, 0, other, task), _change(floor, target, 0, task, other)
        rise = here * (here - 2 * (pace - floor.used[source, 0])) + there * (there - 2 * (pace - floor.used[target, 0]))
        seed = _draw(seed)
        if rise > 0 and (rise > 12 * heat or _below(seed, 1 << 20) >= math.exp(-rise / heat) * (1 << 20)):
            continue
        if not (_permits(floor, target, task, other) and _permits(floor, source, other, task)):
            continue
        if other >= 0:
            floor.station[task] = target
            first, last = _window(floor, other)
            floor.station[task] = source
            if not first <= source <= last:
                continue
        _exchange(floor, source, other, task)
        _exchange(floor, target, task, other)
