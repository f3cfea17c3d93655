"""Picks the view of a study, and writes its files."""

import re
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from albcore.errors import InputError, PluginError
from albcore.extensions.discovery import PluginSource
from albcore.reporting.atomic_files import prepare_folder
from albcore.reporting.output_folder import Origin, OutputFolder
from albcore.reporting.writing import file_names, installed_reports, raise_together, write_result
from albcore.studies.outcomes import Front, Sweep
from albcore.studies.sequencing.outcome import LaunchOrder
from albcore.studies.simulation.outcome import Simulation
from albcore.studies.study import PlanStudy, Study
from albcore.studies.views.base import View
from albcore.studies.views.cycle_times import CycleTimesView
from albcore.studies.views.front import FrontView
from albcore.studies.views.launch_order import LaunchOrderView
from albcore.studies.views.simulation import SimulationView
from albcore.studies.views.workplaces import WorkplacesView

_SWEEP_FOLDER = re.compile(r"(cycle|stations)-[\d.]+")
_PLAN_FOLDER = re.compile(r"(cycle|stations|point)-[\d.]+")


def view_of(study: Study) -> View:
    if isinstance(study, Simulation):
        return SimulationView(study)
    if isinstance(study, LaunchOrder):
        return LaunchOrderView(study)
    if isinstance(study, Sweep):
        return WorkplacesView(study) if study.workplaces else CycleTimesView(study)
    assert isinstance(study, Front)
    return FrontView(study)


def own_files(command: str) -> list[str]:
    """The page of a study of one plan leaves that plan's own report in its place."""
    page = f"{command}.html" if command in ("simulate", "sequence") else "report.html"
    return [page, f"{command}.csv", f"{command}.json"]


def write(study: Study, folder: Path, plugins: Iterable[PluginSource]) -> list[Path]:
    """The paths of the study's own files, and then of each plan's folder. A write that fails stops no other."""
    view, reports = view_of(study), installed_reports(plugins)
    file_names(reports)
    paths = prepare_folder(folder, own_files(view.name), study.run.inputs)
    contents: tuple[str | bytes, ...] = (
        view.html(links=any(each.file == "report.html" for each in reports)),
        view.csv(),
        view.json() + "\n",
    )
    plans = view.plans()
    origin = Origin(view.name, view.fingerprint(), has_plan=bool(plans) or isinstance(study, PlanStudy))
    errors: list[InputError | PluginError] = []
    with OutputFolder(folder, origin, study.run.inputs) as output:
        writes: list[Callable[[], object]] = [
            partial(output.write, path.name, content) for path, content in zip(paths, contents, strict=True)
        ]
        for name, result in plans.items():
            output.add_folder(name)
            writes.append(partial(write_result, result, folder / name, reports, fingerprint=origin.inputs))
        # A sweep's other points stay true for the same inputs, but those that it now has no plan for would mislead.
        stale = [*output.outdated(but=_SWEEP_FOLDER), *view.folders_without_plan()]
        unknown = (path.parent.name for path in folder.glob("*/plan.json") if not output.is_known(path.parent.name))
        stale += filter(_PLAN_FOLDER.fullmatch, unknown)
        output.set_aside(name for name in stale if folder / name not in paths)
        for attempt in writes:
            try:
                attempt()
            except (InputError, PluginError) as error:
                errors.append(error)
    raise_together(errors)
    return [*paths, *(folder / name for name in plans)]
