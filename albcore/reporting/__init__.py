"""Everything between a result and a person: tables, pages, plan files, and the check of a hand-made plan."""

from albcore.extensions.reports import Report
from albcore.reporting.checked import CheckedPlan, check
from albcore.reporting.json_form import to_json
from albcore.reporting.page import to_html
from albcore.reporting.plan_files import read_plan
from albcore.reporting.summary import Summary
from albcore.reporting.writing import write_reports

__all__ = ["CheckedPlan", "Report", "Summary", "check", "read_plan", "to_html", "to_json", "write_reports"]
