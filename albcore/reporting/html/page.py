"""Results as one HTML page that needs no network."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from functools import cache
from typing import TYPE_CHECKING, Any

from albcore.checking.result import Result
from albcore.checking.view.figures import Figures
from albcore.checking.view.lanes import TITLES, lanes_of, place_name
from albcore.errors import harmless
from albcore.model.plan import Plan
from albcore.model.rows import column_key
from albcore.model.run import Run
from albcore.model.words import amount, brief, count, percent, shortened, width_of
from albcore.reporting.groupings import Grouping, grouping, value_column
from albcore.reporting.html import blocks, cap_charts, gantt, graph, yamazumi
from albcore.reporting.html.details import details_of
from albcore.reporting.html.palette import Style, looks_of, palette
from albcore.reporting.rule_words import described
from albcore.reporting.summary import Summary
from albcore.reporting.variants import VariantLoads, by_variant

if TYPE_CHECKING:
    import jinja2


def page_of(result: Result, compare: Plan | None, colour_by: str | None) -> str:
    summary = Summary(result, compare)
    line, figures = result.line, summary.figures
    earlier, variants = [each.figures for each in summary.earlier], by_variant(figures)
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
        variants=variants,
        line=line,
        figures=figures,
        styles=styles,
        all_styles=styles
        | {(at, name): look for at, (_, looks) in enumerate(groupings) for name, look in looks.items()},
        position=position,
        station_index={station.number: index for index, station in enumerate(figures.stations)},
        top=_top([figures, *earlier], variants),
        widest=max((plan.lanes for plan in (figures, *earlier)), key=len),
        moved=[_moved(plan, result.plan) for plan in earlier],
        colour_by=first,
        groupings=groupings,
        earlier_groupings=[_groupings(plan, columns) for plan in earlier],
        schedules=gantt.gantt_charts(figures),
        details=details_of(figures, position, styles, groupings),
    )


def _groupings(figures: Figures, columns: Sequence[str]) -> list[tuple[Grouping, dict[str, Style]]]:
    return [(each, looks_of(each)) for each in (grouping(figures, column) for column in columns)]


def _top(plans: Sequence[Figures], variants: Sequence[VariantLoads]) -> Decimal:
    """The highest time in any load chart of the page."""
    lanes = [lane for plan in plans for lane in plan.lanes]
    lanes += [lane for each in variants for station in each.stations for lane in lanes_of(station)]
    limits = [*(plan.cycle_time for plan in plans), *(each.limit for each in variants if each.limit)]
    return max([*limits, *map(yamazumi.reach_of, lanes)])


def _moved(before: Figures, plan: Plan | None) -> set[str]:
    placed = ((option.task, station.number) for station in before.stations for option in station.tasks)
    return {task for task, number in placed if plan and plan.station_of[task] != number}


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
    pages.filters.update(place_name=place_name, title_of_span=blocks.title_of_span)
    pages.globals.update(yamazumi=yamazumi, graph=graph, gantt=gantt, cap_charts=cap_charts)
    pages.globals.update(count=count, described=described, TITLES=TITLES, STRIP_WIDTH=blocks.STRIP_WIDTH)
    return pages


_environment = environment


def _printable(value: object) -> object:
    if isinstance(value, float):
        return round(value, 2)
    # Markup is a subclass of str that templates have escaped already.
    return harmless(value) if type(value) is str else value
