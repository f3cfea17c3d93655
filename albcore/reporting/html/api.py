"""The public way to the page. It imports the charts late, which keeps a run without reports quick."""

from albcore.checking.result import Result
from albcore.model.plan import Plan


def to_html(result: Result, compare: Plan | None = None, *, colour_by: str | None = None) -> str:
    """The text of `report.html`. Its charts start coloured by the task column `colour_by`, or else by equipment."""
    from albcore.reporting.html.page import page_of

    return page_of(result, compare, colour_by)
