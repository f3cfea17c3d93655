"""An explanation as text and as JSON."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal

from albcore.checking.result import Score, Status
from albcore.model.rules.blame import description
from albcore.model.run import book_of
from albcore.model.words import WIDTH, brief, percent, shortened, title_of
from albcore.reporting.facts import objective_units
from albcore.reporting.json_form import dumps
from albcore.reporting.option_words import with_options
from albcore.reporting.text import joined, sentences, table
from albcore.studies.rule_costs.outcome import Explanation, RuleCost

_FORMAT = 1
_NARROWEST_RULE = 24


def explanation_json(found: Explanation) -> str:
    rules = [
        {
            "number": number,
            "use": cost.constraint.use,
            "rule": description(cost.constraint),
            "least": cost.least,
            "most": cost.most,
        }
        | {"without": {"status": cost.status, "value": cost.value, "bound": cost.bound}}
        | ({"note": cost.note} if cost.note else {})
        for number, cost in enumerate(found.costs, 1)
    ]
    data = {"format": _FORMAT, "objective": found.objective, "status": found.status}
    data |= {"value": found.value, "bound": found.bound, "seconds": round(found.seconds, 4), "rules": rules}
    return dumps(data | ({"interrupted": True} if found.interrupted else {}))


def explanation_text(found: Explanation, width: int = WIDTH) -> str:
    unit = _unit(found)
    optimum = _optimum(found.status, found.value, found.bound, unit)
    head = f"With every rule, the least {found.objective} is {optimum}."
    if found.plan is None:
        head = f"With every rule, {'no plan exists' if found.status == 'infeasible' else 'no plan was found in time'}."
    header = ["Adds", "Share", "Without it"]
    cells = [
        [_adds(cost, unit), _share(cost), _optimum(cost.status, cost.value, cost.bound, unit)] for cost in found.costs
    ]
    shown = [column for column in range(len(header)) if any(row[column] for row in cells)]
    rows = [[row[column] for column in shown] for row in (header, *cells)]
    room = max(_NARROWEST_RULE, width - max(map(len, table(rows))) - len(str(len(cells))) - 4)
    titles = [with_options(title_of(cost.constraint.use), cost.constraint) for cost in found.costs]
    names = [["", "Rule"], *([str(number), shortened(title, room)] for number, title in enumerate(titles, 1))]
    lines = table([name + row for name, row in zip(names, rows, strict=True)], right={0, 2, 3, 4})
    notes = [f"Rule {n}: {cost.note.rstrip('.')}." for n, cost in enumerate(found.costs, 1) if cost.note]
    return joined([sentences([head], width), lines, sentences([*notes, *_verdict(found)], width)])


def _verdict(found: Explanation) -> list[str]:
    said = ["Stopped by Ctrl-C."] if found.interrupted else []
    if found.status == "infeasible":
        if all(cost.status == "infeasible" for cost in found.costs):
            said.append("Dropping one rule is not enough.")
        return [*said, "albcore solve says which rules conflict."]
    if any(cost.least != cost.most for cost in found.costs):
        said.append("Each range is proved to hold the true figure. More time narrows it.")
    if len(found.costs) > 1:
        said.append("Each rule is dropped alone, so the figures do not add up.")
    return said


def _unit(found: Explanation) -> str:
    """A weighted sum has none."""
    scores = [Score(each.use, None, None) for each in found.run.objectives]
    is_alone = len(book_of(found.run).levels[0]) == 1
    return objective_units(found.run, scores)[0] if is_alone else ""


def _optimum(status: Status, value: Decimal | None, bound: Decimal | None, unit: str) -> str:
    if value is None:
        return "no plan" if status == "infeasible" else "unknown"
    return _between(bound or Decimal(0), value, unit)


def _adds(cost: RuleCost, unit: str) -> str:
    if cost.least is None:
        return "" if cost.most is None else f"at most {brief(cost.most, unit, ROUND_CEILING)}"
    if cost.most is None:
        return f"at least {brief(cost.least, unit, ROUND_FLOOR)}"
    return _between(cost.least, cost.most, unit)


def _between(least: Decimal, most: Decimal, unit: str) -> str:
    """A range is rounded outwards, so that it still holds the true figure."""
    if least == most:
        return brief(most, unit)
    return f"{brief(least, rounding=ROUND_FLOOR)} to {brief(most, unit, ROUND_CEILING)}"


def _share(cost: RuleCost) -> str:
    """Of the optimum without the rule, where both are known."""
    if cost.most is None or cost.least != cost.most or cost.most <= 0 or not cost.value:
        return ""
    return percent(float(cost.most / cost.value))
