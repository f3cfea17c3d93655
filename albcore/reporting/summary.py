"""A result in figures and plain words. The terminal, the page and the workbook all draw on it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import cached_property

import attrs

from albcore.checking.result import Result, Score
from albcore.checking.view.changes import Rebalancing, rebalancing
from albcore.checking.view.figures import Figures
from albcore.model.numbers import EXACT
from albcore.model.plan import Plan
from albcore.model.rows import column_key
from albcore.model.rules.stations import Copies, Places
from albcore.model.run import Run, book_of
from albcore.model.words import amount, brief, count, percent, title_of
from albcore.reporting.caps import Cap, caps_of
from albcore.reporting.earlier import Earlier, earlier_plans
from albcore.reporting.groupings import Group, grouping, value_column
from albcore.reporting.lane_table import LaneTable
from albcore.reporting.plan_table import PlanTable
from albcore.reporting.rule_words import Described, described
from albcore.solving.check import CheckedPlan, check, figures_of
from albcore.version import __version__

_MOST_BOTTLENECKS_NAMED = 3
_SHORT_TITLES = {"Station count": "Stations", "Workplace count": "Workplaces"}


@attrs.frozen
class Fact:
    """A headline figure. `value` is a decimal, or a float where it is a share. `is_brief` rounds its text."""

    title: str
    value: Decimal | float | None
    unit: str = ""
    note: str = ""
    is_brief: bool = False

    @property
    def text(self) -> str:
        if isinstance(self.value, float):
            return percent(self.value)
        return brief(self.value, self.unit) if self.is_brief and self.value else amount(self.value, self.unit)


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
        return amount(size, self.after.unit) + share

    @property
    def saving_text(self) -> str:
        if self.saving is None:
            return ""
        return self.size_text if self.saving >= 0 else f"{amount(self.saving.copy_abs(), self.after.unit)} more"


@attrs.frozen
class Summary:
    """A result in figures and plain words, and beside the plan `compare` if one is given."""

    result: Result
    compare: Plan | None = None

    @cached_property
    def figures(self) -> Figures:
        """Loads, idle times and the shopping list."""
        return Figures.of(book_of(self.result.run), self.result.plan)

    @property
    def plan_table(self) -> PlanTable:
        """The plan's `rows()` as its files hold them, with the `columns` that its layouts add."""
        return PlanTable(self.figures)

    @property
    def lane_table(self) -> LaneTable:
        """The `columns` of figures for each of `figures.lanes`: a station, or one of those who work there at once."""
        return LaneTable(self.figures)

    @cached_property
    def compared(self) -> CheckedPlan | None:
        """The compared plan, checked under the same rules."""
        return None if self.compare is None else check(self.result.run, self.compare)

    @cached_property
    def rebalancing(self) -> Rebalancing | None:
        """What moves, is bought and is freed, if the run has a current plan or owned equipment."""
        return None if self.result.plan is None else rebalancing(self.result.run, self.result.plan)

    @cached_property
    def earlier(self) -> list[Earlier]:
        """The `figures` of the compared plan and of the one in use today, for charts of before and after."""
        return [] if self.result.plan is None else earlier_plans(self.result.run, self.compared)

    @cached_property
    def caps(self) -> list[Cap]:
        """Each measure that a rule caps, with the plan's amounts."""
        return [] if self.result.plan is None else list(caps_of(book_of(self.result.run), self.result.plan))

    @property
    def value_shares(self) -> tuple[Group, ...]:
        """The task time that is value-added, necessary and waste, if a column of the tasks tells them apart."""
        column = value_column(self.result.line) if self.result.plan else None
        return () if column is None else grouping(self.figures, column).groups

    @property
    def rules(self) -> list[Described]:
        """The layouts, rules and objectives, each with a sentence that holds its values."""
        return list(described(self.result.run))

    @property
    def facts(self) -> list[Fact]:
        """The objectives, then cost, stations, cycle time, efficiency and bottleneck. There are none without a plan."""
        return facts_of(self.result.run, self.result.objectives, self.figures) if self.result.plan else []

    @property
    def changes(self) -> list[Change]:
        """The figures of both plans. There are none unless both exist."""
        if self.compared is None or self.result.plan is None:
            return []
        run = self.result.run
        before = _comparable(run, self.compared.objectives, figures_of(self.compared))
        after = _comparable(run, self.result.objectives, self.figures)
        changes: dict[object, Change] = {}
        for old, new in zip(before, after, strict=True):
            changes.setdefault((old.value, new.value, _sense(new)), Change(old, new))
        return list(changes.values())

    @property
    def verdict(self) -> list[str]:
        """Sentences that say how far from the best the plan can be, or why there is none."""
        result = self.result
        if result.status == "infeasible":
            return ["No plan exists: it is proved that the rules cannot all be kept."]
        if result.plan is None:
            cause = "before Ctrl-C" if result.interrupted else "within the time limit"
            return [f"No plan was found {cause}, though one may exist. Allow more time, or relax a rule."]
        titles = [_in_sentence(title) for title in objective_titles(result.run, result.objectives)]
        units = objective_units(result.run, result.objectives)
        if result.status == "optimal":
            claim = f"no plan can bring the {titles[0]} below {amount(result.bound, units[0])}"
            return [f"Proved optimal: {claim if len(titles) == 1 else 'no plan does better on the objectives'}."]
        opening = "Stopped by Ctrl-C: this is the best plan so far." if result.interrupted else "Not proved optimal."
        return [opening, *map(self._room, titles, result.objectives, units)]

    @property
    def comparison_verdict(self) -> str:
        """A sentence on what the new plan gains over the compared one."""
        if self.compared is None:
            return ""
        if not self.compared.valid:
            times = count(len(self.compared.violations), "place")
            return f"The compared plan breaks the rules in {times}, so it is no fair yardstick."
        run = self.result.run
        changes = map(Change, _objectives(run, self.compared.objectives), _objectives(run, self.result.objectives))
        differences = [
            f"the {_in_sentence(each.after.title)} {'down' if each.saving > 0 else 'up'} by {each.size_text}"
            for each in changes
            if each.saving
        ]
        if differences:
            return f"This plan brings {', '.join(differences)}."
        return "The compared plan is as good as this one." if self.result.plan else ""

    @property
    def origin(self) -> list[tuple[str, str]]:
        """The inputs, settings and version that produced the result."""
        return origin_of(self.result.run, self.result.seconds)

    def _room(self, title: str, score: Score, unit: str) -> str:
        others = "" if len(self.result.objectives) == 1 else " without a loss in an objective that ranks as high"
        if not score.gap or score.value is None or score.bound is None:
            return f"No plan can lower the {title}{others}."
        if not score.bound:
            return f"No bound on the {title} is proved yet, so more time may lower it."
        room = f"{amount(EXACT.subtract(score.value, score.bound), unit)} ({percent(score.gap, up=True)})"
        bound = amount(score.bound, unit)
        return f"No plan can bring the {title} below {bound}{others}, so at most {room} is left to save."


def origin_of(run: Run, seconds: float) -> list[tuple[str, str]]:
    """The inputs, settings and version of a run."""
    line = run.line
    size = [count(len(line.tasks), "task"), count(len(line.arcs), "precedence link")]
    size += [f"{count(len(line.equipment), 'kind')} of equipment"] if line.equipment else []
    settings, work = run.settings, run.settings.work_limit
    return [
        ("Inputs", ", ".join(path.name for path in dict.fromkeys(run.inputs)) or "built in Python"),
        ("Line", ", ".join(size)),
        ("Time limit", f"{settings.time_limit:g} s") if work is None else ("Work limit", f"{work:g}"),
        ("Solve time", f"{seconds:.2f} s"),
        ("Accepted gap", percent(settings.gap)),
        ("Threads", str(settings.workers or "one for each core") if work is None else "1"),
        ("Seed", str(settings.seed)),
        ("Engine", settings.engine),
        ("Version", f"albcore {__version__}"),
    ]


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
            title += objective.describe().removeprefix(objective.use)
        titles.append(title)
    return titles


def objective_units(run: Run, scores: Sequence[Score]) -> list[str]:
    """The unit of each objective, where it is a time or a price."""
    line = run.line
    units = {"cycle_time": line.unit, "time": line.unit, "investment_cost": line.currency, "cost": line.currency}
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
        first = facts.get((fact.value, _sense(fact)), fact)
        facts[fact.value, _sense(fact)] = attrs.evolve(first, note=fact.note or first.note)
    output = figures.output_per_hour
    return [*facts.values(), *([Fact("Output an hour", output, note="at most")] if output else [])]


def _facts(run: Run, scores: Sequence[Score], figures: Figures) -> Iterator[Fact]:
    line = run.line
    yield from _objectives(run, scores)
    if line.has_prices:
        note = "to spend, beyond what is owned" * figures.has_owned_equipment
        yield Fact("Equipment cost", figures.cost, line.currency, note)
    in_use = f"of {line.stations:,} in use" if line.stations else ""
    if has_workplaces := counts_workplaces(run):
        yield Fact("Workplaces", Decimal(figures.workplace_count), note=in_use)
    yield Fact("Stations", Decimal(len(figures.in_use)), note="" if has_workplaces else in_use)
    yield Fact("Cycle time", figures.cycle_time, line.unit)
    yield Fact("Efficiency", figures.efficiency, note=f"of {'workplace' if has_workplaces else 'station'} time is work")
    numbers = figures.bottlenecks
    where = ", ".join(map(str, numbers[:_MOST_BOTTLENECKS_NAMED]))
    more = f" and {len(numbers) - _MOST_BOTTLENECKS_NAMED} more" if len(numbers) > _MOST_BOTTLENECKS_NAMED else ""
    note = f"at station{'s' if len(numbers) > 1 else ''} {where}{more}" if numbers else ""
    yield Fact("Bottleneck", figures.highest_load, line.unit, note, is_brief=bool(run.layout))


def _objectives(run: Run, scores: Sequence[Score]) -> Iterator[Fact]:
    for title, score, unit in zip(objective_titles(run, scores), scores, objective_units(run, scores), strict=True):
        yield Fact(_SHORT_TITLES.get(title, title), score.value, unit)


def _comparable(run: Run, scores: Sequence[Score], figures: Figures) -> list[Fact]:
    """The cycle time is the same for both plans, or else it is the bottleneck's load."""
    facts = list(_facts(run, scores, figures))
    return facts[: len(scores)] + [fact for fact in facts[len(scores) :] if fact.title != "Cycle time"]


def _in_sentence(title: str) -> str:
    title = next((long for long, short in _SHORT_TITLES.items() if short == title), title)
    return title[0].lower() + title[1:]


def _sense(fact: Fact) -> str:
    """Facts with the same sense and value are shown once."""
    return {"Investment cost": "Equipment cost", "Line length": "Stations"}.get(fact.title, fact.title)
