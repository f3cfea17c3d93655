"""Kits that hold one seat, such as a person, and only machines that need that seat.

With 25 people and 20 machines there are 500 such machines, but each kit is among the 20 of one seat.
"""

from collections.abc import Iterator

import numpy as np

from albcore.engines.search.arrays.instance import InstanceArrays, Kit


class Seats:
    """`members[seat]` has the seat's machines, each under what else it needs. It is empty on a line without seats."""

    def __init__(self, instance: InstanceArrays) -> None:
        self.members: dict[int, dict[Kit, int]] = {}
        machines = instance.machines
        works = (machines.use[:, 0] <= instance.cycle).any(axis=1)
        certain = {
            member: {only for one_of in instance.needs.get(member, ()) if len(one_of) == 1 for only in one_of}
            for member in np.flatnonzero(works).tolist()
        }
        for weight, room in zip(machines.weight.T, machines.cap_room, strict=True):
            seats = set(np.flatnonzero((2 * weight > room) & ~works).tolist())
            if certain and all(len(seats & needed) == 1 for needed in certain.values()):
                self._sort(certain, seats)
                break

    def _sort(self, certain: dict[int, set[int]], seats: set[int]) -> None:
        for member, needed in certain.items():
            (seat,) = seats & needed
            self.members.setdefault(seat, {})[tuple(sorted(needed - seats))] = member
        needs = [[each for key in own for each in key] for own in self.members.values()]
        is_plain = sum(map(len, self.members.values())) == len(certain) and all(len(set(n)) == len(n) for n in needs)
        # A machine is charged for what it needs, which is right only if no two of a seat need the same.
        if not is_plain or any(each in certain for own in needs for each in own):
            self.members = {}

    def neighbours(self, kit: Kit) -> Iterator[Kit]:
        """The kits with another seat, or with one machine more, less or changed. Their needs are left open."""
        seat = next((member for member in kit if member in self.members), None)
        if seat is None:
            return
        own = self.members[seat]
        held = [key for key, member in own.items() if member in kit]
        for other in self.members.values():
            yield tuple(other[key] for key in held if key in other)
        for rest in [held, *(held[:position] + held[position + 1 :] for position in range(len(held)))]:
            members = tuple(own[key] for key in rest)
            yield members
            yield from ((*members, member) for key, member in own.items() if key not in held)
