"""Asks each plugin once what it means on a line."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import TypeVar

from albcore.errors import InputError, listed, notify, suggest
from albcore.model.line import Line
from albcore.model.numbers import DECIMALS, Rounded
from albcore.model.rules.base import Constraint, Layout, Objective, Plugin, defines, missing_method
from albcore.model.rules.blame import blaming, fault_in
from albcore.model.rules.columns_asked import noting_unknown_columns
from albcore.model.rules.layouts import validate_word
from albcore.model.rules.methods import require_methods_in_place
from albcore.model.rules.mixes import refused_mixes, unsupported_mixes
from albcore.model.rules.paces import at_own_pace, with_people_as_equipment
from albcore.model.rules.remarks import note_slips
from albcore.model.rules.rounding import needs_more_decimals, weights_of
from albcore.model.rules.rulebook import Aim, LayoutRule, Rule, Rulebook
from albcore.model.rules.stations import (
    Allowance,
    Changeover,
    Copies,
    LayoutStatement,
    Overhead,
    ReturnLeg,
    Setups,
    Simultaneous,
)
from albcore.model.rules.validation import measures_of, validate
from albcore.model.rules.variants import VariantFit, following_the_fit, is_the_load
from albcore.model.rules.vocabulary import (
    DoneBy,
    Goal,
    Pace,
    Peak,
    ShortestCycle,
    SquaredIdle,
    Statement,
)

_P = TypeVar("_P", bound=Plugin)
_T = TypeVar("_T")
_NO_PEOPLE = "it counts who does what, and the run has no people. Add skill_matrix, and list no operator as equipment."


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
    line = at_own_pace(line, constraints, source)

    def asked(plugins: Sequence[_P], kind: type[Plugin], ask: Callable[[_P], _T]) -> Iterator[tuple[_P, _T]]:
        """What each plugin means, but for those whose faults are noted."""
        for number, plugin in enumerate(plugins, 1):
            place = f"{prefix}{kind.__name__.lower()} {number}"
            try:
                _require(plugin, kind, place)
                with blaming(plugin, f"{place} ({plugin.use})"), noting_unknown_columns(plugin, line):
                    meaning = ask(plugin)
            except InputError as error:
                faults.extend(error.faults)
            else:
                yield plugin, meaning

    rules = [rule for _, rule in asked(constraints, Constraint, partial(_rule, line))]
    words: list[tuple[Layout, LayoutStatement]] = []
    for each, (own, ordinary) in asked(layout, Layout, partial(_layout, line)):
        words += [(each, word) for word in own if not _says_nothing_new(word, words)]
        if ordinary:
            rules.append(Rule(LayoutRule(each), ordinary, raw=False))
    statements = [(rule.constraint, said) for rule in rules for said in rule.statements]
    book = Rulebook(line, tuple(rules), layout=tuple(words))
    clashes = [*unsupported_mixes(line, words, statements), *refused_mixes(line, words, (r.constraint for r in rules))]
    faults += [prefix + fault for fault in dict.fromkeys(clashes)]
    if not faults:
        faults += [prefix + fault for fault in _without_room(book)]
    aims = [aim for _, aim in asked(objectives, Objective, partial(_aim, book))]
    if faults and book.people and not line.equipment:
        # Stored run files name people where a rule takes equipment, as to keep someone at the first stations.
        with suppress(InputError):
            staffed = with_people_as_equipment(line, book.people.rates)
            book = compile_rulebook(staffed, constraints, objectives, source, layout=layout)
            notify("a rule takes the operators for equipment, so the plan lists them as its equipment.")
            return book
    if faults:
        raise InputError(*faults)
    if book.timing.rounds_paced_times:
        notify(f"the operators' times have no common unit, and were rounded to {DECIMALS} decimals.")
    if line.variants and not book.has_station_model:
        rules.append(_rule(line, VariantFit()))
    return Rulebook(line, tuple(rules), tuple(aims), layout=tuple(words))


def _without_room(book: Rulebook) -> Iterator[str]:
    """What rules ask of places, people and parts that the run does not have."""
    if book.places:
        yield from book.places.crews_without_room(book.line)
    sides = book.places.sides if book.places else {}
    people = book.people.rates if book.people else {}
    for rule in book.rules:
        use = rule.constraint.use
        if rule.raw and book.sharing:
            yield _no_model_of_parts(use)
        if not book.people and any(map(_weighs_people, rule.statements)):
            yield f"{use}: {_NO_PEOPLE}"
        for said in (said for said in rule.statements if isinstance(said, DoneBy)):
            for place in (place for place in said.places if place not in sides):
                remedy = f"Choose from: {listed(list(sides))}." if sides else "Add a layout that has places."
                yield f"{use} holds task {said.task} to the place {place}, which no station has. {remedy}"
            for name in (name for name in said.operators if name not in people):
                remedy = suggest(name, people) if people else "The run has no skill matrix, and no such equipment."
                yield f"{use} holds task {said.task} to {name}, who is none of the operators. {remedy}"


def _weighs_people(said: object) -> bool:
    return any(measure.operator for measure in measures_of(said))


def _no_model_of_parts(use: str) -> str:
    return (
        f"{use} adds to the CP-SAT model, where each task has one station, and a layout lets stations share tasks. "
        "State it in the vocabulary, or remove one of them."
    )


def _require(plugin: object, kind: type[Plugin], place: str) -> None:
    if isinstance(plugin, type) and issubclass(plugin, kind):
        raise InputError(f"{place} is the class {plugin.__name__}. Call it: {plugin.__name__}(...).")
    if not isinstance(plugin, kind):
        raise InputError(f"{place} is {plugin!r}, which is no albcore.{kind.__name__}. Pass one.")
    require_methods_in_place(plugin)
    if missing := missing_method(type(plugin)):
        raise fault_in(plugin, missing)


def _rule(line: Line, constraint: Constraint) -> Rule:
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
    return Rule(constraint, statements, defines(constraint, "model"))


def _layout(line: Line, layout: Layout) -> tuple[list[LayoutStatement], tuple[Statement, ...]]:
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


def _aim(book: Rulebook, objective: Objective) -> Aim:
    line, words = book.line, [word for _, word in book.layout]
    if not defines(objective, "goal"):
        if book.sharing:
            raise InputError(_no_model_of_parts("it"))
        return Aim(objective, None)
    goal = objective.goal(line)
    if not isinstance(goal, Goal):
        raise fault_in(objective, f"gave {goal!r} as its goal. Return Total, Peak or SquaredIdle.")
    validate(line, goal)
    note_slips(objective, line, [goal])
    if _weighs_people(goal) and not book.people:
        raise InputError(_NO_PEOPLE)
    if book.has_station_model and isinstance(goal, Peak) and goal.measures and all(map(is_the_load, goal.measures)):
        return Aim(objective, ShortestCycle())
    if isinstance(goal, SquaredIdle) and line.cycle_time is None and Simultaneous() in words:
        name = next(layout.use for layout, word in book.layout if word == Simultaneous())
        raise InputError(
            f"under the layout {name} a load may exceed the cycle, so a later start could count as smoother. "
            "Give the line a cycle time."
        )
    if not book.has_station_model:
        goal = following_the_fit(line, goal)
    has_fractions = isinstance(goal, SquaredIdle) and any(map(_brings_fractions, words))
    weighs_times = isinstance(goal, SquaredIdle) or any(each.time or each.at for each in measures_of(goal))
    has_fractions |= bool(book.sharing) or (weighs_times and not book.timing.is_standard)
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
