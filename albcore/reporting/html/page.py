"""Results as one HTML page that needs no network."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from functools import cache
from typing import TYPE_CHECKING, Any

from albcore.checking.result import Result
from albcore.checking.view.figures import Figures
from albcore.checking.view.lanes import TITLES, place_name
from albcore.errors import harmless
from albcore.model.plan import Plan
from albcore.model.rows import column_key
from albcore.model.run import Run, book_of
from albcore.model.words import amount, brief, count, percent, shortened, title_of, width_of
from albcore.reporting.earlier import Earlier
from albcore.reporting.facts import counts_workplaces, cycle_text
from albcore.reporting.groupings import Grouping, grouping, value_column
from albcore.reporting.html import blocks, cap_charts, combination, gantt, graph, yamazumi
from albcore.reporting.html.details import details_of
from albcore.reporting.html.palette import Style, looks_of, palette
from albcore.reporting.lane_table import setup_title
from albcore.reporting.remarks import lane_remarks, step_remarks
from albcore.reporting.rule_words import described
from albcore.reporting.summary import Summary
from albcore.reporting.variants import CaseLoads, by_case

if TYPE_CHECKING:
    import jinja2


def page_of(result: Result, compare: Plan | None, colour_by: str | None) -> str:
    summary = Summary(result, compare)
    line, figures = result.line, summary.figures
    earlier = [each.figures for each in summary.earlier]
    cases = list(by_case(book_of(result.run), result.plan, figures.cycle_time)) if result.plan else []
    styles = palette(each.equipment.id for plan in (figures, *earlier) for each in plan.purchases)
    position = {task.id: index for index, task in enumerate(line.tasks)}
    if colour_by is not None:
        line.require_column("tasks", colour_by)
    first = column_key(colour_by) if colour_by else None if line.equipment else value_column(line)
    columns = [each for each in line.columns("tasks") if each == first or (each != "name" and result.plan)]
    groupings = _groupings(figures, columns)
    return render(
        "report.html",
        title=name_of(result.run),
        summary=summary,
        result=result,
        run=result.run,
        origin=summary.origin,
        cases=cases,
        line=line,
        figures=figures,
        styles=styles,
        all_styles=styles
        | {(at, name): look for at, (_, looks) in enumerate(groupings) for name, look in looks.items()},
        position=position,
        top=_top([figures, *earlier], cases),
        widest=max((plan.lanes for plan in (figures, *earlier)), key=len),
        moved=[_moved(each, summary) for each in summary.earlier],
        colour_by=first,
        groupings=groupings,
        earlier_groupings=[_groupings(plan, columns) for plan in earlier],
        schedules=gantt.gantt_charts(figures),
        details=details_of(figures, position, styles, groupings),
    )


def _groupings(figures: Figures, columns: Sequence[str]) -> list[tuple[Grouping, dict[str, Style]]]:
    return [(each, looks_of(each)) for each in (grouping(figures, column) for column in columns)]


def _top(plans: Sequence[Figures], cases: Sequence[CaseLoads]) -> Decimal:
    """The highest time in any load chart of the page."""
    lanes = [lane for plan in (*plans, *(each.figures for each in cases)) for lane in plan.lanes]
    limits = [*(plan.cycle_time for plan in plans), *(each.limit for each in cases if each.limit)]
    return max([*limits, *map(yamazumi.reach_of, lanes)])


def _moved(before: Earlier, summary: Summary) -> set[str]:
    """The tasks at another station. Only today's stations may have been renumbered."""
    changes = summary.rebalancing
    becomes = changes.becomes if changes and before.is_current else {}
    old = {
        (step.task, becomes.get(at.number, 0) if becomes else at.number)
        for at in before.figures.in_use
        for step in at.steps
    }
    new = {(step.task, at.number) for at in summary.figures.in_use for step in at.steps}
    return {task for task, _ in new - old} & {task for task, _ in old}


def in_notebook(page: str) -> str:
    """A page in a frame, which keeps its styles and its script apart from the notebook's."""
    from html import escape

    style = "width:100%;height:760px;border:0;background:#fff"
    frame = f'<iframe title="albcore" sandbox="allow-scripts" style="{style}" srcdoc="{escape(page)}"></iframe>'
    return f"<div>{frame}</div>"


def name_of(run: Run) -> str:
    """What a page calls the line: the input's name or, where that says nothing, its folder's."""
    if not run.inputs:
        return ""
    path = run.inputs[0].absolute()
    return path.parent.name if path.stem.lower() in ("run", "line", "tasks", "config") else path.stem


def render(template: str, **values: Any) -> str:
    """A template of the folder `templates`, filled in with escaping on."""
    return environment().get_template(template).render(values)


@cache
def environment() -> jinja2.Environment:
    import jinja2

    pages = jinja2.Environment(
        loader=jinja2.PackageLoader("albcore.reporting.html"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=_printable,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.filters.update(amount=amount, percent=percent, shortened=shortened, brief=brief, width=width_of)
    pages.filters.update(place_name=place_name, title_of_span=blocks.title_of_span, title_of=title_of)
    pages.tests.update(within=lambda text, letters: width_of(text) <= letters)
    pages.filters.update(label_on=lambda number, line: line.station_label(number))
    pages.globals.update(yamazumi=yamazumi, graph=graph, gantt=gantt, cap_charts=cap_charts)
    pages.globals.update(count=count, described=described, TITLES=TITLES, STRIP_WIDTH=blocks.STRIP_WIDTH)
    pages.globals.update(combination=combination, setup_title=setup_title, counts_workplaces=counts_workplaces)
    pages.globals.update(cycle_text=cycle_text)
    pages.globals.update(step_remarks=step_remarks, lane_remarks=lane_remarks)
    return pages


def _printable(value: object) -> object:
    if isinstance(value, float):
        return round(value, 2)
    # Markup is a subclass of str that templates have escaped already.
    return harmless(value) if type(value) is str else value
