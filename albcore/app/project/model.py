"""What a document's files mean: the line and its rules, or the faults that stand in their way."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

import attrs

from albcore.app.project.document import Document
from albcore.app.project.faults import Fault, fault_of
from albcore.app.project.live_check import LiveCheck
from albcore.app.project.marked import paths_leading_out
from albcore.app.project.proofs import Records
from albcore.app.project.record import remarks_of
from albcore.app.project.run_file import KIND_OF_SECTION, RUN_FILE, Keys
from albcore.app.project.tables import ID_COLUMNS, Table
from albcore.errors import AlbcoreError, InputError, Notice, remarks_collected
from albcore.extensions.registry import Registry
from albcore.model.line import Line
from albcore.model.run import Run
from albcore.reading.runs import Source
from albcore.solving.solve import compose

NO_PACE = "The line has no cycle time yet. Enter one, or a demand, or the number of stations."


@attrs.frozen(slots=False)
class Setup:
    """What the command says for every project: its one-file plugins, and the solver's settings that it overrides."""

    plugins: tuple[Path, ...] = ()
    settings: Mapping[str, Any] = attrs.field(factory=dict)

    @cached_property
    def registry(self) -> Registry:
        return Registry.load(self.plugins)

    @cached_property
    def plugin_names(self) -> frozenset[str]:
        return frozenset(name for kind in KIND_OF_SECTION.values() for name in self.registry.classes(kind))

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process loads the plugins itself."""
        return Setup, (self.plugins, self.settings)


@attrs.define(eq=False)
class Model:
    """`read` is there if the tables can be read, and `live` if the rules suit them too, so that a plan can be made."""

    read: Run | None = None
    live: LiveCheck | None = None
    records: Records | None = None
    faults: tuple[Fault, ...] = ()
    notices: tuple[Fault, ...] = ()
    # Whether a solve without pins has run, so that none starts by itself again.
    is_tried: bool = False

    @property
    def line(self) -> Line | None:
        return self.read.line if self.read else None


def model_of(document: Document, folder: Path, setup: Setup) -> Model:
    """The document's files must be in the folder."""
    model = Model()
    if document.fault:
        return Model(faults=(Fault(document.fault),))
    if (tables := document.tables()) and not tables["tasks"].rows:
        return Model(faults=(Fault("The line has no tasks yet. Add some, or paste them.", "tasks"),))
    with caught_notices() as notices:
        try:
            model.read = read_run(document.keys(), folder, setup)
            _require_every_row(tables, model.read.line)
            if tables and (remarks := [each for each in remarks_of(document) if each.kind != "routine"]):
                # The reports must still say what the import has left out, though the tables no longer show it.
                line = attrs.evolve(model.read.line, remarks=(*remarks, *model.read.line.as_read.remarks))
                model.read = attrs.evolve(model.read, line=line)
            run = compose(model.read, **setup.settings)
            model.live = LiveCheck(run)
            model.records = Records(model.live.book)
        except AlbcoreError as error:
            messages = error.faults if isinstance(error, InputError) else [str(error)]
            model.faults = tuple(
                Fault(NO_PACE, "line")
                if "the line has no cycle time. Set" in each
                else fault_of(str(each), folder, setup.plugin_names)
                for each in messages
            )
    model.notices = tuple(dict.fromkeys(fault_of(str(each.message), folder, setup.plugin_names) for each in notices))
    return model


def _require_every_row(tables: Mapping[str, Table] | None, line: Line) -> None:
    """A row that the grid shows must never be missing from the line."""
    for kind, rows in (("tasks", line.tasks), ("equipment", line.equipment)):
        if tables and len(tables[kind].rows) != len(rows):
            read = {each.id for each in rows}
            lost = [at for at, each in enumerate(tables[kind].column(ID_COLUMNS[kind][0]), 2) if each not in read]
            if lost:
                raise InputError(
                    *(f"{kind}.csv, row {at}: this row was not understood. Complete it, or remove it." for at in lost)
                )


def read_run(keys: Keys, folder: Path, setup: Setup) -> Run:
    """The run of these keys, which may name no file outside the folder."""
    require_inside(keys, setup)
    with remarks_collected():
        return Source(folder / RUN_FILE, keys, setup.registry, None).read(keys["line"]).run


def require_inside(keys: Keys, setup: Setup) -> None:
    if paths := paths_leading_out(keys, setup.registry):
        raise InputError(f"'{paths[0]}' leads out of the project. Add that file to the project, and choose it there.")


@contextmanager
def caught_notices() -> Iterator[list[warnings.WarningMessage]]:
    """The screens show the notices, so the terminal need not, at every edit."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", Notice)
        yield caught
