"""The hooks through which a plugin hands over its classes. Each fires once, when a registry is loaded."""

from collections.abc import Iterable, Mapping
from typing import Protocol

import pluggy

from albcore.extensions.filters import Filter
from albcore.extensions.readers import Reader
from albcore.extensions.reports import Report
from albcore.model.rules.base import Constraint, Layout, Objective, Plugin

PROJECT = "albcore"
hookimpl = pluggy.HookimplMarker(PROJECT)
_hookspec = pluggy.HookspecMarker(PROJECT)

KIND_OF_HOOK: Mapping[str, type[Plugin]] = {
    "albcore_constraints": Constraint,
    "albcore_layouts": Layout,
    "albcore_objectives": Objective,
    "albcore_filters": Filter,
    "albcore_readers": Reader,
    "albcore_reports": Report,
}


class Hooks(Protocol):
    """A plugin module defines any of these as a function without arguments, marked with `@albcore.hookimpl`."""

    @_hookspec
    def albcore_constraints(self) -> Iterable[type[Constraint]]:
        """The classes that `[[constraints]]` can use."""

    @_hookspec
    def albcore_layouts(self) -> Iterable[type[Layout]]:
        """The classes that `[[layout]]` can use."""

    @_hookspec
    def albcore_objectives(self) -> Iterable[type[Objective]]:
        """The classes that `[[objectives]]` can use."""

    @_hookspec
    def albcore_filters(self) -> Iterable[type[Filter]]:
        """The classes that `[[filters]]` can use."""

    @_hookspec
    def albcore_readers(self) -> Iterable[type[Reader]]:
        """The classes that read data files."""

    @_hookspec
    def albcore_reports(self) -> Iterable[type[Report]]:
        """The classes that write a file to the output folder."""
