"""What the layouts and the people make of a few tasks at one station."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property

import attrs

from albcore.checking.loads import Work, work_at
from albcore.model.numbers import rounded_down, true_value
from albcore.model.plan import Assignment
from albcore.model.remedy import Remedy
from albcore.model.rules.base import Layout
from albcore.model.rules.mixes import refused_mixes, unsupported_mixes
from albcore.model.rules.stations import (
    MOST_UNITS,
    Allowance,
    Changeover,
    Copies,
    LayoutStatement,
    Overhead,
    Setups,
    Shared,
    Unattended,
    Variation,
    Walking,
)
from albcore.solving.reasons.facts import Facts
from albcore.solving.reasons.remedies import Way
from albcore.solving.reasons.words import joined, timed

# A layout's numbers may have been rounded, so what misses by less than this for each task is left to the engines.
DOUBT = Fraction(1, 10**4)
_ADDITIONS = {Overhead: "overhead", Allowance: "allowance", Variation: "margin", Unattended: "machine time"}
_USUAL_BATCH = 20
_NEW_LAYOUTS = {
    "shared_tasks": "let stations share a task's units",
    "parallel_stations": "let several copies of a station take turns",
}


class Fits:
    """`least` is true of every plan, and so leaves out set-ups, which other tasks can shorten. `enough` has them."""

    def __init__(self, facts: Facts) -> None:
        self.facts, book = facts, facts.book
        self.cycle = true_value(facts.cycle or 0)
        words = tuple(each for each in book.layout if not isinstance(each[1], Setups | Changeover | Walking))
        self._without_setups = attrs.evolve(book, layout=words)
        self.adding = facts.layouts(*_ADDITIONS)
        self.overhead = rounded_down(
            sum((true_value(word.measure.station) for word in book.words(Overhead)), Fraction(0))
        )

    def least(self, task: str, equipment: str | None) -> Work:
        """The work of a station that does nothing but the task, or the part of it that some station must do."""
        alone = attrs.evolve(self._assignment(task, equipment), units=self.facts.least_units(task))
        return work_at(self._without_setups, [alone], {alone.place: self.facts.least_kit(equipment)})

    def may_fit(self, task: str, equipment: str | None) -> bool:
        return self.least(task, equipment).fits(self.facts.most_copies, self.cycle + DOUBT)

    def enough(self, tasks: Sequence[str], units: int | None = None) -> Fraction:
        """A time within which one station does these tasks in this order, each by the quickest people."""
        ways = ([self._assignment(task, name) for name in self.facts.spaces[task]] for task in tasks)
        here = [min(each, key=lambda alone: self._time([alone])) for each in ways]
        return self._time([attrs.evolve(each, units=units) for each in here] if units else here)

    def additions(self) -> str:
        """Such as " with the overhead and margin"."""
        parts = [noun for kind, noun in _ADDITIONS.items() if self.facts.book.words(kind)]
        return f" with the {joined(parts)}" if parts else ""

    def room(self) -> str:
        line, copies = self.facts.line, self.facts.most_copies
        cycle = f"the cycle time is {timed(line, line.cycle_time)}"
        return f"{cycle}, for each of at most {copies} copies" if copies > 1 else cycle

    def longer_cycle(self, tasks: Sequence[str]) -> Way:
        units = self.facts.most_units(tasks[0]) if len(tasks) == 1 else None
        return self.facts.ways.cycle_time(self.enough(tasks, units) / self.facts.most_copies)

    def _assignment(self, task: str, equipment: str | None) -> Assignment:
        crews = self.facts.crews
        operators = self.facts.able[task][: crews.size(task)]
        return Assignment(task, 1, equipment, places=crews.team(task, crews.places(task)), operators=operators)

    def _time(self, here: Sequence[Assignment]) -> Fraction:
        kits = {}
        for place in {each.place for each in here}:
            kit = list(dict.fromkeys(e.equipment for e in here if e.place == place and e.equipment is not None))
            for machine in kit:
                for one_of in self.facts.book.needs.get(machine, ()):
                    if set(one_of).isdisjoint(kit):
                        kit += one_of[:1]
            kits[place] = kit
        return work_at(self.facts.book, here, kits).shortest_cycle(1)


class MoreHands:
    """The layouts under which work may be longer than the cycle, as far as the run's layouts and rules allow them.

    Only the first reason has lines to paste. Their numbers suit every task, and tasks that must share a station.
    """

    def __init__(self, fits: Fits) -> None:
        self.fits, self.facts = fits, fits.facts
        self._is_first = True

    def ways(self, tasks: Sequence[str]) -> list[Way]:
        is_alone = len(self.facts.groups[self.facts.group_index[tasks[0]]].tasks) == 1
        offers = self._offers if is_alone else [each for each in self._offers if each["use"] != "shared_tasks"]
        ways = [*self._more_copies(), *(self._more_sharing() if is_alone else ())]
        ways += [_new_layout(keys, has_lines=self._is_first and keys is offers[-1]) for keys in offers]
        self._is_first = False
        return ways

    @cached_property
    def _longest(self) -> Fraction:
        groups = (group.tasks for group in self.facts.groups if all(map(self.facts.spaces.get, group.tasks)))
        return max(map(self.fits.enough, groups), default=Fraction(0))

    @property
    def _cycles(self) -> int:
        return math.ceil(self._longest / true_value(self.facts.line.cycle_time or 1))

    @property
    def _batch(self) -> int | None:
        """One of which a unit fits what the overhead leaves of the cycle."""
        room = true_value(self.facts.line.cycle_time or 1) - true_value(self.fits.overhead)
        return math.ceil(self._longest / room) if room * MOST_UNITS >= self._longest and room > 0 else None

    @cached_property
    def _offers(self) -> list[dict[str, object]]:
        """The keys of each layout that the run could add."""
        offers: list[dict[str, object]] = []
        if self._batch and self._would_mix(Shared(_USUAL_BATCH)):
            batch = {"batch": self._batch} if self._batch > _USUAL_BATCH else {}
            offers.append({"use": "shared_tasks", **batch})
        if self._would_mix(Copies(1)):
            offers.append({"use": "parallel_stations", "max": self._cycles})
        return offers

    def _more_copies(self) -> Iterator[Way]:
        for layout, word in zip(self.facts.layouts(Copies), self.facts.book.words(Copies), strict=True):
            words = f"Or raise max of {layout} to {self._cycles}"
            keys: dict[str, object] = {"max": self._cycles}
            if word.tasks is not None:
                words += ", with every long task among its tasks"
                keys["tasks"] = None
            remedy = Remedy(f"allow {self._cycles} copies of a station")
            if str(layout) == "parallel_stations":
                remedy = self.facts.ways.change(layout, remedy.words, **keys)
            yield Way(f"{words}.", (remedy,))

    def _more_sharing(self) -> Iterator[Way]:
        for layout, word in zip(self.facts.layouts(Shared), self.facts.book.words(Shared), strict=True):
            keys: dict[str, object] = {key: None for key in ("max", "tasks") if getattr(word, key) is not None}
            steps = [f"remove {joined(keys)}"] if keys else []
            if self._batch and self._batch > word.batch:
                keys["batch"] = self._batch
                steps.append(f"raise batch to {self._batch}")
            if keys and self._batch and str(layout) == "shared_tasks":
                remedy = self.facts.ways.change(layout, "let more stations share a task", **keys)
                yield Way(f"Or {remedy.words}: in {layout}, {joined(steps)}.", (remedy,))

    def _would_mix(self, word: LayoutStatement) -> bool:
        book = self.facts.book
        is_raw = any(rule.raw for rule in book.rules) or any(aim.goal is None for aim in book.aims)
        if book.words(type(word)) or (is_raw and isinstance(word, Shared)):
            return False
        words = [*book.layout, (_Offered(), word)]
        statements = [(rule.constraint, said) for rule in book.rules for said in rule.statements]
        refusals = refused_mixes(book.line, words, (rule.constraint for rule in book.rules))
        return not any(unsupported_mixes(book.line, words, statements)) and not any(refusals)


class _Offered(Layout):
    """Stands for the layout that a remedy would add."""


def _new_layout(keys: dict[str, object], *, has_lines: bool) -> Way:
    words = _NEW_LAYOUTS[str(keys["use"])]
    remedies = (Remedy(words, "layout", None, keys),)
    if not has_lines:
        return Way(f"Or {words}, with {keys['use']}.", remedies)
    lines = "".join(f'\n{key} = "{value}"' if key == "use" else f"\n{key} = {value}" for key, value in keys.items())
    return Way(f"Or {words}, with these lines at the end of the run file:\n[[layout]]{lines}", remedies)
