"""What the page shows. The charts are the report's own, so the script only marks and moves what is drawn here."""

import functools
import hashlib
import json
import time
from decimal import Decimal
from typing import Any

from albcore.app.board import standing
from albcore.app.board.rows import Rows
from albcore.app.board.session import Session
from albcore.app.project.faults import sentence, titled
from albcore.app.project.pins import pins_of
from albcore.app.project.proofs import is_better
from albcore.app.rendering import part_macros, render
from albcore.checking.view.figures import MOST_EMPTY_STATIONS_LISTED, Figures
from albcore.checking.view.lanes import place_name
from albcore.checking.view.stations import Step
from albcore.errors import harmless
from albcore.model.numbers import plain
from albcore.model.remedy import Remedy
from albcore.model.run import limit_of
from albcore.model.words import amount, brief
from albcore.reporting.caps import caps_of
from albcore.reporting.html.palette import Style, palette


class BoardView:
    """Keeps what was drawn last, since most requests find little or nothing changed."""

    def __init__(self, session: Session) -> None:
        self.session, self._rows = session, Rows()
        self._state: dict[str, Any] = {}
        self._line: tuple[object, dict[str, Any]] = (None, {})

    def page(self) -> str:
        """The frame of the page, with all about the line that no move changes."""
        session = self.session
        return render("board.html", line=session.live.book.line, styles=_styles(session), data=self._line_data())

    def state(self, is_saved: bool, in_view: range | None = None) -> dict[str, Any]:
        """With the rows that are `in_view`, others may be missing. The page paints those first, and asks again."""
        project = self.session.project
        if project.model.live is None:
            return {"version": project.version, "fault": str(project.model.faults[0])}
        if self._state.get("version") != project.version or None in self._state["rows"]:
            digest = self._line_data()["digest"]
            self._state = _state(self.session, self._rows, in_view) | {"line": digest, "isSaved": is_saved}
        return self._state

    def _line_data(self) -> dict[str, Any]:
        if self._line[0] is not self.session.live:
            data = _line_data(self.session)
            if (digest := hashlib.sha256(json.dumps(data).encode()).hexdigest()) != self._line[1].get("digest"):
                self._rows = Rows()
            self._line = self.session.live, data | {"digest": digest}
        return self._line[1]


def _line_data(session: Session) -> dict[str, Any]:
    line, styles, position = session.live.book.line, _styles(session), _positions(session)
    machines: dict[str | None, int] = {machine.id: index for index, machine in enumerate(line.equipment)}
    tasks = [
        {
            "key": task.id,
            "id": harmless(task.id),
            "name": harmless(task.name),
            "predecessors": [position[each] for each in task.predecessors],
            "options": [[machines.get(name), brief(each.time)] for name, each in line.options_of(task.id).items()],
        }
        for task in line.tasks
    ]
    equipment = [
        {
            "key": each.id,
            "label": harmless(" ".join(dict.fromkeys(filter(None, (styles[each.id].key, each.id, each.name))))),
            "cost": None if each.cost is None else amount(each.cost, line.currency),
        }
        for each in line.equipment
    ]
    choices = {
        part: [[str(each), harmless(str(each) if part == "operator" else place_name(each))] for each in some]
        for part, some in session.live.choices.items()
    }
    facts = {"unit": harmless(line.unit), "isPhysical": bool(line.stations), "batch": session.live.batch}
    return {"tasks": tasks, "equipment": equipment, "choices": choices, **facts}


def _state(session: Session, rows: Rows, in_view: range | None) -> dict[str, Any]:
    """The page's changing parts as HTML, and what the script needs to mark tasks and stations."""
    project, board, position = session.project, session.board, _positions(session)
    book, running = session.live.book, session.running
    line, used = book.line, max(board.plan.stations, default=0)
    last = max(used, min(line.stations or 0, used + MOST_EMPTY_STATIONS_LISTED))
    stations = session.live.viewer.stations(board.plan, range(1, last + 1))
    figures = Figures(line, stations)
    machines: dict[str | None, int] = {machine.id: index for index, machine in enumerate(line.equipment)}
    broken_tasks: dict[int, list[str]] = {}
    for breach in project.breaches:
        message = titled(breach.violation.message, project.setup.plugin_names)
        for task in breach.tasks:
            broken_tasks.setdefault(position[task], []).append(harmless(message))
    broken_stations = {number for breach in project.breaches for number in breach.stations}
    conflict = session.activity.outcome.conflict if session.activity else ()
    began = time.time() - (time.monotonic() - running.job.began) if running and running.job.began else None
    pins: dict[int, list[str]] = {}
    for task, part in sorted(board.pins):
        pins.setdefault(position[task], []).append(part)
    return {
        "version": project.version,
        "revision": project.revision,
        "rows": rows.draw(figures, _styles(session), position, in_view),
        "parts": _parts(session, figures, rows.kinds),
        "stations": [
            {
                "label": harmless(line.station_label(station.number)),
                "tasks": [position[step.task] for step in station.steps],
                "equipment": [machines.get(step.equipment) for step in station.steps],
                "parts": [_parts_of(step) for step in station.steps] if book.has_station_model else [],
                "load": brief(station.load, line.unit),
                "share": round(figures.utilisation(station), 3),
                "isPinned": station.number in board.pinned_stations,
                "isBroken": station.number in broken_stations,
            }
            for station in stations
        ],
        "broken": broken_tasks,
        "conflict": [position[task] for pin in conflict for task in pin.held],
        "pins": pins,
        "cycleTime": brief(line.cycle_time).replace(",", "") if line.cycle_time else "",
        "isOrdered": book.has_order,
        "isValid": session.checked.valid and not project.changed,
        "solver": "" if project.changed else harmless(standing.solver_words(session)),
        "job": running and {"kind": running.order.kind, "began": began},
        "timeLimit": limit_of(session.live.run),
    }


def remedies_of(session: Session) -> list[Remedy]:
    """The changes that the page offers where there is no plan."""
    reasons = session.activity.outcome.reasons if session.activity else ()
    found: dict[object, Remedy] = {}
    for each in (each for reason in reasons for each in reason.remedies if each.part):
        # Several reasons may each raise one figure, and only the highest ends them all.
        key = (each.part, each.index, each.keys.get("use"), tuple(each.keys)) if _figures(each) else each.words
        if key not in found or _figures(each) > _figures(found[key]):
            found[key] = each
    return list(found.values())


def _figures(remedy: Remedy) -> list[Decimal | int]:
    return [each for each in remedy.keys.values() if isinstance(each, Decimal | int)]


def _parts_of(step: Step) -> dict[str, Any]:
    start = "" if step.start is None else plain(step.start)
    parts = {"leg": step.leg or "", "place": str(step.place or ""), "start": start}
    return parts | {"operator": step.operator or "", "units": step.units, "time": brief(step.work)}


def _parts(session: Session, figures: Figures, kinds: set[str]) -> dict[str, str]:
    macros, position, checked = part_macros(), _positions(session), session.checked
    project = session.project
    line, activity, best = figures.line, session.activity, session.records.best
    unplaced = [task for task in line.tasks if task.id not in session.board.plan.station_of]
    is_filling = not checked.plan.assignments and bool(activity and activity.is_running)
    is_hopeless = not checked.plan.assignments and bool(activity and activity.outcome.status == "infeasible")
    solved = activity.outcome.plan if activity and not activity.follows else None
    offers_best = best is not None and (not checked.valid or is_better(session.live.book, best, checked))
    caps = sorted(caps_of(session.live.book, checked.plan, with_variants=True), key=lambda cap: -cap.share)
    named = functools.partial(titled, plugins=project.setup.plugin_names)
    parts = {
        "cards": macros.cards(list(standing.cards(session, figures))),
        "legend": macros.legend(figures.purchases, _styles(session), kinds),
        "unplaced": "" if is_hopeless else macros.unplaced(unplaced, position, is_filling),
        "no-plan": macros.no_plan(activity, remedies_of(session), position, line, named, sentence),
        "rules": ""
        if is_filling or is_hopeless
        else macros.rules(project.breaches, len(unplaced), position, project.changed, named),
        "caps": macros.caps(caps, line),
        "pins": macros.pins(pins_of(session.board), position, line),
        "offers": macros.offers(solved is not None and not session.live.looks_same(solved, checked.plan), offers_best),
    }
    return {name: str(html).strip() for name, html in parts.items()}


def _styles(session: Session) -> dict[str | None, Style]:
    """The report colours only what a plan uses. Here a machine must keep its look from one edit to the next."""
    return palette(machine.id for machine in session.live.book.line.equipment)


def _positions(session: Session) -> dict[str, int]:
    return {task.id: index for index, task in enumerate(session.live.book.line.tasks)}
