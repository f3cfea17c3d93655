"""What the outcomes of all studies share."""

import os
from collections.abc import Iterable
from decimal import Decimal
from functools import singledispatch
from pathlib import Path

import attrs

from albcore.checking.result import Result
from albcore.extensions.discovery import PluginSource
from albcore.model.forms import as_json, as_notebook_html, as_text
from albcore.model.plan import Plan
from albcore.model.run import Run


@singledispatch
def write_files(study: object, folder: Path, plugins: Iterable[PluginSource]) -> list[Path]:
    """Registered by `albcore.presenting`, like the forms of `albcore.model.forms`."""
    raise TypeError(f"no files are registered for {type(study).__name__}")


@attrs.frozen
class Study:
    """It shows itself as text, as JSON and as a page. `interrupted` marks a stop by Ctrl-C."""

    run: Run = attrs.field(repr=False)
    seconds: float = attrs.field(default=0.0, kw_only=True)
    interrupted: bool = attrs.field(default=False, kw_only=True)

    def to_json(self) -> str:
        """The text that `--json` prints."""
        return as_json(self)

    def write(self, folder: str | os.PathLike[str], *, plugins: Iterable[PluginSource] = ()) -> list[Path]:
        """Write what `--out` writes: a page, a table, the JSON, and a folder of reports for each plan."""
        return write_files(self, Path(folder), plugins)

    def __str__(self) -> str:
        return as_text(self)

    def _repr_html_(self) -> str:
        return as_notebook_html(self)


@attrs.frozen
class PlanStudy(Study):
    """A study of one plan. `result` is that of the solve, if no plan was given."""

    plan: Plan = attrs.field(repr=False)
    cycle_time: Decimal = attrs.field(kw_only=True)
    result: Result | None = attrs.field(default=None, kw_only=True, repr=False)
