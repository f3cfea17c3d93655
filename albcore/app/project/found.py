"""What the reader has made of a spreadsheet, without the line itself, which is slow to send between processes."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from albcore.app.project.faults import sentence, without_folder
from albcore.app.project.record import IMPORTED
from albcore.reading.runfile import advice
from albcore.reading.survey import Grid, Survey, TableRead


@attrs.frozen
class Answer:
    """`line` are the keys that give it. It leads to `totals`, to a further question, or to a `fault`."""

    meaning: str
    line: Mapping[str, Any]
    totals: str
    has_sequel: bool
    fault: str


@attrs.frozen
class Question:
    """`rows` are those in doubt, in the grid of that `file` and `sheet`."""

    place: str
    text: str
    file: str
    sheet: str
    rows: tuple[int, ...]
    answers: tuple[Answer, ...]


@attrs.frozen
class Found:
    """There are `totals` once the line can be read. `folder` is where the files were, which the messages name."""

    folder: Path = Path()
    totals: str = ""
    notes: tuple[str, ...] = ()
    questions: tuple[Question, ...] = ()
    faults: tuple[str, ...] = ()
    grids: tuple[Grid, ...] = ()
    tables: tuple[TableRead, ...] = ()

    def words(self, message: str) -> str:
        """A message for a screen."""
        return sentence(without_folder(message, self.folder))

    def located(self, message: str, original: Path) -> str:
        """A message for the terminal, which names the file where the user has it."""
        return message.replace(str(self.folder / IMPORTED), str(original.parent))


def found_in(survey: Survey, folder: Path) -> Found:
    read = survey.run.line.as_read if survey.run else None
    totals, notes = (read.totals, tuple(map(str, read.notes))) if read else ("", ())
    questions = tuple(map(_question, survey.questions))
    return Found(folder, totals, notes, questions, survey.faults, survey.grids, survey.tables)


def _question(asked: advice.Question) -> Question:
    answers = (
        Answer(
            each.meaning,
            each.line,
            each.totals.totals if each.totals else "",
            each.then is not None,
            str(each.faults[0]) if each.faults else "",
        )
        for each in asked.answers
    )
    return Question(asked.place, str(asked.text), asked.file, asked.sheet, tuple(asked.doubt.rows), tuple(answers))
