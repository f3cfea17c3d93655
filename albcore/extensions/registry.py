"""The plugins that a run can name."""

from __future__ import annotations

import difflib
import inspect
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar

import attrs

from albcore.errors import InputError, PluginError, notify, suggest
from albcore.extensions import discovery
from albcore.extensions.discovery import Offer, PluginSource
from albcore.extensions.hooks import KIND_OF_HOOK
from albcore.extensions.options import build, options_of
from albcore.model.rules.base import Plugin, missing_method

_P = TypeVar("_P", bound=Plugin)
_TYPO_LIKENESS = 0.85


@attrs.frozen
class Entry:
    """A class on offer. One with a `fault` is never built."""

    kind: type[Plugin]
    cls: type[Plugin]
    package: str
    fault: str = ""


@attrs.frozen
class Registry:
    """Plugin classes by kind and name. `broken` holds the modules that could not be loaded."""

    entries: tuple[Entry, ...]
    broken: tuple[Offer, ...] = ()

    @classmethod
    def load(cls, plugins: PluginSource | Iterable[PluginSource] = ()) -> Registry:
        """The installed plugins, and those given as paths, modules or classes. Each fault gives a notice."""
        given = list(discovery.given(plugins))
        offers = [*(_without_copies(offer, given) for offer in discovery.installed()), *given]
        registry = cls(tuple(_entries(offers)), tuple(offer for offer in offers if offer.fault))
        for fault in registry.faults:
            notify(f"{fault} Runs that do not use it are not affected.")
        return registry

    @property
    def faults(self) -> list[str]:
        """What is wrong with the plugins, each with its package and cause."""
        faults = [*(_package_fault(offer) for offer in self.broken), *(entry.fault for entry in self.entries)]
        return [fault for fault in dict.fromkeys(faults) if fault]

    def classes(self, kind: type[_P]) -> Mapping[str, type[_P]]:
        """The classes of a kind, by name. A name that two classes claim is listed, and `build` refuses it."""
        found: dict[str, type[_P]] = {}
        for entry in self.entries:
            if issubclass(entry.cls, kind) and not _defect(entry.cls):
                found.setdefault(entry.cls.use, entry.cls)
        return found

    def build(
        self, kind: type[_P], name: str, options: Mapping[str, Any], place: str = "", folder: Path | None = None
    ) -> _P:
        """The named plugin with these options. Messages begin with `place`, and paths are relative to `folder`."""
        prefix = f"{place}: " if place else ""
        if not isinstance(name, str):
            raise InputError(f"{prefix}'use' is {name!r}. Write the name of a {_noun(kind)} in quotes.")
        for entry in self.entries:
            if issubclass(entry.cls, kind) and entry.cls.use == name:
                if entry.fault:
                    raise PluginError(prefix + entry.fault)
                try:
                    return build(entry.cls, options, folder)
                except InputError as error:
                    where = place if name in place.rpartition(":")[2] else f"{place} ({name})" if place else name
                    raise InputError(*(f"{where}: {fault}" for fault in error.faults)) from None
        raise self._unknown(kind, name, prefix)

    def _unknown(self, kind: type[Plugin], name: str, prefix: str) -> Exception:
        for offer in self.broken:
            if any(issubclass(cls, kind) and cls.use == name for cls in offer.classes):
                return PluginError(f"{prefix}the {_noun(kind)} '{name}' cannot be used: {_package_fault(offer)}")
        missing = f"{prefix}there is no {_noun(kind)} '{name}'."
        for entry in self.entries:
            if entry.cls.use == name:
                return InputError(f"{missing} That name is among the {_noun(entry.kind)}s, so list it there.")
        known = self.classes(kind)
        # A module that did not even import may hold any name, so only a plain typo is the run's own fault.
        unread = [_package_fault(offer) for offer in self.broken if not offer.classes]
        if unread and not difflib.get_close_matches(name.casefold(), known, cutoff=_TYPO_LIKENESS):
            return PluginError(f"{missing} It may belong to a broken plugin: {' '.join(unread)}")
        return InputError(
            f"{missing} {suggest(name, known)} A company's plugin must be installed, or named with --plugin FILE."
        )


def _noun(kind: type[Plugin]) -> str:
    return kind.__name__.lower()


def _package_fault(offer: Offer) -> str:
    return f"the plugin package '{offer.package}' {offer.fault}"


def _without_copies(installed: Offer, given: Iterable[Offer]) -> Offer:
    """A one-file plugin stands in for the classes that were installed from a file of its name."""
    edited = {(cls.__module__, cls.__name__): offer.package for offer in given for cls in offer.classes}
    files = {cls: edited.get((f"{cls.__module__.rpartition('.')[2]}.py", cls.__name__)) for cls in installed.classes}
    for file in dict.fromkeys(filter(None, files.values())):
        notify(f"{file} is used in place of its installed copy in the package '{installed.package}'.")
    return attrs.evolve(installed, classes=tuple(cls for cls, file in files.items() if not file))


def _entries(offers: Iterable[Offer]) -> Iterator[Entry]:
    claims: dict[tuple[type[Plugin], str], dict[type[Plugin], str]] = {}
    for offer in offers:
        if offer.fault:
            continue
        for cls in offer.classes:
            kind = next(kind for kind in KIND_OF_HOOK.values() if issubclass(cls, kind))
            claims.setdefault((kind, str(cls.use)), {}).setdefault(cls, offer.package)
    for (kind, name), packages in claims.items():
        for cls, package in packages.items():
            if len(packages) > 1:
                owners = " and by package ".join(f"'{each}'" for each in packages.values())
                fault = f"the {_noun(kind)} name '{name}' is used by package {owners}. Give one class another `use`."
            elif defect := _defect(cls):
                fault = f"plugin '{name}' of package '{package}' {defect}"
            else:
                fault = ""
            yield Entry(kind, cls, package, fault)


def _defect(cls: type[Plugin]) -> str:
    """What makes a class unusable, or nothing."""
    if not isinstance(cls.use, str) or not cls.use:
        return "has no name. Set `use` to a word, or leave it out."
    if missing := missing_method(cls):
        return missing
    inherited = {name for base in cls.__mro__[1:] for name in (*inspect.get_annotations(base), *vars(base))}
    own = [name for name, hint in inspect.get_annotations(cls).items() if "ClassVar" not in str(hint)]
    if set(own) - inherited and "__attrs_attrs__" not in vars(cls):
        return "has options but is no attrs class. Put @attrs.frozen above it."
    try:
        options_of(cls)
    except (Exception, SystemExit) as error:
        return f"has an annotation that cannot be read ({error}). Import the type at the top of its module."
    return ""
