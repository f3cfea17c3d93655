"""The help of every plugin, read from its class, for the terminal and for the reference page."""

import inspect
import itertools
import json
import re
import sys
import textwrap
from collections.abc import Iterator, Sequence

import attrs

from albcore.extensions.hints import help_of, in_words
from albcore.extensions.hooks import KIND_OF_HOOK
from albcore.extensions.options import options_of
from albcore.extensions.registry import Entry, Registry
from albcore.extensions.schema import Schema, plain_default, schema_of
from albcore.model.rules.base import Objective

_WIDTH = 100
_TAG_OUTSIDE_CODE = re.compile(r"(`[^`]*`)|<")
_RANKING = (
    "Objectives rank in the order written. Each also takes `priority` (a whole number) and `weight` (a number, 1 by "
    "default): neighbours with the same priority are added up, each times its weight."
)


@attrs.frozen
class OptionHelp:
    """An option's name and type, and its default as TOML, which is None where leaving it out means "none"."""

    name: str
    type: str
    required: bool
    default: str | None
    help: str

    @property
    def if_left_out(self) -> str:
        return "required" if self.required else "optional" if self.default is None else f"default {self.default}"


@attrs.frozen
class Page:
    """A plugin's help. `python` is the name of its class, and `module` the shortest one to import that from."""

    kind: str
    name: str
    package: str
    python: str
    help: str
    options: tuple[OptionHelp, ...]
    module: str
    schema: Schema


def catalog(registry: Registry) -> list[Page]:
    """A page for each plugin that a run can use, kind by kind."""
    usable = [entry for entry in registry.entries if not entry.fault]
    return [_page(entry) for kind in KIND_OF_HOOK.values() for entry in usable if entry.kind is kind]


def as_text(pages: Sequence[Page]) -> str:
    lines: list[str] = []
    for kind, group in itertools.groupby(pages, key=lambda page: page.kind):
        lines += [f"{kind.upper()}S", ""]
        if kind == "objective":
            lines += [*_wrapped(_RANKING, "  "), ""]
        for page in group:
            lines += [f"  {page.name}  (package {page.package})", *_wrapped(page.help, " " * 6)]
            width = max((len(option.name) for option in page.options), default=0)
            for each in page.options:
                lines.append(f"        {each.name:<{width}}  {each.type}; {each.if_left_out}")
                if each.help:
                    lines += _wrapped(each.help, " " * (width + 10))
            lines.append("")
    return "\n".join(lines).rstrip()


def as_markdown(pages: Sequence[Page]) -> str:
    lines = ["# Plugin reference", "", "`albcore plugins --markdown` writes this page from the plugins' classes.", ""]
    for kind, group in itertools.groupby(pages, key=lambda page: page.kind):
        lines += [f"## {kind.capitalize()}s", ""]
        if kind == "objective":
            lines += [_RANKING, ""]
        for page in group:
            lines += [f"### `{page.name}`", "", _TAG_OUTSIDE_CODE.sub(lambda found: found[1] or "&lt;", page.help), ""]
            if page.options:
                lines += [*(f"- `{each.name}`: {each.type}; {each.if_left_out}" for each in page.options), ""]
            lines += [f"In Python: `{page.module}.{page.python}`.", ""]
    return "\n".join(lines).rstrip()


def _page(entry: Entry) -> Page:
    shared = options_of(Objective) if entry.kind is Objective else {}
    options = []
    for name, field in options_of(entry.cls).items():
        if name not in shared:
            is_required = field.default is attrs.NOTHING
            options.append(
                OptionHelp(
                    name,
                    in_words(field.type),
                    is_required,
                    None if is_required else _toml(field.default),
                    help_of(field.type),
                )
            )
    help_text = inspect.cleandoc(entry.cls.__doc__ or "This plugin has no help.")
    kind, cls = entry.kind.__name__.lower(), entry.cls
    return Page(
        kind, cls.use, entry.package, cls.__name__, help_text, tuple(options), _public_module(cls), schema_of(cls)
    )


def _public_module(cls: type) -> str:
    parts = cls.__module__.removesuffix(".py").split(".")
    names = [".".join(parts[:count]) for count in range(1, len(parts) + 1)]
    return next((name for name in names if getattr(sys.modules.get(name), cls.__name__, None) is cls), names[-1])


def _toml(default: object) -> str | None:
    value = plain_default(default)
    return None if value is None else json.dumps(value, ensure_ascii=False)


def _wrapped(text: str, indent: str) -> Iterator[str]:
    for paragraph in text.split("\n\n"):
        if paragraph.startswith((" ", "-", "`" * 3)):  # An example or a list keeps its own line breaks.
            yield textwrap.indent(paragraph, indent)
        else:
            yield textwrap.fill(paragraph, _WIDTH, initial_indent=indent, subsequent_indent=indent)
