"""A plugin's options as a planner would write them."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from decimal import Decimal
from pathlib import Path

from albcore.errors import listed
from albcore.model.plan import Plan
from albcore.model.rules.base import Plugin
from albcore.model.rules.blame import blaming
from albcore.model.words import amount

UNSET: tuple[object, ...] = (None, (), [], {})


def with_options(title: str, plugin: Plugin) -> str:
    with blaming(plugin):
        options = "; ".join(options_set(plugin))
    return f"{title} ({options})" if options else title


def options_set(plugin: Plugin, left_out: Collection[str] = ()) -> Iterator[str]:
    for field in getattr(plugin, "__attrs_attrs__", ()):
        if field.repr and field.init and field.name not in left_out:
            value = getattr(plugin, field.name)
            if value not in (*UNSET, field.default):
                yield f"{field.name.replace('_', ' ')}: {spelled(value)}"


def spelled(value: object) -> str:
    if isinstance(value, str | Path):
        return f"'{value.name if isinstance(value, Path) else value}'"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Decimal | int | float):
        return amount(Decimal(str(value)))
    if isinstance(value, Mapping):
        return listed([f"{key} at {spelled(each)}" for key, each in value.items()]) or "(none)"
    if isinstance(value, Sequence | set | frozenset):
        return listed(list(value)) or "(none)"
    return "(none)" if value is None else "(as given)" if isinstance(value, Plan) else str(value)
