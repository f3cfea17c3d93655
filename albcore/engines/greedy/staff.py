"""Who is still free, and how much the work that is left depends on each of them."""

from collections import Counter
from collections.abc import Iterable, Sequence

from albcore.engines.problem import Problem


class Staff:
    """Sets of people are bits. Tasks that need as many of the same people are counted together, as one skill."""

    def __init__(self, problem: Problem, times: Sequence[int]) -> None:
        layout, self._times = problem.station_model, times
        self._skill = [
            (
                sum(1 << index for index, person in enumerate(layout.people) if person.options[task]),
                layout.crews[task].size if layout.crews else 1,
            )
            for task in range(problem.size)
        ]
        self._work = Counter[tuple[int, int]]()
        self.add_work(range(problem.size), 1)
        self.free = (1 << len(layout.people)) - 1
        self._by_demand = sorted(range(len(layout.people)), key=lambda person: self.demand_for([person]))

    def add_work(self, tasks: Iterable[int], sign: int) -> None:
        for task in tasks:
            self._work[self._skill[task]] += sign * (self._times[task] + 1)

    def toggle(self, people: Iterable[int]) -> None:
        """Seat these people, or free them again."""
        self.free ^= sum(1 << person for person in people)

    def least_needed_first(self) -> list[int]:
        return [person for person in self._by_demand if self.free >> person & 1]

    def can_do(self, person: int, task: int) -> bool:
        return bool(self._skill[task][0] >> person & 1)

    def demand_for(self, people: Iterable[int]) -> float:
        """Their part of the work that is left, if those who can do a task share it evenly."""
        own = sum(1 << person for person in people)
        shared = ((work, able & self.free) for (able, _), work in self._work.items() if work and able & own)
        return sum(work * (able & own).bit_count() / able.bit_count() for work, able in shared)

    def stranded_without(self, people: Iterable[int]) -> int:
        """The work that is left and that the others cannot do."""
        others = self.free & ~sum(1 << person for person in people)
        return sum(work for (able, crew), work in self._work.items() if work and (able & others).bit_count() < crew)
