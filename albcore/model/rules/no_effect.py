"""Rules that every plan of a line keeps anyway. Only what can be seen without a search is found."""

from collections.abc import Iterable
from fractions import Fraction

from albcore.model.line import Line
from albcore.model.numbers import true_value
from albcore.model.rules.base import Constraint, defines
from albcore.model.rules.measure import Measure
from albcore.model.rules.presence import AnyOf
from albcore.model.rules.properties import Property, properties_of
from albcore.model.rules.rulebook import Rulebook
from albcore.model.rules.vocabulary import (
    Allowed,
    Apart,
    Distance,
    Forbid,
    LineCap,
    Needs,
    NotAfter,
    Statement,
    StationCap,
    Together,
)


def rules_without_effect(book: Rulebook) -> list[Constraint]:
    """The constraints that rule out no plan, whatever the other constraints are."""
    limits = _Limits(book)
    return [
        rule.constraint
        for rule in book.rules
        if not any(defines(rule.constraint, method) for method in ("model", "check", "paces"))
        and all(map(limits.always_keep, rule.statements))
    ]


class _Limits:
    """What bounds every plan of a line."""

    def __init__(self, book: Rulebook) -> None:
        self.line = line = book.line
        properties = properties_of(book)
        self.is_one_way = Property.ONE_WAY in properties
        # The times of a mixed-model line are rounded down, so their sum is within the cycle too.
        self.load = (
            true_value(line.cycle_time) if line.cycle_time and Property.LOAD_WITHIN_CYCLE in properties else None
        )
        self.last_station = min(filter(None, [line.stations, line.length]), default=len(line.tasks))
        self.has_copies = Property.TASK_WITHIN_CYCLE not in properties
        self.has_own_times = not book.timing.is_standard
        self.is_in_parts = bool(book.sharing or (book.places and book.places.has_crews))
        stated = [said for rule in book.rules for said in rule.statements]
        self.needed = {each for said in stated if isinstance(said, Needs) for each in said.one_of}
        self.users: dict[str | None, int] = dict.fromkeys(self.needed, len(line.tasks))
        for option in line.options:
            self.users[option.equipment] = self.users.get(option.equipment, 0) + 1

    def always_keep(self, said: Statement) -> bool:
        line = self.line
        if isinstance(said, StationCap | LineCap):
            parts = (said.measure, *said.measure.at.values())
            if any(each.present or each.operator or (each.time and self.has_own_times) for each in parts):
                return False
        if self.is_in_parts and isinstance(said, LineCap | Allowed | Distance):
            return False  # There may be more workplaces than tasks.
        match said:
            case Together(tasks):
                return len(tasks) < 2
            case Apart(groups):
                shortest = sorted(min(map(self._fastest, group)) for group in groups)
                return len(groups) < 2 or (self.load is not None and shortest[0] + shortest[1] > self.load)
            case Allowed(stations):
                is_anywhere = stations.issuperset(range(1, self.last_station + 1))
                return is_anywhere or not (said.tasks or self.users.keys() & said.equipment)
            case Distance(first, then):
                span = 0 if first == then else self.last_station - 1
                least = 0 if self.is_one_way and _precedes(line, first, then) else -span
                most = 0 if self.is_one_way and _precedes(line, then, first) else span
                return (said.min is None or said.min <= least) and (said.max is None or most <= said.max)
            case Forbid(task, equipment):
                return equipment not in line.options_of(task)
            case Needs(equipment):
                return equipment not in self.users
            case NotAfter(first, then):
                return not (self._can_be_present(first) and self._can_be_present(then))
            case StationCap(measure, cap):
                extra = max((self._most(each, 1, self.load) for each in measure.at.values()), default=0)
                return self._most(measure, 1, self.load) + extra <= true_value(cap)
            case LineCap(measure, cap):
                parts = (measure, *measure.at.values())
                if self.has_copies and any(part.station or part.equipment for part in parts):
                    return False
                workplaces = min(len(line.tasks), line.most_workplaces or len(line.tasks))
                return sum(self._most(part, workplaces, None) for part in parts) <= true_value(cap)
        return False

    def _most(self, measure: Measure, workplaces: int, load: Fraction | None) -> Fraction:
        """A bound on the measure's own weights over this many workplaces, whose tasks take `load` at most."""
        spaces = [self.line.options_of(task.id) for task in self.line.tasks] if measure.time else []
        work = sum((max(true_value(each.time) for each in space.values()) for space in spaces), Fraction(0))
        heaviest: dict[str, Fraction] = {}
        for (task, equipment), weight in measure.option.items():
            if equipment in self.line.options_of(task):
                heaviest[task] = max(heaviest.get(task, Fraction(0)), true_value(weight))
        return _gain(
            [
                true_value(measure.station) * workplaces,
                true_value(measure.time) * (work if load is None else min(work, load)),
                *(true_value(w) * min(workplaces, self.users.get(each, 0)) for each, w in measure.equipment.items()),
                *map(true_value, measure.task.values()),
                *heaviest.values(),
                *(true_value(weight) for present, weight in measure.once.items() if self._can_be_present(present)),
            ]
        )

    def _fastest(self, task: str) -> Fraction:
        return min(true_value(option.time) for option in self.line.options_of(task).values())

    def _can_be_present(self, present: AnyOf) -> bool:
        has_option = any(equipment in self.line.options_of(task) for task, equipment in present.options)
        return bool(present.tasks or has_option or self.users.keys() & present.equipment)


def _gain(amounts: Iterable[Fraction]) -> Fraction:
    return sum((amount for amount in amounts if amount > 0), Fraction(0))


def _precedes(line: Line, first: str, then: str) -> bool:
    seen, open_tasks = {then}, [then]
    while open_tasks:
        fresh = set(line.task(open_tasks.pop()).predecessors) - seen
        seen |= fresh
        open_tasks += fresh
    return first in seen
