"""What each kind of unit takes at each workplace of a plan, exactly, and what an order comes to."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

import attrs
import numpy as np

from albcore.checking.loads import Work
from albcore.checking.walk import walk
from albcore.model.plan import Place
from albcore.studies.sequencing.outcome import Unit
from albcore.studies.sequencing.problem import Problem, Whole
from albcore.studies.subject import Subject
from albcore.studies.units import Range

_LARGEST_SUM = 2**52  # The bound's prices are finer than the times, and must fit 64 bits too.


@attrs.frozen
class WorkplaceLoads:
    """As in `Problem`, in whole parts of the line's unit of time."""

    station: int
    place: Place | None
    copies: int
    room: int
    excess: tuple[int, ...]

    def ends(self, order: Sequence[int]) -> list[int]:
        """How far past the cycle each unit would end, were there no helper for it."""
        late, ends = [0] * self.copies, []
        for position, kind in enumerate(order):
            ends.append(max(0, late[position % self.copies] + self.excess[kind]))
            late[position % self.copies] = min(ends[-1], self.room)
        return ends

    def overload(self, order: Sequence[int]) -> int:
        return sum(end - self.room for end in self.ends(order) if end > self.room) if max(self.excess) > 0 else 0


@attrs.frozen
class Loads:
    """A unit of time has `parts`."""

    workplaces: tuple[WorkplaceLoads, ...]
    parts: int

    @classmethod
    def of(cls, subject: Subject, kinds: Sequence[Unit], variety: Range, drift: Fraction) -> "Loads":
        rows = []
        for number, work in subject.work.items():
            copies = subject.plan.copies.get(number, 1)
            cycle = copies * subject.cycle
            patterns, times = _times(work, kinds, variety)
            for place in work.places:
                rows.append((number, place, copies, cycle * drift, patterns, [each[place] - cycle for each in times]))
        parts = math.lcm(*(time.denominator for *_, room, _, excess in rows for time in (room, *excess)))
        workplaces = []
        for number, place, copies, room, patterns, excess in rows:
            whole = [int(time * parts) for time in excess]
            workplaces.append(
                WorkplaceLoads(number, place, copies, int(room * parts), tuple(whole[at] for at in patterns))
            )
        return cls(tuple(workplaces), parts)

    def overload(self, order: Sequence[int]) -> Fraction:
        return Fraction(sum(each.overload(order) for each in self.workplaces), self.parts)

    def problem(self, order: Sequence[int]) -> tuple[Problem, Whole, Fraction]:
        """The problem for these units, the kind in it of each kind here, and its unit of time.

        Workplaces that never fall behind are left out, and kinds that the others cannot tell apart are one.
        Times too fine for 64 bits are rounded towards less overload, so that a bound stays a proof.
        """
        late = [each for each in self.workplaces if max(each.excess) > 0] or self.workplaces[:1]
        largest = len(order) * sum(each.room + max(map(abs, each.excess)) for each in late)
        step = 1 + largest // _LARGEST_SUM
        excess = np.array([[time // step for time in each.excess] for each in late], dtype=np.int64)
        room = np.array([-(-each.room // step) for each in late], dtype=np.int64)
        # A unit that is short enough to make up any delay is as good as a shorter one.
        excess, merged = np.unique(np.maximum(excess, -room[:, None]), axis=1, return_inverse=True)
        counts = np.bincount(merged[list(order)]).astype(np.int64)
        copies = np.array([each.copies for each in late], dtype=np.int64)
        problem = Problem(counts, np.ascontiguousarray(excess), room, copies)
        return problem, merged.astype(np.int64), Fraction(step, self.parts)


def _times(work: Work, kinds: Sequence[Unit], variety: Range) -> tuple[list[int], list[dict[Place | None, Fraction]]]:
    """Each kind's pattern of work at the station, which are few, and when each operator is done with each."""
    options = {variety.option_of.get(turn.assignment.task) for turn in work.turns}
    patterns: dict[Unit, int] = {}
    seen = (Unit(kind.variant, tuple(name for name in kind.options if name in options)) for kind in kinds)
    of_kind = [patterns.setdefault(unit, len(patterns)) for unit in seen]
    times = []
    for unit in patterns:
        done = dict.fromkeys(work.places, Fraction(0))
        for lane, time in work.done(walk(work.turns, list(_task_times(work, unit, variety)))).items():
            done[work.lanes[lane].place] = max(time, done[work.lanes[lane].place])
        times.append(done)
    return of_kind, times


def _task_times(work: Work, unit: Unit, variety: Range) -> Iterator[Fraction]:
    """The cases are the average, and then each variant or the unit with every option."""
    case = 1 if unit.variant is None else 1 + list(variety.shares).index(unit.variant)
    for turn in work.turns:
        option = variety.option_of.get(turn.assignment.task)
        yield turn.time(case) if option is None or option in unit.options else Fraction(0)
