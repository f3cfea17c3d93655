"""What each kind of unit takes at each workplace of a plan, exactly, and what an order comes to."""

import math
from collections.abc import Iterator
from fractions import Fraction

import attrs
import numpy as np

from albcore.checking.loads import Work
from albcore.checking.walk import walk
from albcore.model.plan import Place
from albcore.studies.sequencing.problem import LaunchProblem, Marks, Whole
from albcore.studies.subject import Subject
from albcore.studies.units import Variety

_LARGEST_SUM = 2**52  # The bound's prices are finer than the times, and must fit 64 bits too.


@attrs.frozen(eq=False)
class WorkplaceLoads:
    """As in `LaunchProblem`, in whole parts of the line's unit of time.

    Few options reach a station, so its kinds of unit have few `patterns` of work. `excess` is by pattern.
    """

    station: int
    place: Place | None
    copies: int
    room: int
    patterns: Whole
    excess: tuple[int, ...]

    def ends(self, order: Whole) -> list[int]:
        """How far past the cycle each unit would end, were there no helper for it."""
        if max(self.excess) <= 0:
            return [0] * len(order)
        ends = [0] * self.copies
        for position, pattern in enumerate(self.patterns[order].tolist()):
            ends.append(max(0, min(ends[position], self.room) + self.excess[pattern]))
        return ends[self.copies :]

    def overload(self, ends: list[int]) -> int:
        return sum(end - self.room for end in ends if end > self.room)

    def tally(self, units: Whole) -> list[tuple[int, int]]:
        """Each excess that these units have, and how many have it."""
        counts = np.bincount(self.patterns[units], minlength=len(self.excess)).tolist()
        return [(excess, count) for excess, count in zip(self.excess, counts, strict=True) if count]


@attrs.frozen
class Loads:
    """A unit of time has `parts`."""

    workplaces: tuple[WorkplaceLoads, ...]
    parts: int

    @classmethod
    def of(cls, subject: Subject, features: Marks, variety: Variety, drift: Fraction) -> "Loads":
        """`features[kind]` marks the kind's variant or options among the names of the `variety`."""
        rows = []
        for number, work in subject.work.items():
            copies = subject.plan.copies.get(number, 1)
            cycle = copies * subject.cycle
            patterns, times = _times(work, features, variety)
            for place in work.places:
                rows.append((number, place, copies, cycle * drift, patterns, [each[place] - cycle for each in times]))
        parts = math.lcm(*(time.denominator for *_, room, _, excess in rows for time in (room, *excess)))
        workplaces = (
            WorkplaceLoads(number, place, copies, int(room * parts), patterns, tuple(int(t * parts) for t in excess))
            for number, place, copies, room, patterns, excess in rows
        )
        return cls(tuple(workplaces), parts)

    def overload(self, order: Whole) -> Fraction:
        return Fraction(sum(each.overload(each.ends(order)) for each in self.workplaces), self.parts)

    def inherent(self, units: Whole) -> Fraction:
        beyond = (count * max(0, time - each.room) for each in self.workplaces for time, count in each.tally(units))
        return Fraction(sum(beyond), self.parts)

    def problem(self, units: Whole) -> tuple[LaunchProblem, Whole, Fraction]:
        """The problem for these units, the kind in it of each kind here, and its unit of time.

        Workplaces that never fall behind are left out, and kinds that the others cannot tell apart are one.
        Times too fine for 64 bits are rounded towards less overload, so that a bound stays a proof.
        """
        late = [each for each in self.workplaces if max(each.excess) > 0] or self.workplaces[:1]
        largest = len(units) * sum(each.room + max(map(abs, each.excess)) for each in late)
        step = 1 + largest // _LARGEST_SUM
        excess = np.array([np.array([time // step for time in each.excess])[each.patterns] for each in late])
        room = np.array([-(-each.room // step) for each in late], dtype=np.int64)
        # A unit that is short enough to make up any delay is as good as a shorter one.
        excess, merged = np.unique(np.maximum(excess, -room[:, None]), axis=1, return_inverse=True)
        copies = np.array([each.copies for each in late], dtype=np.int64)
        problem = LaunchProblem(np.bincount(merged[units]), np.ascontiguousarray(excess), room, copies)
        return problem, merged, Fraction(step, self.parts)


def _times(work: Work, features: Marks, variety: Variety) -> tuple[Whole, list[dict[Place | None, Fraction]]]:
    """Each kind's pattern of work at the station, and when each operator is done with each pattern."""
    here = {variety.option_of.get(turn.assignment.task) for turn in work.turns}
    matters = np.array([name in here or name in variety.shares for name in variety.names])
    packed = np.packbits(features & matters, axis=1)
    keys = np.ascontiguousarray(packed).view(f"V{packed.shape[1]}").ravel()
    _, firsts, patterns = np.unique(keys, return_index=True, return_inverse=True)
    times = []
    for kind in firsts:
        marks = dict(zip(variety.names, features[kind].tolist(), strict=True))
        done = dict.fromkeys(work.places, Fraction(0))
        for lane, time in work.done(walk(work.turns, list(_task_times(work, marks, variety)))).items():
            done[work.lanes[lane].place] = max(time, done[work.lanes[lane].place])
        times.append(done)
    return patterns, times


def _task_times(work: Work, marks: dict[str, bool], variety: Variety) -> Iterator[Fraction]:
    """The cases are the average, and then each variant or the unit with every option."""
    case = next((case for case, variant in enumerate(variety.shares, 1) if marks[variant]), 1)
    for turn in work.turns:
        option = variety.option_of.get(turn.assignment.task)
        yield turn.time(case) if option is None or marks[option] else Fraction(0)
