"""The files that `--out` writes."""

import albcore
from albcore_plugins.reports.documents import HtmlReport, Instructions, JsonPlan
from albcore_plugins.reports.table import CsvPlan
from albcore_plugins.reports.workbook import WorkbookPlan

__all__ = ["CsvPlan", "HtmlReport", "Instructions", "JsonPlan", "WorkbookPlan"]


@albcore.hookimpl
def albcore_reports() -> list[type[albcore.Report]]:
    return [HtmlReport, WorkbookPlan, CsvPlan, JsonPlan, Instructions]
