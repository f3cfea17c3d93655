"""A sweep of cycle times or demands, with the steps in which its cost rises."""

from collections import Counter
from decimal import Decimal
from functools import cached_property
from itertools import groupby
from typing import Any

import attrs

from albcore.checking.result import Result
from albcore.checking.view.figures import owned_copies
from albcore.model.numbers import EXACT
from albcore.model.words import amount, brief, count
from albcore.reporting.fingerprints import digest
from albcore.studies.outcomes import Sweep
from albcore.studies.sweep.points import point_name
from albcore.studies.views import plots
from albcore.studies.views.base import Cell, StudyTable, copies_in, in_words
from albcore.studies.views.sweep import SweepView, standing

_SPENT = "Spent on equipment"


@attrs.frozen
class Stair:
    """Neighbouring points of one value. `result` is that of the highest output, whose loads fit `shortest_cycle`.

    Where each point keeps what was bought, `value` is all that is spent so far, and nothing is freed.
    """

    first: Result
    result: Result
    value: Decimal | None
    shortest_cycle: Decimal
    bought: Counter[str]
    freed: Counter[str]
    more_stations: int


class CycleTimesView(SweepView):
    kind = "Cost against output"

    def __init__(self, study: Sweep) -> None:
        super().__init__(study)
        self.units[_SPENT] = self.line.currency

    @cached_property
    def steps(self) -> list[Stair]:
        """By rising output, with what each step needs beyond the one before."""
        planned = sorted((each for each in self.study if each.plan), key=_cycle, reverse=True)
        steps, held, stations = [], Counter[str](), 0
        if self.study.keep_bought:
            held = Counter(owned_copies(self.line) or {})
        for (value, _), group in groupby(planned, key=lambda result: (self._value(result), self._holdings(result))):
            results = list(group)
            last = results[-1]
            figures = last._figures
            copies, used = copies_in(last) | self._holdings(last), figures.workplace_count
            shortest = figures.shortest_cycle or _cycle(last)
            steps.append(Stair(results[0], last, value, shortest, copies - held, held - copies, used - stations))
            held, stations = copies, used
        return steps

    def _holdings(self, result: Result) -> Counter[str]:
        """The machines in the plant after a point that keeps them all."""
        return copies_in(result) | Counter(owned_copies(result.line) or {}) if self.study.keep_bought else Counter()

    @cached_property
    def _spent(self) -> dict[Decimal, Decimal]:
        """By cycle time, the price of all that is bought up to that point, where the points keep it."""
        if not self._adds_up:
            return {}
        spent, total = {}, Decimal(0)
        results = {_cycle(each): each for each in self.study if each.plan}
        for cycle in sorted(results, reverse=True):
            cost = results[cycle]._figures.cost
            total = spent[cycle] = EXACT.add(total, cost or 0)
        return spent

    @property
    def _adds_up(self) -> bool:
        return self.study.keep_bought and self.line.has_prices

    @property
    def _value_title(self) -> str:
        return _SPENT if self._adds_up else self.titles[0]

    def _value(self, result: Result) -> Decimal | None:
        return self._spent.get(_cycle(result), result.value)

    def fingerprint(self) -> str:
        """What a point owns depends on all the others, so its plan is current only among the same points."""
        points = {_cycle(result) for result in self.study}
        return digest([super().fingerprint(), points]) if self.study.keep_bought else super().fingerprint()

    def data(self) -> dict[str, Any]:
        data = super().data()
        for entry, demand in zip(data["results"], self.study.demands, strict=False):
            entry["demand"] = demand
        steps = [
            {"cycle_time": _cycle(step.result), "shortest_cycle": step.shortest_cycle, "value": step.value}
            | {"bought": dict(step.bought), "freed": dict(step.freed), "more_stations": step.more_stations}
            for step in self.steps
        ]
        return data | {"steps": steps} | ({"keep_bought": True} if self.study.keep_bought else {})

    def tables(self) -> list[StudyTable]:
        cycle_title = f"Cycle time ({self.line.unit})" if self.line.unit else "Cycle time"
        rows: list[list[Cell]] = []
        for result, output in zip(self.study, self._outputs, strict=True):
            spent = [self._value(result)] if self._adds_up else []
            rows.append([_cycle(result), output, *self.figures(result), *spent])
        header = [cycle_title, "Demand" if self.study.demands else self.period.title, *self.figure_titles]
        tables = [self.points_table([*header, _SPENT] if self._adds_up else header, rows)]
        if len(self.steps) > 1:
            verb = "buy" if self.study.keep_bought or owned_copies(self.line) is None else "add"
            rows = [
                [self.period.at_cycle(step.shortest_cycle), step.value, _change(step, not index, verb, self.workplace)]
                for index, step in enumerate(self.steps)
            ]
            note = (
                "Each plan can make the output shown, and no more. Between the points of the sweep, "
                "another plan of the same value may reach further."
            )
            title = (
                f"Where the next {'machine must be bought' if self.line.equipment else self.workplace + ' is needed'}"
            )
            folders = [point_name(step.result.line) for step in self.steps]
            tables.append(
                StudyTable(title, note, ["Output up to", self._value_title, "What it takes"], rows, folders, self.units)
            )
        return tables

    def charts(self) -> list[plots.Plot]:
        if not self.steps:
            return []
        labels = {_cycle(step.first): _label(step, self.workplace) for step in self.steps[1:]}
        marks = {
            _cycle(result): plots.Mark(
                output,
                self._value(result),
                result.status,
                labels.get(_cycle(result), ""),
                f"Cycle time {brief(_cycle(result), self.line.unit)}: {brief(self._value(result) or 0)}, "
                f"{standing(result)}",
            )
            for result, output in zip(self.study, self._outputs, strict=True)
        }
        corners: list[tuple[Decimal, Decimal]] = []
        start = marks[_cycle(self.steps[0].first)].x
        for step, then in zip(self.steps, [*self.steps[1:], None], strict=True):
            reach = min(self.period.at_cycle(step.shortest_cycle), marks[_cycle(then.first if then else step.result)].x)
            end = max(reach, marks[_cycle(step.result)].x)
            corners += [(start, step.value or Decimal(0)), (end, step.value or Decimal(0))]
            start = end
        stairs = plots.plot(self.period.title, self._value_title, list(marks.values()), corners, labels_left=True)
        return [stairs, *self.real_output_charts(self._value_title)]

    def plot_note(self) -> str:
        return (
            "The line steps up where a plan can make no more, and the label says what the next one needs. "
            "Hollow dots are not proved optimal. A cross is proved infeasible, and a question mark has no plan yet."
        )

    def remarks(self) -> list[str]:
        if not self.study.keep_bought:
            return []
        return [
            "Each point keeps what lower outputs have bought, and is judged with those machines as given. "
            "Buying ahead may cost less in the end."
        ]

    def label(self, index: int) -> str:
        if self.study.demands:
            return f"a demand of {amount(self.study.demands[index])}"
        return f"cycle time {brief(_cycle(self.study[index]), self.line.unit)}"

    def price(self, index: int) -> tuple[Decimal, str]:
        value = self._value(self.study[index]) or Decimal(0)
        return value, f"{self._value_title.lower()} {brief(value, self.units.get(self._value_title, ''))}"

    @cached_property
    def _outputs(self) -> list[Decimal]:
        return list(self.study.demands) or [self.period.at_cycle(_cycle(result)) for result in self.study]


def _cycle(result: Result) -> Decimal:
    return result.line.cycle_time or Decimal(0)


def _change(step: Stair, is_first: bool, verb: str, workplace: str) -> str:
    stations = count(abs(step.more_stations), workplace)
    parts = [
        step.more_stations and (stations if is_first else f"{'add' if step.more_stations > 0 else 'drop'} {stations}"),
        step.bought and f"{'with' if is_first else verb} {in_words(step.bought)}",
        step.freed and f"free {in_words(step.freed)}",
    ]
    return ", ".join(str(part) for part in parts if part) or "other assignments"


def _label(step: Stair, workplace: str) -> str:
    if step.bought:
        return f"+ {in_words(step.bought)}"
    return f"+ {count(step.more_stations, workplace)}" if step.more_stations > 0 else ""
