"""The walk through a station's tasks in their order, which tells when each starts and when each lane is free."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import TypeAlias

import attrs

from albcore.model.numbers import DECIMALS, true_value
from albcore.model.plan import Assignment, Place

Lane: TypeAlias = Place | None
"""What does one task at a time: a place, an equipment that works by itself, or with None the whole station."""

_ZERO = Fraction(0)
_LAST_DECIMAL = Fraction(1, 10**DECIMALS)


@attrs.frozen(kw_only=True)
class Turn:
    """A task in its station's order.

    `setups` come before it, one on each of its `lanes`. `after` has the positions of its predecessors in the order,
    where the station has a schedule, and `exclusive` numbers the groups whose other tasks it may not overlap. `times`
    are those of one unit in each of the line's cases, at the pace of its people. The station does `share` of the units.
    """

    assignment: Assignment
    lanes: tuple[Lane, ...]
    setups: tuple[Fraction, ...]
    after: tuple[int, ...]
    exclusive: tuple[int, ...]
    times: tuple[Fraction, ...]
    share: Fraction
    unattended: Fraction
    variance: Fraction

    def time(self, case: int = 0) -> Fraction:
        """What it adds to the work on a unit."""
        return self.times[case] if self.share == 1 else self.times[case] * self.share


@attrs.frozen
class Walk:
    """`earliest` is when each task could start after those before it, and `free` when each lane has done its last."""

    starts: tuple[Fraction, ...]
    ends: tuple[Fraction, ...]
    earliest: tuple[Fraction, ...]
    free: Mapping[Lane, Fraction]


def walk(turns: Sequence[Turn], times: Sequence[Fraction], *, as_stated: bool = False) -> Walk:
    """Each task starts as soon as it can or, `as_stated`, when its assignment says so."""
    free: dict[Lane, Fraction] = {}
    held: dict[int, Fraction] = {}
    starts: list[Fraction] = []
    ends: list[Fraction] = []
    earliest: list[Fraction] = []
    for turn, time in zip(turns, times, strict=True):
        for lane, setup in zip(turn.lanes, turn.setups, strict=True):
            free[lane] = free.get(lane, _ZERO) + setup
        waits = [ends[before] for before in turn.after]
        if time:
            waits += [free[lane] for lane in turn.lanes]
            waits += [held.get(group, _ZERO) for group in turn.exclusive]
        earliest.append(max(waits, default=_ZERO))
        starts.append(_stated_start(turn, earliest[-1]) if as_stated else earliest[-1])
        ends.append(starts[-1] + time)
        if time or starts[-1] > earliest[-1]:
            free.update({lane: max(free[lane], ends[-1]) for lane in turn.lanes})
        if time:
            held.update({group: max(held.get(group, _ZERO), ends[-1]) for group in turn.exclusive})
    return Walk(tuple(starts), tuple(ends), tuple(earliest), free)


def _stated_start(turn: Turn, earliest: Fraction) -> Fraction:
    """A file keeps six decimals of a start such as a third, so less than that is no difference."""
    if turn.assignment.start is None:
        return earliest
    stated = true_value(turn.assignment.start)
    return earliest if abs(stated - earliest) < _LAST_DECIMAL else stated
