"""A plan's headline figures, and what the objectives are called."""

from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal

import attrs

from albcore.checking.result import Score
from albcore.checking.view.figures import Figures
from albcore.model.line import Line
from albcore.model.numbers import EXACT
from albcore.model.rows import column_key
from albcore.model.rules.stations import Copies, Places
from albcore.model.run import Run, book_of
from albcore.model.words import brief, percent, title_of
from albcore.reporting.option_words import with_options

_MOST_BOTTLENECKS_NAMED = 3
_SHORT_TITLES = {"Station count": "Stations", "Workplace count": "Workplaces"}


@attrs.frozen
class Fact:
    """A headline figure. `value` is a decimal, or a float where it is a share."""

    title: str
    value: Decimal | float | None
    unit: str = ""
    note: str = ""
    rounding: str = ROUND_HALF_EVEN

    @property
    def text(self) -> str:
        if isinstance(self.value, float):
            return percent(self.value)
        return "-" if self.value is None else brief(self.value, self.unit, self.rounding)


@attrs.frozen
class Change:
    """A figure of the compared plan beside that of the new one."""

    before: Fact
    after: Fact

    @property
    def saving(self) -> Decimal | None:
        """How much lower the new figure is. Shares have no saving."""
        old, new = self.before.value, self.after.value
        return EXACT.subtract(old, new) if isinstance(old, Decimal) and isinstance(new, Decimal) else None

    @property
    def size_text(self) -> str:
        """The difference without its sign, and its share of the old figure."""
        size = (self.saving or Decimal(0)).copy_abs()
        share = f" ({percent(float(size) / float(self.before.value))})" if size and self.before.value else ""
        return brief(size, self.after.unit) + share

    @property
    def saving_text(self) -> str:
        if self.saving is None:
            return ""
        return self.size_text if self.saving >= 0 else f"{brief(self.saving.copy_abs(), self.after.unit)} more"


def objective_titles(run: Run, scores: Sequence[Score]) -> list[str]:
    """A heading for each objective, with its options where the name alone says too little."""
    uses = Counter(score.name for score in scores)
    # A line that sets its own cycle time would otherwise show two figures under that name.
    names = {"cycle_time": "highest_load"} if run.line.cycle_time else {}
    names |= {"station_count": "workplace_count"} if counts_workplaces(run) else {}
    titles = []
    for score, objective in zip(scores, run.objectives or [None] * len(scores), strict=True):
        title = title_of(names.get(score.name, score.name))
        if score.name == "total":
            title += f" {getattr(objective, 'sum', '')}".rstrip()
        elif objective and uses[score.name] > 1:
            title = with_options(title, objective)
        titles.append(title)
    return titles


def objective_units(run: Run, scores: Sequence[Score]) -> list[str]:
    """The unit of each objective, where it is a time or a price."""
    line = run.line
    units = {"cycle_time": line.unit, "time": line.unit}
    units |= dict.fromkeys(["investment_cost", "ownership_cost", "cost"], line.currency)
    objectives = run.objectives or [None] * len(scores)
    return [
        units.get(column_key(getattr(objective, "sum", "")) if score.name == "total" else score.name, "")
        for score, objective in zip(scores, objectives, strict=True)
    ]


def counts_workplaces(run: Run) -> bool:
    """Whether a station of the run may have several workplaces."""
    return bool(run.layout) and bool(book_of(run).words(Copies) or book_of(run).words(Places))


def facts_of(run: Run, scores: Sequence[Score], figures: Figures) -> list[Fact]:
    """The headline figures of a plan, each once."""
    facts: dict[tuple[object, str], Fact] = {}
    for fact in _facts(run, scores, figures):
        first = facts.get((fact.value, sense_of(fact)), fact)
        facts[fact.value, sense_of(fact)] = attrs.evolve(first, note=fact.note or first.note)
    if not figures.output_per_hour:
        return list(facts.values())
    note = "at most, without breakdowns: simulate it for the real one" if figures.ignores_breakdowns else "at most"
    return [*facts.values(), Fact("Output an hour", figures.output_per_hour, note=note, rounding=ROUND_FLOOR)]


def _facts(run: Run, scores: Sequence[Score], figures: Figures) -> Iterator[Fact]:
    line = run.line
    yield from objective_facts(run, scores)
    if line.has_prices:
        note = "to spend, beyond what is owned" if figures.has_owned_equipment else ""
        yield Fact("Equipment cost", figures.cost, line.currency, note)
    in_use = f"of {line.stations:,} in use" if line.stations else ""
    if has_workplaces := counts_workplaces(run):
        yield Fact("Workplaces", Decimal(figures.workplace_count), note=in_use if line.most_workplaces else "")
    yield Fact("Stations", Decimal(len(figures.in_use)), note="" if has_workplaces and line.most_workplaces else in_use)
    yield Fact("Cycle time", figures.cycle_time, line.unit, rounding=_cycle_rounding(run.line))
    yield Fact("Efficiency", figures.efficiency, note=f"of {'workplace' if has_workplaces else 'station'} time is work")
    numbers = figures.bottlenecks
    where = ", ".join(map(line.station_label, numbers[:_MOST_BOTTLENECKS_NAMED]))
    more = f" and {len(numbers) - _MOST_BOTTLENECKS_NAMED} more" if len(numbers) > _MOST_BOTTLENECKS_NAMED else ""
    note = f"at station{'s' if len(numbers) > 1 else ''} {where}{more}" if numbers else ""
    yield Fact("Bottleneck", figures.highest_load, line.unit, note, _cycle_rounding(run.line))


def objective_facts(run: Run, scores: Sequence[Score]) -> Iterator[Fact]:
    for title, score, unit in zip(objective_titles(run, scores), scores, objective_units(run, scores), strict=True):
        note = "stations" if score.name == "line_length" else ""
        rounding = _cycle_rounding(run.line) if score.name == "cycle_time" else ROUND_HALF_EVEN
        yield Fact(_SHORT_TITLES.get(title, title), score.value, unit, note, rounding)


def cycle_text(line: Line, cycle_time: Decimal) -> str:
    return brief(cycle_time, line.unit, _cycle_rounding(line))


def _cycle_rounding(line: Line) -> str:
    """A cycle time that was found is rounded up, so that the plan fits the figure that is shown."""
    return ROUND_HALF_EVEN if line.cycle_time else ROUND_CEILING


def comparable_facts(run: Run, scores: Sequence[Score], figures: Figures) -> list[Fact]:
    """The cycle time is the same for both plans, or else it is the bottleneck's load."""
    facts = list(_facts(run, scores, figures))
    return facts[: len(scores)] + [fact for fact in facts[len(scores) :] if fact.title != "Cycle time"]


def in_sentence(title: str) -> str:
    title = next((long for long, short in _SHORT_TITLES.items() if short == title), title)
    return title[0].lower() + title[1:]


def sense_of(fact: Fact) -> str:
    """Facts with the same sense and value are shown once."""
    return {"Investment cost": "Equipment cost", "Line length": "Stations"}.get(fact.title, fact.title)
