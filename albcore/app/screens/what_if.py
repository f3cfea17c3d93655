"""The screen What if: scenarios, and the studies with their forms, their progress and their findings."""

import functools
from pathlib import Path
from typing import Any

from nicegui import ui

from albcore.app.jobs.studies import Point
from albcore.app.screens.forms import Form
from albcore.app.screens.line import store_section
from albcore.app.screens.parts import Action, Pages, Part, box, button, card, labelled, link_button, text
from albcore.app.screens.scenarios import scenarios_page
from albcore.app.screens.tab import Tab
from albcore.app.what_if import TITLES
from albcore.errors import InputError
from albcore.extensions.options import build
from albcore.extensions.schema import Schema, schema_of
from albcore.studies.settings import SequenceSettings, SimulationSettings

_ABOUT = {
    "sweep": "The best line for each of several cycle times, demands or numbers of stations. Fill in one of the three.",
    "front": "Every plan that is best in one objective for what it gives up in another.",
    "rule_costs": "How much each rule adds, found by solving without it.",
    "simulation": "What the board's plan really makes, with varying times, breakdowns and buffers.",
    "sequence": "The order in which to launch the variants, so that the board's operators are overloaded least.",
}
# These forms are tables of the run file. The others are asked anew for each study.
_SECTIONS: dict[str, Any] = {"simulation": SimulationSettings, "sequence": SequenceSettings}
_SECONDS = {"title": "Seconds at most", "type": "number", "description": "Blank: as for a solve"}
_OPTIONS: dict[str, dict[str, Schema]] = {
    "sweep": {
        "cycle_times": {"title": "Cycle times", "type": "array", "items": {"type": ["number", "string"]}},
        "demands": {"title": "Demands", "type": "array", "items": {"type": "number"}},
        "stations": {"title": "Numbers of stations", "type": "array", "items": {"type": "integer"}},
        "available_time": {"title": "Available time", "description": "For demands, such as 7.5 h. Blank: the line's"},
        "keep_bought": {"title": "Keep what smaller lines have bought", "type": "boolean", "default": False},
        "simulate": {"title": "Simulate each line's real output", "type": "boolean", "default": False},
        "time_limit": _SECONDS | {"title": "Seconds at most for each"},
    },
    "front": {"time_limit": _SECONDS},
    "rule_costs": {"time_limit": _SECONDS},
    "simulation": {"place_buffers": {"title": "Or find the best gaps for so many places", "type": "integer"}},
    "sequence": {"time_limit": _SECONDS},
}
_SWEPT = ("cycle_times", "demands", "stations")


def what_if_screen(tab: Tab) -> Action:
    if tab.document.fault:
        text(tab.document.fault, "fault")
        return lambda: None
    studies = {title: functools.partial(_study_page, tab, kind) for kind, title in TITLES.items()}
    return Pages({"Scenarios": lambda: scenarios_page(tab), **studies}).refresh


def _study_page(tab: Tab, kind: str) -> Action:
    what_if = tab.desk.what_if
    stored: list[Form] = []

    def section() -> Any:
        return tab.document.keys().get(kind, {})

    def draw_stored() -> None:
        stored[:] = [Form(tab, schema_of(_SECTIONS[kind]), section())] if kind in _SECTIONS else []

    def start() -> None:
        if asked.accepts(functools.partial(_checked, kind)) and all(
            form.accepts(lambda values: build(_SECTIONS[kind], values, Path())) for form in stored
        ):
            options = _checked(kind, asked.values())
            if all(store_section(tab, kind, form) for form in list(stored)):
                tab.do(lambda: what_if.start(kind, options))

    def stop() -> None:
        tab.do(lambda: tab.workspace.jobs.stop(what_if.latest[kind].job))

    def state() -> object:
        each = what_if.latest.get(kind)
        return what_if.obstacle(kind), each and (each, each.is_running, each.is_outdated(tab.project))

    with box("split"):
        with card(TITLES[kind], _ABOUT[kind], "study-form"):
            with box("dialog-body"):
                settings = Part("", section, draw_stored)
                latest = what_if.latest.get(kind)
                asked = Form(tab, {"properties": _OPTIONS[kind]}, latest.options if latest else {})
            with box("buttons"):
                run = button("Run", start, icon="play_arrow", kind="unelevated")
                halt = button("Stop", stop, icon="stop")
        with box("page-body"):
            with box("buttons progress") as progress:
                ui.spinner(size="22px")
                words = text("").props("role=status")
            finding = Part("page-body", state, lambda: _draw_finding(tab, kind))

    def refresh() -> None:
        inquiry, other = what_if.latest.get(kind), tab.workspace.jobs.running
        is_running = bool(inquiry and inquiry.is_running)
        run.set_enabled(not is_running and not what_if.obstacle(kind))
        halt.set_enabled(is_running)
        progress.set_visibility(is_running)
        if inquiry and other and other is not inquiry.job:
            words.set_text(f"Waiting for its turn, behind: {other.title}.")
        elif inquiry:
            words.set_text("Stopping…" if inquiry.job.deadline else inquiry.progress or "Working…")
        settings.refresh()
        finding.refresh()

    return refresh


def _checked(kind: str, values: dict[str, Any]) -> dict[str, Any]:
    if kind == "sweep" and len(values.keys() & set(_SWEPT)) != 1:
        raise InputError("Fill in either the cycle times, the demands or the numbers of stations.")
    if isinstance(seconds := values.get("time_limit", 1), str) or seconds <= 0:
        raise InputError("'time_limit' must be a number above zero.")
    return values | ({"time_limit": float(seconds)} if "time_limit" in values else {})


def _draw_finding(tab: Tab, kind: str) -> None:
    inquiry, obstacle = tab.desk.what_if.latest.get(kind), tab.desk.what_if.obstacle(kind)
    if obstacle:
        text(obstacle, "notice" if inquiry else "placeholder")
    elif inquiry is None:
        text("Press Run. You can go on working meanwhile. Pins play no part in a study.", "placeholder")
    elif inquiry.error:
        text(inquiry.error, "fault").props("role=alert")
    elif inquiry.finding is None and not inquiry.is_running:
        text("It was stopped before it had anything to show.", "placeholder")
    if inquiry is None or inquiry.finding is None:
        return

    def open_point(point: Point) -> None:
        if tab.do(lambda: tab.desk.what_if.open_point(inquiry, point)):
            tab.show("board")

    if inquiry.is_outdated(tab.project):
        text(f"This is for the scenario {inquiry.scenario} as it was then, and not for what is open now.", "notice")
    address = tab.address("files/study", name=inquiry.kind, job=str(inquiry.job.number))
    with box("buttons points"):
        if inquiry.finding.points:
            text("Open on the board:", "muted")
        for point in inquiry.finding.points:
            button(point.name, functools.partial(open_point, point))
        box("grow")
        link_button("Download", f"{address}&download", icon="download").props("flat", remove="outline")
    labelled(box("finding", "iframe"), TITLES[inquiry.kind]).props["src"] = address
