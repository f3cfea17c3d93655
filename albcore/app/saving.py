"""Writes a board as the usual reports, and as a run file with its pins."""

import itertools
import os
import re
import warnings
from decimal import Decimal
from pathlib import Path

import attrs

from albcore.app.board import Board
from albcore.app.pins import pins_of, with_pins
from albcore.app.records import Records
from albcore.app.run_file import run_file_text
from albcore.app.source import Source
from albcore.checking.result import Result
from albcore.errors import InputError
from albcore.extensions.reports import Report
from albcore.model.plan import Plan
from albcore.model.run import Run
from albcore.reporting.atomic_files import prepare_folder, write_atomically
from albcore.reporting.html.page import name_of
from albcore.reporting.output_folder import Kept, keep_aside
from albcore.reporting.writing import file_names, installed_reports, write_result
from albcore.solving.check import check

RUN_FILE = "pinned.toml"


@attrs.frozen
class _RunFile(Report):
    """As a report, the run file is kept under another name if someone has edited it."""

    file = RUN_FILE
    text: str

    def render(self, result: Result, compare: Plan | None) -> str:
        return self.text


class Saver:
    """`folder` is `--out`, or else one in the working folder that is named after the line and is new.

    Only a save of this editor is ever replaced. What `--out` held before is kept under other names.
    """

    def __init__(self, source: Source) -> None:
        self._source = source
        self._reports = installed_reports(source.flags.plugins)
        self._names = [*file_names(self._reports), RUN_FILE]
        self._folder: Path | None = None
        if source.flags.out:
            prepare_folder(source.flags.out, self._names, source.files)

    def save(self, board: Board, run: Run, records: Records) -> str:
        """Write the files, and say what was written. `run` has the board's cycle time."""
        source, pins = self._source, pins_of(board)
        checked = check(with_pins(run, pins), board.plan)
        if not checked.valid:
            raise InputError(
                "Only a plan that keeps every rule can be saved. Mend it or press Repair; no edit is lost."
            )
        bounds = records.bounds(checked.objectives, pins)
        scores = tuple(
            attrs.evolve(score, bound=bound or Decimal(0))
            for score, bound in zip(checked.objectives, bounds, strict=True)
        )
        is_proved = all(score.bound == score.value for score in scores)
        result = Result("optimal" if is_proved else "feasible", checked.run, checked.plan, scores)
        folder = self._folder or source.flags.out or _new_folder(source)
        files = prepare_folder(folder, self._names, source.files)
        earlier = [] if self._folder else [keep_aside(path).name for path in files if path.exists()]
        self._folder = folder
        reports = [*self._reports, _RunFile(run_file_text(source, board.cycle_time, pins, folder))]
        copies = [self._copy_of_upload(folder)] if source.is_upload else []
        with warnings.catch_warnings(record=True) as notices:
            warnings.simplefilter("always", Kept)
            paths = write_result(result, folder, reports, source.compare, source.files)
        kept = "".join(f" Note: {each.message}" for each in notices if issubclass(each.category, Kept))
        if earlier:
            kept += f" What the folder held is kept as {', '.join(earlier)}."
        return f"Saved {', '.join(path.name for path in (*paths, *copies))} in {folder.resolve()}.{kept}"

    def _copy_of_upload(self, folder: Path) -> Path:
        """A browser does not say where a file came from, so the run file needs a copy beside it."""
        upload = self._source.run.inputs[0]
        copy, content = folder / upload.name, upload.read_bytes()
        if copy.name.casefold() in map(str.casefold, self._names) or (copy.exists() and copy.read_bytes() != content):
            raise InputError(f"{copy} would be overwritten. Rename the spreadsheet, or choose another folder (--out).")
        if not copy.exists():
            write_atomically(copy, content)
        return copy


def _new_folder(source: Source) -> Path:
    path = source.run.inputs[0].absolute()
    name = path.stem if source.is_upload else name_of(source.run)
    if path.name == RUN_FILE:
        name = re.sub(r"-edited(-\d+)?$", "", path.parent.name)
    folders = (Path(f"{name}-edited" if number == 1 else f"{name}-edited-{number}") for number in itertools.count(1))
    return next(folder for folder in folders if not os.path.lexists(folder))
