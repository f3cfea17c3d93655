"""A sweep of the number of workplaces, with the shortest cycle for each."""

from decimal import Decimal
from typing import Any

from albcore.checking.result import Result
from albcore.model.numbers import rounded_up, true_value
from albcore.model.words import amount, count
from albcore.studies.views import plots
from albcore.studies.views.base import Cell, StudyTable, about
from albcore.studies.views.sweep import SweepView, standing


class WorkplacesView(SweepView):
    kind = "Output against workplaces"

    def label(self, index: int) -> str:
        return count(self.study.workplaces[index], self.workplace)

    def price(self, index: int) -> tuple[Decimal, str]:
        used = self.study[index]._figures.workplace_count
        return Decimal(used), f"{used:,} in use"

    def data(self) -> dict[str, Any]:
        data = super().data()
        for entry, workplaces in zip(data["results"], self.study.workplaces, strict=True):
            entry["workplaces_allowed"] = workplaces
        return data

    def tables(self) -> list[StudyTable]:
        rows: list[list[Cell]] = []
        for workplaces, result in zip(self.study.workplaces, self.study, strict=True):
            output, used = self._output(result), result._figures.workplace_count
            each = None if output is None else about(float(output) / used)
            rows.append([workplaces, *self.figures(result), output, each])
        header = [f"{self._title} allowed", *self.figure_titles, self.period.title, f"Output of each {self.workplace}"]
        return [self.points_table(header, rows)]

    def charts(self) -> list[plots.Plot]:
        marks = {}
        for index, result in enumerate(self.study):
            output, workplaces = self._output(result), Decimal(self.study.workplaces[index])
            hint = f"{self.label(index)}: {amount(output)} {self.period.words}, {standing(result)}"
            marks[workplaces] = plots.Mark(workplaces, output, result.status, amount(output) if output else "", hint)
        corners = sorted((mark.x, mark.y) for mark in marks.values() if mark.y is not None)
        if not corners:
            return []
        chart = plots.plot(self._title, self.period.title, list(marks.values()), corners, labels_left=True)
        return [chart, *self.real_output_charts(self._title)]

    def plot_note(self) -> str:
        return (
            "Each dot is the most that so many can make. Hollow dots are not proved optimal. "
            "A cross is proved infeasible, and a question mark has no plan yet."
        )

    def remarks(self) -> list[str]:
        needed = self.study.needed_cycle
        if needed is None or self.study.simulations or not any(result.plan for result in self.study):
            return []
        demand = f"the demand of {amount(self.period.at_cycle(needed))} {self.period.words}"
        enough = [result._figures.workplace_count for result in self.study if _fits(result, needed)]
        if not enough:
            return [f"None of these plans meets {demand}."]
        return [f"The smallest of these plans that meets {demand} has {count(min(enough), self.workplace)}."]

    @property
    def _title(self) -> str:
        return f"{self.workplace.capitalize()}s"

    def _output(self, result: Result) -> Decimal | None:
        return self.period.at_cycle(result.cycle_time) if result.cycle_time else None


def _fits(result: Result, cycle: Decimal) -> bool:
    """A plan's cycle is rounded up to six decimals, so the demand's is too."""
    return result.cycle_time is not None and result.cycle_time <= rounded_up(true_value(cycle))
