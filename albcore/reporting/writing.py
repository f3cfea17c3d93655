"""Writes the reports of a result into a folder."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from albcore.checking.result import Result
from albcore.errors import InputError, PluginError
from albcore.extensions.discovery import PluginSource
from albcore.extensions.registry import Registry
from albcore.extensions.reports import Report
from albcore.model.forms import DataFrame
from albcore.model.plan import Plan
from albcore.model.rules.blame import blaming, fault_in
from albcore.model.run import Run
from albcore.reporting.atomic_files import prepare_folder
from albcore.reporting.fingerprints import fingerprint_of
from albcore.reporting.output_folder import MANIFEST, UNFINISHED, Origin, OutputFolder
from albcore.solving.check import check


def write_reports(
    result: Result,
    folder: str | os.PathLike[str],
    *,
    compare: Plan | str | os.PathLike[str] | DataFrame | None = None,
    reports: Iterable[Report] | None = None,
    plugins: PluginSource | Iterable[PluginSource] = (),
) -> list[Path]:
    """Write every installed report and those of `plugins`, or else just `reports`, and give the files' paths.

    `compare` is a plan, in any form that `check` takes, to set beside the result. A report that fails stops no other:
    the error is raised once they are written. A file that was edited, or that albcore did not write, is kept under
    another name, and so is a plan that a result without one would replace.
    """
    inputs = [Path(compare)] if isinstance(compare, str | os.PathLike) else []
    chosen = installed_reports(plugins) if reports is None else list(reports)
    compared = None if compare is None else check(result.run, compare).plan
    # With reports of their own choice, callers may well gather the files of several results in one folder.
    return write_result(result, Path(folder), chosen, compared, inputs, is_whole=reports is None)


def write_result(
    result: Result,
    path: Path,
    reports: Sequence[Report],
    compare: Plan | None = None,
    inputs: Sequence[Path] = (),
    *,
    is_whole: bool = True,
    fingerprint: str | None = None,
) -> list[Path]:
    """Write the reports. If they are the whole output, the files of earlier results that they outdate are set aside.

    `inputs` add to those of the run, and `fingerprint` is that of the run, where the caller has it already.
    """
    inputs, reports = [*result.run.inputs, *inputs], applying(reports, result.run)
    paths = prepare_folder(path, file_names(reports), inputs)
    origin = Origin("solve", fingerprint or fingerprint_of(result.run), has_plan=result.plan is not None)
    errors: list[InputError | PluginError] = []
    contents = {}
    for report in reports:
        try:
            contents[report.file] = _rendered(report, result, compare)
        except (InputError, PluginError) as error:
            errors.append(error)
    with OutputFolder(path, origin, inputs) as folder:
        for name, content in contents.items():
            try:
                folder.write(name, content)
            except InputError as error:
                errors.append(error)
        folder.set_aside(name for name in folder.outdated() if is_whole or path / name in paths)
        errors += folder.put_in_place()
    raise_together(errors)
    return paths


def raise_together(errors: Sequence[InputError | PluginError]) -> None:
    """One error that says what all of these say, if there are any."""
    faults = list(dict.fromkeys(map(str, errors)))
    if any(isinstance(error, PluginError) for error in errors):
        raise PluginError("\n".join(faults))
    if faults:
        raise InputError(*faults)


def installed_reports(plugins: PluginSource | Iterable[PluginSource] = ()) -> list[Report]:
    """One of each registered report, with its default options."""
    registry = Registry.load(plugins)
    if not registry.classes(Report):
        raise PluginError(f"no report is installed. Install albcore again. {' '.join(registry.faults)}".rstrip())
    return [registry.build(Report, name, {}) for name in registry.classes(Report)]


def applying(reports: Iterable[Report], run: Run) -> list[Report]:
    """The reports that have something to say of this run."""
    found = list(reports)
    file_names(found)

    def applies(report: Report) -> bool:
        with blaming(report):
            return report.applies_to(run)

    return list(filter(applies, found))


def file_names(reports: Sequence[Report]) -> list[str]:
    """The file of each report. Each must be a bare name that no other report has."""
    owners: dict[str, Report] = {}
    for report in reports:
        if not isinstance(report, Report):
            raise InputError(f"{report!r} is no instance of albcore.Report. Pass one.")
        name = getattr(report, "file", None)
        if not isinstance(name, str) or not name.strip(". ") or any(mark in name for mark in "/\\:\0"):
            raise fault_in(report, f"has the file name {name!r}. Set `file` to a name without a folder.")
        if name.casefold() in (MANIFEST, UNFINISHED.casefold()):
            raise fault_in(report, f"writes {name}, which is albcore's own. Give it another file name.")
        if (owner := owners.setdefault(name.casefold(), report)) is not report:
            raise fault_in(report, f"writes {name}, as report '{owner.use}' does. Give it another file name.")
    return [report.file for report in reports]


def _rendered(report: Report, result: Result, compare: Plan | None) -> str | bytes:
    with blaming(report):
        content = report.render(result, compare)
    if not isinstance(content, str | bytes):
        raise fault_in(report, f"rendered a {type(content).__name__}. Return text or bytes.")
    return content
