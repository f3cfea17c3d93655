"""Where and by whom each task may be done."""

from collections.abc import Iterable, Sequence
from operator import truediv

from albcore.model.plan import Place
from albcore.model.rules.rulebook import Rulebook
from albcore.model.rules.vocabulary import DoneBy


class Crews:
    """What the layouts, the skills and the pins leave to each task."""

    def __init__(self, book: Rulebook) -> None:
        self._places, self._people = book.places, book.people
        self._present = book.people.present if book.people else []
        self._pins: dict[str, list[DoneBy]] = {}
        for pin in book.statements(DoneBy):
            self._pins.setdefault(pin.task, []).append(pin)

    def size(self, task: str) -> int:
        return self._places.crew(task) if self._places else 1

    def places(self, task: str) -> Sequence[Place]:
        """Pins that leave too few places are not heeded, so that the checker can name them."""
        if self._places is None:
            return ()
        left = allowed = self._places.allowed(task)
        for pin in self._pins.get(task, ()):
            if pin.places:
                left = tuple(place for place in left if any(place in self._places.sides[side] for side in pin.places))
        return left if self.team(task, left) else allowed

    def team(self, task: str, offered: Sequence[Place]) -> tuple[Place, ...]:
        """The first of the offered places that make up the task's crew, or none if they cannot."""
        if self._places is None:
            return ()
        chosen: set[Place] = set()
        for side in self._places.needed_sides(task):
            there = [place for place in offered if place in self._places.sides[side]]
            if not there:
                return ()
            chosen.add(there[0])
        for place in offered:
            if len(chosen) < self.size(task):
                chosen.add(place)
        return tuple(place for place in offered if place in chosen) if len(chosen) == self.size(task) else ()

    def able(self, task: str, among: Iterable[str] | None = None) -> list[str]:
        """Those present, or those of `among`, who may do the task. The quickest come first."""
        rates = self._people.rates if self._people else {}
        names = [name for name in (self._present if among is None else among) if task in rates.get(name, ())]
        for pin in self._pins.get(task, ()):
            if pin.operators:
                names = [name for name in names if name in pin.operators]
        # Fractions are slow to compare, and a plant has a million of them.
        return sorted(names, key=lambda name: -truediv(*rates[name][task].as_integer_ratio()))
