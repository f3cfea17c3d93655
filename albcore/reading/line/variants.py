"""The variants of a mixed-model line: their keys in a run file, and their times in the tables."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

import attrs

from albcore.errors import InputError, suggest
from albcore.model.rows import Option, Task, column_key
from albcore.model.variants import Variant, as_variants
from albcore.reading.line.options import Offers
from albcore.reading.line.solution_spaces import Sieve
from albcore.reading.sheets import columns
from albcore.reading.sheets.tables import Column, Table

_KEYS = ("time", "share", "allowance")
_EXAMPLE = 'A = { time = "time_A", share = 0.6 }'


def variants_of(written: object, place: str) -> tuple[Variant, ...]:
    """The variants of a `[line.variants]` table."""
    if not isinstance(written, Mapping) or not written:
        raise InputError(f"{place} lists no variants. Write a line for each below it, such as {_EXAMPLE}.")
    variants, faults = [], list[str]()
    has_shares = any(isinstance(keys, Mapping) and "share" in keys for keys in written.values())
    for name, keys in written.items():
        try:
            variants.append(_variant(name, keys, has_shares))
        except InputError as error:
            faults += error.faults
    try:
        if faults:
            raise InputError(*faults)
        return as_variants(variants)
    except InputError as error:
        raise InputError(*(f"{place} {fault}" for fault in error.faults)) from None


def _variant(name: str, keys: Any, needs_share: bool) -> Variant:
    if not isinstance(keys, Mapping):
        where = "It belongs right below [line]." if name == "variant_fit" else f"Write one such as {_EXAMPLE}."
        raise InputError(f"'{name}' is no table. {where}")
    if unknown := [key for key in keys if key not in _KEYS]:
        raise InputError(*(f"variant {name}: the key '{key}' is unknown. {suggest(key, _KEYS)}" for key in unknown))
    if not isinstance(keys.get("time"), str) or not keys["time"].strip():
        raise InputError(f'variant {name} names no column of times. Write its header, as in time = "time_{name}".')
    if needs_share and "share" not in keys:
        raise InputError(f"variant {name} has no share, and others have. Give it one.")
    return Variant(name, keys["time"], **{key: _without_percent(keys[key]) for key in _KEYS[1:] if key in keys})


def _without_percent(value: Any) -> Any:
    try:
        return Decimal(value.strip()[:-1]) / 100 if isinstance(value, str) and value.strip().endswith("%") else value
    except ArithmeticError:
        return value


def reserve_times(main: Table, options: Table | None, variants: Sequence[Variant]) -> None:
    """Set the variants' columns aside, in each of the two tables that has them. They take the place of `time`."""
    refusals: list[tuple[int, InputError]] = []
    headers = {column.header.casefold() for table in filter(None, (main, options)) for column in table.columns}
    by_letter = options is None and headers.isdisjoint(variant.time.casefold() for variant in variants)
    for table in filter(None, (main, options)):
        found: dict[Column, str] = {}
        try:
            for variant in variants:
                # Variants are often headed A and B, which must not match the first columns of the other table.
                column = columns.look_up(table, variant.time, by_letter=by_letter)
                if found.setdefault(column, column_key(variant.time)) != column_key(variant.time):
                    raise table.refusal(f"two variants name the column {column.label} differently. Spell it alike.")
        except InputError as error:
            hint = f"{error.faults[-1]} Variant {variant.name} names it."
            refusals.append((len(found), InputError(hint)))
            found = {}
        for column, key in found.items():
            column.used_as = f"attribute {key}"
        table.variant_times = list(found)
    if not any(table.variant_times for table in filter(None, (main, options))):
        raise max(refusals, key=lambda refusal: refusal[0])[1]
    for table in filter(None, (main, options)):
        plain = [column for column in table.columns if column.used_as == "time"] or table.with_role("time")
        if table is options and plain and not table.variant_times:
            continue  # These times are read, so that they can be refused.
        for column in (each for each in plain if each.used_as or each.header.casefold() == "time"):
            column.used_as = "nothing"
            table.left_out(f"the variants' times count, not those in column {column.label}")
        table.spec = attrs.evolve(table.spec, columns={**table.spec.columns, "time": ()})


def mixed_options(
    tasks: Sequence[Task], offers: Offers | None, variants: Sequence[Variant], sieve: Sieve
) -> tuple[list[Task], list[Option]]:
    """The options with a time for each variant, and the tasks without theirs, which a rule would count twice.

    Each variant goes through the filters by itself, so that factors and estimates apply to its own times.
    """
    if offers and any(each.time is not None for each in offers.candidates):
        raise InputError(
            f"{sieve.place}: the options have times of their own, so each variant needs its own on each equipment. "
            "List the options with a row for each task and equipment, and the variants' columns there."
        )
    keys = list(dict.fromkeys(column_key(variant.time) for variant in variants))
    spaces = [_options_for(key, tasks, offers, sieve) for key in keys]
    times = [{(each.task, each.equipment): each.time for each in space} for space in spaces]
    options = []
    for option in spaces[0]:
        own = {key: each.get((option.task, option.equipment)) for key, each in zip(keys, times, strict=True)}
        if None not in own.values():
            options.append(attrs.evolve(option, attributes={**option.attributes, **own}))
    bare = [
        attrs.evolve(task, attributes={name: value for name, value in task.attributes.items() if name not in keys})
        for task in tasks
    ]
    return bare, options


def _options_for(key: str, tasks: Sequence[Task], offers: Offers | None, sieve: Sieve) -> list[Option]:
    timed = [attrs.evolve(task, time=task.attributes.get(key) or 0) for task in tasks]
    candidates = [each._replace(time=_stated(each.attributes.get(key))) for each in offers.candidates] if offers else []
    working = {task.id for task in timed if task.time} | {each.task for each in candidates if each.time}
    options = sieve.options(timed, offers and attrs.evolve(offers, candidates=candidates))
    # An estimate must not give a time to a task that the variant skips.
    return [each if each.task in working else attrs.evolve(each, time=0) for each in options]


def _stated(time: object) -> Decimal | None:
    return time if isinstance(time, Decimal) else None
