"""An open project: its scenarios, the one that is shown, and what its files mean. All of it runs in one thread."""

import contextlib
import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from albcore.app.project.converting import converted
from albcore.app.project.document import Document
from albcore.app.project.faults import fault_of
from albcore.app.project.live_check import Breach
from albcore.app.project.model import Model, Setup, model_of
from albcore.app.project.plan_file import PLAN_FILE, plan_in
from albcore.app.project.record import IMPORTED
from albcore.app.project.run_file import RUN_FILE
from albcore.app.project.store import Files, Store, is_plain_path
from albcore.app.project.suiting import losses, suited
from albcore.app.project.tables import FORM_KEYS, KINDS, table_in
from albcore.errors import AlbcoreError, InputError, listed
from albcore.model.plan import Plan
from albcore.solving.check import CheckedPlan

PROJECT_FILE = "project.json"
MAIN = "Main"
_SCENARIOS = "scenarios/"
_MOST_MODELS = 6
_MOST_NAME_LETTERS = 60
_UNSAFE = re.compile(r'[\x00-\x1f\x7f/\\:*?"<>|\ud800-\udfff]')


class Project:
    """`revision` counts the changes of the document, and `version` those of anything that a page shows.

    `checked` is the board's plan under the checker, and is there whenever the model is `live`.
    `changed` names the files that have changed on the disk. Until they are read again, nothing can be edited.
    """

    def __init__(self, folder: Path, setup: Setup) -> None:
        self.folder, self.setup, self.store = folder, setup, Store(folder)
        self.revision = self.version = 0
        self.is_closed = False
        self._identities: dict[str, object] = {}
        self.changed: list[str] = []
        self.checked: CheckedPlan | None = None
        self.breaches: list[Breach] = []
        self._watched: dict[Path, object] = {}
        self._models: dict[object, Model] = {}
        self.document, self.model = Document(), Model()
        self.said = self._load(from_disk=True)

    @property
    def name(self) -> str:
        return self.folder.name

    @property
    def facts(self) -> dict[str, Any]:
        """The project's own file: which scenario is shown, and what the command has opened."""
        return facts_in(self.store.files.get(PROJECT_FILE, b""))

    @property
    def scenarios(self) -> list[str]:
        paths = (name.split("/") for name in self.store.files if name.startswith(_SCENARIOS))
        return [MAIN, *sorted(path[1] for path in paths if path[2:] == [RUN_FILE] and path[1] != MAIN)]

    @property
    def scenario(self) -> str:
        name = self.facts.get("scenario")
        return name if name in self.scenarios else MAIN

    @property
    def scenario_identity(self) -> object:
        """Tells the scenario that is shown from an earlier one that had its name."""
        return self._identities[self.scenario]

    def document_of(self, scenario: str) -> Document:
        prefix = _prefix(scenario)
        return Document.of({name.removeprefix(prefix): self.store.files[name] for name in self._names_of(scenario)})

    def model_of(self, scenario: str, document: Document) -> Model:
        """The model of a scenario, whose files on disk are the document's. Undo finds its records again."""
        key = scenario, document.inputs
        known = self._models.pop(key, None)
        self._models[key] = known or model_of(document, self.folder_of(scenario), self.setup)
        if len(self._models) > _MOST_MODELS:
            del self._models[next(iter(self._models))]
        return self._models[key]

    def folder_of(self, scenario: str) -> Path:
        return self.folder / _prefix(scenario)

    def edit(
        self,
        words: str,
        document: Document,
        checked: CheckedPlan | None = None,
        *,
        replacing: bool = False,
        facts: Mapping[str, Any] | None = None,
    ) -> str:
        """Store an edit, and say what it did to the plan and the pins. `checked` spares a second check."""
        self.require_current()
        if self.document.fault:
            raise InputError(self.document.fault)
        if document == self.document and not facts:
            return ""
        self.store.commit(words, self._with(self.scenario, document, facts), replacing=replacing)
        return self._show(document, checked)

    def travel(self, offset: int) -> str:
        """Undo with -1, and redo with 1."""
        self.require_current()
        words = self.undo_words if offset < 0 else self.store.words_at(1)
        if not words:
            return f"There is nothing to {'undo' if offset < 0 else 'redo'}."
        self.store.travel(offset)
        self._load()
        return f"{'Undone' if offset < 0 else 'Redone'}: {words}."

    @property
    def undo_words(self) -> str | None:
        return self.store.words_at(-1) and self.store.words_at(0)

    def earlier_plans(self, steps: int) -> list[Plan]:
        plans = []
        for offset in range(1, steps + 1):
            with contextlib.suppress(InputError):
                plans.append(plan_in(self.store.file_at(-offset, _prefix(self.scenario) + PLAN_FILE) or b""))
        return plans

    def add_scenario(self, name: str, document: Document) -> str:
        """Keep the document as a new scenario, and show that."""
        name = self._free(name)
        self.store.commit(f"Add the scenario {name}", self._with(name, document, {"scenario": name}))
        return self._load()

    def open_scenario(self, name: str) -> None:
        self.require_current()
        if name in self.scenarios and name != self.scenario:
            self.store.commit(f"Open the scenario {name}", {**self.store.files, **self._facts({"scenario": name})})
            self._load()

    def rename_scenario(self, old: str, new: str) -> None:
        others, new = self._without(old), self._free(new)
        own = {_prefix(new) + path.removeprefix(_prefix(old)): self.store.files[path] for path in self._names_of(old)}
        facts = self._facts({"scenario": new}) if old == self.scenario else {}
        self.store.commit(f"Rename the scenario {old} to {new}", {**others, **own, **facts})
        self._load()

    def remove_scenario(self, name: str) -> str:
        self.store.commit(f"Remove the scenario {name}", self._without(name))
        self._load()
        return f"The scenario {name} is removed. Undo brings it back."

    def move_to(self, folder: Path) -> None:
        """The history goes along. Windows moves no folder that has an open file, so it is closed meanwhile."""
        self.store.close()
        try:
            self.folder = self.folder.rename(folder)
        finally:
            self.store = Store(self.folder)
            self._models.clear()
            self._identities.clear()
            self._load(from_disk=True)

    def close(self) -> None:
        self.is_closed = True
        self.store.close()

    def look_at_disk(self) -> None:
        changed = self.store.changed_on_disk()
        changed += [path.name for path, stamp in self._watched.items() if _stamp(path) not in (stamp, None)]
        if changed != self.changed:
            self.changed = changed
            self.version += 1

    def watch(self, paths: list[Path]) -> None:
        """From now on, a change of these files counts like one of the project's own."""
        self._watched = {path: _stamp(path) for path in paths}

    def require_current(self) -> None:
        if self.is_closed:
            raise InputError("This project was deleted, so nothing was done. Start lists it, and can restore it.")
        self.look_at_disk()
        if self.changed:
            raise InputError(f"{listed(self.changed)} changed on the disk, so nothing was done. Read it again first.")

    def read_again(self) -> str:
        self.store.take_disk()
        self.changed = []
        return self._load(from_disk=True)

    def _load(self, *, from_disk: bool = False) -> str:
        self._identities = {name: self._identities.get(name, object()) for name in self.scenarios}
        document = self.document_of(self.scenario)
        if from_disk and not document.fault and document.rules:
            # Excel may have saved a table in another form, or the run file may name other files now.
            with contextlib.suppress(AlbcoreError):
                tables = document.tables()
                own = document.with_tables(tables) if tables else self._converted(document)
                if own != document:
                    self.store.commit("Take the tables over", self._with(self.scenario, own))
                    document = own
        return self._show(document, None, is_stored=not from_disk)

    def _converted(self, document: Document) -> Document:
        keys, own_keys = document.keys(), FORM_KEYS.items()
        for kind in KINDS:
            table, content = keys["line"].get(kind), document.data.get(f"{kind}.csv")
            if (
                isinstance(table, dict)
                and table.get("file") == f"{kind}.csv"
                and content
                and not table_in(kind, content)
            ):
                keys["line"][kind] = {"file": table["file"], "keep_rows": "all"} if own_keys <= table.items() else table
        own = converted(document.with_keys(keys), self.setup)
        # A table that someone has written by hand is kept, before one of the project's own takes its name.
        replaced = {name: content for name, content in document.data.items() if own.data.get(name) != content}
        return own.with_data(
            {
                f"{IMPORTED}/{name}": content
                for name, content in replaced.items()
                if f"{IMPORTED}/{name}" not in own.data
            }
        )

    def _show(self, document: Document, checked: CheckedPlan | None, *, is_stored: bool = False) -> str:
        self.document, self.model = document, self.model_of(self.scenario, document)
        self.checked, self.breaches = None, []
        self.revision += 1
        self.version += 1
        live, records, board = self.model.live, self.model.records, document.board
        if live is None or records is None:
            return ""
        if checked is None:
            try:
                board, checked = suited(live, board)
            except AlbcoreError as error:  # A plugin fails on this plan. Its rule can still be changed or removed.
                fault = fault_of(str(error), self.folder_of(self.scenario), self.setup.plugin_names)
                self.model = Model(self.model.read, faults=(fault,))
                return ""
        self.checked, self.breaches = checked, live.breaches(checked)
        records.offer(checked)
        if board != document.board:
            self.document = attrs.evolve(document, board=board)
            if not is_stored:
                words = self.store.words_at(0) or ""
                self.store.commit(words, self._with(self.scenario, self.document), replacing=True)
        return losses(document.board, board)

    def _free(self, name: str) -> str:
        """The name for a new scenario. Some systems' folders ignore capitals, so those do not tell two apart."""
        self.require_current()
        name = folder_name(name)
        if name.casefold() in map(str.casefold, self.scenarios) or self._names_of(name):
            raise InputError(f"There is a scenario '{name}' already. Choose another name.")
        return name

    def _without(self, scenario: str) -> Files:
        self.require_current()
        if scenario == MAIN or scenario not in self.scenarios:
            raise InputError(f"There is no further scenario '{scenario}'.")
        gone = set(self._names_of(scenario))
        return {path: content for path, content in self.store.files.items() if path not in gone}

    def _names_of(self, scenario: str) -> list[str]:
        if scenario == MAIN:
            return [name for name in self.store.files if not name.startswith(_SCENARIOS) and name != PROJECT_FILE]
        return [name for name in self.store.files if name.startswith(_prefix(scenario))]

    def _with(self, scenario: str, document: Document, facts: Mapping[str, Any] | None = None) -> Files:
        own = set(self._names_of(scenario))
        others = {name: content for name, content in self.store.files.items() if name not in own}
        files = {_prefix(scenario) + name: content for name, content in document.files().items()}
        return others | files | (self._facts(facts) if facts else {})

    def _facts(self, changes: Mapping[str, Any]) -> dict[str, bytes]:
        return {PROJECT_FILE: json.dumps(self.facts | dict(changes), indent=1).encode()}


def facts_in(content: bytes) -> dict[str, Any]:
    with contextlib.suppress(ValueError, RecursionError):
        if isinstance(facts := json.loads(content), dict):
            return facts
    return {}


def folder_name(name: str) -> str:
    """The name without what some system's folders cannot hold."""
    name = " ".join(_UNSAFE.sub(" ", name).split())[:_MOST_NAME_LETTERS].strip(". ~")
    if not name:
        raise InputError("Enter a name.")
    return name if is_plain_path(name) else f"_{name}"


def _prefix(scenario: str) -> str:
    return "" if scenario == MAIN else f"{_SCENARIOS}{scenario}/"


def _stamp(path: Path) -> object:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size
