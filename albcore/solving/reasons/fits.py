"""What the layouts make of a few tasks at one station."""

from collections.abc import Sequence
from fractions import Fraction

import attrs

from albcore.checking.loads import Work, work_at
from albcore.model.numbers import rounded_down, rounded_up, true_value
from albcore.model.plan import Assignment
from albcore.model.rows import Option
from albcore.model.rules.stations import Allowance, Changeover, Copies, Overhead, Setups, Unattended, Variation
from albcore.solving.reasons.facts import Facts
from albcore.solving.reasons.words import joined, timed

# A layout's numbers may have been rounded, so what misses by less than this for each task is left to the engines.
DOUBT = Fraction(1, 10**4)
_ADDITIONS = {Overhead: "overhead", Allowance: "allowance", Variation: "margin", Unattended: "machine time"}


class Fits:
    """`least` is true of every plan, and so leaves out set-ups, which other tasks can shorten. `enough` has them."""

    def __init__(self, facts: Facts) -> None:
        self.facts, book = facts, facts.book
        self.cycle = true_value(facts.cycle or 0)
        words = tuple(each for each in book.layout if not isinstance(each[1], Setups | Changeover))
        self._without_setups = attrs.evolve(book, layout=words)
        self.adding = facts.layouts(*_ADDITIONS)
        self.overhead = rounded_down(
            sum((true_value(word.measure.station) for word in book.words(Overhead)), Fraction(0))
        )

    def least(self, option: Option) -> Work:
        here = [Assignment(option.task, 1, option.equipment)]
        return work_at(self._without_setups, here, {None: self.facts.least_kit(option.equipment)})

    def may_fit(self, option: Option) -> bool:
        return self.least(option).fits(self.facts.most_copies, self.cycle + DOUBT)

    def enough(self, tasks: Sequence[str]) -> Fraction:
        """A time within which one station does these tasks in this order."""
        chosen = [min(self.facts.spaces[task].values(), key=lambda option: self._time([option])) for task in tasks]
        return self._time(chosen)

    def _time(self, options: Sequence[Option]) -> Fraction:
        kit = list(dict.fromkeys(each.equipment for each in options if each.equipment is not None))
        for machine in kit:
            for one_of in self.facts.book.needs.get(machine, ()):
                kit += one_of[:1] if set(one_of).isdisjoint(kit) else ()
        here = [Assignment(each.task, 1, each.equipment) for each in options]
        return work_at(self.facts.book, here, {None: kit}).shortest_cycle(1)

    def additions(self) -> str:
        """Such as " with its overhead and margin"."""
        parts = [noun for kind, noun in _ADDITIONS.items() if self.facts.book.words(kind)]
        return f" with the {joined(parts)}" if parts else ""

    def room(self) -> str:
        line, copies = self.facts.line, self.facts.most_copies
        cycle = f"the cycle time is {timed(line, line.cycle_time)}"
        return f"{cycle}, for each of at most {copies} copies" if copies > 1 else cycle

    def cycle_for(self, tasks: Sequence[str]) -> str:
        return timed(self.facts.line, rounded_up(self.enough(tasks) / self.facts.most_copies))


def copies_remedy(fits: Fits, *, with_lines: bool) -> str:
    """A sentence on parallel stations, with a `max` for the longest task or group of tasks that share a station.

    It is empty where the run's layouts or rules allow no copies.
    """
    facts, book = fits.facts, fits.facts.book
    refusals = (kind for rule in book.rules for kind in rule.constraint.refused_layouts)
    if book.has_schedules or any(issubclass(Copies, kind) for kind in refusals):
        return ""
    if not with_lines:
        return "" if book.words(Copies) else " Or use parallel_stations."
    cycle = true_value(facts.line.cycle_time or 1)
    groups = (group.tasks for group in facts.groups if all(facts.spaces[task] for task in group.tasks))
    most = max(-(-fits.enough(tasks) // cycle) for tasks in groups)
    if names := facts.layouts(Copies):
        is_listed = any(word.tasks is not None for word in book.words(Copies))
        return f" Or raise max of {names[0]} to {most}{', with every long task among its tasks' * is_listed}."
    return (
        " Or let several copies of a station take turns, with these lines at the end of the run file:\n"
        f'[[layout]]\nuse = "parallel_stations"\nmax = {most}'
    )
