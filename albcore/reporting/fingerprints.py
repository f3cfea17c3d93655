"""Digests of all that a result depends on, which tell a current result from a stale one."""

import hashlib
import sys
from collections.abc import Iterator, Mapping
from decimal import Decimal
from pathlib import Path
from types import CodeType

import attrs

from albcore.model.numbers import Rounded, plain
from albcore.model.rules.base import Constraint, Layout, Objective, Plugin
from albcore.model.run import Run
from albcore.version import __version__


def fingerprint_of(run: Run) -> str:
    """The same for runs that differ only in their cycle time and their settings."""
    plugins = [*run.constraints, *run.objectives, *run.layout]
    sources = {getattr(sys.modules.get(type(plugin).__module__), "__file__", None) for plugin in plugins}
    line = [getattr(run.line, field.name) for field in attrs.fields(type(run.line)) if _is_content(field)]
    return digest([__version__, line, plugins, {Path(source) for source in sources if source}])


def _is_content(field: "attrs.Attribute[object]") -> bool:
    return field.eq and field.name != "cycle_time"


def digest(value: object) -> str:
    hasher = hashlib.sha256()
    for part in _parts(value):
        hasher.update(part.encode("utf-8", "backslashreplace") + b"\0")
    return hasher.hexdigest()


def _parts(value: object) -> Iterator[str]:
    """The content of a value, the same in every process. A file counts by what it holds, and a plugin by its code."""
    if isinstance(value, Rounded):
        yield f"{value.true} {value.error}"
    elif isinstance(value, str | int | Decimal | None):
        yield plain(value) if isinstance(value, Decimal) else repr(value)
    elif isinstance(value, Path):
        yield contents_digest(value)
    elif isinstance(value, set | frozenset):
        yield from sorted(map(digest, value))
    elif isinstance(value, Mapping | tuple | list):
        yield f"[{len(value)}"
        for each in value.items() if isinstance(value, Mapping) else value:
            yield from _parts(each)
    elif isinstance(value, CodeType):
        yield from _parts([value.co_code.hex(), value.co_consts, value.co_names])
    elif isinstance(value, Plugin) or attrs.has(type(value)):
        yield type(value).__qualname__
        fields = getattr(value, "__attrs_attrs__", ())
        yield from _parts([getattr(value, field.name) for field in fields if field.eq])
        if isinstance(value, Constraint | Objective | Layout):
            yield from _parts(getattr(value, "__dict__", {}))
            yield from _raw_code(value)
    else:
        yield repr(value)


def _raw_code(plugin: Plugin) -> Iterator[str]:
    """Statements and goals show what the vocabulary means. What a raw rule means is only in its source."""
    for method in ("model", "check", "value"):
        if code := getattr(getattr(type(plugin), method, None), "__code__", None):
            yield from _parts(code)
            yield contents_digest(Path(code.co_filename))


def contents_digest(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""
