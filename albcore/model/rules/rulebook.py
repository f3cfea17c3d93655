"""Asks each plugin once what it means on a line."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import Decimal
from functools import cached_property
from typing import TypeVar

import attrs

from albcore.errors import InputError
from albcore.model.line import Line
from albcore.model.numbers import Rounded
from albcore.model.rules.base import Constraint, Layout, Objective, Plugin, defines
from albcore.model.rules.blame import blaming, fault_in
from albcore.model.rules.columns_asked import noting_unknown_columns
from albcore.model.rules.layouts import refused_mixes, unsupported_mixes, validate_word
from albcore.model.rules.methods import require_methods_in_place
from albcore.model.rules.paces import at_own_pace, sets_paces
from albcore.model.rules.remarks import note_slips
from albcore.model.rules.rounding import needs_more_decimals, weights_of
from albcore.model.rules.stations import (
    Allowance,
    Changeover,
    Copies,
    LayoutStatement,
    Overhead,
    Places,
    ReturnLeg,
    Setups,
    Simultaneous,
)
from albcore.model.rules.validation import validate
from albcore.model.rules.variants import VariantFit, following_the_fit, is_the_load
from albcore.model.rules.vocabulary import (
    Goal,
    Needs,
    Pace,
    Peak,
    ShortestCycle,
    SquaredIdle,
    Statement,
)

_W = TypeVar("_W")


@attrs.frozen
class LayoutRule(Constraint):
    """Stands for a layout among the rules, where it has ordinary statements."""

    layout: Layout

    @property
    def use(self) -> str:  # type: ignore[override]
        return self.layout.use

    def describe(self) -> str:
        return self.layout.describe()


@attrs.frozen
class Rule:
    """A constraint with what it states. `raw` marks one that also adds to the CP-SAT model."""

    constraint: Constraint
    statements: tuple[Statement, ...]
    raw: bool


@attrs.frozen
class Aim:
    """An objective with its goal, which is None where it is stated on the CP-SAT model.

    With `is_rounded` its values may need more than six decimals, and are then reported rounded up.
    """

    objective: Objective
    goal: Goal | ShortestCycle | None
    is_rounded: bool = False


@attrs.frozen
class Rulebook:
    """A line with everything that is asked of its plans. `ceilings` hold aims to a value at most.

    `layout` pairs each layout statement with the layout that made it. Their ordinary statements are among the `rules`.
    """

    line: Line
    rules: tuple[Rule, ...] = ()
    aims: tuple[Aim, ...] = ()
    ceilings: tuple[tuple[Aim, Decimal], ...] = ()
    layout: tuple[tuple[Layout, LayoutStatement], ...] = ()

    @property
    def levels(self) -> list[list[int]]:
        """The positions of the aims, grouped by rank: those in one group are added up."""
        levels: list[list[int]] = []
        for index, aim in enumerate(self.aims):
            priority = aim.objective.priority
            if index and priority is not None and priority == self.aims[index - 1].objective.priority:
                levels[-1].append(index)
            else:
                levels.append([index])
        return levels

    def words(self, kind: type[_W]) -> Sequence[_W]:
        """The layout statements of one kind."""
        return [word for sort, words in self._words.items() if issubclass(sort, kind) for word in words]  # type: ignore[misc]

    @cached_property
    def has_schedules(self) -> bool:
        """Whether each task has a start."""
        return bool(self.words(Places) or self.words(Simultaneous))

    @cached_property
    def has_order(self) -> bool:
        """Whether the order of a station's tasks is part of the plan."""
        return bool(self.words(Setups) or self.words(Changeover))

    @cached_property
    def needs(self) -> Mapping[str, Sequence[tuple[str, ...]]]:
        """For each equipment that needs others, the lists of which a kit must hold one each."""
        needs: dict[str, list[tuple[str, ...]]] = {}
        for said in (said for rule in self.rules for said in rule.statements if isinstance(said, Needs)):
            needs.setdefault(said.equipment, []).append(said.one_of)
        return needs

    @cached_property
    def _words(self) -> Mapping[type, Sequence[LayoutStatement]]:
        words: dict[type, list[LayoutStatement]] = {}
        for _, word in self.layout:
            words.setdefault(type(word), []).append(word)
        return words


def compile_rulebook(
    line: Line,
    constraints: Sequence[Constraint],
    objectives: Sequence[Objective],
    source: str = "",
    *,
    layout: Sequence[Layout] = (),
) -> Rulebook:
    """Raises one input error with the faults of all the rules. `source` is the file that messages name."""
    prefix = f"{source}: " if source else ""
    faults: list[str] = []
    rules, aims = [], []
    line = at_own_pace(line, constraints, source)
    for number, constraint in enumerate(constraints, 1):
        try:
            _require(constraint, Constraint, f"{prefix}constraint {number}")
            with _asking(constraint, line, f"{prefix}constraint {number}"):
                rules.append(_rule(line, constraint))
        except InputError as error:
            faults += error.faults
    words: list[tuple[Layout, LayoutStatement]] = []
    for number, each in enumerate(layout, 1):
        try:
            _require(each, Layout, f"{prefix}layout {number}")
            with _asking(each, line, f"{prefix}layout {number}"):
                own, ordinary = _layout(line, each)
            words += [(each, word) for word in own if not _says_nothing_new(word, words)]
            rules += [Rule(LayoutRule(each), ordinary, raw=False)] if ordinary else []
        except InputError as error:
            faults += error.faults
    statements = [(rule.constraint, said) for rule in rules for said in rule.statements]
    faults += [prefix + fault for fault in dict.fromkeys(unsupported_mixes(line, words, statements))]
    faults += [prefix + fault for fault in dict.fromkeys(refused_mixes(words, (rule.constraint for rule in rules)))]
    for number, objective in enumerate(objectives, 1):
        try:
            _require(objective, Objective, f"{prefix}objective {number}")
            with _asking(objective, line, f"{prefix}objective {number}"):
                aims.append(_aim(line, objective, words))
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(*faults)
    if line.variants and not words:
        rules.append(_rule(line, VariantFit()))
    return Rulebook(line, tuple(rules), tuple(aims), layout=tuple(words))


@contextmanager
def _asking(plugin: Plugin, line: Line, place: str) -> Iterator[None]:
    require_methods_in_place(plugin)
    with blaming(plugin, f"{place} ({plugin.use})"), noting_unknown_columns(plugin, line):
        yield


def _require(plugin: object, kind: type, place: str) -> None:
    if isinstance(plugin, type) and issubclass(plugin, kind):
        raise InputError(f"{place} is the class {plugin.__name__}. Call it: {plugin.__name__}(...).")
    if not isinstance(plugin, kind):
        raise InputError(f"{place} is {plugin!r}, which is no albcore.{kind.__name__}. Pass one.")


def _rule(line: Line, constraint: Constraint) -> Rule:
    raw = defines(constraint, "model")
    if raw and not defines(constraint, "check"):
        raise fault_in(constraint, "adds to the CP-SAT model but brings no check. Define check(self, line, plan).")
    if not (raw or defines(constraint, "rules") or sets_paces(constraint)):
        raise fault_in(constraint, "states no rule. Define rules(self, line), or both model and check.")
    stated = constraint.rules(line)
    statements = tuple(stated) if isinstance(stated, Iterable) else (stated,)
    for statement in statements:
        if isinstance(statement, LayoutStatement):
            raise fault_in(constraint, f"gave {type(statement).__name__} as a rule. State it in an albcore.Layout.")
        if isinstance(statement, Pace):
            raise fault_in(constraint, "gave a Pace from rules, which is too late. Yield it from paces(self, line).")
        if not isinstance(statement, Statement):
            raise fault_in(constraint, f"gave {statement!r} as a rule. Yield statements such as Together or Apart.")
        validate(line, statement)
    note_slips(constraint, line, statements)
    return Rule(constraint, statements, raw)


def _layout(line: Line, layout: Layout) -> tuple[list[LayoutStatement], tuple[Statement, ...]]:
    if not defines(layout, "rules"):
        raise fault_in(layout, "states no layout. Define rules(self, line).")
    stated = layout.rules(line)
    words, statements = [], []
    for said in stated if isinstance(stated, Iterable) else (stated,):
        if isinstance(said, LayoutStatement):
            validate_word(line, said)
            words.append(said)
        elif isinstance(said, Statement):
            validate(line, said)
            statements.append(said)
        else:
            raise fault_in(layout, f"gave {said!r} as a layout. Yield statements such as Overhead or Copies.")
    note_slips(layout, line, [*words, *statements])
    return words, tuple(statements)


def _says_nothing_new(word: LayoutStatement, earlier: Iterable[tuple[Layout, LayoutStatement]]) -> bool:
    return isinstance(word, ReturnLeg | Simultaneous) and any(word == other for _, other in earlier)


def _aim(line: Line, objective: Objective, layouts: Sequence[tuple[Layout, LayoutStatement]]) -> Aim:
    words = [word for _, word in layouts]
    if not defines(objective, "goal"):
        if not (defines(objective, "model") and defines(objective, "value")):
            raise fault_in(objective, "states no goal. Define goal(self, line), or both model and value.")
        return Aim(objective, None)
    goal = objective.goal(line)
    if not isinstance(goal, Goal):
        raise fault_in(objective, f"gave {goal!r} as its goal. Return Total, Peak or SquaredIdle.")
    validate(line, goal)
    note_slips(objective, line, [goal])
    if words and isinstance(goal, Peak) and goal.measures and all(map(is_the_load, goal.measures)):
        return Aim(objective, ShortestCycle())
    if isinstance(goal, SquaredIdle) and line.cycle_time is None and Simultaneous() in words:
        name = next(layout.use for layout, word in layouts if word == Simultaneous())
        raise InputError(
            f"under the layout {name} a load may exceed the cycle, so a later start could count as smoother. "
            "Give the line a cycle time."
        )
    goal = following_the_fit(line, goal)
    has_fractions = isinstance(goal, SquaredIdle) and any(map(_brings_fractions, words))
    return Aim(objective, goal, has_fractions or needs_more_decimals(line, goal))


def _brings_fractions(word: LayoutStatement) -> bool:
    """Whether the word can give a workplace a load of more than six decimals."""
    match word:
        case Overhead():
            times = [word.per_change, *weights_of(word.measure)]
        case Setups():
            times = [*word.times.values(), *word.back.values()]
        case Changeover():
            times = [word.time]
        case _:
            return isinstance(word, Copies | Allowance)
    return any(isinstance(time, Rounded) for time in times)
