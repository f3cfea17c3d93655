"""Writes a board as the usual reports, with a run file that holds its pins and a copy of its tables."""

import functools
import hashlib
import itertools
import os
import warnings
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path

import attrs

from albcore.app.jobs.errands import Errands, Tell
from albcore.app.project import run_file
from albcore.app.project.converting import picture_names
from albcore.app.project.document import Document
from albcore.app.project.model import caught_notices
from albcore.app.project.pins import pins_of, with_pins
from albcore.app.project.project import MAIN, Project
from albcore.app.project.record import AS_READ
from albcore.app.project.store import REPORTS
from albcore.checking.result import Result
from albcore.errors import InputError, PluginError
from albcore.extensions.reports import Report
from albcore.model.plan import Plan
from albcore.model.rules.blame import blaming, fault_in
from albcore.model.run import Run
from albcore.reading.plans.files import read_plan
from albcore.reporting.atomic_files import prepare_folder, write_atomically
from albcore.reporting.output_folder import Kept, keep_aside, require_unlocked
from albcore.reporting.writing import applying, file_names, installed_reports, write_result
from albcore.solving.check import check

PINNED = "pinned.toml"


@attrs.frozen
class _Rendered(Report):
    """A file whose content is known already. One that has failed fails again when it is to be written."""

    file: str  # type: ignore[misc]
    content: str | bytes = ""
    fault: InputError | PluginError | None = None

    def render(self, result: Result, compare: Plan | None) -> str | bytes:
        if self.fault:
            raise self.fault
        return self.content


def _rendered(reports: Sequence[Report], result: Result, compare: Plan | None, tell: Tell) -> list[_Rendered]:
    files = []
    for number, report in enumerate(reports, 1):
        tell(f"{report.file}, {number} of {len(reports)}" if len(reports) > 1 else "")
        try:
            with blaming(report):
                content = report.render(result, compare)
            if not isinstance(content, str | bytes):
                raise fault_in(report, f"rendered a {type(content).__name__}. Return text or bytes.")
            files.append(_Rendered(report.file, content))
        except (InputError, PluginError) as error:
            files.append(_Rendered(report.file, fault=error))
    return files


def result_of(project: Project) -> Result:
    """The board's plan, checked anew. Its bounds are those without pins, so that it claims nothing that pins bought."""
    project.require_current()
    model, board = project.model, project.document.board
    if not (model.live and model.records and board.assignments):
        raise InputError("There is no plan yet. Open the board, and one is made.")
    checked = check(with_pins(model.live.run, pins_of(board)), board.plan)
    if not checked.valid:
        raise InputError("Only a plan that keeps every rule can be saved. Mend it or press Repair; no edit is lost.")
    pairs = zip(checked.objectives, model.records.bounds(checked.objectives), strict=True)
    scores = tuple(attrs.evolve(score, bound=bound or Decimal(0)) for score, bound in pairs)
    is_proved = all(score.bound == score.value for score in scores)
    return Result("optimal" if is_proved else "feasible", checked.run, checked.plan, scores)


@attrs.define
class Saver:
    """Saves into `out`, or else into a new folder: one named after `stem`, or one among the project's reports.

    Only a scenario's own last save is ever replaced. Whatever else the folder holds is kept under other names.
    """

    project: Project
    out: Path | None = None
    stem: str = ""
    inputs: tuple[Path, ...] = ()
    compare: Path | None = None
    saved: Document | None = None
    _last: dict[object, tuple[Path, object]] = attrs.field(factory=dict)

    def require_writable(self) -> None:
        if self.out:
            prepare_folder(self.out, [*file_names(installed_reports(self.project.setup.plugins)), PINNED], self.inputs)

    def compared(self, run: Run) -> Plan | None:
        plugins = self.project.setup.plugins
        return check(run, read_plan(self.compare, run, plugins=plugins)).plan if self.compare else None

    async def report(self, errands: Errands, file: str) -> str | bytes:
        """The content of one report on the board's plan."""
        reports = [each for each in installed_reports(self.project.setup.plugins) if each.file == file]
        if not reports:
            raise InputError("There is no such file.")
        with caught_notices():
            result = result_of(self.project)
            work = functools.partial(_rendered, reports, result, self.compared(result.run))
        return (await errands.run(f"Writing {file}", work))[0].render(result, None)

    async def save(self, errands: Errands) -> str:
        """Write the files of the board as it is now, and say what was written. A stop leaves the folder as it was."""
        project, result = self.project, result_of(self.project)
        document, scenario, identity = project.document, project.scenario, project.scenario_identity
        reports = applying(installed_reports(project.setup.plugins), result.run)
        work = functools.partial(_rendered, reports, result, self.compared(result.run))
        files = await errands.run("Writing the reports", work)
        project.require_current()
        folder, own = self._last.get(identity) or (self._new_folder(scenario), None)
        said = self._write(document, result, files, folder, is_own=own is not None and _identity(folder) == own)
        self._last[identity], self.saved = (folder, _identity(folder)), document
        project.version += 1
        return said

    def _write(self, document: Document, result: Result, done: list[_Rendered], folder: Path, *, is_own: bool) -> str:
        data = {name: content for name, content in document.data.items() if name != AS_READ}
        pictures = picture_names(document.keys(), result.run.line)
        # Named after their content, the tables stay true for a run file that is kept under another name.
        digests = sorted((name, hashlib.sha256(content).hexdigest()) for name, content in data.items())
        tables = f"tables-{hashlib.sha256(ascii(digests).encode()).hexdigest()[:8]}"
        # As a report, the run file is kept under another name if someone has edited it.
        reports = [*done, _Rendered(PINNED, self._run_file(document, tables))]
        files = prepare_folder(folder, file_names(reports), self.inputs)
        require_unlocked(folder, file_names(reports))
        try:
            earlier = [] if is_own else [keep_aside(path).name for path in files if path.exists()]
            for name, content in data.items():
                # The tasks name their pictures from the run file's folder.
                if not (path := folder / (name if name in pictures else f"{tables}/{name}")).exists():
                    path.parent.mkdir(parents=True, exist_ok=True)
                    write_atomically(path, content)
        except OSError as error:
            raise InputError(f"{error.filename}: {error.strerror}. Close it if another program has it open.") from None
        with warnings.catch_warnings(record=True) as notices:
            warnings.simplefilter("always", Kept)
            paths = write_result(result, folder, reports, None, self.inputs)
        kept = "".join(f" Note: {each.message}" for each in notices if issubclass(each.category, Kept))
        if earlier:
            kept += f" What the folder held is kept as {', '.join(earlier)}."
        return f"Saved {', '.join(path.name for path in paths)} in {folder.resolve()}.{kept}"

    def _run_file(self, document: Document, tables: str) -> str:
        keys = run_file.with_texts(document.keys(), lambda text: f"{tables}/{text}" if text in document.data else text)
        if flags := self.project.setup.settings:
            replaced = {"time_limit", "work_limit"} if flags.keys() & {"time_limit", "work_limit"} else set()
            keys["solver"] = {key: each for key, each in keys.get("solver", {}).items() if key not in replaced} | dict(
                flags
            )
        return document.with_keys(keys).files()[run_file.RUN_FILE].decode()

    def _new_folder(self, scenario: str) -> Path:
        if self.out:
            return self.out if scenario == MAIN else self.out / scenario
        first = self.project.folder / REPORTS / scenario
        if self.stem:
            first = Path(f"{self.stem}-edited" if scenario == MAIN else f"{self.stem}-edited {scenario}")
        others = (first.with_name(f"{first.name}-{number}") for number in itertools.count(2))
        return next(folder for folder in itertools.chain([first], others) if not os.path.lexists(folder))


def _identity(folder: Path) -> object:
    """Tells one save from another. Whether someone has edited a file is for the output folder to find."""
    path = folder / "plan.json"
    return path.read_bytes() if path.is_file() else b""
