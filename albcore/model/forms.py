"""The forms in which an outcome shows itself, and those in which a plan may be given.

Reports build on outcomes, so an outcome cannot import them. `albcore.presenting` registers them here instead, by the
outcome's type. That happens when the package is imported, and so before any outcome is made or unpickled.
"""

from functools import singledispatch
from typing import Any, Literal, Protocol

from albcore.model.plan import Plan
from albcore.model.run import Run

Library = Literal["pandas", "polars"]


class DataFrame(Protocol):
    """One of pandas or polars."""

    @property
    def columns(self) -> Any: ...


@singledispatch
def as_text(outcome: object) -> str:
    raise _unknown(outcome, "text")


@singledispatch
def as_json(outcome: object) -> str:
    raise _unknown(outcome, "JSON")


@singledispatch
def as_notebook_html(outcome: object) -> str:
    raise _unknown(outcome, "page")


@singledispatch
def as_frame(outcome: object, rows: str, library: Library) -> Any:
    raise _unknown(outcome, "data frame")


@singledispatch
def as_start(given: object, run: Run) -> Plan:
    """The plan in a file or a data frame. Reading builds on solving, so it is registered too."""
    raise _unknown(given, "plan")


def _unknown(outcome: object, form: str) -> TypeError:
    return TypeError(f"no {form} is registered for {type(outcome).__name__}")
