"""Words that are well formed and say nothing, or less than they seem to. On another line they may be right."""

from collections.abc import Iterator, Sequence

from albcore.errors import listed, notify
from albcore.model.line import Line
from albcore.model.rules.base import Plugin
from albcore.model.rules.measure import Measure
from albcore.model.rules.methods import require_no_methods
from albcore.model.rules.presence import AnyOf
from albcore.model.rules.stations import (
    Allowance,
    Changeover,
    Copies,
    Exclusive,
    Overhead,
    Setups,
    Unattended,
    Variation,
)
from albcore.model.rules.validation import measures_of, options_named
from albcore.model.rules.vocabulary import (
    Allowed,
    Apart,
    Distance,
    Needs,
    NotAfter,
    Peak,
    StationCap,
    Together,
)


def note_slips(plugin: Plugin, line: Line, stated: Sequence[object]) -> None:
    """Give a notice for each valid statement or goal that may be a slip, and refuse one that is sure to be."""
    found: dict[str, None] = {}
    for said in stated:
        require_no_methods(plugin, said)
        found.update(dict.fromkeys(_remarks(line, said)))
    if stated and all(isinstance(said, Together | Exclusive) and len(said.tasks) == 1 for said in stated):
        found[f"{type(stated[0]).__name__} only with a single task, which has no effect."] = None
    for remark in found:
        notify(f"{plugin.use} states {remark}")


def _remarks(line: Line, said: object) -> Iterator[str]:
    word = type(said).__name__
    if lack := _lack(said):
        yield f"{word} {lack}, which has no effect."
    if isinstance(said, Needs) and not said.one_of:
        yield f"Needs with nothing to choose from, so no kit can hold {said.equipment}."
    for measure in measures_of(said):
        name = f"the measure '{measure.name}'" if measure.name else "a measure"
        if not _has_weights(measure) and not isinstance(said, Overhead):
            yield f"{word} of {name}, which has no weights and so is 0 in every plan."
        if (measure.free or measure.free_weight) and isinstance(said, StationCap | Peak):
            yield f"{word} of {name}, whose free copies count only over the line, and not at a station."
        elif unpriced := [each for each, copies in measure.free.items() if copies and each not in measure.equipment]:
            yield f"{word} of {name}, which has free copies of {listed(unpriced)} but no weight for that equipment."
    for pairs in options_named(said):
        strays = [f"task {task} on {each}" for task, each in pairs if each not in line.options_of(task)]
        # A table of every task against every equipment is meant to cover more than the line's options.
        is_table = len(pairs) == len({task for task, _ in pairs}) * len({each for _, each in pairs})
        if strays and (len(strays) == len(pairs) or not is_table):
            yield f"{word} with pairs that are no option of the line, and never count: {listed(strays)}."


def _has_weights(measure: Measure) -> bool:
    """Whether any weight is not zero."""
    tables = (measure.equipment, measure.task, measure.option, measure.operator)
    once = (weight for present, weight in (*measure.once.items(), *measure.present.items()) if not _is_empty(present))
    own = measure.station or measure.time or any(any(table.values()) for table in tables) or any(once)
    return bool(own) or any(map(_has_weights, measure.at.values()))


def _is_empty(present: AnyOf) -> bool:
    return not (present.tasks or present.equipment or present.options)


def _lack(said: object) -> str:
    match said:
        case Together(tasks=()) | Exclusive(tasks=()) | Copies(tasks=()):
            return "with no tasks"
        case Apart(groups) if len(groups) < 2:
            return "with fewer than two groups of tasks"
        case Allowed(tasks=(), equipment=()):
            return "with no tasks and no equipment"
        case Distance(min=None, max=None):
            return "with neither min nor max"
        case Distance(first, then, min=least, max=most) if first == then and (least or 0) <= 0 <= (most or 0):
            return f"from task {first} to itself"
        case NotAfter(first, then) if _is_empty(first) or _is_empty(then):
            return "with an AnyOf that is empty"
        case Peak(()):
            return "of no measure"
        case Overhead(measure) if not _has_weights(measure) and not said.per_change:
            return "of no time"
        case Allowance(share) if not share:
            return "of 0"
        case Unattended(times) if not any(times.values()):
            return "with no times"
        case Variation(variances, z) if not z or not any(variances.values()):
            return "with no margin"
        case Setups(times) if not any(times.values()) and not any(said.back.values()):
            return "with no times"
        case Changeover(values, time) if not time or len(set(values.values())) < 2:
            return "with no time" if not time else "with fewer than two different values"
    return ""
