"""What the presentations of all studies share."""

import csv
import io
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_HALF_EVEN, Decimal
from functools import cache
from typing import TYPE_CHECKING, Any, ClassVar

import attrs

from albcore.checking.result import Result, Score
from albcore.checking.values import workplace_count
from albcore.checking.view.purchases import copies_held
from albcore.model.numbers import plain
from albcore.model.words import WIDTH, brief
from albcore.reporting import text
from albcore.reporting.facts import counts_workplaces, objective_titles, objective_units
from albcore.reporting.fingerprints import fingerprint_of
from albcore.reporting.html import page
from albcore.reporting.json_form import dumps
from albcore.reporting.summary import origin_of
from albcore.studies.outcomes import Series, Study
from albcore.studies.views import plots

if TYPE_CHECKING:
    import jinja2

Cell = str | int | Decimal | float | None  # A float is a share.
_FORMULA = re.compile(r"['\s]*[=+\-@]")
_LEAST_LAST_WIDTH = 24


@attrs.frozen
class StudyTable:
    """Rows of numbers and words. `folders` holds each row's folder of reports, where it has one.

    `units` has the unit of each objective, by its header.
    """

    title: str
    note: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    folders: Sequence[str] = ()
    units: Mapping[str, str] = attrs.field(factory=dict)

    @property
    def numeric(self) -> set[int]:
        return {at for at in range(len(self.header)) if not any(isinstance(row[at], str) for row in self.rows)}

    @property
    def texts(self) -> list[list[str]]:
        return [[self._text(cell, title) for cell, title in zip(row, self.header, strict=True)] for row in self.rows]

    def _text(self, cell: Cell, title: str) -> str:
        if cell is None:
            return "-"
        if isinstance(cell, str):
            return cell
        if isinstance(cell, float):
            return f"{cell:.1%}"
        # An objective is rounded up, so that the plan reaches what is shown.
        return brief(cell, self.units.get(title, ""), ROUND_CEILING if title in self.units else ROUND_HALF_EVEN)

    def lines(self, width: int) -> list[str]:
        """The table for a terminal, with its last column wrapped."""
        rows = [list(self.header), *self.texts]
        room = max(width - max(map(len, text.table([row[:-1] for row in rows]))) - 2, _LEAST_LAST_WIDTH)
        blank = [""] * (len(self.header) - 1)
        lines = [
            [*(blank if index else row[:-1]), line]
            for row in rows
            for index, line in enumerate(text.wrapped(re.split(r"(?<=,) ", row[-1]), room))
        ]
        return text.table(lines, self.numeric)


class View:
    """A study as text, JSON, a table and a page. `name` is the command's, and `kind` heads the page."""

    name: ClassVar[str]
    kind: ClassVar[str]
    template: ClassVar[str] = "series.html"

    def __init__(self, study: Study) -> None:
        self.study, self.line = study, study.run.line
        scores = [Score(objective.use, None, None) for objective in study.run.objectives]
        self.titles = objective_titles(study.run, scores)
        self.units = dict(zip(self.titles, objective_units(study.run, scores), strict=True))
        self.workplace = "workplace" if counts_workplaces(study.run) else "station"

    def data(self) -> dict[str, Any]:
        raise NotImplementedError

    def tables(self) -> list[StudyTable]:
        """The first is also written as a CSV file."""
        raise NotImplementedError

    def charts(self) -> list[plots.Plot]:
        raise NotImplementedError

    def verdict(self) -> tuple[str, list[str]]:
        """The status that colours the verdict, and its sentences."""
        raise NotImplementedError

    def plot_note(self) -> str:
        raise NotImplementedError

    def plans(self) -> dict[str, Result]:
        """The results whose reports are written too, by their folders."""
        raise NotImplementedError

    def folders_without_plan(self) -> list[str]:
        """The folders that the results without a plan would have had."""
        return []

    def fingerprint(self) -> str:
        return fingerprint_of(self.study.run)

    def json(self) -> str:
        return dumps(self.data() | ({"interrupted": True} if self.study.interrupted else {}))

    def text(self, width: int = WIDTH) -> str:
        first, *others = self.tables()
        blocks = [first.lines(width) if first.rows else []]
        blocks += [[f"{table.title}:", *table.lines(width)] for table in others]
        return text.joined([*blocks, text.sentences(self.verdict()[1], width)])

    def csv(self) -> bytes:
        table, content = self.tables()[0], io.StringIO()
        csv.writer(content).writerows([_inert(cell) for cell in row] for row in (table.header, *table.rows))
        # Without the byte order mark, Excel takes the file for the local code page.
        return content.getvalue().encode("utf-8-sig", "backslashreplace")

    def html(self, *, links: bool) -> str:
        run = self.study.run
        origin = origin_of(run, self.study.seconds)
        values = {"title": page.name_of(run), "view": self, "run": run, "origin": origin, "links": links}
        return _environment().get_template(self.template).render(values | {"plots": plots})

    def with_unit(self, title: str) -> str:
        return f"{title} ({self.units[title]})" if self.units.get(title) else title


class SeriesView(View):
    """A study with a result for each point."""

    study: Series

    def __init__(self, study: Series) -> None:
        super().__init__(study)
        self.counts_stations = any(objective.use == "station_count" for objective in study.run.objectives)

    def folders(self) -> list[str]:
        """The folder of reports for each result, or nothing for one without a plan."""
        raise NotImplementedError

    def plans(self) -> dict[str, Result]:
        return {name: result for name, result in zip(self.folders(), self.study, strict=True) if name}

    def figures(self, result: Result) -> list[Cell]:
        """The cells under `figure_titles`."""
        stations = workplace_count(result.plan) if result.plan else None
        return [*(score.value for score in result.objectives), *([] if self.counts_stations else [stations])]

    @property
    def figure_titles(self) -> list[str]:
        return [*self.titles, *([] if self.counts_stations else [f"{self.workplace.capitalize()}s"])]


@cache
def _environment() -> "jinja2.Environment":
    import jinja2

    shared = page.environment()
    assert shared.loader is not None
    return shared.overlay(loader=jinja2.ChoiceLoader([jinja2.PackageLoader("albcore.studies.views"), shared.loader]))


def copies_in(result: Result) -> Counter[str]:
    return copies_held(result.plan) if result.plan else Counter()


def in_words(copies: Mapping[str, int]) -> str:
    """The most numerous come first, so that equal purchases read alike whatever the order of the stations."""
    ranked = sorted(copies.items(), key=lambda pair: (-pair[1], pair[0]))
    return ", ".join(name if count == 1 else f"{count} x {name}" for name, count in ranked)


def about(number: float, digits: int = 4) -> Decimal:
    """An estimate to this many digits, or to the unit if it has more."""
    exact = Decimal(number)
    return round(exact, max(0, digits - 1 - exact.adjusted()))


def _inert(cell: Cell) -> str:
    if isinstance(cell, str):
        return f"'{cell}" if _FORMULA.match(cell) else cell
    if isinstance(cell, float):
        return f"{cell:.4f}"
    return "" if cell is None else plain(cell)
