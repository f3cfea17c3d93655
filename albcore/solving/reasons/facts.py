"""What the plain checks read from a rulebook."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import TypeVar

import attrs

from albcore.engines.problem.groups import loops
from albcore.model.numbers import Rounded, rounded_down, rounded_up
from albcore.model.rows import Option
from albcore.model.rules.measure import Measure
from albcore.model.rules.rounding import times_of, weights_of
from albcore.model.rules.rulebook import Rulebook
from albcore.model.rules.stations import Copies
from albcore.model.rules.vocabulary import Distance, Forbid, LineCap, Needs, StationCap, Together

_S = TypeVar("_S")
ZERO = Decimal(0)


@attrs.frozen
class Group:
    """Tasks that every plan has at one station. The `named` ones are tied by the `rules`; the rest lie between them."""

    tasks: Sequence[str]
    named: Sequence[str]
    rules: Sequence[str]


class Facts:
    """The statements by kind, each with its rule's name, and each task's options that are not forbidden.

    No reason may hang on rounding. So times that need more than six decimals are rounded down and the cycle up, and a
    cap that holds such numbers is left to the engines.
    """

    def __init__(self, book: Rulebook) -> None:
        self.book = book
        self.line = line = book.line
        self.cycle = _outwards(line.cycle_time, rounded_up) if line.cycle_time else None
        self.most_copies = max((word.max for word in book.words(Copies)), default=1)
        self.longest = None if self.cycle is None else self.cycle * self.most_copies
        self.spaces: dict[str, Mapping[str | None, Option]] = {task.id: line.options_of(task.id) for task in line.tasks}
        has_rounded_times = any(isinstance(time, Rounded) for time in times_of(line))
        for task, space in self.spaces.items() if has_rounded_times else ():
            self.spaces[task] = {k: attrs.evolve(v, time=_outwards(v.time, rounded_down)) for k, v in space.items()}
        self._said = [
            (rule.constraint.use, statement)
            for rule in book.rules
            for statement in rule.statements
            if not (isinstance(statement, StationCap | LineCap) and _holds_rounded_numbers(statement))
        ]
        self.forbidding: dict[str, list[str]] = defaultdict(list)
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

    def said(self, kind: type[_S]) -> list[tuple[str, _S]]:
        return [(rule, statement) for rule, statement in self._said if isinstance(statement, kind)]

    def work(self, tasks: Iterable[str]) -> Decimal:
        return sum((self.fastest[task] for task in tasks), ZERO)

    def stations_for(self, work: Decimal) -> int:
        if self.cycle is None:
            return 1
        whole, rest = divmod(work, self.cycle)
        return max(1, int(whole) + bool(rest))

    def narrowing(self, tasks: Iterable[str]) -> list[str]:
        """The rules that took options from these tasks."""
        return [rule for task in tasks for rule in self.forbidding.get(task, ())]

    def usable(self, task: str) -> list[Option]:
        """The task's options whose time fits the cycles of a station."""
        space = list(self.spaces[task].values())
        # Under layouts, a task that misses by a hair is left to the engines.
        return [each for each in space if self.longest is None or each.time <= self.longest] or space

    def layouts(self, *kinds: type) -> list[str]:
        """The layouts that state these."""
        return list(dict.fromkeys(layout.use for layout, word in self.book.layout if isinstance(word, kinds)))

    def least_kit(self, machine: str | None) -> list[str]:
        """The equipment, and all that it needs without a choice."""
        kit = [] if machine is None else [machine]
        for each in kit:
            needed = {one_of[0] for one_of in self.book.needs.get(each, ()) if len(one_of) == 1}
            kit += sorted(needed.difference(kit))
        return kit

    def needing(self, tasks: Iterable[str]) -> list[str]:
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
    def ties(self) -> Sequence[tuple[str, str, str]]:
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
        rules: dict[int, dict[str, None]] = defaultdict(dict)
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
