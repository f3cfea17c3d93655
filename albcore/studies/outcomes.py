"""What `pareto` and `sweep` give back."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any, Literal

import attrs

from albcore.checking.result import Reason, Result
from albcore.model.forms import Library, as_frame
from albcore.studies.simulation.outcome import Simulation
from albcore.studies.study import Study as Study
from albcore.studies.study import write_files as write_files


@attrs.frozen
class Series(Study):
    """Several results of one run. It can be indexed and looped over."""

    results: tuple[Result, ...]

    def __iter__(self) -> Iterator[Result]:
        return iter(self.results)

    def __len__(self) -> int:
        return len(self.results)

    def __getitem__(self, index: int) -> Result:
        return self.results[index]

    def to_frame(self, rows: Literal["points", "tasks", "stations"] = "points", *, library: Library = "pandas") -> Any:
        """A data frame with a row for each point, or for each task or station of every point's plan."""
        return as_frame(self, rows, library)


@attrs.frozen
class Front(Series):
    """Plans of which none is as good as another in every objective, by rising first objective.

    `complete` says that it is proved that no point is missing. A result is `optimal` if it is proved that no plan
    dominates it. Each of its bounds holds for the plans that are no worse in the other objectives.
    """

    complete: bool = attrs.field(kw_only=True)
    reasons: tuple[Reason, ...] = attrs.field(default=(), kw_only=True)


@attrs.frozen
class Sweep(Series):
    """A result for each cycle time, demand or number of `workplaces`, in the order given.

    With `keep_bought`, each result's line owns what the points of lower output have bought. `failure` says why the
    sweep could not go on, if it lost its Dask scheduler. `simulations` has one for each result, or None where there
    is no plan, if they were asked for. The demand to meet is one unit in each `needed_cycle`.
    """

    demands: tuple[Decimal, ...] = attrs.field(default=(), kw_only=True)
    keep_bought: bool = attrs.field(default=False, kw_only=True)
    failure: str = attrs.field(default="", kw_only=True)
    workplaces: tuple[int, ...] = attrs.field(default=(), kw_only=True)
    simulations: tuple[Simulation | None, ...] = attrs.field(default=(), kw_only=True, repr=False)
    needed_cycle: Decimal | None = attrs.field(default=None, kw_only=True)
