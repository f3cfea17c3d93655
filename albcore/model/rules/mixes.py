"""The few mixes of layouts and rules that have no meaning. Each is refused with both names."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations

from albcore.errors import listed
from albcore.model.line import Line
from albcore.model.rules.base import Constraint, Plugin
from albcore.model.rules.blame import blaming
from albcore.model.rules.places import is_counted
from albcore.model.rules.stations import (
    Changeover,
    Copies,
    Crew,
    Exclusive,
    LayoutStatement,
    Places,
    ReturnLeg,
    Setups,
    Shared,
    Simultaneous,
    TakeRates,
    Variation,
    Walking,
)
from albcore.model.rules.vocabulary import Distance, Needs, NotAfter, Operators, Statement

_Words = Sequence[tuple[Plugin, LayoutStatement]]
_ONLY_ONCE = {
    Copies: "the copies of a station",
    Variation: "how the times vary",
    TakeRates: "the take rates",
    Shared: "how tasks are shared",
}


def unsupported_mixes(line: Line, words: _Words, statements: Sequence[tuple[Plugin, Statement]]) -> Iterator[str]:
    # One word of each sort from each layout is enough, and a layout may state thousands of Exclusive.
    sorts = list({(layout.use, type(word)): (layout, word) for layout, word in words}.values())
    for (one, word), (other, second) in combinations(sorts, 2):
        if why := _clash(word, second) or _clash(second, word):
            yield f"the layouts {one.use} and {other.use} cannot be combined: {why}. Remove one of them."
    yield from _said_twice(words)
    kinds = {type(word) for _, word in sorts}
    for layout, word in sorts:
        if isinstance(word, Exclusive) and not kinds & {Places, Simultaneous}:
            yield f"the layout {layout.use} keeps tasks from overlapping, and no layout has places. Add one that has."
        if isinstance(word, Crew) and Places not in kinds:
            yield f"the layout {layout.use} gives tasks a crew, and no layout has places. Add one that has."
        if isinstance(word, TakeRates) and line.variants:
            yield (
                f"the layout {layout.use} cannot be combined with variants: both say which units need a task. "
                "Remove one of them."
            )
        for rule, said in statements:
            if why := _without_meaning(word, said):
                yield f"the layout {layout.use} cannot be combined with {rule.use}: {why}"


def refused_mixes(line: Line, words: _Words, constraints: Iterable[Constraint]) -> Iterator[str]:
    """Each layout that a constraint itself refuses."""
    if not words:
        return
    for constraint in constraints:
        with blaming(constraint):
            refused = dict(constraint.refuses(line))
        for kind, why in refused.items():
            for layout in (layout for layout, word in words if _is_a(word, kind)):
                yield f"the layout {layout.use} cannot be combined with {constraint.use}: {why}. Remove one."


def _is_a(word: LayoutStatement, kind: type) -> bool:
    return isinstance(word, kind) or (kind is Crew and isinstance(word, Places) and bool(word.at_each))


def _said_twice(words: _Words) -> Iterator[str]:
    for kind, subject in _ONLY_ONCE.items():
        if len(names := [layout.use for layout, word in words if isinstance(word, kind)]) > 1:
            yield f"the layouts {names[0]} and {names[1]} both state {subject}. Keep one of them."
    places = [(layout.use, is_counted(word)) for layout, word in words if isinstance(word, Places)]
    for (one, counts), (other, counts_too) in combinations(places, 2):
        if counts == counts_too:
            yield f"the layouts {one} and {other} both state the places at a station. Keep one of them."


def _clash(word: LayoutStatement, other: LayoutStatement) -> str:
    match word, other:
        case ReturnLeg(), Places() | Simultaneous():
            return "a station of a U-line works on two units, and work at the same time is scheduled on one"
        case Simultaneous(), Places():
            return "either each equipment works by itself, or each operator does"
        case Shared(), Places() | Simultaneous():
            return "shared work moves in bundles, and work at the same time is scheduled on one unit"
        case Shared(), Copies():
            return "stations that share a task already do what copies would"
        case Shared(), Setups() | Changeover() | Walking():
            return "shared work moves in bundles, and set-ups are counted for each unit"
        case Shared(), Variation() | TakeRates():
            return "shared work moves in bundles, and a margin is kept for each unit"
        case Shared(), ReturnLeg():
            return "the parts of a task would have to pass each other on the two legs"
    return ""


def _without_meaning(word: LayoutStatement, said: Statement) -> str:
    match word, said:
        case ReturnLeg(), Distance() | NotAfter():
            return "a unit passes each station of a U-line twice, so a distance in stations has no meaning. Remove one."
        case Simultaneous(), Needs(equipment, one_of) if len(one_of) > 1:
            return (
                f"{equipment} needs one of {listed(one_of)}, and a schedule must know which it occupies. "
                "List it once for each of them, as equipment of its own."
            )
        case Copies(), Operators():
            return (
                "the copies of a station are alike, and no two operators are. "
                "Use the layout shared_tasks in its place, under which people share a task."
            )
    return ""
