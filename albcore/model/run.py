"""A run: a line, its rules, and the solver's settings."""

import math
from collections.abc import Collection, Iterable, Mapping
from decimal import Decimal
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, get_args

import attrs

from albcore.errors import InputError, suggest
from albcore.model.line import Line
from albcore.model.numbers import whole
from albcore.model.rules.base import Constraint, Layout, Objective
from albcore.model.rules.compiling import compile_rulebook
from albcore.model.rules.rulebook import Rulebook

Engine = Literal["auto", "search", "cpsat"]


def _amount(value: object, what: str) -> float:
    try:
        amount = math.nan if isinstance(value, bool | str) else float(value)  # type: ignore[arg-type]
    except (TypeError, OverflowError):
        amount = math.nan
    if not 0 <= amount < math.inf:
        raise InputError(f"{what} is {value!r}. Write a number, zero or more.")
    return amount


def _time_limit(value: float) -> float:
    return _amount(value, "time_limit")


def _work_limit(value: float | None) -> float | None:
    return None if value is None else _amount(value, "work_limit")


def _gap(value: float) -> float:
    gap = _amount(value, "gap")
    if gap >= 1:
        raise InputError(f"gap is {value}. Write a share below 1, such as 0.02 for 2%.")
    return gap


def _workers(value: int | None) -> int | None:
    return None if value is None else whole(value, "workers", least=1)


def _seed(value: int) -> int:
    return whole(value, "seed", least=0)


def _memory(value: int) -> int:
    return whole(value, "memory_mb", least=1)


@attrs.frozen(kw_only=True)
class Settings:
    """The `[solver]` table. `workers` defaults to every core, and `memory_mb` caps what the search may store.

    A `work_limit` takes the place of the time limit, and makes the run repeatable.
    """

    time_limit: float = attrs.field(default=60.0, converter=_time_limit)
    workers: int | None = attrs.field(default=None, converter=_workers)
    seed: int = attrs.field(default=0, converter=_seed)
    gap: float = attrs.field(default=0.0, converter=_gap)
    memory_mb: int = attrs.field(default=1200, converter=_memory)
    engine: Engine = "auto"
    work_limit: float | None = attrs.field(default=None, converter=_work_limit)

    def __attrs_post_init__(self) -> None:
        if self.engine not in get_args(Engine):
            raise InputError(f"there is no engine '{self.engine}'. {suggest(str(self.engine), get_args(Engine))}")


def limit_of(run: "Run") -> float:
    """The run's limit on work if it has one, and else on time."""
    return run.settings.time_limit if run.settings.work_limit is None else run.settings.work_limit


def with_limit(run: "Run", limit: float) -> "Run":
    """The run with another limit of the same kind."""
    change: dict[str, Any] = {"time_limit" if run.settings.work_limit is None else "work_limit": limit}
    return attrs.evolve(run, settings=attrs.evolve(run.settings, **change))


def overridden(settings: Settings, given: Mapping[str, Any]) -> Settings:
    """The settings with those of `given` that are not None. Either limit replaces the other."""
    changes = {name: value for name, value in given.items() if value is not None}
    if {"time_limit", "work_limit"} <= changes.keys():
        raise InputError("time_limit and work_limit are both given. Keep one: only a limit on work is repeatable.")
    if "time_limit" in changes:
        changes["work_limit"] = None
    return attrs.evolve(settings, **changes)


def _constraints(given: Iterable[Constraint]) -> tuple[Constraint, ...]:
    return tuple(given)


def _objectives(given: Iterable[Objective]) -> tuple[Objective, ...]:
    return tuple(given)


def as_layouts(given: Layout | Iterable[Layout]) -> tuple[Layout, ...]:
    """The keyword is singular, so a lone layout is a list of one."""
    return tuple(given) if isinstance(given, Iterable) and not isinstance(given, str) else (given,)


@attrs.frozen
class Section:
    """A table of the run file as it was written, such as `[simulation]`. Whoever uses it checks its keys.

    `place` starts a message about a key, and paths in it are relative to `folder`.
    """

    name: str
    keys: Mapping[str, Any] = attrs.field(factory=dict, hash=False)
    file: Path | None = attrs.field(default=None, eq=False)

    @property
    def place(self) -> str:
        return f"{self.file}: [{self.name}]" if self.file else f"[{self.name}]"

    @property
    def folder(self) -> Path:
        return self.file.parent if self.file else Path()

    def refuse_unknown(self, known: Collection[str]) -> None:
        """Raise an input error for all other keys."""
        unknown = [key for key in self.keys if key not in known]
        if unknown:
            raise InputError(*(f"{self.place}: the key '{key}' is unknown. {suggest(key, known)}" for key in unknown))


@attrs.frozen
class Run:
    """All that a solve needs. `inputs` are the files that it was read from, with the one that was named first.

    `available_time` and `efficiency` are there if a run file states a demand, and let a sweep try others.
    `simulation`, `sequence` and `instructions` are there if it has those tables.
    """

    line: Line
    constraints: tuple[Constraint, ...] = attrs.field(default=(), converter=_constraints)
    objectives: tuple[Objective, ...] = attrs.field(default=(), converter=_objectives)
    settings: Settings = attrs.field(factory=Settings)
    layout: tuple[Layout, ...] = attrs.field(default=(), kw_only=True, converter=as_layouts)
    inputs: tuple[Path, ...] = attrs.field(default=(), kw_only=True)
    available_time: Decimal | None = attrs.field(default=None, kw_only=True)
    efficiency: Decimal | None = attrs.field(default=None, kw_only=True)
    simulation: Section | None = attrs.field(default=None, kw_only=True)
    sequence: Section | None = attrs.field(default=None, kw_only=True)
    instructions: Section | None = attrs.field(default=None, kw_only=True)

    @property
    def source(self) -> str:
        """The file that messages name, or nothing for a run that was built in Python."""
        return str(self.inputs[0]) if self.inputs else ""

    @cached_property
    def _book(self) -> Rulebook:
        return compile_rulebook(self.line, self.constraints, self.objectives, self.source, layout=self.layout)


def book_of(run: Run) -> Rulebook:
    """What the run's plugins say about its line. They are asked once."""
    return run._book
