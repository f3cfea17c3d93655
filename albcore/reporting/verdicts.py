"""Sentences that say how far from the best a plan can be."""

from decimal import ROUND_CEILING, ROUND_FLOOR

from albcore.checking.result import Result
from albcore.model.line import Line
from albcore.model.numbers import EXACT, true_value
from albcore.model.run import book_of
from albcore.model.units import SECONDS_IN
from albcore.model.words import brief, percent
from albcore.reporting.facts import in_sentence, objective_titles, objective_units


def verdict_of(result: Result) -> list[str]:
    return [*_verdict(result), *order_verdict(result.line)]


def order_verdict(line: Line) -> list[str]:
    if line.as_read.order == "any":
        return ["That is with the tasks in any order, as the line says nothing of their precedence."]
    return []


def _verdict(result: Result) -> list[str]:
    if result.status == "infeasible":
        return ["No plan exists: it is proved that the rules cannot all be kept."]
    if result.plan is None:
        cause = "before Ctrl-C" if result.interrupted else "within the time limit"
        return [f"No plan was found {cause}, though one may exist. Allow more time, or relax a rule."]
    first, *others = (_claim(result, index) for index in range(len(result.objectives)))
    if result.status == "optimal":
        return [f"Proved optimal: {in_sentence(first)}", *others]
    opening = "Stopped by Ctrl-C: this is the best plan so far." if result.interrupted else "Not proved optimal."
    return [opening, first, *others]


def _claim(result: Result, index: int) -> str:
    """A bound holds for the plans that are no worse in the objectives that rank above or beside its own."""
    titles = [in_sentence(title) for title in objective_titles(result.run, result.objectives)]
    score, unit = result.objectives[index], objective_units(result.run, result.objectives)[index]
    level = next((level for level in book_of(result.run).levels if index in level), [index])
    rivals = " or ".join(f"the {title}" for at, title in enumerate(titles[: level[-1] + 1]) if at != index)
    condition = f" without raising {rivals}" if rivals else ""
    if score.bound is None or score.value is None or (score.gap and not score.bound):
        return f"No bound on the {titles[index]} is proved yet, so more time may lower it."
    claim = f"No plan can bring the {titles[index]} below {brief(score.bound, unit, ROUND_FLOOR)}"
    if not score.gap:
        return f"{claim}{condition}." if score.bound else f"{claim}."
    room = brief(EXACT.subtract(score.value, score.bound), unit, ROUND_CEILING)
    claim += f"{condition}, so at most {room} ({percent(score.gap, up=True)}) is left to save."
    if score.name == "cycle_time" and unit in SECONDS_IN and not result.line.cycle_time:
        output = 3600 / (true_value(SECONDS_IN[unit]) * true_value(score.bound))
        claim += f" None makes more than {brief(output, rounding=ROUND_CEILING)} an hour."
    return claim
