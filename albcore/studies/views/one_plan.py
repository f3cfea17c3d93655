"""What the presentations of a simulation and of a launch order share."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import attrs

from albcore.checking.result import Result
from albcore.model.words import WIDTH, brief
from albcore.reporting import text
from albcore.reporting.json_form import result_data
from albcore.studies.study import PlanStudy
from albcore.studies.views.base import StudyTable, View
from albcore.studies.views.sweep import standing

Records: TypeAlias = tuple[Mapping[str, type], Sequence[Mapping[str, Any]]]
"""The type of each column, and the rows."""
FORMAT = 3


@attrs.frozen
class Headline:
    title: str
    text: str
    note: str = ""


class PlanView(View):
    study: PlanStudy

    def headlines(self) -> list[Headline]:
        raise NotImplementedError

    def records(self) -> dict[str, Records]:
        """The data frames by their names. The JSON has the same rows."""
        raise NotImplementedError

    def plans(self) -> dict[str, Result]:
        return {} if self.study.result is None else {f"{self.name}-plan": self.study.result}

    def data(self) -> dict[str, Any]:
        """What follows the study's own keys."""
        study = self.study
        data = {"cycle_time": study.cycle_time, "unit": self.line.unit, "seed": study.run.settings.seed}
        solved = {} if study.result is None else {"result": result_data(study.result)}
        return data | {"seconds": round(study.seconds, 4)} | solved

    def text(self, width: int = WIDTH) -> str:
        headlines = text.table([[each.title, f"{each.text} {each.note}"] for each in self.headlines()])
        return text.joined([*self.blocks(width), headlines, text.sentences(self.verdict()[1], width)])

    def blocks(self, width: int) -> list[list[str]]:
        """What a terminal shows above the headlines."""
        raise NotImplementedError

    def origin_of_plan(self) -> list[str]:
        result = self.study.result
        if result is None:
            return []
        value = f"{self.titles[0].lower()} {brief(result.value or 0, self.units[self.titles[0]])}"
        return [f"No plan was given, so one was designed first: {value}, {standing(result)}."]


def titled(table: StudyTable, width: int) -> list[str]:
    return [f"{table.title}:", *table.lines(width)] if table.rows else []
