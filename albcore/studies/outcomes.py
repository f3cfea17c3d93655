"""What `pareto` and `sweep` give back."""

import os
from collections.abc import Iterable, Iterator
from decimal import Decimal
from functools import singledispatch
from pathlib import Path
from typing import Any, Literal

import attrs

from albcore.checking.result import Reason, Result
from albcore.extensions.discovery import PluginSource
from albcore.model.forms import Library, as_frame, as_json, as_notebook_html, as_text
from albcore.model.run import Run


@singledispatch
def write_files(study: object, folder: Path, plugins: Iterable[PluginSource]) -> list[Path]:
    """Registered by `albcore.presenting`, like the forms of `albcore.model.forms`."""
    raise TypeError(f"no files are registered for {type(study).__name__}")


@attrs.frozen
class Study:
    """Several results of one run. It can be indexed and looped over. `interrupted` marks a stop by Ctrl-C."""

    run: Run = attrs.field(repr=False)
    results: tuple[Result, ...]
    seconds: float = attrs.field(default=0.0, kw_only=True)
    interrupted: bool = attrs.field(default=False, kw_only=True)

    def __iter__(self) -> Iterator[Result]:
        return iter(self.results)

    def __len__(self) -> int:
        return len(self.results)

    def __getitem__(self, index: int) -> Result:
        return self.results[index]

    def to_frame(self, rows: Literal["points", "tasks", "stations"] = "points", *, library: Library = "pandas") -> Any:
        """A data frame with a row for each point, or for each task or station of every point's plan."""
        return as_frame(self, rows, library)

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
class Front(Study):
    """Plans of which none is as good as another in every objective, by rising first objective.

    `complete` says that it is proved that no point is missing. A result is `optimal` if it is proved that no plan
    dominates it. Each of its bounds holds for the plans that are no worse in the other objectives.
    """

    complete: bool = attrs.field(kw_only=True)
    reasons: tuple[Reason, ...] = attrs.field(default=(), kw_only=True)


@attrs.frozen
class Sweep(Study):
    """A result for each cycle time or demand, in the order given. `demands` is empty if cycle times were given.

    With `keep_bought`, each result's line owns what the points of lower output have bought. `failure` says why the
    sweep could not go on, if it lost its Dask scheduler.
    """

    demands: tuple[Decimal, ...] = attrs.field(default=(), kw_only=True)
    keep_bought: bool = attrs.field(default=False, kw_only=True)
    failure: str = attrs.field(default="", kw_only=True)
