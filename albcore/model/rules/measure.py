"""Measures: quantities that add up over the tasks and the kit of a station."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from decimal import Decimal
from functools import cached_property
from typing import Any, Literal

import attrs
from immutabledict import immutabledict

from albcore.errors import InputError
from albcore.model.line import Line
from albcore.model.numbers import Number, exact, share_a_grid, whole, without_fraction
from albcore.model.rows import Row, column_key
from albcore.model.rules.kind_index import KindIndex
from albcore.model.rules.presence import AnyOf, require_column_of_any_table
from albcore.model.rules.shapes import Misuse, instance_of, label, one_id, option_key, written_as

_EXAMPLE = (
    'Measure("space", task={"1": 2}, option={("1", "robot"): 2}, once={AnyOf(tasks=["1"]): 2}, at={3: Measure(...)})'
)


def _weight(value: Number) -> Decimal:
    return exact(value, "a weight", signed=True)


def _by_id(weights: Mapping[Any, Number]) -> Mapping[str, Decimal]:
    return immutabledict({one_id(name): _weight(weight) for name, weight in weights.items()})


def _by_option(weights: Mapping[tuple[Any, Any], Number]) -> Mapping[tuple[str, str | None], Decimal]:
    return immutabledict({option_key(pair): _weight(weight) for pair, weight in weights.items()})


def _by_station(extras: Mapping[int, Measure]) -> Mapping[int, Measure]:
    return immutabledict(
        {whole(number, "a station's number", least=1): as_measure(extra) for number, extra in extras.items()}
    )


def _by_presence(weights: Mapping[AnyOf, Number]) -> Mapping[AnyOf, Decimal]:
    return immutabledict({instance_of(AnyOf, present): _weight(weight) for present, weight in weights.items()})


def _copies(counts: Mapping[Any, int | Decimal]) -> Mapping[str, int]:
    return immutabledict({one_id(name): whole(n, f"the free copies of {name}", least=0) for name, n in counts.items()})


@attrs.frozen(field_transformer=written_as(_EXAMPLE))
class Measure:
    """A quantity at each station: cost, floor space, kit size, load. An empty station has none.

    At a station in use it is the sum of `station`, of `equipment[e]` for each e in the kit, of `task[t]` and
    `option[t, e]` for each task there, and of `time` times the load. `at[number]` adds another measure at that
    station alone. Its weights may be negative, as long as no weight ends up below zero.
    Over the whole line, the first `free[e]` copies of e count `free_weight[e]`, by default nothing, in place of their
    `equipment` weight. `once[x]` counts one time where x is present: at a station, and also over the whole line.
    `present[x]` counts at each station where x is present, and adds up over the line. `operator[t, p]` counts where
    the person p does some of task t, and `operator[t, None]` for anyone else.

    Under a layout, a value "at a station" is that at each of its workplaces, and a task for a crew is at each of its
    places. Over the line, `station`, `equipment` and `present` count for each workplace. `task`, `option` and `time`
    count once for each task, and by share for a part of one. `time` weighs the tasks' own times, with nothing added.
    """

    name: str = attrs.field(default="", converter=label)
    station: Decimal = attrs.field(default=Decimal(0), kw_only=True, converter=_weight)
    time: Decimal = attrs.field(default=Decimal(0), kw_only=True, converter=_weight)
    equipment: Mapping[str, Decimal] = attrs.field(factory=dict, kw_only=True, converter=_by_id)
    task: Mapping[str, Decimal] = attrs.field(factory=dict, kw_only=True, converter=_by_id)
    option: Mapping[tuple[str, str | None], Decimal] = attrs.field(factory=dict, kw_only=True, converter=_by_option)
    at: Mapping[int, Measure] = attrs.field(factory=dict, kw_only=True, converter=_by_station)
    free: Mapping[str, int] = attrs.field(factory=dict, kw_only=True, converter=_copies)
    free_weight: Mapping[str, Decimal] = attrs.field(factory=dict, kw_only=True, converter=_by_id)
    once: Mapping[AnyOf, Decimal] = attrs.field(factory=dict, kw_only=True, converter=_by_presence)
    present: Mapping[AnyOf, Decimal] = attrs.field(factory=dict, kw_only=True, converter=_by_presence)
    operator: Mapping[tuple[str, str | None], Decimal] = attrs.field(factory=dict, kw_only=True, converter=_by_option)

    def __attrs_post_init__(self) -> None:
        if any(extra.at or extra.free or extra.free_weight or extra.once for extra in self.at.values()):
            raise InputError(
                f"measure '{self.name}': a measure under `at` cannot have `at` or `free`, nor `once`. Move them out."
            )
        if any(extra.present or extra.operator for extra in self.at.values()):
            raise InputError(
                f"measure '{self.name}': a measure under `at` cannot have `present` or `operator`. Move them out."
            )
        if strays := [name for name in self.free_weight if name not in self.free]:
            raise Misuse(f"Measure has a free_weight for {strays[0]}, which `free` lacks. Give its free copies there.")
        # Fractions without a common unit would make every sum of the engines longer than their integers.
        tables = {name: getattr(self, name) for name in ("equipment", "task", "option")}
        if not share_a_grid(weight for table in tables.values() for weight in table.values()):
            for name, table in tables.items():
                object.__setattr__(self, name, immutabledict({key: without_fraction(n) for key, n in table.items()}))

    def of_kinds(
        self, table: Literal["once", "present"], options: Iterable[tuple[str, str | None]], kit: Iterable[str]
    ) -> list[Decimal]:
        """The weights in one of these tables of the kinds that come with these options or this kit."""
        index, weights = self._kinds[table]
        return [weights[kind] for kind in index.present(options, kit)] if weights else []

    @cached_property
    def _kinds(self) -> Mapping[str, tuple[KindIndex, list[Decimal]]]:
        return {
            name: (KindIndex((kind.tasks, kind.equipment, kind.options) for kind in table), list(table.values()))
            for name, table in [("once", self.once), ("present", self.present)]
        }

    def of_operator(self, task: str, person: str) -> Decimal:
        return self.operator.get((task, person), self.operator.get((task, None), Decimal(0)))

    @classmethod
    def of_column(cls, line: Line, column: str) -> Measure:
        """A column's sum: once per task in the tasks or options table, once per kit in the equipment table."""
        key = column_key(column)
        if key == "time":
            return cls(column, time=1)
        require_column_of_any_table(line, column)
        faults: list[str] = []

        def amount(row: Row) -> Decimal:
            value = row.get(key)
            try:
                return Decimal(0) if value is None else exact(value, f"{row.place}: '{column}'")
            except InputError as error:
                faults.extend(error.faults)
                return Decimal(0)

        measure = cls(
            column,
            task={task.id: weight for task in line.tasks if (weight := amount(task))},
            equipment={machine.id: weight for machine in line.equipment if (weight := amount(machine))},
            option={(each.task, each.equipment): weight for each in line.options if (weight := amount(each))},
        )
        if faults:
            raise InputError(*faults)
        return measure


def as_measure(given: Measure) -> Measure:
    return instance_of(Measure, given)
