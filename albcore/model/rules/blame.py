"""Telling bad input from a plugin's own fault."""

from collections.abc import Iterator
from contextlib import contextmanager

from albcore.errors import AlbcoreError, InputError, PluginError
from albcore.model.by_id import UnknownId
from albcore.model.rules.base import Constraint, Objective, Plugin
from albcore.model.rules.shapes import Misuse


def package_of(plugin: type) -> str:
    """The distribution, or else the module, that a class comes from."""
    from importlib.metadata import entry_points

    top = plugin.__module__.partition(".")[0]
    owners = (entry.dist for entry in entry_points(group="albcore") if entry.module.partition(".")[0] == top)
    return next((owner.name for owner in owners if owner), plugin.__module__)


def fault_in(plugin: Plugin | type[Plugin], cause: str) -> PluginError:
    """An error that names the plugin and its package."""
    package = package_of(plugin if isinstance(plugin, type) else type(plugin))
    return PluginError(f"plugin '{plugin.use}' of package '{package}' {cause}")


def description(plugin: Plugin) -> str:
    """What the plugin's `describe` says."""
    with blaming(plugin):
        return plugin.describe()


@contextmanager
def blaming(plugin: Plugin | type[Plugin], place: str = "") -> Iterator[None]:
    """Run a plugin's code. Its input errors get `place` in front, and anything else it raises is its own fault."""
    try:
        yield
    except InputError as error:
        place = place or (plugin.use if isinstance(plugin, Constraint | Objective) else "")
        if not place:
            raise
        raise InputError(*(f"{place}: {fault}" for fault in error.faults)) from None
    except UnknownId as error:
        raise InputError(f"{place or plugin.use}: {error}") from None
    except Misuse as error:
        raise fault_in(plugin, f"has a slip: {error}") from error
    except (AlbcoreError, MemoryError):
        raise
    except SystemExit as error:
        raise fault_in(
            plugin, f"called sys.exit({error.code!r}). Raise albcore.InputError to refuse an input."
        ) from error
    except Exception as error:
        is_number = isinstance(error, KeyError) and error.args and type(error.args[0]) is int
        hint = f'. If that is an id, write it as text: "{error}".' if is_number else ""
        raise fault_in(plugin, f"raised {type(error).__name__}: {error}{hint}") from error
