"""All that the plugins of a run ask of its plans."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from functools import cached_property
from typing import Any, TypeVar

import attrs

from albcore.model.line import Line
from albcore.model.rules.base import Constraint, Layout, Objective
from albcore.model.rules.blame import description
from albcore.model.rules.places import StationPlaces, station_places
from albcore.model.rules.stations import (
    Changeover,
    Crew,
    Exclusive,
    LayoutStatement,
    Places,
    Setups,
    Shared,
    Simultaneous,
    TakeRates,
    Walking,
)
from albcore.model.rules.timing import People, Timing, people_of
from albcore.model.rules.vocabulary import (
    Goal,
    Needs,
    Operators,
    ShortestCycle,
    Statement,
    Together,
)

_W = TypeVar("_W")


@attrs.frozen
class LayoutRule(Constraint):
    """Stands for a layout among the rules, where it has ordinary statements."""

    layout: Layout

    @property
    def use(self) -> str:  # type: ignore[override]
        return self.layout.use

    def describe(self) -> str:
        return description(self.layout)


@attrs.frozen
class Rule:
    """A constraint with what it states. `raw` marks one that also adds to the CP-SAT model."""

    constraint: Constraint
    statements: tuple[Statement, ...]
    raw: bool


@attrs.frozen
class Aim:
    """An objective with its goal, which is None where it is stated on the CP-SAT model.

    With `is_rounded` its values may need more than six decimals, and are then reported rounded up.
    """

    objective: Objective
    goal: Goal | ShortestCycle | None
    is_rounded: bool = False


@attrs.frozen
class Rulebook:
    """A line with everything that is asked of its plans. `ceilings` hold aims to a value at most.

    `layout` pairs each layout statement with the layout that made it. Their ordinary statements are among the `rules`.
    """

    line: Line
    rules: tuple[Rule, ...] = ()
    aims: tuple[Aim, ...] = ()
    ceilings: tuple[tuple[Aim, Decimal], ...] = ()
    layout: tuple[tuple[Layout, LayoutStatement], ...] = ()

    @property
    def levels(self) -> list[list[int]]:
        """The positions of the aims, grouped by rank: those in one group are added up."""
        levels: list[list[int]] = []
        for index, aim in enumerate(self.aims):
            priority = aim.objective.priority
            if index and priority is not None and priority == self.aims[index - 1].objective.priority:
                levels[-1].append(index)
            else:
                levels.append([index])
        return levels

    def words(self, kind: type[_W]) -> Sequence[_W]:
        """The layout statements of one kind."""
        if kind not in self._words:
            self._words[kind] = [word for _, word in self.layout if isinstance(word, kind)]
        return self._words[kind]

    def statements(self, kind: type[_W]) -> Sequence[_W]:
        """The rules' statements of one kind."""
        return [said for rule in self.rules for said in rule.statements if isinstance(said, kind)]

    @cached_property
    def has_station_model(self) -> bool:
        """Whether more than the sum of its tasks' rows decides if a station fits."""
        aims = (*self.aims, *(aim for aim, _ in self.ceilings))
        return bool(self.layout or self.people) or any(isinstance(aim.goal, ShortestCycle) for aim in aims)

    @cached_property
    def places(self) -> StationPlaces | None:
        return station_places(words, self.words(Crew)) if (words := self.words(Places)) else None

    @cached_property
    def people(self) -> People | None:
        return people_of(said) if (said := self.statements(Operators)) else None

    @cached_property
    def timing(self) -> Timing:
        return Timing(self.line, next(iter(self.words(TakeRates)), None), self.people)

    @cached_property
    def sharing(self) -> Shared | None:
        """How tasks are shared. Its `tasks` lists each one that may be."""
        if not (words := self.words(Shared)):
            return None
        tied = {task for said in self.statements(Together) if len(said.tasks) > 1 for task in said.tasks}
        named = self.line.workable_order if words[0].tasks is None else words[0].tasks
        return attrs.evolve(words[0], tasks=[task for task in named if task not in tied])

    @cached_property
    def has_schedules(self) -> bool:
        """Whether each task has a start."""
        return bool(self.words(Places) or self.words(Simultaneous))

    @cached_property
    def has_order(self) -> bool:
        """Whether the order of a station's tasks is part of the plan."""
        return bool(self.words(Setups) or self.words(Changeover) or self.words(Walking))

    @cached_property
    def last_work(self) -> dict[object, Any]:
        """The checker's stations of the plan that it saw last, by their assignments."""
        return {}

    @cached_property
    def exclusive_groups(self) -> Mapping[str, tuple[int, ...]]:
        """For each task that has any, the positions of its groups among the `Exclusive` words."""
        groups: dict[str, tuple[int, ...]] = {}
        for index, word in enumerate(self.words(Exclusive)):
            for task in word.tasks:
                groups[task] = (*groups.get(task, ()), index)
        return groups

    @cached_property
    def needs(self) -> Mapping[str, Sequence[tuple[str, ...]]]:
        """For each equipment that needs others, the lists of which a kit must hold one each."""
        needs: dict[str, list[tuple[str, ...]]] = {}
        for said in self.statements(Needs):
            needs.setdefault(said.equipment, []).append(said.one_of)
        return needs

    @cached_property
    def _words(self) -> dict[type, Sequence[Any]]:
        return {}
