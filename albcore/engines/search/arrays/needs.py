"""What the members of kits need, in forms that are quick on many kits."""

from collections.abc import Iterator

import numpy as np

from albcore.engines.problem.feasibility import Needs, completions
from albcore.engines.search.kernels.basics import Array


class KitNeeds:
    def __init__(self, needs: Needs, members: int) -> None:
        self._choices = {member: sets for member, sets in needs.items() if any(len(each) != 1 for each in sets)}
        self._needs, self._certain = needs, dict[int, set[int]]()
        for member in needs:
            found = [member]
            for each in found:
                found += {only for one_of in needs.get(each, ()) if len(one_of) == 1 for only in one_of} - set(found)
            self._certain[member] = set(found)
        # Each different list is a bit. The last row is for the padding of a kit.
        lists = {one_of: bit for bit, one_of in enumerate({each: None for sets in needs.values() for each in sets})}
        asks, answers = np.zeros((2, members + 1, len(lists)), bool)
        for member, sets in needs.items():
            asks[member, [lists[one_of] for one_of in sets]] = True
        for one_of, bit in lists.items():
            answers[list(one_of), bit] = True
        self._asks, self._answers = np.packbits(asks, axis=1), np.packbits(answers, axis=1)

    def completed(self, kit: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
        """The kits that meet all needs by adding to this one."""
        members = frozenset(kit).union(*(self._certain.get(member, ()) for member in kit))
        whole = [members] if members.isdisjoint(self._choices) else completions(self._needs, members)
        return (tuple(sorted(each)) for each in whole)

    def are_met(self, kits: Array) -> Array:
        asked, answered = (np.bitwise_or.reduce(table[kits], axis=1) for table in (self._asks, self._answers))
        return np.asarray(~(asked & ~answered).any(axis=1))
