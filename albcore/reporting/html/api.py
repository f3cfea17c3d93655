"""The public way to the page. It imports the charts late, which keeps a run without reports quick."""

from albcore.checking.result import Result
from albcore.model.plan import Plan


def to_html(result: Result, compare: Plan | None = None, *, colour_by: str | None = None) -> str:
    """The text of `report.html`. Its charts start coloured by the task column `colour_by`, or else by equipment."""
    from albcore.reporting.html.page import page_of

    return page_of(result, compare, colour_by)


def to_instructions(result: Result) -> str:
    """The text of `instructions.html`: an A4 page for each operator, as the run's `[instructions]` ask for."""
    from albcore.reporting.instructions.pages import instructions_page

    return instructions_page(result)
