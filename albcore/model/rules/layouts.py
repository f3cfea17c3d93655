"""Whether the words of a layout make sense on a line, and beside each other."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations

from albcore.errors import InputError, listed, not_understood
from albcore.model.line import Line
from albcore.model.rules.base import Constraint, Plugin
from albcore.model.rules.measure import Measure
from albcore.model.rules.stations import (
    Allowance,
    Changeover,
    Copies,
    Exclusive,
    LayoutStatement,
    OptionKey,
    Overhead,
    Places,
    ReturnLeg,
    Setups,
    Simultaneous,
    Unattended,
    Variation,
)
from albcore.model.rules.validation import require_an_option, validate
from albcore.model.rules.vocabulary import Distance, Needs, NotAfter, Statement, Total

_ONLY_ONCE = {Copies: "the copies of a station", Variation: "how the times vary", Places: "the places at a station"}


def validate_word(line: Line, word: LayoutStatement) -> None:
    """Raises an input error if the word names what the line lacks, or says what has no meaning."""
    match word:
        case Overhead(measure):
            if measure.time or measure.at or measure.free or measure.free_weight or measure.once:
                raise InputError(
                    "an Overhead may weigh only the station, its equipment, its tasks and their options. "
                    "For a share of the load, state an Allowance."
                )
            validate(line, Total(measure))
            _require_options(line, measure.option)
        case Copies():
            _require_known(line, word.tasks or ())
        case Unattended(times):
            _require_options(line, times)
            require_an_option(line, word)
        case Variation(variances):
            _require_options(line, variances)
            require_an_option(line, word)
        case Setups():
            for table in (word.times, word.back):
                _require_known(line, (task for key in table for task in key[:2]), (key[2] for key in table))
        case Changeover(values):
            _require_known(line, values)
        case Places():
            _require_known(line, word.tasks)
            _require_places(word)
        case Exclusive(tasks):
            _require_known(line, tasks)
        case Simultaneous():
            if not line.equipment:
                raise InputError("the line has no equipment that could work at the same time. Add its table.")
        case Allowance() | ReturnLeg():
            pass
        case _:
            not_understood(word, "the rulebook")


def _require_known(line: Line, tasks: Iterable[str], equipment: Iterable[str | None] = ()) -> None:
    for task in dict.fromkeys(tasks):
        line.task(task)
    for machine in dict.fromkeys(equipment):
        if machine is not None:
            line.machine(machine)


def _require_options(line: Line, keys: Iterable[OptionKey]) -> None:
    for task, machine in keys:
        _require_known(line, [task], [machine])
        if machine is None and line.equipment:
            raise InputError(f"task {task} has a value without equipment. Give one for each of the task's options.")


def _require_places(places: Places) -> None:
    if not places.names:
        raise InputError("a station has no place. Name at least one.")
    for task, allowed in places.tasks.items():
        if not allowed or not set(allowed) <= set(places.names):
            given = listed(allowed) or "no place"
            raise InputError(f"task {task} is limited to {given}. Choose from: {listed(places.names)}.")


def unsupported_mixes(
    line: Line, words: Sequence[tuple[Plugin, LayoutStatement]], statements: Sequence[tuple[Plugin, Statement]]
) -> Iterator[str]:
    """A fault with both names for each mix that has no meaning."""
    # One word of each sort from each layout is enough, and a layout may state thousands of Exclusive.
    sorts = {(layout.use, type(word), _suits_a_schedule(word)): (layout, word) for layout, word in words}
    for (one, word), (other, second) in combinations(sorts.values(), 2):
        if why := _clash(word, second) or _clash(second, word):
            yield f"the layouts {one.use} and {other.use} cannot be combined: {why}. Remove one of them."
    for kind, subject in _ONLY_ONCE.items():
        if len(names := [layout.use for layout, word in words if isinstance(word, kind)]) > 1:
            yield f"the layouts {names[0]} and {names[1]} both state {subject}. Keep one of them."
    for layout, word in sorts.values():
        if isinstance(word, Exclusive) and not any(isinstance(each, Places | Simultaneous) for _, each in words):
            yield f"the layout {layout.use} keeps tasks from overlapping, and no layout has places. Add one that has."
        if isinstance(word, Places | Simultaneous) and line.variants:
            yield (
                f"the layout {layout.use} cannot be combined with variants: a schedule needs one time for each task. "
                "Remove [line.variants], and give each task its longest time."
            )
        for rule, said in statements:
            if why := _without_meaning(word, said):
                yield f"the layout {layout.use} cannot be combined with {rule.use}: {why}"


def refused_mixes(words: Sequence[tuple[Plugin, LayoutStatement]], constraints: Iterable[Constraint]) -> Iterator[str]:
    """A fault with both names for each layout that a constraint itself refuses."""
    for constraint in constraints:
        for kind, why in constraint.refused_layouts.items():
            for layout in (layout for layout, word in words if isinstance(word, kind)):
                yield f"the layout {layout.use} cannot be combined with {constraint.use}: {why}. Remove one."


def _suits_a_schedule(word: LayoutStatement) -> bool:
    if isinstance(word, Overhead):
        measure: Measure = word.measure
        return not any([word.per_change, *measure.equipment.values(), *measure.task.values(), *measure.option.values()])
    return False


def _clash(word: LayoutStatement, other: LayoutStatement) -> str:
    if isinstance(word, ReturnLeg) and isinstance(other, Setups | Changeover):
        return "on a U-line the tasks of a station have no one order"
    if not isinstance(word, Places | Simultaneous) or type(other) is type(word) or _suits_a_schedule(other):
        return ""
    if isinstance(word, Places) and isinstance(other, Exclusive):
        return ""
    return "work at the same time goes only with an overhead per station"


def _without_meaning(word: LayoutStatement, said: Statement) -> str:
    if isinstance(word, ReturnLeg) and isinstance(said, Distance | NotAfter):
        return "a unit passes each station of a U-line twice, so a distance in stations has no meaning. Remove one."
    if isinstance(word, Simultaneous) and isinstance(said, Needs) and len(said.one_of) > 1:
        return (
            f"{said.equipment} needs one of {listed(said.one_of)}, and a schedule must know which it occupies. "
            "List it once for each of them, as equipment of its own."
        )
    return ""
