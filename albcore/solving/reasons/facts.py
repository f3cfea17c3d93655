"""What the plain checks read from a rulebook."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import TypeVar

import attrs

from albcore.engines.problem.groups import loops
from albcore.model.numbers import Rounded, rounded_down, rounded_up, true_value
from albcore.model.rows import Option
from albcore.model.rules.measure import Measure
from albcore.model.rules.rounding import times_of, weights_of
from albcore.model.rules.rulebook import LayoutRule, Rule, Rulebook
from albcore.model.rules.stations import Copies
from albcore.model.rules.timing import STANDARD
from albcore.model.rules.vocabulary import Distance, DoneBy, Forbid, LineCap, Needs, Operators, StationCap, Together
from albcore.model.run import Run
from albcore.solving.crews import Crews
from albcore.solving.reasons.causes import Cause
from albcore.solving.reasons.remedies import Ways
from albcore.solving.reasons.words import joined

_S = TypeVar("_S")
ZERO = Decimal(0)


@attrs.frozen
class Group:
    """Tasks that every plan has at one station. The `named` ones are tied by the `rules`; the rest lie between them."""

    tasks: Sequence[str]
    named: Sequence[str]
    rules: Sequence[Cause]


class Facts:
    """The statements by kind, each with its rule, and each task's options that are not forbidden.

    An option has its own time at the quickest pace. No reason may hang on rounding. So times that need more than six
    decimals are rounded down and the cycle up, and a cap that holds such numbers is left to the engines.
    """

    def __init__(self, book: Rulebook, run: Run | None = None) -> None:
        counted = "workplace" if book.places or book.words(Copies) else "station"
        self.book, self.ways, self.crews = book, Ways(book.line, run, counted), Crews(book)
        self.line = line = book.line
        self.cycle = _outwards(line.cycle_time, rounded_up) if line.cycle_time else None
        self.most_copies = max((word.max for word in book.words(Copies)), default=1)
        self.longest = None if self.cycle is None else self.cycle * self.most_copies
        self._layouts = {id(layout): Cause(layout) for layout, _ in book.layout}
        self.rules = [self._cause_of(rule) for rule in book.rules]
        self._said = [
            (cause, statement)
            for cause, rule in zip(self.rules, book.rules, strict=True)
            for statement in rule.statements
            if not (isinstance(statement, StationCap | LineCap) and _holds_rounded_numbers(statement))
        ]
        self._skills = [rule for rule, _ in self.said(Operators)]
        self._shared = frozenset((book.sharing and book.sharing.tasks) or ())
        self.able = {task.id: self.crews.able(task.id) for task in line.tasks}
        self.pinning: dict[str, list[Cause]] = {}
        for rule, pin in self.said(DoneBy):
            if pin.operators:
                self.pinning.setdefault(pin.task, []).append(rule)
        self.spaces: dict[str, Mapping[str | None, Option]] = {task.id: line.options_of(task.id) for task in line.tasks}
        if not book.timing.is_standard or any(isinstance(time, Rounded) for time in times_of(line)):
            self.spaces = {task: self._at_best_pace(task) for task in self.spaces}
        self.forbidding: dict[str, list[Cause]] = defaultdict(list)
        forbidden: dict[str, set[str]] = defaultdict(set)
        for rule, forbid in self.said(Forbid):
            if forbid.equipment in self.spaces[forbid.task]:
                forbidden[forbid.task].add(forbid.equipment)
                self.forbidding[forbid.task].append(rule)
        for task, machines in forbidden.items():
            self.spaces[task] = {kind: option for kind, option in self.spaces[task].items() if kind not in machines}
        self.fastest = {
            task: min([option.time for option in space.values()], default=ZERO) for task, space in self.spaces.items()
        }

    def _cause_of(self, rule: Rule) -> Cause:
        if isinstance(rule.constraint, LayoutRule):
            return self._layouts.get(id(rule.constraint.layout)) or Cause(rule.constraint.layout)
        return Cause(rule.constraint, rule.statements)

    def _at_best_pace(self, task: str) -> Mapping[str | None, Option]:
        pace, own = self.pace(task), self.book.timing.own
        return {
            name: attrs.evolve(option, time=_outwards(own(task, name, pace), rounded_down))
            for name, option in self.line.options_of(task).items()
        }

    def said(self, kind: type[_S]) -> list[tuple[Cause, _S]]:
        return [(rule, statement) for rule, statement in self._said if isinstance(statement, kind)]

    def pace(self, task: str) -> Fraction:
        """That of the quickest crew."""
        people = self.book.people
        return people.pace(task, self.able[task][: self.crews.size(task)]) if people else STANDARD

    def work(self, tasks: Iterable[str]) -> Decimal:
        return sum((self.fastest[task] for task in tasks), ZERO)

    def labour(self, tasks: Iterable[str]) -> Decimal:
        """The work, counted for each member of a crew."""
        return sum((self.fastest[task] * self.crews.size(task) for task in tasks), ZERO)

    def most_units(self, task: str) -> int | None:
        """Some station does so many units of a shared task. None for a task that stays whole."""
        if self.book.sharing is None or task not in self._shared:
            return None
        return -(-self.book.sharing.batch // (self.book.sharing.max or self.book.sharing.batch))

    def least_units(self, task: str) -> int | None:
        """Some station does so many of them on one equipment."""
        units = self.most_units(task)
        return units and -(-units // max(1, len(self.spaces[task])))

    def of_a_part(self, task: str, amount: Decimal) -> Decimal:
        """What the smallest part of the task has of an amount."""
        if self.book.sharing is None or task not in self._shared:
            return amount
        return rounded_down(true_value(amount) / self.book.sharing.batch)

    def stations_for(self, work: Decimal) -> int:
        if self.cycle is None:
            return 1
        whole, rest = divmod(work, self.cycle)
        return max(1, int(whole) + bool(rest))

    def narrowing(self, tasks: Iterable[str]) -> list[Cause]:
        """The rules that took options or people from these tasks."""
        own = (rule for task in tasks for rule in (*self.forbidding.get(task, ()), *self.pinning.get(task, ())))
        return [*own, *self._skills]

    def at_its_fastest(self, task: str, machine: str | None) -> str:
        """Such as " on B, its fastest equipment"."""
        fastest = "fastest allowed" if self.forbidding.get(task) else "fastest"
        text = f" on {machine}, its {fastest} equipment" if machine else ""
        if crew := self.able[task][: self.crews.size(task)]:
            text += f"{', and' if text else ''} with {joined(crew)}, the quickest who may do it"
        return text

    def usable(self, task: str) -> list[Option]:
        """The task's options whose time fits the cycles of a station."""
        space = list(self.spaces[task].values())
        # Under layouts, a task that misses by a hair is left to the engines.
        return [each for each in space if not self.longest or self.of_a_part(task, each.time) <= self.longest] or space

    def layouts(self, *kinds: type) -> list[Cause]:
        """The layouts that state these."""
        return list(
            dict.fromkeys(self._layouts[id(each)] for each, word in self.book.layout if isinstance(word, kinds))
        )

    def least_kit(self, machine: str | None) -> list[str]:
        """The equipment, and all that it needs without a choice."""
        kit = [] if machine is None else [machine]
        for each in kit:
            needed = {one_of[0] for one_of in self.book.needs.get(each, ()) if len(one_of) == 1}
            kit += sorted(needed.difference(kit))
        return kit

    def needing(self, tasks: Iterable[str]) -> list[Cause]:
        """The rules that add equipment to that of these tasks."""
        kits = {each for task in tasks for machine in self.spaces[task] for each in self.least_kit(machine)}
        return [rule for rule, need in self.said(Needs) if need.equipment in kits]

    @cached_property
    def last_station(self) -> tuple[int, str] | None:
        """The highest number that a station may have, with the key that says so."""
        limits = {"stations": self.line.stations, "length": self.line.length}
        return min(
            ((most, key) for key, most in limits.items() if most is not None), key=lambda each: each[0], default=None
        )

    @cached_property
    def machines_of(self) -> Mapping[str, frozenset[str | None]]:
        return {task: frozenset([option.equipment for option in self.usable(task)]) for task in self.spaces}

    def least_weight(self, measure: Measure, task: str) -> Decimal:
        """What the task adds to a measure at least, leaving out its equipment and its station."""
        own = measure.task.get(task, ZERO)
        if not measure.option:
            return own + measure.time * self.fastest[task]
        usable = self.usable(task)
        return own + min(measure.time * each.time + measure.option.get((task, each.equipment), ZERO) for each in usable)

    @cached_property
    def ties(self) -> Sequence[tuple[Cause, str, str]]:
        """Triples of a rule and two tasks, where the rule keeps the second from coming before the first."""
        ties = [
            (rule, said.tasks[index - 1], task)
            for rule, said in self.said(Together)
            for index, task in enumerate(said.tasks)
        ]
        for rule, distance in self.said(Distance):
            if distance.min is not None and distance.min >= 0:
                ties.append((rule, distance.first, distance.then))
            if distance.max is not None and distance.max <= 0:
                ties.append((rule, distance.then, distance.first))
        return ties

    @cached_property
    def groups(self) -> Sequence[Group]:
        """Every task's group, in an order in which no group must come before an earlier one."""
        order = self.line.workable_order
        if not self.ties:
            return [Group((task,), (), ()) for task in order]
        loops = list(_strong_components(order, [*self.line.arcs, *((first, then) for _, first, then in self.ties)]))
        loop_of = {task: index for index, loop in enumerate(loops) for task in loop}
        rules: dict[int, dict[Cause, None]] = defaultdict(dict)
        named: set[str] = set()
        for rule, first, then in self.ties:
            if first != then and loop_of[first] == loop_of[then]:
                rules[loop_of[first]][rule] = None
                named.update((first, then))
        members: list[list[str]] = [[] for _ in loops]
        for task in order:
            members[loop_of[task]].append(task)
        return [
            Group(tasks, [task for task in tasks if task in named], list(rules.get(index, ())))
            for index, tasks in enumerate(members)
        ]

    @cached_property
    def group_index(self) -> Mapping[str, int]:
        return {task: index for index, group in enumerate(self.groups) for task in group.tasks}


def _outwards(number: Decimal, rounding: Callable[[Fraction], Decimal]) -> Decimal:
    return rounding(number.true + number.error) if isinstance(number, Rounded) else number


def _holds_rounded_numbers(cap: StationCap | LineCap) -> bool:
    return any(isinstance(number, Rounded) for number in (cap.max, cap.measure.time, *weights_of(cap.measure)))


def only_grows(measure: Measure) -> bool:
    """Whether the measure without its extras at single stations is a lower bound on it."""
    return all(
        min(extra.station, extra.time, *extra.equipment.values(), *extra.task.values(), *extra.option.values()) >= 0
        for extra in measure.at.values()
    )


def _strong_components(nodes: Sequence[str], arcs: Sequence[tuple[str, str]]) -> Iterator[list[str]]:
    """The components come in the direction of the arcs."""
    index = {node: position for position, node in enumerate(nodes)}
    links: list[list[int]] = [[] for _ in nodes]
    for tail, head in arcs:
        links[index[tail]].append(index[head])
    return ([nodes[position] for position in loop] for loop in loops(links))
