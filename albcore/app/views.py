"""What the page shows. The charts are the report's own, so the script only marks and moves what is drawn here."""

import time
from typing import Any

from albcore.app import standing
from albcore.app.pins import pins_of
from albcore.app.records import is_better
from albcore.app.rendering import part_macros, render
from albcore.app.rows import Rows
from albcore.app.session import Session, is_same
from albcore.app.source import Flags
from albcore.app.uploads import Preview
from albcore.checking.view.figures import MOST_EMPTY_STATIONS_LISTED, Figures
from albcore.checking.view.lanes import place_name
from albcore.checking.view.stations import Step, stations_of
from albcore.errors import harmless
from albcore.model.numbers import plain
from albcore.model.run import limit_of
from albcore.model.words import amount, brief
from albcore.reporting.caps import caps_of
from albcore.reporting.html import page
from albcore.reporting.html.palette import Style, palette


def opening_page(flags: Flags) -> str:
    return render("opening.html", flags=flags)


def preview(found: Preview) -> str:
    return render("preview.html", preview=found)


def board_page(session: Session) -> str:
    """The frame of the page, with all about the line that no edit changes."""
    source, styles, position = session.source, _styles(session), _positions(session)
    run, line = source.run, session.live.book.line
    machines: dict[str | None, int] = {machine.id: index for index, machine in enumerate(line.equipment)}
    tasks = [
        {
            "id": harmless(task.id),
            "name": harmless(task.name),
            "predecessors": [position[each] for each in task.predecessors],
            "options": [[machines.get(name), amount(each.time)] for name, each in line.options_of(task.id).items()],
        }
        for task in line.tasks
    ]
    equipment = [
        {
            "label": harmless(" ".join(dict.fromkeys(filter(None, (styles[each.id].key, each.id, each.name))))),
            "cost": None if each.cost is None else amount(each.cost),
        }
        for each in line.equipment
    ]
    data = {"tasks": tasks, "equipment": equipment, "unit": harmless(line.unit), "isPhysical": bool(line.stations)}
    data["choices"] = {
        part: [[str(each), harmless(place_name(each))] for each in choices]
        for part, choices in session.live.choices.items()
    }
    title = run.inputs[0].stem if source.is_upload else page.name_of(run)
    return render("board.html", title=title, line=line, styles=styles, data=data, is_resumed=session.is_resumed)


def state(session: Session, rows: Rows) -> dict[str, Any]:
    """The page's changing parts as HTML, and what the script needs to mark tasks and stations."""
    board, checked, position = session.board, session.checked, _positions(session)
    line, running = session.live.book.line, session.running
    used = max(board.plan.stations, default=0)
    last = max(used, min(line.stations or 0, used + MOST_EMPTY_STATIONS_LISTED))
    stations = stations_of(session.live.book, board.plan, range(1, last + 1))
    figures = Figures(line, stations)
    machines: dict[str | None, int] = {machine.id: index for index, machine in enumerate(line.equipment)}
    broken_tasks: dict[int, list[str]] = {}
    for breach in session.breaches:
        for task in breach.tasks:
            broken_tasks.setdefault(position[task], []).append(harmless(breach.violation.message))
    broken_stations = {number for breach in session.breaches for number in breach.stations}
    conflict = session.activity.outcome.conflict if session.activity else ()
    return {
        "version": session.version,
        "revision": session.revision,
        "rows": rows.draw(figures, _styles(session), position),
        "parts": _parts(session, figures, rows.kinds),
        "stations": [
            {
                "tasks": [position[each.task] for each in station.tasks],
                "equipment": [machines.get(each.equipment) for each in station.tasks],
                "parts": [_parts_of(step) for step in station.steps] if session.live.book.layout else [],
                "load": brief(station.load, line.unit),
                "share": round(figures.utilisation(station), 3),
                "isPinned": station.number in board.pinned_stations,
                "isBroken": station.number in broken_stations,
            }
            for station in stations
        ],
        "broken": broken_tasks,
        "conflict": [position[task] for pin in conflict for task in pin.held],
        "pinned": sorted(position[task] for task in board.pinned_tasks),
        "pinnedEquipment": sorted(position[task] for task in board.pinned_equipment),
        "cycleTime": plain(line.cycle_time) if line.cycle_time else "",
        "undo": session.draft.edit_at(-1) and session.draft.edit_at(0),
        "redo": session.draft.edit_at(1),
        "isOrdered": session.live.book.has_order,
        "isValid": checked.valid,
        "isSaved": session.saved == board,
        "solver": harmless(standing.solver_words(session)),
        "job": running and {"kind": running.job.kind, "began": time.time() - (time.monotonic() - running.began)},
        "timeLimit": limit_of(session.source.run),
    }


def _parts_of(step: Step) -> dict[str, str]:
    start = "" if step.start is None else plain(step.start)
    return {"leg": step.leg or "", "place": str(step.place or ""), "start": start}


def _parts(session: Session, figures: Figures, kinds: set[str]) -> dict[str, str]:
    macros, position, checked = part_macros(), _positions(session), session.checked
    line, activity, best = figures.line, session.activity, session.records.best
    unplaced = [task for task in line.tasks if task.id not in session.board.plan.station_of]
    is_filling = not checked.plan.assignments and bool(activity and activity.is_running)
    solved = activity.outcome.plan if activity and not activity.follows else None
    offers_best = best is not None and (not checked.valid or is_better(session.live.book, best, checked))
    caps = sorted(caps_of(session.live.book, checked.plan, with_variants=True), key=lambda cap: -cap.share)
    parts = {
        "cards": macros.cards(list(standing.cards(session, figures))),
        "legend": macros.legend(figures.purchases, _styles(session), kinds),
        "unplaced": macros.unplaced(unplaced, position, is_filling),
        "no-plan": macros.no_plan(activity.outcome if activity else None, position),
        "rules": "" if is_filling else macros.rules(session.breaches, len(unplaced), position),
        "caps": macros.caps(caps),
        "pins": macros.pins(pins_of(session.board), position),
        "offers": macros.offers(solved is not None and not is_same(session.live.check(solved), checked), offers_best),
        "fault": macros.fault(session.draft.fault),
    }
    return {name: str(html).strip() for name, html in parts.items()}


def _styles(session: Session) -> dict[str | None, Style]:
    """The report colours only what a plan uses. Here a machine must keep its look from one edit to the next."""
    return palette(machine.id for machine in session.source.run.line.equipment)


def _positions(session: Session) -> dict[str, int]:
    return {task.id: index for index, task in enumerate(session.source.run.line.tasks)}
