"""The screen Line: the pace, the product variants, the layouts, rules and objectives, and the solver's time."""

import functools
import re
from collections.abc import Callable, Mapping
from typing import Any

from nicegui import ui

from albcore.app.project.document import Document
from albcore.app.project.merging import words
from albcore.app.project.run_file import KIND_OF_SECTION, PACE_KEYS, typed
from albcore.app.project.tables import KINDS
from albcore.app.screens.forms import Form
from albcore.app.screens.parts import Action, Entry, Part, box, button, card, dialog, dialog_buttons, icon_button, text
from albcore.app.screens.rules import rule_list
from albcore.app.screens.tab import Tab
from albcore.errors import InputError
from albcore.extensions.schema import Schema
from albcore.model.run import Settings, overridden
from albcore.model.words import brief
from albcore.reading.line.variants import variants_of

# Each key of [line], with its label and an example.
_FIELDS = {
    "cycle_time": ("Cycle time", "such as 60 or 54 s"),
    "demand": ("Demand", "units"),
    "available_time": ("Available time", "such as 7.5 h"),
    "efficiency": ("Efficiency", "100%"),
    "stations": ("Stations", "As many as needed. Or enter 12, or names: OP10, OP20"),
    "length": ("Last station at most", "any"),
    "unit": ("Unit of the times", "s, min, …"),
    "currency": ("Currency", "€, $, …"),
}
_VARIANT: Schema = {
    "required": ["name", "time", "share"],
    "properties": {
        "name": {"title": "Name", "type": "string"},
        "time": {"title": "Column of its times", "type": "string", "x-names": "column"},
        "share": {
            "title": "Share",
            "type": "number",
            "description": "Its part of the demand. Only the proportions count",
        },
        "allowance": {
            "title": "Allowance",
            "type": "number",
            "description": "How far it may take a station over the cycle, such as 20%. Blank: only the average counts",
        },
    },
}
_METHODS = {"auto": "the best mix", "search": "albcore's own search", "cpsat": "a general solver"}
_SOLVER: Schema = {
    "properties": {
        "time_limit": {"title": "Seconds for a solve", "type": "number", "default": 60},
        "gap": {
            "title": "Good enough",
            "type": "number",
            "description": "Stop once no more than this can be saved, such as 2%",
        },
        "workers": {"title": "Processor cores", "type": "integer", "description": "Blank: all"},
        "memory_mb": {"title": "Memory (MB)", "type": "integer", "default": 1200},
        "seed": {"title": "Seed", "type": "integer", "description": "Another number tries other plans first"},
        "work_limit": {
            "title": "Repeatable effort",
            "type": "number",
            "description": "In place of the seconds: always the same plan",
        },
        "engine": {
            "title": "Method",
            "enum": list(_METHODS),
            "x-titles": _METHODS,
            "description": "For research. Blank: the best mix",
        },
    }
}


def line_screen(tab: Tab) -> Action:
    if tab.document.fault:
        text(tab.document.fault, "fault")
        return lambda: None
    with box("scrolling"):
        faults = Part(
            "faults", lambda: _other_faults(tab), lambda: [text(each, "fault") for each in _other_faults(tab)]
        )
        with box("columns"):
            with box("stack"):
                parts = [_pace(tab), _variants(tab), _notices(tab), _solver(tab)]
            with box("stack"):
                parts += [rule_list(tab, section) for section in KIND_OF_SECTION]
    return lambda: [refresh() for refresh in (faults.refresh, *parts)]


def _other_faults(tab: Tab) -> list[str]:
    """Those that no field and no entry of this screen shows, and no table."""
    placed = (*KINDS, *KIND_OF_SECTION)
    faults = (
        each for each in tab.project.model.faults if each.where not in placed and not _key_of(each.text, each.where)
    )
    return [each.text for each in faults][:10]


def _key_of(fault: str, where: str) -> str:
    """The field that a fault of [line] names first."""
    found = re.search("|".join(key.replace("_", " ") for key in _FIELDS), fault.lower()) if where == "line" else None
    return found[0].replace(" ", "_") if found else ""


def _pace(tab: Tab) -> Action:
    def enter(key: str, written: str) -> None:
        tab.edit(f"Change the {_FIELDS[key][0].lower()}", lambda old: _with_line_key(old, key, written))

    def entry(key: str) -> None:
        entries[key] = Entry(_FIELDS[key][0], functools.partial(enter, key), hint=_FIELDS[key][1])

    entries: dict[str, Entry] = {}
    with card("Pace", "Give the cycle time, or the demand. With only the stations, the shortest cycle is sought."):
        for keys in (
            ["cycle_time"],
            ["demand", "available_time", "efficiency"],
            ["stations"],
            ["unit", "currency", "length"],
        ):
            with box("form-row"):
                for key in keys:
                    entry(key)

    def refresh() -> None:
        keys, line = tab.document.keys()["line"], tab.project.model.line
        faults = {_key_of(each.text, each.where): each.text for each in tab.project.model.faults}
        for key, each in entries.items():
            each.show(words(keys.get(key)), faults.get(key, ""))
        cycle = entries["cycle_time"].input
        cycle.props["placeholder"] = _FIELDS["cycle_time"][1]
        if line and line.cycle_time and "cycle_time" not in keys:
            source = "the demand" if "demand" in keys else "the line's file"
            cycle.props["placeholder"] = f"{brief(line.cycle_time, line.unit)}, from {source}"
        cycle.props["suffix"] = "" if isinstance(keys.get("cycle_time", ""), str) else str(keys.get("unit", ""))

    return refresh


def _with_line_key(document: Document, key: str, written: str) -> Document:
    keys, value = document.keys(), written if key in ("unit", "currency") else typed(written)
    if key == "stations" and re.search(r"[,;]|[^\W\d]", written):
        value = [name.strip() for name in re.split("[,;]", written) if name.strip()]  # type: ignore[assignment]
    if written and key in PACE_KEYS:
        for rival in PACE_KEYS[1:] if key == "cycle_time" else PACE_KEYS[:1]:
            keys["line"].pop(rival, None)
    if written:
        keys["line"][key] = value
    else:
        keys["line"].pop(key, None)
    return document.with_keys(keys)


def _variants(tab: Tab) -> Action:
    def variants() -> dict[str, Any]:
        found = tab.document.keys()["line"].get("variants", {})
        return {name: each for name, each in found.items() if isinstance(each, dict)} if isinstance(found, dict) else {}

    def store(edit: str, new: Mapping[str, Any], fit: str | None = None) -> bool:
        keys = tab.document.keys()
        fit = fit or keys["line"].pop("variant_fit", "average")
        line = {key: each for key, each in keys["line"].items() if key not in ("variants", "variant_fit")}
        if new:
            line |= {"variants": dict(new), **({} if fit == "average" else {"variant_fit": fit})}
        return tab.edit(edit, lambda old: old.with_keys(keys | {"line": line}))

    def open_variant(name: str) -> None:
        def changed(values: dict[str, Any]) -> dict[str, Any]:
            own = {key: each for key, each in values.items() if key != "name"}
            if values["name"] != name and values["name"] in variants():
                raise InputError("'name' is that of another variant. Choose a new one.")
            pairs = (variants() | {name: own}).items()
            new = dict((values["name"], own) if key == name else (key, {"share": 1, **each}) for key, each in pairs)
            variants_of(new, "The")
            return new

        with dialog(f"Variant {name}" if name else "Add variant") as made:
            form = Form(tab, _VARIANT, {"name": name or None, "share": 1, **variants().get(name, {})})
            dialog_buttons(
                made, "Apply", lambda: form.accepts(changed) and store("Change the variants", changed(form.values()))
            )

    def draw() -> None:
        for name, keys in variants().items():
            with box("entry"):
                with box("grow"):
                    text(name, "strong")
                    text(words(keys), "muted")
                others = {key: each for key, each in variants().items() if key != name}
                icon_button("edit", f"Edit variant {name}", functools.partial(open_variant, name))
                icon_button(
                    "delete_outline", f"Remove variant {name}", functools.partial(store, f"Remove {name}", others)
                )
        if not variants():
            text("One product.", "empty")
            return
        tick = ui.checkbox("Every variant must fit the cycle, not only their average", value=shows()[1] == "every")
        tick.on_value_change(
            lambda event: store("Change what must fit", variants(), "every" if event.value else "average")
        )

    def shows() -> tuple[object, object]:
        return variants(), tab.document.keys()["line"].get("variant_fit")

    with card("Product variants", "Several products on one line, each with a column of times.") as head:
        with head:
            button("Add variant", lambda: open_variant(""), icon="add")
        return Part("entries", shows, draw).refresh


def _solver(tab: Tab) -> Action:
    def check(values: dict[str, Any]) -> None:
        overridden(
            Settings(), {key: each if isinstance(each, int | str) else float(each) for key, each in values.items()}
        )

    def draw() -> None:
        own, flags = tab.document.keys().get("solver", {}), tab.workspace.setup.settings
        named = {
            _SOLVER["properties"].get(key, {}).get("title", key): _METHODS.get(str(each), each)
            for key, each in (own | dict(flags)).items()
        }
        text(words(named) or "Up to 60 seconds for a solve.", "empty")
        if flags:
            text("What the command has set goes before what is set here.", "muted small")

    with card("Solver") as head:
        with head:
            button("Change", lambda: open_section(tab, "solver", "Solver", _SOLVER, check), icon="tune")
        return Part("entries", lambda: tab.document.keys().get("solver"), draw).refresh


def _notices(tab: Tab) -> Action:
    def draw() -> None:
        if notices := tab.project.model.notices:
            with card("Worth a look"):
                for notice in notices[:20]:
                    text(str(notice), "notice")

    return Part("notices", lambda: tab.project.model.notices, draw).refresh


def open_section(tab: Tab, section: str, title: str, schema: Schema, check: Callable[[dict[str, Any]], object]) -> None:
    """A dialog for one of the run file's further tables."""
    with dialog(title) as made:
        with box("dialog-body"):
            form = Form(tab, schema, tab.document.keys().get(section, {}))
        dialog_buttons(made, "Apply", lambda: form.accepts(check) and store_section(tab, section, form))


def store_section(tab: Tab, section: str, form: Form) -> bool:
    values = form.values()
    files = {path: content for path, content in form.files.items() if path in values.values()}
    return tab.edit(f"Change the {section}", lambda old: old.with_keys(old.keys() | {section: values}).with_data(files))
