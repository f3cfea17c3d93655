"""Imports plugins, each on its own, so that a fault in one is recorded and harms no other."""

import contextlib
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from types import ModuleType
from typing import TypeAlias, TypeGuard

import attrs
import pluggy

from albcore.errors import InputError, suggest
from albcore.extensions.hooks import KIND_OF_HOOK, PROJECT, Hooks
from albcore.model.rules.base import Plugin
from albcore.model.rules.blame import package_of

PluginSource: TypeAlias = str | os.PathLike[str] | ModuleType | type[Plugin]


@attrs.frozen
class Offer:
    """What one module hands over. With a `fault`, none of its classes is used, and some may be unknown."""

    package: str
    classes: tuple[type[Plugin], ...] = ()
    fault: str = ""


def installed() -> Iterator[Offer]:
    """The offers of the entry points in the group `albcore`, in an order that does not depend on the installation."""
    from importlib.metadata import entry_points

    found = [(entry.dist.name if entry.dist else entry.module, entry) for entry in entry_points(group=PROJECT)]
    for package, entry in sorted(found, key=lambda pair: (pair[0] != PROJECT, pair[0], pair[1].name)):
        yield _offer(package, entry.load)


def given(sources: PluginSource | Iterable[PluginSource]) -> Iterator[Offer]:
    """The offers of one-file plugins, modules and classes."""
    files: set[Path] = set()
    for source in _as_list(sources):
        if isinstance(source, str | os.PathLike):
            path = Path(source)
            if path.resolve() not in files:
                files.add(path.resolve())
                yield _file_offer(path)
        elif isinstance(source, ModuleType):
            yield _ask(source.__name__, source)
        elif _is_plugin(source):
            yield Offer(package_of(source), (source,))
        else:
            raise InputError(f"{source!r} is no plugin. Pass the path of a Python file, a module, or a plugin's class.")


def _file_offer(path: Path) -> Offer:
    try:
        code = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: the plugin cannot be read ({error.strerror}). Name a Python file.") from None
    return _offer(path.name, lambda: _run_file(path, code))


def _run_file(path: Path, code: bytes) -> ModuleType:
    # The file's name, with its suffix, can shadow no real module. The module is listed only while it runs, so that
    # nothing global is left behind and cloudpickle sends its classes to other machines by value.
    module = ModuleType(path.name if path.suffix else f"{path.name}.py")
    module.__file__ = str(path.resolve())
    earlier = sys.modules.get(module.__name__)
    sys.modules[module.__name__] = module
    try:
        exec(compile(code, module.__file__, "exec", dont_inherit=True), vars(module))
        for value in list(vars(module).values()):
            if isinstance(value, type) and attrs.has(value) and value.__module__ == module.__name__:
                with contextlib.suppress(NameError):  # The registry reports this, if the class is a plugin.
                    attrs.resolve_types(value)
    finally:
        sys.modules.pop(module.__name__, None)
        if earlier:
            sys.modules[module.__name__] = earlier
    return module


def _offer(package: str, load: Callable[[], object]) -> Offer:
    try:
        module = load()
    except (Exception, SystemExit) as error:
        return Offer(package, fault=f"fails on import with {_cause(error)}")
    return _ask(package, module)


def _ask(package: str, module: object) -> Offer:
    # A manager for each module ties every class and every fault to its package.
    manager = pluggy.PluginManager(PROJECT)
    manager.add_hookspecs(Hooks)
    faults = list(_hook_faults(manager, module))
    classes: list[type[Plugin]] = []
    try:
        manager.register(module)
    except pluggy.PluginValidationError as error:
        faults.append(f"has a hook that is not valid: {' '.join(str(error).split())}. Hooks take no arguments.")
    for hook, kind in KIND_OF_HOOK.items():
        try:
            answers = [_as_list(answer) for answer in getattr(manager.hook, hook)()]
        except (Exception, SystemExit) as error:
            faults.append(f"has a hook {hook} that raised {_cause(error)}")
            continue
        for each in (each for answer in answers for each in answer):
            if isinstance(each, type) and issubclass(each, kind):
                classes.append(each)
            else:
                faults.append(f"has a hook {hook} that gave {each!r}. Return subclasses of albcore.{kind.__name__}.")
    if faults:
        classes += _defined_in(module)
    return Offer(package, tuple(dict.fromkeys(classes)), " It also ".join(faults))


def _hook_faults(manager: pluggy.PluginManager, module: object) -> Iterator[str]:
    has_hook = False
    for name in dir(module):
        marker = manager.parse_hookimpl_opts(module, name)
        hook = (marker and marker.get("specname")) or name
        has_hook = has_hook or marker is not None or hook in KIND_OF_HOOK
        if marker is None and hook in KIND_OF_HOOK:
            yield f"defines {hook} without its marker. Put @albcore.hookimpl above it."
        elif marker is not None and hook not in KIND_OF_HOOK:
            yield f"defines the unknown hook {hook}. {suggest(hook, KIND_OF_HOOK)}"
    if not has_hook:
        yield "has no hook. Add a function such as albcore_constraints(), marked with @albcore.hookimpl."


def _as_list(answer: object) -> list[object]:
    return list(answer) if isinstance(answer, Iterable) and not isinstance(answer, str) else [answer]


def _defined_in(module: object) -> list[type[Plugin]]:
    """The classes that a faulty module probably meant to offer, so that a run that names one gets the real cause."""
    return [each for each in getattr(module, "__dict__", {}).values() if _is_plugin(each)]


def _is_plugin(value: object) -> TypeGuard[type[Plugin]]:
    kinds = tuple(KIND_OF_HOOK.values())
    return isinstance(value, type) and issubclass(value, kinds) and value not in kinds


def _cause(error: BaseException) -> str:
    return f"{type(error).__name__}: {str(error).rstrip('.')}."
