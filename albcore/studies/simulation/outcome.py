"""What `simulate` gives back."""

from bisect import bisect_left
from collections.abc import Mapping
from decimal import Decimal
from itertools import accumulate
from typing import Any, Literal

import attrs

from albcore.model.forms import Library, as_frame
from albcore.model.numbers import true_value
from albcore.studies.study import PlanStudy

_ROUNDING = 1e-7  # An output is summed in floats, and kept to eight digits.


@attrs.frozen
class Output:
    """The units made in one unit of time in the steady state, with a 95% interval."""

    mean: float
    low: float
    high: float


@attrs.frozen
class StationShares:
    """What a station does with its time. The first four add up to 1.

    `bottleneck` is the share of all time in which the line's output waits for this station. `buffer` has the places
    after it.
    """

    station: int
    working: float
    blocked: float
    starved: float
    down: float
    bottleneck: float
    buffer: int | None


@attrs.frozen
class ShiftOutput:
    """`outputs` counts the simulated shifts by their output. There is a `demand` if the line has a cycle time."""

    length: Decimal
    outputs: Mapping[int, int] = attrs.field(repr=False, hash=False)
    demand: int | None

    @property
    def count(self) -> int:
        return sum(self.outputs.values())

    @property
    def mean(self) -> float:
        return sum(output * shifts for output, shifts in self.outputs.items()) / self.count

    @property
    def chance(self) -> float | None:
        """The share of the shifts that meet the demand."""
        if self.demand is None:
            return None
        return sum(shifts for output, shifts in self.outputs.items() if output >= self.demand) / self.count

    def quantile(self, share: float) -> int:
        """The least output that this share of the shifts does not exceed."""
        outputs = sorted(self.outputs)
        totals = list(accumulate(self.outputs[each] for each in outputs))
        return outputs[bisect_left(totals, share * totals[-1])]


@attrs.frozen
class BufferPlan:
    """The places in each gap, and the output with them in one unit of time."""

    buffers: tuple[int, ...]
    output: float


@attrs.frozen
class Placing:
    """What was tried beside the buffers that were chosen: an `even` spread of as many places, and `fewer` places."""

    even: BufferPlan
    fewer: tuple[BufferPlan, ...]
    finished: bool


@attrs.frozen(kw_only=True)
class Simulation(PlanStudy):
    """What a plan really makes. `buffers` is None on a paced line, and `units` counts those after the `warm_up`.

    It is `precise` if the interval is as narrow as was asked for. Unless the run was `long_enough` for the line's
    buffers and rarest breakdowns, the interval may be too narrow. `causes` names what was left to chance.
    """

    output: Output
    stations: tuple[StationShares, ...] = attrs.field(repr=False)
    buffers: tuple[int, ...] | None
    units: int
    warm_up: int
    precise: bool
    long_enough: bool
    causes: tuple[str, ...] = ()
    batch: int = 1
    shift: ShiftOutput | None = None
    placing: Placing | None = attrs.field(default=None, repr=False)

    @property
    def bottleneck(self) -> int:
        """The station that the output waits for most, or else the busiest."""
        return max(self.stations, key=lambda each: (each.bottleneck, each.working + each.down)).station

    def meets(self, cycle_time: Decimal) -> bool | None:
        """Whether the line makes a unit in each such cycle, or None if the interval leaves that open."""
        needed = (1 - _ROUNDING) / float(true_value(cycle_time))
        if self.output.low >= needed:
            return True
        return False if self.output.high < needed else None

    def to_frame(
        self, rows: Literal["stations", "shifts", "buffers"] = "stations", *, library: Library = "pandas"
    ) -> Any:
        """A data frame with a row for each station, each output of a shift, or each number of buffer places."""
        return as_frame(self, rows, library)
