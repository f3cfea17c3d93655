"""A line as the simulation sees it, in floats."""

from collections.abc import Hashable

import attrs


@attrs.frozen
class Breakdowns:
    """A machine's mean working time between failures, and its mean time to repair."""

    mtbf: float
    mttr: float


@attrs.frozen
class Operation:
    """A task at a station. `times` and `deviations` have an entry for each variant, or one on a line without any.

    `operators` has the number of each who does it, with the set-up that they need first. `predecessors` are positions
    at the station. Only units with the `option` of that number need the task. The `machine` is busy with it and then
    for its `unattended` time, and `breakdowns` are those of all the equipment that works on it.
    """

    times: tuple[float, ...]
    deviations: tuple[float, ...]
    operators: tuple[tuple[int, float], ...] = ((0, 0.0),)
    predecessors: tuple[int, ...] = ()
    exclusive: tuple[Hashable, ...] = ()
    option: int | None = None
    machine: Hashable | None = None
    unattended: float = 0.0
    breakdowns: tuple[Breakdowns, ...] = ()
    is_on_return_leg: bool = False


@attrs.frozen
class SimulatedStation:
    """`extras` has each operator's overhead and set-up back to their first task."""

    operations: tuple[Operation, ...]
    copies: int = 1
    extras: tuple[float, ...] = (0.0,)


@attrs.frozen
class Launches:
    """What comes down the line: variants by their `shares` and options by their `rates`, or else an `order`.

    The order is repeated. It has each unit's variant, and the numbers of its options.
    """

    shares: tuple[float, ...] = (1.0,)
    rates: tuple[float, ...] = ()
    order: tuple[tuple[int, frozenset[int]], ...] = ()

    def mean(self, times: tuple[float, ...], option: int | None) -> float:
        """A task's mean time over all units, by the shares and rates."""
        mean = sum(share * time for share, time in zip(self.shares, times, strict=True)) / sum(self.shares)
        return mean if option is None else mean * self.rates[option]


@attrs.frozen
class SimulatedLine:
    """Without `buffers` the line is paced at the `cycle`. What moves is a unit, or else a bundle of `batch` units.

    An allowance is a share, and the load above which it counts.
    """

    stations: tuple[SimulatedStation, ...]
    cycle: float
    buffers: tuple[int, ...] | None = None
    mix: Launches = Launches()
    batch: int = 1
    allowances: tuple[tuple[float, float], ...] = ()

    @property
    def capacity(self) -> int:
        """How many units or bundles the line holds."""
        return sum(station.copies for station in self.stations) + sum(self.buffers or ())
