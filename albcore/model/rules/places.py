"""The places of a station, and which of them each task needs, from all that the layouts say."""

from collections.abc import Iterator, Mapping, Sequence

import attrs

from albcore.errors import listed
from albcore.model.line import Line
from albcore.model.plan import Place
from albcore.model.rules.stations import Crew, Places


@attrs.frozen
class StationPlaces:
    """`sides` gives the places that each name in a layout's words stands for. A place stands for itself."""

    names: tuple[Place, ...]
    sides: Mapping[Place, tuple[Place, ...]]
    _allowed: Mapping[str, tuple[Place, ...]]
    _needed: Mapping[str, tuple[Place, ...]]
    _crews: Mapping[str, int]

    def allowed(self, task: str) -> tuple[Place, ...]:
        """The places at which the task may be done."""
        return self._allowed.get(task, self.names)

    def needed_sides(self, task: str) -> tuple[Place, ...]:
        """The sides on each of which one of the task's crew must stand."""
        return self._needed.get(task, ())

    def crew(self, task: str) -> int:
        """How many operators do the task."""
        return max(self._crews.get(task, 1), len(self.needed_sides(task)))

    @property
    def has_crews(self) -> bool:
        return any(self.crew(task) > 1 for task in (*self._crews, *self._needed))

    def crews_without_room(self, line: Line) -> Iterator[str]:
        for task in dict.fromkeys([*self._crews, *self._needed]):
            allowed = self.allowed(task)
            if self.crew(task) > len(allowed):
                yield (
                    f"{line.task(task).place} has a crew of {self.crew(task)}, and a station has {len(allowed)} "
                    f"for it: {listed(allowed)}. Allow more operators at a station, or make the crew smaller."
                )
            elif lacking := [side for side in self.needed_sides(task) if set(self.sides[side]).isdisjoint(allowed)]:
                yield f"{line.task(task).place} needs an operator at {listed(lacking)}, and is not allowed there."


def is_counted(word: Places) -> bool:
    return all(isinstance(name, int) for name in word.names)


def station_places(words: Sequence[Places], crews: Sequence[Crew]) -> StationPlaces:
    """One word gives the places as they are. Of two, the one that counts them multiplies the other's."""
    first, *others = sorted(words, key=is_counted)
    sides: dict[Place, tuple[Place, ...]] = {name: (name,) for name in first.names}
    names = first.names
    if others:
        numbers = others[0].names
        sides = {side: tuple(f"{side} {number}" for number in numbers) for side in first.names}
        names = tuple(place for places in sides.values() for place in places)
        sides |= {number: tuple(f"{side} {number}" for side in first.names) for number in numbers}
        sides |= {place: (place,) for place in names}
    allowed: dict[str, tuple[Place, ...]] = {}
    needed: dict[str, tuple[Place, ...]] = {}
    for word in words:
        for task, own in word.tasks.items():
            meant = {place for side in own for place in sides[side]}
            allowed[task] = tuple(place for place in allowed.get(task, names) if place in meant)
        for task in word.at_each:
            needed[task] = (*needed.get(task, ()), *word.names)
    sizes: dict[str, int] = {}
    for task, size in (each for word in crews for each in word.sizes.items()):
        sizes[task] = max(size, sizes.get(task, 1))
    return StationPlaces(names, sides, allowed, needed, sizes)
