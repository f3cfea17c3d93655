"""What is known about a Pareto front: the points found, and the zones in which more could lie.

A point is a tuple of whole numbers, one for each objective. A zone is named by its upper corner, and holds the points
that are below the corner in every objective. The zones hold exactly the points that no known point equals or
dominates (Klamroth, Lacour and Vanderpooten 2015), so the front is complete once each zone is proved empty.
"""

import math
from collections.abc import Iterable

import attrs

Point = tuple[int, ...]
Corner = tuple[float, ...]


@attrs.frozen
class Proof:
    """No plan that is below `corner` in the other objectives has less than `bound` in the objective `axis`."""

    axis: int
    corner: Corner
    bound: float

    def speaks_of(self, corner: Corner) -> bool:
        return all(index == self.axis or value <= self.corner[index] for index, value in enumerate(corner))

    def empties(self, corner: Corner) -> bool:
        return corner[self.axis] <= self.bound and self.speaks_of(corner)


class Region:
    """`points` dominate none of each other, and `zones` are those that are not yet proved empty."""

    def __init__(self, size: int) -> None:
        self.everything: Corner = (math.inf,) * size
        self.points: list[Point] = []
        self.zones: list[Corner] = [self.everything]
        self.proofs = [Proof(axis, self.everything, 0) for axis in range(size)]

    def add(self, point: Point) -> bool:
        """Take the values of a plan, and say whether they are new on the front."""
        if any(_at_most(known, point) for known in self.points):
            return False
        self.points = [known for known in self.points if not _at_most(point, known)] + [point]
        kept = [zone for zone in self.zones if not is_inside(point, zone)]
        parts = dict.fromkeys(
            (*zone[:axis], value, *zone[axis + 1 :])
            for zone in self.zones
            if is_inside(point, zone)
            for axis, value in enumerate(point)
        )
        rivals = [*kept, *parts]
        self.zones = kept + [
            part
            for part in parts
            if not self.is_empty(part) and not any(part != other and _at_most(part, other) for other in rivals)
        ]
        return True

    def prove(self, proof: Proof) -> None:
        self.proofs.append(proof)
        self.zones = [zone for zone in self.zones if not proof.empties(zone)]

    def is_empty(self, corner: Corner) -> bool:
        return any(proof.empties(corner) for proof in self.proofs)

    def least(self, axis: int, corner: Corner) -> float:
        """A bound on one objective, for the plans that are below the corner in the others."""
        return max(proof.bound for proof in self.proofs if proof.axis == axis and proof.speaks_of(corner))

    def bound(self, point: Point, axis: int) -> int:
        """A bound on one objective, for the plans that are no worse than the point in the others."""
        better = tuple(value + (index != axis) for index, value in enumerate(point))
        return point[axis] if self.is_empty(better) else int(self.least(axis, better))

    def extent(self, zone: Corner, axis: int) -> tuple[int, int]:
        """The stretch of one objective that a zone spans between the points around it."""
        values = [point[axis] for point in self.points]
        high = int(min(zone[axis], max(values)))
        around = [point[axis] for point in self.points if point[axis] < high and _at_most(point, zone)]
        return max(around, default=min(high, int(self.least(axis, zone)))), high

    def width(self, zone: Corner, axis: int) -> float:
        """That stretch as a share of the whole front's."""
        low, high = self.extent(zone, axis)
        values = [point[axis] for point in self.points]
        return (high - max(low, min(values))) / max(1, max(values) - min(values))


def is_inside(point: Point, corner: Corner) -> bool:
    return all(value < limit for value, limit in zip(point, corner, strict=True))


def _at_most(one: Iterable[float], other: Iterable[float]) -> bool:
    return all(a <= b for a, b in zip(one, other, strict=True))
