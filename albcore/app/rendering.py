"""The editor's templates, which can use the report's."""

from functools import cache
from typing import Any

import jinja2

from albcore.reporting.html import page


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(values)


def part_macros() -> Any:
    return _environment().get_template("parts.html").module


@cache
def _environment() -> jinja2.Environment:
    shared = page.environment()
    assert shared.loader is not None
    loader = jinja2.ChoiceLoader([jinja2.PackageLoader("albcore.app"), shared.loader])
    return shared.overlay(loader=loader, auto_reload=False)
