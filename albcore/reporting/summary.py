"""A result in figures and plain words. The terminal, the page and the workbook all draw on it."""

from functools import cached_property

import attrs

from albcore.checking.result import Result
from albcore.checking.view.changes import Rebalancing, rebalancing
from albcore.checking.view.figures import Figures
from albcore.model.breakdown import Figure
from albcore.model.plan import Plan
from albcore.model.run import Run, book_of
from albcore.model.words import count, percent
from albcore.reporting.breakdowns import breakdowns_of
from albcore.reporting.caps import Cap, caps_of
from albcore.reporting.change_table import change_table
from albcore.reporting.earlier import Earlier, earlier_plans
from albcore.reporting.facts import Change, Fact, comparable_facts, facts_of, in_sentence, objective_facts, sense_of
from albcore.reporting.groupings import Group, grouping, value_column
from albcore.reporting.lane_table import lane_table, machines_needed, mix_table, people_table
from albcore.reporting.plan_table import PlanTable
from albcore.reporting.rule_words import Described, described
from albcore.reporting.tables import Table
from albcore.reporting.verdicts import verdict_of
from albcore.solving.check import CheckedPlan, check, figures_of
from albcore.version import __version__


@attrs.frozen
class Summary:
    """A result in figures and plain words, and beside the plan `compare` if one is given."""

    result: Result
    compare: Plan | None = None

    @property
    def figures(self) -> Figures:
        """Loads, idle times and the shopping list."""
        return self.result._figures

    @property
    def plan_table(self) -> PlanTable:
        """The plan's `rows()` as its files hold them, with the `columns` that its layouts add."""
        return PlanTable(self.figures)

    @property
    def lane_table(self) -> Table:
        """The `rows()` of figures for each station, or for each of those who work there at once."""
        return lane_table(self.figures)

    @property
    def mix_table(self) -> Table | None:
        """With variants or take rates: each workplace's average, worst case and share of units over the cycle."""
        return mix_table(self.figures)

    @property
    def people_table(self) -> Table | None:
        """With people or shared tasks: each operator's tasks, with their minutes and pieces an hour."""
        return people_table(self.figures)

    @property
    def machines_needed(self) -> dict[str, int]:
        """The copies of each equipment or, on a line without any, of each value in a task column such as "Machine"."""
        return machines_needed(self.figures)

    @property
    def change_table(self) -> Table | None:
        """A row for each change in `rebalancing`."""
        return None if self.rebalancing is None else change_table(self.rebalancing)

    @cached_property
    def breakdowns(self) -> list[tuple[Figure, ...]]:
        """What each objective tells besides its value, such as the parts of a cost."""
        return breakdowns_of(self.result.run, self.result.plan, self.figures, self.compared)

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
        before = comparable_facts(run, self.compared.objectives, figures_of(self.compared))
        after = comparable_facts(run, self.result.objectives, self.figures)
        changes: dict[object, Change] = {}
        for old, new in zip(before, after, strict=True):
            changes.setdefault((old.value, new.value, sense_of(new)), Change(old, new))
        return list(changes.values())

    @property
    def verdict(self) -> list[str]:
        """Sentences that say how far from the best the plan can be, or why there is none."""
        return verdict_of(self.result)

    @property
    def comparison_verdict(self) -> str:
        """A sentence on what the new plan gains over the compared one."""
        if self.compared is None:
            return ""
        if not self.compared.valid:
            times = count(len(self.compared.violations), "place")
            return f"The compared plan breaks the rules in {times}, so it is no fair yardstick."
        run = self.result.run
        changes = map(
            Change, objective_facts(run, self.compared.objectives), objective_facts(run, self.result.objectives)
        )
        differences = [
            f"the {in_sentence(each.after.title)} {'down' if each.saving > 0 else 'up'} by {each.size_text}"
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

    @property
    def as_read(self) -> list[str]:
        """The tasks, work and arcs that were read, and then all that was left out or guessed."""
        return reading_of(self.result.run)


def reading_of(run: Run) -> list[str]:
    """A report is handed round, so it names files without their folders."""
    notes = run.line.as_read.notes
    for path in run.inputs:
        notes = tuple(note.replace(str(path), path.name) for note in notes)
    return [f"Read: {run.line.as_read.totals}.", *notes]


def origin_of(run: Run, seconds: float) -> list[tuple[str, str]]:
    """The inputs, settings and version of a run."""
    line = run.line
    size = [line.as_read.totals]
    if line.equipment:
        size.append(f"{count(len(line.equipment), 'kind')} of equipment")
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
