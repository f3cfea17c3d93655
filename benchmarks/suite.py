"""What a suite is made of: lines, solvers and targets."""

import csv
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import attrs

from albcore import InputError

ROOT = Path(__file__).parents[1]

Record: TypeAlias = dict[str, Any]
"""One solve, as a line of a results file."""


@attrs.frozen
class Folders:
    """The public data, if given, and where generated inputs go."""

    data: Path | None
    work: Path

    def public(self, *parts: str) -> Path:
        if self.data is None:
            raise InputError("this suite needs the public data. Name their folder with --data.")
        if not self.data.joinpath(*parts).exists():
            raise InputError(f"{self.data.joinpath(*parts)} is missing. Check the folder given with --data.")
        return self.data.joinpath(*parts)

    def rows(self, *parts: str) -> list[dict[str, str]]:
        with self.public(*parts).open(newline="", encoding="utf-8") as file:
            return list(csv.DictReader(file))


@attrs.frozen
class Case:
    """`file` gives the input, and writes it first if need be. Tables have a row for each `group`.

    `reference` is the value of a published plan, and `lower_bound` is a published bound. Both may be off by
    `tolerance`. `options` go to the solver, and must fit in JSON.
    """

    name: str
    group: str
    file: Callable[[], Path]
    limit: float
    cycle_time: int | None = None
    stations: int | None = None
    reference: float | None = None
    lower_bound: float | None = None
    tasks: int | None = None
    tolerance: float = 0
    options: Mapping[str, Any] = attrs.field(factory=dict)


@attrs.frozen
class Solver:
    """`function` is "module:name", and takes a `Job` to an `Answer`. Only the process that runs it imports it.

    It gets `times_the_limit` of each line, and finds albcore in `checkout`.
    """

    name: str
    function: str
    times_the_limit: int = 1
    checkout: Path = ROOT


@attrs.frozen
class Target:
    """`figure` comes from one solver's records. With `against` it also takes that solver's, on the same lines.

    The target is met at `most` or less, or at `least` or more. With neither, the figure is only shown.
    It holds for each group of lines, or for the one that `group` names.
    """

    text: str
    figure: Callable[..., float]
    least: float | None = None
    most: float | None = None
    form: str = ",.0f"
    against: str = ""
    group: str = ""

    def is_met(self, figure: float) -> bool:
        return (self.least is None or figure >= self.least) and (self.most is None or figure <= self.most)


ALBCORE = Solver("albcore", "benchmarks.solvers.own:default")
COMMAND = Solver("albcore", "benchmarks.solvers.command:solve")
"""albcore as a user starts it, so that its times are those of the whole command."""
CHECKOUT = "checkout"
"""The name under which the first solver of a suite runs on another checkout."""


@attrs.frozen
class Suite:
    """The first of the `solvers` is albcore's, and the others are its peers.

    With `is_cold` each solve has a new process, so that its peak memory is its own and its start counts.
    """

    about: str
    cases: Callable[[Folders], Iterable[Case]]
    targets: Sequence[Target] = ()
    solvers: Sequence[Solver] = (ALBCORE,)
    is_cold: bool = False
