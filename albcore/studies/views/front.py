"""A Pareto front, for people and for programs."""

from decimal import ROUND_CEILING, Decimal
from itertools import pairwise
from typing import Any

import attrs

from albcore.model.words import brief, count
from albcore.reporting.json_form import format_of, result_data
from albcore.studies.outcomes import Front
from albcore.studies.views import plots
from albcore.studies.views.base import Cell, SeriesView, StudyTable, copies_in, in_words


class FrontView(SeriesView):
    name = "pareto"
    kind = "Trade-offs"
    study: Front

    def data(self) -> dict[str, Any]:
        front = self.study
        results = [result_data(result) for result in front]
        data = {"format": format_of(results), "complete": front.complete, "seconds": round(front.seconds, 4)}
        reasons = {"reasons": [attrs.asdict(reason) for reason in front.reasons]} if front.reasons else {}
        return data | {"results": results} | reasons

    def folders(self) -> list[str]:
        return [f"point-{number}" for number in range(1, len(self.study) + 1)]

    def tables(self) -> list[StudyTable]:
        header = ["Point", *self.figure_titles, "Proved", *(["Equipment"] if self.line.equipment else [])]
        rows: list[list[Cell]] = [
            [number, *self.figures(result), "yes" if result.status == "optimal" else "no", in_words(copies_in(result))]
            for number, result in enumerate(self.study, 1)
        ]
        note = "A point is proved if every plan that is better in one objective is worse in another."
        return [StudyTable("The plans", note, header, [row[: len(header)] for row in rows], self.folders(), self.units)]

    def charts(self) -> list[plots.Plot]:
        return [self._plot(axis) for axis in range(1, len(self.titles))] if self.study.results else []

    def plot_note(self) -> str:
        return "Each dot is a plan of the table. Lower and further left is better. Hollow dots are not proved."

    def verdict(self) -> tuple[str, list[str]]:
        front = self.study
        if front.complete and not front.results:
            reasons = [f"{reason.message} {reason.remedy}" for reason in front.reasons]
            return "infeasible", ["No plan exists: it is proved that the rules cannot all be kept.", *reasons]
        cause = "before Ctrl-C" if front.interrupted else "within the time limit"
        if not front.results:
            return "unknown", [f"No plan was found {cause}, though one may exist. Allow more time, or relax a rule."]
        if front.complete and len(front) == 1:
            return "optimal", ["Proved: there is no trade-off, as this one plan is the best in every objective."]
        if front.complete:
            return "optimal", [f"Proved complete: every plan is matched or beaten by one of these {len(front)}."]
        opening = "Stopped by Ctrl-C" if front.interrupted else "Not proved complete"
        proved = sum(result.status == "optimal" for result in front)
        found = f"{count(len(front), 'point')} found, {proved} proved"
        return "feasible", [f"{opening}: {found}. More time, with no accepted gap, may bring further or better ones."]

    def _plot(self, axis: int) -> plots.Plot:
        marks = []
        for number, result in enumerate(self.study, 1):
            values = [score.value or Decimal(0) for score in result.objectives]
            hint = ", ".join(
                f"{title} {brief(value, self.units[title], ROUND_CEILING)}"
                for title, value in zip(self.titles, values, strict=True)
            )
            marks.append(plots.Mark(values[axis], values[0], result.status, str(number), f"Point {number}: {hint}"))
        points = sorted((mark.x, mark.y or Decimal(0)) for mark in marks)
        corners = [corner for one, then in pairwise(points) for corner in (one, (then[0], one[1]), then)]
        return plots.plot(self.titles[axis], self.titles[0], marks, corners if len(self.titles) == 2 else ())
