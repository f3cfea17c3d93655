"""Each operator's page: the steps in their order and, after a rebalancing, what is new and what has left."""

import datetime
from collections.abc import Iterator
from pathlib import Path

import attrs

from albcore.checking.result import Result
from albcore.checking.view.changes import Rebalancing
from albcore.checking.view.lanes import Step, Workplace, place_name
from albcore.errors import InputError, listed
from albcore.model.plan import Assignment, Plan
from albcore.reporting.html.page import name_of, render
from albcore.reporting.instructions.settings import embedded, instructions_of
from albcore.reporting.lane_table import machine_column, pieces_an_hour
from albcore.reporting.summary import Summary

_MOST_COPIES_PRINTED = 20


@attrs.frozen
class MarkedStep:
    """`mark` says where the task comes from, if it `is_new` to the line or just to this operator."""

    step: Step
    mark: str = ""
    is_new: bool = False


@attrs.frozen
class OperatorPage:
    """`left` has each task that the operator no longer does, with where it went."""

    workplace: Workplace
    copy: str
    steps: tuple[MarkedStep, ...]
    history: str = ""
    left: tuple[tuple[str, str], ...] = ()


def instructions_page(result: Result) -> str:
    summary, wanted = Summary(result), instructions_of(result.run)
    workplaces = [each for station in summary.figures.in_use for each in station.workplaces]
    changes = summary.rebalancing if summary.rebalancing and summary.rebalancing.current else None
    files = {path: _embedded(path) for path in set(wanted.pictures.values())} if workplaces else {}
    return render(
        "instructions.html",
        title=name_of(result.run),
        summary=summary,
        figures=summary.figures,
        line=result.line,
        pages=[page for each in workplaces for page in _pages(each, result.plan, changes)],
        columns=[name for name in wanted.columns if name.strip().casefold() not in ("name", "time")],
        machine_column=machine_column(summary.figures) if not wanted.columns else None,
        pictures={task: files[path] for task, path in wanted.pictures.items() if files},
        pieces_an_hour=pieces_an_hour,
        revision=wanted.revision,
        date=datetime.date.today().isoformat(),
    )


def _embedded(path: Path) -> str:
    try:
        return embedded(path)
    except OSError as error:
        raise InputError(f"the picture {path} cannot be read: {error}. Save it again as PNG or JPEG.") from None


def _pages(workplace: Workplace, plan: Plan | None, changes: Rebalancing | None) -> Iterator[OperatorPage]:
    page = OperatorPage(workplace, "", tuple(map(MarkedStep, workplace.steps)))
    if changes and changes.current and plan:
        page = _Comparison(workplace, changes.current, plan, changes).page()
    if workplace.copies == 1:
        yield page
    elif workplace.copies > _MOST_COPIES_PRINTED:
        yield attrs.evolve(page, copy=f"each of {workplace.copies} copies")
    else:
        yield from (attrs.evolve(page, copy=f"copy {n + 1} of {workplace.copies}") for n in range(workplace.copies))


@attrs.frozen
class _Comparison:
    """Where both plans name people, work is new to a person, wherever they sit. Otherwise it is new to a workplace."""

    workplace: Workplace
    current: Plan
    plan: Plan
    changes: Rebalancing

    @property
    def person(self) -> str | None:
        return self.workplace.operator if self.changes.has_people else None

    def page(self) -> OperatorPage:
        now = {step.task for step in self.workplace.steps}
        lost = dict.fromkeys(
            each.task for each in self.current.assignments if self._was_here(each) and each.task not in now
        )
        left = tuple((task, self._destination(task)) for task in lost)
        return OperatorPage(self.workplace, "", tuple(map(self._marked, self.workplace.steps)), self._history(), left)

    def _was_here(self, each: Assignment) -> bool:
        if self.person:
            return self.person in each.operators
        is_at_the_place = each.place is None or self.workplace.place in (None, *each.all_places)
        return self.changes.becomes.get(each.station) == self.workplace.station and is_at_the_place

    def _marked(self, step: Step) -> MarkedStep:
        before = self.current.parts.get(step.task, ())
        if not before:
            return MarkedStep(step, "New task", is_new=True)
        if any(map(self._was_here, before)):
            return MarkedStep(step)
        sources = (self._whose(each, self.changes.today(each.station)) for each in before)
        return MarkedStep(step, f"From {listed(list(dict.fromkeys(sources)))}")

    def _destination(self, task: str) -> str:
        label = self.changes.line.station_label
        targets = dict.fromkeys(self._whose(each, label(each.station)) for each in self.plan.parts.get(task, ()))
        return f"to {listed(list(targets))}" if targets else "is dropped from the line"

    def _whose(self, each: Assignment, station: str) -> str:
        if self.person and each.operators:
            return " and ".join(each.operators)
        return f"station {station} {' and '.join(map(place_name, each.all_places))}".rstrip()

    def _history(self) -> str:
        label, number = self.changes.line.station_label, self.workplace.station
        for seat in self.changes.reseated:
            if seat.operator == self.person and seat.before:
                station, place = seat.before
                return f"Moves here from station {self.changes.today(station)} {place_name(place)}".rstrip()
            if seat.operator == self.person:
                return "Joins the line"
        was = next((old for old, new in self.changes.becomes.items() if new == number), None)
        if was is None and not self.person:
            return "New station"
        return "" if was in (None, number) else f"Was station {label(was or 0)}"
