"""The plan as an Excel workbook."""

import io

import attrs

import albcore
from albcore_plugins.reports.load_chart import add_load_charts
from albcore_plugins.reports.sheets import Cell, Sheets, shown_or_less

_PLAN_COLUMNS = {
    "operator": "Operator",
    "units": "Units",
    "copies": "Copies",
    "leg": "Leg",
    "place": "Place",
    "places": "Places",
    "start": "Start{}",
}
_STEP_TIMES = {"start": "End", "setup": "Set-up after", "unattended": "Unattended"}


@attrs.frozen
class WorkbookPlan(albcore.Report):
    """plan.xlsx: sheets for the summary, tasks, stations and equipment, and a chart of the loads."""

    use = "xlsx"
    file = "plan.xlsx"

    def render(self, result: albcore.Result, compare: albcore.Plan | None) -> bytes:
        import xlsxwriter

        summary = albcore.Summary(result, compare)
        content = io.BytesIO()
        with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
            sheets = Sheets(workbook)
            rows = _summary_rows(summary)
            front = sheets.add("Summary", ["Figure", "Value", "Note"], rows, sortable=False)
            _add_tasks(sheets, summary)
            _add_stations(sheets, summary)
            for table in filter(None, [summary.mix_table, summary.people_table]):
                sheets.add_table(table)
            _add_equipment(sheets, summary)
            _add_limits(sheets, summary)
            if (changes := summary.change_table) and changes.items:
                sheets.add_table(changes)
            if summary.compared is not None:
                _add_comparison(sheets, summary)
            if result.plan is not None:
                add_load_charts(sheets, front, summary)
        return content.getvalue()


def _unit(line: albcore.Line) -> str:
    return _in_brackets(line.unit)


def _in_brackets(unit: str) -> str:
    return f" ({unit})" if unit else ""


def _summary_rows(summary: albcore.Summary) -> list[list[Cell]]:
    result = summary.result
    rows: list[list[Cell]] = [[fact.title, fact.value, f"{fact.unit} {fact.note}".strip()] for fact in summary.facts]
    rows += [[each.title, each.value, f"{each.unit} {each.note}".strip()] for own in summary.breakdowns for each in own]
    rows += [[each.name, each.share, "of task time"] for each in summary.value_shares]
    rows.append(["Status", None, " ".join(summary.verdict)])
    rows += [["Empty stations", summary.figures.unlisted, "not listed"]] if summary.figures.unlisted else []
    bounds = ((score.bound, score.name) for score in result.objectives if score.bound is not None)
    rows += [["Lower bound", shown_or_less(bound), name.replace("_", " ")] for bound, name in bounds]
    rows += [["Reason", None, f"{reason.message} {reason.remedy}"] for reason in result.reasons]
    rows += [["Changes", None, changes.note]] if (changes := summary.change_table) else []
    rows += [[None if index else "What was read", None, text] for index, text in enumerate(summary.as_read)]
    rows.append([None, None, None])
    for each in summary.rules:
        options = f" ({each.options})" if each.options else ""
        rows.append([each.kind, None, f"{each.title}: {each.sentence}{options}"])
    rows += [[title, None, text] for title, text in summary.origin]
    return rows


def _add_tasks(sheets: Sheets, summary: albcore.Summary) -> None:
    """This sheet is the plan, and reads back as one. A row without a task is equipment that other equipment needs."""
    line, table, unit = summary.result.line, summary.plan_table, _unit(summary.result.line)
    planned = {key: title.format(unit) for key, title in _PLAN_COLUMNS.items() if key in table.columns}
    derived = {key: title + unit for key, title in _STEP_TIMES.items() if key in summary.figures.parts}
    header = ["Task", "Station", "Equipment", f"Time{unit}", "Name", "Predecessors", *planned.values()]
    header += [*derived.values(), *(f"Time of {variant.name}{unit}" for variant in line.variants)]
    rows: list[list[Cell]] = []
    for row in table.rows():
        cells = [row.cells[key] for key in planned]
        if step := row.step:
            task = line.task(step.task)
            cells = [task.id, row.station, row.equipment, step.time, task.name, ", ".join(task.predecessors), *cells]
            cells += [getattr(step, "end" if key == "start" else key) for key in derived]
            rows.append([*cells, *step.variant_times])
        else:
            rows.append([None, row.station, row.equipment, None, "Needed by other equipment", None, *cells])
            rows[-1] += [None] * (len(header) - len(rows[-1]))
    sheets.add("Tasks", header, rows)


def _add_stations(sheets: Sheets, summary: albcore.Summary) -> None:
    """A row for each station or, where several work at once, for each of them."""
    line, table = summary.result.line, summary.lane_table
    # A column "Tasks" beside "Station" would make this sheet a second plan.
    renamed = {"Used": "Utilisation", "Tasks": "Work", "Tasks (start-end)": "Work (start-end)"}
    header = [renamed.get(column.heading, column.heading) for column in table.columns]
    header += [f"Load of {variant.name}{_unit(line)}" for variant in line.variants]
    rows = [[*row, *lane.variant_loads] for row, lane in zip(table.rows(), table.items, strict=True)]
    sheets.add("Stations", header or ["Station"], rows)


def _add_equipment(sheets: Sheets, summary: albcore.Summary) -> None:
    has_owned = summary.figures.has_owned_equipment
    rows: list[list[Cell]] = [
        [
            each.equipment.id,
            each.equipment.name,
            each.copies,
            *((each.owned, each.bought) if has_owned else ()),
            each.equipment.cost,
            each.cost,
            each.utilisation,
            ", ".join(map(summary.result.line.station_label, each.stations)),
        ]
        for each in summary.figures.purchases
    ]
    if not rows:
        rows = [[name, None, copies, None, None, None, None] for name, copies in summary.machines_needed.items()]
    currency = _in_brackets(summary.result.line.currency)
    copies = ["Copies", "Owned", "To buy"] if has_owned else ["Copies"]
    sheets.add(
        "Equipment",
        ["Equipment", "Name", *copies, f"Price{currency}", f"Cost{currency}", "Utilisation", "Stations"],
        rows,
    )


def _add_limits(sheets: Sheets, summary: albcore.Summary) -> None:
    """A station at which a measure is zero has no row, as a run may cap hundreds that few stations have."""
    names: dict[int | None, str] = dict(enumerate(summary.result.line.station_names, 1))
    rows: list[list[Cell]] = [
        [
            cap.rule,
            cap.name,
            names.get(station, station),
            place,
            amount,
            cap.most,
            float(amount / cap.most) if cap.most else None,
        ]
        for cap in summary.caps
        for (station, place), amount in (cap.amounts.items() if cap.amounts else [((None, None), cap.highest)])
        if amount or station is None
    ]
    if rows:
        sheets.add("Limits", ["Rule", "Measure", "Station", "Place", "Amount", "Cap", "Share"], rows)


def _add_comparison(sheets: Sheets, summary: albcore.Summary) -> None:
    rows: list[list[Cell]] = [
        [each.after.title, each.before.value, each.after.value, each.saving, each.after.unit]
        for each in summary.changes
    ]
    rows.append(["Verdict", None, None, None, summary.comparison_verdict])
    if summary.compared is not None:
        rows += [["Broken rule", None, None, None, str(each)] for each in summary.compared.violations]
    sheets.add("Comparison", ["Figure", "Compared plan", "This plan", "Saving", "Note"], rows, sortable=False)
