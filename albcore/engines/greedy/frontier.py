"""The groups that could be placed next, the most urgent first."""

from bisect import insort
from collections import defaultdict
from collections.abc import Sequence

from albcore.engines.problem import Groups, Problem, Span

_NO_DEADLINE = 10**9


class Frontier:
    """`work` is what each task counts for in a chain. `station` is 0 for a group that is not placed."""

    def __init__(self, problem: Problem, groups: Groups, work: Sequence[float]) -> None:
        self.groups, self.station = groups, [0] * len(groups.members)
        self.sides: list[list[tuple[int, int]]] = [[] for _ in groups.members]
        for rule, sides in enumerate(groups.apart):
            for side, members in enumerate(sides):
                for group in members:
                    self.sides[group].append((rule, side))
        self._spans = defaultdict[int, list[Span]](list)
        for span in groups.spans:
            self._spans[span.first].append(span)
            self._spans[span.then].append(span)
        self.alike = self._alike(problem.station_model.origins)
        self._urgency = _urgency(problem, groups, work).__getitem__
        self._waiting = [len(predecessors) for predecessors in groups.predecessors]
        self.ready = sorted((group for group, count in enumerate(self._waiting) if not count), key=self._urgency)

    def _alike(self, origins: Sequence[int]) -> list[int]:
        """For each group, how many from it on are parts of one task that follow only each other."""
        groups = self.groups
        alike = [1] * len(groups.members)
        for group in reversed(range(len(alike) - 1 if origins else 0)):
            (task, *others), following = groups.members[group], groups.members[group + 1]
            is_next_part = not others and following == [task + 1] and origins[task] == origins[task + 1]
            is_chain = groups.successors[group] == [group + 1] and groups.predecessors[group + 1] == [group]
            if is_next_part and is_chain and self._spans.keys().isdisjoint((group, group + 1)):
                alike[group] += alike[group + 1]
        return alike

    def take(self, groups: range, station: int) -> None:
        """Place a group, or a run of alike ones."""
        self.station[groups.start : groups.stop] = [station] * len(groups)
        self.ready.remove(groups[0])
        for after in self.groups.successors[groups[-1]]:
            self._waiting[after] -= 1
            if not self._waiting[after]:
                insort(self.ready, after, key=self._urgency)

    def give_back(self, groups: range) -> None:
        self.station[groups.start : groups.stop] = [0] * len(groups)
        for after in self.groups.successors[groups[-1]]:
            if not self._waiting[after]:
                self.ready.remove(after)
            self._waiting[after] += 1
        insort(self.ready, groups[0], key=self._urgency)

    def allows(self, group: int, number: int, sides: dict[int, int]) -> bool:
        """Whether the placement rules let it join a station that has these sides of the rules that keep apart."""
        if number not in self.groups.stations.get(group, (number,)):
            return False
        for span in self._spans.get(group, ()):
            first, then = (number if each == group else self.station[each] for each in (span.first, span.then))
            if first and then and not span.allows(then - first):
                return False
        return all(sides.get(rule, side) == side for rule, side in self.sides[group])


def _urgency(problem: Problem, groups: Groups, work: Sequence[float]) -> list[tuple[int, float]]:
    """Groups with a last allowed station go first, and then those that start the longest chain of work.

    A shared task that has been begun goes before all others, so that few stations share it.
    """
    keys = [(0, 0.0)] * len(groups.members)
    for group in reversed(range(len(keys))):
        time = sum(work[task] for task in groups.members[group])
        later = [keys[after] for after in groups.successors[group]]
        deadline = min([max(groups.stations.get(group, [_NO_DEADLINE])), *(key[0] for key in later)])
        keys[group] = (deadline, min((key[1] for key in later), default=0) - time)
    for task, origin in enumerate(problem.station_model.origins):
        if groups.group_of[task] != groups.group_of[origin]:
            keys[groups.group_of[task]] = (0, keys[groups.group_of[task]][1])
    return keys
