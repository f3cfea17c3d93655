"""The workbook's Yamazumi charts, with the sheets that hold their numbers."""

import re
from decimal import Decimal
from typing import Any

import albcore
from albcore_plugins.reports.sheets import Cell, Sheets

_MOST_LAYERS = 30
_MOST_LABELLED_BARS = 40
_HEIGHT = 420
_LAYER_COLOURS = ("#8FC3E6", "#C4E0F3")
# What the layouts add to a bar, by the kind of span.
_ADDED = {
    "waiting": ("Waiting", "#F3D9A4"),
    "walking": ("Walking", "#D9BFA5"),
    "setup": ("Set-up", "#7B8696"),
    "overhead": ("Overhead", "#AEB8C5"),
    "allowance": ("Allowance", "#B0E5D3"),
    "margin": ("Safety margin", "#F5C4C0"),
}
# XlsxWriter takes some labels for formulas, and a long one would cover its neighbours.
_PLAIN_LABEL = re.compile(r"\w[\w./ -]{0,7}")


def add_load_charts(sheets: Sheets, front: Any, summary: albcore.Summary) -> None:
    """The plan's chart, and below it that of each earlier plan on the same scale."""
    plans = [("Chart data", f"Load of each {summary.figures.unit_of_work}", summary.figures)]
    plans += [(f"Chart data, {each.key}", f"Before: {each.title}", each.figures) for each in summary.earlier]
    top = max(max(figures.cycle_time, figures.highest_load) for _, _, figures in plans)
    scale = {"max": float(top)} if len(plans) > 1 and top else {}
    for index, (sheet, title, figures) in enumerate(plans):
        chart = _chart(sheets, sheet, figures)
        chart.set_title({"name": title, "name_font": {"size": 13}})
        chart.set_x_axis({"name": "Station"})
        grid = {"visible": True, "line": {"color": "#DDE2E9"}}
        name = "Time for each copy" if "copies" in figures.parts else "Time"
        name += f" ({figures.line.unit})" if figures.line.unit.isalpha() else ""
        chart.set_y_axis({"name": name, "min": 0, "major_gridlines": grid, "num_format": "General"} | scale)
        chart.set_size({"width": min(max(640, 36 * len(figures.lanes)), 2400), "height": _HEIGHT})
        front.insert_chart(1, 3, chart, {"x_offset": 16, "y_offset": index * (_HEIGHT + 16), "object_position": 3})


def _chart(sheets: Sheets, sheet: str, figures: Any) -> Any:
    """A series holds the first task of every bar, the next one the second, and so on."""
    lanes = figures.lanes
    layers = min(max(len(lane.steps) for lane in lanes), _MOST_LAYERS)
    present = {span.kind for lane in lanes for span in lane.spans}
    added = {kind: look for kind, look in _ADDED.items() if kind in present}
    header = ["Station", *(f"Step {n}" for n in range(1, layers + 1)), *(title for title, _ in added.values())]
    rows = [[_name(figures.line, lane), *_row(lane, layers, list(added), figures.cycle_time)] for lane in lanes]
    sheets.add(sheet, [*header, "Idle", "Cycle time"], rows)

    def series(column: int) -> dict[str, Any]:
        return {
            "name": [sheet, 0, column],
            "categories": [sheet, 1, 0, len(lanes), 0],
            "values": [sheet, 1, column, len(lanes), column],
        }

    chart = sheets.workbook.add_chart({"type": "column", "subtype": "stacked"})
    colours = [*(_LAYER_COLOURS[layer % 2] for layer in range(layers)), *(colour for _, colour in added.values())]
    for layer, colour in enumerate([*colours, "#E6E8EC"]):
        look = {"fill": {"color": colour}, "border": {"color": "#FFFFFF"}, "gap": 30}
        if len(lanes) <= _MOST_LABELLED_BARS and layer < min(layers, _MOST_LAYERS - 1):
            labels = [_label(lane.steps[layer : layer + 1], figures.cycle_time * lane.copies) for lane in lanes]
            look["data_labels"] = {"value": True, "custom": labels, "font": {"size": 8}}
        chart.add_series(series(layer + 1) | look)
    cycle = sheets.workbook.add_chart({"type": "line"})
    cycle.add_series(series(len(header) + 1) | {"line": {"color": "#B3261E", "width": 1.5}})
    chart.combine(cycle)
    chart.set_legend({"position": "bottom", "delete_series": list(range(layers))})
    return chart


def _row(lane: Any, layers: int, added: list[str], cycle_time: Decimal) -> list[Cell]:
    """The times of one copy. The last layer takes all the tasks that are left."""
    times = [step.work for step in lane.steps]
    if len(times) > layers:
        times[layers - 1 :] = [sum(times[layers - 1 :], Decimal(0))]
    extras = [sum((span.length for span in lane.spans if span.kind == kind), Decimal(0)) for kind in added]
    idle = max(cycle_time * lane.copies - sum(times) - sum(extras), Decimal(0))
    cells = [*times, *[None] * (layers - len(times)), *extras, idle]
    return [*(None if time is None else round(time / lane.copies, 6) for time in cells), cycle_time]


def _name(line: albcore.Line, lane: albcore.Workplace) -> Cell:
    words = [each for each in (lane.name, lane.operator) if each]
    if lane.copies > 1:
        words.append(f"({lane.copies} copies)")
    return " ".join([line.station_label(lane.station), *words]) if words or line.station_names else lane.station


def _label(steps: tuple[albcore.Step, ...], cycle_time: Decimal) -> dict[str, Any]:
    shown = (step.task for step in steps if step.work * 20 >= cycle_time and _PLAIN_LABEL.fullmatch(step.task))
    return next(({"value": task} for task in shown), {"delete": True})
