"""What `pareto` and `sweep` give back. Presenting them is loaded only when it is asked for."""

import os
from collections.abc import Iterable, Iterator
from decimal import Decimal
from pathlib import Path

import attrs

from albcore.extensions.discovery import PluginSource
from albcore.results.result import Reason, Result
from albcore.results.run import Run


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

    def to_json(self) -> str:
        """The text that `--json` prints."""
        from albcore.whatif.presenting import view_of

        return view_of(self).json()

    def write(self, folder: str | os.PathLike[str], *, plugins: Iterable[PluginSource] = ()) -> list[Path]:
        """Write what `--out` writes: a page, a table, the JSON, and a folder of reports for each plan."""
        from albcore.whatif.presenting import write

        return write(self, Path(folder), plugins)

    def __str__(self) -> str:
        from albcore.whatif.presenting import view_of

        return view_of(self).text()

    def _repr_html_(self) -> str:
        from albcore.reporting.page import in_notebook
        from albcore.whatif.presenting import view_of

        return in_notebook(view_of(self).html(links=False))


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
    """A result for each cycle time or demand, in the order given. `demands` is empty if cycle times were given."""

    demands: tuple[Decimal, ...] = attrs.field(default=(), kw_only=True)
