"""The data behind the page's script."""

from collections.abc import Mapping, Sequence
from typing import Any

from albcore.checking.view.figures import Figures
from albcore.checking.view.lanes import place_name
from albcore.checking.view.stations import Step
from albcore.errors import harmless
from albcore.model.line import Line
from albcore.model.words import brief, percent
from albcore.reporting.groupings import Grouping
from albcore.reporting.html.palette import Style


def details_of(
    figures: Figures,
    position: Mapping[str, int],
    styles: Mapping[str | None, Style],
    groupings: Sequence[tuple[Grouping, Mapping[str, Style]]],
) -> dict[str, Any]:
    """`tasks` has what is shown for the task at each position, and `looks` each group of each column to colour by."""
    line, tasks = figures.line, {}
    labels: dict[str, list[str]] = {}
    indices = [{name: index for index, name in enumerate(looks)} for _, looks in groupings]
    for station, step in ((at, each) for at in figures.stations for each in at.steps):
        task = line.task(step.task)
        labels.setdefault(task.id, []).append(
            station.label + (f" ({step.units}/{step.batch})" if step.units != step.batch else "")
        )
        where = ", ".join(labels[task.id])
        rows = {"Station": where, **_rows(line, step, styles)}
        tasks[position[task.id]] = {
            "id": harmless(task.id),
            "name": harmless(task.name),
            "station": harmless(where),
            "rows": [(title, harmless(text)) for title, text in rows.items() if text],
            "predecessors": [position[before] for before in task.predecessors],
            "groups": [index[each.group_of[task.id]] for index, (each, _) in zip(indices, groupings, strict=True)],
        }
    looks = [
        [{"name": harmless(name), "fills": [look.tint, f"url(#{look.pattern})"]} for name, look in by_name.items()]
        for _, by_name in groupings
    ]
    return {"tasks": tasks, "looks": looks}


def _rows(line: Line, step: Step, styles: Mapping[str | None, Style]) -> dict[str, str]:
    rows = {
        "Place": ", ".join(map(place_name, step.places or [step.place])),
        "Operator": ", ".join(step.operators) if step.units == step.batch else "",
        "Leg": step.leg or "",
        "Time": brief(step.time, line.unit),
        "Take rate": "" if step.take_rate is None else percent(float(step.take_rate)),
    }
    times = {
        "Start": step.start,
        "End": step.end,
        "Set-up after": step.setup or None,
        "Unattended": step.unattended or None,
    }
    rows |= {title: brief(time, line.unit) for title, time in times.items() if time is not None}
    rows |= {"Waits for": ", ".join(step.waits_for), "Type": line.task(step.task).type}
    for variant, time in zip(line.variants, step.variant_times, strict=True):
        rows[f"Time of {harmless(variant.name)}"] = brief(time, line.unit)
    if step.equipment is not None:
        names = (styles[step.equipment].key, step.equipment, line.machine(step.equipment).name)
        rows["Equipment"] = " ".join(dict.fromkeys(names))
    return rows
