"""Says which report stands behind the methods by which outcomes show themselves, such as `str` and `to_json`."""

from typing import Any

from albcore.checking.result import Result
from albcore.model.forms import as_frame, as_json, as_notebook_html, as_start, as_text
from albcore.reporting.frames import plan_frame
from albcore.reporting.html.api import to_html
from albcore.reporting.json_form import to_json
from albcore.reporting.summary import Summary
from albcore.reporting.text import checked_text, to_text
from albcore.solving.check import CheckedPlan, figures_of, start_from
from albcore.studies.rule_costs.outcome import Explanation
from albcore.studies.rule_costs.views import explanation_json, explanation_text
from albcore.studies.study import Study, write_files


def register() -> None:
    as_text.register(Result, to_text)
    as_json.register(Result, to_json)
    as_notebook_html.register(Result, lambda result: _in_notebook(to_html(result)))
    as_frame.register(Result, lambda result, *options: plan_frame(Summary(result).figures, *options))

    as_text.register(CheckedPlan, checked_text)
    as_frame.register(CheckedPlan, lambda checked, *options: plan_frame(figures_of(checked), *options))
    as_start.register(object, start_from)

    as_text.register(Study, lambda study: _view_of(study).text())
    as_json.register(Study, lambda study: _view_of(study).json())
    as_notebook_html.register(Study, lambda study: _in_notebook(_view_of(study).html(links=False)))
    as_frame.register(Study, _study_frame)
    write_files.register(Study, _write)

    as_text.register(Explanation, explanation_text)
    as_json.register(Explanation, explanation_json)


# These import their pages and charts late, since most runs never show them.
def _in_notebook(page: str) -> str:
    from albcore.reporting.html.page import in_notebook

    return in_notebook(page)


def _view_of(study: Study) -> Any:
    from albcore.studies.views.files import view_of

    return view_of(study)


def _study_frame(study: Study, *options: Any) -> Any:
    from albcore.studies.views.frames import study_frame

    return study_frame(study, *options)


def _write(study: Study, *options: Any) -> Any:
    from albcore.studies.views.files import write

    return write(study, *options)
