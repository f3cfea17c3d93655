"""Conflicts that take a search: first a few rules that have no plan, then a few tasks under those."""

import threading
from collections.abc import Sequence

import attrs

from albcore.checking.result import Reason
from albcore.engines.incumbent import Incumbent
from albcore.engines.problem.model import Problem
from albcore.engines.problem.scaling import Scaler
from albcore.engines.stopping import StopSignal
from albcore.model.numbers import plain
from albcore.model.rules.base import Plugin
from albcore.model.rules.blame import blaming
from albcore.model.rules.rulebook import LayoutRule, Rulebook
from albcore.model.rules.stations import Allowance, Changeover, Overhead, Setups, Unattended, Variation
from albcore.model.rules.vocabulary import Allowed, Distance
from albcore.solving.reasons.plain import plain_reasons
from albcore.solving.reasons.words import counted, joined, reason, relax, tasks_named, timed

# The answer is known by now, so the user waits only this long for its reason.
_MOST_SECONDS = 10.0
_SHARE_FOR_RULES = 0.6
_SHARE_FOR_ONE_TEST = 0.3
_TAKE_TIME = (Overhead, Allowance, Unattended, Variation, Setups, Changeover)


def conflict_reasons(book: Rulebook, deadline: float, stop: threading.Event) -> list[Reason]:
    """Why a line that is proved to have no plan has none. With less time, the reason names more than it must."""
    from albcore.engines.cpsat.conflicts import conflicting_tasks

    signal = StopSignal(deadline, stop.is_set).within(_MOST_SECONDS)
    for_rules = signal.within(signal.remaining * _SHARE_FOR_RULES)
    book = _with_fewest_layouts(_with_fewest_rules(book, for_rules), for_rules)
    if for_rules.is_set:
        return [_worded(book, (), is_paced=True)]
    problem = Scaler(book).problem(lenient=True)
    is_paced = True
    if book.line.cycle_time is not None and not book.ceilings:
        unpaced = Scaler(attrs.evolve(book, line=attrs.evolve(book.line, cycle_time=None))).problem(lenient=True)
        # Raw rules still see the line as it is, and count its time in the same units.
        unpaced = attrs.evolve(unpaced, book=book)
        if (unpaced.time_unit == problem.time_unit or not problem.raw) and _has_no_plan(unpaced, for_rules):
            problem, is_paced = unpaced, False
    tasks = [problem.task_ids[task] for task in conflicting_tasks(problem, signal)]
    return [_worded(book, tasks, is_paced=is_paced)]


def _with_fewest_rules(book: Rulebook, stop: StopSignal) -> Rulebook:
    """Drops ever smaller runs of rules. Each test proves its own horizon, since that may rest on a dropped rule."""
    run = len(book.rules)
    while run:
        start = 0
        while start < len(book.rules) and not stop.is_set:
            fewer = attrs.evolve(book, rules=book.rules[:start] + book.rules[start + run :])
            if _is_refuted(fewer, stop):
                book = fewer
            else:
                start += run
        run = 0 if run == 1 else (run + 1) // 2
    return book


def _with_fewest_layouts(book: Rulebook, stop: StopSignal) -> Rulebook:
    """Drops the layouts that only take time away. One that allows more plans is part of every conflict."""
    for layout in {id(layout): layout for layout, _ in book.layout}.values() if not book.ceilings else ():
        if not stop.is_set and all(isinstance(word, _TAKE_TIME) for each, word in book.layout if each is layout):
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


def _worded(book: Rulebook, tasks: Sequence[str], *, is_paced: bool) -> Reason:
    line = book.line
    rules = [rule.constraint.use for rule in book.rules]
    limits = [_described(rule.constraint) for rule in book.rules if not isinstance(rule.constraint, LayoutRule)]
    layouts = {_described(each): each.use for each in {id(each): each for each, _ in book.layout}.values()}
    for aim, most in book.ceilings:
        rules.append(aim.objective.use)
        limits.append(f"{aim.objective.use} at {plain(most)} or less")
    remedies = [relax(rules)] if rules else []
    message = f"there is no way to place {tasks_named(tasks) if tasks else 'all the tasks'}"
    if line.stations is not None:
        message += f" on {counted(line.stations, 'station')}"
        remedies.append("add stations")
        rules.append("stations")
    elif not _is_numberless(book):
        message += " with no station left empty"
        remedies.append("set stations, so that some may stay empty")
    if line.length is not None:
        message += f" in a length of {counted(line.length, 'station')}"
        remedies.append("raise length")
        rules.append("length")
    if is_paced and line.cycle_time is not None:
        message += f" within the cycle time of {timed(line, line.cycle_time)}"
        remedies.append("raise the cycle time")
        rules.append("cycle_time")
    kept = ["their precedence"] * bool(line.arcs) + list(dict.fromkeys(limits))
    message += f" that keeps {joined(kept)}" if kept else ""
    if layouts:
        message += f", under {joined(list(layouts))}"
        remedies.append(f"change {joined(list(dict.fromkeys(layouts.values())), 'or')}")
        rules += layouts.values()
    return reason(message, ", or ".join(remedies) or "relax the rules", rules, tasks)


def _described(plugin: Plugin) -> str:
    with blaming(plugin):
        return plugin.describe()


def _is_numberless(book: Rulebook) -> bool:
    """Whether no rule asks for a station by its number or its distance."""
    return not any(isinstance(said, Allowed | Distance) for rule in book.rules for said in rule.statements)
