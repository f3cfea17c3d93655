"""Conflicts that take a search: first a few rules that have no plan, then a few tasks under those."""

import threading
from collections.abc import Sequence

import attrs

from albcore.checking.result import Reason
from albcore.engines.incumbent import Incumbent
from albcore.engines.problem.model import Problem
from albcore.engines.problem.scaling import Scaler
from albcore.engines.stopping import StopSignal
from albcore.model.rules.base import Layout, Plugin
from albcore.model.rules.rulebook import Rulebook
from albcore.model.rules.stations import Allowance, Changeover, Overhead, Setups, Unattended, Variation, Walking
from albcore.model.rules.vocabulary import Allowed, Distance, Operators
from albcore.model.run import Run
from albcore.model.words import count, in_message
from albcore.solving.reasons.causes import Cause, Named
from albcore.solving.reasons.facts import Facts
from albcore.solving.reasons.people import more_people
from albcore.solving.reasons.plain import plain_reasons
from albcore.solving.reasons.remedies import Way, advice, reason
from albcore.solving.reasons.words import joined, people_counted, tasks_named, timed

# The answer is known by now, so the user waits only this long for its reason.
_MOST_SECONDS = 10.0
_SHARE_FOR_RULES = 0.6
_SHARE_FOR_ONE_TEST = 0.3
_TAKE_TIME = (Overhead, Allowance, Unattended, Variation, Setups, Changeover, Walking)


def conflict_reasons(book: Rulebook, deadline: float, stop: threading.Event, run: Run | None = None) -> list[Reason]:
    """Why a line that is proved to have no plan has none. With less time, the reason names more than it must."""
    from albcore.engines.cpsat.conflicts import conflicting_tasks

    signal = StopSignal(deadline, stop.is_set).within(_MOST_SECONDS)
    for_rules = signal.within(signal.remaining * _SHARE_FOR_RULES)
    book = _with_fewest_layouts(_with_fewest_rules(book, for_rules), for_rules)
    if for_rules.is_set:
        return [_worded(Facts(book, run), (), is_paced=True)]
    problem = Scaler(book).problem(lenient=True)
    is_paced = True
    if book.line.cycle_time is not None and not book.ceilings:
        unpaced = Scaler(attrs.evolve(book, line=attrs.evolve(book.line, cycle_time=None))).problem(lenient=True)
        # Raw rules still see the line as it is, and count its time in the same units.
        unpaced = attrs.evolve(unpaced, book=book)
        if (unpaced.time_unit == problem.time_unit or not problem.raw) and _has_no_plan(unpaced, for_rules):
            problem, is_paced = unpaced, False
    tasks = list(dict.fromkeys(problem.task_ids[task] for task in conflicting_tasks(problem, signal)))
    return [_worded(Facts(book, run), tasks, is_paced=is_paced)]


def _with_fewest_rules(book: Rulebook, stop: StopSignal) -> Rulebook:
    """Drops ever smaller runs of rules. Each test proves its own horizon, since that may rest on a dropped rule.

    The people stay, since some may be quicker than the standard.
    """
    rules = [rule for rule in book.rules if not any(isinstance(said, Operators) for said in rule.statements)]
    length = len(rules)
    while length:
        start = 0
        while start < len(rules) and not stop.is_set:
            dropped = set(map(id, rules[start : start + length]))
            fewer = attrs.evolve(book, rules=tuple(rule for rule in book.rules if id(rule) not in dropped))
            if _is_refuted(fewer, stop):
                book = fewer
                del rules[start : start + length]
            else:
                start += length
        length = 0 if length == 1 else (length + 1) // 2
    return book


def _with_fewest_layouts(book: Rulebook, stop: StopSignal) -> Rulebook:
    """Drops the layouts that only take time away. One that allows more plans is part of every conflict."""
    if book.ceilings:
        return book
    for layout in {id(layout): layout for layout, _ in book.layout}.values():
        if not stop.is_set and _only_takes_time(book, layout):
            fewer = attrs.evolve(book, layout=tuple(pair for pair in book.layout if pair[0] is not layout))
            book = fewer if _is_refuted(fewer, stop) else book
    return book


def _is_refuted(book: Rulebook, stop: StopSignal) -> bool:
    return bool(plain_reasons(book)) or _has_no_plan(Scaler(book).problem(lenient=True), stop)


def _has_no_plan(problem: Problem, stop: StopSignal) -> bool:
    from albcore.engines.cpsat.whole import solve_whole

    incumbent = Incumbent(problem, stop.within(stop.remaining * _SHARE_FOR_ONE_TEST))
    solve_whole(incumbent, incumbent.stop)
    return incumbent.infeasible


def _worded(facts: Facts, tasks: Sequence[str], *, is_paced: bool) -> Reason:
    book, line = facts.book, facts.line
    rules = [each for each in facts.rules if not isinstance(each.plugin, Layout)]
    named: list[Named] = [*rules, *(aim.objective.use for aim, _ in book.ceilings)]
    ways = [facts.ways.relax(rules), *(advice(f"allow more {aim.objective.use}") for aim, _ in book.ceilings)]
    message = f"there is no way to place {tasks_named(tasks) if tasks else 'all the tasks'}"
    if line.stations is not None:
        message += f" on {count(line.stations, facts.ways.counted)}"
        ways.append(facts.ways.room("stations", line.stations + 1, is_enough=False))
        named.append("stations")
    elif not _is_numberless(book):
        message += " with no station left empty"
        last = max((max(said.stations, default=0) for said in book.statements(Allowed)), default=0)
        ways.append(facts.ways.room("stations", last + len(line.tasks), "set stations, so that some may stay empty"))
    if line.length is not None:
        message += f" in a length of {count(line.length, 'station')}"
        ways.append(facts.ways.room("length", line.length + 1, is_enough=False))
        named.append("length")
    if book.people:
        message += f" with the {people_counted(len(book.people.present))} present"
        ways += more_people(facts, tasks or line.workable_order, with_pins=False)
    if is_paced and line.cycle_time is not None:
        message += f" within the cycle time of {timed(line, line.cycle_time)}"
        ways.append(facts.ways.longer_cycle())
        named.append("cycle_time")
    if kept := _kept(facts, rules):
        message += f" that keeps {joined(kept)}"
    if layouts := list(dict.fromkeys([*facts.layouts(object), *(each for each in facts.rules if each not in rules)])):
        message += f", under {joined(layouts)}"
        # Only a layout that takes time away is sure to leave more room when it goes.
        drops = facts.ways.relax(each for each in layouts if _only_takes_time(book, each.plugin)).remedies
        ways.append(Way(f"change {joined(layouts, 'or')}", drops))
        named += layouts
    return reason(message, ways if any(way.words for way in ways) else [advice("relax the rules")], named, tasks)


def _kept(facts: Facts, rules: Sequence[Cause]) -> list[str]:
    kept = ["their precedence"] if facts.line.arcs else []
    for rule in rules:
        if not any(isinstance(said, Operators) for said in rule.statements):
            demand = rule.demand(facts.line)
            kept.append(f"{demand} ({rule})" if demand else f"the rule {rule}")
    return kept + [f"{aim.objective.use} at {in_message(most)} or less" for aim, most in facts.book.ceilings]


def _only_takes_time(book: Rulebook, layout: Plugin) -> bool:
    words = [word for each, word in book.layout if each is layout]
    return bool(words) and all(isinstance(word, _TAKE_TIME) for word in words)


def _is_numberless(book: Rulebook) -> bool:
    """Whether no rule asks for a station by its number or its distance."""
    return not any(isinstance(said, Allowed | Distance) for rule in book.rules for said in rule.statements)
