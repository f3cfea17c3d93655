"""The studies of the screen "What if", as they run in the solver's process."""

import threading
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import attrs

from albcore.app.rendering import render
from albcore.checking.result import Result, Score
from albcore.model.plan import Plan
from albcore.model.remedy import Remedy
from albcore.model.run import Run
from albcore.model.words import brief, count, title_of
from albcore.reporting.facts import objective_titles, objective_units
from albcore.studies import api
from albcore.studies.rule_costs.explain import explain
from albcore.studies.views.files import view_of

Report = Callable[[Any], None]


@attrs.frozen
class Point:
    """A plan that a study has found, and the change to the line that it is a plan for."""

    name: str
    plan: Plan
    change: Remedy | None = None


@attrs.frozen
class Finding:
    page: str
    points: tuple[Point, ...] = ()


def study(
    kind: str, run: Run, plan: Plan | None, options: Mapping[str, Any], _: threading.Event, report: Report
) -> Finding:
    """It reports its progress in words. The worker stops it through `stop_request`."""

    def solved(done: int, all_of_them: int) -> None:
        report(f"{done} of {all_of_them} solved")

    if kind == "sweep":
        swept = api.sweep(run, **options, on_progress=solved)
        return Finding(view_of(swept).html(links=False), tuple(_swept_points(swept.results, "stations" in options)))
    if kind == "front":
        front = api.pareto(run, **options, on_progress=lambda found: report(f"{count(len(found), 'plan')} so far"))
        points = (Point(f"Plan {at}: {_values(each)}", each.plan) for at, each in enumerate(front, 1) if each.plan)
        return Finding(view_of(front).html(links=False), tuple(points))
    if kind == "rule_costs":
        found = explain(run, **options, on_progress=solved)
        changes = (
            (at, each, f"Without {title_of(each.constraint.use).lower()}") for at, each in enumerate(found.costs)
        )
        points = (Point(name, each.plan, Remedy(name, "constraints", at)) for at, each, name in changes if each.plan)
        page = render("rule_costs.html", found=found, title_of=title_of, unit=_unit_of(run, found.objective))
        return Finding(page, tuple(points))
    outcome = (api.simulate if kind == "simulation" else api.sequence)(run, plan, **options, on_progress=report)
    return Finding(view_of(outcome).html(links=False))


def _swept_points(results: tuple[Result, ...], by_stations: bool) -> Iterator[Point]:
    for result in results:
        line = result.run.line
        if result.plan and by_stations:
            name = count(line.stations or 0, "station")
            yield Point(
                name, result.plan, Remedy(name, "line", keys={"stations": line.stations, "cycle_time": line.cycle_time})
            )
        elif result.plan and line.cycle_time:
            name = f"Cycle {brief(line.cycle_time, line.unit)}"
            yield Point(name, result.plan, Remedy(name, "line", keys={"cycle_time": line.cycle_time}))


def _values(result: Result) -> str:
    scores = result.objectives
    units = objective_units(result.run, scores)
    return " · ".join(brief(score.value or 0, unit) for score, unit in zip(scores, units, strict=True))


def _unit_of(run: Run, title: str) -> str:
    """That of the objective with this title. A weighted sum of several has none."""
    scores = [Score(each.use, None, None) for each in run.objectives]
    units = dict(zip(map(str.casefold, objective_titles(run, scores)), objective_units(run, scores), strict=True))
    return units.get(title.casefold(), "")
