"""A run in whole numbers, and a first-fit plan for it."""

import math
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import TypeAlias

import albcore
from albcore.checking.loads import work_at
from albcore.model.rules.rulebook import Rulebook

Place: TypeAlias = int | str | None
Key: TypeAlias = tuple[str | None, int, Place]
"""A task's equipment, station and place."""


class UnsupportedError(Exception):
    """The run has something that the model does not state."""


class Numbers:
    """`times` holds each task's options, in the order of work. `cycle` is an upper bound where it is sought."""

    def __init__(self, book: Rulebook) -> None:
        self.book, self.line = book, book.line
        line, self.aim = book.line, book.aims[0].objective.use
        is_known = self.aim in ("station_count", "investment_cost") if line.cycle_time else self.aim == "cycle_time"
        if not is_known or line.variants or line.length or len(book.levels[0]) > 1 or any(r.raw for r in book.rules):
            raise UnsupportedError
        self.scale = math.lcm(*(Fraction(each).denominator for each in set(self._all_times())))
        self.times = {
            task: {machine: self.whole(option.time) for machine, option in line.options_of(task).items()}
            for task in line.workable_order
        }
        longest = sum(max(space.values()) for space in self.times.values())
        self.cycle = self.whole(line.cycle_time) if line.cycle_time else longest
        self.most_copies = max((word.max for word in book.words(albcore.Copies)), default=1)
        self.places: Sequence[Place] = next((word.names for word in book.words(albcore.Places)), (None,))
        self.is_u_line = bool(book.words(albcore.ReturnLeg))
        if not line.cycle_time and not (line.stations and book.words(albcore.Simultaneous)):
            raise UnsupportedError

    def _all_times(self) -> Iterable[Decimal]:
        book = self.book
        yield self.line.cycle_time or Decimal(1)
        yield from (each.time for task in self.line.tasks for each in self.line.options_of(task.id).values())
        for overhead in book.words(albcore.Overhead):
            yield from (overhead.per_change, overhead.measure.station, *overhead.measure.equipment.values())
        yield from (time for word in book.words(albcore.Unattended) for time in word.times.values())
        yield from (time for word in book.words(albcore.Setups) for time in (*word.times.values(), *word.back.values()))
        yield from (word.time for word in book.words(albcore.Changeover))

    def whole(self, time: Decimal | int) -> int:
        return int(time * self.scale)

    def places_of(self, task: str) -> Sequence[Place]:
        return next((word.tasks[task] for word in self.book.words(albcore.Places) if task in word.tasks), self.places)

    def stations_for(self, tasks: Iterable[str]) -> int:
        hands = len(self.line.equipment) if self.book.words(albcore.Simultaneous) else len(self.places)
        work = sum(min(self.times[task].values()) for task in tasks)
        return max(1, -(-work // (self.cycle * self.most_copies * max(1, hands))))

    @cached_property
    def ancestors(self) -> Mapping[str, set[str]]:
        found: dict[str, set[str]] = {}
        for task in self.times:
            before = self.line.task(task).predecessors
            found[task] = set(before).union(*(found[each] for each in before))
        return found

    @cached_property
    def descendants(self) -> Mapping[str, set[str]]:
        found: dict[str, set[str]] = {task: set() for task in self.times}
        for task, ancestors in self.ancestors.items():
            for each in ancestors:
                found[each].add(task)
        return found

    def first_fit(self) -> dict[str, Key]:
        """Fills one workplace after another by positional weight, without the rules. It is empty if that fails."""
        if self.line.stations:
            return {}
        fastest = {task: min(space, key=space.__getitem__) for task, space in self.times.items()}
        least = {task: self.times[task][machine] for task, machine in fastest.items()}
        left = sorted(least, key=lambda task: -least[task] - sum(least[each] for each in self.descendants[task]))
        placed: dict[str, Key] = {}
        station = 0
        while left:
            station, here = station + 1, list[albcore.Assignment]()
            place = None
            while True:
                ready = (task for task in left if all(each in placed for each in self.line.task(task).predecessors))
                tried = (
                    albcore.Assignment(task, station, fastest[task])
                    for task in ready
                    if not here or place in self.places_of(task)
                )
                if not (chosen := next((each for each in tried if self._fits([*here, each])), None)):
                    break
                place = place if here else self.places_of(chosen.task)[0]
                here.append(chosen)
                left.remove(chosen.task)
                placed[chosen.task] = chosen.equipment, station, place
            if not here:
                return {}
        return placed

    def _fits(self, here: Sequence[albcore.Assignment]) -> bool:
        if sum(self.times[each.task][each.equipment] for each in here) > self.cycle * self.most_copies:
            return False
        copies = self.copies_for(here)
        return copies == 1 or (len(here) == 1 and copies <= self.most_copies)

    def copies_for(self, here: Sequence[albcore.Assignment]) -> int:
        kit = list({each.equipment for each in here if each.equipment})
        return work_at(self.book, here, {None: kit}).least_copies(Fraction(self.cycle, self.scale))
