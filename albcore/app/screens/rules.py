"""The lists of layouts, rules, objectives and filters, and the dialogs that add to them."""

import functools
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from albcore.app.project.document import Document
from albcore.app.project.faults import sentence
from albcore.app.project.marked import schema_for
from albcore.app.project.merging import words
from albcore.app.project.run_file import KIND_OF_SECTION
from albcore.app.screens.forms import Form
from albcore.app.screens.parts import Action, Part, box, button, card, dialog, dialog_buttons, field, icon_button, text
from albcore.app.screens.tab import Tab
from albcore.errors import InputError
from albcore.extensions.options import build
from albcore.extensions.schema import Schema
from albcore.model.words import title_of


@attrs.frozen
class _Words:
    title: str
    noun: str
    about: str
    if_empty: str


_WORDS = {
    "layout": _Words(
        "Layout", "layout", "How the stations work.", "A straight line, with one operator at each station."
    ),
    "constraints": _Words("Rules", "rule", "What every plan must keep.", "Only precedence and the cycle time."),
    "objectives": _Words("Objectives", "objective", "What to keep low. The first counts most.", ""),
    "filters": _Words("Equipment filters", "filter", "Which equipment can do a task.", "Types alone decide."),
}
# These always apply, and have nothing to set.
_ALWAYS_ON = ("types", "time_factor")
_RANKING = {
    "priority": "Neighbours with the same number are added up. Blank: a rank of its own",
    "weight": "Its weight in such a sum",
}


def rule_list(tab: Tab, section: str) -> Action:
    own = _WORDS[section]

    def shows() -> object:
        model = tab.project.model
        return (
            _entries(tab.document, section),
            model.faults,
            model.live and model.live.run.objectives,
            _brought(tab, section),
        )

    def draw() -> None:
        entries, live = _entries(tab.document, section), tab.project.model.live
        for name in _brought(tab, section):
            text(f"{title_of(name)}, from the line's file", "entry")
        for index, entry in enumerate(entries):
            _draw_entry(tab, section, index, entry)
        if not entries and section == "objectives" and live:
            text(f"By default: {', then '.join(title_of(each.use).lower() for each in live.run.objectives)}.", "empty")
        elif not entries and not _brought(tab, section):
            text(own.if_empty or "By default the cost, or else the number of stations.", "empty")

    with card(own.title, own.about) as head:
        with head:
            button(f"Add {own.noun}", lambda: _choose(tab, section), icon="add")
        return Part("entries", shows, draw).refresh


def _entries(document: Document, section: str) -> list[dict[str, Any]]:
    return list(document.keys().get(section, []))


def _brought(tab: Tab, section: str) -> list[str]:
    plugins = getattr(tab.project.model.read, section, ())
    return [each.use for each in plugins[: max(len(plugins) - len(_entries(tab.document, section)), 0)]]


def _draw_entry(tab: Tab, section: str, index: int, entry: Mapping[str, Any]) -> None:
    title, schema = title_of(str(entry.get("use"))), schema_for(tab.registry, section, entry)
    with box("entry"):
        with box("grow"):
            text(title, "strong")
            text(words({**entry, "use": None}) or _summary(schema), "muted clamped")
            for fault in tab.project.model.faults:
                if (fault.where, fault.index) == (section, index):
                    text(fault.text, "error").props("role=alert")
        if section == "objectives" and index:
            icon_button("arrow_upward", f"Rank {title} higher", lambda: _raise(tab, index, entry))
        if schema.get("properties"):
            icon_button("edit", f"Edit {title}", lambda: open_form(tab, section, entry, index))
        remove = functools.partial(replaced, section=section, index=index, old=entry, new=[])
        icon_button("delete_outline", f"Remove {title}", lambda: tab.edit(f"Remove {title.lower()}", remove))


def replaced(document: Document, section: str, index: int | None, old: Mapping[str, Any], new: list[Any]) -> Document:
    """The document with the `new` entries in place of one, or without an `index` behind all."""
    entries = _entries(document, section)
    if index is not None and entries[index : index + 1] != [old]:
        raise InputError("That was changed elsewhere first, so this edit was not made.")
    entries[slice(len(entries), None) if index is None else slice(index, index + 1)] = new
    return document.with_keys(document.keys() | {section: entries})


def _raise(tab: Tab, index: int, entry: Mapping[str, Any]) -> None:
    def change(document: Document) -> Document:
        entries = _entries(replaced(document, "objectives", index, entry, []), "objectives")
        entries.insert(index - 1, dict(entry))
        return document.with_keys(document.keys() | {"objectives": entries})

    tab.edit("Rank the objectives", change)


def _choose(tab: Tab, section: str) -> None:
    names = [
        name
        for name in tab.registry.classes(KIND_OF_SECTION[section])
        if section != "filters" or name not in _ALWAYS_ON
    ]
    summaries = {name: _summary(schema_for(tab.registry, section, {"use": name})) for name in names}

    def chosen(name: str) -> None:
        made.close()
        open_form(tab, section, {"use": name})

    def draw() -> None:
        for name, summary in summaries.items():
            if (search.value or "").casefold() in f"{title_of(name)} {summary}".casefold():
                with box("offer", "button").on("click", functools.partial(chosen, name), []):
                    text(title_of(name), "strong")
                    text(summary, "muted")

    with dialog(f"Add {_WORDS[section].noun}", "wide") as made:
        search = field("Find").props("autofocus")
        offers = Part("offers", lambda: search.value, draw)
        search.on_value_change(offers.refresh)
        offers.refresh()
        with box("buttons end"):
            button("Cancel", made.close, kind="flat")


def open_form(tab: Tab, section: str, entry: Mapping[str, Any], index: int | None = None) -> None:
    """The plugin's form, to change the entry at `index` or to add one."""
    use, schema = entry["use"], schema_for(tab.registry, section, entry)
    cls = tab.registry.classes(KIND_OF_SECTION[section])[use]
    if section == "objectives":
        helped = {name: {"description": about, **schema["properties"][name]} for name, about in _RANKING.items()}
        schema = schema | {"properties": schema["properties"] | helped}

    def confirm() -> bool:
        if not form.accepts(lambda values: build(cls, values, Path())):
            return False
        new = {"use": use, **form.values()}
        files = {path: content for path, content in form.files.items() if path in new.values()}
        edit = f"{'Add' if index is None else 'Change'} {title_of(use).lower()}"
        return tab.edit(edit, lambda old: replaced(old, section, index, entry, [new]).with_data(files))

    with dialog(title_of(use), "wide") as made:
        with box("dialog-body"):
            text(_summary(schema), "about")
            form = Form(tab, schema, entry)
        dialog_buttons(made, "Add" if index is None else "Apply", confirm)


def _summary(schema: Schema) -> str:
    """The first paragraph of the plugin's help, with its fields named as in the form."""
    paragraph = " ".join(schema.get("description", "").split("\n\n")[0].split())
    return re.sub(r"`(.*?)`", lambda found: f"“{found[1].replace('_', ' ')}”", sentence(paragraph))
